"""Telling a reading of -9,999 kW, as from a charging battery, from a logger's mark for none."""

from typing import NamedTuple

import numpy as np

from deltakw.assessment.timeline import Flags, Floats, Ints

_NEAR_SHARE = 0.1
_REACH_MIN = 5


class Suspects(NamedTuple):
    """The minutes in which some samples have a sentinel's value."""

    minute: Ints
    """Position on the timeline."""
    kw: Floats
    share: Floats
    """Their part of the minute's samples."""


def with_real_suspects(
    meter_kw: Floats, suspects: Suspects, baseline_kw: Floats, expected_kw: Floats
) -> Floats:
    """The meter's minutes, with the suspect samples that are readings after all.

    One is a reading if it is near or between the readings on either side, or near the level
    that was asked for. With none in reach on one side, to be near the baseline is enough.
    """
    at, kw = suspects.minute, suspects.kw
    if not len(at):
        return meter_kw

    def near(level: Floats) -> Flags:
        return np.abs(level - kw) <= _NEAR_SHARE * np.abs(kw)

    padded = np.pad(meter_kw, _REACH_MIN, constant_values=np.nan)
    before = after = own = meter_kw[at]
    for step in range(1, _REACH_MIN + 1):
        before = np.where(np.isnan(before), padded[at + _REACH_MIN - step], before)
        after = np.where(np.isnan(after), padded[at + _REACH_MIN + step], after)
    real = near(before) | near(after) | ((before - kw) * (after - kw) < 0) | near(expected_kw[at])
    real |= near(baseline_kw[at]) & (np.isnan(before) | np.isnan(after))
    restored = meter_kw.copy()
    restored[at[real]] = (suspects.share * kw + (1 - suspects.share) * np.nan_to_num(own))[real]
    return restored
