"""Seeded, synthetic feeds at one second, with gaps. A day is the same whichever file holds it."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as csv
import pyarrow.parquet as pq

from deltakw.grid.periods import days_between
from deltakw.grid.reference import AREAS
from deltakw.grid.series import SECOND, to_micros

_SECONDS = np.arange(86_400)
_SHAPE = 0.6 + 0.2 * np.sin(2 * np.pi * (_SECONDS / 86_400 - 0.35))


def _days(first: date, until: date) -> list[date]:
    return days_between(first, until - timedelta(days=1))


def _telemetry(area: str, first: date, until: date) -> Iterator[pa.Table]:
    size = AREAS[area].reference_capacity_mw
    for day in _days(first, until):
        rng = np.random.default_rng([AREAS[area].number, day.toordinal()])
        drift = np.interp(_SECONDS, np.linspace(0, 86_400, 289), [0, *rng.normal(0, 0.003, 287), 0])
        values = size * (_SHAPE + drift + rng.normal(0, 0.0008, 86_400))
        # Every day loses single samples, and one in five loses a stretch of up to an hour.
        kept = rng.random(86_400) > 0.001
        if rng.random() < 0.2:
            start = rng.integers(86_400)
            kept[start : start + rng.integers(3600)] = False
        yield pa.table(
            {
                "area": pa.repeat(area, int(kept.sum())),
                "timestamp": pa.array(to_micros(day) // SECOND + _SECONDS[kept], pa.timestamp("s")),
                "residual_demand_mw": values[kept].round(2),
            }
        )


def _slots(area: str, first: date, until: date) -> Iterator[pa.Table]:
    size, residual = AREAS[area].reference_capacity_mw, _SHAPE.reshape(48, -1).mean(axis=1)
    for day in _days(first, until):
        rng = np.random.default_rng([AREAS[area].number, day.toordinal(), 1])
        output = np.full(48, rng.uniform(0.05, 0.25))
        shares = {
            "demand_actual_mw": residual + output,
            "demand_plan_mw": residual + output + rng.normal(0, 0.01, 48),
            "renewable_actual_mw": output,
            "renewable_forecast_gc_mw": output + rng.normal(0, 0.004, 48),
            "renewable_forecast_ahead_mw": output + rng.normal(0, 0.012, 48),
            "renewable_capacity_mw": np.full(48, 0.4),
        }
        starts = pa.array(to_micros(day) // SECOND + 1800 * np.arange(48), pa.timestamp("s"))
        columns = {name: (size * share).round(1) for name, share in shares.items()}
        yield pa.table({"area": pa.repeat(area, 48), "slot_start": starts, **columns})


def _write(path: Path, tables: Iterator[pa.Table]) -> Path:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        first, partial = next(tables), path.with_suffix(".part")
        if path.suffix == ".csv":
            writer = csv.CSVWriter(
                partial, first.schema, write_options=csv.WriteOptions(quoting_style="none")
            )
        else:
            writer = pq.ParquetWriter(
                partial, first.schema, use_dictionary=["area"], compression="zstd"
            )
        with writer:
            writer.write(first)
            for table in tables:
                writer.write(table)
        partial.rename(path)
    return path


def area_feeds(
    folder: Path, area: str, first: date, until: date, suffix: str = "csv"
) -> list[Path]:
    """An area's telemetry and slots for these days, written unless they are there already."""
    stem = f"{area}_{first}_{until}"
    return [
        _write(folder / f"synthetic_telemetry_{stem}.{suffix}", _telemetry(area, first, until)),
        _write(folder / f"synthetic_slots_{stem}.csv", _slots(area, first, until)),
    ]
