"""Saying the same another way changes nothing; taking something away never passes unseen."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

from deltakw.grid.series import DAY, MINUTE, SECOND, SLOT, Series, to_datetime, to_micros
from deltakw.sizing import normal
from deltakw.sizing.adjustments import Adjustments, Deduction, ReductionFactor
from deltakw.sizing.largest_unit import Pools
from deltakw.sizing.status import Standing
from deltakw.sizing.unit_lists import Outage, UnitPeriod
from deltakw.sizing.unit_names import UnitNames
from tests.inputs import ORIGINAL, area_inputs, grid, parameters, telemetry
from tests.sizing.test_in_force import volumes
from tests.sizing.test_largest_unit import CAPACITIES, SATURDAY, UNITS

SEEDS = range(4)
MAY, WINDOW = date(2024, 5, 1), (date(2023, 5, 1), date(2023, 6, 1))
ONE_MONTH = parameters(
    months_before=0, months_after=0, primary_ok_step_s=30, secondary1_ok_step_s=30
)
DELIVERY = date(2026, 3, 20)
SPELLINGS = (
    "丁発電所 7号機 (03201)",
    "丁発電所 ７号 (03201)",
    "丁原子力 第七号機 (03201)",
    "丁発電所7号機",
    "丁 No.7",
)


def cuts(rng, start, end, step):
    """The span as touching pieces, in any order."""
    inside = rng.choice(np.arange(start + step, end, step), 4, replace=False).tolist()
    pieces = list(pairwise([start, *sorted(inside), end]))
    return [pieces[index] for index in rng.permutation(len(pieces))]


def noise(rng, step):
    times = grid(*WINDOW, step)
    return Series(times, rng.normal(0, 50, len(times)).round(1))


def figures(inputs):
    products = ("primary", "secondary1", "secondary2", "tertiary1", "composite")
    return [f for product in products for f in normal.normal_table(inputs, product, MAY, ONE_MONTH)]


@pytest.mark.parametrize("seed", SEEDS)
def test_exclusions_cut_into_other_rows(seed):
    rng = np.random.default_rng(seed)
    fast, errors = telemetry((noise(rng, 30 * SECOND), 30)), noise(rng, SLOT)
    span = to_micros(datetime(2023, 5, 9, 1, 10)), to_micros(datetime(2023, 5, 11, 7))
    as_one, cut = (
        figures(area_inputs(fast, errors, exclusions=[map(to_datetime, row) for row in rows]))
        for rows in ([span], [*cuts(rng, *span, MINUTE), (span[0], span[0] + DAY)])
    )
    assert cut == as_one


def check_units_restated(seed):
    rng = np.random.default_rng(seed)
    span = to_micros(date(2024, 5, 1)), to_micros(date(2024, 6, 1))

    def share(periods, stops, names):
        units = [
            UnitPeriod("tokyo", name, mw, to_datetime(a).date(), to_datetime(b - DAY).date())
            for name, mw in ((SPELLINGS[0], 1356), ("other", 900))
            for a, b in periods
        ]
        outages = [
            Outage("tokyo", name, to_datetime(a), to_datetime(b))
            for name, (a, b) in zip(names, stops, strict=True)
        ]
        return Pools([*UNITS, *units], outages, CAPACITIES).share("tokyo", SATURDAY, ORIGINAL)

    plain = share([span], [span], SPELLINGS[:1])
    assert (plain.unit_mw, plain.standing) == (900, Standing())
    names = rng.permutation(SPELLINGS).tolist()
    assert share(cuts(rng, *span, DAY), cuts(rng, *span, SLOT), names) == plain


@pytest.mark.parametrize("seed", SEEDS)
def test_units_and_outages_cut_into_other_rows_and_spelt_otherwise(seed):
    check_units_restated(seed)


def test_matching_outages_by_exact_name_is_caught(monkeypatch):
    monkeypatch.setattr(UnitNames, "find", lambda self, name: self._listed.get(name))
    with pytest.raises(AssertionError):
        check_units_restated(0)


def feeds(rng):
    start = to_micros(DELIVERY)
    kinds = ("headroom", "pumped_storage")
    return {
        "factors": [ReductionFactor(block, DELIVERY, DELIVERY, 0.2) for block in range(1, 9)],
        "deductions": [Deduction("tertiary1", kind, start, start + DAY, 30) for kind in kinds],
        "margins_pct": {start + n * SLOT: rng.choice([5, 15]) for n in range(48)},
    }


def tendered(**given):
    rows = [
        row
        for p in ("tertiary1", "tertiary2")
        for row in volumes([DELIVERY], p, **given).procurement
    ]
    return [(row["tendered_mw"], row["note"]) for row in rows]


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_adjustments_cut_into_other_rows_and_reissued(seed):
    rng = np.random.default_rng(seed)
    given = feeds(rng)
    deductions = [
        replace(each, start=a, end=b, precedence=precedence)
        for each in given["deductions"]
        for precedence in (1, 2)
        for a, b in cuts(rng, each.start, each.end, MINUTE)
    ]
    earlier = DELIVERY - timedelta(days=3)
    factors = [replace(each, factor=0.9) for each in given["factors"]]
    factors += [replace(each, valid_from=earlier, precedence=1) for each in given["factors"]]
    assert tendered(**given | {"deductions": deductions, "factors": factors}) == tendered(**given)


def check_adjustments_lessened(seed, feed, named):
    rng = np.random.default_rng(seed)
    given = feeds(rng)
    less = {
        "factors": given["factors"][seed::2],
        "deductions": [
            given["deductions"][0],
            replace(given["deductions"][1], start=to_micros(DELIVERY) + 9 * SLOT),
        ],
        "margins_pct": {t: m for t, m in given["margins_pct"].items() if rng.random() < 0.5},
    }
    pairs = zip(tendered(**given), tendered(**given | {feed: less[feed]}), strict=True)
    moved = [(before[1], after[1]) for before, after in pairs if before[0] != after[0]]
    assert moved
    assert all(named in (after or "") and named not in (before or "") for before, after in moved)


@pytest.mark.parametrize("seed", SEEDS[:2])
@pytest.mark.parametrize(
    ("feed", "named"),
    [
        ("factors", "reduction factors"),
        ("deductions", "deductions"),
        ("margins_pct", "reserve margins"),
    ],
)
def test_part_of_an_adjustment_taken_away_is_named_on_each_row_it_moves(seed, feed, named):
    check_adjustments_lessened(seed, feed, named)


def test_a_silent_factor_of_one_is_caught(monkeypatch):
    factor = Adjustments.factor
    monkeypatch.setattr(Adjustments, "factor", lambda *given: (factor(*given)[0], Standing()))
    with pytest.raises(AssertionError):
        check_adjustments_lessened(0, "factors", "reduction factors")


def check_telemetry_lessened(seed, step_s):
    """Some days become coarser or, with no step, go missing. Only those may lower coverage."""
    rng = np.random.default_rng(seed)
    fine, errors = noise(rng, 30 * SECOND), noise(rng, SLOT)
    start = to_micros(WINDOW[0]) + int(rng.integers(1, 25)) * DAY
    days, end = fine.between(start, start + 3 * DAY), start + 3 * DAY
    middle = [(days.where(days.times % (step_s * SECOND) == 0), step_s)] if step_s else []
    less = telemetry((fine.between(0, start), 30), *middle, (fine.between(end, 2 * end), 30))
    whole = figures(area_inputs(telemetry((fine, 30)), errors))
    assert {each.standing for each in whole} == {Standing()}
    for before, after in zip(whole, figures(area_inputs(less, errors)), strict=True):
        shown = after.standing.status != "ok" if step_s else after.coverage < before.coverage
        assert shown or after.normal_mw == before.normal_mw


@pytest.mark.parametrize("seed", SEEDS[:2])
@pytest.mark.parametrize("step_s", [60, 300, None])
def test_resolution_or_a_span_taken_away_shows(seed, step_s):
    check_telemetry_lessened(seed, step_s)


def test_leaving_coarser_days_out_silently_is_caught(monkeypatch):
    monkeypatch.setattr(normal, "_with_coarser_days", lambda block, sizer, *_: sizer.figure(block))
    with pytest.raises(AssertionError):
        check_telemetry_lessened(0, 300)
