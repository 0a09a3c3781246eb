"""The schedules and sensors. They follow the home's settings, as the command line does."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Any

import dagster as dg

from assets.partitions import TIMEZONE
from assets.rules import rule_sets, rules_version
from deltakw.analysis import due
from deltakw.grid import periods
from deltakw.grid.reference import AREAS
from deltakw.rules import BUILT_IN, load_rules
from deltakw.store.alerts import lenient_settings, open_problems
from deltakw.store.home import Home
from deltakw.store.inbox import settled_files
from deltakw.store.journal import Journal
from deltakw.store.warehouse import connect
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message
from orchestration import runs
from orchestration.jobs import daily, ingest, weekly
from orchestration.watch import watch

_SCHEDULE: dict[str, Any] = {
    "execution_timezone": TIMEZONE,
    "default_status": dg.DefaultScheduleStatus.RUNNING,
}
_SENSOR: dict[str, Any] = {
    "minimum_interval_seconds": 15,
    "default_status": dg.DefaultSensorStatus.RUNNING,
}
_RETRY_AFTER_S = (15, 300, 1800)
_SCHEDULE_FIRST = timedelta(minutes=2)


@dg.schedule(job=weekly, cron_schedule=f"0 {due.WEEKLY_AT.hour} * * 1", **_SCHEDULE)
def monday_morning(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
    """On Monday at 09:00, the week that starts next Saturday. Its bids close on Tuesday."""
    week = periods.next_week_start(context.scheduled_execution_time.date())
    return dg.RunRequest(partition_key=week.isoformat())


@dg.schedule(job=daily, cron_schedule=f"0 {due.DAILY_AT.hour} * * *", **_SCHEDULE)
def day_before(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
    """At 11:00, tomorrow's 三次② and whatever else trades daily. Their bids close at 14:00."""
    day = due.Period("daily", context.scheduled_execution_time.date() + timedelta(days=1))
    with suppress(DeltakwError):  # a mistake in the settings is the run's to report
        settings = Home.locate().settings()
        if not day.traded(load_rules(settings.rules), settings, list(settings.areas or AREAS)):
            return dg.SkipReason("None of the products in the settings trades daily")
    return dg.RunRequest(partition_key=day.first.isoformat())


def _next_try(instance: dg.DagsterInstance, aim: str, **request: Any) -> dg.RunRequest | None:
    """A run at `aim`, unless one succeeded or is under way, or no retry is due."""
    tries = runs.records(instance, tags={runs.BY_ITSELF: aim})
    if tries:
        failed = tries[0].dagster_run.status == runs.Status.FAILURE
        waited = (runs.utc_now() - tries[0].update_timestamp).total_seconds()
        if (
            not failed
            or len(tries) > len(_RETRY_AFTER_S)
            or waited < _RETRY_AFTER_S[len(tries) - 1]
        ):
            return None
    return dg.RunRequest(run_key=f"{aim} {len(tries)}", tags={runs.BY_ITSELF: aim}, **request)


def _is_busy(instance: dg.DagsterInstance) -> bool:
    return bool(runs.records(instance, 1, statuses=[runs.Status.QUEUED, *runs.UNDER_WAY]))


def _last_feed_entry(home: Home) -> int:
    journal = Journal(home.journal)
    numbers = range(journal.last_number(), 0, -1)
    return next((n for n in numbers if journal.read(n).kind != "results"), 0)


def _is_behind(home: Home, instance: dg.DagsterInstance) -> object:
    """What has yet to be caught up with: feeds not published, a killed ingest, changed rules."""
    if entry := _last_feed_entry(home):
        written = Journal(home.journal).path(entry).stat().st_mtime
        if not home.warehouse.exists() or home.warehouse.stat().st_mtime < written:
            return entry
    told, reason = open_problems(home).get("failed ingest ", ("", ""))
    if reason == Message("service-killed"):
        return told
    event, version = (
        instance.get_latest_materialization_event(rule_sets.key),
        rules_version(home.settings()),
    )
    seen = (
        event
        and event.asset_materialization
        and event.asset_materialization.metadata.get("version")
    )
    return (version, event.timestamp) if event and seen and seen.value != version else None


@dg.sensor(job=ingest, **_SENSOR)
def inbox_sensor(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
    """Ingest when files have finished arriving. A failure is tried three more times."""
    home, instance = Home.locate(), context.instance
    ready, arriving = settled_files(home, lenient_settings(home).inbox_settle_s, wait=False)
    work = ready or (not _is_busy(instance) and _is_behind(home, instance))
    if not work:
        return dg.SkipReason(
            f"{len(arriving)} files are still arriving" if arriving else "The inbox is empty"
        )
    return _next_try(instance, f"ingest {digest(work)}") or dg.SkipReason(
        "These have had their try"
    )


def _wanted(home: Home) -> Iterator[tuple[due.Period, dict[str, Any]]]:
    """The open periods that lack rows, are stale or failed, each with the options of its run."""
    settings, now, told = home.settings(), periods.now(), open_problems(home)
    rules = load_rules(settings.rules)
    with connect(home.path) as db:
        areas, stale = list(settings.areas) or due.measured_areas(db), due.stale_and_open(db, now)
        for period in due.periods_closing(now, now + timedelta(days=2)):
            if now >= period.scheduled + _SCHEDULE_FIRST:
                there = due.published(db, rules.name, period)
                lacking = period.traded(rules, settings, areas) - there.keys()
                # It failed after publishing, so its report and its alerts are still owed.
                unfinished = any(there.values()) and f"failed {period.job} {period.first}" in told
                if stale.pop((period, rules.name), None) or lacking or unfinished:
                    yield period, {}
    for (period, name), options in stale.items():
        if name == rules.name or name in BUILT_IN:  # another overlay's file is not known
            yield period, options | ({} if name == rules.name else {"rules": name})


@dg.sensor(jobs=[weekly, daily], **_SENSOR)
def open_bids_sensor(context: dg.SensorEvaluationContext) -> list[dg.RunRequest] | dg.SkipReason:
    """While its bids are open, size a week or day that was missed, failed, or has gone stale."""
    home = Home.locate()
    if _is_busy(context.instance) or not home.warehouse.exists():
        return dg.SkipReason("A run is under way, or nothing has been ingested")
    inputs = (_last_feed_entry(home), rules_version(home.settings()))
    tries = (
        _next_try(
            context.instance,
            f"{period.job} {period.first} {digest(inputs, options)}",
            job_name=period.job,
            partition_key=period.first.isoformat(),
            run_config={"resources": {"options": {"config": options}}},
        )
        for period, options in _wanted(home)
    )
    return [each for each in tries if each] or dg.SkipReason("Nothing that is open needs a run")


@dg.sensor(**_SENSOR)
def watch_sensor(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """End dead and hung runs, post alerts, and delete old run history."""
    watch(Home.locate(), context.instance)
    return dg.SkipReason("It launches no runs")
