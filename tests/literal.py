"""The formulas written the slow, obvious way, sharing no code with the product."""

from bisect import bisect_left
from collections import defaultdict
from datetime import timedelta
from fractions import Fraction
from math import ceil, fsum


def percentile(values, level="0.9987"):
    return sorted(values)[ceil(Fraction(str(level)) * len(values)) - 1]


def moving_mean(times, values, at, width_s, step_s):
    half = timedelta(seconds=width_s / 2)
    inside = values[bisect_left(times, at - half) : bisect_left(times, at + half)]
    return fsum(inside) / len(inside) if 100 * len(inside) * step_s >= 95 * width_s else None


def fast_samples(readings, step_s):
    """{time: sample} for 一次 and for 二次①, from {time: residual demand}."""
    times = sorted(readings)
    values = [readings[time] for time in times]
    primary, secondary1 = {}, {}
    for time in times:
        short = moving_mean(times, values, time, 600, step_s)
        long = moving_mean(times, values, time, 1800, step_s)
        if short is not None:
            primary[time] = readings[time] - short
            if long is not None:
                secondary1[time] = short - long
    return primary, secondary1


def slot_of(time):
    return time.replace(minute=time.minute // 30 * 30, second=0, microsecond=0)


def composite_samples(readings, errors, step_s):
    slots, minutes = defaultdict(list), defaultdict(list)
    for time, value in readings.items():
        slots[slot_of(time)].append(value)
        minutes[time.replace(second=0, microsecond=0)].append(value)
    return {
        minute: errors[slot] + fsum(values) / len(values) - fsum(slots[slot]) / len(slots[slot])
        for minute, values in minutes.items()
        for slot in [slot_of(minute)]
        if slot in errors and 100 * len(slots[slot]) * step_s >= 95 * 1800
    }


def by_block(samples, first, until):
    blocks = defaultdict(list)
    for time, value in samples.items():
        if first <= time.date() < until:
            blocks[time.hour // 3 + 1].append(value)
    return blocks
