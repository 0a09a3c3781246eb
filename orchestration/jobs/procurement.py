"""The main jobs: ingest, the weekly run and the daily run."""

import dagster as dg

from assets import publish, sizing
from assets.ingest import raw
from orchestration.jobs import stage_job

_ADJUSTMENTS = dg.AssetSelection.assets(
    *map(raw, ("reduction_factors", "deductions", "reserve_margins"))
)

ingest = stage_job(
    "ingest",
    dg.AssetSelection.groups("market_feeds", "assessment_feeds")
    | dg.AssetSelection.assets(publish.warehouse),
    "Load the inbox and publish the feeds. No volume is sized.",
)

weekly = stage_job(
    "weekly",
    _ADJUSTMENTS
    | dg.AssetSelection.assets(
        sizing.monthly_percentiles,
        sizing.unit_shares,
        sizing.tertiary2_cells,
        sizing.weekly_volumes,
        publish.publish_week,
        publish.weekly_report,
    ),
    "Size and publish a Saturday-to-Friday week. A backfill of many weeks is one run.",
)

daily = stage_job(
    "daily",
    _ADJUSTMENTS | dg.AssetSelection.assets(sizing.daily_volumes, publish.daily_procurement),
    "Size and publish a day of the products that trade the day before.",
)

JOBS = [ingest, weekly, daily]
