"""Reading an area's resolved telemetry from its Parquet files."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from deltakw.digest import digest
from deltakw.errors import DeltakwError
from deltakw.periods import add_months
from deltakw.series import Series, to_micros
from deltakw.sizing.inputs import DayStep
from deltakw.store.parts import RESIDUAL


@dataclass(frozen=True)
class StoredTelemetry:
    root: Path
    months: Mapping[date, tuple[str, list[str]]]
    """Each month's fingerprint and its files from `root`, in order of time."""
    days: Mapping[int, DayStep]

    def _between(self, start: int, end: int) -> list[tuple[str, list[str]]]:
        return [
            each
            for month, each in sorted(self.months.items())
            if to_micros(month) < end and start < to_micros(add_months(month, 1))
        ]

    def fingerprint(self, start: int, end: int) -> str:
        return digest([fingerprint for fingerprint, _ in self._between(start, end)])

    def read(self, start: int, end: int) -> Series:
        """The samples between two times, decoding only the row groups that hold them."""
        paths = [self.root / path for _, own in self._between(start, end) for path in own]
        return Series.join([piece for path in paths for piece in _pieces(path, start, end)])


def _pieces(path: Path, start: int, end: int) -> list[Series]:
    if not path.exists():
        raise DeltakwError(f"{path} is missing. Run deltakw rebuild.")
    pieces = []
    with pq.ParquetFile(path, memory_map=True) as file:
        for index in range(file.num_row_groups):
            bounds = file.metadata.row_group(index).column(0).statistics
            if bounds.min_raw < end and start <= bounds.max_raw:
                group = file.read_row_group(index, ["timestamp", RESIDUAL], use_threads=False)
                times, values = (column.to_numpy() for column in group.columns)
                pieces.append(Series(times.view(np.int64), values).between(start, end))
    return pieces
