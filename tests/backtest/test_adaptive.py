import numpy as np
import pandas as pd
import pytest

from deltakw.backtest import ADAPTIVE_PRODUCTS
from deltakw.backtest.adaptive import adaptive_cover
from deltakw.backtest.features import slot_features
from deltakw.backtest.needs import slot_history
from deltakw.backtest.run import advise, backtest
from deltakw.support.messages import Message
from tests.backtest import made_up
from tests.backtest.made_up import AHEAD, area, task


@pytest.fixture(scope="module")
def feed():
    """Last year's window for May, and a recent stretch."""
    spans = [("2023-04-01", "2023-07-01"), ("2024-03-15", "2024-06-01")]
    return pd.concat(made_up.slots(*span, seed=n) for n, span in enumerate(spans))


@pytest.fixture(scope="module")
def may(feed):
    inputs = area(feed)
    return {
        product: backtest(task(inputs, product, "2024-05-01", "2024-05-31", "adaptive"))
        for product in ("tertiary1", "tertiary2")
    }


def cover(feed, product, day, level=0.9987):
    levels = pd.Series(level, pd.date_range(day, periods=48, freq="30min"))
    return adaptive_cover(slot_history(area(feed), False), product, levels)


def test_it_saves_where_the_forecast_tells_the_risk(may):
    rule, adaptive = (each.summary for each in may["tertiary1"])
    assert adaptive["fallback_count"] == 0
    assert adaptive["coverage_low"] < 0.9987 <= adaptive["coverage_high"]
    assert adaptive["mean_volume_mw"] < rule["mean_volume_mw"]
    assert adaptive["pinball_loss_mw"] < rule["pinball_loss_mw"]


def test_tertiary2_never_buys_more_than_could_be_lost(feed, may):
    _, adaptive = may["tertiary2"]
    assert adaptive.summary["coverage"] > 0.99
    assert (adaptive.slots["cover_mw"].to_numpy() <= feed.loc["2024-05", AHEAD] + 10).all()


@pytest.mark.parametrize("product", ["tertiary1", "tertiary2"])
@pytest.mark.parametrize("day", ["2024-05-01", "2024-05-15"])
def test_nothing_after_the_cut_off_nor_the_span_asked_for_moves_a_volume(feed, may, product, day):
    cut_off = pd.Timestamp(day) - pd.Timedelta(hours=10)
    alone = cover(made_up.tampered(feed, cut_off, day), product, day)["cover_mw"]
    in_the_month = may[product][1].slots.set_index("slot_start").loc[day, "cover_mw"]
    assert alone.tolist() == in_the_month.tolist()


@pytest.mark.parametrize("product", ADAPTIVE_PRODUCTS)
def test_features_see_the_last_slot_ended_and_not_the_next(feed, product):
    def features(cut_off):
        changed = made_up.tampered(feed.loc["2024"], cut_off, "2024-05-15")
        history = slot_history(area(changed), False)
        return slot_features(history, product, history[:"2024-04-29"]).loc["2024-05-15"]

    untouched = features("2024-05-16")
    assert features("2024-05-14 14:00").equals(untouched)
    assert not features("2024-05-14 13:30").equals(untouched)


def test_it_is_calibrated_to_the_level_asked_for(feed):
    history = slot_history(area(feed), False)
    need = history.loc["2024-05", "secondary2"]
    found = adaptive_cover(history, "secondary2", pd.Series(0.8413, need.index))
    assert (need <= found["cover_mw"]).mean() == pytest.approx(0.8413, abs=0.03)


def test_too_little_history_gives_the_rules_value_and_says_so(feed):
    short = area(feed.loc["2023-06-01":].drop(feed.loc["2024-03":"2024-04-20"].index))
    rule, adaptive = backtest(
        task(short, "tertiary1", "2024-05-15", method="adaptive", allow_partial=True)
    )
    assert adaptive.slots["cover_mw"].count() == 48
    assert adaptive.slots["cover_mw"].equals(rule.slots["cover_mw"])
    assert set(adaptive.slots["sized_by"]) == {"rule"}
    assert (adaptive.summary["status"], adaptive.summary["fallback_count"]) == ("approximate", 48)
    assert "too little history for the adaptive method: 39 days" in adaptive.summary["note"]


def test_errors_that_stopped_long_ago_are_too_little_history(feed):
    found = cover(feed.loc["2023"], "tertiary1", "2024-05-15")
    assert found["cover_mw"].isna().all()
    assert found["note"].str.contains("no errors in the 30 days").all()


def test_an_area_without_ahead_forecasts_or_without_errors_is_still_sized(feed):
    recent = feed.loc["2023-06":]
    assert (cover(recent.assign(**{AHEAD: np.nan}), "tertiary1", "2024-05-15").cover_mw > 0).all()
    perfect = recent.assign(renewable_actual_mw=0.0, **{AHEAD: 0.0})
    assert (cover(perfect, "tertiary2", "2024-05-15")["cover_mw"] == 0).all()


def test_advice_is_comparable_with_the_official_volume(feed, may):
    holed = feed.copy()
    holed.loc["2024-05-15 00:00", AHEAD] = np.nan
    advice = advise(task(area(holed), "tertiary2", "2024-05-15", allow_partial=True))
    first, noon = advice.iloc[0], advice.iloc[24]
    assert (first["sized_by"], first["adaptive_mw"]) == ("rule", first["official_mw"])
    assert first["note"] == "no ahead forecast for the slot; the rule's value stands in"
    rule_cover = may["tertiary2"][0].slots.set_index("slot_start").loc[noon.slot_start, "cover_mw"]
    assert noon["subtracted_mw"] > 0
    assert noon["official_mw"] == pytest.approx(rule_cover - noon["subtracted_mw"])
    assert noon["adaptive_mw"] == pytest.approx(max(noon["cover_mw"] - noon["subtracted_mw"], 0))


@pytest.mark.parametrize("since", ["2023-06-20", "2024-04-20"])
def test_notes_come_through_the_frames_as_messages(feed, since):
    short = task(
        area(feed[since:]), "tertiary2", "2024-05-01", None, "adaptive", allow_partial=True
    )
    notes = [*advise(short)["note"].dropna()]
    for result in backtest(short):
        notes += [result.summary["note"], *result.slots["note"].dropna()]
    parts = [part for note in notes for part in getattr(note, "values", {}).get("parts", [note])]
    assert parts and {type(part) for part in parts} == {Message}
