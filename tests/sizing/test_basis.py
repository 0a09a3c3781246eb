"""One month of one grid, said in several ways and with parts taken away: an area for each."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from deltakw.grid.reference import AREAS
from deltakw.grid.series import MINUTE
from tests import world
from tests.inputs import grid
from tests.pipeline import Deltakw

RULES = """
name = "one-month"
months_before = 0
months_after = 0
primary_ok_step_s = 60
secondary1_ok_step_s = 60
"""
PRODUCTS = ("primary", "secondary1", "secondary2", "tertiary1", "composite")
OF_SLOTS = ("secondary2", "tertiary1")


def whole():
    rng = np.random.default_rng(12)
    times = pd.to_datetime(grid(date(2022, 4, 30), date(2022, 6, 2), MINUTE), unit="us")
    count, days = len(times), np.arange(len(times)) / 1440
    parts = {
        "demand_mw": 8000 + 900 * np.sin(2 * np.pi * days) + rng.normal(0, 20, count),
        "solar_mw": 2000 * np.clip(np.sin(2 * np.pi * (days - 0.25)), 0, None),
        "wind_mw": 600 + 300 * np.sin(1.7 * days) + rng.normal(0, 15, count),
    }
    fast = pd.DataFrame(parts, times.rename("timestamp")).round()
    means = fast.resample("30min").mean().rename_axis("slot_start")
    output, noise = means.solar_mw + means.wind_mw, rng.normal(0, 40, (2, len(means)))
    slots = {
        "demand_actual_mw": means.demand_mw,
        "demand_plan_mw": (means.demand_mw + noise[0]).round(),
        "renewable_actual_mw": output,
        "renewable_forecast_gc_mw": (output + noise[1] * output / 2000).round(),
    }
    return fast, pd.DataFrame(slots), means


FAST, SLOTS, MEANS = whole()
WINDLESS = FAST.drop(columns="wind_mw")
PLANS = SLOTS[["demand_plan_mw", "renewable_forecast_gc_mw"]]
SOLAR_SLOTS = SLOTS.assign(
    renewable_actual_mw=MEANS.solar_mw, renewable_forecast_gc_mw=MEANS.solar_mw
)
LATE = FAST.index >= "2022-05-20"


def residual(values):
    return values.rename("residual_demand_mw").to_frame()


RESTATED = {
    "cut by time": [FAST[LATE], FAST[~LATE], SLOTS[700:], SLOTS[:800]],
    "cut by column": [FAST[["wind_mw"]], WINDLESS, PLANS, SLOTS.drop(columns=PLANS.columns)],
    "shuffled": [each.sample(frac=1, random_state=1) for each in (SLOTS, FAST)],
    "in kW and Japanese": [
        (1000 * FAST).set_axis(["需要(kW)", "太陽光(kW)", "風力(kW)"], axis=1),
        SLOTS,
    ],
    "as residual demand": [residual(FAST.demand_mw - FAST.solar_mw - FAST.wind_mw), SLOTS],
    "reissued": [FAST[LATE] + 50, SLOTS + 70, FAST, SLOTS],
}
LESSENED = {
    "no wind column": [WINDLESS, SLOTS],
    "no wind on some days": [FAST[~LATE], WINDLESS[LATE], SLOTS],
    "wind left at zero": [FAST.assign(wind_mw=0), SLOTS],
    "no solar column": [FAST.drop(columns="solar_mw"), SLOTS],
    "residual demand without wind": [residual(FAST.demand_mw - FAST.solar_mw), SLOTS],
    "residual demand without solar": [residual(FAST.demand_mw - FAST.wind_mw), SLOTS],
    "no telemetry": [SLOTS],
    "coarser hours": [
        FAST[(FAST.index.day != 9) | (FAST.index.hour > 5) | (FAST.index.minute % 5 == 0)],
        SLOTS,
    ],
}
UNMENDABLE = {
    "no wind column and no actuals": [WINDLESS, PLANS],
    "residual demand without wind, and no actuals": [
        residual(FAST.demand_mw - FAST.solar_mw),
        PLANS,
    ],
    "a forecast without wind": [FAST, SLOTS.assign(renewable_forecast_gc_mw=MEANS.solar_mw)],
    "a forecast without wind, and no actuals": [FAST, SOLAR_SLOTS[PLANS.columns]],
}
BRIEFLY = (FAST.index >= "2022-05-10 09:00") & (FAST.index < "2022-05-10 12:00")
SPOILT = {
    "disagree": [FAST.assign(wind_mw=FAST.wind_mw.mask(BRIEFLY, 0)), SLOTS],
    "30 minutes out": [FAST, SLOTS.assign(demand_plan_mw=SLOTS.demand_plan_mw.shift(1))],
    "hourly": [FAST, SLOTS.assign(demand_plan_mw=SLOTS.demand_plan_mw[::2].repeat(2).to_numpy())],
}
WAYS = {
    "whole": [FAST, SLOTS],
    "no wind on either side": [WINDLESS, SOLAR_SLOTS],
    **RESTATED,
    **LESSENED,
    **UNMENDABLE,
    **SPOILT,
}


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    """Each way's rows of the monthly table, by product and block."""
    found, names = {}, list(WAYS)
    for first in range(0, len(names), len(AREAS)):
        deltakw, ways = (
            Deltakw(tmp_path_factory.mktemp("home")),
            dict(zip(AREAS, names[first:], strict=False)),
        )
        folder = tmp_path_factory.mktemp("feeds")
        capacities = [(area, 2023, 12_000) for area in AREAS]
        (folder / "pool.csv").write_text(
            world.table("area,fiscal_year,system_capacity_mw", capacities)
        )
        for area, way in ways.items():
            for number, frame in enumerate(WAYS[way]):
                frame.assign(area=area).reset_index().to_parquet(folder / f"{area}{number}.parquet")
        (deltakw.home / "rules.toml").write_text(RULES)
        deltakw.load(folder)
        deltakw("run", "--week", "2023-05-13", "--rules", deltakw.home / "rules.toml", expect=None)
        for row in deltakw.sql("from marts.monthly_requirements"):
            found.setdefault(ways[row["area"]], {})[row["product"], row["block"]] = row
    assert all(len(found[way]) == 8 * len(PRODUCTS) for way in WAYS)
    return found


def column(rows, name, products=PRODUCTS):
    return {key: row[name] for key, row in rows.items() if key[0] in products}


@pytest.mark.parametrize("way", ["whole", "no wind on either side"])
def test_inputs_on_one_basis_are_ok_without_a_note(sized, way):
    assert {(row["status"], row["note"]) for row in sized[way].values()} == {("ok", None)}


@pytest.mark.parametrize("way", RESTATED)
def test_saying_the_same_another_way_changes_nothing(sized, way):
    for name in ("normal_mw", "coverage", "status", "note"):
        assert column(sized[way], name) == column(sized["whole"], name)


@pytest.mark.parametrize("way", LESSENED | UNMENDABLE)
def test_taking_something_away_keeps_each_figure_or_its_status_says_so(sized, way):
    for key, row in sized[way].items():
        before = sized["whole"][key]
        assert (
            row["status"] != "ok"
            or row["coverage"] < before["coverage"]
            or row["normal_mw"] == pytest.approx(before["normal_mw"], abs=0.002)
        ), row


@pytest.mark.parametrize("way", LESSENED)
def test_the_actuals_take_the_place_of_telemetry_on_another_basis(sized, way):
    wanted = column(sized["whole"], "normal_mw", OF_SLOTS)
    assert column(sized[way], "normal_mw", OF_SLOTS) == pytest.approx(wanted, abs=0.002)


@pytest.mark.parametrize("way", ["no wind column", "no wind on some days"])
def test_without_wind_only_the_products_of_variation_lose_their_ok(sized, way):
    for (product, _), row in sized[way].items():
        assert row["status"] == ("ok" if product in OF_SLOTS else "approximate")
        assert product in OF_SLOTS or "lacks the area's wind" in row["note"]


@pytest.mark.parametrize("way", UNMENDABLE)
def test_wind_on_one_side_is_named(sized, way):
    notes = column(sized[way], "note", (*OF_SLOTS, "composite")).values()
    assert all("wind" in note for note in notes)


def test_coarser_hours_are_named_in_their_own_blocks_only(sized):
    notes = [sized["coarser hours"]["secondary1", block]["note"] for block in range(1, 9)]
    assert all("coarser" in note and "2022-05-09" in note for note in notes[:2])
    assert notes[2:] == [None] * 6


@pytest.mark.parametrize("way", SPOILT)
def test_a_figure_that_spoilt_inputs_move_names_the_cause(sized, way):
    assert way in sized[way]["tertiary1", 4]["note"]
    assert (sized[way]["tertiary1", 1]["status"] == "ok") == (way == "disagree")
