"""Energy settlement and 電源Ⅰ´, from feeds to tables."""

from datetime import date
from decimal import Decimal

import pytest

from tests.assessment.warehouse import Feeds

YEAR = {"start": "04-01 00:00", "end": "2027-04-01 00:00"}
price, call = Feeds.price, Feeds.call


def aggregator(f, name, area="tokyo", south="south"):
    f.resource(name, "demand", area).award().plan(kw=1800).command("09:00", 1000).meter(kw=820)
    f.customer(f"{name} 1", "north", "extra_high").energy(f"{name} 1", "10:00", "10:30", 291.3)
    f.customer(f"{name} 2", south).energy(f"{name} 2", "10:00", "10:30", 47.9, minutes=15)
    return price(f)


def split(f, north, south):
    for retailer, kwh in (("north", north), ("south", south)):
        f.add("retailer_baselines", retailer=retailer, slot_start="10:00", baseline_kwh=kwh)


def shared_demand(f, name, baseline):
    """The Chubu paper's example: High 4 of 5 at 1,000, contract 700, award 200, actual 100."""
    f.resource(name, "demand", "chubu").award(kw=200).plan(kw=baseline).command("09:00", 200)
    f.meter(kw=100).customer(name, name, loss_pct=0).energy(name, "10:00", "10:30", 50)
    f.energy(name, "07-20 00:00", "10:00", 500)
    price(call(f, 700)).add("contracts", contract_type="i_prime", contract_kw=700, **YEAR)


@pytest.fixture(scope="module")
def feeds():
    f = Feeds()
    price(f.resource("up and down").award(end="11:00").plan(end="11:30").command("09:00", 1000))
    f.meter(kw=6001).meter("10:30", "11:00", 4600).meter("11:00", "11:30", 5300)
    f.resource("unpriced").award().plan().command("09:00", 1000).meter(kw=6000)
    price(f.resource("gap").award().plan().meter(end="10:29"))

    split(aggregator(f, "shops"), 700, 200)
    for slot, actual in (("10:00", 9650), ("10:30", 9900)):
        demand = {"slot_start": slot, "planned_kwh": 10_000, "actual_kwh": actual}
        f.add("retailer_demand", retailer="north", area="tokyo", **demand)
    aggregator(f, "no rate", "kansai")
    f.add("retailer_demand", retailer="north", area="kansai", **demand | {"slot_start": "10:00"})

    shared_demand(f, "baseline 300", 300)
    shared_demand(f, "baseline 400", 400)
    f.resource("plant").award().plan(kw=1000, upper=5000).command("09:00", 1000).meter(kw=4000)
    price(call(f, 2000), "70")
    f.add(
        "contracts", contract_type="i_prime", contract_kw=2000, price_cap_yen_per_kwh="60", **YEAR
    )
    call(f.resource("call only").plan().meter(kw=6900), 2000)
    f.resource("metered only", "demand").meter("07-29 00:00", "10:00", 900).meter(kw=300)
    call(f, 600)
    for name, days in (
        ("dispatched", ["08-04"]),
        ("always dispatched", ["07-31", "08-03", "08-04"]),
    ):
        call(f.resource(name, "demand").meter("07-28 00:00", "10:30", 900), 600)
        for day in days:
            f.command(f"{day} 10:00", 100).command(f"{day} 11:00", 0)
    call(f.resource("no history", "demand").meter(kw=300), 600)
    call(call(f.resource("two calls").award().plan().meter(), 1), 2, start="09:30")
    for name in ("repriced", "repriced prime"):
        price(f.resource(name).award().plan().meter(kw=5100), "10", registered_at="07-31 12:00")
        price(f, "30", start="10:00", registered_at="04:00")
        price(f, "50", start="10:00", registered_at="09:00")
        price(f, "90", start="10:00", registered_at="09:00:01")
    f.add("contracts", contract_type="i_prime", contract_kw=1, **YEAR)
    return f


@pytest.fixture(scope="module")
def results(feeds):
    return feeds.assess()


@pytest.fixture(scope="module")
def odd():
    f = Feeds()
    aggregator(f, "no split")
    aggregator(f, "one retailer", south="north")
    split(aggregator(f, "bad split"), 700, 100)
    aggregator(f, "overlap").energy("overlap 1", "10:15", "10:30", 5, minutes=15)
    aggregator(f, "part").pattern("1", ["part 1"])
    f.rows["awards"][-1]["pattern"] = "1"
    return f.assess()


def test_energy_in_blocks_is_priced_either_way_and_outside_is_imbalance(results):
    columns = ("market_kwh", "imbalance_kwh", "energy_yen")
    assert results.values("energy_slots", "up and down", *columns) == [
        (501, None, 10_020),
        (-200, None, -1600),
        (0, 150, 0),
    ]
    month = results.month("up and down", "up_kwh", "down_kwh", "imbalance_kwh", "net_yen")
    assert month == (501, 200, 150, 20_000 - 15_000 + 10_020 - 1600)


def test_energy_without_a_price_or_a_meter_is_left_out_and_said_so(results):
    columns = ("up_kwh", "energy_yen", "net_yen", "status")
    assert results.month("unpriced", *columns) == (500, None, 10_000, "approximate")
    assert results.month("gap", *columns) == (None, None, 10_000, "approximate")
    assert "left out, unknown or unpriced: 1" in results.month("gap", "note")


def test_demand_is_settled_at_the_sending_end_and_by_retailer(results):
    assert results.values("energy_slots", "shops", "actual_kwh", "market_kwh") == [(400, 500)]
    shares = results.values("retailer_energy", "shops", "retailer", "actual_kwh", "negawatt_kwh")
    assert shares == [("north", 300, 400), ("south", 100, 100)]
    assert results.month("shops", "energy_yen", "status") == (10_000, "ok")


def test_retailers_imbalance_has_the_reserve_added_back(results):
    assert results.values("retailer_imbalance", None, "area", "reserve_kwh", "imbalance_kwh") == [
        ("kansai", None, None),
        ("tokyo", 400, -50),
        ("tokyo", 0, 100),
    ]


def test_other_areas_do_not_borrow_tokyos_loss_rates(results):
    assert results.findings("no rate") == ["no_loss_rate"]
    assert results.values("energy_slots", "no rate", "actual_kwh", "status") == [
        (410, "approximate")
    ]


def test_baseline_is_never_split_by_guesswork(odd):
    assert odd.values("retailer_energy", "no split", "negawatt_kwh") == [None, None]
    assert odd.values("retailer_energy", "one retailer", "negawatt_kwh") == [500]
    assert odd.findings("bad split") == ["baseline_split"]


def test_overlapping_readings_are_reported_and_unused(odd):
    assert odd.findings("overlap") == ["customer_energy_overlaps"]
    assert odd.values("retailer_energy", "overlap", "actual_kwh") == [None, 100]


def test_only_the_patterns_customers_are_settled(odd):
    assert odd.values("energy_slots", "part", "actual_kwh") == [300]


@pytest.mark.parametrize(
    ("resource", "for_prime", "for_market", "passed"),
    [("baseline 300", 700, 200, True), ("baseline 400", 600, 300, False)],
)
def test_chubu_papers_demand_example(results, resource, for_prime, for_market, passed):
    shown = results.values("prime_slots", resource, "reference_kw", "delivered_kw", "passed")
    assert shown == [(1000, for_prime, passed)]
    assert results.slots(resource, "shortfall_rate", "passed") == [(0, passed)]
    energy = results.values("energy_slots", resource, "prime_kwh", "market_kwh", "energy_yen")
    assert energy == [(for_prime / 2, for_market / 2, 450 * 20)]
    assert results.values("retailer_energy", resource, "negawatt_kwh") == [450]


def test_chubu_papers_generator_example_at_the_capped_price(results):
    shown = results.values("prime_slots", "plant", "baseline_kw", "delivered_kw", "passed")
    assert shown == [(3000, 2000, True)]
    assert results.slots("plant", "available_kw", "passed") == [(2000, True)]
    assert results.month("plant", "energy_yen") == (1000 + 500) * 60


def test_call_without_an_award_takes_the_whole_response(results):
    assert results.values("prime_slots", "call only", "delivered_kw", "passed") == [(1900, False)]
    assert results.values("prime_slots", "metered only", "delivered_kw", "passed") == [(600, True)]


@pytest.mark.parametrize(
    ("resource", "words"), [("no history", "too few"), ("two calls", "overlap")]
)
def test_call_that_cannot_be_judged(results, resource, words):
    row = results.rows("prime_slots", resource)[-1]
    assert (row["passed"], row["status"]) == (None, "unavailable")
    assert words in row["note"]


def test_days_of_market_commands_are_event_days_while_enough_others_remain(results):
    assert results.values("prime_slots", "dispatched", "note") == [
        "High 4 of 5 from 08-03, 07-31, 07-30, 07-29"
    ]
    assert "were let in" in results.values("prime_slots", "always dispatched", "note")[0]


def test_price_is_fixed_one_hour_ahead_or_six_with_a_prime_contract(results):
    assert results.values("energy_slots", "repriced", "v1_yen_per_kwh") == [50]
    assert results.values("energy_slots", "repriced prime", "v1_yen_per_kwh") == [30]


def test_required_share_is_a_setting():
    f = call(Feeds().resource("a").plan().meter(kw=6900), 2000)
    assert f.assess(prime_required_share=0.95).values("prime_slots", "a", "passed") == [True]


def test_out_of_season_a_call_is_settled_but_not_assessed_and_the_contract_is_free():
    slot = ("10-07 10:00", "10-07 10:30")
    f = Feeds().resource("a").award(*slot).plan(*slot, upper=6000).meter(*slot, 5500)
    price(call(f, 500, *slot), "12.34").add(
        "contracts", contract_type="i_prime", contract_kw=900, **YEAR
    )
    results = f.assess(month=date(2026, 10, 1))
    assert results.values("prime_slots", "a", "delivered_kw", "passed") == [(500, None)]
    assert results.month("a", "penalty1_yen", "energy_yen") == (0, 250 * Decimal("12.34"))
