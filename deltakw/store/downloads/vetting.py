"""Reading a download as ingest would, to see that it is what was asked for."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds.reader import FeedFile, Member, members, open_feed
from deltakw.fetch.addresses import NATIONAL, UNDATED, Target
from deltakw.fetch.plan import NotHad, Piece
from deltakw.grid.reference import AREAS, pool_members
from deltakw.store.originals import sha256_of
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_BY_LAYOUT = {"disclosure_actual": "actuals", "disclosure_plan": "plan", "eria_jukyu": "supply"}
_BY_COLUMN = {"renewable_forecast_gc_mw": "forecast", "renewable_forecast_ahead_mw": "ahead"}
_BY_FEED = {
    "telemetry": "telemetry",
    "reserve_margins": "margins",
    "units": "units",
    "outages": "outages",
    "reduction_factors": "factors",
    "exchange_tertiary2": "factors",
}
_SIBLINGS = {"forecast": "ahead", "ahead": "forecast", "tables": "factors", "factors": "tables"}
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<")
_LAST_ROW = rb'(^|[\s,"])(23:?%d|24:?00)(:00)?[,"]'
_NAMED_DAY = re.compile(r"(?<!\d)20\d{6}(?!\d)")


@dataclass(frozen=True)
class Vetted:
    good: list[tuple[Member, Piece]]
    left_out: list[str]
    """For each member of a zip that is not to be ingested, why."""


def vet(path: Path, target: Target, today: date, framed: bool = True) -> Vetted:
    """The usable data files in a download. Raises NotHad if there is none."""
    with path.open("rb") as file:
        if _WEB_PAGE.match(file.read(4096)):
            raise NotHad(Message("fetch-web-page"))
    good, faults = [], []
    for member in members(path, target.path, path.parent):
        name = member.file if isinstance(member, RefusedFile) else member.name
        try:
            if isinstance(member, RefusedFile):
                raise member
            piece, latest = _read(member, target, path.parent)
            if member.path == path and latest and latest.date() < today:
                _check_ending(path, target, latest, framed, today)
            good.append((member, piece))
        except RefusedFile as error:
            faults.append((name, NotHad(Message("fetch-unreadable", cause=error.cause))))
        except NotHad as error:
            faults.append((name, error))
    if not good:
        raise faults[0][1] if faults else NotHad(Message("fetch-empty"), absent=True)
    days = [day for _, piece in good for own in piece.days.values() for day in own]
    if days and not any(target.first <= day <= target.last for day in days):
        raise _wrong_dates(days)
    return Vetted(
        good, [Message("fetch-left-out", file=n, cause=e.cause) for n, e in faults if not e.absent]
    )


def _kinds(file: FeedFile, chunk: pa.Table) -> dict[str, pa.Table]:
    """A chunk's rows by the kind of content they are."""
    if file.layout == "disclosure_forecast":
        present = [name for name in _BY_COLUMN if name in chunk.column_names]
        return {_BY_COLUMN[name]: chunk.filter(chunk[name].is_valid()) for name in present}
    kind = _BY_LAYOUT.get(file.layout) or _BY_FEED.get(file.feed.name)
    if kind is None and file.feed.name.startswith(("exchange", "deductions")):
        kind = "results" if "delivery_date" in chunk.column_names else "tables"
    return {kind or file.feed.name: chunk}


def _read(member: Member, target: Target, scratch: Path) -> tuple[Piece, datetime | None]:
    """What a data file holds, and its latest time if it is a series."""
    file, address = open_feed(member, scratch), target.address
    times: dict[str, set[datetime]] = defaultdict(set)
    areas: set[str] = set()
    starts: set[date] = set()
    for chunk in file.chunks():
        if "area" in chunk.column_names:
            areas.update(pc.unique(chunk["area"]).to_pylist())
        for name in {"month", "valid_from"} & set(chunk.column_names):
            starts.update(pc.unique(chunk[name]).drop_null().to_pylist())
        for kind, rows in _kinds(file, chunk).items():
            column = "delivery_date" if kind == "results" else file.feed.time_column
            if len(rows):
                dated = column and kind not in UNDATED
                own = pc.unique(rows[column]).cast(pa.timestamp("us")).to_pylist() if dated else ()
                times[kind].update(own)
    if not times:
        raise NotHad(Message("fetch-empty"), absent=True)
    gives = {*address.gives, *(_SIBLINGS.get(kind) for kind in address.gives)}
    if not gives >= set(times) or (address.area != NATIONAL and areas != {address.area}):
        raise NotHad(Message("fetch-other-content", feed=file.feed.name, areas=sorted(areas)))
    if starts and not any(target.first <= day <= target.last for day in starts):
        raise _wrong_dates(list(starts))  # a table of another fiscal year
    if "units" in times:  # a pool that is given in part would stop every run
        pools = {AREAS[area].pool for area in areas}
        if missing := [a for pool in sorted(pools) for a in pool_members(pool) if a not in areas]:
            raise NotHad(Message("fetch-part-of-pool", areas=missing))
    moments = sorted(set().union(*times.values()))
    if file.feed.time_column and len(moments) > 1 and moments[-1].time() == time():
        closing = moments[-1]  # 24:00 belongs to the day before
        if closing - moments[-2] <= timedelta(minutes=30):
            times = {kind: own - {closing} for kind, own in times.items()}
            moments.pop()
    days = {kind: sorted({each.date() for each in own}) for kind, own in times.items()}
    _check_days(member, target, sorted({each.date() for each in moments}))
    latest = moments[-1] if moments and file.feed.time_column else None
    return Piece(sha256_of(member.path), days), latest


def _check_days(member: Member, target: Target, days: list[date]) -> None:
    slack = timedelta(days=target.address.slack_days)
    if days and (days[0] < target.first - slack or days[-1] > target.last + slack):
        raise _wrong_dates(days)
    named = _NAMED_DAY.findall(member.name.removeprefix(target.path).split("/")[-1])
    is_daily = target.address.area != NATIONAL and len(named) == len(days) == 1
    if is_daily and named[0] != f"{days[0]:%Y%m%d}":
        raise _wrong_dates(days)


def _wrong_dates(days: list[date]) -> NotHad:
    first, last = min(days), max(days)
    held = str(first) if first == last else Message("fetch-span", first=first, last=last)
    return NotHad(Message("fetch-wrong-dates", days=held))


def _check_ending(path: Path, target: Target, latest: datetime, framed: bool, today: date) -> None:
    """A file cut between lines reads well. But a past day's rows, filled or not, reach 24:00."""
    last_line = path.read_bytes()[-2000:].strip(b"\r\n\x1a, ").split(b"\n")[-1] + b","
    is_running = latest.date() == today - timedelta(days=1) and latest.date() < target.last
    minute = 55 if "telemetry" in target.address.gives else 30
    ends_early = latest.time() < time(23, minute) and not re.search(_LAST_ROW % minute, last_line)
    lacks_days = not framed and latest.date() < target.last < today - timedelta(days=7)
    if lacks_days or (ends_early and not is_running):
        raise NotHad(Message("fetch-cut"))
