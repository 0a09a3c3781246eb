"""Splitting residual demand (残余需要) into the components that the fast products answer.

Sums are of whole watts, which a float holds exactly for a day of any real grid, so a mean does not
depend on where the series was cut. A day at a time also keeps the arrays in the processor's cache.
"""

from fractions import Fraction
from functools import cache
from math import ceil

import numpy as np

from deltakw.grid.series import MINUTE, SECOND, SLOT, Floats, Ints, Mask, Series

_WATTS_PER_MW = 1e6


@cache
def samples_needed(width_s: int, step_s: int, share: float) -> int:
    """How many samples a mean over `width_s` needs in order to exist: never more than fit."""
    return max(1, min(ceil(Fraction(str(share)) * width_s / step_s), width_s // step_s))


def thin(series: Series, step_s: int) -> Series:
    """The first sample in each interval of `step_s`: what a slower meter would have read."""
    intervals = series.times // (step_s * SECOND)
    return series.where(np.diff(intervals, prepend=intervals[:1] - 1) != 0)


def snap(series: Series, step_s: int) -> Series:
    """Jittered samples moved to the nearest point of the meter's own grid, one to a point."""
    step = step_s * SECOND
    turn = np.exp(2j * np.pi * (series.times % step) / step).sum()
    phase = round(np.angle(turn) / (2 * np.pi) * step_s) * SECOND
    times = (series.times - phase + step // 2) // step * step + phase
    return thin(Series(times, series.values), step_s)


class MovingMeans:
    """m_W(t) at each sample: the mean over [t − W/2, t + W/2), NaN where too much is missing.

    A mean is the difference of two running totals. Samples on a regular grid, gaps or not, find
    the two by a fixed offset; jittered ones by search.
    """

    def __init__(self, series: Series, step_s: int, min_share: float) -> None:
        self._times, self._step_s, self._min_share = series.times, step_s, min_share
        self.watts = series.values * _WATTS_PER_MW
        np.rint(self.watts, out=self.watts)
        self._present = _grid_presence(series.times, step_s * SECOND)
        if self._present is None:
            self._sums = np.concatenate([[0], self.watts.cumsum()])
        else:
            self._sums = np.zeros(len(self._present) + 1)
            self._sums[1:][self._present] = self.watts
            np.cumsum(self._sums, out=self._sums)
            self._counts = np.zeros(len(self._present) + 1)
            self._counts[1:] = self._present.astype(np.int32).cumsum(dtype=np.int32)

    def over(self, width_s: int) -> Floats:
        """The mean in watts."""
        half, step = width_s * SECOND // 2, self._step_s * SECOND
        if self._present is None:
            first = self._times.searchsorted(self._times - half)
            last = self._times.searchsorted(self._times + half)
            sums, counts = self._sums[last] - self._sums[first], (last - first).astype(float)
        else:
            reach = (half // step, -(-half // step))
            sums, counts = _window_totals(self._sums, *reach), _window_totals(self._counts, *reach)
        needed = samples_needed(width_s, self._step_s, self._min_share)
        np.copyto(counts, np.nan, where=counts < needed)
        sums /= counts
        return sums if self._present is None else sums[self._present]


def _grid_presence(times: Ints, step: int) -> Mask | None:
    """Which points of the grid from the first time to the last have a sample; None if off it."""
    intervals = np.diff(times)
    before_gap = np.flatnonzero(intervals != step)
    steps, off_grid = np.divmod(intervals[before_gap], step)
    if off_grid.any():
        return None
    lengths = np.empty(2 * len(before_gap) + 1, np.int64)
    lengths[::2] = np.diff(before_gap, prepend=-1, append=len(times) - 1)
    lengths[1::2] = steps - 1
    return np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)


def _window_totals(running: Floats, before: int, after: int) -> Floats:
    """For each point i, the total of points i − before to i + after − 1 that exist."""
    size = len(running) - 1
    totals = np.empty(size)
    inside = max(size - after + 1, 0)
    totals[:inside], totals[inside:] = running[after:], running[-1]
    totals[before:] -= running[: max(size - before, 0)]
    return totals


def primary_samples(means: MovingMeans, short: Floats) -> Floats:
    """一次: x − m_10min, in MW."""
    return _in_mw(means.watts - short)


def secondary1_samples(short: Floats, long: Floats) -> Floats:
    """二次①: m_10min − m_30min, in MW."""
    return _in_mw(short - long)


def _in_mw(watts: Floats) -> Floats:
    return np.divide(watts, _WATTS_PER_MW, out=watts)


def interval_means(series: Series, length: int, needed: int = 1) -> Series:
    """The mean of each interval of `length` microseconds that holds `needed` samples."""
    if not len(series.times):
        return series
    starts = np.arange(series.times[0] // length, series.times[-1] // length + 1) * length
    first = series.times.searchsorted(starts)
    counts = np.diff(first, append=len(series.times))
    sums = np.add.reduceat(series.values, first)
    enough = counts >= needed
    return Series(starts[enough], sums[enough] / counts[enough])


def within_slot_variation(series: Series, step_s: int, min_share: float) -> Series:
    """時間内変動: each 1-minute mean of x less x's mean over its slot, in MW."""
    needed = samples_needed(SLOT // SECOND, step_s, min_share)
    return less_slot_mean(interval_means(series, MINUTE), series, needed)


def less_slot_mean(values: Series, series: Series, needed: int) -> Series:
    """Each value less the mean of `series` over its slot, where that has `needed` samples."""
    slots = interval_means(series, SLOT, needed)
    return _with_slot_value(values, Series(slots.times, -slots.values))


def composite_samples(variation: Series, errors: Series) -> Series:
    """複合: e(k) + (1-minute mean of x − x's mean over slot k), in MW."""
    return _with_slot_value(variation, errors)


def _with_slot_value(series: Series, slots: Series) -> Series:
    """Each value plus that of its slot; a sample whose slot has none is dropped."""
    if not len(slots.times):
        return Series.join([])
    own = series.times // SLOT * SLOT
    index = np.minimum(slots.times.searchsorted(own), len(slots.times) - 1)
    found = slots.times[index] == own
    return Series(series.times, series.values + slots.values[index]).where(found)
