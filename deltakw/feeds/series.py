"""Facts about the time labels of each area's or resource's rows, given back for every row."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from deltakw.grid.periods import SLOT_MINUTES

MINUTE = 60 * 10**6
SLOT, HOUR, DAY = SLOT_MINUTES * MINUTE, 60 * MINUTE, 1440 * MINUTE
_HOURS_OF_A_DAY = 12
"""So many values on the hour, and none between, do not look like chance gaps."""


class Series:
    """Labels in microseconds, in the file's order, told apart by the columns of names."""

    def __init__(self, names: Sequence[pa.ChunkedArray], labels: np.ndarray) -> None:
        self.labels = labels
        ids = np.zeros(len(labels), np.int64)
        for column in names:
            coded = column.cast(pa.string()).combine_chunks().dictionary_encode("encode")
            ids = _codes(ids * len(coded.dictionary) + coded.indices.to_numpy())
        self._ids, self._size = ids, int(ids.max()) + 1
        self.count = np.bincount(ids)[ids]
        first, last = np.full(self._size, labels.max()), np.full(self._size, labels.min())
        np.minimum.at(first, ids, labels)
        np.maximum.at(last, ids, labels)
        self.first, self.last = first[ids], last[ids]

    def any(self, rows: np.ndarray) -> np.ndarray:
        """Whether any of the series' rows is among `rows`."""
        return (np.bincount(self._ids[rows], minlength=self._size) > 0)[self._ids]

    def mean(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        sums = np.bincount(self._ids[rows], values[rows], self._size)
        return (sums / np.bincount(self._ids[rows], minlength=self._size))[self._ids]

    def usual_gap(self) -> tuple[np.ndarray, np.ndarray]:
        """The least gap between the series' labels, and how often it occurs; 0 if there is none."""
        order = np.lexsort((self.labels, self._ids))
        ids, gaps = self._ids[order], np.diff(self.labels[order])
        within = (ids[1:] == ids[:-1]) & (gaps > 0)
        ids, gaps = ids[1:][within], gaps[within]
        least = np.full(self._size, np.iinfo(np.int64).max)
        np.minimum.at(least, ids, gaps)
        times = np.bincount(ids[gaps == least[ids]], minlength=self._size)
        return np.where(times > 0, least, 0)[self._ids], times[self._ids]

    def hourly_days(self, rows: np.ndarray) -> np.ndarray:
        """Whether, on the row's day, the series' `rows` are many and all on the hour."""
        day = self.labels // DAY
        days = _codes(self._ids * (np.ptp(day) + 1) + day - day.min())
        between = np.bincount(days, rows & (self.labels % HOUR != 0))
        return ((np.bincount(days, rows) >= _HOURS_OF_A_DAY) & (between == 0))[days]

    def wrapped(self) -> np.ndarray:
        """The labels of 0:00 that stand for 24:00, as a spreadsheet shows it.

        They follow their own date's last label: the rows are in order only if they are a day later.
        """
        midnight = self.labels % DAY == 0
        order = np.argsort(self._ids, kind="stable")
        same = np.diff(self._ids[order]) == 0

        def has(steps: np.ndarray) -> np.ndarray:
            rows = np.zeros(len(order), bool)
            rows[order[1:]] = steps & same
            return self.any(rows)

        given, moved = (np.diff(t[order]) for t in (self.labels, self.labels + midnight * DAY))
        in_order = ~(has(moved > 0) & has(moved < 0))
        closes_a_day = has((np.abs(moved) <= HOUR) & (moved != given))
        return midnight & has(given > 0) & has(given < 0) & in_order & closes_a_day


def _codes(values: np.ndarray) -> np.ndarray:
    """Each value's number among the different ones."""
    return pa.array(values).dictionary_encode().indices.to_numpy().astype(np.int64)
