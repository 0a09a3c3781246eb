"""Bids and clearing of the balancing (ΔkW) and day-ahead (kWh) markets.

Demand is shaped (blocks, 6 slots), and bids and awards (blocks, units). Volumes are MW, energy
prices yen/kWh, and ΔkW prices yen per kW for each hour of the block.
"""

from dataclasses import dataclass

import numpy as np

from deltakw.simulation.fleet import Fleet

SLOTS_PER_BLOCK = 6
BLOCK_HOURS = 3
SLOT_HOURS = 0.5
OFFER_SHARE = 0.10
"""The share of its capacity that a unit can offer as ΔkW."""
RESERVE_SHARE = 0.05
"""The share of a block's highest forecast demand that is bought as ΔkW."""
TOLERANCE_MW = 1e-6
"""Less than a watt is rounding: it neither starts a unit nor counts as a shortfall."""

_PRICE_STEPS_PER_YEN = 1_000_000
_CELLS_PER_BATCH = 10_000  # blocks × units cleared at once, to stay in the processor's cache


@dataclass(frozen=True)
class Outcome:
    """Both markets' results: per block for ΔkW, per block and slot for energy."""

    required_mw: np.ndarray
    bought_mw: np.ndarray
    reserve_cost_yen: np.ndarray
    price: np.ndarray
    shortfall_mw: np.ndarray


def flat_requirement(forecast_mw: np.ndarray) -> np.ndarray:
    """ΔkW to buy (調達量): 5% of each block's highest slot."""
    return RESERVE_SHARE * forecast_mw.max(axis=1)


def expected_price(fleet: Fleet, forecast_mw: np.ndarray) -> np.ndarray:
    """The day-ahead price that bidders expect: the plain merit order's, at the forecast."""
    marginal = np.searchsorted(fleet.capacity_mw.cumsum(), forecast_mw - TOLERANCE_MW)
    return fleet.cost[np.minimum(marginal, len(fleet.cost) - 1)]


def reserve_bids(fleet: Fleet, price: np.ndarray) -> np.ndarray:
    """Each unit's ΔkW bid (入札価格): what holding reserve loses it in six slots, over 3.

    It loses price − cost where it would run flat out, cost − price where it would be off, and
    nothing where it is marginal: |price − cost| in every case. The sum is taken in millionths
    of a yen, since many bids are equal and rounding must not decide their order.
    """
    cost_steps = np.rint(fleet.cost * _PRICE_STEPS_PER_YEN)
    price_steps = np.rint(price * _PRICE_STEPS_PER_YEN)
    loss = np.zeros((len(price), len(fleet.cost)))
    for slot_price in price_steps.T:
        loss += np.abs(slot_price[:, None] - cost_steps)
    return loss / (BLOCK_HOURS * _PRICE_STEPS_PER_YEN)


def reserve_awards(fleet: Fleet, bids: np.ndarray, required_mw: np.ndarray) -> np.ndarray:
    """ΔkW won (約定量): cheapest bid first, the last in part, equal bids in merit order."""
    order = np.argsort(bids, axis=1, kind="stable")
    awards = np.empty_like(bids)
    taken = _fill(OFFER_SHARE * fleet.capacity_mw[order], required_mw[:, None])
    np.put_along_axis(awards, order, taken, axis=1)
    return awards


def day_ahead(
    fleet: Fleet, awards: np.ndarray, demand_mw: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The single price (約定価格) of each slot, and the demand left unmet.

    A winner of ΔkW holds its award back from the top and offers as much again at price 0. Where
    supply falls short, the dearest unit sets the price.
    """
    at_zero = awards.sum(axis=1, keepdims=True)
    supply = at_zero + (fleet.capacity_mw - 2 * awards).cumsum(axis=1)
    wanted = demand_mw - TOLERANCE_MW
    marginal = (supply[:, None, :] >= wanted[:, :, None]).argmax(axis=2)
    short = wanted > supply[:, -1:]
    price = np.where(wanted <= at_zero, 0.0, fleet.cost[np.where(short, -1, marginal)])
    return price, np.where(short, demand_mw - supply[:, -1:], 0.0)


def dispatch(fleet: Fleet, awards: np.ndarray, demand_mw: np.ndarray) -> np.ndarray:
    """Each unit's output, shaped (blocks, slots, units): offers at 0 first, then by cost."""
    offers = np.concatenate([awards, fleet.capacity_mw - 2 * awards], axis=1)
    at_zero, at_cost = np.split(_fill(offers[:, None, :], demand_mw[:, :, None]), 2, axis=2)
    return at_zero + at_cost


def clear(
    fleet: Fleet, demand_mw: np.ndarray, forecast_mw: np.ndarray, required_mw: np.ndarray
) -> Outcome:
    """Buy ΔkW on the forecast, paid as bid, then clear the day-ahead market on actual demand."""
    size = max(1, _CELLS_PER_BATCH // len(fleet.cost))
    batches = []
    for first in range(0, len(demand_mw), size):
        blocks = slice(first, first + size)
        bids = reserve_bids(fleet, expected_price(fleet, forecast_mw[blocks]))
        awards = reserve_awards(fleet, bids, required_mw[blocks])
        cost_yen = (bids * awards).sum(axis=1) * 1000 * BLOCK_HOURS
        batches.append((awards.sum(axis=1), cost_yen, *day_ahead(fleet, awards, demand_mw[blocks])))
    return Outcome(required_mw, *map(np.concatenate, zip(*batches, strict=True)))


def _fill(offers: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """How much of each offer is taken, along the last axis, to make up `wanted`."""
    before = offers.cumsum(axis=-1) - offers
    return np.clip(wanted - before, 0, offers)
