"""Time series as plain arrays: times in microseconds since 1970 (Japan time), values in MW."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

SECOND = 1_000_000
MINUTE = 60 * SECOND
SLOT = 30 * MINUTE
HOUR = 60 * MINUTE
DAY = 24 * HOUR
_EPOCH = datetime(1970, 1, 1)


def to_micros(moment: date) -> int:
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return (moment - _EPOCH) // timedelta(microseconds=1)


def to_datetime(micros: int | np.integer) -> datetime:
    return _EPOCH + timedelta(microseconds=int(micros))


class Series(NamedTuple):
    """Values with their times, in order of time."""

    times: Ints
    values: Floats

    @staticmethod
    def join(pieces: Sequence["Series"]) -> "Series":
        if len(pieces) == 1:
            return pieces[0]
        if not pieces:
            return Series(np.empty(0, np.int64), np.empty(0))
        times, values = zip(*pieces, strict=True)
        return Series(np.concatenate(times), np.concatenate(values))

    def between(self, start: int, end: int) -> "Series":
        first, last = self.times.searchsorted((start, end))
        return Series(self.times[first:last], self.values[first:last])

    def where(self, keep: Mask) -> "Series":
        return self if keep.all() else Series(self.times[keep], self.values[keep])


class Spans:
    """Half-open stretches of time, merged where they touch."""

    def __init__(self, spans: Iterable[tuple[int, int]] = ()) -> None:
        merged: list[tuple[int, int]] = []
        for start, end in sorted(span for span in spans if span[0] < span[1]):
            if merged and start <= merged[-1][1]:
                merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
            else:
                merged.append((start, end))
        self.spans = tuple(merged)

    def within(self, start: int, end: int) -> "Spans":
        return Spans((max(a, start), min(b, end)) for a, b in self.spans)

    def widened_to(self, grid: int) -> "Spans":
        """The spans grown outwards to whole multiples of `grid`."""
        return Spans((a // grid * grid, -(-b // grid) * grid) for a, b in self.spans)

    def overlap(self, starts: Ints, length: int) -> Ints:
        """How much of each interval [start, start + length) the spans cover."""
        covered = np.zeros(starts.shape, np.int64)
        for a, b in self.spans:
            covered += np.maximum(np.minimum(starts + length, b) - np.maximum(starts, a), 0)
        return covered

    def contain(self, times: Ints) -> Mask:
        edges = np.array(self.spans, np.int64).reshape(-1)
        return edges.searchsorted(times, side="right") % 2 == 1

    def removed_from(self, series: Series) -> Series:
        if not len(series.times) or not self.within(series.times[0], series.times[-1] + 1).spans:
            return series
        return series.where(~self.contain(series.times))
