"""Random days, against a slow assessment in exact fractions."""

import random
from fractions import Fraction

from tests.assessment.warehouse import MINUTE, Feeds, at

START, MINUTES, PLAN = at("09:00"), 180, 5000


def slow(awards, available, commands, meter, gf, sign):
    def command(minute):
        return ([0] + [kw for time, kw in commands if time <= minute])[-1]

    def output(minute):
        if not gf:
            return meter[minute]
        window = [
            meter[other]
            for other in range(minute - 5, minute + 5)
            if other in meter
            if len({command(m) for m in range(min(other, minute), max(other, minute) + 1)}) == 1
        ]
        return sum(window) / len(window)

    total = sum(kw for kw, _ in awards)
    for slot in range(0, MINUTES, 30):
        points = 0
        for minute in set(range(slot, slot + 30)) & set(meter):
            involved = [command(m) for m in range(minute - 15, minute + 1)]
            low, high = min(involved) - Fraction(total, 10), max(involved) + Fraction(total, 10)
            points += low <= sign * (output(minute) - PLAN) <= high
        left, first, second = available, 0, 0
        for kw, price in sorted(awards, key=lambda award: award[1]):
            rate = min(max(Fraction(kw - left, kw), 0), 1)
            left = max(left - kw, 0)
            first += price * kw * rate * Fraction(3, 2)
            second += price * kw * (1 - rate) * Fraction(3, 2) * (points < 28)
        yield points, first, second


def test_pipeline_agrees_with_the_slow_assessment():
    draw, feeds, expected = random.Random(7), Feeds(), {}
    for number in range(24):
        gf, sign, available = number % 2, -1 if number % 3 == 0 else 1, draw.randrange(500, 1500)
        awards = [(kw, Fraction(draw.randrange(1, 999), 100)) for kw in (601, 400)]
        times = sorted(draw.sample(range(-20, MINUTES, 5), 8))
        commands = [(time + draw.randrange(5), draw.randrange(-2, 6) * 200) for time in times]
        meter = {}
        for minute in range(-10, MINUTES + 10):
            asked = ([0] + [kw for time, kw in commands if time <= minute - number % 7 * 3])[-1]
            if draw.random() > 0.02:
                error = draw.choice([1001, -1001, 1002] + [draw.randrange(-999, 999)] * 9)
                meter[minute] = PLAN + sign * asked + Fraction(error, 10)
        feeds.resource(str(number), {1: "generator", -1: "demand"}[sign], gf=["off", "on"][gf])
        feeds.plan("09:00", "12:00", PLAN, PLAN + available, planned_reduction_kw=PLAN - available)
        for kw, price in awards:
            feeds.award("09:00", "12:00", kw, str(float(price)))
        for time, kw in commands:
            feeds.command(START + time * MINUTE, kw)
        for minute, kw in meter.items():
            feeds.add("meter", timestamp=START + minute * MINUTE, power_kw=float(kw))
        expected[str(number)] = list(slow(awards, available, commands, meter, gf, sign))

    results = feeds.assess()
    columns = ("points_in_band", "penalty1_yen", "penalty2_yen")
    assert {name: results.slots(name, *columns) for name in expected} == expected
    assert {points >= 28 for slots in expected.values() for points, *_ in slots} == {True, False}
