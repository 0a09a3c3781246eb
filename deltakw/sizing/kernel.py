"""Splitting residual demand (残余需要) into the components that the fast products answer.

Sums are of whole watts, which a float holds exactly for a day of any real grid, so a mean does not
depend on where the series was cut. A day at a time also keeps the arrays in the processor's cache.
"""

from fractions import Fraction
from functools import cache
from math import ceil
from typing import Any

import numpy as np

from deltakw.grid.series import MINUTE, SECOND, SLOT, Floats, Ints, Series
from deltakw.rules import Parameters
from deltakw.support.compiled import Compiled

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


def fast_components(series: Series, step_s: int, parameters: Parameters) -> tuple[Floats, Floats]:
    """一次, x − m_10min, and 二次①, m_10min − m_30min, at each sample, in MW.

    m_W(t) is the mean over [t − W/2, t + W/2). Where too much of that is missing they are NaN.
    """
    short, long = (
        (width_s * SECOND // 2, samples_needed(width_s, step_s, parameters.mean_min_share))
        for width_s in (parameters.short_mean_s, parameters.long_mean_s)
    )
    times = np.ascontiguousarray(series.times, np.int64)
    values = np.ascontiguousarray(series.values, np.float64)
    primary, secondary1 = np.empty(len(times)), np.empty(len(times))
    SLIDE(times, values, *short, *long, np.empty(len(times) + 1), primary, secondary1)
    return primary, secondary1


def _slide(
    times: Ints,
    values: Floats,
    short_half: int,
    short_needs: int,
    long_half: int,
    long_needs: int,
    totals: Floats,
    primary: Floats,
    secondary1: Floats,
) -> None:
    """A window slides along the samples, so gaps and jitter need no case of their own.

    The two results first hold the two means. Unsigned positions spare numba a test of their sign.
    """
    size, one = np.uint64(len(times)), np.uint64(1)
    totals[0] = total = 0.0
    for i in range(size):
        total += np.rint(values[i] * _WATTS_PER_MW)
        totals[i + one] = total
    windows = (short_half, short_needs, primary), (long_half, long_needs, secondary1)
    for half, needs, means in windows:
        first = until = np.uint64(0)
        for i in range(size):
            start, end = times[i] - half, times[i] + half
            while times[first] < start:
                first += one
            while until < size and times[until] < end:
                until += one
            count = np.int64(until - first)
            means[i] = (totals[until] - totals[first]) / count if count >= needs else np.nan
    for i in range(size):
        x, short, long = np.rint(values[i] * _WATTS_PER_MW), primary[i], secondary1[i]
        primary[i] = (x - short) / _WATTS_PER_MW
        secondary1[i] = (short - long) / _WATTS_PER_MW


def _slide_types(types: Any) -> Any:
    given = (types.Array(each, 1, "C", readonly=True) for each in (types.int64, types.float64))
    return types.void(*given, *[types.int64] * 4, *[types.float64[::1]] * 3)


SLIDE = Compiled(_slide, _slide_types)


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
