"""An area's frequency after a loss of generation (電源脱落), and what it asks of 一次.

Times are microseconds since 1970 began.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deltakw.assessment.seconds import NOISE
from deltakw.assessment.timeline import Floats, Ints
from deltakw.grid.series import DAY, MINUTE, SECOND, Series, Spans

_RESPONSE = 10 * SECOND
_LONGEST = 300 * SECOND


def nominal_hz(area: str | None) -> float:
    return 50.0 if area in ("hokkaido", "tohoku", "tokyo") else 60.0


def dip_hz(area: str | None) -> float:
    """A dip is frequency under this."""
    return nominal_hz(area) - (0.3 if area == "hokkaido" else 0.2) - NOISE


class Dip(NamedTuple):
    t0: int
    """The first sample under nominal at or after the trip."""
    t1: int
    """The later of t0 + 10 s and the dip's first sample."""
    end: int
    frequency_hz: float
    """At t1."""

    @property
    def tested(self) -> tuple[int, int]:
        """From t1 until the dip ends, for at most 300 s."""
        return self.t1, min(self.end, self.t1 + _LONGEST)


class Grid(NamedTuple):
    """What an area's frequency and trips say of a month."""

    nominal_hz: float
    frequency: Series
    dips: Sequence[Dip]
    """Those that follow a trip."""
    unseen: Spans
    """Where a trip may ask for something, but the frequency is missing."""
    unexplained: Ints
    """When dips begin that have no trip."""


def read_grid(area: str | None, samples: Series, trips: Sequence[int]) -> Grid:
    """Samples more than 5 Hz from nominal, such as a logger's 0, count as missing."""
    frequency = samples.where(np.abs(samples.values - nominal_hz(area)) <= 5)
    followed = [follow_trip(frequency, tripped, area) for tripped in trips]
    return Grid(
        nominal_hz(area),
        frequency,
        [dip for dip, _ in followed if dip],
        Spans(_unseen(frequency, lost, area) for _, lost in followed if lost is not None),
        unexplained_dips(frequency, trips, area),
    )


def follow_trip(frequency: Series, tripped: int, area: str | None) -> tuple[Dip | None, int | None]:
    """The trip's dip, if it has one, and when the frequency was lost, if that leaves it open."""
    (times, hz), lost = _unbroken(frequency, tripped)
    under = times[hz < nominal_hz(area) - NOISE]
    t0 = int(under[0]) if len(under) else tripped
    deep = hz < dip_hz(area)
    if not deep.any() or times[deep.argmax()] > t0 + _LONGEST:
        return None, lost if lost < t0 + _LONGEST else None
    first = int(deep.argmax())
    t1, after = max(t0 + _RESPONSE, int(times[first])), times[first:][~deep[first:]]
    at_t1 = float(hz[times.searchsorted(t1, "right") - 1])
    return Dip(t0, t1, int(after[0]) if len(after) else lost, at_t1), None if len(after) else lost


def _unbroken(frequency: Series, start: int) -> tuple[Series, int]:
    """The samples from `start` up to the first gap of over 10 s and two steps, and its time."""
    times, hz = frequency.between(start, start + DAY)
    step = min(int(np.median(np.diff(times[:60]))), MINUTE) if len(times) > 1 else SECOND
    gaps = np.diff(times, prepend=start, append=start + 2 * DAY) > max(_RESPONSE, 2 * step)
    count = int(gaps.argmax())
    return Series(times[:count], hz[:count]), int(times[count - 1]) + step if count else start


def _unseen(frequency: Series, lost: int, area: str | None) -> tuple[int, int]:
    """A test may run for 300 s from the gap, and on into a dip that began in it or soon after."""
    times, hz = frequency.between(lost, lost + 2 * _LONGEST)
    return lost, int(np.max(times[hz < dip_hz(area)] + 1, initial=lost + _LONGEST))


def unexplained_dips(frequency: Series, trips: Sequence[int], area: str | None) -> Ints:
    """When each dip begins that has no trip at or within 300 s before it."""
    deep = frequency.values < dip_hz(area)
    begins = frequency.times[deep & ~np.r_[False, deep][:-1]]
    return begins[~Spans((at, at + _LONGEST + 1) for at in trips).contain(begins)]


def expected_kw(rated_kw: float, droop_pct: float, nominal: float, frequency_hz: float) -> float:
    """What a governor of this droop (調定率) gives. The dead band is ignored."""
    return rated_kw * (nominal - frequency_hz) / (nominal * droop_pct / 100)


def trip_floor(expected: float, primary_kw: Floats, share: float) -> Floats:
    """The response that every point of a trip test must reach."""
    return np.minimum(expected, primary_kw) - share * primary_kw
