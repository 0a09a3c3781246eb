"""The backtest, on days that are asked for another way or have something taken away."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from deltakw.backtest import adaptive
from deltakw.backtest.run import advise, backtest
from deltakw.grid.series import Spans
from tests.backtest import made_up
from tests.backtest.made_up import area, task

FIRST, MIDDLE, LAST = "2024-05-14", "2024-05-15", "2024-05-16"
SPANS = [("2023-03-31", "2023-07-02"), ("2024-05-12", "2024-05-19")]


@pytest.fixture(scope="module")
def feed():
    return pd.concat(made_up.slots(*span, seed=n) for n, span in enumerate(SPANS))


@pytest.fixture(scope="module")
def readings():
    return pd.concat(made_up.telemetry(*span, step_s=60) for span in SPANS)


def run(inputs, product, first=FIRST, last=LAST):
    (result,) = backtest(task(inputs, product, first, last))
    return result


def micros(moment):
    return pd.Timestamp(moment).value // 1000


@pytest.mark.parametrize("product", ["composite", "tertiary1", "tertiary2"])
def test_a_span_is_the_same_as_its_parts(feed, readings, product):
    inputs = area(feed, readings)
    whole = run(inputs, product)
    parts = [run(inputs, product, FIRST, MIDDLE), run(inputs, product, LAST, LAST)]
    assert pd.concat([each.slots for each in parts], ignore_index=True).equals(whole.slots)
    assert [whole.summary[name] for name in ("status", "note", "measured_share")] == ["ok", None, 1]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("product", ["composite", "secondary2", "tertiary2"])
def test_a_missing_stretch_takes_away_ok(feed, readings, product, seed):
    start = pd.Timestamp(FIRST) + pd.Timedelta(hours=int(np.random.default_rng(seed).integers(66)))
    holed = feed.copy()
    holed.loc[start : start + pd.Timedelta(minutes=90), "renewable_actual_mw"] = np.nan
    summary = run(area(holed, readings), product).summary
    assert summary["status"] == "approximate" and summary["measured_share"] < 1
    assert summary["note"].startswith("4 slots have no sample")


def test_the_same_stretch_excluded_stays_ok(feed):
    holed = feed.drop(feed.loc[f"{MIDDLE} 10:00" : f"{MIDDLE} 11:30"].index)
    exclusions = Spans([(micros(f"{MIDDLE} 10:10"), micros(f"{MIDDLE} 12:00"))])
    summary = run(replace(area(holed), exclusions=exclusions), "tertiary1").summary
    assert (summary["status"], summary["measured_share"]) == ("ok", 1)


def test_a_coarser_day_takes_away_ok(feed, readings):
    thinned = readings[(readings.index.normalize() != MIDDLE) | (readings.index.minute % 5 == 0)]
    result = run(area(feed, thinned), "composite")
    assert result.slots["status"].tolist() == ["ok"] * 48 + ["approximate"] * 48 + ["ok"] * 48
    assert result.summary["status"] == "approximate"
    assert "300 s telemetry" in result.summary["note"]


def test_a_need_on_another_basis_than_its_plan_takes_away_ok(feed):
    off_basis = {"wind_in_forecast": np.array([micros(f"{MIDDLE} 10:00")])}
    windless = feed.copy()
    windless.loc[FIRST:, made_up.AHEAD] += 500
    windless.loc[FIRST:, "renewable_actual_mw"] *= windless.loc[FIRST:].index.hour.isin(
        range(6, 18)
    )
    for result in (
        run(replace(area(feed), off_basis=off_basis), "tertiary1"),
        run(area(windless), "tertiary2"),
    ):
        assert result.summary["status"] == "approximate"
        assert "differ by wind" in result.summary["note"]


def test_the_adaptive_method_inherits_the_doubts_of_what_it_rests_on(feed, monkeypatch):
    def steady(_slots, _product, levels):
        return pd.DataFrame({"cover_mw": 500.0, "note": ""}, levels.index)

    monkeypatch.setattr(adaptive, "adaptive_cover", steady)
    assert set(advise(task(area(feed), "tertiary1", MIDDLE))["status"]) == {"ok"}

    thin = task(area(feed["2023-06":]), "tertiary2", MIDDLE, method="adaptive", allow_partial=True)
    assert advise(thin)["note"].str.startswith("the official volume is approximate").all()
    assert backtest(thin)[1].summary["note"].startswith("the saving is against a rule")

    coarse = replace(area(feed), coarse_slots=np.array([micros("2024-05-12")]))
    assert set(advise(task(coarse, "tertiary1", MIDDLE))["status"]) == {"approximate"}
