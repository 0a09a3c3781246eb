"""Ordinary inputs that are easy to get wrong. Each gives the right figure, or loses its `ok`.

Unless a case says otherwise, 1,000 kW of 三次① at 10 yen are awarded from 10:00 to 10:30 on a plan
of 5,000 kW.
"""

from datetime import date, timedelta

import pytest

from tests.assessment.warehouse import MINUTE, SLOT, Feeds, at, steps

NEXT_DAY = ("08-06 10:00", "08-06 10:30")


def unit(f, name, *period, kind="generator", **more):
    return f.resource(name, kind, **more).price().plan(*period)


def baseline_cases(f):
    for name, lead in (("measured", "09:55"), ("unmeasured", "10:00")):
        f.resource(name, "demand", baseline="measured").price().award().meter(lead, kw=3000)
    f.resource("measured, sold", "demand", baseline="measured").award().meter("09:55", kw=3000)
    f.plan(kw=None, planned_reduction_kw=2400)
    for name, step in (("forecast", MINUTE), ("coarse forecast", 5 * MINUTE)):
        f.resource(name, "demand", baseline="forecast").price().award().meter(kw=3000)
        for time in steps("10:00", "10:30", step):
            f.add("forecast_baselines", timestamp=time, baseline_kw=3000)


def command_cases(f):
    for name in ("lapses", "sent again", "level lapses"):
        unit(f, name).award().meter(kw=5800).award(*NEXT_DAY).plan(*NEXT_DAY)
        if name == "level lapses":
            f.add("output_commands", timestamp="10:00", output_command_kw=5800)
        else:
            f.command("10:00", 800)
        f.meter(*NEXT_DAY, 5800 if name == "sent again" else 5000)
        if name == "sent again":
            f.command("08-06 09:40", 800)
    unit(f, "lapsed in july").award().meter().award("07-30 09:00", "07-30 12:00")
    f.command("07-30 11:00", 800)
    unit(f, "holds", "10:00", "11:00").award().award("10:30", "11:00", product="tertiary2")
    f.command("09:45", 800).meter(end="11:00", kw=5800)
    unit(f, "ahead", "10:00", "12:00").award().award("11:00", "12:00", product="tertiary2")
    f.command("10:20", 800).meter().meter("11:00", "12:00", 5800)
    unit(f, "old").award().command("08-04 13:00", 800).meter(kw=5800)
    unit(f, "no log").award().meter(kw=5800)
    unit(f, "pulses", area="chubu").award().meter().command("10:00", 1).command("10:10", -1)


def product_cases(f):
    ripple = [5000 + 300 * (-1) ** minute for minute in range(50)]
    for name, asked in (("with primary", 800), ("primary is gf", 0)):
        unit(f, name).award().award(product="primary", kw=4000, price="3")
        f.command("09:00", asked).meter("09:50", "10:40", ripple)
    unit(f, "composite").award(product="composite").meter()
    unit(f, "with secondary").award().award(product="secondary2").meter()
    unit(f, "lfc product", lfc="on").award(product="secondary1").meter()
    unit(f, "waived composite").award(product="composite").meter()
    f.add("waivers", waiver="spare_capacity", start="10:00", end="10:30")


def meter_cases(f):
    for name, product in (("billed", "tertiary2"), ("billed only", "tertiary1")):
        unit(f, name, kind="demand").award(product=product).command("09:00", 1000)
        f.customer(name, voltage="extra_high").energy(name, "10:00", "10:30", 1942)
    unit(f, "short list", kind="demand").award().meter().customer("one", loss_pct=0)
    f.energy("one", "10:00", "10:30", 1500)
    unit(f, "rebilled", kind="demand").award().meter().customer("two", loss_pct=0)
    f.energy("two", "10:00", "10:30", 1, minutes=15).later_file()
    f.energy("two", "10:00", "10:30", 2500)
    unit(f, "five minutes").award().meter(step=5 * MINUTE)
    unit(f, "gap").award().command("10:00", 0).meter(end="10:20")
    unit(f, "gap, and off").award().command("10:00", 0).meter(end="10:20", kw=0)
    unit(f, "megawatts").award().command("10:00", 0).meter(kw=5)
    for name, plan, asked, readings in (
        ("charging", -10_000, 0, [-10_002, -10_001, -10_000, -9999, -9998] * 6),
        ("steady", -9500, -500, [-9999] * 30),
        ("dropouts", -10_000, 8000, [-2000, -2000, -9999, -2000, -2000] * 6),
    ):
        f.resource(name).price().award().plan(kw=plan).command("09:00", asked).meter(kw=readings)
    f.resource("by the second").price().award().plan(kw=-10_000)
    f.meter(kw=[-9999, -9999, -10_200, -9802] * 30, step=timedelta(seconds=15))


def reissue_cases(f):
    def first(name, **award):
        unit(f, name, "09:00", "12:00").meter("09:00", "12:00")
        return f.award("09:30", "11:00", **award).later_file()

    first("new start", award_id="A-17").award("10:00", "11:00", award_id="A-17")
    first("new price", award_id="A-17").award("09:30", "11:00", price="4", award_id="A-17")
    first("new product", award_id="A-17")
    f.award("09:30", "11:00", product="tertiary2", award_id="A-17")
    first("moved", award_id="A-17").award("11:30", "12:00", award_id="A-17")
    first("other id", award_id="A-17").award("09:30", "11:00", award_id="A-18")
    first("counter", award_id="1").award("11:30", "12:00", award_id="1")
    first("no id").award("10:00", "11:00")
    for name, start, end in (("recut", "10:00", "11:00"), ("one slot", "10:00", "10:30")):
        unit(f, name, "09:00", "12:00").meter("09:00", "12:00")
        for slot in steps("09:30", "11:00", SLOT):
            f.award(slot, slot + SLOT, award_id="A-17")
        f.later_file().award(start, end, kw=2000, award_id="A-17")


def mistaken_cases(f):
    unit(f, "amended").award().meter()
    for start, kw in (("04-01 00:00", 2000), ("08-01 00:00", 2500)):
        f.later_file().add(
            "contracts", contract_type="i_a", start=start, end="10-01 00:00", contract_kw=kw
        )
    unit(f, "uncontracted").award().meter().call(100, *NEXT_DAY)
    for name, start, award_id in (("part by id", "10:00", "A-9"), ("part", "09:00", None)):
        unit(f, name, "09:00", "12:00").meter("09:00", "12:00").award(
            "09:00", "12:00", award_id=award_id
        )
        f.later_file().award(start, at(start) + SLOT, kw=900, award_id=award_id)
    unit(f, "two steps").award().command("09:00", 50).seconds("meter", "10:00", [5000] * 180, 10)
    f.later_file().meter(kw=5050)
    unit(f, "unit-1").award().meter().add(
        "commands", resource="ＵＮＩＴ_1", timestamp="09:50", command_kw=900
    )
    unit(f, "full scale").award().meter(kw=[5000] * 15 + [65535] + [5000] * 14)
    unit(f, "levels").award().meter().command("09:00", 5000)
    unit(f, "commands in MW").award().meter(kw=5800).command("09:00", 0.8)
    f.resource("limit in MW").award().plan(upper=10).meter()
    f.resource("dropout", "demand", baseline="measured").award().meter().command("09:00", 0)
    f.meter("09:55", "10:00", [5000, 5000, 0, 5000, 5000])


def incident_cases(f):
    for name, july_kw in (("failed in july", 0), ("passed in july", 5000)):
        f.resource(name).add("waivers", waiver="incident", start="07-31 09:00", end="08-01 00:00")
        f.add("waivers", waiver="incident", start="08-01 00:00", end="08-02 00:00")
        for day in ("07-31", "08-01", "08-10", "08-20"):
            slot = (f"{day} 10:00", f"{day} 10:30")
            f.award(*slot).plan(*slot).meter(*slot, july_kw if day == "07-31" else 0)


def trial_cases(f):
    for name, time, asked, kw in (
        ("idle", "10:00", 0, 5000),
        ("asked little", "10:00", 100, 5100),
        ("asked late", "10:50", 1000, 5000),
        ("shown", "10:00", 1000, 6000),
    ):
        unit(f, name, "10:00", "11:00").command(time, asked).meter(end="11:00", kw=kw)
        for slot in steps("10:00", "11:00", SLOT):
            f.add("trials", product="tertiary1", start=slot, end=slot + SLOT, trial_kw=1000)
    f.resource("unplanned").add(
        "trials", product="tertiary1", start="10:00", end="11:00", trial_kw=1000
    )


def shedding(f, name, *periods):
    """Demand of 10,000 kW, which sheds 6,000 in each of `periods`."""
    f.resource(name, "demand").price().customer(name, loss_pct=0)
    f.add(
        "contracts", contract_type="i_prime", start="04-01 00:00", end="12-01 00:00", contract_kw=1
    )
    f.energy(name, "07-25 00:00", "08-07 00:00", 5000).later_file()
    for period in periods:
        f.energy(name, *period, 2000)
    return f


def call_cases(f):
    morning, late = ("09:00", "12:00"), ("16:00", "19:00")
    shedding(f, "in slot rows", ("13:00", "16:00"))
    for slot in steps("13:00", "16:00", SLOT):
        f.call(6000, slot, slot + SLOT)
    shedding(f, "twice", morning, late).call(6000, *morning).call(6000, *late)
    shedding(f, "no quiet hour", morning, ("14:00", "15:00")).call(6000, *morning)
    f.call(6000, "14:00", "15:00")
    for name in ("after a command", "after a level"):
        shedding(f, name, morning, late).award(*morning).plan(*morning, 10_000).call(6000, *late)
        if name == "after a level":
            f.add("output_commands", timestamp="09:00", output_command_kw=4000)
        else:
            f.command("09:00", 6000)
    night = ("08-04 21:00", "08-05 01:00")
    shedding(f, "overnight", night, ("04:00", "05:00")).award(*night).command(night[0], 6000)
    f.call(6000, "04:00", "05:00")
    shedding(f, "subset").customer("store", loss_pct=0).pattern("1", ["subset"])
    f.energy("store", "07-25 00:00", "10:00", 3000).energy("store", "10:00", "10:30", 1000)
    f.later_file().energy("subset", "10:00", "10:30", 1000).meter(kw=2000).command("09:59", 5000)
    f.award(kw=5000, pattern="1").plan(kw=7000).call(7000)


@pytest.fixture(scope="module", params=["original", "in-force"])
def results(request):
    f = Feeds()
    for cases in (
        baseline_cases,
        command_cases,
        product_cases,
        meter_cases,
        mistaken_cases,
        incident_cases,
        trial_cases,
        call_cases,
    ):
        cases(f)
    return f.assess(request.param)


@pytest.mark.parametrize(
    "resource",
    [
        *("measured", "forecast", "lapses", "sent again", "level lapses", "lapsed in july"),
        *("holds", "ahead", "billed", "rebilled", "charging", "steady", "by the second"),
    ],
)
def test_resource_that_did_as_told_pays_nothing(results, resource):
    assert set(results.slots(resource, "passed")) == {True}
    assert results.month(resource, "penalty1_yen", "penalty2_yen", "status") == (0, 0, "ok")


@pytest.mark.parametrize(
    ("resource", "passed", "status", "words"),
    [
        ("unmeasured", None, "unavailable", "the capacity is not known"),
        ("coarse forecast", None, "unavailable", "is coarser"),
        ("old", True, "approximate", "command of 2026-08-04 13:00"),
        ("no log", False, "approximate", "has no commands"),
        ("pulses", None, "unavailable", "target_kw"),
        ("waived composite", None, "ok", "spare capacity"),
        ("billed only", None, "unavailable", "is coarser"),
        ("five minutes", None, "unavailable", "is coarser"),
        ("gap", False, "approximate", "might pass"),
        ("gap, and off", False, "ok", "meter missing for 10"),
        ("megawatts", False, "approximate", "another unit"),
        ("dropouts", False, "approximate", "meter missing for 6"),
        ("amended", True, "approximate", "contracts overlap"),
        ("part by id", True, "approximate", "only a small part"),
        ("part", True, "approximate", "only a small part"),
        ("two steps", True, "approximate", "coarser step"),
        ("unit-1", True, "approximate", "ＵＮＩＴ_1"),
        ("full scale", True, "ok", "meter missing for 1"),
        ("levels", False, "approximate", "levels and not changes"),
        ("commands in MW", False, "approximate", "1,000 times"),
        ("limit in MW", True, "approximate", "a hundredth"),
        ("dropout", False, "approximate", "far from the others"),
        ("uncontracted", True, "approximate", "no contract to deduct"),
    ],
)
def test_slot_says_what_it_rests_on(results, resource, passed, status, words):
    assert results.slots(resource, "passed", "status") == [(passed, status)]
    assert words in results.slots(resource, "note")[0]
    assert status == "ok" or results.month(resource, "status") != "ok"


def test_demand_without_a_plan_holds_its_own_baseline(results):
    names = ("measured", "forecast", "measured, sold", "unmeasured")
    assert [results.slots(name, "available_kw")[0] for name in names] == [3000, 3000, 600, None]


@pytest.fixture(scope="module")
def papers():
    f = Feeds()
    product_cases(f)
    meter_cases(f)
    reissue_cases(f)
    return f.assess("original")


@pytest.mark.parametrize(
    ("resource", "passed", "status", "words"),
    [
        ("with primary", False, "approximate", "not done for primary"),
        ("primary is gf", True, "approximate", "not done for primary"),
        ("composite", None, "unavailable", "not done for composite"),
        ("with secondary", None, "unavailable", "not done for secondary2"),
        ("lfc product", None, "unavailable", "not done for secondary1"),
    ],
)
def test_the_papers_lack_some_products_tests(papers, resource, passed, status, words):
    test_slot_says_what_it_rests_on(papers, resource, passed, status, words)


def test_product_without_a_test_has_no_known_penalty(papers):
    results = papers
    assert results.month("composite", "penalty2_yen", "net_yen") == (None, None)
    assert "not done for composite (複合) in 1 slots" in results.month("composite", "note")
    assert results.month("with primary", "penalty2_yen") == results.month("gap", "penalty2_yen") > 0


def test_customers_who_do_not_add_up_to_the_meter_are_noted(results):
    assert results.values("energy_slots", "short list", "status") == ["approximate"]


@pytest.mark.parametrize(
    ("resource", "fee", "status"),
    [
        ("new start", 20_000, "ok"),
        ("new price", 12_000, "ok"),
        ("new product", 30_000, "ok"),
        ("recut", 40_000, "ok"),
        ("one slot", 40_000, "ok"),
        ("other id", 60_000, "ok"),
        ("counter", 40_000, "ok"),
        ("moved", 40_000, "approximate"),
        ("no id", 50_000, "approximate"),
    ],
)
def test_award_in_a_later_file(papers, resource, fee, status):
    assert papers.month(resource, "fee_yen", "status") == (fee, status)


def test_incident_counts_in_the_month_of_its_first_failure(results):
    assert results.month("failed in july", "failures_counted", "requalify") == (2, False)
    assert results.month("passed in july", "failures_counted", "requalify") == (3, True)


def test_incident_is_followed_back_through_a_month_without_awards():
    f = (
        Feeds()
        .resource("a")
        .add("waivers", waiver="incident", start="06-30 00:00", end="08-09 00:00")
    )
    for day in ("06-30", "08-05"):
        f.award(f"{day} 10:00", f"{day} 10:30").plan(f"{day} 10:00", f"{day} 10:30")
    months = (date(2026, 6, 1), date(2026, 8, 1))
    assert [f.assess(month=month).month("a", "failures_counted") for month in months] == [1, 0]


@pytest.mark.parametrize(
    ("resource", "passed", "words"),
    [
        ("idle", False, "no command asked for the volume"),
        ("asked little", False, "no command asked for the volume"),
        ("asked late", False, "until it was reached"),
        ("shown", True, ""),
    ],
)
def test_trial_must_show_its_volume(results, resource, passed, words):
    (row,) = results.rows("prequalification", resource)
    assert (row["slots_passed"], row["passed"], row["end"]) == (2, passed, at("11:00"))
    assert words in (row["note"] or "")


def test_trial_without_a_verdict_shows_in_the_month(results):
    assert results.values("prequalification", "unplanned", "status") == ["unavailable"]
    assert results.month("unplanned", "status") == "approximate"


@pytest.mark.parametrize(
    "resource", ["in slot rows", "twice", "after a command", "after a level", "overnight"]
)
def test_earlier_response_does_not_move_the_reference(results, resource):
    shown = results.values("prime_slots", resource, "reference_kw", "passed", "status")
    assert set(shown) == {(10_000, True, "ok")}


def test_reference_that_cannot_be_adjusted_marks_the_energy_too(results):
    last = results.rows("prime_slots", "no quiet hour")[-1]
    assert (last["reference_kw"], last["status"]) == (10_000, "approximate")
    for table in ("energy_slots", "retailer_energy"):
        assert results.rows(table, "no quiet hour")[-1]["status"] == "approximate"


def test_call_is_on_the_whole_list_whatever_the_pattern(results):
    assert results.values("prime_slots", "subset", "delivered_kw", "status") == [(7000, "ok")]
    assert results.values("energy_slots", "subset", "prime_kwh", "market_kwh") == [(3500, 2500)]
    assert results.values("retailer_energy", "subset", "negawatt_kwh") == [6000]
