"""The experiment: clear both markets on many forecasts with a given mean error."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from deltakw.simulation.clearing import (
    BLOCK_HOURS,
    SLOT_HOURS,
    SLOTS_PER_BLOCK,
    TOLERANCE_MW,
    Outcome,
    clear,
    flat_requirement,
)
from deltakw.simulation.fleet import Fleet
from deltakw.simulation.options import MARKET_AREAS, Options


@dataclass(frozen=True)
class Market:
    """What is simulated: the fleet, and the demand of each 3-hour block."""

    fleet: Fleet
    block_start: np.ndarray
    demand_mw: np.ndarray
    """Shaped (blocks, 6 slots)."""
    required_mw: np.ndarray | None = None
    """ΔkW to buy in each block whatever the forecast; None buys 5% of the forecast."""
    notes: tuple[str, ...] = ()
    """What is missing from the inputs or stands in for them; any makes results approximate."""
    synthetic_demand: bool = False
    areas: tuple[str, ...] = MARKET_AREAS
    """Those whose output is the demand."""

    @property
    def slot_start(self) -> np.ndarray:
        return self.block_start[:, None] + np.arange(SLOTS_PER_BLOCK) * np.timedelta64(30, "m")

    def outcome(self, forecast_mw: np.ndarray) -> Outcome:
        required = flat_requirement(forecast_mw) if self.required_mw is None else self.required_mw
        return clear(self.fleet, self.demand_mw, forecast_mw, required)


@dataclass(frozen=True)
class Experiment:
    market: Market
    options: Options
    base: Outcome
    """The case with no error."""
    scenarios: pa.Table
    """A row for each error and draw, after the base case, which is draw 0."""


def hourly_means(demand_mw: np.ndarray) -> np.ndarray:
    """Both slots of each hour at the hour's mean, as in the paper's hourly data."""
    return demand_mw.reshape(len(demand_mw), -1, 2).mean(axis=2).repeat(2, axis=1)


def share_of_flat_blocks(demand_mw: np.ndarray, within: float) -> float:
    """The share of blocks whose demand range is less than `within` × their peak (差分割合)."""
    return float((np.ptp(demand_mw, axis=1) < within * demand_mw.max(axis=1)).mean())


def forecast(demand_mw: np.ndarray, error_pct: float, seed: int, draw: int) -> np.ndarray:
    """Demand × (1 + ε), ε normal and scaled to a mean absolute error (平均絶対誤差率).

    A draw has the same pattern at every error, so that errors differ by their size alone. A
    forecast is never below zero.
    """
    noise = np.random.default_rng([seed, draw]).standard_normal(demand_mw.shape)
    return demand_mw * np.maximum(0, 1 + noise * (error_pct / 100 / np.abs(noise).mean()))


def run_experiment(
    market: Market, options: Options, progress: Callable[[], object] = lambda: None
) -> Experiment:
    """Clear every error and draw, calling `progress` after each."""
    base = market.outcome(market.demand_mw)
    rows = [{"error_pct": 0.0, "draw": 0, **_totals(market, base, base)}]
    for error_pct in options.errors:
        for draw in range(1, options.draws + 1):
            outcome = market.outcome(forecast(market.demand_mw, error_pct, options.seed, draw))
            totals = _totals(market, outcome, base)
            rows.append({"error_pct": float(error_pct), "draw": draw, **totals})
            progress()
    return Experiment(market, options, base, pa.Table.from_pylist(rows))


def _totals(market: Market, outcome: Outcome, base: Outcome) -> dict[str, float | None]:
    """One scenario's sums and means. A mean price is the cost over the volume."""
    reserve_mwh = outcome.bought_mw.sum() * BLOCK_HOURS
    reserve_cost = outcome.reserve_cost_yen.sum()
    supplied_mwh = (market.demand_mw - outcome.shortfall_mw) * SLOT_HOURS
    energy_cost = (supplied_mwh * outcome.price).sum() * 1000
    return {
        "share_blocks_more_bought": (outcome.bought_mw > base.bought_mw + TOLERANCE_MW).mean(),
        "reserve_mean_mw": outcome.bought_mw.mean(),
        "reserve_volume_mwh": reserve_mwh,
        "reserve_cost_yen": reserve_cost,
        "reserve_price_yen_per_kw_h": _per_kwh(reserve_cost, reserve_mwh),
        "reserve_short_blocks": (outcome.bought_mw < outcome.required_mw - TOLERANCE_MW).sum(),
        "energy_mwh": supplied_mwh.sum(),
        "energy_cost_yen": energy_cost,
        "energy_price_yen_per_kwh": _per_kwh(energy_cost, supplied_mwh.sum()),
        "short_slots": (outcome.shortfall_mw > 0).sum(),
        "shortfall_mwh": outcome.shortfall_mw.sum() * SLOT_HOURS,
    }


def _per_kwh(yen: float, mwh: float) -> float | None:
    return yen / mwh / 1000 if mwh else None
