"""Resolving one area's month of telemetry from its parts. Runs as a task: no database here."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
import pyarrow as pa

from deltakw.grid.findings import Finding
from deltakw.grid.series import DAY, SECOND, SLOT, Floats, Ints, Mask, Series
from deltakw.quality.feeds import Flagged, screen_telemetry, telemetry_findings
from deltakw.store.home import Home
from deltakw.store.parts import (
    COMPONENTS,
    REPORTED,
    RESIDUAL,
    Part,
    month_folder,
    read_part,
    residual_demand,
    write_columns,
)

MERGED_PREFIX = "merged-"
_MOST_DIRECT_PARTS = 6
_USUAL_STEPS_S = np.array([1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 300, 600, 900])

Columns = dict[str, Floats]


@dataclass(frozen=True)
class MonthTask:
    home: Home
    area: str
    month: date
    parts: list[tuple[str, Part]]
    """Each part with its file's id, the one that yields to all others first."""
    capacity_mw: float
    fingerprint: str


@dataclass(frozen=True)
class Superseded:
    file_id: str
    quantity: str
    series: Series


@dataclass(frozen=True)
class ResolvedMonth:
    paths: list[str]
    """Files that hold exactly the usable residual demand, in order of time."""
    slots: pa.Table
    flagged: list[Flagged]
    findings: list[Finding]
    superseded: list[Superseded]


def resolve_month(task: MonthTask) -> ResolvedMonth:
    parts = [read_part(task.home, part) for _, part in task.parts]
    order = sorted(range(len(parts)), key=lambda index: parts[index][0][0])
    apart = all(parts[a][0][-1] < parts[b][0][0] for a, b in pairwise(order))
    superseded: list[Superseded] = []
    if apart:
        times, columns = _joined([parts[index] for index in order])
    else:
        times, columns, superseded = _corrected(parts, [file_id for file_id, _ in task.parts])
    parts.clear()

    screened = screen_telemetry(times, columns, task.capacity_mw)
    residual = screened.usable[RESIDUAL]
    usable = Series(times, residual).where(~np.isnan(residual))
    paths = [path for index in order if (path := task.parts[index][1].path)]
    whole = apart and len(usable.times) == len(times) and len(paths) == len(order)
    if not len(usable.times):
        paths = []
    elif not whole or len(paths) > _MOST_DIRECT_PARTS:
        paths = [f"{month_folder(task.area, task.month)}/{MERGED_PREFIX}{task.fingerprint}.parquet"]
        write_columns(task.home.path / paths[0], usable.times, {RESIDUAL: usable.values})

    slots = _slot_summaries(task.area, times, screened.usable)
    step = max(int(slots["step_s"].to_numpy().max()), 1) * SECOND
    findings = telemetry_findings(
        task.area, times, screened.usable, min(step, SLOT), task.capacity_mw
    )
    return ResolvedMonth(paths, slots, screened.flagged, findings, superseded)


def _joined(parts: list[tuple[Ints, Columns]]) -> tuple[Ints, Columns]:
    names = [n for n in (RESIDUAL, *COMPONENTS) if any(n in columns for _, columns in parts)]
    if len(parts) == 1:
        return parts[0][0], {name: parts[0][1][name] for name in names}
    return np.concatenate([times for times, _ in parts]), {
        name: np.concatenate([c[name] if name in c else np.full(len(t), np.nan) for t, c in parts])
        for name in names
    }


def _corrected(
    parts: list[tuple[Ints, Columns]], file_ids: list[str]
) -> tuple[Ints, Columns, list[Superseded]]:
    """Per time and quantity the later file wins, and an empty cell erases nothing."""
    times = np.concatenate([own for own, _ in parts])
    times.sort(kind="stable")
    times = times[np.diff(times, prepend=times[0] - 1) != 0]
    names = [n for n in (*COMPONENTS, RESIDUAL) if any(n in columns for _, columns in parts)]
    merged = {name: np.full(len(times), np.nan) for name in names}
    given_by = {name: np.full(len(times), -1, np.int32) for name in names}
    has_wind, from_components = np.zeros(len(times), bool), np.zeros(len(times), bool)
    superseded = []

    def overwrite(name: str, where: Ints, values: Floats, index: int) -> None:
        where, values = where[~np.isnan(values)], values[~np.isnan(values)]
        changed = where[(given_by[name][where] >= 0) & (merged[name][where] != values)]
        for earlier in np.unique(given_by[name][changed]):
            own = changed[given_by[name][changed] == earlier]
            superseded.append(
                Superseded(file_ids[earlier], name, Series(times[own], merged[name][own]))
            )
        merged[name][where], given_by[name][where] = values, index

    for index, (own, columns) in enumerate(parts):
        where, touched = times.searchsorted(own), np.zeros(len(own), bool)
        has_wind[where] |= "wind_mw" in columns
        for name in (each for each in COMPONENTS if each in columns):
            overwrite(name, where, columns[name], index)
            touched |= ~np.isnan(columns[name])
        residual = columns.get(REPORTED) if len(columns) > 1 else columns[RESIDUAL]
        if residual is None:
            residual = np.full(len(own), np.nan)
        from_components[where[~np.isnan(residual)]] = False
        from_components[where[touched]] = True
        if touched.any() and "demand_mw" in merged and "solar_mw" in merged:
            wind = np.where(has_wind[where], merged["wind_mw"][where], 0) if has_wind.any() else 0.0
            derived = residual_demand(merged["demand_mw"][where], merged["solar_mw"][where], wind)
            residual = np.where(np.isnan(residual) & touched, derived, residual)
        overwrite(RESIDUAL, where, residual, index)
    for name in names[:-1]:
        merged[name][~from_components] = np.nan
    return times, merged, superseded


def usual_step_s(times: Ints) -> int:
    """The interval a day was sampled at, in whole seconds, whatever its jitter and gaps."""
    if len(times) < 2:
        return 0
    intervals = np.diff(times)
    typical = float(np.median(intervals[:: max(1, len(intervals) // 101)]))
    # An interval that most samples have is the median, and far quicker to find.
    if 2 * np.count_nonzero(intervals == int(typical)) <= len(intervals):
        typical = float(np.median(intervals))
    nearest = _USUAL_STEPS_S[np.abs(_USUAL_STEPS_S * SECOND - typical).argmin()]
    if abs(nearest * SECOND - typical) <= 0.05 * typical:
        return int(nearest)
    return max(round(typical / SECOND), 1)


def _slot_steps(times: Ints, first: Ints, counts: Ints, day_steps: Ints) -> Ints:
    """The day's step, but a slot's own where the meter plainly ran at another rate in it."""
    steps = day_steps.copy()
    spacing = (times[first + counts - 1] - times[first]) / np.maximum(counts - 1, 1) / SECOND
    for index in np.flatnonzero(
        (counts >= 6) & ((spacing > 1.5 * steps) | (1.5 * spacing < steps))
    ):
        own = usual_step_s(times[first[index] : first[index] + counts[index]])
        if own >= 2 * steps[index] or 2 * own <= steps[index]:
            steps[index] = own
    return steps


def _without_wind(usable: Columns) -> Mask:
    """Where no wind is given and residual demand is demand less solar."""
    residual = usable[RESIDUAL]
    if "demand_mw" not in usable or "solar_mw" not in usable:
        return np.zeros(len(residual), bool)
    absent = np.isnan(usable["wind_mw"]) if "wind_mw" in usable else np.ones(len(residual), bool)
    if absent.any():
        absent &= residual == residual_demand(usable["demand_mw"], usable["solar_mw"])
    return absent


def _slot_summaries(area: str, times: Ints, usable: Columns) -> pa.Table:
    """A row per slot that has a sample, usable or not."""
    starts = np.arange(times[0] // SLOT, times[-1] // SLOT + 1) * SLOT
    first = times.searchsorted(starts)
    reported = np.diff(first, append=len(times))
    starts, first, reported = starts[reported > 0], first[reported > 0], reported[reported > 0]
    midnights, day_index = np.unique(starts // DAY * DAY, return_inverse=True)
    steps = [usual_step_s(times[slice(*times.searchsorted((m, m + DAY)))]) for m in midnights]

    def counted_means(values: Floats) -> tuple[Ints, Floats]:
        sums, counts = np.add.reduceat(values, first), reported
        if np.isnan(sums).any():
            known = ~np.isnan(values)
            sums = np.add.reduceat(np.where(known, values, 0), first)
            counts = np.add.reduceat(known, first, dtype=np.int64)
        return counts, sums / np.where(counts > 0, counts, np.nan)

    def part_means(name: str) -> Floats:
        return counted_means(usable[name])[1] if name in usable else np.full(len(starts), np.nan)

    counts, means = counted_means(usable[RESIDUAL])
    columns = {
        "slot_start": pa.array(starts, pa.timestamp("us")),
        "step_s": _slot_steps(times, first, reported, np.array(steps)[day_index]),
        "sample_count": counts,
        "mean_mw": means,
        "min_mw": np.fmin.reduceat(usable[RESIDUAL], first),
        "max_mw": np.fmax.reduceat(usable[RESIDUAL], first),
        "demand_mean_mw": part_means("demand_mw"),
        "wind_mean_mw": part_means("wind_mw"),
        "lacks_wind": np.logical_or.reduceat(_without_wind(usable), first),
    }
    arrays = {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
    return pa.table({"area": pa.repeat(area, len(starts)), **arrays})
