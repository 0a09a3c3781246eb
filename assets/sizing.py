"""Sizing: the monthly percentiles, the largest unit's share, the 三次② table, and the volumes."""

from collections import Counter
from typing import Any

import dagster as dg

from assets.gates import gate_result
from assets.ingest import ADJUSTMENTS, raw
from assets.metadata import preview
from assets.partitions import DAYS, WEEKS, delivery_days
from assets.resources import RunOptions, StoreParam
from deltakw.overview import mean_volumes
from deltakw.quality.volume_gate import rules_verdicts, volume_verdicts, volume_warnings
from deltakw.sizing.request import Request
from deltakw.sizing.tables import normal_tables, tertiary2_tables
from deltakw.sizing.volumes import Volumes, assemble_volumes, largest_unit_shares
from deltakw.store import Store
from deltakw.store.inputs import inputs_for
from deltakw.store.staging import Staging

_SIZING: dict[str, Any] = {
    "key_prefix": "sizing",
    "group_name": "sizing",
    "kinds": {"python"},
    "backfill_policy": dg.BackfillPolicy.single_run(),
}
_GATE = (
    "Great Expectations on the volumes: every day has its blocks, none is negative, and a "
    "pool's shares sum to its unit. A failure publishes nothing."
)


def _percentiles(store: Store, request: Request) -> dict[str, Any]:
    inputs = inputs_for(store, request)
    tables = normal_tables(request, inputs.area, store.executor, store.home.work / "cache")
    Staging(store, request).put("monthly_percentiles", tables)
    return {"dagster/row_count": sum(map(len, tables.values()))}


def _shares(store: Store, request: Request) -> dict[str, Any]:
    shares = largest_unit_shares(request, inputs_for(store, request).pools())
    Staging(store, request).put("largest_unit_shares", shares)
    rows = [
        {
            "area": area,
            "unit": share.unit,
            "unit_mw": share.unit_mw,
            "share_mw": share.contingency_mw,
        }
        for (area, day), share in shares.items()
        if day == request.days[-1]
    ]
    return {"dagster/row_count": len(shares), "last_day": preview(rows)}


def _cells(store: Store, request: Request) -> dict[str, Any]:
    tables = tertiary2_tables(request, inputs_for(store, request).area, store.executor)
    Staging(store, request).put("tertiary2_cells", tables)
    return {"dagster/row_count": sum(len(table.cells) for table in tables.values())}


def _volumes(store: Store, request: Request) -> dict[str, Any]:
    staging = Staging(store, request)
    parts = map(staging.get, ("monthly_percentiles", "tertiary2_cells", "largest_unit_shares"))
    volumes = assemble_volumes(request, inputs_for(store, request), *parts)
    staging.drop("volumes_gate")
    staging.put("volumes", volumes)
    return {
        "dagster/row_count": len(volumes.procurement),
        "mean_mw": preview(mean_volumes(volumes.procurement)),
        **Counter(row["status"] for row in volumes.procurement),
    }


def _gate(store: Store, request: Request, chosen: bool) -> dg.AssetCheckResult:
    staging = Staging(store, request)
    volumes: Volumes = staging.get("volumes")
    verdicts = volume_verdicts(request, volumes) + volume_warnings(store.db, request, volumes)
    verdicts = rules_verdicts(request, chosen) + verdicts
    scope = f"{request.rules.name} {request.days[0]} to {request.days[-1]}"
    result = gate_result(store, "volumes", verdicts, scope)
    if result.passed:
        staging.put("volumes_gate", True)
    return result


@dg.asset(
    deps=[
        ["marts", "telemetry"],
        ["marts", "findings"],
        ["intermediate", "slot_samples"],
        ["marts", "slot_coverage"],
    ],
    partitions_def=WEEKS,
    **_SIZING,
)
def monthly_percentiles(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    """Per area and block, the sample of rank ⌈0.9987 n⌉ in last year's three months.

    | product | sample |
    | --- | --- |
    | 一次 | x − m(10 min) |
    | 二次① | m(10 min) − m(30 min) |
    | 二次② | e(k) − e(k−1) |
    | 三次① | min(e(k), e(k−1)) |
    | 複合 | e(k) + 1-minute mean of x − slot mean of x |

    x is residual demand, m its centred moving mean, and e(k) its forecast error in slot k.
    """
    request = options.request(store, delivery_days(context))
    return dg.MaterializeResult(metadata=_percentiles(store, request))


@dg.asset(
    deps=[
        raw("units"),
        raw("outages"),
        raw("system_capacity"),
        ["marts", "areas"],
        ["marts", "products"],
    ],
    partitions_def=WEEKS,
    name="largest_unit_shares",
    **_SIZING,
)
def unit_shares(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    """The pool's largest unit able to run in the week × area's system capacity ÷ the pool's."""
    request = options.request(store, delivery_days(context))
    return dg.MaterializeResult(metadata=_shares(store, request))


@dg.asset(
    deps=[
        ["intermediate", "renewable_samples"],
        ["intermediate", "slot_samples"],
        ["marts", "slot_coverage"],
    ],
    partitions_def=WEEKS,
    **_SIZING,
)
def tertiary2_cells(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    """Per block and forecast band: max(0, 3σ(ahead − actual) − 3σ(gate closure − actual))."""
    request = options.request(store, delivery_days(context))
    return dg.MaterializeResult(metadata=_cells(store, request))


@dg.asset(
    deps=[monthly_percentiles, unit_shares, tertiary2_cells, *ADJUSTMENTS],
    partitions_def=WEEKS,
    **_SIZING,
)
def weekly_volumes(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    """Each block's normal part + largest unit's share; 三次② for the days that have a forecast."""
    request = options.request(store, delivery_days(context))
    return dg.MaterializeResult(metadata=_volumes(store, request))


@dg.asset(
    deps=[
        monthly_percentiles,
        unit_shares,
        tertiary2_cells,
        ["intermediate", "slot_samples"],
        *ADJUSTMENTS,
    ],
    partitions_def=DAYS,
    **_SIZING,
)
def daily_volumes(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    """三次②, each slot looked up by its own forecast, and any other product that trades daily.

    It brings the tables it needs up to date itself, so it does not wait for a weekly run.
    """
    request = options.request(store, delivery_days(context), daily=True)
    for stage in (_percentiles, _shares, _cells):
        stage(store, request)
    return dg.MaterializeResult(metadata=_volumes(store, request))


@dg.asset_check(asset=weekly_volumes, name="volumes_gate", blocking=True, description=_GATE)
def weekly_gate(
    context: dg.AssetCheckExecutionContext, store: StoreParam, options: RunOptions
) -> dg.AssetCheckResult:
    return _gate(store, options.request(store, delivery_days(context)), options.rules_chosen(store))


@dg.asset_check(asset=daily_volumes, name="volumes_gate", blocking=True, description=_GATE)
def daily_gate(
    context: dg.AssetCheckExecutionContext, store: StoreParam, options: RunOptions
) -> dg.AssetCheckResult:
    return _gate(
        store,
        options.request(store, delivery_days(context), daily=True),
        options.rules_chosen(store),
    )
