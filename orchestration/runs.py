"""Looking after Dagster's runs: ending the dead and the hung, and clearing out the old.

The default run launcher cannot tell that a run's process has died, so each run leaves its process
id in `work/runs/`. `report_run_failed` and the place of a run's event file are the only parts of
Dagster used here that its documentation does not list; a test holds both.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import dagster as dg
import psutil

from assets.resources import PART_OF
from deltakw.grid import periods
from deltakw.store.home import Home
from deltakw.store.settings import Settings
from deltakw.support.messages import Message

Status = dg.DagsterRunStatus
BY_ITSELF = "deltakw/attempt_at"
"""The tag of a run that a sensor asked for: what it is a try at."""
UNDER_WAY = [Status.NOT_STARTED, Status.STARTING, Status.STARTED, Status.CANCELING]
_STARTUP = timedelta(minutes=5)


def records(
    instance: dg.DagsterInstance, limit: int | None = None, **filters: object
) -> list[dg.RunRecord]:
    """Newest first."""
    return list(instance.get_run_records(dg.RunsFilter(**filters), limit))  # type: ignore[arg-type]


def period_of(run: dg.DagsterRun) -> str:
    return run.tags.get("dagster/partition") or run.tags.get(
        "dagster/asset_partition_range_start", ""
    )


def problem_of(run: dg.DagsterRun, step: str | None = None) -> str:
    """What a failure is a failure of, so that a later success can be told as its end."""
    return (
        "failed user_models" if step == "user_models" else f"failed {run.job_name} {period_of(run)}"
    )


def utc_now() -> datetime:
    return periods.now().replace(tzinfo=periods.JAPAN).astimezone(UTC)


def _process(home: Home, run: dg.DagsterRun) -> psutil.Process | None:
    """The run's living process. FileNotFoundError if it has not yet said which that is."""
    with suppress(psutil.NoSuchProcess, ValueError):
        pid, born = (home.running / run.tags.get(PART_OF, run.run_id)).read_text().split()
        process = psutil.Process(int(pid))
        if abs(process.create_time() - float(born)) < 5 and process.status() != "zombie":
            return process
    return None


def end_lost_runs(
    home: Home, instance: dg.DagsterInstance, settings: Settings, restarted: bool = False
) -> Iterator[tuple[dg.DagsterRun, str]]:
    """Fail each run that died or is over its time, and give it with the reason.

    After a service has `restarted`, a run that was only starting has lost its launcher too.
    """
    limit, unfinished = timedelta(minutes=settings.run_time_limit_min), set()
    files = list(home.running.glob("[!.]*"))
    for record in records(instance, statuses=UNDER_WAY):
        run, age = record.dagster_run, utc_now() - record.update_timestamp
        unfinished.add(run.run_id)
        try:
            process = _process(home, run)
        except FileNotFoundError:
            if age < _STARTUP and not (
                restarted and run.status != Status.NOT_STARTED and run.remote_job_origin
            ):
                continue
            process = None
        if process and utc_now().timestamp() - (record.start_time or 1e18) < limit.total_seconds():
            continue
        if process:
            with suppress(psutil.NoSuchProcess):
                for each in (*process.children(recursive=True), process):
                    each.kill()
        minutes = f"{settings.run_time_limit_min:g}"
        reason = Message("service-hung", minutes=minutes) if process else Message("service-killed")
        if (latest := instance.get_run_by_id(run.run_id)) and not latest.is_finished:
            instance.report_run_failed(latest, reason)
            yield latest, reason
    for path in files:
        if path.name not in unfinished:
            path.unlink(missing_ok=True)


def delete_old_runs(home: Home, instance: dg.DagsterInstance, settings: Settings) -> None:
    """A few at a time. Results are in the journal, and lose nothing by it."""
    before = utc_now() - timedelta(days=settings.run_history_days)
    ended = [Status.SUCCESS, Status.FAILURE, Status.CANCELED]
    for record in records(instance, 10, statuses=ended, updated_before=before):
        instance.delete_run(record.dagster_run.run_id)
        for path in home.dagster.glob(f"history/runs/{record.dagster_run.run_id}.db*"):
            path.unlink(missing_ok=True)
