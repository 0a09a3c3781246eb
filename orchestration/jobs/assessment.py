"""The monthly job."""

import dagster as dg

from orchestration.jobs import stage_job

JOBS = [
    stage_job(
        "monthly_assessment",
        dg.AssetSelection.groups("assessment_feeds", "assessment"),
        "Assess and settle a delivery month, and write each resource's statement.",
    )
]
