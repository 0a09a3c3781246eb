"""Meters, frequency and LFC commands on disk: Parquet parts that never change, and their index.

The index has a row for each file, subject and day, with a digest of its values. Digests add up,
so staleness reads no part unless two files cover the same time.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from deltakw.feeds.model import Feed
from deltakw.grid.series import DAY, MINUTE, Series, to_micros
from deltakw.store.database import Connection
from deltakw.support.errors import DeltakwError
from deltakw.support.files import replacing
from deltakw.support.messages import Message

_ROW_GROUP = 1 << 16
_GROUPS_HELD = 64


class Piece(NamedTuple):
    """Where one file's readings of a subject and day are. Times are microseconds."""

    first: int
    last: int
    path: str
    first_row: int
    readings: int
    digest: int


def write_part(home: Path, name: str, feed: Feed, chunk: pa.Table) -> pa.Table:
    """Store a chunk that is sorted by subject and time. Returns its rows of the index."""
    subject, time, value = feed.schema.names
    times, values = chunk[time].to_numpy().view(np.int64), chunk[value].to_numpy()
    coded = chunk[subject].dictionary_encode().combine_chunks()
    codes, subjects = coded.indices.to_numpy(), coded.dictionary.to_pylist()
    days = times // DAY
    edges = np.flatnonzero((codes[1:] != codes[:-1]) | (days[1:] != days[:-1])) + 1
    path = f"readings/{feed.name}/{name}.parquet"
    with replacing(home / path) as temporary:
        pq.write_table(
            pa.table({subject: coded, time: chunk[time], value: values}),
            temporary,
            _ROW_GROUP,
            compression="lz4",
            use_dictionary=[subject],
            column_encoding={time: "DELTA_BINARY_PACKED"},
            write_statistics=False,
        )
    starts, ends = np.r_[0, edges], np.r_[edges, len(times)]
    index = {
        "subject": pc.take(pa.array(subjects), codes[starts]),
        "first_time": times[starts].view("datetime64[us]"),
        "last_time": times[ends - 1].view("datetime64[us]"),
        "first_row": starts,
        "readings": ends - starts,
        "digest": np.add.reduceat(_hashes(Series(times, values)), starts),
    }
    constants = {"feed": feed.name, "path": path}
    return pa.table(index | {n: pa.repeat(each, len(starts)) for n, each in constants.items()})


def _hashes(series: Series) -> np.ndarray:
    """64 well-mixed bits of each time and value. It must outlast the libraries' versions."""
    with np.errstate(over="ignore", invalid="ignore"):
        bits = np.nan_to_num(np.rint(series.values * 1e6) + 0.0, copy=False, nan=np.inf)
    mixed = series.times.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + bits.view(np.uint64)
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        mixed ^= mixed >> np.uint64(31)
        mixed *= np.uint64(multiplier)
    return mixed ^ (mixed >> np.uint64(31))


def _apart(pieces: Sequence[Piece]) -> bool:
    return all(one.last < other.first for one, other in pairwise(sorted(pieces)))


def _by_day(pieces: Sequence[Piece]) -> Iterable[list[Piece]]:
    days = defaultdict(list)
    for piece in pieces:
        days[piece.first // DAY].append(piece)
    return days.values()


class Readings:
    """The readings that stand: for one subject and time, the later file's."""

    def __init__(self, db: Connection, home: Path) -> None:
        self._db, self._home = db, home
        # Neighbouring subjects of a small file share a row group.
        self._group: Callable[[str, int], Series] = lru_cache(_GROUPS_HELD)(self._read_group)
        self._metadata: Callable[[Path], Any] = lru_cache(_GROUPS_HELD)(pq.read_metadata)

    def pieces(
        self, feed: str, subjects: Sequence[str], start: datetime, end: datetime
    ) -> dict[str, list[Piece]]:
        """Each subject's pieces, earlier files first. A command holds, so it has its last too."""
        since = "$start"
        if feed == "lfc_commands":
            latest = "max(first_time) filter (first_time < $start) over (partition by subject)"
            since = f"coalesce({latest}, $start)"
        found = defaultdict(list)
        for subject, *piece in self._db.execute(
            f"""select subject, epoch_us(first_time), epoch_us(last_time), path, first_row,
                readings, digest
            from (select *, {since} as since from raw.{feed} where subject in $subjects)
            where last_time >= since and first_time < $end order by precedence, first_time""",
            {"subjects": list(subjects), "start": start, "end": end},
        ).fetchall():
            found[subject].append(Piece(*piece))
        return found

    def series(self, pieces: Sequence[Piece]) -> Series:
        apart = _apart(pieces)
        ordered = sorted(pieces) if apart else pieces
        series = Series.join([each for piece in ordered for each in self._slices(piece)])
        if apart:
            return series
        order = np.argsort(series.times, kind="stable")
        times = series.times[order]
        latest = np.r_[times[1:] != times[:-1], True]
        return Series(times[latest], series.values[order[latest]])

    def mixed(self, pieces: Sequence[Piece]) -> Iterator[tuple[int, int]]:
        """Where a later file changes the readings, at a step too coarse to replace them all."""
        for own in _by_day(pieces):
            for later in range(0 if _apart(own) else len(own) - 1, 0, -1):
                new = self.series(own[later : later + 1])
                old = self.series(own[:later]).between(own[later].first, own[later].last + 1)
                _, here, there = np.intersect1d(new.times, old.times, True, return_indices=True)
                changed = new.times[here][new.values[here] != old.values[there]]
                steady = len(changed) >= 10 and np.median(np.diff(new.times)) <= MINUTE
                if steady and np.median(np.diff(old.times)) < np.median(np.diff(new.times)):
                    yield int(changed[0]), int(changed[-1]) + 1

    def between(self, feed: str, subject: str, start: datetime, end: datetime) -> Series:
        pieces = self.pieces(feed, [subject], start, end)[subject]
        return self.series(pieces).between(to_micros(start), to_micros(end))

    def digest(self, pieces: Sequence[Piece]) -> str:
        """Of the values that stand, however they were cut into files."""
        total = sum(
            sum(each.digest for each in own)
            if _apart(own)
            else int(_hashes(self.series(own)).sum())
            for own in _by_day(pieces)
        )
        return f"{total % 2**64:016x}" if pieces else ""

    def _slices(self, piece: Piece) -> list[Series]:
        start, end = piece.first_row, piece.first_row + piece.readings
        return [
            Series(times[max(start - top, 0) : end - top], values[max(start - top, 0) : end - top])
            for top in range(start - start % _ROW_GROUP, end, _ROW_GROUP)
            for times, values in [self._group(piece.path, top // _ROW_GROUP)]
        ]

    def _read_group(self, name: str, number: int) -> Series:
        path = self._home / name
        try:
            with pq.ParquetFile(path, metadata=self._metadata(path)) as file:
                group = file.read_row_group(number, file.schema.names[1:], use_threads=False)
        except (OSError, pa.ArrowInvalid) as error:
            raise DeltakwError(Message("assess-part-damaged", path=path, error=error)) from None
        return Series(group[0].to_numpy().view(np.int64), group[1].to_numpy())
