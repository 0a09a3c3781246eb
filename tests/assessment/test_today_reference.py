"""Random slots under today's rules, against a slow assessment in exact fractions."""

import random
from decimal import Decimal
from fractions import Fraction
from statistics import linear_regression

from tests.assessment.warehouse import MINUTE, Feeds, at

STEP, LFC_DELAY, TRIP, DIP = 10, 120, 600, range(630, 900)
SECONDS = range(0, 1800, STEP)
INNER = ("primary", "secondary1", "secondary2", "tertiary1")
CAPS = {"secondary2": Fraction("7.21"), "tertiary1": Fraction("7.21"), "tertiary2": 99}
MIXES = [["primary"]] * 4 + [[name] for name in (*INNER[1:], "tertiary2", "composite")] * 2
MIXES += [["tertiary2", name] for name in (*INNER, "composite")] + [["secondary2", "composite"]]
BANDS = ((-300, 3, 1), (0, 8, 2), (400, 12, 5))


def hz(second):
    """Each second's frequency. It is under nominal from the trip on, and then dips."""
    if TRIP <= second < DIP.stop:
        return 49.7 if second in DIP else 49.9
    return 50 + (second // 40 % 7 - 3) / 100


def held(log, second):
    return [0, *(kw for sent, kw in log if sent <= second)][-1]


def half_up(value):
    return int(value + Fraction(1 if value > 0 else -1, 2))


def volumes(awards):
    """QP, QL, QE and T."""
    own = [{name: min(kw, a["q"]) for name, kw in a["parts"].items()} for a in awards]
    total = {name: sum(kw.get(name, 0) for kw in own) for name in (*INNER, "tertiary2")}
    larger = sum(max(kw.get("secondary2", 0), kw.get("tertiary1", 0)) for kw in own)
    minutes = 5 if total["secondary2"] else 15 if total["tertiary1"] else 60
    return total["primary"], total["secondary1"], total["tertiary2"] + larger, minutes


def band(t, qp, ql, qe, minutes, edc, lfc, uplink):
    low, high = -qp, qp
    if qe:
        asked = [held(edc, 60 * m) for m in range(t // 60 - minutes, t // 60 + 1)]
        low, high = low + min(asked) - Fraction(qe, 10), high + max(asked) + Fraction(qe, 10)
    if ql:
        lows, highs = [held(lfc, t)], [held(lfc, t)]
        for sent, b in lfc:
            if 0 <= (e := t - sent) < 300 + uplink and (a := held(lfc, sent - 1)) != b:
                ramp = Fraction(ql * max(0, e - LFC_DELAY - uplink), 300 - LFC_DELAY)
                lows.append(a + ramp if b > a else b)
                highs.append(b if b > a else a - ramp)
        low, high = low + min(lows) - Fraction(ql, 10), high + max(highs) + Fraction(ql, 10)
    return low, float("inf") if qp and TRIP <= t < DIP.stop else high


def verdict(response, parts, edc, lfc, uplink):
    """The test, the points in its band, and whether it passes."""
    qp, ql, qe, minutes = parts
    if qp and not ql + qe:
        pairs = [
            (sum(hz(s - 2 - uplink) for s in range(t, t + STEP)) / STEP, kw)
            for t, kw in response.items()
        ]
        fits = (pairs, [pair for pair in pairs if pair[0] < 50.000001])
        opposed = any(linear_regression(*zip(*own, strict=True)).slope < -0.01 for own in fits)
        floor = min(10_000 * 0.3 / (50 * 0.05), qp) - qp / 10
        met = all(kw >= floor for t, kw in response.items() if t - uplink in DIP)
        return "slope", None, opposed and met
    if not qp + ql:
        response = {
            t: Fraction(sum(response[s] for s in range(t, t + 60, STEP)), 60 // STEP)
            for t in range(0, 1800, 60)
        }
    bands = [band(t, *parts, edc, lfc, uplink) for t in response]
    if not qp + ql and minutes == 60:
        lows, highs = zip(*bands, strict=True)
        return "mean", None, min(lows) <= sum(response.values()) / 30 <= max(highs)
    inside = sum(a <= kw <= b for kw, (a, b) in zip(response.values(), bands, strict=True))
    return "summed" if qp + ql else "minutes", inside, 10 * inside >= 9 * len(bands)


def yen(awards, available, passed):
    """Capacity and the two penalties."""
    capacity = first = second = 0
    for price, _, award in sorted(
        (min(a["price"], CAPS.get(a["product"], 15)), n, a) for n, a in enumerate(awards)
    ):
        covered = min(award["q"], available)
        available -= covered
        capacity += price * award["kw"]
        first += price * (award["kw"] - covered) * Fraction(3, 2)
        second += 0 if passed else price * covered
    return capacity, first, second


def energy(kind, plan, meter, spare_down):
    def kwh(samples):
        return half_up(Fraction(sum(samples), 2 * len(samples)))

    stretches = {
        "generator": [(kwh([plan]), kwh(meter))],
        "demand": [(0, kwh([plan]) - kwh(meter))],
        "storage": [(kwh([f(plan, 0)]), kwh([f(kw, 0) for kw in meter])) for f in (max, min)],
    }
    up = down = 0
    for start, end in stretches[kind]:
        for each in range(min(start, end), max(start, end)):
            _, v1, v2 = [BANDS[0], *(row for row in BANDS if row[0] <= each)][-1]
            up, down = (up + v1, down) if end > start else (up, down + (v2 if spare_down else v1))
    return up, down


def draw_awards(draw, feeds, mix):
    for product in mix:
        kw, cents = draw.randrange(500, 1500), draw.randrange(100, 2000)
        withdrawn, parts, inner = draw.choice([0, draw.randrange(kw)]), {product: kw}, {}
        if product == "composite":
            names = draw.sample(INNER, draw.randrange(2, 5))
            parts = {name: draw.randrange(1, kw) for name in names} | {names[0]: kw}
            inner = {f"{name}_kw": own for name, own in parts.items()}
        price = Decimal(cents) / 100
        feeds.award(kw=kw, price=price, product=product, withdrawn_kw=withdrawn, **inner)
        yield {
            "product": product,
            "kw": kw,
            "q": kw - withdrawn,
            "price": Fraction(price),
            "parts": parts,
        }


def draw_resource(draw, feeds, name, mix):
    """Adds a resource with one slot, and gives what is expected of it."""
    kind, uplink = draw.choice(["storage", "generator", "demand"]), draw.choice([0, 4])
    spare_down, available = draw.random() < 0.5, draw.randrange(1, 3000)
    more = {"sample_s": STEP, "uplink_delay_s": uplink, "rated_kw": 10_000, "droop_pct": 5}
    feeds.resource(name, kind, spare_down=spare_down, **more)
    plan = available if kind == "demand" else draw.randrange(-900 * (kind == "storage"), 900)
    feeds.plan(kw=plan, upper=plan + available)
    for floor, v1, v2 in BANDS:
        feeds.price(v1, v2, band_floor_kwh=floor)
    awards = list(draw_awards(draw, feeds, mix))
    qp, ql, qe, _ = parts = volumes(awards)
    edc, lfc = (
        [(t, draw.randint(-kw // 2, kw)) for t in sorted(draw.sample(times, 4))]
        for kw, times in ((qe, range(-1200, 1800, 300)), (ql, range(-300, 1800)))
    )
    for feed, column, log in (("commands", "command_kw", edc), ("lfc_commands", "lfc_kw", lfc)):
        for t, kw in log:
            feeds.add(feed, timestamp=at("10:00") + t * MINUTE / 60, **{column: kw})
    lag, gain = draw.choice([0, 150, 600]), draw.choice([5000, 5000, 1000, -5000])
    bias = draw.choice([0, (ql + qe) // 11, ql + qe])
    response = {
        t: held(edc, t - lag) + held(lfc, t - lag) + bias + draw.randint(-20, 20) for t in SECONDS
    }
    for t in SECONDS if qp else ():
        response[t] += round(gain * (50 - hz(t - uplink)))
    meter = [plan + (-kw if kind == "demand" else kw) for kw in response.values()]
    feeds.seconds("meter", "10:00", meter, STEP)
    test, inside, passed = verdict(response, parts, edc, lfc, uplink)
    paid = (0, 0) if test == "slope" else energy(kind, plan, meter, spare_down)
    return test, inside, passed, *yen(awards, available, passed), *paid


def test_every_test_and_its_yen():
    draw, feeds = random.Random(2), Feeds()
    expected = {str(n): draw_resource(draw, feeds, str(n), mix) for n, mix in enumerate(MIXES)}
    feeds.seconds("frequency", "09:59:00", [hz(t) for t in range(-60, 1800)], subject="tokyo")
    results = feeds.add("trips", area="tokyo", tripped_at="10:10").assess("in-force")
    columns = ("test", "points_in_band", "passed", "fee_yen", "penalty1_yen", "penalty2_yen")
    for name, slow in expected.items():
        (slot,) = results.slots(name, *columns)
        assert (*slot, *results.month(name, "up_yen", "down_yen")) == slow, name
    assert len({(test, passed) for test, _, passed, *_ in expected.values()}) == 8
