"""Assessment II (アセスメントⅡ): did the response follow the command?"""

from typing import NamedTuple

import numpy as np

from deltakw.assessment.timeline import Flags, Floats, Ints, at_least, by_slot


class Commands(NamedTuple):
    """Commands in time order. Each holds until the next; a NaN is a command that is not known."""

    second: Floats
    """Seconds since 1970 began."""
    kw: Floats
    absolute: Flags
    """Whether `kw` is an output level, and not a change from the baseline."""
    known: Floats | None = None
    """The second from which the time to respond runs, if later than `second`."""


class Span(NamedTuple):
    """For each minute, in kW of response: the command, and the range of those still involved."""

    command: Floats
    lowest: Floats
    highest: Floats
    changed: Flags
    """Whether the command differs from the previous minute's."""
    absolute: Flags
    """Whether the command was given as an output level."""


def changes(commands: Commands) -> Flags:
    """Which commands differ from the one before. Before the first it is 0."""
    return (np.diff(commands.kw, prepend=0) != 0) | np.diff(commands.absolute, prepend=False)


def lapsing(commands: Commands, starts: Floats, ends: Floats, lead_s: Ints | int) -> Commands:
    """The commands, with a 0 where each run of back-to-back blocks ends. Times are seconds.

    A change made within `lead_s` of the next run's start is that run's, and does not lapse.
    """
    second = commands.second
    changed_at = np.maximum.accumulate(np.r_[-np.inf, np.where(changes(commands), second, -np.inf)])
    ahead = changed_at[np.searchsorted(second, ends)] >= np.r_[(starts - lead_s)[1:], np.inf]
    ends = ends[~ahead & ~np.isin(ends, second)]
    at = np.searchsorted(second, ends)
    return Commands(
        np.insert(second, at, ends),
        np.insert(commands.kw, at, 0),
        np.insert(commands.absolute, at, False),
    )


def edc_commands(commands: Commands, cycle_s: int, continuous: bool) -> Commands:
    """One command per EDC cycle, counted on the clock: the last, from the cycle's first change on.

    An interpolated or pulsed (`continuous`) signal leads up to that target all along. A stepped
    one does not, so the time to respond runs from when the last was sent.
    """
    differs = changes(commands)
    if not differs.any():
        return Commands(commands.second[:0], commands.kw[:0], commands.absolute[:0])
    second, kw, absolute = (
        commands.second[differs],
        commands.kw[differs],
        commands.absolute[differs],
    )
    new_cycle = np.diff(second // cycle_s) != 0
    first, last = np.r_[True, new_cycle], np.r_[new_cycle, True]
    return Commands(second[first], kw[last], absolute[last], second[first if continuous else last])


def command_span(
    commands: Commands, minutes: Ints, change_min: Ints | int, baseline_kw: Floats, sign: int
) -> Span:
    """The commands involved in each minute: all in force from `change_min` before it to its end.

    Before the first command it is 0. `sign` is 1 where more power is up (a generator) and -1
    where less is (demand); with the baseline it turns an absolute command into a response.
    """
    second = np.r_[-np.inf, commands.second]
    known = second if commands.known is None else np.r_[-np.inf, commands.known]
    absolute = np.r_[False, commands.absolute]
    kw = np.r_[0.0, commands.kw] * np.where(absolute, sign, 1)
    first = np.searchsorted(known, (minutes - change_min) * 60.0, side="right") - 1
    last = np.searchsorted(second, (minutes + 1) * 60.0) - 1
    bounds = np.column_stack([first, last + 1]).ravel()
    offset = sign * baseline_kw

    def extreme(pick: np.ufunc, neutral: float) -> Floats:
        def among(chosen: Flags) -> Floats:
            return pick.reduceat(np.r_[np.where(chosen, kw, neutral), neutral], bounds)[::2]

        relative = among(~absolute)
        return pick(relative, among(absolute) - offset) if absolute.any() else relative

    now, now_absolute = kw[last], absolute[last]
    return Span(
        np.where(now_absolute, now - offset, now),
        extreme(np.minimum, np.inf),
        extreme(np.maximum, -np.inf),
        np.r_[True, (now[1:] != now[:-1]) | (now_absolute[1:] != now_absolute[:-1])],
        now_absolute,
    )


def without_governor(output_kw: Floats, changed: Flags, half_window_min: int) -> Floats:
    """Output with the governor-free (GF) response averaged out, as in OCCTO's July 2020 paper.

    Minute t becomes the mean over [t - half window, t + half window), cut to the stretch in
    which the command has not `changed`. A missing minute stays missing and is in no mean.
    """
    stretch = np.cumsum(changed)
    present = ~np.isnan(output_kw)
    values = np.where(present, output_kw, 0)
    total, count = values.copy(), present.astype(np.float64)
    for step in range(1, half_window_min + 1):
        same = stretch[step:] == stretch[:-step]
        total[step:] += values[:-step] * same
        count[step:] += present[:-step] & same
        if step < half_window_min:
            total[:-step] += values[step:] * same
            count[:-step] += present[step:] & same
    return np.where(present, total / np.maximum(count, 1), np.nan)


def held_over_gaps(values: Floats) -> Floats:
    """`values` with each NaN replaced by the nearest known one; 0 if none is known."""
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return np.zeros(len(values))
    halfway = (known[1:] + known[:-1]) / 2
    return values[known[np.searchsorted(halfway, np.arange(len(values)))]]


def band(span: Span, awarded_kw: Floats, share: float) -> tuple[Floats, Floats]:
    """The permitted range (許容範囲): the commands involved, widened by a share of the award."""
    return span.lowest - share * awarded_kw, span.highest + share * awarded_kw


def in_band(response_kw: Floats, low_kw: Floats, high_kw: Floats) -> Flags:
    """Bounds are included. A missing point is outside."""
    return at_least(response_kw, low_kw) & at_least(high_kw, response_kw)


def slot_mean(minutes: Floats) -> Floats:
    """Each slot's mean over the minutes it has; NaN if it has none."""
    count = by_slot(~np.isnan(minutes)).sum(axis=1)
    return np.nansum(by_slot(minutes), axis=1) / np.where(count, count, np.nan)


def slot_band(low_kw: Floats, high_kw: Floats) -> tuple[Floats, Floats]:
    """三次②'s range for a slot's mean: it spans every command involved during the slot."""
    return np.fmin.reduce(by_slot(low_kw), axis=1), np.fmax.reduce(by_slot(high_kw), axis=1)
