"""The largest unit that can run in a week, by the user's lists of units and outages."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from deltakw.grid.periods import days_between, midnight
from deltakw.grid.reference import pool_members
from deltakw.grid.series import Spans, to_micros
from deltakw.sizing.status import Standing, approximate, unavailable
from deltakw.sizing.unit_names import UnitNames, could_be_one_unit, spelling
from deltakw.support.messages import Message

UnitKey = tuple[str, str]
_MOST_NAMED = 3


@dataclass(frozen=True)
class UnitPeriod:
    area: str
    unit: str
    capacity_mw: float
    first_day: date = date.min
    last_day: date = date.max
    precedence: int = 0
    """That of its file: higher is later."""
    from_hjks: bool = False
    file_span: tuple[date, date] | None = None
    """The unit's first and last day in its file, counting rows that have since been replaced."""


@dataclass(frozen=True)
class Outage:
    area: str
    unit: str
    start: datetime
    end: datetime = datetime.max
    reduction_mw: float | None = None
    precedence: int = 0


def largest_of(
    periods: Sequence[UnitPeriod], outages: Sequence[Outage], pool: str, week: date
) -> tuple[UnitPeriod | None, Standing]:
    """The week's largest unit. What is unclear in the lists is noted if it could change that."""
    names = {
        a: UnitNames((p.unit, p.precedence) for p in periods if p.area == a)
        for a in pool_members(pool)
    }
    units: dict[UnitKey, list[UnitPeriod]] = defaultdict(list)
    for each in periods:
        units[each.area, names[each.area].find(each.unit) or each.unit].append(each)
    given: dict[UnitKey, list[Outage]] = defaultdict(list)
    strays = []
    for outage in outages:
        if listed := names[outage.area].find(outage.unit):
            given[outage.area, listed].append(outage)
        elif outage.start < midnight(week + timedelta(days=7)) and midnight(week) < outage.end:
            strays.append(outage)

    with_outages = {each.area for each in outages}

    def may_be_idle(period: UnitPeriod) -> bool:
        return period.from_hjks and period.area not in with_outages

    def largest_with(stops: Callable[[UnitKey], Sequence[Outage]]) -> UnitPeriod | None:
        able = (
            period
            for key, own in sorted(units.items())
            for own_stops in [stops(key)]
            for day in days_between(week, week + timedelta(days=6))
            if (period := _planned(own, day)) and not _stopped(period, own_stops, day)
        )
        return max(able, key=lambda each: (each.capacity_mw, not may_be_idle(each)), default=None)

    largest = largest_with(lambda key: _as_last_told(given[key]))
    if largest is None:
        return None, unavailable(Message("unit-none-runs", pool=pool, week=week))

    def is_smaller_with(stops: Callable[[UnitKey], Sequence[Outage]]) -> bool:
        other = largest_with(stops)
        return other is None or other.capacity_mw < largest.capacity_mw

    standing = Standing()
    if may_be_idle(largest):
        standing += approximate(Message("unit-no-outage-list", area=largest.area))
    if is_smaller_with(given.__getitem__):
        standing += approximate(Message("unit-files-disagree", unit=largest.unit))
    if strays and is_smaller_with(
        lambda key: [*_as_last_told(given[key]), *(o for o in strays if _could_stop(o, *key))]
    ):
        own = [o for o in strays if _could_stop(o, largest.area, largest.unit)]
        own.sort(key=lambda o: (o.reduction_mw is not None, o.start - o.end))
        for name in list(dict.fromkeys(o.unit for o in own))[:_MOST_NAMED]:
            standing += approximate(Message("unit-stray-outage", name=name, unit=largest.unit))
    for area in names:
        plan = [each for each in periods if each.area == area]
        first, last = min(p.first_day for p in plan), max(p.last_day for p in plan)
        silent = last < week or first > week + timedelta(days=6)
        if silent and max(each.capacity_mw for each in plan) > largest.capacity_mw:
            standing += approximate(Message("unit-plan-ends", area=area, week=week))
    return largest, standing


def _could_stop(outage: Outage, area: str, unit: str) -> bool:
    if outage.area == area:
        return could_be_one_unit(outage.unit, unit)
    return spelling(outage.unit).name == spelling(unit).name


def _as_last_told(outages: Sequence[Outage]) -> list[Outage]:
    """A unit's outages, each ending where a later file's full stop takes over from it."""
    full = [each for each in outages if each.reduction_mw is None]

    def end(own: Outage) -> datetime:
        later = (o for o in full if o.precedence > own.precedence and own.start < o.end)
        return min([own.end, *(each.start for each in later)])

    return [replace(each, end=end(each)) for each in outages]


def _planned(periods: Sequence[UnitPeriod], day: date) -> UnitPeriod | None:
    """The unit's period on `day`, by the latest file that speaks of that day.

    A file speaks of every day from its first period to its last, so a gap in a newer plan is
    an outage even where an older plan had the unit running.
    """
    for precedence in sorted({each.precedence for each in periods}, reverse=True):
        own = [each for each in periods if each.precedence == precedence]
        edges = [edge for each in own for edge in each.file_span or (each.first_day, each.last_day)]
        if min(edges) <= day <= max(edges):
            running = [each for each in own if each.first_day <= day <= each.last_day]
            return max(running, key=lambda each: each.capacity_mw, default=None)
    return None


def _stopped(period: UnitPeriod, outages: Sequence[Outage], day: date) -> bool:
    """Whether full stops cover the whole day. A unit that runs reduced can still trip."""
    if not outages:
        return False
    start, end = to_micros(midnight(day)), to_micros(midnight(day + timedelta(days=1)))
    stops = Spans(
        (to_micros(each.start), to_micros(each.end))
        for each in outages
        if each.reduction_mw is None or each.reduction_mw >= period.capacity_mw
    )
    return stops.within(start, end).spans == ((start, end),)
