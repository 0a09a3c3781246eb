"""Rows as labelled, by an interval's start or end and at any step, turned into rows by start."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, limits
from deltakw.feeds.model import Feed
from deltakw.feeds.series import DAY, HOUR, MINUTE, SLOT, Series
from deltakw.feeds.source import HOURLY, LINE, Source
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

LENGTH = "_length"
"""The length of a row's interval, where the file gives it. The label is then the start."""
SHIFT = "_shift"
"""What turns a label into Japan time."""
AT_24 = "_at_24"
"""Whether a label was written as 24:00."""

_PER_SLOT = re.compile(
    r"(?<![時\d:])(?<!時 )30 ?(分|-?min)|per[ _]?slot|/ ?(slot|コマ)|half[ -]?hour", re.IGNORECASE
)
_PER_HOUR = re.compile(r"hourly|per hour|(1時間|60分)(値|ごと|毎)|毎時", re.IGNORECASE)


@dataclass(frozen=True)
class Intervals:
    """What a file says of its labels, and the means to settle what it does not say."""

    source: Source
    feed: Feed
    edge: str | None
    """`start` or `end`, if the file says which its labels are."""
    energies: Sequence[str]
    """The columns given as energy, which have been read as if over 30 minutes."""
    wording: str
    """The titles and the values' headers, which may give the step."""
    numbered: bool
    """Whether the labels are slots' numbers (コマ)."""

    def by_start(self, tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
        if self.feed.axis == "timestamp":
            yield from self._samples(tables)
        elif self.feed.axis == "slot_start" or (self.feed.axis and self.edge != "start"):
            yield from self._periods(tables)
        else:
            yield from map(self._finished, tables)

    def _finished(self, table: pa.Table) -> pa.Table:
        if SHIFT in table.column_names:
            table = self._labelled(table, pc.add(table[self.feed.axis], table[SHIFT]))
        return table.drop_columns([n for n in (LENGTH, SHIFT, AT_24) if n in table.column_names])

    def _labelled(self, table: pa.Table, labels: pa.Array) -> pa.Table:
        return _with(table, str(self.feed.axis), labels)

    def _samples(self, tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
        """Samples stand at their labels, unless the file says that these are ends."""
        step, first, last = None, np.inf, -np.inf
        of_means = "command" not in self.feed.name
        for table in tables:
            if len(table) > table["timestamp"].null_count and LENGTH not in table.column_names:
                if self.edge == "end" and of_means:
                    step = step or self._step(table)
                    earlier = pc.subtract(table["timestamp"], pa.scalar(step, cells.SPAN))
                    table = self._labelled(table, earlier)
                elif self.edge is None and of_means:
                    edges = pc.min_max(table["timestamp"])
                    first, last = min(first, edges["min"].value), max(last, edges["max"].value)
            yield self._finished(table)
        if first < last and first % DAY in (MINUTE, 5 * MINUTE) and not last % DAY:
            self.source.note(Message("label-to-24"))

    def _step(self, table: pa.Table) -> int:
        ticks = cells.whole(table["timestamp"]).drop_null().view(pa.int64()).to_numpy()
        gaps = np.diff(np.unique((ticks + 500_000) // 10**6))
        if not len(gaps):
            raise RefusedFile(self.source.name, Message("label-lone-end"))
        seconds = int(np.bincount(np.minimum(gaps, 86_400)).argmax())
        self.source.note(Message("label-sample-ends", seconds=seconds))
        return seconds * 10**6

    def _periods(self, tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
        """Only all the labels together show what they are, so the rows are held to the end."""
        held, count = [], 0
        for table in filter(len, tables):
            held.append(table)
            count += len(table)
            if count > limits.SURVEYED_ROWS:
                break
        if not held:
            return
        whole = pa.concat_tables(held, promote_options="permissive")
        if whole[self.feed.axis].null_count:  # refused further on, with its line
            yield from map(self._finished, held)
            return
        settled = self._settled(whole)
        if settled is whole:
            yield from map(self._finished, chain(held, tables))
        elif count <= limits.SURVEYED_ROWS:
            yield self._finished(settled)
        else:
            cause = Message("label-many-rows", limit=limits.SURVEYED_ROWS)
            raise RefusedFile(self.source.name, cause)

    def _settled(self, table: pa.Table) -> pa.Table:
        """The rows by the starts of their slots; the table itself if they already are."""
        labels = _ticks(table, str(self.feed.axis))
        names = [table[k] for k in self.feed.key if k != self.feed.axis and k in table.schema.names]
        stated = _ticks(table, LENGTH, -1)
        is_open = stated < 0
        if not is_open.any():
            if self.numbered:
                self._check_not_hours(table, labels)
            return self._in_slots(table, stated)
        if self.edge == "start" and is_open.all() and not self.energies and (labels % HOUR).any():
            return table
        series, wrapped = Series(names, labels), np.zeros(len(table), bool)
        if self.edge != "start" and (wrapped := series.wrapped()).any():
            series = Series(names, labels + wrapped * DAY)
        if "minutes" in table.column_names:
            steps = _ticks(table, "minutes") * MINUTE
        else:
            steps = self._steps(table, series)
        ends = is_open & self._ends(table, series, steps, wrapped)
        if ends.any():
            self.source.note(Message("label-ends"))
            starts = np.where(ends, series.labels - steps, labels)
            table = self._labelled(table, pa.array(starts, cells.TIME))
        hourly = is_open & (steps == HOUR) & (self.feed.axis == "slot_start")
        if hourly.any() and not self.energies and not ends.any():
            self.source.note(Message("label-on-the-hour"))
            return table.append_column(HOURLY, pa.array(hourly))
        return self._in_slots(table, np.where(is_open, steps, stated))

    def _check_not_hours(self, table: pa.Table, labels: np.ndarray) -> None:
        """Refuse days numbered 1 to 24 only: as slots, each would be squeezed into its morning."""
        if np.array_equal(np.unique(labels % DAY), np.arange(24) * SLOT) and (
            np.ptp(labels) > DAY or _PER_HOUR.search(self.wording)
        ):
            raise RefusedFile(self.source.name, Message("label-24-slots"), _line(table, 0))

    def _ends(
        self, table: pa.Table, series: Series, steps: np.ndarray, wrapped: np.ndarray
    ) -> np.ndarray:
        """The rows labelled by their end: their series runs to 24:00, and not from 0:00."""
        if self.edge:
            return np.full(len(table), self.edge == "end")
        shift = _ticks(table, SHIFT)

        def at_midnight(ticks: np.ndarray) -> np.ndarray:
            return (ticks % DAY == 0) | ((ticks + shift) % DAY == 0)

        opens, closes = at_midnight(series.first), at_midnight(series.last)
        late = at_midnight(series.first - steps)
        written_24 = series.any(table[AT_24].to_numpy() | wrapped)
        ends = ~opens & ((late & closes) | (written_24 & (series.count > 2)))
        if (opens & closes & (series.first < series.last)).any():
            ends[:] = False  # both midnights are given, and some series merely lack the first
        elif ends.any() and not opens.any():
            ends[:] = True
        doubtful = written_24 | ((late | closes) & (series.count > 2))
        if doubtful.any() and not ends.any() and not opens.any():
            self.source.note(Message("label-may-be-ends"))
        return ends

    def _steps(self, table: pa.Table, series: Series) -> np.ndarray:
        """Each row's length: an hour where its series is hourly, and otherwise a slot."""
        steps = np.full(len(table), SLOT)
        on_the_hour = series.labels % HOUR == 0
        if not (on_the_hour.any() or self.energies) or (
            self.energies and _PER_SLOT.search(self.wording)
        ):
            return steps
        alone = bool(on_the_hour.all())
        whole_hours = ~series.any(~on_the_hour)
        at_half_past = ~series.any(on_the_hour)
        if whole_hours.any() or (self.energies and at_half_past.any()):
            usual, times = series.usual_gap()
            hourly = whole_hours & (usual == HOUR) & (times >= (2 if alone else 5))
            if alone and (_PER_HOUR.search(self.wording) or (hourly.any() and usual.max() == HOUR)):
                hourly[:] = True
            steps[hourly] = HOUR
            doubtful = whole_hours & ~hourly & (times >= 2) & (usual > HOUR)
            doubtful &= (usual < DAY) | ~series.any(series.labels % DAY != 0)
            doubtful |= at_half_past & (usual == HOUR) & (times >= 5)
            if self.energies and doubtful.any():
                row = int(doubtful.argmax())
                cause = Message("label-far-apart", hours=usual[row] / HOUR)
                raise RefusedFile(self.source.name, cause, _line(table, row))
            if self.energies and alone and (~hourly & (usual == HOUR)).any():
                self.source.note(Message("label-two-rows"))
        for name in self.energies:
            self._hourly_days(table, name, series, steps)
        return steps

    def _hourly_days(self, table: pa.Table, name: str, series: Series, steps: np.ndarray) -> None:
        """Whole days without a half hour among other days: gaps, if their energy is like theirs."""
        values = table[name].to_numpy()
        given = ~np.isnan(values) & (steps == SLOT)
        sparse = series.hourly_days(given) & given
        if not sparse.any():
            return
        others = given & ~sparse
        with np.errstate(all="ignore"):
            sizes = np.abs(values)
            ratio = series.mean(sizes, sparse) / series.mean(sizes, others)
        if (doubled := sparse & ~(ratio <= 1.5)).any():
            line = _line(table, int(doubled.argmax()))
            raise RefusedFile(self.source.name, Message("label-hourly-day"), line, name)
        note = Message("label-gaps", column=name, line=_line(table, int(sparse.argmax())))
        self.source.note(note)

    def _in_slots(self, table: pa.Table, lengths: np.ndarray) -> pa.Table:
        """A row for each slot that a row covers: power repeats, and energy is shared out."""
        if self.feed.axis != "slot_start" or (lengths == SLOT).all():
            return table
        counts, rest = np.divmod(lengths, SLOT)
        if (wrong := (rest != 0) | (counts < 1) | (lengths > DAY)).any():
            row = int(wrong.argmax())
            cause = Message("label-not-slots", minutes=lengths[row] / MINUTE)
            raise RefusedFile(self.source.name, cause, _line(table, row))
        for name in self.energies:
            values = cells.whole(table[name])
            kept = pc.is_in(values, pa.array(cells.SENTINELS))
            table = _with(table, name, pc.if_else(kept, values, pc.divide(values, counts)))
        return spread(self.source, table, counts)


def spread(source: Source, table: pa.Table, counts: np.ndarray) -> pa.Table:
    """Each row repeated in so many slots, and marked as `HOURLY` if in several."""
    source.note(Message("label-spread", hours=counts.max() / 2))
    rows = np.repeat(np.arange(len(table)), counts)
    within = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    starts = _ticks(table, "slot_start")[rows] + within * SLOT
    marked = table.append_column(HOURLY, pa.array(counts > 1)).take(rows)
    return _with(marked, "slot_start", pa.array(starts, cells.TIME))


def _ticks(table: pa.Table, name: str, absent: int = 0) -> np.ndarray:
    if name not in table.column_names:
        return np.full(len(table), absent)
    return table[name].cast(pa.int64()).fill_null(absent).to_numpy()


def _with(table: pa.Table, name: str, values: pa.Array) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, values)


def _line(table: pa.Table, row: int) -> int:
    return int(table[LINE][row].as_py())
