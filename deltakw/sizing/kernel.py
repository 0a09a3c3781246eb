"""Splitting residual demand (残余需要) into the components that the fast products answer.

Sums are taken in whole watts, so a mean does not depend on where the series was cut. Callers
pass about a day at a time, which keeps every array in the processor's cache.
"""

from fractions import Fraction
from math import ceil

import numpy as np

from deltakw.series import MINUTE, SECOND, SLOT, Floats, Ints, Series

_WATTS_PER_MW = 1e6


def samples_needed(width_s: int, step_s: int, share: float) -> int:
    """How many samples a mean over `width_s` needs in order to exist."""
    return max(1, ceil(Fraction(str(share)) * width_s / step_s))


def thin(series: Series, step_s: int) -> Series:
    """The first sample in each interval of `step_s`: what a slower meter would have read."""
    intervals = series.times // (step_s * SECOND)
    return series.where(np.diff(intervals, prepend=intervals[:1] - 1) != 0)


class MovingMeans:
    """m_W(t) at each sample: the mean over [t − W/2, t + W/2), NaN where too much is missing."""

    def __init__(self, series: Series, step_s: int, min_share: float) -> None:
        self._times, self._step_s, self._min_share = series.times, step_s, min_share
        self.watts = np.rint(series.values * _WATTS_PER_MW)
        step = step_s * SECOND
        intervals = np.diff(series.times)
        irregular = intervals[intervals != step]
        self._on_grid = not (irregular % step).any()
        self._cells: Ints | None = None
        self._counts: Ints | None = None
        amounts = self.watts.astype(np.int64)
        if self._on_grid and len(irregular):
            self._cells = (series.times - series.times[0]) // step
            present = np.zeros(self._cells[-1] + 1, np.int64)
            spread = np.zeros_like(present)
            present[self._cells], spread[self._cells] = 1, amounts
            self._counts, amounts = _running_total(present), spread
        self._sums = _running_total(amounts)

    def over(self, width_s: int) -> Floats:
        """The mean in watts."""
        half = width_s * SECOND // 2
        needed = samples_needed(width_s, self._step_s, self._min_share)
        return self._by_offset(half, needed) if self._on_grid else self._by_search(half, needed)

    def _by_offset(self, half: int, needed: int) -> Floats:
        step = self._step_s * SECOND
        before, after = half // step, -(-half // step)
        totals = self._counts if self._counts is not None else np.arange(len(self._sums))
        counts = _window_totals(totals, before, after)
        with np.errstate(divide="ignore", invalid="ignore"):
            means = _window_totals(self._sums, before, after) / counts
        means[counts < needed] = np.nan
        return means if self._cells is None else means[self._cells]

    def _by_search(self, half: int, needed: int) -> Floats:
        first = self._times.searchsorted(self._times - half)
        last = self._times.searchsorted(self._times + half)
        means = (self._sums[last] - self._sums[first]) / (last - first)
        means[last - first < needed] = np.nan
        return means


def _running_total(amounts: Ints) -> Ints:
    totals = np.empty(len(amounts) + 1, np.int64)
    totals[0] = 0
    np.cumsum(amounts, out=totals[1:])
    return totals


def _window_totals(running: Ints, before: int, after: int) -> Ints:
    """For each cell i, the total of cells i − before to i + after − 1 that exist."""
    size = len(running) - 1
    totals = np.empty(size, np.int64)
    inside = max(size - after + 1, 0)
    totals[:inside], totals[inside:] = running[after:], running[-1]
    totals[before:] -= running[: max(size - before, 0)]
    return totals


def primary_samples(means: MovingMeans, short: Floats) -> Floats:
    """一次: x − m_10min, in MW."""
    return (means.watts - short) / _WATTS_PER_MW


def secondary1_samples(short: Floats, long: Floats) -> Floats:
    """二次①: m_10min − m_30min, in MW."""
    return (short - long) / _WATTS_PER_MW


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
