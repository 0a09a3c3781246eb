"""Assessment and settlement of a delivery month: the working, its gate, the tables, statements."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.gates import gate_result
from assets.ingest import raw
from assets.metadata import preview, table_result, table_spec
from assets.models import ASSESSMENT_MODELS, is_built
from assets.partitions import MONTHS, delivery_days
from assets.publish import FOUNDATION_TABLES
from assets.resources import RunOptions, StoreParam
from assets.rules import rule_sets
from deltakw.assessment.parameters import load_parameters
from deltakw.assessment.tables import SCHEMAS
from deltakw.store.assessment.gate import assessment_verdicts, require_passed
from deltakw.store.assessment.month import assess_and_keep
from deltakw.store.assessment.working import Working
from deltakw.store.store import Store
from deltakw.store.warehouse import records
from deltakw.support.digest import code_digest
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

_GROUP = "assessment"
_FEEDS_READ_AS_THEY_ARE = (
    "forecast_baselines",
    "energy_prices",
    "customers",
    "pattern_swaps",
    "retailer_baselines",
    "retailer_demand",
    "members",
    "frequency",
    "trips",
    "lfc_commands",
    "inspections",
)


def _working(context: Any, store: Store, options: RunOptions) -> Working:
    return Working(store.db, delivery_days(context)[0], options.rule_set(store).name)


@dg.asset(
    key_prefix=_GROUP,
    group_name=_GROUP,
    kinds={"python"},
    deps=[*ASSESSMENT_MODELS, *map(raw, _FEEDS_READ_AS_THEY_ARE), rule_sets],
    partitions_def=MONTHS,
    code_version=code_digest("assessment"),
)
def assessed_month(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    """Assessments I and II, penalties and energy for each resource, not yet published.

        penalty I  = F × r × strength
        penalty II = F × (1 − r) × strength, if Assessment II fails

    F is the slot's fee, and r the share of the award that was not held.
    """
    store.require_gates(["feeds"])
    if not is_built(store, _GROUP):
        raise DeltakwError(Message("assess-models-behind"))
    parameters = load_parameters(options.rule_set(store), store.settings.assessment)
    resources = assess_and_keep(store, _working(context, store, options), parameters)
    return dg.MaterializeResult(metadata={"resources": resources})


@dg.asset_check(
    asset=assessed_month,
    blocking=True,
    description="Great Expectations on the month: every awarded slot has a row, fees add up to the "
    "awards, and only failed slots pay penalty II. A failure publishes nothing.",
)
def assessment_gate(
    context: dg.AssetCheckExecutionContext, store: StoreParam, options: RunOptions
) -> dg.AssetCheckResult:
    working = _working(context, store, options).reopen()
    scope = f"{working.rules} {working.month:%Y-%m}"
    return gate_result(store, "assessment", assessment_verdicts(working), scope)


_BEFORE = [assessed_month, *FOUNDATION_TABLES]


@dg.multi_asset(
    specs=[table_spec(name, _GROUP, _BEFORE, skippable=True) for name in SCHEMAS],
    partitions_def=MONTHS,
    can_subset=True,
)
def publish_assessment(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> Iterator[dg.MaterializeResult]:
    """The month's tables change in one step, whichever of them is selected."""
    working = _working(context, store, options).reopen()
    store.require_gates()
    require_passed(working)
    store.record(working.changes())
    store.publish()
    shown = "select resource, slots_failed, net_yen, status"
    accounts = preview(records(store.db, f"{shown} from {working.schema}.settlement limit 50"))
    working.discard()
    for *_, name in (key.path for key in context.selected_asset_keys):
        yield table_result(store, name, **({"accounts": accounts} if name == "settlement" else {}))


@dg.asset(
    key_prefix=_GROUP,
    group_name=_GROUP,
    kinds={"plotly"},
    deps=[["marts", name] for name in SCHEMAS],
    partitions_def=MONTHS,
)
def statements(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    """A page and a workbook for each member and a page for each resource, in reports/."""
    from deltakw.report.statement import write_statements

    month, rules = delivery_days(context)[0], options.rule_set(store)
    folder = store.home.reports / f"assessment-{month:%Y-%m}-{rules.name.rstrip('. ')}"
    index = write_statements(
        store.db, folder, month, rules.name, rules.base, store.settings.language
    )
    return dg.MaterializeResult(
        metadata={
            "index": dg.MetadataValue.url(index.as_uri()),
            "path": dg.MetadataValue.path(index),
        }
    )
