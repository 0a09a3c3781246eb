"""Assessment II by the second: points, the LFC and summed bands, and 一次's slope test.

Times are whole seconds since 1970 began. A test takes a row of points for each slot.
"""

import numpy as np

from deltakw.assessment.timeline import Flags, Floats, Ints
from deltakw.grid.series import SECOND, Series

LFC_RESPONSE_S = 300
GOVERNOR_DELAY_S = 2
_SLOPE_LIMIT_KW_PER_HZ = -0.01
NOISE = 1e-9
"""Above a float's error in a frequency or a slope, and far below what is metered."""


def step_means(samples: Series, first_s: int, step_s: int, count: int) -> Floats:
    """The point at t is the mean of the samples in [t, t + step); NaN if there is none."""
    times, values = samples.between(first_s * SECOND, (first_s + count * step_s) * SECOND)
    at = (times - first_s * SECOND) // (step_s * SECOND)
    if len(at) == count and (at[1:] > at[:-1]).all():
        return values.copy()
    number = np.bincount(at, minlength=count)
    return np.bincount(at, values, count) / np.where(number, number, np.nan)


def too_coarse(present: Flags) -> Flags:
    """Whether a slot has readings, but never in two consecutive steps."""
    return np.asarray(present.any(axis=1) & ~(present[:, 1:] & present[:, :-1]).any(axis=1))


def enough(points: Ints | int) -> Ints:
    """90% of so many points, rounded up."""
    return -(-9 * np.asarray(points) // 10)


def lfc_edges(
    commands: Series, first_s: int, seconds: int, lfc_kw: float, delay_s: int, uplink_s: int
) -> tuple[Floats, Floats]:
    """The LFC band of each second, before its margin. `commands` are 0 before the first.

    For each change from a to b, sent e seconds before t with 0 <= e < 300 + U:

        ramp = QL × max(0, e − D − U) ÷ (300 − D)
        low  = min(the command at t, a + ramp of each rise, b of each fall)
        high = max(the command at t, b of each rise, a − ramp of each fall)
    """
    reach, wait = LFC_RESPONSE_S + uplink_s, delay_s + uplink_s
    rate, origin = lfc_kw / (LFC_RESPONSE_S - delay_s), (first_s - reach) * SECOND
    length = reach + seconds
    first, last = commands.times.searchsorted([origin, origin + (length - 1) * SECOND], "right")
    levels = np.r_[commands.values[first - 1] if first else 0.0, commands.values[first:last]]
    sent = (commands.times[first:last] - origin) / SECOND
    felt = np.ceil(sent).astype(np.int64)  # the first whole second with e >= 0
    now = levels[np.bincount(felt, minlength=length).cumsum()]

    def least(values: Floats, chosen: Flags, since: int, until: int) -> Floats:
        """For each second, among the `chosen` changes with since <= e < until."""
        by_second = np.full(length, np.inf)
        np.minimum.at(by_second, felt[chosen], values[chosen])
        if since == until:
            return np.full(seconds, np.inf)
        return _trailing_min(by_second, until - since)[reach - since : length - since]

    def low(sign: int) -> Floats:
        a, b = sign * levels[:-1], sign * levels[1:]
        waiting = least(a, b > a, 0, wait)
        ramping = least(a - rate * sent, b > a, wait, reach) + rate * (
            np.arange(reach, length) - wait
        )
        return np.minimum.reduce([sign * now[reach:], waiting, ramping, least(b, b < a, 0, reach)])

    return low(1), -low(-1)


def _trailing_min(values: Floats, width: int) -> Floats:
    """The least of each value and the `width` − 1 before it, by doubling the window."""
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        values = np.concatenate([values[:step], np.minimum(values[step:], values[:-step])])
        covered += step
    return values


def summed_band(
    edc: tuple[Floats, Floats], lfc: tuple[Floats, Floats], primary_kw: Floats
) -> tuple[Floats, Floats]:
    """The EDC and LFC bands added up, and widened on both sides by the 一次 volume."""
    return edc[0] + lfc[0] - primary_kw, edc[1] + lfc[1] + primary_kw


def slope(response_kw: Floats, frequency_hz: Floats, paired: Flags) -> Floats:
    """Least squares with an intercept, in kW/Hz; NaN where the frequency does not vary."""
    pairs = np.maximum(paired.sum(axis=1, keepdims=True), 1)

    def centred(values: Floats) -> Floats:
        own = np.where(paired, values, 0)
        return (own - own.sum(axis=1, keepdims=True) / pairs) * paired

    hz, kw = centred(frequency_hz), centred(response_kw)
    spread = np.einsum("ij,ij->i", hz, hz)
    return np.einsum("ij,ij->i", hz, kw) / np.where(spread > NOISE**2 * pairs[:, 0], spread, np.nan)


def opposes(slope_kw_per_hz: Floats) -> Flags:
    """Whether the response falls as the frequency rises. The slope's size does not matter."""
    return slope_kw_per_hz < _SLOPE_LIMIT_KW_PER_HZ - NOISE


def slope_test(
    response_kw: Floats, frequency_hz: Floats, paired: Flags, nominal_hz: float
) -> tuple[Floats, Floats, Flags]:
    """The slope; if it fails, that without the pairs above nominal; and whether either passes."""
    whole = slope(response_kw, frequency_hz, paired)
    upward, again = np.full_like(whole, np.nan), ~opposes(whole)
    kept = paired[again] & (frequency_hz[again] <= nominal_hz + NOISE)
    upward[again] = slope(response_kw[again], frequency_hz[again], kept)
    return whole, upward, opposes(whole) | opposes(upward)
