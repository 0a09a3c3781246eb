"""Telling impossible values, which are left out, from doubtful ones, which are used.

A figure is a far tail: a fault sets it, and over-eager cleaning lowers it. So only what cannot
be true is removed. Thresholds are shares of the area's system capacity; docs/quality.md lists them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from deltakw.grid.series import HOUR, MINUTE, Floats, Ints, Mask, Series
from deltakw.support.messages import Message

DEMANDS = ("demand_mw", "demand_actual_mw", "demand_plan_mw")
RESIDUAL = "residual_demand_mw"

_ALWAYS_SENTINELS = (-9999.0, -9999.9, -9999.99, -99999.0, -99990.0)
_NINES = (999.0, 999.9, 9990.0, 9999.0, 9999.9, 32767.0, 32768.0, 65535.0, 99990.0, 99999.0)
_POSSIBLE_SENTINELS = np.array(sorted({*_NINES, *(-each for each in _NINES)}))
_MOST_NEGATIVE_OUTPUT = 0.05
_FAR_FROM_NEIGHBOURS = 0.05
_FAR_FROM_ZERO = 0.005
_STEPS_AWAY = 5
_LONGEST_EXCURSION = 3 * HOUR


def impossible_values(quantity: str, values: Floats, capacity_mw: float) -> dict[str, Ints]:
    """Positions of the values that cannot be true, by reason. NaN is missing, not impossible."""
    found: dict[str, Ints] = {}
    if not len(values):
        return found
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    remaining = values

    def flag(reason: str, positions: Ints) -> None:
        nonlocal remaining
        if len(positions):
            found[reason] = np.union1d(found.get(reason, positions[:0]), positions)
            remaining = remaining.copy()
            remaining[positions] = np.nan

    if low <= 0 or high > 2 * capacity_mw:
        flag(Message("quality-not-finite"), np.flatnonzero(np.isinf(remaining)))
        flag(Message("quality-sentinel"), np.flatnonzero(np.isin(remaining, _ALWAYS_SENTINELS)))
        reason = Message("quality-too-large")
        flag(reason, np.flatnonzero(np.abs(remaining) > 2 * capacity_mw))
        if quantity in DEMANDS:
            flag(Message("quality-no-demand"), np.flatnonzero(remaining <= 0))
        elif quantity != RESIDUAL:
            negative = np.isin(remaining, _POSSIBLE_SENTINELS[_POSSIBLE_SENTINELS < 0])
            flag(Message("quality-sentinel"), np.flatnonzero(negative))
            below = remaining < -_MOST_NEGATIVE_OUTPUT * capacity_mw
            flag(Message("quality-negative"), np.flatnonzero(below))
    in_range = _POSSIBLE_SENTINELS[(low <= _POSSIBLE_SENTINELS) & (high >= _POSSIBLE_SENTINELS)]
    judged = None
    while judged is not remaining:  # one fault can hide the one beside it
        judged = remaining
        for sentinel in in_range:
            isolated = _isolated_runs(remaining, sentinel, _FAR_FROM_NEIGHBOURS * capacity_mw)
            flag(Message("quality-sentinel"), isolated)
        if quantity == RESIDUAL and low <= 0 <= high:
            dropouts = _isolated_runs(remaining, 0.0, _FAR_FROM_ZERO * capacity_mw)
            flag(Message("quality-dropout"), dropouts)
    return found


def _isolated_runs(values: Floats, exactly: float, distance: float) -> Ints:
    """Positions of runs of one exact value that the series jumps to and then straight back from.

    A series that passes through the value, or comes near it by itself, is left alone.
    """
    hit = values == exactly
    if not hit.any():
        return np.empty(0, np.int64)
    missing = np.isnan(values)
    candidates = []
    for first, last in zip(*runs(hit | missing), strict=True):
        sides = [values[i] - exactly for i in (first - 1, last) if 0 <= i < len(values)]
        jump = max(min(sides), -max(sides)) if sides else 0
        if jump > distance:
            candidates.append((jump, first + np.flatnonzero(hit[first:last])))
    if any(len(positions) for _, positions in candidates):
        distance = max(distance, _STEPS_AWAY * _typical_step(values[~(hit | missing)]))
    return np.concatenate(
        [np.empty(0, np.int64), *(at for jump, at in candidates if jump > distance)]
    )


def _typical_step(values: Floats) -> float:
    """The median change between samples, among those that change: solar is still all night."""
    steps = np.abs(np.diff(values))[:: max(1, len(values) // 10_000)]
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def runs(mask: Mask) -> tuple[Ints, Ints]:
    """The first position of each run of True, and the position after its last."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


@dataclass(frozen=True)
class Doubt:
    start: int
    end: int
    kind: str
    detail: str


def steps_away_and_back(series: Series, step: int, least_mw: float) -> Iterator[Doubt]:
    """A jump of at least `least_mw` between neighbouring samples, undone within three hours."""
    times, values = series
    changes = np.diff(values)
    jumps = np.flatnonzero(np.abs(changes) >= least_mw)
    jumps = jumps[times[jumps + 1] - times[jumps] <= 2 * step].tolist()
    index = 0
    while index < len(jumps) - 1:
        away, back = jumps[index], jumps[index + 1]
        undone = 0.5 <= -changes[back] / changes[away] <= 2
        if undone and times[back] - times[away] <= _LONGEST_EXCURSION:
            size = (changes[away] - changes[back]) / 2
            detail = Message("quality-step-up" if size > 0 else "quality-step-down", mw=abs(size))
            yield Doubt(int(times[away + 1]), int(times[back + 1]), Message("quality-step"), detail)
            index += 1
        index += 1


def stuck_values(series: Series, step: int, least_samples: int) -> Iterator[Doubt]:
    """The same value for `least_samples` samples and at least ten minutes."""
    times, values = series
    first, last = runs(values[1:] == values[:-1])
    long = (last - first + 1 >= least_samples) & (times[last] - times[first] >= 10 * MINUTE)
    for a, b in zip(first[long], last[long], strict=True):
        detail = Message("quality-stuck-at", mw=values[a], count=b - a + 1)
        yield Doubt(int(times[a]), int(times[b]) + step, Message("quality-stuck"), detail)


def large_ramps(series: Series, span: int, least_mw: float) -> Iterator[Doubt]:
    """A change of at least `least_mw` within `span`, read once a minute."""
    times, values = series
    if not len(times):
        return
    here = times.searchsorted(np.arange(times[0], times[-1] + 1, MINUTE))
    here = here[np.diff(here, prepend=-1) > 0]
    later = times.searchsorted(times[here] + span, side="right") - 1
    changes = values[later] - values[here]
    for first, last in zip(*runs(np.abs(changes) >= least_mw), strict=True):
        size = max(changes[first:last], key=abs)
        detail = Message("quality-ramp-by", mw=size, minutes=span // MINUTE)
        start, end = times[here[first]], times[later[last - 1]] // MINUTE * MINUTE + MINUTE
        yield Doubt(int(start), int(end), Message("quality-ramp"), detail)


def forecast_misses(times: Ints, misses: Floats, step: int, least_mw: float) -> Iterator[Doubt]:
    """Runs of slots in which a forecast is off by at least `least_mw`."""
    missed = np.flatnonzero(np.abs(misses) >= least_mw)
    for run in np.split(missed, np.flatnonzero(np.diff(times[missed]) != step) + 1):
        if len(run):
            low, high = np.abs(misses[run]).min(), np.abs(misses[run]).max()
            first, last = f"{low:,.0f}", f"{high:,.0f}"
            size = last if len(run) == 1 else Message("sizing-span", first=first, last=last)
            key = "quality-miss-above" if misses[run[0]] > 0 else "quality-miss-below"
            detail = Message(key, size=size)
            yield Doubt(
                int(times[run[0]]), int(times[run[-1]]) + step, Message("quality-miss"), detail
            )
