"""Reading an area's resolved telemetry from its Parquet files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from deltakw.grid.periods import add_months, month_start
from deltakw.grid.series import Series, to_datetime, to_micros
from deltakw.sizing.inputs import DayStep
from deltakw.store.parts import RESIDUAL
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message


@dataclass(frozen=True)
class _RowGroup:
    path: str
    index: int
    first: int
    last: int


@dataclass(frozen=True)
class StoredTelemetry:
    """Quickest when read forwards a day at a time, which decodes each row group once."""

    root: Path
    months: Mapping[date, tuple[str, list[str]]]
    """Each month's fingerprint and its files from `root`, in order of time."""
    days: Mapping[int, DayStep]
    _footers: dict[str, tuple[pq.FileMetaData, list[_RowGroup]]] = field(default_factory=dict)
    _last_decoded: dict[_RowGroup, Series] = field(default_factory=dict)

    def _between(self, start: int, end: int) -> list[tuple[str, list[str]]]:
        found, month = [], month_start(to_datetime(start))
        while to_micros(month) < end:
            found += [self.months[month]] if month in self.months else []
            month = add_months(month, 1)
        return found

    def fingerprint(self, start: int, end: int) -> str:
        return digest([fingerprint for fingerprint, _ in self._between(start, end)])

    def read(self, start: int, end: int) -> Series:
        groups = [
            group
            for _, paths in self._between(start, end)
            for path in paths
            for group in self._row_groups(path)
            if group.first < end and start <= group.last
        ]
        pieces = [self._last_decoded.get(group) or self._decode(group) for group in groups]
        self._last_decoded.clear()
        self._last_decoded.update(zip(groups[-2:], pieces[-2:], strict=True))
        return Series.join([piece.between(start, end) for piece in pieces])

    def _row_groups(self, path: str) -> list[_RowGroup]:
        if path not in self._footers:
            if not (self.root / path).exists():
                raise DeltakwError(Message("store-missing", path=self.root / path))
            footer = pq.read_metadata(self.root / path)
            bounds = [
                footer.row_group(n).column(0).statistics for n in range(footer.num_row_groups)
            ]
            groups = [_RowGroup(path, n, b.min_raw, b.max_raw) for n, b in enumerate(bounds)]
            self._footers[path] = footer, groups
        return self._footers[path][1]

    def _decode(self, group: _RowGroup) -> Series:
        footer = self._footers[group.path][0]
        with pa.memory_map(str(self.root / group.path)) as source:
            file = pq.ParquetFile(source, metadata=footer, pre_buffer=False)
            table = file.read_row_group(group.index, ["timestamp", RESIDUAL], use_threads=False)
        times, values = (column.to_numpy() for column in table.columns)
        return Series(times.view(np.int64), values)
