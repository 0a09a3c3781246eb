from datetime import date, datetime

import numpy as np
import pytest

from deltakw.grid.findings import Finding
from deltakw.grid.series import DAY, MINUTE, SECOND, SLOT, Series, to_datetime, to_micros
from deltakw.sizing.adjustments import Adjustments
from deltakw.sizing.blocks import normal_blocks
from deltakw.sizing.influence import split_warnings
from deltakw.sizing.normal import normal_table
from deltakw.sizing.window import block_slots, sample_window
from deltakw.store.home import Home
from deltakw.store.store import Store
from tests import literal
from tests.inputs import ORIGINAL, area_inputs, grid, parameters, telemetry
from tests.store.tools import give

MAY = date(2024, 5, 1)
APRIL_2023, MAY_2023, JUNE_2023, JULY_2023 = (date(2023, month, 1) for month in (4, 5, 6, 7))


def noise(first, until, step, seed=0):
    times = grid(first, until, step)
    return Series(times, np.random.default_rng(seed).normal(0, 50, len(times)).round(2))


@pytest.mark.parametrize(
    ("month", "years_back", "first", "until"),
    [
        (MAY, 1, APRIL_2023, JULY_2023),
        (date(2025, 1, 1), 1, date(2023, 12, 1), date(2024, 3, 1)),
        (date(2024, 12, 1), 0, date(2024, 11, 1), date(2025, 2, 1)),
    ],
)
def test_the_window_is_three_months_round_the_same_month(month, years_back, first, until):
    window = sample_window(month, parameters(years_back=years_back))
    assert (window.first, window.until) == (first, until)


def test_neighbouring_slots_wrap_round_midnight():
    assert block_slots(1, 30, 3) == [0, 1, 2, 3, 45, 46, 47]
    assert block_slots(8, 180) == [42, 43, 44, 45, 46, 47]


def test_a_30_minute_product_is_the_blocks_maximum_and_never_negative():
    errors = Series(grid(date(2023, 3, 31), date(2023, 7, 2), SLOT), np.full(93 * 48, -5.0))
    for moment, value in (((2023, 4, 1, 2, 30), 80), ((2023, 4, 1, 3), 50), ((2023, 7, 1, 6), 999)):
        errors.values[errors.times.searchsorted(to_micros(datetime(*moment)))] = value
    steps = normal_table(area_inputs(errors=errors), "secondary2", MAY, ORIGINAL)
    persistent = normal_table(area_inputs(errors=errors), "tertiary1", MAY, ORIGINAL)
    assert [each.normal_mw for each in steps[:3]] == [85, 0, 0]
    assert [each.normal_mw for each in persistent[:3]] == [0, 50, 0]
    assert {(each.sample_count, each.coverage, each.standing.status) for each in steps} == {
        (546, 1, "ok")
    }
    assert "from 85.0 to 0.0" in steps[0].warnings[0]
    assert "tokyo,2023-04-01 02:30:00,2023-04-01 03:00:00," in steps[0].warnings[0]


@pytest.mark.parametrize(
    ("days", "allow_partial", "status"),
    [
        (73, False, "ok"),
        (72, False, "unavailable"),
        (72, True, "approximate"),
        (0, True, "unavailable"),
    ],
)
def test_coverage_decides_the_status(days, allow_partial, status):
    errors = noise(APRIL_2023, date.fromordinal(APRIL_2023.toordinal() + days), SLOT)
    figure = normal_table(area_inputs(errors=errors), "tertiary1", MAY, ORIGINAL, allow_partial)[4]
    assert figure.standing.status == status
    assert figure.coverage == pytest.approx(days / 91)
    assert (figure.normal_mw is None) == (status == "unavailable")
    assert status == "ok" or "2023-04-01 to 2023-06-30" in figure.standing.note


def test_an_excluded_period_counts_on_neither_side():
    fast = noise(date(2023, 3, 31), date(2023, 7, 2), 5 * MINUTE)
    fast.values[fast.times.searchsorted(to_micros(datetime(2023, 5, 9, 13)))] = 9000
    inputs = area_inputs(telemetry((fast, 300)), exclusions=[(MAY_2023, JUNE_2023)])
    figure = normal_table(inputs, "secondary1", MAY, ORIGINAL)[4]
    assert (figure.sample_count, figure.coverage) == (60 * 36, 1)
    assert figure.normal_mw < 200


@pytest.mark.parametrize(
    ("product", "step", "status"),
    [
        ("primary", 10, "ok"),
        ("primary", 60, "approximate"),
        ("primary", 300, "unavailable"),
        ("secondary1", 300, "approximate"),
        ("composite", 60, "ok"),
        ("composite", 300, "approximate"),
    ],
)
def test_the_step_decides_the_status(product, step, status):
    fast = telemetry((noise(APRIL_2023, JULY_2023, step * SECOND), step))
    inputs = area_inputs(fast, noise(APRIL_2023, JULY_2023, SLOT))
    figure = normal_table(inputs, product, MAY, ORIGINAL)[2]
    assert figure.standing.status == status
    assert status == "ok" or f"{step} s" in figure.standing.note


def test_a_window_takes_the_finest_resolution_that_covers_it():
    fine, coarse = noise(APRIL_2023, JUNE_2023, MINUTE), noise(JUNE_2023, JULY_2023, 5 * MINUTE, 1)
    figure = normal_table(
        area_inputs(telemetry((fine, 60), (coarse, 300))), "secondary1", MAY, ORIGINAL
    )[7]
    thinned = Series.join([fine.where(fine.times % (5 * MINUTE) == 0), coarse])
    readings = dict(zip(map(to_datetime, thinned.times), thinned.values, strict=True))
    samples = literal.by_block(literal.fast_samples(readings, 300)[1], APRIL_2023, JULY_2023)[8]
    assert figure.evidence["resolution_s"] == 300
    assert figure.normal_mw == pytest.approx(literal.percentile(samples), abs=0.001)

    late = date(2023, 6, 25)
    mostly_fine = telemetry(
        (noise(APRIL_2023, late, MINUTE), 60), (noise(late, JULY_2023, 5 * MINUTE), 300)
    )
    figure = normal_table(area_inputs(mostly_fine), "secondary1", MAY, ORIGINAL)[3]
    assert (figure.evidence["resolution_s"], figure.sample_count) == (60, 85 * 180)


def test_a_slot_samples_its_neighbours_and_is_capped_by_its_block():
    errors = noise(APRIL_2023, JULY_2023, SLOT)
    inputs = area_inputs(errors=errors)
    rules = parameters(block_minutes=30, neighbour_slots=3, base_level_products=("secondary2",))
    steps = inputs.slot_samples["secondary2"]
    slot = steps.times // SLOT % 48
    capped = 0
    for index, figure in enumerate(normal_table(inputs, "secondary2", MAY, rules)):
        near = steps.values[np.minimum((slot - index) % 48, (index - slot) % 48) <= 3].tolist()
        block = steps.values[slot // 6 == index // 6].tolist()
        for found, level in ((figure.normal_mw, 0.8413), (figure.full_mw, 0.9987)):
            own, cap = literal.percentile(near, level), literal.percentile(block, level)
            assert found == pytest.approx(min(own, cap), abs=0.001)
            capped += cap < own
    assert 0 < capped < 96


def test_a_warning_gives_the_figure_that_its_exclusions_row_leads_to():
    fast = noise(APRIL_2023, JULY_2023, 5 * MINUTE)
    start, end = datetime(2023, 6, 14, 10, 5), datetime(2023, 6, 14, 11, 5)
    fast.between(to_micros(start), to_micros(end)).values[:] -= 2700
    suspect = Finding(
        "tokyo", "telemetry", "demand_mw", to_micros(start), to_micros(end), "a dip", "is low"
    )
    used = normal_table(
        area_inputs(telemetry((fast, 300)), suspects=[suspect]), "secondary1", MAY, ORIGINAL
    )
    left = normal_table(
        area_inputs(telemetry((fast, 300)), exclusions=[(start, end)]), "secondary1", MAY, ORIGINAL
    )
    (warning,) = used[3].warnings
    assert f"from {used[3].normal_mw:,.1f} to {left[3].normal_mw:,.1f}" in warning
    assert warning.endswith("tokyo,2023-06-14 10:05:00,2023-06-14 11:05:00,a dip")
    assert not used[0].warnings


@pytest.mark.parametrize(("product", "step"), [("secondary1", 300), ("composite", 60)])
@pytest.mark.parametrize("phase_s", [0, 30])
def test_complete_but_jittered_coarse_telemetry_gives_the_figure_of_its_grid(
    product, step, phase_s
):
    even = noise(date(2023, 3, 31), date(2023, 7, 2), step * SECOND)
    even = Series(even.times + phase_s * SECOND * (step == 300), even.values)
    jitter = np.random.default_rng(1).integers(-2 * SECOND, 2 * SECOND, len(even.times))
    errors = noise(APRIL_2023, JULY_2023, SLOT)
    wanted, found = (
        normal_table(area_inputs(telemetry((each, step)), errors), product, MAY, ORIGINAL)[7]
        for each in (even, Series(even.times + jitter, even.values))
    )
    assert (found.normal_mw, found.coverage) == (wanted.normal_mw, 1)
    assert "jittered" in found.standing.note


@pytest.mark.parametrize("step", [120, 180, 240])
def test_a_step_that_does_not_divide_the_means_still_gives_figures(step):
    fast = telemetry((noise(APRIL_2023, JULY_2023, step * SECOND), step))
    inputs = area_inputs(fast, noise(APRIL_2023, JULY_2023, SLOT))
    for product in ("secondary1", "composite"):
        assert normal_table(inputs, product, MAY, ORIGINAL)[3].coverage == 1


def test_the_slot_after_an_exclusion_does_not_count_against_coverage():
    errors, noon = noise(APRIL_2023, JULY_2023, SLOT), datetime(2023, 5, 9, 12)
    kept = errors.where(errors.times != to_micros(noon))
    inputs = area_inputs(errors=kept, exclusions=[(noon, noon.replace(minute=5))])
    figure = normal_table(inputs, "secondary2", MAY, ORIGINAL)[4]
    assert (figure.sample_count, figure.coverage) == (544, 1)


@pytest.mark.parametrize("product", ["secondary1", "composite"])
def test_an_event_on_a_coarser_day_sets_the_figure_of_every_day_thinned(product):
    fine, errors = noise(APRIL_2023, JULY_2023, MINUTE), noise(APRIL_2023, JULY_2023, SLOT)
    noon, first, until = (to_micros(datetime(2023, 5, *t)) for t in ((14, 13), (10,), (20,)))
    for start in range(noon, noon + 4 * DAY, DAY):
        fine.between(start, start + 15 * MINUTE).values[:] += 3000
    coarse = fine.where(fine.times % (5 * MINUTE) == 0)
    mixed = telemetry(
        (fine.between(0, first), 60),
        (coarse.between(first, until), 300),
        (fine.between(until, 2 * until), 60),
    )
    found, wanted = (
        normal_table(area_inputs(each, errors), product, MAY, ORIGINAL)[4]
        for each in (mixed, telemetry((coarse, 300)))
    )
    assert found.normal_mw == wanted.normal_mw > 500
    assert "coarser telemetry on 2023-05-10 to 2023-05-19" in found.standing.note


def test_a_window_that_is_mostly_excluded_is_approximate():
    inputs = area_inputs(
        errors=noise(JUNE_2023, JULY_2023, SLOT), exclusions=[(APRIL_2023, JUNE_2023)]
    )
    figure = normal_table(inputs, "tertiary1", MAY, ORIGINAL)[4]
    assert (figure.coverage, figure.standing.status) == (1, "approximate")


@pytest.mark.parametrize("margin", [5, 15])
def test_a_rows_warning_gives_its_requirement_at_the_level_it_is_bought_at(margin):
    rules = parameters(base_level_products=("tertiary1",), additional_margin_pct=10)
    errors, noon = noise(APRIL_2023, JULY_2023, SLOT), to_micros(datetime(2023, 5, 9, 12, 30))
    errors.between(noon - SLOT, noon + SLOT).values[:] = 2000
    margins = Adjustments(
        margins_pct=dict.fromkeys(grid(MAY, date(2024, 5, 2), SLOT).tolist(), margin)
    )
    used, left = (
        normal_blocks(
            normal_table(area_inputs(errors=each), "tertiary1", MAY, rules),
            "tertiary1",
            MAY,
            rules,
            margins,
        )[4]
        for each in (errors, errors.where(errors.times != noon))
    )
    moves = [
        text
        for text in used.warnings(100)
        if f"from 2,100.0 to {left.normal_mw + 100:,.1f}" in text
    ]
    assert len(moves) == len(used.warnings(100)) == (margin < 10)


def test_what_a_warning_prints_loads_as_it_stands(tmp_path):
    errors = noise(APRIL_2023, JULY_2023, SLOT)
    errors.values[100] = 5000
    warnings = normal_table(area_inputs(errors=errors), "secondary2", MAY, ORIGINAL)[0].warnings
    assert split_warnings("\n".join([*warnings, "another"])) == [*warnings, "another"]
    with Store.open(Home.locate(tmp_path)) as store:
        give(store, ("x.csv", warnings[0].split("\n", 1)[1]))
        assert store.db.execute("select area, start from raw.exclusions").fetchall() == [
            ("tokyo", datetime(2023, 4, 3, 2))
        ]
