"""The one job that downloads, and the schedule that collects what publishers overwrite."""

import dagster as dg

from assets.fetch import download_files
from assets.partitions import TIMEZONE
from deltakw.store.home import Home
from deltakw.support.messages import Message, Wording

fetch = dg.define_asset_job(
    "fetch",
    dg.AssetSelection.assets(download_files),
    description="Download public files to the inbox, for the week that the config names.",
)


@dg.schedule(
    job=fetch,
    cron_schedule=["20 0 * * *", "30 19 * * *", "50 23 * * *"],
    execution_timezone=TIMEZONE,
    default_status=dg.DefaultScheduleStatus.RUNNING,
)
def collect_overwritten() -> dg.RunRequest | dg.SkipReason:
    """Off unless `fetch_schedule` is set. Collects the files that the operators overwrite.

    At 19:30 tomorrow's forecasts are out, at 23:50 today's have their last revision, and at
    00:20 yesterday's actuals are final.
    """
    settings = Home.locate().settings()
    if not settings.fetch_schedule:
        return dg.SkipReason(Wording(settings.language).say(Message("fetch-schedule-off")))
    config = {"ops": {"download_files": {"config": {"overwritten": True}}}}
    return dg.RunRequest(run_config=config)
