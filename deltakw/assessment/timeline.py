"""Time as positions in arrays, and the arithmetic that every rule shares.

Power and energy are floats in which NaN means missing. They are compared and rounded at a
millionth of their unit, far above a float's error and far below any meter's resolution, so a
value that equals a limit as written is equal to it here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deltakw.grid.periods import SLOT_MINUTES, SLOTS_PER_DAY, add_months, midnight

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Objects = NDArray[Any]

SLOT = timedelta(minutes=SLOT_MINUTES)
SLOT_HOURS = SLOT_MINUTES / 60
SLOT_S = SLOT_MINUTES * 60
BLOCK_MINUTES = 180
EPOCH = datetime(1970, 1, 1)


def minute_number(moment: datetime) -> int:
    """Whole minutes since 1970 began."""
    return (moment - EPOCH) // timedelta(minutes=1)


@dataclass(frozen=True)
class Timeline:
    """A month's slots, and one more at each end for the moving mean to reach into."""

    month: date

    @cached_property
    def opens(self) -> datetime:
        return midnight(self.month)

    @cached_property
    def closes(self) -> datetime:
        return midnight(add_months(self.month, 1))

    @cached_property
    def start(self) -> datetime:
        return self.opens - SLOT

    @cached_property
    def end(self) -> datetime:
        return self.closes + SLOT

    @cached_property
    def slots(self) -> int:
        return (self.end - self.start) // SLOT

    @cached_property
    def minutes(self) -> Ints:
        """Each minute's `minute_number`."""
        return np.arange(minute_number(self.start), minute_number(self.end))

    @cached_property
    def slot_minutes(self) -> Ints:
        return self.minutes[::SLOT_MINUTES]

    @cached_property
    def inside(self) -> Flags:
        """The slots of the month itself."""
        return self.covering(self.opens, self.closes)

    @property
    def before(self) -> "Timeline":
        return Timeline(add_months(self.month, -1))

    def slot(self, moment: datetime) -> int:
        return (moment - self.start) // SLOT

    def time(self, slot: int) -> datetime:
        return self.start + int(slot) * SLOT

    def covering(self, start: datetime, end: datetime) -> Flags:
        """The month's slots that begin in [start, end)."""
        first, last = minute_number(max(start, self.opens)), minute_number(min(end, self.closes))
        return (first <= self.slot_minutes) & (self.slot_minutes < last)

    def by_day(self, value_on: Callable[[date], Any]) -> NDArray[Any]:
        """A value for each slot, looked up by its delivery day."""
        days = range((self.closes - self.opens).days)
        daily = [value_on(self.month + timedelta(days=day)) for day in days]
        return np.pad(np.repeat(daily, SLOTS_PER_DAY), 1, mode="edge")


def per_minute(slots: NDArray[Any]) -> NDArray[Any]:
    return np.repeat(slots, SLOT_MINUTES)


def by_slot(minutes: NDArray[Any]) -> NDArray[Any]:
    """A row of 30 minutes for each slot."""
    return minutes.reshape(-1, SLOT_MINUTES)


def at_least(value: Floats, limit: Floats) -> Flags:
    """`value >= limit`; false where either is missing."""
    return value - limit > -5e-7


def round_half_up(value: Floats) -> Floats:
    """To a whole kW or kWh, halves away from zero (四捨五入)."""
    return np.sign(value) * np.floor(np.abs(value) + 0.5 + 5e-7) + 0.0
