"""Each dated change, on the day before and on the day itself, through to the published rows."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from deltakw.grid.reference import PRODUCTS
from deltakw.grid.series import MINUTE, SLOT, Series, to_micros
from deltakw.rules import load_rules
from deltakw.sizing.adjustments import Adjustments, Deduction, ReductionFactor
from deltakw.sizing.largest_unit import Pools
from deltakw.sizing.request import Request
from deltakw.sizing.rows import cell_row, figure_row
from deltakw.sizing.tables import AreaTask, normal_tables, tertiary2_tables
from deltakw.sizing.volumes import day_volumes
from tests.inputs import area_inputs, grid, renewables, telemetry

IN_FORCE, ORIGINAL = load_rules("in-force"), load_rules("original")
ALWAYS = (0, to_micros(date(2030, 1, 1)))


@cache
def history():
    rng, times = np.random.default_rng(0), grid(date(2021, 1, 1), date(2026, 5, 1), SLOT)
    minutes = grid(date(2023, 1, 1), date(2025, 6, 1), MINUTE)
    closure, ahead = 10 * rng.standard_normal(len(times)), 40 * rng.standard_normal(len(times))
    return area_inputs(
        telemetry((Series(minutes, 20 * rng.standard_normal(len(minutes))), 60)),
        Series(times, 100 * rng.standard_normal(len(times))),
        renewables(
            times, ahead=450, actual=450 - ahead, gate_closure=450 - ahead + closure, capacity=1000
        ),
    )


def volumes(days, product, area="tokyo", rules=IN_FORCE, public=False, **adjustments):
    """The stages of a run, without the store between them."""
    request, inputs = (
        Request(rules, tuple(days), (area,), (product,)),
        replace(history(), area=area),
    )
    tables = normal_tables(AreaTask(inputs, request)) | tertiary2_tables(AreaTask(inputs, request))
    found = SimpleNamespace(
        procurement=[], monthly_requirements=[], tertiary2_table=[], largest_units=[]
    )
    for key, table in tables.items():
        if product == "tertiary2":
            found.tertiary2_table += [cell_row(key, cell) for cell in table.cells.values()]
        else:
            parameters = rules.at(key.valid_from, area)
            found.monthly_requirements += [figure_row(key, each, parameters) for each in table]
    for day, key in request.deliveries(area):
        shared = PRODUCTS[product].shares_largest_unit
        share = Pools().share(area, day, rules.at(day, area)) if shared else None
        share = share and share.of_product(product, day, rules.at(day, area))
        found.largest_units += [vars(share)] if share else []
        given = (tables[key], share, inputs.renewables, Adjustments(**adjustments), public)
        found.procurement += [row for row, _ in day_volumes(request, key, day, *given)]
    return found


def round_(day, product, **options):
    """The first block's row on the day before `day`, and on it."""
    rows = volumes([day - timedelta(days=1), day], product, **options).procurement
    return [row for row in rows if row["block"] == 1]


def margins(percent):
    return dict.fromkeys(grid(date(2024, 3, 1), date(2026, 4, 1), SLOT).tolist(), percent)


@pytest.mark.parametrize(
    ("day", "product"),
    [
        (date(2023, 12, 2), "tertiary1"),
        (date(2024, 4, 1), "secondary2"),
        (date(2024, 4, 1), "composite"),
        (date(2024, 7, 1), "tertiary2"),
    ],
)
def test_a_product_moves_to_1_sigma_and_the_rest_is_additional(day, product):
    before, after = round_(day, product)
    full = round_(day, product, rules=ORIGINAL)
    assert (before["normal_mw"], before["additional_mw"]) == (full[0]["normal_mw"], 0)
    assert 0 < after["normal_mw"] < 0.6 * full[1]["normal_mw"]
    assert after["normal_mw"] + after["additional_mw"] == pytest.approx(full[1]["normal_mw"])


@pytest.mark.parametrize("product", ["primary", "secondary1"])
def test_from_2026_03_14_the_fast_products_need_3_sigma_and_the_market_buys_1(product):
    before, after = round_(date(2026, 3, 14), product)
    assert (before["additional_mw"], before["block_minutes"]) == (0, 180)
    assert before["tendered_mw"] == before["requirement_mw"]
    assert after["block_minutes"] == 30 and "reserve margins" not in after["note"]
    assert after["normal_mw"] == pytest.approx(before["normal_mw"], rel=0.1)
    bought = after["tendered_mw"] - after["contingency_mw"]
    assert bought == pytest.approx(before["normal_mw"] / 3, rel=0.2)
    assert bought + after["additional_mw"] == pytest.approx(after["normal_mw"])
    assert round_(date(2026, 3, 14), product, margins_pct=margins(3))[1] == after


@pytest.mark.parametrize(
    ("day", "tendered"), [(date(2024, 5, 1), [True, False]), (date(2026, 3, 14), [False, False])]
)
def test_an_additional_volume_that_is_needed_is_tendered_only_until_2024_04_30(day, tendered):
    rows, quiet = round_(day, "tertiary1", margins_pct=margins(3)), round_(day, "tertiary1")
    for row, base, is_tendered in zip(rows, quiet, tendered, strict=True):
        assert row["requirement_mw"] > base["requirement_mw"] + 50
        assert row["tendered_mw"] == (row if is_tendered else base)["requirement_mw"]


@pytest.mark.parametrize(
    ("day", "margin", "called"),
    [
        (date(2024, 4, 1), 11.9, [False, True]),
        (date(2024, 4, 1), 12.0, [False, False]),
        (date(2026, 3, 14), 11.0, [True, False]),
        (date(2026, 3, 14), 9.9, [True, True]),
    ],
)
def test_a_low_margin_calls_for_the_additional_volume(day, margin, called):
    rows, quiet = round_(day, "tertiary1", margins_pct=margins(margin)), round_(day, "tertiary1")
    assert [row["additional_called"] for row in rows] == called
    for row, base, is_called in zip(rows, quiet, called, strict=True):
        assert row["requirement_mw"] == pytest.approx(
            base["requirement_mw"] + is_called * base["additional_mw"]
        )


def test_the_reduction_factor_applies_from_2024_06_01_and_competes_with_1_sigma_from_07_01():
    def reduced(day, factor):
        factors = [ReductionFactor(1, date(2024, 1, 1), None, factor)]
        pairs = zip(
            round_(day, "tertiary2", factors=factors),
            round_(day, "tertiary2", rules=ORIGINAL),
            strict=True,
        )
        return [ours["requirement_mw"] / full["requirement_mw"] for ours, full in pairs]

    assert reduced(date(2024, 6, 1), 0.9) == pytest.approx([1, 0.9], abs=1e-4)
    assert reduced(date(2024, 7, 1), 0.1) == pytest.approx([0.1, 0.1], abs=1e-4)
    before, after = reduced(date(2024, 7, 1), 0.9)
    assert before == pytest.approx(0.9, abs=1e-4)
    assert after < 0.6


@pytest.mark.parametrize(
    ("day", "area", "kind", "deducted"),
    [
        (date(2024, 7, 20), "tokyo", "pumped_storage", [0, 70]),
        (date(2025, 6, 14), "tokyo", "headroom", [0, 70]),
        (date(2025, 6, 21), "kansai", "headroom", [0, 70]),
        (date(2025, 7, 19), "hokkaido", "headroom", [0, 70]),
        (date(2026, 3, 14), "tokyo", "headroom", [70, 0]),
        (date(2026, 3, 14), "hokkaido", "headroom", [70, 0]),
    ],
)
def test_deductions_lower_what_is_tendered_and_not_the_requirement(day, area, kind, deducted):
    rows = round_(
        day, "tertiary1", area=area, deductions=[Deduction("tertiary1", kind, *ALWAYS, 70)]
    )
    assert [round(row["requirement_mw"] - row["tendered_mw"], 3) for row in rows] == deducted


def test_what_is_tendered_is_floored_at_zero():
    huge = [Deduction("tertiary1", "pumped_storage", *ALWAYS, 9999)]
    assert round_(date(2024, 7, 20), "tertiary1", deductions=huge)[1]["tendered_mw"] == 0


def test_tertiary2_trades_in_48_blocks_from_2025_03_14_on_3_hourly_tables():
    found = volumes([date(2025, 3, 13), date(2025, 3, 14)], "tertiary2")
    assert [row["block_minutes"] for row in found.procurement] == [180] * 8 + [30] * 48
    assert len(found.tertiary2_table) == 80


@pytest.mark.parametrize(
    ("day", "area", "shared"),
    [
        (date(2025, 4, 26), "tokyo", [1000, 600]),
        (date(2025, 4, 26), "chubu", [1188, 600]),
        (date(2025, 4, 26), "hokkaido", [1000, 1000]),
        (date(2025, 9, 6), "hokkaido", [1000, 600]),
        (date(2025, 9, 1), "okinawa", [251, 251]),
    ],
)
def test_emergency_support_lowers_the_unit_shared(day, area, shared):
    found = volumes([day - timedelta(days=1), day], "tertiary1", area).largest_units
    assert [row["shared_mw"] for row in found] == shared


def test_a_change_within_a_month_starts_a_new_table():
    found = volumes([date(2026, 3, 13), date(2026, 3, 14)], "secondary2").monthly_requirements
    tables = [(row["valid_from"].day, row["block_minutes"], row["sample_count"]) for row in found]
    assert tables == [(1, 180, 89 * 6)] * 8 + [(14, 30, 89 * 7)] * 48


def test_from_2026_03_14_tertiary2_subtracts_3_sigma_when_composite_is_called_for():
    day = date(2026, 3, 14)
    called, quiet = round_(day, "tertiary2", margins_pct=margins(5)), round_(day, "tertiary2")
    assert called[0]["requirement_mw"] == quiet[0]["requirement_mw"]
    assert called[1]["requirement_mw"] < quiet[1]["requirement_mw"] - 15


def test_tertiary2_samples_three_years_from_2026_04_01():
    found = volumes([date(2026, 3, 31), date(2026, 4, 1)], "tertiary2").tertiary2_table
    counts = [row["sample_count"] for row in found if (row["block"], row["band"]) == (1, 5)]
    assert counts == [6 * (89 + 90), 6 * 92 * 3]


def test_every_product_trades_daily_from_2026_03_14_but_not_in_okinawa():
    request = Request(IN_FORCE, (date(2026, 3, 13), date(2026, 3, 14)), (), only_traded_daily=True)
    assert [day.day for day, _ in request.deliveries("tokyo")] == [13] + [14] * 6
    assert [key.product for _, key in request.deliveries("okinawa")] == ["tertiary2"] * 2
    assert IN_FORCE.at(date(2026, 6, 1), "okinawa") == ORIGINAL.at(date(2026, 6, 1), "okinawa")


@pytest.mark.parametrize(
    ("day", "product", "lacking"),
    [
        (date(2024, 3, 29), "tertiary1", []),
        (date(2024, 5, 10), "tertiary1", ["reserve margins"]),
        (date(2024, 5, 10), "tertiary2", []),
        (date(2024, 8, 10), "secondary1", ["deductions"]),
        (date(2024, 8, 10), "tertiary2", ["reduction factors"]),
        (date(2026, 4, 10), "tertiary1", ["reserve margins", "deductions"]),
        (date(2026, 4, 10), "tertiary2", ["reserve margins", "reduction factors"]),
    ],
)
def test_a_row_names_each_lacking_feed_that_could_change_it(day, product, lacking):
    note = volumes([day], product).procurement[0]["note"] or ""
    assert [
        n for n in ("reserve margins", "deductions", "reduction factors") if n in note
    ] == lacking


def test_a_deduction_of_zero_says_that_there_is_none():
    none = [Deduction("secondary2", "pumped_storage", *ALWAYS, 0)]
    rows = volumes([date(2024, 8, 10)], "secondary2", deductions=none, margins_pct=margins(20))
    assert {(row["status"], row["note"]) for row in rows.procurement} == {("ok", None)}


def test_from_2025_04_01_each_slot_takes_its_own_reduction_factor():
    day = date(2025, 4, 1)
    by_slot = [ReductionFactor(n, day, None, n / 100, block_minutes=30) for n in range(1, 7)]
    factors = [ReductionFactor(1, date(2025, 3, 1), None, 0.1), *by_slot]
    rows = volumes([day - timedelta(days=1), day], "tertiary2", factors=factors).procurement
    before, after = ([row["requirement_mw"] for row in rows[n : n + 6]] for n in (0, 48))
    assert before == [before[0]] * 6
    assert [mw / after[0] for mw in after] == pytest.approx([1, 2, 3, 4, 5, 6], rel=0.002)
    assert "no reduction factors" in rows[48 + 6]["note"]


@pytest.mark.parametrize(("rules", "said"), [(IN_FORCE, True), (ORIGINAL, False)])
def test_tertiary2_from_public_files_is_said_to_be_for_a_larger_fleet(rules, said):
    public, own = (
        volumes([date(2024, 5, 10)], "tertiary2", rules=rules, public=each).procurement[0]
        for each in (True, False)
    )
    assert ("FIT特例①③" in (public["note"] or "")) == (public["status"] == "approximate") == said
    assert own["status"] == "ok"


def test_past_the_last_known_day_of_the_rules_a_row_says_so():
    said = [row["note"] for row in round_(date(2026, 10, 16), "secondary2")]
    assert ["known only until 2026-10-15" in note for note in said] == [False, True]
