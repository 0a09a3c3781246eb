from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltakw.assessment import capacity, money
from deltakw.assessment.parameters import entries, load_parameters
from deltakw.assessment.timeline import round_half_up
from deltakw.support.errors import UsageError


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(1, 50))),
    st.lists(st.integers(0, 120), min_size=4, max_size=4),
)
def test_shortfalls_match_filling_awards_one_by_one(awards, available):
    awards.sort(key=lambda award: award[0])
    left, expected = list(available), []
    for slot, kw in awards:
        taken = min(kw, left[slot])
        left[slot] -= taken
        expected.append(kw - taken)
    slot, kw = np.array(awards, dtype=int).reshape(-1, 2).T
    assert capacity.shortfalls(slot, kw * 1.0, np.array(available)).tolist() == expected


def test_losses_of_the_2020_paper():
    rates = load_parameters("original").loss_pct["tokyo"]
    first = money.sending_end(np.array(291.3), rates["extra_high"])
    second = money.sending_end(np.array(95.8), rates["high"])
    assert round_half_up(np.array([first, second, first + second])).tolist() == [300, 100, 400]
    assert rates["low"] == 7.1


def test_halves_round_away_from_zero():
    values = np.array([0.5, 2.5, 2.49, -2.5, 1.005 * 100])
    assert round_half_up(values).tolist() == [1, 3, 2, -3, 101]


def test_yen_are_cut_towards_zero():
    assert [money.whole_yen(Decimal(yen)) for yen in ("9.99", "-9.99")] == [9, -9]


def test_incident_does_not_hide_a_separate_failure_in_its_last_block():
    failures = [(0, "trip"), (30, "trip"), (180, "trip"), (300, None), (330, None)]
    assert money.counted_failures(money.Failure(at // 180, why) for at, why in failures) == [
        True,
        False,
        False,
        True,
        False,
    ]


def test_dated_parameters_change_on_their_day():
    original, in_force = load_parameters("original"), load_parameters("in-force")
    days = [date(2025, 3, 13), date(2025, 3, 14)]
    assert [original.tertiary2_change_min.on(day) for day in days] == [45, 45]
    assert [in_force.tertiary2_change_min.on(day) for day in days] == [45, 60]
    days = [date(2022, 3, 31), date(2022, 4, 1)]
    assert [original.prime_price_lead_min.on(day) for day in days] == [60, 360]


def test_later_overrides_win_and_loss_rates_merge():
    first = {"points_required": 20, "loss_pct": {"kansai": {"high": 4}}}
    rules = load_parameters("in-force", first, {"points_required": 25})
    assert (rules.points_required, rules.penalty2_strength) == (25, 1)
    assert (rules.loss_pct["kansai"]["high"], rules.loss_pct["tokyo"]["high"]) == (4, 4.2)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"points_requird": 27}, "Did you mean points_required"),
        ({"points_required": 31}, "from 1 to 30"),
        ({"points_required": True}, "whole number"),
        ({"band_share": "10%"}, "a number from 0 to 1"),
        ({"band_share": float("nan")}, "a number from 0 to 1"),
        ({"failure_unit_min": 45}, "multiple of 30"),
        ({"prime_season_months": [13]}, "a list drawn from"),
        ({"loss_pct": {"edo": {"high": 4}}}, "a table such as"),
        ({"same_day_adjustment": "no"}, "true or false"),
    ],
)
def test_bad_setting_is_explained(table, message):
    with pytest.raises(UsageError, match=message):
        load_parameters("original", table)


def test_every_value_states_its_source_and_basis():
    listed = [entry for each in entries().values() for entry in each]
    assert {entry["basis"] for entry in listed} == {
        "paper",
        "exchange",
        "reported",
        "unconfirmed",
        "ours",
    }
    assert all(entry["source"] for entry in listed)
