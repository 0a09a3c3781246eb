import numpy as np
import pytest

from deltakw.grid.series import MINUTE, SLOT
from deltakw.quality.feeds import screen_slots, screen_telemetry, telemetry_findings
from deltakw.quality.screening import impossible_values

CAPACITY = 15_000
STEP = 5 * MINUTE


def around(level, *middle):
    wobble = level + 30 * np.sin(np.arange(200.0))
    return np.concatenate([wobble[:100], middle, wobble[100:]])


@pytest.mark.parametrize(
    ("quantity", "level", "middle", "reason"),
    [
        ("demand_mw", 9000, [np.inf], "not finite"),
        ("residual_demand_mw", 9000, [-9999], "sentinel"),
        ("residual_demand_mw", 5000, [9999, 9999], "sentinel"),
        ("residual_demand_mw", 5000, [-999], "sentinel"),
        ("solar_mw", 10, [-999], "sentinel"),
        ("demand_mw", 9000, [0, -1], "demand of zero or less"),
        ("demand_mw", 9000, [30_001, 9e6], "over twice the area's system capacity"),
        ("residual_demand_mw", 4000, [0, 0, 0], "drops to zero and straight back"),
        ("residual_demand_mw", -1500, [0], "drops to zero and straight back"),
        ("wind_mw", 100, [-4000], "output far below zero"),
    ],
)
def test_what_cannot_be_true_is_flagged_and_nothing_else(quantity, level, middle, reason):
    found = impossible_values(quantity, around(level, *middle), CAPACITY)
    assert {why: at.tolist() for why, at in found.items()} == {
        reason: list(range(100, 100 + len(middle)))
    }


@pytest.mark.parametrize(
    ("quantity", "values"),
    [
        ("demand_mw", around(10_000, 9999)),
        ("demand_mw", around(9000, 30_000, np.nan)),
        ("residual_demand_mw", np.arange(2000.0, -2000, -250)),
        ("residual_demand_mw", around(40, 0)),
        ("residual_demand_mw", around(-1000, -999)),
        ("residual_demand_mw", around(9000, 3000)),
        ("wind_mw", around(300, 0, 0)),
        ("solar_mw", around(40, -4)),
    ],
)
def test_what_could_be_true_is_kept(quantity, values):
    assert impossible_values(quantity, values, CAPACITY) == {}


def test_an_impossible_part_spoils_the_residual_derived_from_it():
    demand, solar = around(9000, 0), around(2000, 2000)
    columns = {"residual_demand_mw": demand - solar, "demand_mw": demand, "solar_mw": solar}
    screened = screen_telemetry(np.arange(201) * STEP, columns, CAPACITY)
    assert np.flatnonzero(np.isnan(screened.usable["residual_demand_mw"])).tolist() == [100]
    assert [(each.quantity, each.series.values.tolist()) for each in screened.flagged] == [
        ("demand_mw", [0])
    ]


def test_a_forecast_far_over_capacity_is_impossible_and_a_little_over_is_not():
    forecasts = ("renewable_forecast_gc_mw", "renewable_forecast_ahead_mw", "renewable_plan_mw")
    columns = {name: np.array([1600.0, 1100, 1600]) for name in forecasts}
    columns["renewable_capacity_mw"] = np.array([np.nan, 1000, np.nan])
    usable = screen_slots(np.arange(3) * SLOT, columns, CAPACITY).usable
    assert np.isnan(usable["renewable_forecast_gc_mw"]).tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("values", "kind", "span"),
    [
        (around(9000, *[9001] * 12), "a stuck value", (100, 112)),
        (around(9000, 7000, 7010, 6990), "a step away and back", (100, 103)),
        (around(9000) + 800 * np.clip(np.arange(200) - 99, 0, 2), "a large ramp", (99, 101)),
    ],
)
def test_what_is_doubtful_is_reported_with_its_stretch(values, kind, span):
    times = np.arange(len(values)) * STEP
    (found,) = telemetry_findings("kyushu", times, {"residual_demand_mw": values}, STEP, CAPACITY)
    assert (found.kind, found.start // STEP, found.end // STEP) == (kind, *span)


def test_a_sentinel_beside_a_dropout_is_found_too():
    found = impossible_values("residual_demand_mw", around(20_000, 0, 9999), CAPACITY)
    assert sorted(position for at in found.values() for position in at) == [100, 101]
