"""Rule sets: the parameters of the method as dated data, each with its source."""

from deltakw.rules.parameters import Parameters
from deltakw.rules.ruleset import BUILT_IN, Change, RuleSet, differs_from_in_force, load_rules

RULES_CHOSEN = "the rule set was chosen"
DEFAULT_RULES = (
    "These are the 2019 rules (original, the default), and the rules in force for these days "
    "differ. For the market's volumes, use --rules in-force."
)

__all__ = ["BUILT_IN", "Change", "Parameters", "RuleSet", "differs_from_in_force", "load_rules"]
