"""The annual reserve, on a year that is said another way or has something taken away."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from deltakw.analysis.annual_reserve import YearTask, annual_reserve, case_slots, highest_share
from deltakw.grid.reference import AREAS
from deltakw.grid.series import DAY, MINUTE, SLOT, Series, to_micros
from deltakw.sizing.largest_unit import Pools
from deltakw.sizing.unit_lists import UnitPeriod
from tests.inputs import ORIGINAL, area_inputs, grid, telemetry

YEAR = (date(2018, 4, 1), date(2019, 4, 1))
MAY, JUNE, JULY = (to_micros(date(2018, month, 1)) for month in (5, 6, 7))
CAPACITIES = {(area, 2018): 10_000.0 for area in AREAS}


def share(*periods):
    units = [UnitPeriod(area, "1", 1000, *period) for area in AREAS for period in periods]
    return highest_share(Pools(units, (), CAPACITIES), "tokyo", 2018, ORIGINAL)


@pytest.fixture(scope="module")
def task():
    random, times, slots = np.random.default_rng(1), grid(*YEAR, MINUTE), grid(*YEAR, SLOT)
    x = 1000 + 300 * np.sin(2 * np.pi * (times % DAY) / DAY) + random.normal(0, 30, len(times))
    residual = Series(slots, x.reshape(-1, 30).mean(axis=1))
    errors = random.normal(20, 50, (2, len(slots)))
    inputs = area_inputs(telemetry((Series(times, x), 60)))
    return YearTask(inputs, 2018, ORIGINAL, False, share(()), residual, *errors)


@pytest.fixture(scope="module")
def whole(task):
    return annual_reserve(task)


def with_telemetry(task, *stretches):
    return replace(task, inputs=area_inputs(telemetry(*stretches)))


def coarser_days(task):
    x, until = task.inputs.telemetry.series, MAY + 20 * DAY
    coarse = Series(*(each[::5] for each in x.between(MAY, until)))
    return with_telemetry(
        task, (x.between(0, MAY), 60), (coarse, 300), (x.between(until, 2**62), 60)
    )


def no_june(task):
    x = task.inputs.telemetry.series
    return with_telemetry(task, (x.where((x.times < JUNE) | (x.times >= JULY)), 60))


def no_plan_at_the_peaks(task):
    peaks = case_slots(*task.residual)["4"] & (task.residual.times > JULY)
    return replace(task, ahead_error=np.where(peaks, np.nan, task.ahead_error))


def demand_of_part(task):
    return replace(
        task, demand_error=np.where(task.residual.times < JULY, task.demand_error, np.nan)
    )


def no_wind(task):
    return replace(task, inputs=replace(task.inputs, off_basis={"no_wind": task.residual.times}))


def units_of_part(task):
    return replace(task, share=share((date(2018, 10, 1),)))


def test_a_complete_year_is_ok_however_its_units_periods_are_cut(task, whole):
    assert {(row["status"], row["note"], row["coverage"]) for row in whole} == {("ok", None, 1)}
    assert share((date.min, date(2018, 9, 4)), (date(2018, 9, 5),)) == task.share


@pytest.mark.parametrize(
    ("less", "words"),
    [
        (coarser_days, "coarser than 60 s on 2018-05"),
        (no_wind, "lacks the area's wind on 2018-04"),
        (no_june, "no samples for 2018-06"),
        (no_plan_at_the_peaks, "is 25.0%, under the 80% needed"),
        (demand_of_part, "zero-point correction is of the 18 of 72 slots"),
        (units_of_part, "of part of the year only"),
    ],
)
def test_taking_something_away_shows(task, whole, less, words):
    rows = annual_reserve(less(task))
    for before, after in zip(whole, rows, strict=True):
        same = after.get("reserve_mw") == before["reserve_mw"]
        assert same or after["status"] != "ok" or after["coverage"] < 1
    assert rows[3]["status"] != "ok" and words in rows[3]["note"]
