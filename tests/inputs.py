"""Sizing inputs made in memory."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from deltakw.grid.series import DAY, SLOT, Series, Spans, to_micros
from deltakw.rules import load_rules
from deltakw.sizing.inputs import AreaInputs, DayStep, RenewableSlots

ORIGINAL = load_rules("original").at(date(2024, 5, 1), "tokyo")
NOTHING = Series.join([])


def parameters(**changes):
    return replace(ORIGINAL, **changes)


def series(readings):
    times = sorted(readings)
    micros = np.array([to_micros(time) for time in times], np.int64)
    return Series(micros, np.array([readings[time] for time in times], float))


@dataclass
class MemoryTelemetry:
    series: Series
    days: dict

    def read(self, start, end):
        return self.series.between(start, end)

    def fingerprint(self, start, end):
        return str(self.read(start, end).values.sum())


def telemetry(*stretches):
    """From pairs of a Series and its step, in order of time."""
    days = {
        int(day) * DAY: DayStep(step)
        for own, step in stretches
        for day in np.unique(own.times // DAY)
    }
    return MemoryTelemetry(Series.join([own for own, _ in stretches]), days)


def grid(first, until, step):
    return np.arange(to_micros(first), to_micros(until), step)


def renewables(times=NOTHING.times, **columns):
    names = ("actual", "gate_closure", "ahead", "capacity", "curtailed")
    numbers = [
        np.broadcast_to(columns.get(name, np.nan), len(times)).astype(float) for name in names
    ]
    flags = [
        np.broadcast_to(columns.get(n, False), len(times))
        for n in ("ahead_is_plan", "excluded", "ahead_is_hourly")
    ]
    return RenewableSlots(times, *numbers, *flags)


def area_inputs(fast=None, errors=NOTHING, slots=None, exclusions=(), **more):
    follows = np.diff(errors.times) == SLOT
    later, earlier = errors.values[1:], errors.values[:-1]
    samples = {
        "secondary2": Series(errors.times[1:], later - earlier).where(follows),
        "tertiary1": Series(errors.times[1:], np.minimum(later, earlier)).where(follows),
    }
    spans = Spans((to_micros(start), to_micros(end)) for start, end in exclusions)
    return AreaInputs(
        "tokyo", fast or telemetry(), errors, samples, slots or renewables(), spans, **more
    )
