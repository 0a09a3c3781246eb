from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deltakw.grid.series import SLOT, to_datetime, to_micros
from deltakw.sizing.adjustments import Adjustments
from deltakw.sizing.blocks import tertiary2_blocks
from deltakw.sizing.tertiary2 import output_band, tertiary2_table, widened_bands
from tests import literal
from tests.inputs import ORIGINAL, area_inputs, grid, parameters, renewables

MAY, DELIVERY = date(2024, 5, 1), date(2024, 5, 15)
LAST_YEAR = grid(date(2023, 4, 1), date(2023, 7, 1), SLOT)


def flat(times=LAST_YEAR, **changes):
    usual = {"actual": 250, "gate_closure": 250, "ahead": 250, "capacity": 1000}
    return renewables(times, **usual | changes)


def cell(slots, rules=ORIGINAL, block=1, band=3, **options):
    return tertiary2_table(area_inputs(slots=slots), MAY, rules, **options).cells[block, band]


def test_bands_are_exact_on_their_edges_and_held_within_1_to_10():
    forecast = np.array([-5, 0, 110.009, 110.01, 330.03, 1100.1, 1300])
    assert output_band(forecast, np.full(7, 1100.1)).tolist() == [1, 1, 1, 2, 4, 10, 10]


@pytest.mark.parametrize(("band", "wanted"), [(1, (1, 1)), (3, (2, 4)), (5, (2, 5)), (2, (1, 3))])
def test_a_thin_cell_takes_in_both_sides_a_step_at_a_time(band, wanted):
    assert widened_bands(np.array([30, 29, 1, 0, 0]), band, 30) == wanted


def test_it_is_a_difference_of_percentiles_and_not_a_percentile_of_differences():
    slots = flat()
    slots.actual[0], slots.gate_closure[0] = 150, 150
    slots.gate_closure[1] = 280
    assert cell(slots).terms == {"ahead_full": 100, "gc_full": 30}


@settings(max_examples=8)
@given(st.integers(0, 2**32))
def test_the_table_equals_a_literal_one(seed):
    rng = np.random.default_rng(seed)
    times = grid(date(2022, 3, 25), date(2023, 7, 5), SLOT)
    ahead = (1000 * rng.beta(1, 6, len(times))).round(1)
    actual, closure = ahead + rng.normal(0, 60, len(times)), ahead + rng.normal(0, 40, len(times))
    actual[rng.random(len(times)) < 0.05] = np.nan
    closure[rng.random(len(times)) < 0.05] = np.nan
    slots = renewables(times, actual=actual, gate_closure=closure, ahead=ahead, capacity=1000)
    table = tertiary2_table(area_inputs(slots=slots), MAY, ORIGINAL)
    rows = [
        (moment.hour // 3 + 1, min(int(a // 100) + 1, 10), a - x, g - x)
        for moment, x, g, a in zip(map(to_datetime, times), actual, closure, ahead, strict=True)
        if moment.month in (4, 5, 6) and not np.isnan(x + g)
    ]
    for (block, band), found in table.cells.items():
        for reach in range(10):
            own = [row for row in rows if row[0] == block and abs(row[1] - band) <= reach]
            if len(own) >= 30:
                break
        assert found.sample_count == len(own)
        assert found.terms["ahead_full"] == pytest.approx(
            literal.percentile([r[2] for r in own]), abs=1e-6
        )
        assert found.terms["gc_full"] == pytest.approx(
            literal.percentile([r[3] for r in own]), abs=1e-6
        )
        assert (found.standing.note is not None) == (reach > 0)


def test_coverage_is_judged_on_the_later_year():
    earlier = grid(date(2022, 4, 1), date(2022, 7, 1), SLOT)
    assert cell(flat()).standing.status == "ok"
    assert cell(flat(earlier)).standing.status == "unavailable"


def test_stand_ins_are_approximate():
    slots = flat(capacity=np.nan)
    slots.gate_closure[7] = 500
    table = tertiary2_table(area_inputs(slots=slots), MAY, ORIGINAL)
    assert table.stand_in_capacity_mw == 500
    assert (table.cells[1, 6].bands_used, table.cells[1, 6].standing.status) == (
        (6, 6),
        "approximate",
    )
    assert "BG plan" in cell(flat(ahead_is_plan=True)).standing.note


def test_curtailment_warns_unless_it_is_added_back():
    slots = flat(actual=200, curtailed=40)
    as_metered, added = cell(slots), cell(slots, add_back_curtailment=True)
    assert (as_metered.terms["ahead_full"], added.terms["ahead_full"]) == (50, 10)
    assert "add_back_curtailment" in as_metered.warnings[0]
    assert not added.warnings


def test_past_errors_can_be_scaled_to_todays_capacity():
    times = np.append(LAST_YEAR, to_micros(DELIVERY))
    slots = flat(times, actual=200, capacity=np.where(times < times[-1], 1000, 1500))
    assert cell(slots, parameters(scale_to_installed_capacity=True)).terms["ahead_full"] == 75


def test_a_block_takes_the_largest_of_its_slots_and_needs_all_six():
    times = np.append(LAST_YEAR, to_micros(DELIVERY) + SLOT * np.arange(11))
    ahead = np.where(np.arange(len(times)) % 2, 750.0, 250.0)
    slots = flat(times, ahead=ahead, actual=ahead * 0.9, gate_closure=ahead * 0.9 + 5)
    table = tertiary2_table(area_inputs(slots=slots), MAY, ORIGINAL)
    strict = tertiary2_blocks(table, slots, DELIVERY, ORIGINAL, Adjustments())
    partial = tertiary2_blocks(table, slots, DELIVERY, ORIGINAL, Adjustments(), allow_partial=True)
    assert [each.requirement_mw for each in strict[0].lookups] == [20, 70] * 3
    assert [each.normal_mw for each in strict[:3]] == [70, None, None]
    assert [each.standing.status for each in partial[:3]] == ["ok", "approximate", "unavailable"]


def test_a_rows_warning_gives_the_value_of_the_band_that_takes_over():
    times = np.append(LAST_YEAR, to_micros(DELIVERY) + SLOT * np.arange(6))
    ahead = np.where(np.arange(len(times)) % 2, 750.0, 250.0)
    slots = flat(times, ahead=ahead, actual=ahead * 0.9, gate_closure=ahead * 0.9 + 5)
    slots.actual[0], slots.gate_closure[0] = 10, 10
    table = tertiary2_table(area_inputs(slots=slots), MAY, ORIGINAL)
    (of_row,) = tertiary2_blocks(table, slots, DELIVERY, ORIGINAL, Adjustments())[0].warnings(0)
    assert "the requirement would move by -165.0 MW, from 235.0 to 70.0" in of_row
    assert "band 3 would move by -215.0 MW, from 235.0 to 20.0" in table.cells[1, 3].warnings[0]


def test_a_forecast_without_the_actuals_wind_is_approximate():
    sun = np.where(np.isin(LAST_YEAR // SLOT % 48, range(12, 36)), 250.0, 0)
    assert cell(flat(actual=sun, gate_closure=sun, ahead=sun), block=4).standing.status == "ok"
    found = cell(flat(actual=sun + 80, gate_closure=sun + 80, ahead=sun), block=4).standing
    assert found.status == "approximate"
    assert "ahead forecast differ by wind" in found.note


def test_adding_back_curtailment_that_is_not_given_is_approximate():
    assert cell(flat(), add_back_curtailment=True).standing.status == "approximate"
