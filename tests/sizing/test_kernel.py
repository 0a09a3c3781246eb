from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltakw.grid.series import DAY, Series, to_datetime, to_micros
from deltakw.sizing import kernel
from deltakw.sizing.normal import normal_table
from deltakw.sizing.samples import TELEMETRY_PRODUCTS, telemetry_samples
from tests import literal
from tests.inputs import ORIGINAL, area_inputs, parameters, series, telemetry

EDGES = [datetime(2023, 5, 17), datetime(2023, 6, 1), datetime(2024, 1, 1), datetime(2024, 3, 1)]


@st.composite
def readings_round_a_midnight(draw):
    """A few hours either side of a day's, month's or year's edge, with gaps and perhaps jitter."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    step, edge = draw(st.sampled_from([7, 10, 45, 60, 300])), draw(st.sampled_from(EDGES))
    jitter, loss = draw(st.sampled_from([0, 0, 0.3])), draw(st.sampled_from([0, 0.02, 0.06]))
    offsets = np.arange(-5400, 5400, step) + draw(st.integers(0, step - 1))
    offsets = offsets + (rng.uniform(-jitter, jitter, len(offsets)) * step).round(3)
    kept = rng.random(len(offsets)) >= loss
    for start in rng.integers(0, len(kept), draw(st.integers(0, 2))):
        kept[start : start + rng.integers(1, 900 // step + 2)] = False
    values = (
        draw(st.sampled_from([-300, 45_000])) + rng.normal(0, 40, len(offsets)).cumsum()
    ).round(2)
    pairs = zip(offsets[kept].tolist(), values[kept].tolist(), strict=True)
    return edge, step, {edge + timedelta(seconds=offset): value for offset, value in pairs}


def as_dict(days):
    joined = Series.join(days)
    return dict(zip(map(to_datetime, joined.times), joined.values, strict=True))


@given(readings_round_a_midnight())
def test_samples_equal_the_literal_ones_across_gaps_jitter_and_edges(case):
    edge, step, readings = case
    errors = {edge + timedelta(minutes=30 * n): 10.0 * n for n in range(-3, 2)}
    inputs = area_inputs(telemetry((series(readings), step)), series(errors))
    halves = [
        telemetry_samples(inputs, start, start + DAY, step, ORIGINAL, TELEMETRY_PRODUCTS)
        for start in (to_micros(edge) - DAY, to_micros(edge))
    ]
    wanted = (
        *literal.fast_samples(readings, step),
        literal.composite_samples(readings, errors, step),
    )
    for product, expected in zip(TELEMETRY_PRODUCTS, wanted, strict=True):
        found = as_dict(halves[0][product] + halves[1][product])
        assert found == pytest.approx(expected, abs=1e-6)


@given(readings_round_a_midnight())
def test_a_window_has_its_own_samples_but_means_that_run_past_its_edge(case):
    edge, step, readings = case
    month = edge.date().replace(day=1)
    rules = parameters(years_back=0, months_before=0, months_after=0)
    inputs = area_inputs(telemetry((series(readings), step)))
    table = normal_table(inputs, "secondary1", month, rules, allow_partial=True)
    blocks = literal.by_block(literal.fast_samples(readings, step)[1], month, date.max)
    for figure in table:
        samples = blocks.get(figure.block, [])
        assert figure.sample_count == len(samples)
        wanted = (
            pytest.approx(max(0, literal.percentile(samples)), abs=0.00051) if samples else None
        )
        assert figure.normal_mw == wanted


def test_five_minute_means_worked_on_paper():
    start = datetime(2023, 5, 1)
    values = [100, 110, 130, 160, 150, 130, 120]
    own = series({start + timedelta(minutes=5 * n): value for n, value in enumerate(values)})
    primary, secondary1 = kernel.fast_components(own, 300, ORIGINAL)
    # At 00:15, [00:10, 00:20) averages 145 and [00:00, 00:30) averages 130.
    assert (primary[3], secondary1[3]) == (15, 15)
    assert np.isnan(secondary1).tolist() == [True, True, True, False, False, True, True]


@pytest.mark.parametrize(("missing", "exists"), [(3, True), (4, False)])
def test_a_mean_needs_57_of_60_samples(missing, exists):
    start = datetime(2023, 5, 1)
    own = series(
        {start + timedelta(seconds=10 * n): 1.0 for n in range(60) if not 1 <= n <= missing}
    )
    centre = own.times.searchsorted(to_micros(start + timedelta(minutes=5)))
    assert np.isnan(kernel.fast_components(own, 10, ORIGINAL)[0][centre]) != exists


def test_thinning_picks_samples_and_does_not_average_them():
    start = datetime(2023, 5, 1)
    own = series({start + timedelta(seconds=n): float(n) for n in range(35) if n != 20})
    assert kernel.thin(own, 10).values.tolist() == [0, 10, 21, 30]
