from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from deltakw.simulation import clearing
from deltakw.simulation.fleet import merit_order

THREE = merit_order([("C", "oil", 100, 14), ("A", "coal", 100, 5), ("B", "gas", 100, 8)])


def stages(fleet, demand, forecast):
    bids = clearing.reserve_bids(fleet, clearing.expected_price(fleet, forecast))
    required = clearing.flat_requirement(forecast)
    awards = clearing.reserve_awards(fleet, bids, required)
    outcome = clearing.clear(fleet, demand, forecast, required)
    return bids, awards, clearing.dispatch(fleet, awards, demand), outcome


def test_three_units_worked_by_hand():
    forecast = np.array([[90.0, 150, 150, 150, 210, 240]])
    demand = np.array([[10.0, 100, 150, 192, 193, 295]])
    bids, awards, output, outcome = stages(THREE, demand, forecast)
    # Expected prices are 5 8 8 8 14 14. A: (0+3+3+3+9+9)/3. B: (3+6+6)/3. C: (9+6+6+6)/3.
    assert_allclose(bids, [[9, 5, 9]])
    # 5% of 240 is 12 MW: B's 10, then 2 from A, which ties with C and is cheaper to run.
    assert_allclose(awards, [[2, 10, 0]])
    assert_allclose(outcome.reserve_cost_yen, [(10_000 * 5 + 2_000 * 9) * 3])
    # Offers: 12 MW at 0, A's 96 to 108, B's 80 to 188, C's 100 to 288.
    assert_allclose(outcome.price, [[0, 5, 8, 14, 14, 14]])
    assert_allclose(
        output[0],
        [[2, 8, 0], [90, 10, 0], [98, 52, 0], [98, 90, 4], [98, 90, 5], [98, 90, 100]],
    )
    assert_allclose(outcome.shortfall_mw, [[0, 0, 0, 0, 0, 7]])


def test_demand_that_exactly_fills_a_unit_does_not_start_the_next():
    fleet = merit_order([("A", "coal", 0.1, 5), ("B", "gas", 0.7, 8), ("C", "oil", 1, 14)])
    demand = np.full((1, 6), 0.8)  # 0.1 + 0.7 < 0.8 in floating point
    assert (clearing.expected_price(fleet, demand) == 8).all()
    assert (clearing.day_ahead(fleet, np.zeros((1, 3)), demand)[0] == 8).all()


def literal_dispatch(offers, demand):
    """Walk up (price, unit, MW) offers; give output by unit, the price, and what is unmet."""
    output, price = {}, 0
    for offer_price, unit, mw in offers:
        taken = min(mw, demand)
        output[unit] = output.get(unit, 0) + taken
        demand -= taken
        price = offer_price if taken else price
    return output, price, demand


def literal_block(units, demand, forecast):
    """One block in exact fractions, a unit and a slot at a time, in the paper's three cases."""
    bids = [Fraction(0)] * len(units)
    for mw in forecast:
        offers = [(cost, n, size) for n, (size, cost) in enumerate(units)]
        output, price, _ = literal_dispatch(offers, mw)
        for n, (size, cost) in enumerate(units):
            if output[n] == size:
                bids[n] += (price - cost) / 3
            elif output[n] == 0:
                bids[n] += (cost - price) / 3
    offers = sorted((bids[n], n, size / 10) for n, (size, _) in enumerate(units))
    won, _, _ = literal_dispatch(offers, Fraction(max(forecast), 20))
    offers = [(0, n, won[n]) for n in range(len(units))]
    offers += [(cost, n, size - 2 * won[n]) for n, (size, cost) in enumerate(units)]
    return bids, won, [literal_dispatch(offers, mw) for mw in demand]


UNITS = st.lists(st.tuples(st.integers(1, 200), st.integers(0, 40)), min_size=1, max_size=7)
BLOCK = st.lists(st.integers(1, 600), min_size=6, max_size=6)
BLOCKS = st.lists(st.tuples(BLOCK, BLOCK), min_size=1, max_size=4)


def build(units, blocks):
    fleet = merit_order((f"u{n}", "gas", mw, cost / 10) for n, (mw, cost) in enumerate(units))
    demand, forecast = np.array(blocks, float).transpose(1, 0, 2)
    return fleet, stages(fleet, demand, forecast), demand


@given(UNITS, BLOCKS)
def test_vectorised_clearing_equals_a_literal_one(units, blocks):
    _, (bids, awards, output, outcome), _ = build(units, blocks)
    exact = sorted(((Fraction(mw), Fraction(cost, 10)) for mw, cost in units), key=lambda u: u[1])
    for block, (demand, forecast) in enumerate(blocks):
        their_bids, won, slots = literal_block(exact, demand, forecast)
        order = range(len(units))
        assert bids[block] == pytest.approx(their_bids)
        assert awards[block] == pytest.approx([float(won[n]) for n in order], abs=1e-9)
        cost = sum(won[n] * 1000 * their_bids[n] * 3 for n in order)
        assert outcome.reserve_cost_yen[block] == pytest.approx(float(cost), abs=1e-6)
        for slot, (mw, price, unmet) in enumerate(slots):
            assert output[block, slot] == pytest.approx([float(mw[n]) for n in order], abs=1e-9)
            assert outcome.price[block, slot] == float(price)
            assert outcome.shortfall_mw[block, slot] == pytest.approx(float(unmet))


@given(UNITS, BLOCKS)
def test_supply_meets_demand_or_the_shortfall_is_reported(units, blocks):
    _, (_, _, output, outcome), demand = build(units, blocks)
    assert_allclose(output.sum(axis=2) + outcome.shortfall_mw, demand)
    assert (outcome.shortfall_mw >= 0).all()


@given(UNITS, BLOCKS)
def test_no_unit_exceeds_its_limits(units, blocks):
    fleet, (_, awards, output, outcome), _ = build(units, blocks)
    assert ((awards >= 0) & (awards <= fleet.capacity_mw / 10 + 1e-9)).all()
    assert ((output >= 0) & (output + awards[:, None] <= fleet.capacity_mw + 1e-9)).all()
    assert_allclose(outcome.bought_mw, outcome.required_mw.clip(max=fleet.capacity_mw.sum() / 10))


def test_batches_do_not_change_the_result(monkeypatch):
    demand, forecast = np.random.default_rng(0).uniform(0, 320, (2, 11, 6))
    whole = stages(THREE, demand, forecast)[3]
    monkeypatch.setattr(clearing, "_CELLS_PER_BATCH", 12)
    np.testing.assert_equal(vars(stages(THREE, demand, forecast)[3]), vars(whole))
