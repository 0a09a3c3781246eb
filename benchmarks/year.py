"""The service's year on a simulated clock, with late files, bad files, kills and outages.

    python -m benchmarks.year [--weeks 52] [--seed 0] [--daily]

The schedules, sensors, jobs and posts are the real ones, on synthetic data for one area's 二次②
(and 三次② with --daily). This stands in for Dagster's daemon: it skips to the moments at which
something can happen, honours run keys, and after an outage runs each schedule's last missed tick.
"""

import argparse
import io
import os
import random
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import redirect_stderr
from datetime import date, datetime, timedelta
from itertools import count
from pathlib import Path
from typing import Any

import dagster as dg
import time_machine

from benchmarks.kills import killed
from benchmarks.rig import command, one_validator, set_up
from deltakw.analysis.due import Period
from deltakw.grid.periods import JAPAN, add_months, month_start
from deltakw.store.home import Home
from deltakw.store.warehouse import connect
from tests import world
from tests.receiver import Receiver, receiving

AREA, FIRST_WEEK, START = "hokkaido", date(2024, 4, 6), datetime(2024, 3, 31, 15)
_KILLED, _LATE, _BAD, _CORRECTED, _OUTAGE, _DEAF = 0.15, 0.4, 0.3, 0.2, 0.2, 0.1
"""Chances: of a run, of a file (two), and of a week (three; the last is of the receiver)."""
_LOOKS_AGAIN_S = (20, 330, 1830)


def _hours(rng: random.Random, least: float, most: float) -> timedelta:
    return timedelta(minutes=rng.randint(int(least * 60), int(most * 60)))


def _last_years(month: date) -> str:
    first = add_months(month, -12)
    return world.slots(AREA, str(first), str(add_months(first, 1)), first.month)


class Script:
    """What is due, and what befalls the service. All of it follows from the seed."""

    def __init__(self, weeks: int, daily: bool, rng: random.Random) -> None:
        self.rng, self.troubles = rng, Counter[str]()
        self.due = [Period("weekly", FIRST_WEEK + timedelta(weeks=n)) for n in range(weeks)]
        self.files: list[tuple[datetime, str, str]] = []
        self.outages: list[tuple[datetime, datetime]] = []
        self.deaf: list[datetime] = []
        months = {month_start(FIRST_WEEK)}
        for week in self.due:
            if (month := month_start(week.days[-1])) not in months:
                months.add(month)
                self._send(f"slots_{month}", _last_years(add_months(month, 1)), week, 72)
            if self._befalls("corrections", _CORRECTED):
                slot = f"{add_months(month, -12)} 10:00,{rng.randint(2500, 3500)}"
                text = f"area,slot_start,demand_plan_mw\n{AREA},{slot}\n"
                at = week.scheduled + _hours(rng, 1, 29)
                self.files.append((at, f"correction_{week.first}", text))
            if self._befalls("outages of the service", _OUTAGE):
                start = week.scheduled + _hours(rng, -16, 12)
                self.outages.append((start, start + _hours(rng, 2, 48)))
            if self._befalls("outages of the receiver", _DEAF):
                self.deaf.append(week.scheduled)
        for n in range(7 * weeks * daily):
            day = Period("daily", START.date() + timedelta(2 + n))
            text = world.forecast(AREA, str(day.first), str(day.first + timedelta(1)))
            self.due.append(day)
            self._send(f"forecast_{day.first}", text, day, 3)

    def _befalls(self, trouble: str, chance: float) -> bool:
        self.troubles[trouble] += (happens := self.rng.random() < chance)
        return happens

    def _send(self, name: str, text: str, first_for: Period, hours_ahead: int) -> None:
        at = first_for.scheduled - timedelta(hours=hours_ahead)
        open_h = (first_for.closes - first_for.scheduled) / timedelta(hours=1)
        if self._befalls("late files", _LATE):
            at = first_for.scheduled + _hours(self.rng, 0, 1.5 * open_h)
        if self._befalls("bad files", _BAD):
            self.files.append((at, name, text.replace(AREA, "nowhere", 1)))
            at += _hours(self.rng, 0.5, open_h)
        self.files.append((at, name, text))

    def is_down(self, at: datetime) -> bool:
        return any(start <= at < end for start, end in self.outages)


def _ticks(schedule: dg.ScheduleDefinition, until: datetime) -> Iterator[datetime]:
    minute, hour, day, month, weekday = str(schedule.cron_schedule).split()
    assert (day, month, schedule.execution_timezone) == ("*", "*", "Asia/Tokyo")
    first = START.replace(hour=int(hour), minute=int(minute))
    days = (first + timedelta(n) for n in range(1, (until - START).days + 1))
    return (at for at in days if weekday in ("*", at.strftime("%w")))


class Service:
    def __init__(self, home: Path, instance: dg.DagsterInstance, script: Script) -> None:
        from orchestration.definitions import defs

        self.home, self.instance, self.script, self.defs = home, instance, script, defs
        self.run_keys: set[str] = set()
        self.runs = Counter[str]()

    def on_schedule(self, schedule: dg.ScheduleDefinition, at: datetime) -> bool:
        repository = self.defs.get_repository_def()
        with dg.build_schedule_context(
            self.instance, at.replace(tzinfo=JAPAN), repository_def=repository
        ) as context:
            asked = schedule.evaluate_tick(context).run_requests or []
        return any([self._run(schedule.job_name, request) for request in asked])  # noqa: C419

    def on_sensors(self) -> bool:
        """True if one of them started a run."""
        ran = False
        for name in ("watch_sensor", "inbox_sensor", "open_bids_sensor"):
            sensor = self.defs.resolve_sensor_def(name)
            with dg.build_sensor_context(self.instance, definitions=self.defs) as context:
                asked = sensor.evaluate_tick(context).run_requests or []
            for request in asked:
                ran |= self._run(request.job_name or sensor.job_name, request)
        return ran

    def _run(self, job: str, request: dg.RunRequest) -> bool:
        if request.run_key in self.run_keys:
            return False
        self.run_keys |= {request.run_key} if request.run_key else set()
        self.runs[job] += 1

        def work() -> None:
            self.defs.resolve_job_def(job).execute_in_process(
                {**request.run_config, "loggers": {"console": {}}},
                self.instance,
                request.partition_key,
                raise_on_error=False,
                tags=request.tags,
            )

        rng, writes = self.script.rng, count()
        if rng.random() < _KILLED:
            fatal = rng.randrange(30 if job == "ingest" else 70)
            self.script.troubles["kills"] += killed(
                self.home, work, lambda side, _: side == "after" and next(writes) == fatal
            )
        else:
            work()
        return True


def _is_current(home: Path, period: Period) -> bool:
    """Whether a bidder finds a figure for every block, none of them stale."""
    product = "secondary2" if period.job == "weekly" else "tertiary2"
    with connect(home) as db:
        [(minutes,)] = db.execute(
            "select sum(block_minutes) from marts.procurement where product = ? "
            "and delivery_date between ? and ? and requirement_mw is not null and not stale",
            [product, period.days[0], period.days[-1]],
        ).fetchall()
    return minutes == 1440 * len(period.days)


def live(home: Path, script: Script, receiver: Receiver) -> tuple[dict[Period, str], list[Any]]:
    """Each period's state when its bids closed, and each post with the time it was received."""
    from orchestration.automation import day_before, monday_morning
    from orchestration.watch import watch

    end = max(each.closes for each in script.due) + timedelta(days=3)
    last = max(each.closes for each in script.due)
    ticks = {
        at: each
        for each in (monday_morning, day_before)
        for at in _ticks(each, last + timedelta(1))
    }
    looks = {START, end, *(at for at, *_ in script.files), *(up for _, up in script.outages)}
    for period in script.due:
        looks |= {period.closes + timedelta(minutes=minutes) for minutes in (-119, 0)}
    states, posts, missed = {}, [], {}
    with time_machine.travel(0, tick=False) as clock, dg.DagsterInstance.get() as instance:
        service = Service(home, instance, script)
        while looks or ticks:
            looking = (now := min([*looks, *ticks])) in looks
            looks.discard(now)
            clock.move_to(now.replace(tzinfo=JAPAN).timestamp())
            for period in (each for each in script.due if each.closes == now):
                unread = any((home / "inbox").iterdir())
                states[period] = ("current", "unread")[unread] if _is_current(home, period) else ""
                print(
                    f"{now}  {period.job} {period.first}: {states[period] or 'MISSED'}", flush=True
                )
            for name, text in ((name, text) for at, name, text in script.files if at == now):
                (home / f"inbox/synthetic_{name}.csv").write_text(text)
            receiver.refusals += 4 * (now in script.deaf)
            if schedule := ticks.pop(now, None):
                missed[schedule.name] = (schedule, now)
            if script.is_down(now):
                continue
            if any(up == now for _, up in script.outages):
                watch(Home(home), instance, restarted=True)
            ran = [service.on_schedule(*missed.pop(name)) for name in list(missed)]
            if any(ran) or (looking and service.on_sensors()):
                troubled = not instance.get_runs(limit=1)[0].is_success
                looks |= {
                    now + timedelta(seconds=s) for s in _LOOKS_AGAIN_S[: 3 if troubled else 1]
                }
            posts += [(now, post) for post in receiver.take()]
    script.troubles.update({f"runs of {job}": runs for job, runs in service.runs.items()})
    return states, posts


def outcome(period: Period, state: str, posts: list[Any]) -> str:
    """A miss is told if the last word on it before the close is of trouble, or one comes later."""
    if state:
        return "on time" if state == "current" else "on time, with a file unread in an outage"
    about = [
        (at, post["kind"])
        for at, post in posts
        if post["job"] == period.job and str(period.first) in post["text"]
    ]
    before = [kind for at, kind in about if at < period.closes]
    if before and before[-1] in ("failed", "unavailable", "deadline"):
        return "missed, told before the close"
    later = any(kind == "deadline" for at, kind in about if at >= period.closes)
    return "missed, told afterwards" if later else "SILENT"


def duplicates(posts: list[Any]) -> int:
    """Posts that repeat one since which no recovery has been told."""
    standing, found = set(), 0
    for _, post in posts:
        if post["kind"] == "recovered":
            standing = {(kind, text) for kind, text in standing if kind == "recovered"}
        else:
            standing = {(kind, text) for kind, text in standing if kind != "recovered"}
        found += (post["kind"], post["text"]) in standing
        standing.add((post["kind"], post["text"]))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--daily", action="store_true", help="also size 三次② every day")
    args = parser.parse_args()
    script = Script(args.weeks, args.daily, random.Random(args.seed))
    with tempfile.TemporaryDirectory() as scratch, receiving() as receiver, one_validator():
        home, products = Path(scratch).resolve(), ["secondary2", *["tertiary2"] * args.daily]
        set_up(home, f"areas = {[AREA]}\nproducts = {products}\n{receiver.setting}")
        os.environ |= {"DELTAKW_HOME": str(home), "DAGSTER_HOME": str(home / "dagster")}
        for n in (-1, 0, 1):
            text = _last_years(add_months(month_start(FIRST_WEEK), n))
            (home / f"inbox/synthetic_history_{n + 1}.csv").write_text(text)
        with time_machine.travel(START.replace(tzinfo=JAPAN).timestamp() - 600):
            status, said = command(home, "ingest")
        assert status == 0, said
        with redirect_stderr(io.StringIO()):
            states, posts = live(home, script, receiver)
    for at, post in posts:
        print(f"{at}  {post['kind']}: {post['text'][:110]!r}")
    print("\nSYNTHETIC DATA.", dict(script.troubles))
    outcomes = {period: outcome(period, states[period], posts) for period in script.due}
    for job in dict.fromkeys(period.job for period in script.due):
        own = Counter(said for period, said in outcomes.items() if period.job == job)
        print(f"{job}: {own.total()} due, {dict(own)}, silent misses: {own['SILENT']}")
    print(f"alerts: {len(posts)}, {dict(Counter(post['kind'] for _, post in posts))}")
    print(f"duplicates: {duplicates(posts)}")
    raise SystemExit(bool("SILENT" in outcomes.values() or duplicates(posts)))


if __name__ == "__main__":
    main()
