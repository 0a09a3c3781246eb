"""Samples of which only the highest are held, since a percentile reads no others.

Where to cut is a guess. Each answer checks that nothing below the cut could have changed it, and
otherwise has the samples worked out again and cut lower, so the guess never shows in a result.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from deltakw.grid.periods import SLOTS_PER_DAY
from deltakw.grid.series import DAY, SLOT, Ints, Series
from deltakw.sizing.percentile import OrderStatistic, order_statistic, samples_read

HELD_WHOLE = 100_000
"""So few samples are not worth cutting."""
_PROBED = 15_000
_SPARE_SHARE = 0.03
_SLOT_EDGES = np.arange(SLOTS_PER_DAY + 1) * SLOT


class Tail:
    """Some days' samples: how many there are in each slot of the day, and all from `floor` up.

    `level` is the lowest that is likely to be asked for. `again` gives the samples between two
    midnights once more, a Series per day; without it all are held.
    """

    def __init__(
        self,
        days: Sequence[Series],
        level: float = 0.0,
        again: Callable[[int, int], list[Series]] | None = None,
    ) -> None:
        days = [day for day in days if len(day.times)]
        self._midnights = [int(day.times[0]) // DAY * DAY for day in days]
        self._again = again
        self._share = 2 * (1 - level) + _SPARE_SHARE if again else 1.0
        self.counts: Ints = np.diff(self._slot_edges(days)).sum(axis=0)
        self._hold(days)

    @staticmethod
    def whole(series: Series) -> "Tail":
        midnights = np.unique(series.times // DAY) * DAY
        return Tail([series.between(start, start + DAY) for start in midnights])

    def _slot_edges(self, days: Sequence[Series]) -> Ints:
        pairs = zip(days, self._midnights, strict=True)
        edges = [day.times.searchsorted(midnight + _SLOT_EDGES) for day, midnight in pairs]
        return np.array(edges, np.int64).reshape(-1, len(_SLOT_EDGES))

    def _hold(self, days: Sequence[Series]) -> None:
        self.floor, count = -np.inf, int(self.counts.sum())
        if self._share < 1 and count > HELD_WHOLE:
            self.floor = _floor(days, self._share, count // _PROBED | 1)
            kept = (np.flatnonzero(day.values >= self.floor) for day in days)
            days = [Series(d.times[k], d.values[k]) for d, k in zip(days, kept, strict=True)]
        self._days, self._edges = days, self._slot_edges(days).tolist()

    def _all(self, start: int, end: int) -> list[Series]:
        """Every sample of the days that lie between the two times, in whole or part."""
        own = [n for n, midnight in enumerate(self._midnights) if start - DAY < midnight < end]
        if self.floor == -np.inf or not self._again or not own:
            return [self._days[n] for n in own]
        days = self._again(self._midnights[own[0]], self._midnights[own[-1]] + DAY)
        return [day for day in days if len(day.times)]

    def cut_lower(self) -> None:
        self._share *= 4
        self._hold(self._all(self._midnights[0], self._midnights[-1] + DAY))

    def held(self, runs: Sequence[tuple[int, int]]) -> list[Series]:
        """What is held of these runs of slots, each given by its first and last."""
        return [
            Series(day.times[cut], day.values[cut])
            for day, edges in zip(self._days, self._edges, strict=True)
            for cut in (slice(edges[first], edges[last + 1]) for first, last in runs)
        ]

    def count_between(self, start: int, end: int, slots: Sequence[int]) -> int:
        times = (day.between(start, end).times for day in self._all(start, end))
        return sum(int(np.isin(own % DAY // SLOT, slots).sum()) for own in times)


def _floor(days: Sequence[Series], share: float, stride: int) -> float:
    """A value that about `share` of the samples reach even in the calmest slot of the day."""
    times, values = Series.join([Series(d.times[::stride], d.values[::stride]) for d in days])
    slots = (times % DAY // SLOT).astype(np.int8)
    in_slots = np.split(values[slots.argsort(kind="stable")], np.bincount(slots).cumsum()[:-1])
    return float(min(np.sort(own)[int((1 - share) * len(own))] for own in in_slots if len(own)))


class Ranked(NamedTuple):
    """An order statistic, and the samples that its positions index."""

    statistic: OrderStatistic
    samples: Series


class Cell:
    """The samples in some slots of the day (ascending), less any in the span `left_out`."""

    def __init__(
        self, tails: Sequence[Tail], slots: Sequence[int], left_out: tuple[int, int] | None = None
    ) -> None:
        self._tails = [tail for tail in tails if tail.counts[slots].any()]
        self._slots, self._left_out = slots, left_out
        self._held = self._drawn()

    def without(self, start: int, end: int) -> "Cell":
        return Cell(self._tails, self._slots, (start, end))

    @cached_property
    def count(self) -> int:
        count = sum(int(tail.counts[self._slots].sum()) for tail in self._tails)
        if span := self._left_out:
            count -= sum(tail.count_between(*span, self._slots) for tail in self._tails)
        return count

    def ranked(self, level: float) -> Ranked:
        """There must be a sample."""
        size = samples_read(self.count, level)
        while self._held_from(self._floor) < size:
            self._cut_lower()
        return Ranked(order_statistic(self._held.values, level, self.count), self._held)

    def has(self, count: int, at_least: float, outside: tuple[int, int]) -> bool:
        """Whether so many samples outside the span reach the value."""
        while self._held_from(at_least, outside) < count:
            if at_least >= self._floor:
                return False
            self._cut_lower()
        return True

    def _held_from(self, value: float, outside: tuple[int, int] = (0, 0)) -> int:
        reach = self._held.values >= value
        reach[slice(*self._held.times.searchsorted(outside))] = False
        return int(np.count_nonzero(reach))

    def _cut_lower(self) -> None:
        highest = max(self._tails, key=lambda tail: tail.floor)
        if highest.floor == self._floor:  # else another cell has had it cut lower meanwhile
            highest.cut_lower()
        self._held = self._drawn()

    def _drawn(self) -> Series:
        self._floor = max((tail.floor for tail in self._tails), default=-np.inf)
        runs = [list(run) for _, run in groupby(enumerate(self._slots), lambda n: n[1] - n[0])]
        ends = [(run[0][1], run[-1][1]) for run in runs]
        held = Series.join([piece for tail in self._tails for piece in tail.held(ends)])
        if not self._left_out:
            return held
        inside = slice(*held.times.searchsorted(self._left_out))
        return Series(np.delete(held.times, inside), np.delete(held.values, inside))
