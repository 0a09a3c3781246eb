"""The backtest, and the adaptive method's advice."""

import dagster as dg

from assets.backtest import ADJUSTMENTS, adaptive_advice, run_backtest
from orchestration.jobs import stage_job

JOBS = [
    stage_job(
        "backtest",
        dg.AssetSelection.assets(*ADJUSTMENTS, run_backtest),
        "Size past days from what was known when bids closed, and score them.",
    ),
    stage_job(
        "advisory",
        dg.AssetSelection.assets(*ADJUSTMENTS, adaptive_advice),
        "Publish the adaptive method's volumes for a day, beside the official ones.",
    ),
]
