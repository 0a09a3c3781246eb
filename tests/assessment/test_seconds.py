"""The tests by the second, against slow and obvious versions on seeded random inputs."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from deltakw.assessment import members, prices, seconds, trips
from deltakw.grid.series import SECOND, Series

SEEDS = range(6)
T = 1_780_000_200


def series(times_s, values):
    micros = np.rint(np.asarray(times_s) * SECOND).astype(np.int64)
    return Series(T * SECOND + micros, np.asarray(values, dtype=float))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_point_is_the_mean_of_its_step(seed):
    random = np.random.default_rng(seed)
    times, step = np.unique(random.integers(-20, 260, 150)) / 2, (1, 2, 5)[seed % 3]
    values = random.normal(size=len(times))
    inside = [values[(t <= times) & (times < t + step)] for t in range(0, 120, step)]
    slow = [own.mean() if len(own) else np.nan for own in inside]
    assert seconds.step_means(series(times, values), T, step, 120 // step) == pytest.approx(
        slow, nan_ok=True
    )


def slow_lfc(sent, levels, t, ql, d, u):
    changes = list(zip(sent, [0, *levels], levels, strict=False))
    now = [0, *(b for s, _, b in changes if s <= t)][-1]
    low, high = [now], [now]
    for s, a, b in changes:
        if 0 <= (e := t - s) < 300 + u:
            ramp = ql * max(0, e - d - u) / (300 - d)
            low += [a + ramp] if b > a else [b] if b < a else []
            high += [b] if b > a else [a - ramp] if b < a else []
    return min(low), max(high)


@pytest.mark.parametrize("seed", SEEDS)
def test_lfc_band(seed):
    random = np.random.default_rng(seed)
    sent = np.unique(random.integers(-2000, 3600, (4, 12, 90)[seed % 3])) / 4
    levels = (random.integers(-3, 4, len(sent)) * 1000).tolist()
    d, u = ((120, 0), (30, 7), (0, 0), (299, 3), (120, 60), (0, 1))[seed]
    fast = seconds.lfc_edges(series(sent, levels), T, 900, 3000, d, u)
    slow = [slow_lfc(sent.tolist(), levels, t, 3000, d, u) for t in range(900)]
    assert np.transpose(fast) == pytest.approx(np.array(slow), abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_slope(seed):
    random = np.random.default_rng(seed)
    hz = (50 + random.normal(0, 0.03, (20, 60))).round(2)
    kw = random.normal(0, 300, (20, 1)) * np.abs(hz - 50) + random.normal(0, 5, hz.shape)
    paired = random.random(hz.shape) < 0.95
    whole, _, passed = seconds.slope_test(kw, hz, paired, 50)
    for row, own in enumerate(paired):
        first, second = (
            np.polyfit(hz[row, kept] - 50, kw[row, kept], 1)[0]
            for kept in (own, own & (hz[row] <= 50))
        )
        assert whole[row] == pytest.approx(first)
        assert passed[row] == (first < -0.01 or second < -0.01)
    assert 0 < passed.sum() < 20


@pytest.mark.parametrize("seed", SEEDS)
def test_trip(seed):
    random, found = np.random.default_rng(seed), 0
    for _ in range(20):
        hz = np.repeat(
            random.choice([50.05, 50, 49.9, 49.8, 49.7], 40), random.integers(1, 150, 40)
        )
        hz = [*hz.tolist(), *[49.9] * 700]
        t0 = next(t for t in range(20, len(hz)) if hz[t] < 50)
        first = next((t for t in range(t0, t0 + 301) if hz[t] < 49.8), None)
        dip, lost = trips.follow_trip(series(range(len(hz)), hz), (T + 20) * SECOND, "tokyo")
        assert lost is None and (dip is None) == (first is None)
        if dip:
            t1, end = max(t0 + 10, first), next(t for t in range(first, len(hz)) if hz[t] >= 49.8)
            assert dip == (*((T + t) * SECOND for t in (t0, t1, end)), hz[t1])
            found += 1
    assert found


@pytest.mark.parametrize("seed", SEEDS)
def test_each_kwh_is_priced_in_its_own_band(seed):
    random = np.random.default_rng(seed)
    floors = np.unique(random.integers(-60, 60, 4)).tolist()
    bands = [
        prices.Price(None, None, Decimal(int(random.integers(30))), None, Decimal(f))
        for f in floors
    ]
    low, high = sorted(random.integers(-90, 90, 2).tolist())
    each = [
        [bands[0], *(b for b in bands if b.band_floor_kwh <= kwh)][-1] for kwh in range(low, high)
    ]
    assert prices.stretch_yen(bands, low, high, False) == sum(b.v1_yen_per_kwh for b in each)


@pytest.mark.parametrize("seed", SEEDS)
def test_taxes(seed):
    c, p, e, w, g = np.random.default_rng(seed).integers(0, 10**7, 5).tolist()
    b, m = Fraction("0.01302"), Fraction("0.0075")

    def taxed(x):
        return x + x // 10

    def gross(x, rate):
        return x + int(x * rate / (1 - rate))

    balance = taxed(gross(c, m) + gross(e, m)) - taxed(gross(p, b)) - taxed(gross(w, b)) - taxed(g)
    rates = members.Rates(Decimal("1.302"), Decimal("0.75"))
    revenue, business, consumption = members.taxes(c, p, e, w, g, rates, Decimal(10))
    assert c - p + e - w - g + revenue - business + consumption == balance


@pytest.mark.parametrize("seed", SEEDS)
def test_dips_without_a_trip(seed):
    random = np.random.default_rng(seed)
    hz = np.repeat(random.choice([50, 49.8, 49.7, 49.6], 60), random.integers(1, 150, 60)).tolist()
    area, limit = (("tokyo", 49.8), ("hokkaido", 49.7))[seed % 2]
    tripped = sorted(random.integers(0, len(hz), 5).tolist())
    begins = [t for t, now in enumerate(hz) if now < limit and (not t or hz[t - 1] >= limit)]
    slow = [t for t in begins if not any(t - 300 <= at <= t for at in tripped)]
    moments = [(T + at) * SECOND for at in tripped]
    found = trips.unexplained_dips(series(range(len(hz)), hz), moments, area)
    assert (found // SECOND - T).tolist() == slow
