"""Publishing: results become revisions, a new warehouse is swapped in, and reports are written."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import dagster as dg

from assets.metadata import TABLE_KEYS, preview, table_result, table_spec
from assets.partitions import DAYS, TIMEZONE, WEEKS, delivery_days
from assets.resources import RunOptions, StoreParam
from assets.sizing import TABLES_IN, UPSTREAM, Rows, daily_volumes, weekly_volumes
from deltakw.analysis.overview import mean_volumes
from deltakw.grid.periods import week_start
from deltakw.sizing.request import Request
from deltakw.store.revisions import Candidate, record_volumes
from deltakw.store.store import Store
from deltakw.store.warehouse import connect
from deltakw.support.messages import Message

PROCUREMENT = dg.AssetKey(["marts", "procurement"])
FOUNDATION_TABLES = [["intermediate", "slot_samples"]]
"""What a publishing asset depends on, so that it waits for the models and their gate."""

_BESIDE = (
    "procurement_history",
    "monthly_requirements",
    "tertiary2_table",
    "largest_units",
    "evidence",
)
_REPORTS_PER_RUN = 5
"""Each is about 6 MB, so a long backfill reports only on its last weeks."""
_ONE_RUN = dg.BackfillPolicy.single_run()
_BY_MONDAY_NOON = dg.FreshnessPolicy.cron("0 12 * * 1", timedelta(days=3), TIMEZONE)


def _publish(store: Store, candidate: Candidate) -> dict[str, Any]:
    rows, new = record_volumes(store, candidate)
    store.publish()
    changed = sum(row["revision"] > 1 for row in new)
    said = Message("store-published", count=len(rows), new=len(new) - changed, revised=changed)
    dg.get_dagster_logger().info(said)
    products = sorted({row["product"] for row in rows})
    return {
        "rows_of_this_run": len(rows),
        "revised": changed,
        "unavailable": sum(row["status"] == "unavailable" for row in rows),
        "mean_mw": preview(mean_volumes(rows)),
        "request": dg.MetadataValue.json({"areas": candidate.request.areas, "products": products}),
    }


def _write_reports(store: Store, request: Request, options: RunOptions) -> dict[str, Any]:
    from deltakw.report.weekly import write_weekly_report

    rules = request.rules.name
    looks = (
        store.settings.language,
        store.settings.okinawa_dengen_ia_mw,
        options.rules_chosen(store),
    )
    with connect(store.home.path) as warehouse:
        published = warehouse.execute(
            "select distinct week_start from marts.procurement where rules = ?", [rules]
        )
        weeks = {week_start(day) for day in request.days} & {
            week for (week,) in published.fetchall()
        }
        paths = [
            write_weekly_report(warehouse, store.home.reports, week, rules, *looks)
            for week in sorted(weeks)[-_REPORTS_PER_RUN:]
        ]
    if len(weeks) > len(paths):
        dg.get_dagster_logger().info(Message("store-last-reports", count=len(paths)))
    if not paths:
        return {}
    return {
        "report": dg.MetadataValue.url(paths[-1].as_uri()),
        "path": dg.MetadataValue.path(paths[-1]),
    }


@dg.asset(
    key=["published", "warehouse"],
    deps=[
        *FOUNDATION_TABLES,
        ["published", "daily_procurement"],
        *TABLE_KEYS.values(),
    ],
    group_name="published",
    kinds={"duckdb"},
)
def warehouse(store: StoreParam) -> dg.MaterializeResult:
    """`warehouse.duckdb`, with the feeds as they now stand. No volume is sized again."""
    swapped = store.publish()
    path = dg.MetadataValue.path(store.home.warehouse)
    return dg.MaterializeResult(metadata={"path": path, "changed": swapped})


_SIZED = [weekly_volumes, *UPSTREAM.values()]


@dg.multi_asset(
    specs=[
        table_spec(
            "procurement", "published", _SIZED, freshness_policy=_BY_MONDAY_NOON, skippable=True
        ),
        *(table_spec(name, "published", _SIZED, skippable=True) for name in _BESIDE),
    ],
    ins=TABLES_IN | {"volumes": dg.AssetIn(weekly_volumes.key)},
    partitions_def=WEEKS,
    backfill_policy=_ONE_RUN,
    can_subset=True,
)
def publish_week(
    context: dg.AssetExecutionContext,
    store: StoreParam,
    options: RunOptions,
    volumes: Rows,
    percentiles: Rows,
    cells: Rows,
    shares: Rows,
) -> Iterator[dg.MaterializeResult]:
    """The six tables change in one step, whichever of them is selected."""
    request = options.request(store, delivery_days(context), held=[*volumes, *cells])
    metadata = _publish(store, Candidate.of(request, volumes, percentiles, cells, shares))
    for key in context.selected_asset_keys:
        yield table_result(store, key.path[-1], **(metadata if key == PROCUREMENT else {}))


@dg.asset(
    key=["published", "weekly_report"],
    deps=[PROCUREMENT, ["marts", "h3_demand"], ["marts", "telemetry"]],
    partitions_def=WEEKS,
    backfill_policy=_ONE_RUN,
    group_name="published",
    kinds={"plotly"},
)
def weekly_report(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    """The week's report: one HTML file in the home's reports/, which works offline."""
    request = options.request(store, delivery_days(context))
    return dg.MaterializeResult(metadata=_write_reports(store, request, options))


@dg.asset(
    key=["published", "daily_procurement"],
    ins=TABLES_IN | {"volumes": dg.AssetIn(daily_volumes.key)},
    partitions_def=DAYS,
    backfill_policy=_ONE_RUN,
    group_name="published",
    kinds={"duckdb"},
)
def daily_procurement(
    context: dg.AssetExecutionContext,
    store: StoreParam,
    options: RunOptions,
    volumes: Rows,
    percentiles: Rows,
    cells: Rows,
    shares: Rows,
) -> dg.MaterializeResult:
    """The day's rows of `marts.procurement` and its sister tables, and the week's report again."""
    request = options.request(store, delivery_days(context), True, [*volumes, *cells])
    published = _publish(store, Candidate.of(request, volumes, percentiles, cells, shares))
    return dg.MaterializeResult(metadata=published | _write_reports(store, request, options))
