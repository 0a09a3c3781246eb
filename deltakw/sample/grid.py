"""Synthetic feeds of the ten areas: a summer of telemetry, slots, units and capacities."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as csv
import pyarrow.parquet as pq
from scipy.signal import lfilter

from deltakw.grid.periods import add_months, fiscal_year
from deltakw.grid.reference import AREAS, Area
from deltakw.grid.series import DAY, HOUR, SECOND, SLOT, Floats, Ints, to_micros

DEMO_WEEK = date(2026, 8, 1)
STEP_S = 10
_PER_SLOT = SLOT // (STEP_S * SECOND)
_SOLAR_SHARE = {
    "tokyo": 0.3,
    "kansai": 0.28,
    "hokuriku": 0.27,
    "kyushu": 0.7,
    "chugoku": 0.6,
    "shikoku": 0.65,
}
_WIND_SHARE = {"hokkaido": 0.2, "tohoku": 0.16}


@dataclass(frozen=True)
class _Stretch:
    """An area's true demand and output, every 10 s."""

    times: Ints
    demand: Floats
    solar: Floats
    wind: Floats
    clear_sky: Floats


def _wander(rng: np.random.Generator, count: int, memory: float) -> Floats:
    """Noise of unit variance that forgets itself over `memory` samples."""
    keep = np.exp(-1 / memory)
    noise = rng.standard_normal(count) * np.sqrt(1 - keep**2)
    return lfilter([1], [1, -keep], noise, zi=[keep * rng.standard_normal()])[0]


def _smooth(rng: np.random.Generator, times: Ints, spacing: int, memory: float) -> Floats:
    """Slow noise, drawn every `spacing` microseconds and joined by straight lines."""
    knots = np.arange(times[0], times[-1] + 2 * spacing, spacing)
    return np.interp(times, knots, _wander(rng, len(knots), memory))


def _installed(area: Area, year: int) -> tuple[float, float]:
    """Solar and wind capacity, growing 6% a year."""
    size = area.reference_capacity_mw * 1.06 ** (year - DEMO_WEEK.year)
    return size * _SOLAR_SHARE.get(area.name, 0.45), size * _WIND_SHARE.get(area.name, 0.03)


def _simulate(rng: np.random.Generator, area: Area, first: date, until: date) -> _Stretch:
    times = np.arange(to_micros(first), to_micros(until), STEP_S * SECOND)
    hour, count = times % DAY / HOUR, len(times)
    shape = np.interp(
        hour,
        [0, 4, 6, 9, 12, 14, 17, 19, 24],
        [0.62, 0.55, 0.6, 0.86, 0.94, 0.97, 0.93, 0.88, 0.62],
    )
    days = np.arange(times[0] - DAY // 2, times[-1] + DAY, DAY)
    weekend = np.interp(times, days, np.where(np.isin(days // DAY % 7, (2, 3)), 0.9, 1.0))
    level = shape * weekend * (0.94 + 0.04 * _smooth(rng, times, 12 * HOUR, 6))
    # Small grids average out less, so they fluctuate more.
    restless = (10_000 / area.reference_capacity_mw) ** 0.25
    fast = 0.0012 * _wander(rng, count, 4) + 0.002 * _smooth(rng, times, 180 * SECOND, 3)
    demand = area.reference_capacity_mw * (level + restless * fast)

    solar_mw, wind_mw = _installed(area, first.year)
    clear_sky = 0.75 * solar_mw * np.clip(np.sin(np.pi * (hour - 5) / 14), 0, None) ** 1.5
    clouds = (
        1.0 + 1.1 * _smooth(rng, times, 4 * HOUR, 4) + 0.07 * _smooth(rng, times, 360 * SECOND, 4)
    )
    solar = clear_sky * (0.2 + 0.8 / (1 + np.exp(-clouds)))
    wind = wind_mw / (
        1 + np.exp(1.3 - _smooth(rng, times, HOUR, 12) - 0.03 * _wander(rng, count, 30))
    )
    return _Stretch(times, demand, solar, wind, clear_sky)


def _slots(rng: np.random.Generator, area: Area, stretch: _Stretch, year: int) -> dict[str, object]:
    def means(values: Floats) -> Floats:
        return values.reshape(-1, _PER_SLOT).mean(axis=1)

    demand, actual = means(stretch.demand), means(stretch.solar + stretch.wind)
    solar_mw, wind_mw = _installed(area, year)
    count, exposed = len(demand), means(stretch.clear_sky) + 0.5 * wind_mw
    gate_closure = 0.028 * exposed * _wander(rng, count, 3)
    # The error grows with the horizon, and with the capacity installed.
    ahead = gate_closure + 0.075 * exposed * _wander(rng, count, 10)
    columns = {
        "demand_actual_mw": demand,
        "demand_plan_mw": demand * (1 + 0.0175 * _wander(rng, count, 8)),
        "renewable_actual_mw": actual,
        "renewable_forecast_gc_mw": np.maximum(actual + gate_closure, 0),
        "renewable_forecast_ahead_mw": np.maximum(actual + ahead, 0),
        "renewable_capacity_mw": np.full(count, solar_mw + wind_mw),
        "thermal_mw": np.maximum(0.8 * (demand - actual), 0.05 * demand),
    }
    starts = pa.array(stretch.times[::_PER_SLOT] // SECOND, pa.timestamp("s"))
    return {"area": pa.repeat(area.name, count), "slot_start": starts} | {
        name: values.round(1) for name, values in columns.items()
    }


def _telemetry(rng: np.random.Generator, area: Area, stretch: _Stretch) -> pa.Table:
    kept = np.ones(len(stretch.times), bool)
    for start in rng.integers(0, len(kept), 5):
        kept[start : start + rng.integers(3, 1000)] = False
    columns = {"demand_mw": stretch.demand, "solar_mw": stretch.solar, "wind_mw": stretch.wind}
    return pa.table(
        {
            "area": pa.repeat(area.name, int(kept.sum())),
            "timestamp": pa.array(stretch.times[kept], pa.timestamp("us")),
            **{name: values[kept].round(2) for name, values in columns.items()},
        }
    )


def write_area_feeds(folder: Path, name: str, seed: int) -> None:
    """Last summer's telemetry, two summers' slots, and the demo week's ahead forecast."""
    area = AREAS[name]
    rng = np.random.default_rng([seed, area.number])
    tables = []
    for years_back in (2, 1):
        month = add_months(DEMO_WEEK, -12 * years_back)
        stretch = _simulate(rng, area, add_months(month, -1), add_months(month, 2))
        tables.append(pa.table(_slots(rng, area, stretch, month.year)))
    pq.write_table(_telemetry(rng, area, stretch), folder / f"synthetic_telemetry_{name}.parquet")
    csv.write_csv(pa.concat_tables(tables), folder / f"synthetic_slots_{name}.csv")
    week = _simulate(rng, area, DEMO_WEEK, DEMO_WEEK + timedelta(days=7))
    forecast = pa.table(_slots(rng, area, week, DEMO_WEEK.year))
    known = ["area", "slot_start", "renewable_forecast_ahead_mw", "renewable_capacity_mw"]
    csv.write_csv(forecast.select(known), folder / f"synthetic_forecast_{name}.csv")


def write_pool_feeds(folder: Path) -> None:
    """Units and capacities. The largest 50 Hz unit is out for the whole demo week."""
    stops, returns = DEMO_WEEK - timedelta(days=5), DEMO_WEEK + timedelta(days=12)
    units = ["area,unit,capacity_mw,available_from,available_to"]
    units += [f"{a.name},Synthetic {a.name} 1,{a.reference_unit_mw:g},," for a in AREAS.values()]
    units += [f"tokyo,Synthetic tokyo 2,1350,,{stops}", f"tokyo,Synthetic tokyo 2,1350,{returns},"]
    capacities = ["area,fiscal_year,system_capacity_mw"] + [
        f"{area.name},{fiscal_year(DEMO_WEEK) - back},{area.reference_capacity_mw:g}"
        for area in AREAS.values()
        for back in (0, 1)
    ]
    for name, lines in (("units", units), ("system_capacity", capacities)):
        (folder / f"synthetic_{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
