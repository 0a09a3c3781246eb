"""The jobs. Each first ingests the inbox and updates the models, and ends by publishing."""

from typing import Any

import dagster as dg

from assets import analysis, backtest, models, publish, rules, simulation, sizing
from assets.ingest import ADJUSTMENTS, raw

_assets, _groups = dg.AssetSelection.assets, dg.AssetSelection.groups
_FOUNDATION = _groups("feeds", "screening") | models.EVERY_RUN | _assets(rules.rule_sets)
_ENDING = _assets(publish.warehouse) | _groups("user_models")


def _job(name: str, selection: dg.AssetSelection, description: str) -> Any:
    return dg.define_asset_job(name, _FOUNDATION | selection | _ENDING, description=description)


ingest = _job(
    "ingest",
    _groups("market_feeds", "assessment_feeds"),
    "Load the inbox and publish the feeds. No volume is sized.",
)

weekly = _job(
    "weekly",
    _assets(*ADJUSTMENTS, *sizing.UPSTREAM.values())
    | _assets(sizing.weekly_volumes, publish.publish_week, publish.weekly_report),
    "Size and publish a Saturday-to-Friday week. A backfill of many weeks is one run.",
)

daily = _job(
    "daily",
    _assets(*ADJUSTMENTS, sizing.daily_volumes, publish.daily_procurement),
    "Size and publish a day of the products that trade the day before.",
)

JOBS = [
    ingest,
    weekly,
    daily,
    _job(
        "compare",
        _groups("market_feeds") | _assets(analysis.comparisons),
        "Set published volumes beside another rule set, revision, or the exchange's figures.",
    ),
    _job(
        "study",
        _assets(analysis.volume_studies, analysis.annual_study),
        "Share of H3, non-coincidence and annual reserve.",
    ),
    _job(
        "backtest",
        _assets(*ADJUSTMENTS, backtest.run_backtest),
        "Size past days from what was known when bids closed, and score them.",
    ),
    _job(
        "advisory",
        _assets(*ADJUSTMENTS, backtest.adaptive_advice),
        "Publish the adaptive method's volumes for a day, beside the official ones.",
    ),
    _job(
        "assess",
        _groups("assessment_feeds", "assessment"),
        "Assess and settle a delivery month, and write each resource's statement.",
    ),
    _job(
        "simulate",
        _assets(raw("fleet"), simulation.simulate_market),
        "Price forecast error in a fiscal year's balancing and day-ahead markets.",
    ),
]
