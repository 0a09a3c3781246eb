"""Rule sets: the parameters of the method as dated data, each with its source."""

from deltakw.rules.parameters import Parameters
from deltakw.rules.ruleset import BUILT_IN, Change, RuleSet, load_rules

__all__ = ["BUILT_IN", "Change", "Parameters", "RuleSet", "load_rules"]
