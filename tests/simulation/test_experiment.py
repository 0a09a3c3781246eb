import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltakw.report.simulation import write_simulation_report
from deltakw.simulation.experiment import (
    Market,
    forecast,
    hourly_means,
    run_experiment,
    share_of_flat_blocks,
)
from deltakw.simulation.fleet import merit_order, synthetic_fleet
from deltakw.simulation.options import Options
from deltakw.simulation.results import by_error, result_tables, warnings
from deltakw.support.errors import DeltakwError, UsageError
from tests.browser import browser, visit  # noqa: F401

FLEET = merit_order([("A", "coal", 100, 5), ("B", "<b>gas</b>", 100, 8), ("C", "oil", 100, 14)])


def market(demand, **more):
    demand = np.array(demand, float).reshape(-1, 6)
    starts = np.datetime64("2024-04-01", "us") + np.arange(len(demand)) * np.timedelta64(3, "h")
    return Market(FLEET, starts, demand, **more)


def scenarios(demand, **options):
    return run_experiment(market(demand), Options(2024, **options)).scenarios.to_pylist()


@pytest.mark.parametrize(
    ("fuel", "count", "gw", "cost"),
    [("coal", 149, 51.7, 5.04), ("gas", 131, 74.0, 7.67), ("oil", 32, 10.9, 14.59)],
)
def test_synthetic_fleet_has_the_papers_totals(fuel, count, gw, cost):
    fleet = synthetic_fleet()
    capacity, costs = fleet.capacity_mw[fleet.fuel == fuel], fleet.cost[fleet.fuel == fuel]
    assert (len(costs), capacity.sum(), costs.mean()) == pytest.approx((count, gw * 1000, cost))
    assert np.average(costs, weights=capacity) == pytest.approx(cost)
    assert fleet.synthetic


def test_a_fleet_of_retired_units_is_refused():
    with pytest.raises(DeltakwError, match="capacity_mw above 0"):
        merit_order([("A", "coal", 0, 5)])


def test_totals_worked_by_hand():
    # Expected prices are 8 8 8 8 14 14, so B bids 4, C 8 and A 10. 12 MW: B's 10 and 2 of C's.
    base = scenarios([150, 150, 150, 150, 240, 240], errors=(2,), draws=1)[0]
    assert base == pytest.approx(
        {
            "error_pct": 0,
            "draw": 0,
            "share_blocks_more_bought": 0,
            "reserve_mean_mw": 12,
            "reserve_volume_mwh": 36,
            "reserve_cost_yen": 168_000,
            "reserve_price_yen_per_kw_h": 56 / 12,
            "reserve_short_blocks": 0,
            "energy_mwh": 540,
            "energy_cost_yen": 300_000 * 8 + 240_000 * 14,
            "energy_price_yen_per_kwh": 5760 / 540,
            "short_slots": 0,
            "shortfall_mwh": 0,
        }
    )


@given(st.lists(st.floats(0, 400), min_size=12, max_size=12), st.integers(0, 99))
def test_zero_error_equals_the_base_case(demand, seed):
    base, drawn = scenarios(demand, errors=(0,), draws=1, seed=seed)
    assert drawn == {**base, "draw": 1}


def test_forecast_errors_are_normal_with_the_mean_absolute_size_asked_for():
    error = forecast(np.full((2920, 6), 100.0), 10, seed=0, draw=1) - 100
    assert np.abs(error).mean() == pytest.approx(10)
    assert error.std() == pytest.approx(10 * np.sqrt(np.pi / 2), rel=0.01)
    assert abs(error.mean()) < 0.3


def test_a_draw_depends_on_its_seed_and_number_alone():
    demand = np.linspace(50, 250, 48)
    alone = scenarios(demand, errors=(10,), draws=2, seed=1)
    among_others = scenarios(demand, errors=(10, 3, 3), draws=3, seed=1)
    assert len(among_others) == 7
    assert alone[1:] == among_others[4:6]
    assert alone[1]["reserve_cost_yen"] != alone[2]["reserve_cost_yen"]
    assert alone[1] != scenarios(demand, errors=(10,), draws=1, seed=2)[1]


def test_flat_demand_buys_more_unless_all_six_errors_are_negative():
    drawn = scenarios(np.full(17_520, 150), errors=(3,), draws=1)[1]
    assert drawn["share_blocks_more_bought"] == pytest.approx(1 - 0.5**6, abs=0.007)


def test_hourly_means_and_flat_blocks():
    demand = np.array([[96.0, 100, 98, 98, 99, 101]])
    assert hourly_means(demand).tolist() == [[98, 98, 98, 98, 100, 100]]
    assert share_of_flat_blocks(np.vstack([demand, hourly_means(demand)]), 0.03) == 0.5


def test_a_fleet_too_small_is_named_in_the_published_rows():
    small = market([100, 100, 350, 300, 100, 100], required_mw=np.array([40.0]))
    experiment = run_experiment(small, Options(2024, errors=(2,), draws=1))
    energy, reserve = warnings(experiment)
    assert "short in 2 slots, most of all by 80 MW at 2024-04-01 01:00" in energy
    assert "can offer 30 MW of ΔkW" in reserve
    tables = result_tables(experiment)
    assert tables["market_scenarios"]["note"].to_pylist() == [f"{energy} {reserve}"] * 2
    assert tables["market_slots"]["shortfall_mw"].to_pylist() == pytest.approx([0, 0, 80, 30, 0, 0])
    assert sum(tables["market_slots"]["reserve_cost_yen"].to_pylist()) == pytest.approx(
        tables["market_scenarios"]["reserve_cost_yen"][0].as_py()
    )


@pytest.mark.parametrize(
    "wrong",
    [
        {"errors": (-1,)},
        {"errors": (float("nan"),)},
        {"errors": ()},
        {"draws": 0},
        {"seed": -1},
        {"areas": ("tokio",)},
        {"fiscal_year": 24},
    ],
)
def test_wrong_options_are_usage_errors(wrong):
    with pytest.raises(UsageError):
        Options(**{"fiscal_year": 2024, **wrong})


def test_report_draws_the_experiments_figures(browser, tmp_path):  # noqa: F811
    options = Options(2024, errors=(3, 10), draws=4)
    experiment = run_experiment(market(np.linspace(50, 295, 96)), options)
    seen = visit(browser, write_simulation_report(experiment, tmp_path))
    assert seen.errors == seen.requests == []
    assert seen.page.locator(".chart .cartesianlayer").count() == 9
    (volume,) = seen.traces("reserve_mean_mw")
    assert volume["x"] == [0, 3, 10]
    assert volume["y"] == pytest.approx(
        by_error(experiment.scenarios.to_pandas())["reserve_mean_mw"].tolist()
    )
    text = seen.page.locator("body").text_content()
    for words in ("is too small", "peak day, 2024-04-02", "cliff +6.00", "<b>gas</b>"):
        assert words in text


def test_no_demand_has_no_mean_price_and_still_reports(tmp_path):
    experiment = run_experiment(market(np.zeros(6)), Options(2024, errors=(3,), draws=1))
    assert experiment.scenarios["energy_price_yen_per_kwh"].null_count == 2
    assert write_simulation_report(experiment, tmp_path).exists()
