"""What no step can report: runs that died or failed outside a step, recovery, and deadlines."""

from contextlib import suppress
from datetime import datetime, timedelta

import dagster as dg
import duckdb

from assets.resources import PART_OF
from deltakw.analysis.due import Period, measured_areas, periods_closing, published, stale
from deltakw.rules import load_rules
from deltakw.store.alerts import Alerts, alerts_of
from deltakw.store.home import Home
from deltakw.store.warehouse import connect
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message
from orchestration import runs
from orchestration.hooks import tell_failure

_OVERLAP = timedelta(minutes=5)
_LOOKS_BACK = timedelta(days=7)


def review_runs(home: Home, instance: dg.DagsterInstance, restarted: bool = False) -> None:
    """End the runs that are lost, and tell of each that has ended since the last look."""
    with alerts_of(home) as alerts:
        for run, reason in runs.end_lost_runs(home, instance, alerts.settings, restarted):
            tell_failure(home, alerts, run, None, [reason])
        now = runs.utc_now()
        since = _last_look(alerts, "reviewed", now)
        ended = [runs.Status.SUCCESS, runs.Status.FAILURE]
        after = max(since, now - _LOOKS_BACK) - _OVERLAP
        found = runs.records(instance, statuses=ended, updated_after=after)
        oldest_first = [each.dagster_run for each in reversed(found)]
        latest = {runs.problem_of(run): run.run_id for run in oldest_first}.values()
        for run in oldest_first:
            if run.status == runs.Status.FAILURE:
                if not alerts.has_seen(run.run_id):
                    tell_failure(home, alerts, run, *_why(instance, run))
            elif run.run_id in latest and PART_OF not in run.tags and alerts.first_time(run.run_id):
                _tell_recovery(home, alerts, run)
        if now - since > _OVERLAP:
            alerts.state["reviewed"] = now.isoformat()


def _last_look(alerts: Alerts, name: str, now: datetime) -> datetime:
    """Never later than `now`, or a clock that was once wrong would silence all until then."""
    since = min(now, datetime.fromisoformat(alerts.state.get(name) or now.isoformat()))
    alerts.state[name] = since.isoformat()
    return since


def _why(instance: dg.DagsterInstance, run: dg.DagsterRun) -> tuple[str | None, list[str]]:
    """The step, if any, and the innermost cause of the first error in the run's log."""
    kinds = dg.DagsterEventType
    failures = {
        kinds.RESOURCE_INIT_FAILURE,
        kinds.STEP_FAILURE,
        kinds.ENGINE_EVENT,
        kinds.RUN_FAILURE,
    }
    events = [each.get_dagster_event() for each in instance.all_logs(run.run_id, failures)]
    for event in events:
        if error := getattr(event.event_specific_data, "error", None):
            while error.cause:
                error = error.cause
            return event.step_key, [error.message.strip()[:1000]]
    return None, [events[-1].message or "" if events else Message("service-killed")]


def _tell_recovery(home: Home, alerts: Alerts, run: dg.DagsterRun) -> None:
    home.last_failure.unlink(missing_ok=True)
    problems = [runs.problem_of(run)]
    problems += [] if run.asset_selection else [runs.problem_of(run, "user_models")]
    if alerts.closes(*problems):
        text = Message(
            "service-run-recovered", job=run.job_name, period=runs.period_of(run) or "none"
        )
        alerts.post("recovered", text, {"job": run.job_name, "run_id": run.run_id})


def watch_deadlines(home: Home) -> None:
    """Tell of bids about to close without volumes, and of any that closed while nobody watched."""
    with alerts_of(home) as alerts:
        horizon = alerts.now + timedelta(minutes=alerts.settings.deadline_warning_min)
        since = _last_look(alerts, "watched", alerts.now)
        closing = list(periods_closing(max(since, alerts.now - 4 * _LOOKS_BACK), horizon))
        for period in closing:
            name = f"deadline {period.job} {period.first}"
            if name not in alerts.open and _lacks_volumes(home, period):
                alerts.opens(name)
                text = Message(
                    "service-deadline" if alerts.now < period.closes else "service-missed",
                    job=period.job,
                    first=period.first,
                    closes=f"{period.closes:%F %R}",
                    flag="--week" if period.job == "weekly" else "--day",
                )
                alerts.post("deadline", text, {"job": period.job})
        if alerts.now - since > _OVERLAP or any(each.closes <= alerts.now for each in closing):
            alerts.state["watched"] = alerts.now.isoformat()


def _lacks_volumes(home: Home, period: Period) -> bool:
    """Whether it has no figure, was not run for all that it should be, or is stale."""
    with suppress(DeltakwError, duckdb.Error), connect(home.path) as db:
        settings = home.settings()
        rules = load_rules(settings.rules)
        wanted = period.traded(
            rules, settings, list(settings.areas) or measured_areas(db) or ["tokyo"]
        )
        there = published(db, rules.name, period)
        is_stale = bool(wanted & stale(db, rules.name, period))
        sized = any(there.get(pair) for pair in wanted)
        return bool(wanted) and (is_stale or not sized or not wanted <= there.keys())
    return True


def watch(home: Home, instance: dg.DagsterInstance, restarted: bool = False) -> None:
    try:
        review_runs(home, instance, restarted)
    finally:  # deadlines are told even if the run history is damaged
        watch_deadlines(home)
    with suppress(DeltakwError):
        runs.delete_old_runs(home, instance, home.settings())
