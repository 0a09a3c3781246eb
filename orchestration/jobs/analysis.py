"""Jobs on volumes that are already published."""

import dagster as dg

from assets import analysis
from orchestration.jobs import stage_job

JOBS = [
    stage_job(
        "compare",
        dg.AssetSelection.groups("market_feeds") | dg.AssetSelection.assets(analysis.comparisons),
        "Set published volumes beside another rule set, revision, or the exchange's figures.",
    ),
    stage_job(
        "study",
        dg.AssetSelection.assets(analysis.volume_studies, analysis.annual_study),
        "Share of H3, non-coincidence and annual reserve.",
    ),
]
