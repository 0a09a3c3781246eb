"""Sizing: the monthly percentiles, the largest unit's share, the 三次② table, and the volumes."""

from collections import Counter
from typing import Any

import dagster as dg

from assets.gates import gate_result
from assets.ingest import ADJUSTMENTS, raw
from assets.metadata import column_schema, preview
from assets.partitions import DAYS, WEEKS, delivery_days
from assets.resources import PART_OF, RunOptions, StoreParam
from assets.rules import rule_sets
from assets.tables import sizing_tables
from deltakw.analysis.overview import mean_volumes
from deltakw.grid.periods import week_start
from deltakw.sizing.request import Request
from deltakw.store import sizing
from deltakw.store.revisions import Candidate
from deltakw.store.sizing import Sized
from deltakw.store.store import Store
from deltakw.support.digest import code_digest

Rows = list
"""Of dictionaries. Dagster would check every cell of a type that said so."""
_SAMPLES = [["intermediate", "slot_samples"], ["marts", "slot_coverage"], rule_sets]
_OF_THE_DAY = [dg.AssetKey(["intermediate", "renewable_samples"]), rule_sets.key, *ADJUSTMENTS]
_GATE = (
    "Great Expectations on the volumes: every day has its blocks, none is negative, and a "
    "pool's shares sum to its unit. A failure publishes nothing."
)


def _table(name: str, partitions: dg.PartitionsDefinition = WEEKS) -> dict[str, Any]:
    return {
        "key": ["sizing", name],
        "group_name": "sizing",
        "kinds": {"python", "duckdb"},
        "partitions_def": partitions,
        "backfill_policy": dg.BackfillPolicy.single_run(),
        "code_version": code_digest("sizing"),
        "metadata": column_schema(name),
    }


@dg.asset(
    deps=[["marts", "telemetry"], ["marts", "findings"], *_SAMPLES], **_table("monthly_percentiles")
)
def monthly_percentiles(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> Sized:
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
    return sizing.monthly_percentiles(store, options.request(store, delivery_days(context)))


@dg.asset(
    deps=[
        *map(raw, ("units", "outages", "system_capacity")),
        *(["marts", "areas"], ["marts", "products"], *_SAMPLES),
    ],
    **_table("largest_unit_shares"),
)
def largest_unit_shares(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> Sized:
    """The pool's largest unit able to run in the week × area's system capacity ÷ the pool's."""
    return sizing.largest_unit_shares(store, options.request(store, delivery_days(context)))


@dg.asset(deps=[["intermediate", "renewable_samples"], *_SAMPLES], **_table("tertiary2_cells"))
def tertiary2_cells(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> Sized:
    """Per block and forecast band: max(0, 3σ(ahead − actual) − 3σ(gate closure − actual))."""
    return sizing.tertiary2_cells(store, options.request(store, delivery_days(context)))


UPSTREAM: dict[str, Any] = {
    "percentiles": monthly_percentiles,
    "cells": tertiary2_cells,
    "shares": largest_unit_shares,
}
TABLES_IN = {name: dg.AssetIn(asset.key) for name, asset in UPSTREAM.items()}


def _volumes(store: Store, request: Request, *tables: Rows) -> dg.Output[Sized]:
    sized = sizing.volumes(store, request, *tables)
    statuses = Counter(row["status"] for row in sized.rows)
    return dg.Output(sized, metadata={"mean_mw": preview(mean_volumes(sized.rows)), **statuses})


@dg.asset(ins=TABLES_IN, deps=_OF_THE_DAY, **_table("weekly_volumes"))
def weekly_volumes(
    context: dg.AssetExecutionContext,
    store: StoreParam,
    options: RunOptions,
    percentiles: Rows,
    cells: Rows,
    shares: Rows,
) -> dg.Output[Sized]:
    """Each block's normal part + largest unit's share; 三次② for the days that have a forecast."""
    request = options.request(store, delivery_days(context), held=[*percentiles, *cells])
    return _volumes(store, request, percentiles, cells, shares)


_WAITS_FOR = {
    "_".join(key.path): key for key in (*_OF_THE_DAY, dg.AssetKey(["intermediate", "slot_samples"]))
}


@dg.op(ins={name: dg.In(dg.Nothing) for name in _WAITS_FOR}, out=dg.Out(dg.Nothing))
def weekly_tables(context: dg.OpExecutionContext, store: StoreParam, options: RunOptions) -> None:
    """A run has one kind of partition, so any week's table that is behind gets a run of its own."""
    request = options.request(store, delivery_days(context), daily=True)
    behind = [a for a in UPSTREAM.values() if not sizing.is_current(store, request, a.key.path[-1])]
    if behind:
        products = {key.product for area in request.areas for key in request.tables(area)}
        dg.materialize(
            behind,
            instance=context.instance,
            resources={
                "store": store,
                "options": RunOptions(**options.model_dump() | {"products": sorted(products)}),
                "io_manager": sizing_tables,
            },
            run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            tags={
                PART_OF: context.run_id,
                "dagster/asset_partition_range_start": str(week_start(request.days[0])),
                "dagster/asset_partition_range_end": str(week_start(request.days[-1])),
            },
        )


@dg.op(ins={"after": dg.In(dg.Nothing)}, code_version=code_digest("sizing"))
def size_days(
    context: dg.OpExecutionContext,
    store: StoreParam,
    options: RunOptions,
    percentiles: Rows,
    cells: Rows,
    shares: Rows,
) -> dg.Output[Sized]:
    request = options.request(store, delivery_days(context), daily=True)
    return _volumes(store, request, percentiles, cells, shares)


@dg.graph_asset(
    ins=TABLES_IN
    | {name: dg.AssetIn(key, dagster_type=dg.Nothing) for name, key in _WAITS_FOR.items()},
    **_table("daily_volumes", DAYS),
)
def daily_volumes(percentiles: Rows, cells: Rows, shares: Rows, **waited_for: Any) -> Any:
    """三次②, each slot looked up by its own forecast, and any other product that trades daily."""
    return size_days(percentiles, cells, shares, after=weekly_tables(**waited_for))


def _gate(asset: Any) -> dg.AssetChecksDefinition:
    @dg.asset_check(asset=asset, name="volumes_gate", blocking=True, description=_GATE)
    def gate(
        context: dg.AssetCheckExecutionContext, store: StoreParam, options: RunOptions
    ) -> dg.AssetCheckResult:
        days, rules = delivery_days(context), options.rule_set(store).name
        rows, percentiles, cells, shares = (
            sizing.load(store, each.key.path[-1], rules, days[0], days[-1])
            for each in (asset, *UPSTREAM.values())
        )
        request = options.request(store, days, asset is daily_volumes, [*rows, *cells])
        candidate = Candidate.of(request, rows, percentiles, cells, shares)
        verdicts = candidate.verdicts(store) + candidate.warnings(
            store, options.rules_chosen(store)
        )
        return gate_result(store, "volumes", verdicts, f"{rules} {days[0]} to {days[-1]}")

    return gate


weekly_gate, daily_gate = _gate(weekly_volumes), _gate(daily_volumes)
