import math
from datetime import date

import numpy as np
import pandas as pd
import pytest

from deltakw.backtest.run import backtest
from deltakw.grid.reference import PRODUCTS
from deltakw.grid.series import to_micros
from deltakw.sizing.adjustments import Adjustments
from tests.backtest import made_up
from tests.backtest.made_up import AHEAD, area, task

DAY = "2024-05-15"  # a Wednesday: weekly bids closed on Tuesday 7 May
WINDOW = slice("2023-04-01", "2023-06-30")


@pytest.fixture(scope="module")
def feed():
    return made_up.slots("2023-03-01", "2024-06-01")


@pytest.fixture(scope="module")
def readings():
    spans = [("2023-03-31", "2023-07-02"), ("2024-04-01", "2024-05-20")]
    return pd.concat(made_up.telemetry(*span, step_s=60) for span in spans)


def run(*args, **options):
    (result,) = backtest(task(*args, **options))
    return result.slots.set_index("slot_start"), result.summary


def ranked(values, level=0.9987):
    return sorted(values)[math.ceil(level * len(values)) - 1]


def persistent(feed):
    demand, plan, actual, forecast = (feed[name] for name in made_up.MEASURED)
    error = demand - actual - plan + forecast
    return np.minimum(error, error.shift())


def test_tertiary1_against_an_obvious_implementation(feed):
    slots, summary = run(area(feed), "tertiary1", DAY)
    need = persistent(feed)
    blocks = need[WINDOW].groupby(lambda time: time.hour // 3).agg(ranked)
    assert slots["cover_mw"].tolist() == pytest.approx(np.repeat(blocks, 6).tolist(), abs=0.001)
    assert slots["need_mw"].tolist() == pytest.approx(need[DAY].tolist(), abs=0.001)
    assert (summary["status"], summary["note"], summary["level"]) == ("ok", None, 0.9987)


def test_tertiary2_cover_adds_back_the_gate_closure_term(feed):
    flat = feed.assign(renewable_capacity_mw=1e6)  # every slot is in band 1
    slots, _ = run(area(flat), "tertiary2", DAY)
    need = feed[AHEAD] - feed["renewable_actual_mw"]
    blocks = need[WINDOW].groupby(lambda time: time.hour // 3).agg(ranked)
    assert slots["cover_mw"].tolist() == pytest.approx(np.repeat(blocks, 6).tolist(), abs=0.002)
    assert slots["need_mw"].tolist() == pytest.approx(need[DAY].tolist(), abs=0.001)


def test_in_force_is_scored_at_the_level_bought(feed):
    tight = Adjustments(margins_pct={to_micros(date(2024, 5, 15)): 5.0})
    slots, _ = run(area(feed), "tertiary1", DAY, rules="in-force", adjustments=tight)
    need = persistent(feed)[WINDOW]
    assert slots["level"].tolist() == [0.9987] * 6 + [0.8413] * 42
    assert slots["cover_mw"].iloc[24] == pytest.approx(
        ranked(need.between_time("12:00", "14:30"), 0.8413), abs=0.001
    )


def test_primary_counts_every_sample_and_publishes_the_largest(feed, readings):
    slots, summary = run(area(feed, readings), "primary", DAY)
    need = (readings - readings.rolling(10).mean().shift(-4))[DAY]
    cover = slots["cover_mw"].reindex(need.index, method="ffill")
    assert summary["sample_count"] == 1440
    assert summary["short_count"] == (need > cover).sum() > 0
    assert slots["need_mw"].tolist() == pytest.approx(
        need.resample("30min").max().tolist(), abs=0.001
    )


@pytest.mark.parametrize("product", PRODUCTS)
@pytest.mark.parametrize("overlay", ["", "years_back = 0\nscale_to_installed_capacity = true"])
def test_nothing_after_the_cut_off_moves_a_volume(feed, readings, tmp_path, product, overlay):
    rules = tmp_path / "trial.toml"
    rules.write_text(overlay)
    cut_off = "2024-05-14 14:00" if product == "tertiary2" else "2024-05-07 14:00"
    shaken = readings + np.where(readings.index >= cut_off, np.arange(len(readings)) % 7 * 99, 0)
    before, after = (
        run(inputs, product, DAY, rules=rules, allow_partial=True)[0]
        for inputs in (area(feed, readings), area(made_up.tampered(feed, cut_off, DAY), shaken))
    )
    assert before["cover_mw"].count() == 48
    assert after["cover_mw"].equals(before["cover_mw"])
    assert not after["need_mw"].equals(before["need_mw"])


def test_an_in_year_window_does_use_the_last_slot_known(feed, tmp_path):
    rules = tmp_path / "trial.toml"
    rules.write_text("years_back = 0")
    spiked = feed.copy()
    spiked.loc["2024-05-07 13:00":"2024-05-07 13:30", "demand_actual_mw"] += 5000
    slots, _ = run(area(spiked), "tertiary1", "2024-05-10", DAY, rules=rules, allow_partial=True)
    noon = slots["cover_mw"].at_time("12:00")
    assert noon.iloc[0] < 2000  # Friday's bids closed a week earlier
    assert (noon.iloc[1:] > 3000).all()


def test_the_days_bg_plan_is_not_a_forecast(feed):
    slots, summary = run(area(feed, ahead_is_plan=feed.index >= DAY), "tertiary2", DAY)
    assert slots.empty
    assert summary["status"] == "unavailable"
    assert "no ahead renewable forecast" in summary["note"]


def test_excluded_slots_are_not_scored_and_curtailment_can_be_added_back(feed):
    inputs = area(feed.assign(renewable_curtailed_mw=7.0), excluded=feed.index >= f"{DAY} 12:00")
    metered, summary = run(inputs, "tertiary2", DAY)
    available, _ = run(inputs, "tertiary2", DAY, add_back_curtailment=True)
    assert summary["sample_count"] == 24
    assert (summary["status"], summary["measured_share"]) == ("ok", 1)
    assert summary["note"].startswith("24 slots are excluded")
    assert (metered["need_mw"] - available["need_mw"]).dropna().tolist() == pytest.approx([7] * 24)


def test_days_without_a_window_are_counted_not_scored(feed):
    slots, summary = run(area(feed), "secondary2", "2024-03-31", "2024-04-01")
    assert slots["cover_mw"].isna().tolist() == [True] * 48 + [False] * 48
    assert (summary["sample_count"], summary["unsized_count"]) == (48, 48)
    assert summary["note"].startswith("48 slots have no volume")
    assert "coverage of 2023-02-01 to 2023-04-30" in summary["note"]
