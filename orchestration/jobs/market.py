"""The market model."""

import dagster as dg

from assets.ingest import raw
from assets.market import simulate_market
from orchestration.jobs import stage_job

JOBS = [
    stage_job(
        "simulate",
        dg.AssetSelection.assets(raw("fleet"), simulate_market),
        "Price forecast error in a fiscal year's balancing and day-ahead markets.",
    )
]
