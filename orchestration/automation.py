"""The schedules and the inbox sensor. They follow the home's settings, as the command line does."""

from datetime import timedelta

import dagster as dg

from assets.partitions import TIMEZONE
from deltakw.grid.periods import next_week_start
from deltakw.store.home import Home
from deltakw.store.inbox import settled_files
from deltakw.support.digest import digest
from orchestration.jobs import daily, ingest, weekly

_RUNNING = dg.DefaultScheduleStatus.RUNNING


@dg.schedule(
    job=weekly, cron_schedule="0 9 * * 1", execution_timezone=TIMEZONE, default_status=_RUNNING
)
def monday_morning(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
    """On Monday at 09:00, the week that starts next Saturday. Its bids close on Tuesday."""
    week = next_week_start(context.scheduled_execution_time.date())
    return dg.RunRequest(partition_key=week.isoformat())


@dg.schedule(
    job=daily, cron_schedule="0 11 * * *", execution_timezone=TIMEZONE, default_status=_RUNNING
)
def day_before(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
    """At 11:00, tomorrow's 三次② and whatever else trades daily. Their bids close at 14:00."""
    day = context.scheduled_execution_time.date() + timedelta(days=1)
    return dg.RunRequest(partition_key=day.isoformat())


@dg.sensor(job=ingest, minimum_interval_seconds=30, default_status=dg.DefaultSensorStatus.RUNNING)
def inbox_sensor() -> dg.RunRequest | dg.SkipReason:
    """Ingest when files have finished arriving in the inbox."""
    home = Home.locate()
    ready, arriving = settled_files(home, home.settings().inbox_settle_s, wait=False)
    if not ready:
        return dg.SkipReason(
            f"{len(arriving)} files are still arriving" if arriving else "The inbox is empty"
        )
    return dg.RunRequest(run_key=digest(ready))
