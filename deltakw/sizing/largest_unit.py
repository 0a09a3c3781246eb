"""The contingency part (電源脱落): each area's share of its pool's largest unit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from deltakw.grid.periods import fiscal_year, week_start
from deltakw.grid.reference import AREAS, monthly_peaks_mw, pool_members
from deltakw.rules import Parameters
from deltakw.sizing.status import Standing, approximate, to_kw
from deltakw.sizing.unit_lists import Outage, UnitPeriod, largest_of
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message


def shared_unit(largest_mw: float, support_mw: float) -> float:
    """The loss a pool covers itself when the other frequency's system lends `support_mw`."""
    return max(largest_mw - support_mw, support_mw)


def largest_unit_share(unit_mw: float, area_capacity_mw: float, pool_capacity_mw: float) -> float:
    """系統容量按分値: the unit × the area's system capacity ÷ the pool's, in MW."""
    return unit_mw * area_capacity_mw / pool_capacity_mw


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
    capacity_month: int | None = None
    """The month of the capacities, where they are not the whole year's."""

    def of_product(self, product: str, day: date, parameters: Parameters) -> "Share":
        """一次 shares less where the rules count the demand that falls away as frequency drops."""
        if product != "primary" or not parameters.primary_totals_mw or self.shared_mw is None:
            return self
        if self.shared_mw != (known := parameters.primary_totals_replace_mw):
            note = Message("unit-no-primary-totals", known=known, shared=self.shared_mw)
            return replace(self, standing=self.standing + approximate(note))
        total = parameters.primary_totals_mw[(day.month - 4) % 12]
        own = to_kw(largest_unit_share(total, self.area_capacity_mw, self.pool_capacity_mw))
        return replace(self, contingency_mw=own, shared_mw=total)


@dataclass
class Pools:
    """The units and system capacities that the user has given."""

    units: Sequence[UnitPeriod] = ()
    outages: Sequence[Outage] = ()
    capacities: Mapping[tuple[str, int], float] = field(default_factory=dict)
    """By area and fiscal year."""
    monthly_capacities: Mapping[tuple[str, int, int], float] = field(default_factory=dict)
    """By area, fiscal year and month."""
    _largest: dict[tuple[str, date], tuple[UnitPeriod | None, Standing]] = field(
        default_factory=dict
    )

    def share(self, area: str, day: date, parameters: Parameters) -> Share:
        pool = AREAS[area].pool
        unit, standing = self._largest_unit(pool, day, parameters)
        year, month, capacities, of_capacities = self._capacities(pool, day, parameters)
        own, total = capacities[area], sum(capacities.values())
        split = (year, own, total, month)
        if unit is None:
            return Share(None, standing, pool, None, None, None, None, *split)
        shared = shared_unit(unit.capacity_mw, parameters.unit_support_mw)
        amount = to_kw(largest_unit_share(shared, own, total))
        name, place, standing = unit.unit, unit.area or None, standing + of_capacities
        return Share(amount, standing, pool, name, place, unit.capacity_mw, shared, *split)

    def _largest_unit(
        self, pool: str, day: date, parameters: Parameters
    ) -> tuple[UnitPeriod | None, Standing]:
        members, week = pool_members(pool), week_start(day)
        if (pool, week) not in self._largest:
            periods = [each for each in self.units if each.area in members]
            if not periods:
                return _built_in_unit(pool, day, parameters)
            _require_whole_pool("units", pool, {each.area for each in periods})
            outages = [each for each in self.outages if each.area in members]
            self._largest[pool, week] = largest_of(periods, outages, pool, week)
        return self._largest[pool, week]

    def _capacities(
        self, pool: str, day: date, parameters: Parameters
    ) -> tuple[int | None, int | None, dict[str, float], Standing]:
        """Those of the nearest fiscal year, with that year; the month's before the whole year's."""
        members, wanted = pool_members(pool), fiscal_year(day)
        month = day.month if parameters.split_by_month else None
        rows = [(area, year, None, mw) for (area, year), mw in self.capacities.items()]
        given: dict[tuple[int, int | None], dict[str, float]] = defaultdict(dict)
        for area, year, own, mw in (*rows, *((*k, v) for k, v in self.monthly_capacities.items())):
            if area in members and own in (None, month):
                given[year, own][area] = mw
        if not given and month:
            peaks = {area: monthly_peaks_mw(month)[area] for area in members}
            return None, month, peaks, approximate(Message("unit-no-monthly"))
        if not given:
            monthly = any(key[0] in members for key in self.monthly_capacities)
            note = Message("unit-no-yearly" if monthly else "unit-no-capacities")
            return (
                None,
                None,
                {a: AREAS[a].reference_capacity_mw for a in members},
                approximate(note),
            )
        year, month = min(given, key=lambda key: (abs(key[0] - wanted), key[1] is None, key[0]))
        what = "unit-capacities-of-month" if month else "unit-capacities-of"
        _require_whole_pool(
            Message(what, year=str(year), month=month), pool, set(given[year, month])
        )
        note = Message("unit-other-year", given=str(year), year=str(wanted))
        capacities = {area: given[year, month][area] for area in members}
        return year, month, capacities, Standing() if year == wanted else approximate(note)


def _built_in_unit(pool: str, day: date, parameters: Parameters) -> tuple[UnitPeriod, Standing]:
    """The rule set's unit for the day; where it names none, the pool's largest of FY2018."""
    if not (megawatts := parameters.built_in_unit_mw):
        area = max((AREAS[name] for name in pool_members(pool)), key=lambda a: a.reference_unit_mw)
        unit = UnitPeriod(area.name, Message("unit-of-2018"), area.reference_unit_mw)
        return unit, approximate(Message("unit-none-given"))
    standing = approximate(Message("unit-built-in", mw=megawatts))
    if day > parameters.built_in_unit_known_until:
        standing += approximate(Message("unit-not-known", day=parameters.built_in_unit_known_until))
    name = parameters.built_in_unit or Message("unit-not-identified")
    return UnitPeriod(parameters.built_in_unit_area, name, megawatts), standing


def _require_whole_pool(what: str, pool: str, present: set[str]) -> None:
    if missing := [area for area in pool_members(pool) if area not in present]:
        raise DeltakwError(
            Message("unit-pool-in-part", what=what, pool=pool, missing=missing, count=len(missing))
        )
