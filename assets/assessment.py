"""Assessment and settlement of a delivery month: the working, its gate, the tables, statements."""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import Any, NamedTuple

import dagster as dg

from assets.gates import gate_result
from assets.ingest import raw
from assets.metadata import preview, table_result, table_spec
from assets.partitions import MONTHS
from assets.publish import FOUNDATION_TABLES
from assets.resources import RunOptions, StoreParam
from deltakw.assessment.parameters import Parameters, load_parameters
from deltakw.assessment.tables import SCHEMAS
from deltakw.rules import RuleSet
from deltakw.store.assessment.gate import assessment_verdicts
from deltakw.store.assessment.month import assess_month, discard_working_tables
from deltakw.store.assessment.recording import changes
from deltakw.store.database import get_state, set_state
from deltakw.store.staleness import settlement_bases
from deltakw.store.store import Store
from deltakw.store.warehouse import records
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError

_GROUP = "assessment"
_MODELS = (
    "resource_settings",
    "spells",
    "duties",
    "duty_slots",
    "resource_slots",
    "merged_commands",
    "meter_readings",
    "customer_slots",
    "filed_patterns",
    "input_findings",
)
_FEEDS_READ_AS_THEY_ARE = (
    "forecast_baselines",
    "energy_prices",
    "customers",
    "pattern_swaps",
    "retailer_baselines",
    "retailer_demand",
)


class _Task(NamedTuple):
    month: date
    rules: RuleSet
    parameters: Parameters
    token: str
    """Tells the working tables of this month, these rules and these feeds from any others."""


def _task(
    context: dg.AssetExecutionContext | dg.AssetCheckExecutionContext,
    store: Store,
    options: RunOptions,
) -> _Task:
    month = date.fromisoformat(context.op_execution_context.partition_key_range.start)
    rules = options.rule_set(store)
    parameters = load_parameters(rules.base, store.settings.assessment, rules.assessment)
    return _Task(
        month, rules, parameters, digest(month, rules.name, parameters, store.feeds_version)
    )


def _require(store: Store, task: _Task, *steps: str) -> None:
    if get_state(store.db, "assessment") not in [f"{step} {task.token}" for step in steps]:
        raise DeltakwError(
            f"{task.month:%Y-%m} has not been {steps[0]} under these rules and feeds. "
            "Launch the whole job rather than this asset alone."
        )


@dg.asset(
    key_prefix=_GROUP,
    group_name=_GROUP,
    kinds={"python"},
    deps=[*(["intermediate", name] for name in _MODELS), *map(raw, _FEEDS_READ_AS_THEY_ARE)],
    partitions_def=MONTHS,
)
def assessed_month(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    """Assessments I and II, penalties and energy for each resource, not yet published.

        penalty I  = F × r × strength
        penalty II = F × (1 − r) × strength, if Assessment II fails

    F is the slot's fee, and r the share of the award that was not held.
    """
    task = _task(context, store, options)
    set_state(store.db, "assessment", "begun")
    resources = assess_month(store.db, task.month, task.parameters)
    set_state(store.db, "assessment", f"assessed {task.token}")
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
    task = _task(context, store, options)
    _require(store, task, "assessed", "checked")
    verdicts = assessment_verdicts(store.db, task.month)
    result = gate_result(store, "assessment", verdicts, f"{task.rules.name} {task.month:%Y-%m}")
    if result.passed:
        set_state(store.db, "assessment", f"checked {task.token}")
    return result


@dg.multi_asset(
    specs=[table_spec(name, _GROUP, [assessed_month, *FOUNDATION_TABLES]) for name in SCHEMAS],
    partitions_def=MONTHS,
)
def publish_assessment(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> Iterator[dg.MaterializeResult]:
    task = _task(context, store, options)
    _require(store, task, "checked")
    names = [
        name for (name,) in store.db.sql("select resource from assessed.settlement").fetchall()
    ]
    ids, bases = settlement_bases(store.db, store.home, task.month, names)
    store.db.execute(
        "update assessed.settlement set basis_id = map(?, ?)[resource]",
        [list(ids), list(ids.values())],
    )
    store.record(
        chain([bases], chain.from_iterable(changes(store.db, task.month, task.rules.name)))
    )
    accounts = records(
        store.db, "select resource, slots_failed, net_yen, status from assessed.settlement limit 50"
    )
    set_state(store.db, "assessment", "published")
    discard_working_tables(store.db)
    store.publish()
    for name in SCHEMAS:
        shown: dict[str, Any] = {"accounts": preview(accounts)} if name == "settlement" else {}
        yield table_result(store, name, **shown)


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
    """An HTML statement for each resource, with an index, in the home's reports/."""
    from deltakw.report.statement import write_statements

    month, rules, *_ = _task(context, store, options)
    folder = store.home.reports / f"assessment-{month:%Y-%m}-{rules.name.rstrip('. ')}"
    index = write_statements(store.db, folder, month, rules.name, rules.base)
    return dg.MaterializeResult(
        metadata={
            "index": dg.MetadataValue.url(index.as_uri()),
            "path": dg.MetadataValue.path(index),
        }
    )
