"""The rules as an asset, so that the UI shows what a change to them makes stale."""

import dagster as dg

from assets.resources import StoreParam
from deltakw.rules import BUILT_IN, load_rules
from deltakw.store.settings import Settings
from deltakw.support.digest import digest


def rules_version(settings: Settings) -> str:
    """Changes with the built-in rules, the home's overlay, or a setting that changes figures."""
    sets = [load_rules(name) for name in (*BUILT_IN, settings.rules)]
    changes = [(c.start, sorted(c.areas), c.values) for each in sets for c in each.changes]
    options = (settings.allow_partial, settings.add_back_curtailment, settings.assessment)
    return digest(changes, sets[-1].assessment, options)


@dg.asset(key=["rules", "rule_sets"], group_name="reference", kinds={"toml"})
def rule_sets(store: StoreParam) -> dg.MaterializeResult:
    """The dated parameters: the built-in rule sets, and the one that `deltakw.toml` selects."""
    version = rules_version(store.settings)
    return dg.MaterializeResult(
        metadata={"selected": store.settings.rules, "version": version},
        data_version=dg.DataVersion(version),
    )
