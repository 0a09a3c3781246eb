"""Rows gathered by name and month in bounded memory, whatever order they come in."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import numpy as np
import pyarrow as pa

from deltakw.feeds import limits
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

HELD_BYTES = 192 * limits.MIB
_BUCKETS = 128

Group = tuple[int, int]


class Groups(ExitStack):
    """Tables split by a column of name codes and by the month of a time column.

    What does not fit in memory goes to one nameless file, which vanishes even on a kill.
    """

    def __init__(self, file: str, scratch: Path, code: str | None, time: str | None) -> None:
        super().__init__()
        self._file, self._scratch, self._code, self._time = file, scratch, code, time
        self._held: dict[Group, list[pa.Table]] = defaultdict(list)
        self._held_bytes = 0
        self._rows: dict[Group, int] = defaultdict(int)
        self._bytes: dict[Group, int] = defaultdict(int)
        self._spill: IO[bytes] | None = None
        self._spilled: dict[Group, list[tuple[int, int]]] = defaultdict(list)
        self._schema: pa.Schema = None

    def add(self, table: pa.Table) -> None:
        self._schema, size = table.schema, table.get_total_buffer_size()
        for group, part in self._split(table):
            self._held[group].append(part)
            self._rows[group] += len(part)
            self._bytes[group] += size * len(part) // len(table)
            if self._rows[group] > limits.GROUP_ROWS or self._bytes[group] > limits.GROUP_BYTES:
                cause = Message(
                    "reader-large-month",
                    rows=limits.GROUP_ROWS,
                    size=limits.in_words(limits.GROUP_BYTES),
                )
                raise RefusedFile(self._file, cause)
        self._held_bytes += size
        if self._held_bytes > HELD_BYTES:
            self._write_out()

    def tables(self) -> Iterator[pa.Table]:
        """Each group's rows in the order they were added."""
        if self._spill:
            self._write_out()
        for group in sorted(self._rows):
            yield pa.concat_tables([*self._read_back(group), *self._held.pop(group, [])])

    def _split(self, table: pa.Table) -> Iterator[tuple[Group, pa.Table]]:
        none = np.zeros(1, np.int32)
        buckets = table[self._code].to_numpy() if self._code else none
        buckets = buckets[:1] if buckets.min() == buckets.max() else buckets
        buckets = buckets & (_BUCKETS - 1)  # area codes are int8, which cannot hold _BUCKETS
        first, months = _months(table[self._time].to_numpy()) if self._time else (0, none)
        ids = months * _BUCKETS + buckets
        starts = np.flatnonzero(ids[1:] != ids[:-1]) + 1
        if len(starts) > _BUCKETS:
            small = ids.astype(np.uint16) if ids.max() < 1 << 16 else ids  # sorts in linear time
            order = np.argsort(small, kind="stable")
            table, ids = table.take(order), ids[order]
            starts = np.flatnonzero(ids[1:] != ids[:-1]) + 1
        for start, end in zip([0, *starts], [*starts, len(table)], strict=True):
            month, bucket = divmod(int(ids[start]), _BUCKETS)
            yield (bucket, first + month), table.slice(start, end - start)

    def _write_out(self) -> None:
        if self._spill is None:
            self._spill = self.enter_context(TemporaryFile(dir=self._scratch))  # noqa: SIM115
        for group, parts in self._held.items():
            for batch in pa.concat_tables(parts).to_batches():
                data = batch.serialize()
                self._spilled[group].append((self._spill.tell(), data.size))
                self._spill.write(data)
        self._held.clear()
        self._held_bytes = 0

    def _read_back(self, group: Group) -> Iterator[pa.Table]:
        for offset, size in self._spilled.pop(group, []):
            assert self._spill is not None
            self._spill.seek(offset)
            batch = pa.ipc.read_record_batch(pa.py_buffer(self._spill.read(size)), self._schema)
            yield pa.Table.from_batches([batch])


def _months(times: np.ndarray) -> tuple[int, np.ndarray]:
    """The first month's number, and each time's month counted from it: one 0 if all share it."""
    ticks = times.view(np.int64)
    first, last = np.array([ticks.min(), ticks.max()]).view(times.dtype).astype("datetime64[M]")
    if first == last:
        return int(first.astype(int)), np.zeros(1, np.int32)
    edges = np.arange(first + 1, last + 1).astype(times.dtype).view(np.int64)
    return int(first.astype(int)), np.searchsorted(edges, ticks, side="right").astype(np.int32)
