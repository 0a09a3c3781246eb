"""Telemetry as loaded: a part for each file, area and month. Parts never change.

A part is a Parquet file, unless it is so small that a file would cost more than its rows.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from deltakw.grid.periods import month_start
from deltakw.grid.series import Floats, Ints
from deltakw.store.home import Home
from deltakw.support.files import replacing

RESIDUAL = "residual_demand_mw"
COMPONENTS = ("demand_mw", "solar_mw", "wind_mw")
REPORTED = "reported_residual_mw"
"""In a part that has components too: the residual as the file gave it, before any was derived."""
ROW_GROUP = 1 << 17
_PACKED_ROWS = 1_000
"""Up to this many rows, as in a day at five minutes, a part is kept in the database."""


@dataclass(frozen=True)
class Part:
    area: str
    month: date
    path: str | None = None
    """From the home, so that the home can be moved."""
    packed: bytes | None = None
    """In place of a file: a line of the columns' names, then the times and each column."""


def month_folder(area: str, month: date) -> str:
    return f"telemetry/area={area}/{month:%Y-%m}"


def residual_demand(demand: Floats, solar: Floats, wind: Floats | float = 0.0) -> Floats:
    """残余需要: demand − solar − wind, in MW."""
    with np.errstate(invalid="ignore", over="ignore"):
        return demand - solar - wind


def lacks_wind(chunk: pa.Table) -> bool:
    """Whether it has a wind column with nothing in it, which counts as having none."""
    return "wind_mw" in chunk.column_names and chunk["wind_mw"].null_count == chunk.num_rows


def write_part(home: Home, file_id: str, chunk: pa.Table) -> Part:
    """Store one area-month of one file, with residual demand derived where the file allows."""
    area, month = chunk["area"][0].as_py(), month_start(chunk["timestamp"][0].as_py())
    names = [name for name in (RESIDUAL, *COMPONENTS) if name in chunk.column_names]
    if lacks_wind(chunk):
        names.remove("wind_mw")
    columns = {name: _measured(chunk[name]) for name in names}
    if names != [RESIDUAL]:
        absent = np.full(chunk.num_rows, np.nan)
        demand, solar = columns.get("demand_mw", absent), columns.get("solar_mw", absent)
        derived = residual_demand(demand, solar, columns.get("wind_mw", 0.0))
        if RESIDUAL in columns:
            reported = columns[REPORTED] = columns[RESIDUAL]
            derived = np.where(np.isnan(reported), derived, reported)
        columns[RESIDUAL] = derived
    if chunk.num_rows <= _PACKED_ROWS:
        times = chunk["timestamp"].to_numpy().view(np.int64)
        values = (each.astype("<f8").tobytes() for each in columns.values())
        heading = " ".join(columns).encode() + b"\n"
        return Part(area, month, packed=b"".join([heading, times.astype("<i8").tobytes(), *values]))
    path = f"{month_folder(area, month)}/{file_id}.parquet"
    write_columns(home.path / path, chunk["timestamp"], columns)
    return Part(area, month, path)


def read_part(home: Home, part: Part) -> tuple[Ints, dict[str, Floats]]:
    if part.path:
        return read_columns(home.path / part.path)
    heading, _, body = (part.packed or b"").partition(b"\n")
    names = heading.decode().split()
    times, *values = np.frombuffer(body, "<f8").reshape(1 + len(names), -1)
    return times.view("<i8"), dict(zip(names, values, strict=True))


def _measured(column: pa.ChunkedArray) -> Floats:
    """From here on NaN means missing, so a NaN the file gave becomes infinity, which is flagged."""
    values = column.to_numpy()
    unknown = np.isnan(values)
    if np.count_nonzero(unknown) == column.null_count:
        return values
    return np.where(unknown & column.is_valid().to_numpy(), np.inf, values)


def write_columns(path: Path, times: pa.ChunkedArray | Ints, columns: Mapping[str, Floats]) -> None:
    if isinstance(times, np.ndarray):
        times = pa.array(times, pa.timestamp("us"))
    table = pa.table({"timestamp": times, RESIDUAL: columns[RESIDUAL], **columns})
    table = table.cast(pa.schema([each.with_nullable(False) for each in table.schema]))
    with replacing(path) as temporary:
        # Measurements hardly compress, and each run reads them again: only the times are packed.
        pq.write_table(
            table,
            temporary,
            compression="none",
            use_dictionary=False,
            column_encoding={"timestamp": "DELTA_BINARY_PACKED"},
            write_statistics=["timestamp"],
            row_group_size=ROW_GROUP,
        )


def read_columns(path: Path) -> tuple[Ints, dict[str, Floats]]:
    with pq.ParquetFile(path) as file:
        table = file.read(use_threads=False)
    columns = {name: table[name].to_numpy() for name in table.column_names}
    return columns.pop("timestamp").view(np.int64), columns
