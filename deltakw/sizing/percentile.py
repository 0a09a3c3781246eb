"""The σ-equivalent value (3σ相当値): an exact order statistic, never interpolated."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from deltakw.grid.series import Floats, Ints, to_datetime

NEIGHBOURS = 3
_PROBE_STRIDE = 61


@cache
def _exact(level: float) -> Fraction:
    return Fraction(str(level))


def rank(count: int, level: float) -> int:
    """⌈level × count⌉, counted from the smallest sample: 9,987 of 10,000 at 0.9987."""
    return ceil(_exact(level) * count)


def sigma_equivalent(samples: ArrayLike, level: float = 0.9987) -> float:
    """The sample of rank ⌈level × n⌉. Samples keep their sign; the default level is 3σ."""
    values = np.asarray(samples, dtype=np.float64).reshape(-1)
    if not 0 < level <= 1:
        raise ValueError(f"level must be above 0 and at most 1, not {level}")
    if not values.size or not np.isfinite(values).all():
        raise ValueError("samples must be finite numbers, and at least one")
    index = rank(values.size, level) - 1
    return float(np.partition(values, index)[index])


@dataclass(frozen=True)
class OrderStatistic:
    """A σ-equivalent value with the samples around it. Positions index the values given."""

    value: float
    rank: int
    position: int
    neighbours: list[tuple[int, int]]
    """Rank and position of the nearest samples, this one among them. Ties rank by position."""
    at_or_above: Ints


def samples_read(count: int, level: float) -> int:
    """How many of the highest samples an order statistic and its neighbours depend on."""
    return count - max(rank(count, level) - NEIGHBOURS, 1) + 1


def order_statistic(values: Floats, level: float, count: int | None = None) -> OrderStatistic:
    """Of `count` samples, `values` need have only the highest `samples_read` and their equals."""
    count = count or len(values)
    wanted, size = rank(count, level), samples_read(count, level)
    first, last = count - size + 1, min(wanted + NEIGHBOURS, count)
    positions = _upper_tail(values, size)
    tail = values[positions]
    from_first = np.partition(tail, len(tail) - size)[len(tail) - size :]
    low, high = from_first[0], np.partition(from_first, last - first)[last - first]
    near = positions[(tail >= low) & (tail <= high)]
    near = near[np.argsort(values[near], kind="stable")]
    offset = count - int(np.count_nonzero(tail >= low)) + 1
    position = int(near[wanted - offset])
    return OrderStatistic(
        float(values[position]),
        wanted,
        position,
        [(each, int(near[each - offset])) for each in range(first, last + 1)],
        positions[tail >= values[position]],
    )


def _upper_tail(values: Floats, size: int) -> Ints:
    """Positions of every value above some threshold, at least `size` of them.

    A thinned probe only proposes the threshold. If it leaves too few, all values are taken,
    so the result is exact whatever the probe says.
    """
    probe = values[::_PROBE_STRIDE]
    keep = int(1.3 * size / _PROBE_STRIDE) + 30
    if keep < len(probe):
        threshold = np.partition(probe, len(probe) - keep)[len(probe) - keep]
        positions = np.flatnonzero(values >= threshold)
        if len(positions) >= size:
            return positions
    return np.arange(len(values))


def trace(
    statistic: OrderStatistic, level: float, values: Floats, time_at: Callable[[int], int]
) -> dict[str, Any]:
    """An order statistic as evidence: the sample that set it and its neighbours in rank."""
    return {
        "level": level,
        "rank": statistic.rank,
        "value_mw": round(statistic.value, 6),
        "set_at": to_datetime(time_at(statistic.position)),
        "neighbours": [
            {"rank": n, "time": to_datetime(time_at(i)), "value_mw": round(float(values[i]), 6)}
            for n, i in statistic.neighbours
        ],
    }
