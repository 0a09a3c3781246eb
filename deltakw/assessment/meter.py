"""Telling a reading of -9,999 kW, as from a charging battery, from a logger's mark for none."""

from typing import NamedTuple

import numpy as np

from deltakw.assessment.timeline import Flags, Floats
from deltakw.grid.series import MINUTE, Series

_NEAR_SHARE = 0.1
_REACH_MIN = 5
_SENTINELS = (-9999, -99999, -999999, -32768, 32767, 65535)
_LARGEST_KW = 20_000_000


class Meter(NamedTuple):
    """A resource's readings over a timeline."""

    samples: Series
    minute_kw: Floats
    """The mean of each minute's `samples`."""
    suspects: Series
    """Samples with a sentinel's value, which are in neither."""


def read_meter(given: Series, first_minute: int, minutes: int) -> Meter:
    """Impossible values go. A sentinel's value is a reading if a sample beside it is near."""
    times, kw = given = given.where((given.values >= -_LARGEST_KW) & (given.values <= _LARGEST_KW))
    least = min(map(abs, _SENTINELS))
    suspect = (kw <= -least) | (kw >= least)
    suspect[suspect] = np.isin(kw[suspect], _SENTINELS)
    at = np.flatnonzero(suspect)
    for beside in (np.maximum(at - 1, 0), np.minimum(at + 1, len(kw) - 1)):
        near = np.abs(kw[beside] - kw[at]) <= _NEAR_SHARE * np.abs(kw[at])
        suspect[
            at[near & (kw[beside] != kw[at]) & (np.abs(times[beside] - times[at]) <= MINUTE)]
        ] = False
    samples = given.where(~suspect)
    return Meter(samples, minute_means(samples, first_minute, minutes), given.where(suspect))


def minute_means(samples: Series, first_minute: int, minutes: int) -> Floats:
    """The mean of the samples that each minute has; NaN if it has none."""
    edges = samples.times.searchsorted((first_minute + np.arange(minutes + 1)) * MINUTE)
    number, means = np.diff(edges), np.full(minutes, np.nan)
    some = number > 0
    means[some] = np.add.reduceat(samples.values[: edges[-1]], edges[:-1][some]) / number[some]
    return means


def with_real_suspects(
    meter: Meter, first_minute: int, baseline_kw: Floats, expected_kw: Floats
) -> Meter:
    """The meter, with the suspect samples that are readings after all.

    One is a reading if it is near or between the readings on either side, or near the level
    that was asked for. With none in reach on one side, to be near the baseline is enough.
    """
    at, kw = meter.suspects.times // MINUTE - first_minute, meter.suspects.values
    meter_kw = meter.minute_kw
    if not len(at):
        return meter

    def near(level: Floats) -> Flags:
        return np.abs(level - kw) <= _NEAR_SHARE * np.abs(kw)

    padded = np.pad(meter_kw, _REACH_MIN, constant_values=np.nan)
    before = after = meter_kw[at]
    for step in range(1, _REACH_MIN + 1):
        before = np.where(np.isnan(before), padded[at + _REACH_MIN - step], before)
        after = np.where(np.isnan(after), padded[at + _REACH_MIN + step], after)
    real = near(before) | near(after) | ((before - kw) * (after - kw) < 0) | near(expected_kw[at])
    real |= near(baseline_kw[at]) & (np.isnan(before) | np.isnan(after))
    times, values = Series.join([meter.samples, meter.suspects.where(real)])
    order = np.argsort(times, kind="stable")
    samples = Series(times[order], values[order])
    return Meter(
        samples, minute_means(samples, first_minute, len(meter_kw)), meter.suspects.where(~real)
    )
