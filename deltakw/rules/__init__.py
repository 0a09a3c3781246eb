"""Rule sets: the parameters of the method as dated data, each with its source."""

from deltakw.rules.parameters import Parameters
from deltakw.rules.ruleset import BUILT_IN, Change, RuleSet, differs_from_in_force, load_rules
from deltakw.support.messages import Message

RULES_CHOSEN = Message("rule-chosen")
DEFAULT_RULES = Message("rule-default")

__all__ = ["BUILT_IN", "Change", "Parameters", "RuleSet", "differs_from_in_force", "load_rules"]
