"""The market model, on a year that is said another way or has something taken away."""

import numpy as np
import pandas as pd
import pytest

from deltakw.grid.series import Spans
from deltakw.simulation.experiment import run_experiment
from deltakw.simulation.fleet import merit_order
from deltakw.simulation.inputs import assemble_market
from deltakw.simulation.options import Options
from deltakw.simulation.results import result_tables

AREAS = ("tokyo", "chubu")
UNITS = [("A", "coal", 200, 5), ("B", "gas", 200, 8), ("C", "oil", 200, 14)]
FIGURES = ["reserve_volume_mwh", "reserve_cost_yen", "energy_mwh", "energy_cost_yen"]


def year(low, high, seed):
    slots = pd.date_range("2024-04-01", "2025-04-01", freq="30min", inclusive="left", unit="us")
    rows = pd.MultiIndex.from_product([AREAS, slots], names=["area", "slot_start"]).to_frame(False)
    per_block = np.random.default_rng(seed).uniform(low, high, len(rows) // 6)
    return rows.assign(mw=per_block.repeat(6), doubt="")


OUTPUT, COMPOSITE = year(50, 200, 1), year(5, 20, 2)


def simulate(output=OUTPUT, composite=COMPOSITE, units=UNITS, areas=AREAS, exclusions=None):
    options = Options(2024, (3,), 1, composite_rules="r", areas=areas, allow_partial=True)
    output, composite = ({name: f[name].to_numpy() for name in f} for f in (output, composite))
    fleet = merit_order(units) if units else None
    market = assemble_market(options, output, composite, fleet, False, exclusions)
    return result_tables(run_experiment(market, options))["market_scenarios"].to_pandas()


@pytest.fixture(scope="module")
def whole():
    return simulate()


@pytest.mark.parametrize(
    "again",
    [
        {"output": OUTPUT.sample(frac=1, random_state=0)},
        {"areas": (*AREAS[::-1], AREAS[0])},
        {"units": [*UNITS[::-1], ("retired", "oil", 0, 1)]},
        {
            "units": [
                (name + half, fuel, mw / 2, cost) for name, fuel, mw, cost in UNITS for half in "12"
            ]
        },
    ],
    ids=["row order", "area order", "unit order", "units in halves"],
)
def test_saying_it_another_way_changes_nothing(whole, again):
    found = simulate(**again)
    assert found[FIGURES].to_numpy() == pytest.approx(whole[FIGURES].to_numpy())
    assert set(found["status"]) == set(whole["status"]) == {"ok"}


@pytest.mark.parametrize(
    "less",
    [
        {"output": OUTPUT.sample(len(OUTPUT) - 5, random_state=0)},
        {"output": OUTPUT[OUTPUT["area"] == "tokyo"]},
        {"composite": COMPOSITE.sample(len(COMPOSITE) - 5, random_state=0)},
        {"composite": COMPOSITE.assign(mw=COMPOSITE["mw"] / 2, doubt="built-in units")},
        {"units": None},
        {"units": UNITS[:1]},
        {"exclusions": {"chubu": Spans([(0, pd.Timestamp("2024-04-02").value // 1000)])}},
    ],
    ids=["slots", "an area", "volumes", "their ok", "the fleet", "units", "an excluded day"],
)
def test_taking_something_away_takes_away_ok(whole, less):
    found = simulate(**less)
    assert not found[FIGURES].equals(whole[FIGURES])
    assert set(found["status"]) == {"approximate"} and found["note"].notna().all()
