"""Holding only the highest samples must never show in a result."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltakw.grid.findings import Finding
from deltakw.grid.series import DAY, HOUR, MINUTE, SECOND, SLOT, Series, to_micros
from deltakw.sizing import tails
from deltakw.sizing.normal import normal_table
from deltakw.sizing.tails import Cell, Tail
from tests import literal
from tests.inputs import area_inputs, grid, parameters, telemetry


@pytest.fixture(autouse=True, scope="module")
def cut_even_a_few():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tails, "HELD_WHOLE", 0)
        yield


def tail_of(series, level):
    def days(start, end):
        return [series.between(day, day + DAY) for day in range(start, end, DAY)]

    return Tail(days(series.times[0], series.times[-1] + 1), level, days)


def test_calm_samples_are_mostly_let_go():
    times = np.arange(0, 30 * DAY, 10 * SECOND)
    tail = tail_of(Series(times, np.random.default_rng(0).normal(size=len(times))), 0.9987)
    assert tail.counts.tolist() == [30 * 180] * 48
    assert sum(len(piece.times) for piece in tail.held([(0, 47)])) < len(times) / 10


@given(
    st.integers(0, 2**32),
    st.sampled_from([0.3, 0.8413, 0.9987, 1.0]),
    st.sampled_from([[0, 1, 47], [5], [6, 7, 8, 9, 10, 11]]),
    st.sampled_from([0, 6]),
    st.sampled_from([0, HOUR + 7 * MINUTE, 4 * DAY]),
)
def test_a_cell_ranks_as_a_full_sort_wherever_it_was_cut(seed, level, slots, digits, left_out):
    rng = np.random.default_rng(seed)
    times = np.arange(0, 9 * DAY, MINUTE)
    scales = np.repeat(rng.choice([1, 1, 30], 3), len(times) // 3)
    whole = Series(times, (scales * rng.normal(size=len(times))).round(digits))
    held = [tail_of(whole.between(n * DAY, (n + 3) * DAY), 0.9987) for n in (0, 3, 6)]
    start = int(rng.integers(5)) * DAY + slots[0] * SLOT + 10 * MINUTE
    span, uncut = (start, start + left_out), Cell(held, slots)
    cell = uncut.without(*span)
    own = whole.where(
        np.isin(times % DAY // SLOT, slots) & ((times < start) | (times >= start + left_out))
    )
    middle = np.median(own.values)
    reaching = int((own.values >= middle).sum())

    statistic, samples = cell.ranked(level)
    assert cell.count == len(own.times)
    assert statistic.value == literal.percentile(own.values.tolist(), level)
    in_rank = own.times[own.values.argsort(kind="stable")]
    assert all(samples.times[at] == in_rank[rank - 1] for rank, at in statistic.neighbours)
    top = own.times[own.values >= statistic.value]
    assert samples.times[statistic.at_or_above].tolist() == top.tolist()
    assert uncut.has(reaching, middle, span) and not uncut.has(reaching + 1, middle, span)


@pytest.mark.parametrize("product", ["primary", "secondary1"])
@pytest.mark.parametrize("block_minutes", [180, 30])
def test_tables_and_their_evidence_are_those_of_all_samples(product, block_minutes, monkeypatch):
    times = grid(date(2023, 4, 25), date(2023, 5, 7), 10 * SECOND)
    values = 30_000 + np.random.default_rng(3).normal(0, 20, len(times)).cumsum().round(2)
    fast, dip = Series(times, values), to_micros(date(2023, 5, 2)) + 10 * HOUR + 5 * MINUTE
    fast.between(dip, dip + HOUR).values[:] -= 2700
    fast.between(dip + 31 * HOUR, dip + 31 * HOUR + 4 * MINUTE).values[:] += 3000
    suspect = Finding("tokyo", "telemetry", "demand_mw", dip, dip + HOUR, "a dip", "is low")
    inputs = area_inputs(telemetry((fast, 10)), suspects=[suspect])
    rules = parameters(
        block_minutes=block_minutes, neighbour_slots=1, base_level_products=("secondary1",)
    )
    cut = normal_table(inputs, product, date(2024, 5, 1), rules, allow_partial=True)
    monkeypatch.setattr(tails, "HELD_WHOLE", len(times))
    assert cut == normal_table(inputs, product, date(2024, 5, 1), rules, allow_partial=True)
    assert len({each["kind"] for f in cut for each in f.evidence.get("doubts", ())}) == 2
