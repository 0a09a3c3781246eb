"""Small made-up feeds, as the text of CSV files."""

from datetime import datetime, timedelta

import numpy as np

from deltakw.grid.reference import AREAS

SLOT_COLUMNS = (
    "area,slot_start,demand_actual_mw,demand_plan_mw,renewable_actual_mw,"
    "renewable_forecast_gc_mw,renewable_forecast_ahead_mw,renewable_capacity_mw"
)


def times(first, until, step_s):
    first, until = (datetime.fromisoformat(each) for each in (first, until))
    return [
        first + timedelta(seconds=s) for s in range(0, int((until - first).total_seconds()), step_s)
    ]


def table(header, rows):
    lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
    return "\n".join([header, *lines]) + "\n"


def _rng(area, seed):
    return np.random.default_rng([AREAS[area].number, seed])


def telemetry(area, first, until, step_s=60, seed=0):
    moments, size = times(first, until, step_s), AREAS[area].reference_capacity_mw
    values = size * (0.5 + 0.002 * _rng(area, seed).standard_normal(len(moments)))
    rows = ((area, moment, round(value, 2)) for moment, value in zip(moments, values, strict=True))
    return table("area,timestamp,residual_demand_mw", rows)


def slots(area, first, until, seed=0):
    moments, size, rng = (
        times(first, until, 1800),
        AREAS[area].reference_capacity_mw,
        _rng(area, seed),
    )
    output = rng.uniform(0.05, 0.2, len(moments))
    demand, noise = 0.5 + output, rng.standard_normal((3, len(moments)))
    columns = [
        demand,
        demand + 0.01 * noise[0],
        output,
        output + 0.004 * noise[1],
        output + 0.012 * noise[2],
    ]
    values = (size * np.array([*columns, np.full(len(moments), 0.3)])).round(1).T.tolist()
    return table(
        SLOT_COLUMNS, ((area, moment, *row) for moment, row in zip(moments, values, strict=True))
    )


def forecast(area, first, until):
    size = AREAS[area].reference_capacity_mw
    rows = (
        (area, moment, round(size * (0.05 + 0.003 * (index % 48)), 1), 0.3 * size)
        for index, moment in enumerate(times(first, until, 1800))
    )
    return table("area,slot_start,renewable_forecast_ahead_mw,renewable_capacity_mw", rows)


def units(*more):
    rows = [(a.name, f"{a.name} 1", a.reference_unit_mw, None, None) for a in AREAS.values()]
    return table("area,unit,capacity_mw,available_from,available_to", [*rows, *more])


def capacities(*years):
    rows = [(a.name, year, a.reference_capacity_mw) for a in AREAS.values() for year in years]
    return table("area,fiscal_year,system_capacity_mw", rows)
