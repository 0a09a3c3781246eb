"""Assessments I and II from feeds to tables. Unless a test says otherwise, 1,000 kW of 三次① at
10 yen are awarded from 10:00 to 10:30 on a plan of 5,000 kW, so F is 10,000 yen."""

from datetime import date, timedelta
from decimal import Decimal
from math import pi, sin

import pytest

from deltakw.support.errors import DeltakwError
from tests.assessment.warehouse import Feeds, at, steps

MONEY = ("shortfall_rate", "fee_yen", "penalty1_yen", "penalty2_yen")
VERDICT = ("points_in_band", "passed")


def capacity_cases(f):
    f.resource("short").award().plan(upper=5600).meter()
    f.resource("short and off").award().plan(upper=5600).meter(kw=9000)
    f.resource("no plan").award().meter()
    f.resource("no limit").award().plan(upper=None).meter()
    f.resource("two prices").award(kw=600, price="20").plan(upper=5700).meter(kw=9000)
    f.award(kw=400, price="5", product="tertiary2")
    f.resource("same product").award(price="3").award(price="2").plan(upper=6500).meter()
    f.resource("sold", "demand").award().plan(planned_reduction_kw=4100).meter()
    f.resource("contracted").award().plan().meter()
    for contract, kw in (("i_a", 3000), ("i_b", 1000), ("i_prime", 250)):
        f.add(
            "contracts",
            contract_type=contract,
            start="04-01 00:00",
            end="10-01 00:00",
            contract_kw=kw,
        )
    f.resource("sen").award(end="11:30", kw=1001, price="0.33")
    f.plan(end="11:30", upper=6000).meter(end="11:30")
    f.resource("off slots").award("10:10").plan().meter()
    f.name = "stranger"
    f.award().plan().meter()


def following_cases(f):
    for points in (26, 27, 28):
        f.resource(f"{points} in").award().plan().meter(kw=[5000] * points + [5101] * (30 - points))
    f.resource("edges").award().plan().meter(kw=[5100, 4900] * 15)
    f.resource("gaps").award().plan().meter(kw=[5000] * 26 + [None, None, -9999, float("inf")])
    f.resource("no meter").award().plan()
    f.resource("seconds").award().plan().meter(kw=[4500, 5500] * 30, step=timedelta(seconds=30))
    f.resource("old command").award().plan().command("06-01 09:00", 800).meter(kw=5800)
    f.resource("cycle").award().plan().command("10:01", 900).command("10:04", 0).meter(kw=5900)
    f.resource("short cycle", edc_cycle_s=60).award().plan().meter(kw=5900)
    f.command("10:01", 900).command("10:04", 0)
    f.resource("absolute").award(end="11:00").plan().plan("10:30", "11:00", kw=5500)
    f.add("output_commands", timestamp="09:00", output_command_kw=5900).meter(end="11:00", kw=5900)
    f.resource("both forms").award().plan().meter().command("09:00", 0)
    f.add("output_commands", timestamp="09:00", output_command_kw=5900)
    f.resource("lfc", lfc="on").award().plan().meter(kw=0)
    f.resource("primary").award(product="primary").plan().meter(kw=0)
    for waiver in ("spare_capacity", "frequency_event", "lfc", "grid_curtailment"):
        f.resource(f"waived {waiver}").award().plan(upper=5600).meter(kw=0)
        f.add("waivers", waiver=waiver, start="10:10", end="10:15")


def tertiary2_cases(f):
    f.resource("mean").award(product="tertiary2").plan().meter(kw=[4000, 6200] * 15)
    f.resource("mean off").award(product="tertiary2").plan().meter(kw=5101)
    f.resource("mean, 2 gaps").award(product="tertiary2").plan().meter(end="10:28")
    f.resource("mean, 20 gaps").award(product="tertiary2").plan().meter(end="10:10")
    f.resource("mean, no meter").award(product="tertiary2").plan()
    f.resource("slow").award(product="tertiary2").plan().command("09:15", 1000).meter(kw=5500)
    f.resource("joint").award().award(product="tertiary2").plan().meter(kw=[5200, 5201] * 15)


def governor_cases(f):
    ripple = [400 * (-1) ** minute for minute in range(50)]
    for name, gf in (("gf", "on"), ("gf off", "off")):
        f.resource(name, gf=gf).award().plan().meter("09:50", "10:40", [5000 + r for r in ripple])
    drifting = [5000 + 3 * (n >= 40) + 600 * sin(pi * n / 5) for n in range(80)]
    f.resource("gf, plan drifts", gf="on").award(end="11:00").plan().plan("10:30", "11:00", 5003)
    f.meter("09:50", "11:10", drifting)
    f.resource("gf, plan steps", gf="on").award(end="11:00").plan().meter()
    f.plan("10:30", "11:00", kw=8000).meter("10:30", "11:00", 8000)
    for area in ("chugoku", "chubu", "tokyo"):
        f.resource(area, area=area, gf="on").award().plan()
        ramp = [5000] * 20 + [5100, 5300, 5500, 5700, 5900] + [6000] * 25
        f.meter("09:50", "10:40", ramp)
        for n, time in enumerate(steps("10:10", "10:15", timedelta(seconds=10)), 1):
            if area == "chubu":
                f.command(time, 1, target_kw=1000)
            else:
                f.command(time, 1000 * n / 30)


def baseline_cases(f):
    f.resource("filed", "demand").award().plan().command("09:00", 1000).meter(kw=4000)
    f.resource("measured", "demand", baseline="measured").award().award("10:30", "11:00")
    f.plan(end="11:00").command("09:00", 1000).meter(end="11:00", kw=2000)
    f.meter("09:54", "10:00", [9999, 2800, 2900, 3000, 3100, 3200])
    f.resource("four points", "demand", baseline="measured").award().plan().meter("09:56")
    f.resource("from july", "demand", baseline="measured").command("07-31 18:00", 1000)
    f.award("07-31 18:00", "07-31 21:00").award("07-31 21:00", "08-01 00:30")
    f.meter("07-31 17:55", "07-31 18:00", 3000).meter("07-31 23:00", "08-01 00:30", 2000)
    for name, second in (("restart", "c"), ("carry on", "bc")):
        f.resource(name, "demand", baseline="measured").pattern("1", "ab").pattern("2", second)
        f.award(pattern="1").award("10:30", "11:00", pattern="2").plan(end="11:00")
        f.meter("09:55", "10:25", 3000).meter("10:25", "11:00", 2000)
    for name, filed in (("forecast", "09:00"), ("late forecast", "09:01")):
        f.resource(name, "demand", baseline="forecast").award().plan().command("09:00", 1000)
        f.meter(kw=[2000 + 50 * n for n in range(30)])
        for n, time in enumerate(steps("10:00", "10:30", timedelta(minutes=1))):
            f.add("forecast_baselines", timestamp=time, baseline_kw=3000 + 50 * n, filed_at=filed)
            f.add("forecast_baselines", timestamp=time, baseline_kw=0, filed_at="09:30")


def counting_cases(f):
    f.resource("one block").award("09:00", "10:30").plan("09:00")
    f.resource("three blocks").award("08:30", "12:30").plan("08:30", "12:30")
    f.resource("incident").award("08:30", "12:30").plan("08:30", "12:30")
    f.add("waivers", waiver="incident", start="08:00", end="13:00")
    f.resource("two patterns", "demand").plan("08:30", "12:30")
    f.award("08:30", "12:00", pattern="1").award("12:00", "12:30", pattern="2")
    for name, kw in (("trial", 6000), ("weak trial", 5800)):
        f.resource(name).plan(end="11:00").command("10:00", 1000).meter(end="11:00", kw=kw)
        f.add("trials", product="tertiary1", start="10:00", end="11:00", trial_kw=1000)


@pytest.fixture(scope="module")
def feeds():
    feeds = Feeds()
    capacity_cases(feeds)
    following_cases(feeds)
    tertiary2_cases(feeds)
    governor_cases(feeds)
    baseline_cases(feeds)
    counting_cases(feeds)
    return feeds


@pytest.fixture(scope="module")
def original(feeds):
    return feeds.assess("original")


@pytest.fixture(scope="module")
def in_force(feeds):
    return feeds.assess("in-force")


@pytest.mark.parametrize(
    ("resource", "expected"),
    [
        ("short", (0.4, 10_000, 6000, 0)),
        ("short and off", (0.4, 10_000, 6000, 9000)),
        ("no plan", (1, 10_000, 15_000, 0)),
        ("no limit", (None, 10_000, None, 0)),
        ("two prices", (0.3, 14_000, 9000, 12_000)),
        ("same product", (0.25, 5000, 2250, 0)),
        ("sold", (0.1, 10_000, 1500, 0)),
        ("contracted", (0.25, 10_000, 3750, 0)),
        ("waived spare_capacity", (0.4, 10_000, 6000, 0)),
        ("waived grid_curtailment", (0.4, 10_000, 4000, 6000)),
        ("four points", (0, 10_000, 0, None)),
        ("stranger", (None, 10_000, None, None)),
    ],
)
def test_fee_and_penalties(original, resource, expected):
    assert original.slots(resource, *MONEY) == [expected]


def test_dearest_award_falls_short_first(original):
    shown = original.values("assessment_awards", "two prices", "product", "shortfall_rate")
    assert shown == [("tertiary2", 0), ("tertiary1", 0.5)]


def test_in_force_caps_the_price_and_eases_penalty_two(in_force):
    assert in_force.slots("short and off", *MONEY) == [(0.4, 7210, 4326, 4326)]


def test_yen_stay_exact_until_the_monthly_total(original):
    assert original.slots("sen", "penalty1_yen") == [Decimal("0.495")] * 3
    month = original.month("sen", "fee_yen", "penalty1_yen", "net_yen", "status")
    assert month == (Decimal("990.99"), Decimal("1.485"), 989, "ok")


def test_27_against_28_of_30(original, in_force):
    for results, expected in ((original, [False, False, True]), (in_force, [False, True, True])):
        verdicts = [results.slots(f"{points} in", *VERDICT)[0] for points in (26, 27, 28)]
        assert verdicts == list(zip((26, 27, 28), expected, strict=True))


@pytest.mark.parametrize(
    ("resource", "expected"),
    [
        ("edges", [(30, True)]),
        ("gaps", [(26, False)]),
        ("no meter", [(0, False)]),
        ("seconds", [(30, True)]),
        ("old command", [(30, True)]),
        ("cycle", [(0, False)]),
        ("short cycle", [(18, False)]),
        ("absolute", [(30, True), (30, True)]),
        ("mean", [(None, True)]),
        ("mean off", [(None, False)]),
        ("mean, 2 gaps", [(None, True)]),
        ("mean, 20 gaps", [(None, True)]),
        ("mean, no meter", [(None, None)]),
        ("gf, plan drifts", [(30, True), (30, True)]),
        ("joint", [(15, False)]),
        ("gf", [(30, True)]),
        ("gf off", [(0, False)]),
        ("gf, plan steps", [(30, True), (30, True)]),
        ("chugoku", [(30, True)]),
        ("chubu", [(30, True)]),
        ("tokyo", [(30, True)]),
        ("filed", [(30, True)]),
        ("measured", [(30, True), (30, True)]),
        ("from july", [(30, True)]),
        ("restart", [(25, False), (30, True)]),
        ("carry on", [(25, False), (0, False)]),
        ("forecast", [(30, True)]),
    ],
)
def test_verdict(original, resource, expected):
    assert original.slots(resource, *VERDICT) == expected


def test_tertiary2_change_lasts_45_or_60_minutes(original, in_force):
    assert original.slots("slow", "passed") + in_force.slots("slow", "passed") == [False, True]


@pytest.mark.parametrize(
    ("resource", "status", "words"),
    [
        ("lfc", "ok", "LFC in use"),
        ("waived lfc", "ok", "LFC in use"),
        ("waived spare_capacity", "ok", "spare capacity"),
        ("waived frequency_event", "ok", "frequency event"),
        ("primary", "unavailable", "not done for primary"),
        ("no plan", "approximate", "plan missing"),
        ("both forms", "unavailable", "share a timestamp"),
        ("four points", "unavailable", "five minutes before"),
        ("late forecast", "unavailable", "filed late"),
        ("stranger", "unavailable", "not in the resources feed"),
    ],
)
def test_slot_without_a_verdict_says_why(original, resource, status, words):
    assert original.slots(resource, *VERDICT, "status") == [(None, None, status)]
    assert words in original.slots(resource, "note")[0]


def test_gaps_and_overlaps_are_reported(original):
    assert "meter missing for 4 of 30 minutes" in original.slots("gaps", "note")[0]
    assert "awards overlap" in original.slots("same product", "note")[0]
    assert original.slots("mean, 2 gaps", "status") == ["approximate"]
    assert original.findings("off slots") == ["award_off_slots"]
    for resource in ("off slots", "no limit", "four points"):
        assert original.month(resource, "net_yen", "status") == (None, "unavailable")


@pytest.mark.parametrize(
    ("resource", "by_block", "by_slot"),
    [
        ("one block", (1, False), (3, True)),
        ("three blocks", (3, True), (8, True)),
        ("incident", (1, False), (1, False)),
        ("two patterns", (3, False), (8, True)),
        ("waived grid_curtailment", (0, False), (0, False)),
    ],
)
def test_three_failures_a_month(original, in_force, resource, by_block, by_slot):
    assert original.month(resource, "failures_counted", "requalify") == by_block
    assert in_force.month(resource, "failures_counted", "requalify") == by_slot


def test_incident_is_still_charged(original):
    assert original.month("incident", "penalty2_yen") == 8 * 15_000


def test_prequalification_is_the_same_test_without_money(original):
    assert original.values("prequalification", "trial", "slots_passed", "passed") == [(2, True)]
    (weak,) = original.rows("prequalification", "weak trial")
    assert (weak["passed"], weak["note"][:25]) == (False, "10:00 15 of 30 minutes in")
    assert original.month("weak trial", "net_yen", "failures_counted") == (0, 0)


def test_failed_minutes_are_published(original):
    minutes = original.values("assessment_minutes", "27 in", "timestamp", "in_band")
    assert [time for time, inside in minutes if not inside] == [at(f"10:2{n}") for n in (7, 8, 9)]


def test_month_without_awards_names_those_that_have_some():
    with pytest.raises(DeltakwError, match=r"nothing to assess in 2026-09\. .* in 2026-08\."):
        Feeds().resource("a").award().assess(month=date(2026, 9, 1))
