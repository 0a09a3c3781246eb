import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from deltakw.backtest import scores
from deltakw.backtest.outcome import compare, set_against, summarise
from deltakw.grid.series import SECOND, SLOT
from tests.backtest import made_up


def outcome(need, cover, level=0.9):
    index = pd.date_range("2024-05-01 22:30", periods=len(need), freq="30min")
    covers = pd.DataFrame({"cover_mw": cover, "level": level}, index=index, dtype=float)
    return set_against(covers, [(made_up.series(pd.Series(need, index, dtype=float)), SLOT)])


def test_summary_of_a_worked_case():
    # Short by 10, 30 and 20 across midnight; a gap; short by 4; then three covered; one unsized.
    need = [50, 110, 130, 120, np.nan, 104, 100, -20, 90, 500]
    summary = summarise(outcome(need, [100] * 9 + [np.nan]))
    assert (summary["sample_count"], summary["short_count"]) == (8, 4)
    assert summary["coverage"] == 0.5
    assert summary["mean_volume_mw"] == 100
    assert summary["mean_shortfall_mw"] == 16
    assert summary["largest_shortfall_mw"] == 30
    assert summary["longest_shortfall_minutes"] == 90
    assert summary["pinball_loss_mw"] == pytest.approx((0.9 * 64 + 0.1 * (50 + 120 + 10)) / 8)
    assert summary["volume_at_level_mw"] == pytest.approx(130)
    assert summary["equal_coverage_volume_mw"] == pytest.approx(100)


def test_nothing_to_score_gives_no_scores():
    assert summarise(outcome([1, np.nan], [np.nan, 1])) == {
        "slot_count": 0,
        "sample_count": 0,
        "short_count": 0,
    }


def test_every_sample_counts_and_a_run_crosses_pieces():
    index = pd.date_range("2024-05-01 23:30", periods=2, freq="30min")
    need = pd.Series(0.0, pd.date_range(index[0], periods=3600, freq="1s"))
    need.iloc[1798:1803] = [11, 12, 15, 11, 11]
    need.iloc[3000] = 13
    pieces = [(made_up.series(part), SECOND) for part in (need[:1800], need[1800:])]
    result = set_against(pd.DataFrame({"cover_mw": 10.0, "level": 0.9987}, index=index), pieces)
    assert result.slots["need_mw"].tolist() == [12, 15]
    assert result.slots["short_count"].tolist() == [2, 4]
    summary = summarise(result)
    assert summary["coverage"] == 1 - 6 / 3600
    assert summary["longest_shortfall_minutes"] == 5 / 60


def test_saving_scales_both_methods_to_the_rules_coverage():
    need = [10, 20, 80, 200]
    found = compare(outcome(need, [20, 40, 160, 100]), outcome(need, [100] * 4))
    # One shortfall is allowed: the rule could shrink to 80, the other to half of its mean of 80.
    assert found["equal_coverage_volume_mw"] == 40
    assert found["saving"] == 0.5
    # At the target of 90% none is: both must double, to means of 160 and 200.
    assert found["saving_at_level"] == pytest.approx(0.2)
    assert math.isnan(found["saving_low"])


def test_no_factor_mends_a_cover_of_zero():
    assert math.isnan(outcome([5, 5], [0, 10]).volume_for(1.0))


@given(st.lists(st.tuples(st.integers(-50, 200), st.integers(1, 100)), min_size=1), st.data())
def test_least_factor_is_the_least_that_works(pairs, data):
    need, cover = np.array(pairs, float).T
    allowed = data.draw(st.integers(0, len(pairs)))
    works = [k for k in [0, *(need / cover)] if k >= 0 and (need / cover > k).sum() <= allowed]
    assert scores.least_factor(scores.cover_ratios(need, cover), allowed) == min(works)


@pytest.mark.parametrize("level", [0.8413, 0.99, 0.9987])
def test_interval_holds_the_true_coverage_of_autocorrelated_errors(level):
    random, held, binomial_held = np.random.default_rng(0), 0, 0
    for _ in range(300):
        short = made_up.noise(random, 100 * 48, 0.9)[-90 * 48 :] > norm.ppf(level)
        low, high = scores.coverage_interval(short.reshape(90, 48).sum(1), np.full(90, 48), 6)
        held += low <= level <= high
        binomial_held += abs(1 - short.mean() - level) < 1.96 * np.sqrt(level * (1 - level) / 4320)
    assert held >= 0.92 * 300
    assert binomial_held < 0.85 * 300


def test_interval_is_wider_for_one_long_run_and_open_for_a_clean_record():
    samples, spread, run = np.full(90, 48), np.zeros(90), np.zeros(90)
    spread[::3], run[40] = 1, 30
    clean, apart, together = (
        scores.coverage_interval(each, samples, 6) for each in (np.zeros(90), spread, run)
    )
    assert together[0] < apart[0] < 1 - 30 / 4320 < apart[1] < together[1]
    assert clean == pytest.approx((1 + 6 * math.log(0.025) / 4320, 1))


def test_saving_interval_is_seeded_and_brackets_the_saving():
    random = np.random.default_rng(0)
    size = np.tile(np.linspace(10, 100, 48), 28)
    need, rule = size * made_up.noise(random, len(size)), np.full(len(size), 120.0)
    arguments = (need, 2 * size, rule, None, np.arange(len(size)) // 48)
    low, high = scores.saving_interval(*arguments)
    assert 0 < low < scores.saving(*arguments[:4]) < high
    assert scores.saving_interval(*arguments) == (low, high)
