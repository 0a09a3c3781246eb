"""What demand would have been (基準値): the market's two baselines, and 電源Ⅰ´'s High 4 of 5."""

from collections.abc import Collection, Iterable
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

from deltakw.assessment.timeline import SLOT, Floats, Ints, at_least
from deltakw.grid.periods import SLOTS_PER_DAY

MEASURED_POINTS = 5
LOOK_BACK_DAYS = 30
_LOW_DAY_SHARE = 0.25
_ADJUSTMENT_SLOTS = np.arange(-10, -4)  # from five to two hours before the start
HISTORY = timedelta(days=LOOK_BACK_DAYS) - int(_ADJUSTMENT_SLOTS[0]) * SLOT


class Block(NamedTuple):
    start: datetime
    end: datetime
    customers: frozenset[str] = frozenset()
    """Empty when they are not known."""


def runs(blocks: Iterable[Block]) -> list[Block]:
    """Join consecutive blocks, which keep one measured baseline unless they share no customer."""
    merged: dict[datetime, Block] = {}
    for block in sorted(blocks, key=lambda block: block.start):
        twin = merged.get(block.start, block)
        customers = twin.customers | block.customers
        merged[block.start] = Block(block.start, max(twin.end, block.end), customers)
    joined: list[Block] = []
    for block in merged.values():
        if not joined or not _continues(joined[-1], block):
            joined.append(block)
        elif block.end > joined[-1].end:
            joined[-1] = Block(joined[-1].start, block.end, block.customers)
        elif block.end == joined[-1].end:
            joined[-1] = joined[-1]._replace(customers=joined[-1].customers | block.customers)
    return joined


def _continues(run: Block, block: Block) -> bool:
    if block.start != run.end:
        return block.start < run.end
    return not (run.customers and block.customers and run.customers.isdisjoint(block.customers))


def measured_baseline(points_kw: Floats) -> float:
    """直前計測型: the mean of the five minutes before a run; NaN unless all five were metered."""
    return float(np.mean(points_kw[-MEASURED_POINTS:]))


class Forecasts(NamedTuple):
    """1-minute forecasts, sorted by minute and then by when they were filed."""

    minute: Ints
    """Position on the timeline."""
    kw: Floats
    filed: Floats
    """Minutes since 1970 began; -inf when not stated."""


def forecast_baseline(forecasts: Forecasts, deadline: Floats) -> Floats:
    """事前予測型: for each minute, the last forecast filed by that minute's deadline."""
    in_time = forecasts.filed <= deadline[forecasts.minute]
    minute, kw = forecasts.minute[in_time], forecasts.kw[in_time]
    last = np.diff(minute, append=-1) != 0
    baseline = np.full(len(deadline), np.nan)
    baseline[minute[last]] = kw[last]
    return baseline


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays

    return frozenset(holidays.country_holidays("JP", years=year))


def is_weekday(day: date) -> bool:
    """Monday to Friday, and not a national holiday (祝日, with substitute days)."""
    return day.weekday() < 5 and day not in _holidays(day.year)


class Load(NamedTuple):
    """Demand in kW for each slot from `start` on."""

    start: datetime
    kw: Floats

    def at(self, moment: datetime, offsets: Ints) -> Floats:
        """Demand so many slots from `moment`; NaN outside the record."""
        index = (moment - self.start) // SLOT + offsets
        known = (index >= 0) & (index < len(self.kw))
        return np.where(known, self.kw[np.where(known, index, 0)], np.nan)


class Selection(NamedTuple):
    days: tuple[date, ...]
    """The days to average, latest first; empty if too few could be found."""
    full_choice: bool
    """Whether there was a day to spare, so that the lowest could be dropped."""
    incomplete: tuple[date, ...]
    """Days that would have been candidates but for gaps in their load."""


def high_days(load: Load, start: datetime, slots: int, event_days: Collection[date]) -> Selection:
    """High 4 of 5's days for an event of `slots` slots; two of three when it is not a weekday."""
    weekday = is_weekday(start.date())
    wanted = 4 if weekday else 2
    candidates: dict[date, float] = {}
    incomplete = []
    for back in range(1, LOOK_BACK_DAYS + 1):
        day = start.date() - timedelta(days=back)
        if is_weekday(day) != weekday or day in event_days:
            continue
        mean = float(load.at(start, np.arange(slots) - back * SLOTS_PER_DAY).mean())
        if np.isnan(mean):
            incomplete.append(day)
            continue
        candidates[day] = round(mean, 6)
        if len(candidates) > wanted:
            candidates = _without_low_days(candidates)
        if len(candidates) > wanted:
            break
    candidates = _without_low_days(candidates)
    highest = sorted(candidates, key=lambda day: (candidates[day], day), reverse=True)[:wanted]
    days = tuple(sorted(highest, reverse=True)) if len(highest) == wanted else ()
    return Selection(days, len(candidates) > wanted, tuple(incomplete))


def _without_low_days(means: dict[date, float]) -> dict[date, float]:
    values = np.array(list(means.values()))
    kept = at_least(values * len(values), _LOW_DAY_SHARE * values.sum(keepdims=True))
    return {day: mean for (day, mean), keep in zip(means.items(), kept, strict=True) if keep}


def adjustment_slots(responding: Load, start: datetime, days: Collection[date]) -> Ints:
    """The slots from five to two hours before `start`, counted from it, that show usual demand.

    A slot is left out if the resource was `responding` in it, on the day or on one of `days`.
    """
    moments = [start, *(datetime.combine(day, start.time()) for day in days)]
    busy = np.any([responding.at(moment, _ADJUSTMENT_SLOTS) > 0 for moment in moments], axis=0)
    return _ADJUSTMENT_SLOTS[~busy]


def high_4_of_5(
    load: Load, start: datetime, slots: int, days: Collection[date], adjust_on: Ints
) -> Floats:
    """The chosen days' mean in kW, slot by slot.

    The same-day adjustment (当日調整) moves it by how far the event's day ran above those days in
    the slots `adjust_on`, if there are any, and floors it at 0.
    """
    if not days:
        return np.full(slots, np.nan)

    def usual(offsets: Ints) -> Floats:
        earlier = [load.at(datetime.combine(day, start.time()), offsets) for day in days]
        return np.mean(earlier, axis=0)

    baseline = usual(np.arange(slots))
    if not len(adjust_on):
        return baseline
    shift = np.mean(load.at(start, adjust_on) - usual(adjust_on))
    return np.maximum(baseline + shift, 0)
