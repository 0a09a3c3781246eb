"""The contingency part (電源脱落): each area's share of its pool's largest unit."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta

from deltakw.grid.periods import days_between, fiscal_year, midnight, week_start
from deltakw.grid.reference import AREAS, pool_members
from deltakw.grid.series import Spans, to_micros
from deltakw.rules import Parameters
from deltakw.sizing.status import Standing, approximate, to_kw, unavailable
from deltakw.sizing.unit_names import UnitNames, could_be_one_unit, spelling
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

UnitKey = tuple[str, str]
_MOST_NAMED = 3


def shared_unit(largest_mw: float, support_mw: float) -> float:
    """The loss a pool covers itself when the other frequency's system lends `support_mw`."""
    return max(largest_mw - support_mw, support_mw)


def largest_unit_share(unit_mw: float, area_capacity_mw: float, pool_capacity_mw: float) -> float:
    """系統容量按分値: the unit × the area's system capacity ÷ the pool's, in MW."""
    return unit_mw * area_capacity_mw / pool_capacity_mw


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


@dataclass(frozen=True)
class Share:
    """One area's share on one day, with the numbers it is made of."""

    contingency_mw: float | None
    standing: Standing
    pool: str
    unit: str | None
    unit_area: str | None
    unit_mw: float | None
    shared_mw: float | None
    fiscal_year: int | None
    area_capacity_mw: float
    pool_capacity_mw: float


@dataclass
class Pools:
    """The units and system capacities that the user has given."""

    units: Sequence[UnitPeriod] = ()
    outages: Sequence[Outage] = ()
    capacities: Mapping[tuple[str, int], float] = field(default_factory=dict)
    _largest: dict[tuple[str, date], tuple[UnitPeriod | None, Standing]] = field(
        default_factory=dict
    )

    def share(self, area: str, day: date, parameters: Parameters) -> Share:
        pool, week = AREAS[area].pool, week_start(day)
        if (pool, week) not in self._largest:
            self._largest[pool, week] = self._largest_unit(pool, week)
        unit, standing = self._largest[pool, week]
        year, capacities, capacity_standing = self._capacities(pool, fiscal_year(day))
        own, total = capacities[area], sum(capacities.values())
        if unit is None:
            return Share(None, standing, pool, None, None, None, None, year, own, total)
        shared = shared_unit(unit.capacity_mw, parameters.unit_support_mw)
        amount = to_kw(largest_unit_share(shared, own, total))
        standing += capacity_standing
        return Share(
            amount, standing, pool, unit.unit, unit.area, unit.capacity_mw, shared, year, own, total
        )

    def _largest_unit(self, pool: str, week: date) -> tuple[UnitPeriod | None, Standing]:
        members = pool_members(pool)
        periods = [each for each in self.units if each.area in members]
        if not periods:
            area = max((AREAS[name] for name in members), key=lambda a: a.reference_unit_mw)
            unit = UnitPeriod(area.name, Message("unit-of-2018"), area.reference_unit_mw)
            return unit, approximate(Message("unit-none-given"))
        _require_whole_pool("units", pool, {each.area for each in periods})

        return _largest_of(periods, [o for o in self.outages if o.area in members], pool, week)

    def _capacities(self, pool: str, year: int) -> tuple[int | None, dict[str, float], Standing]:
        members = pool_members(pool)
        years = {given for area, given in self.capacities if area in members}
        if not years:
            note = Message("unit-no-capacities")
            return None, {a: AREAS[a].reference_capacity_mw for a in members}, approximate(note)
        nearest = min(years, key=lambda given: (abs(given - year), given))
        present = {area for area, given in self.capacities if given == nearest}
        _require_whole_pool(Message("unit-capacities-of", year=str(nearest)), pool, present)
        note = Message("unit-other-year", given=str(nearest), year=str(year))
        standing = Standing() if nearest == year else approximate(note)
        return nearest, {area: self.capacities[area, nearest] for area in members}, standing


def _largest_of(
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


def _require_whole_pool(what: str, pool: str, present: set[str]) -> None:
    if missing := [area for area in pool_members(pool) if area not in present]:
        raise DeltakwError(
            Message("unit-pool-in-part", what=what, pool=pool, missing=missing, count=len(missing))
        )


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
