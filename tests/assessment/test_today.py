"""Today's rules on hand-worked months. All prices are under their caps unless a test says so."""

import gc
from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from deltakw.analysis.explain_slot import explain_slot, slot_lines
from deltakw.assessment.case import Case
from tests.assessment.warehouse import Feeds, at

SWING = 0.04 * np.sin(np.arange(-10, 3610) / 40)
"""Hz from nominal, from 10 s before the slots."""
DROOP = -10_000 * SWING[8:-12]
"""A governor's kW, 2 s behind."""
YEN = ("capacity_yen", "penalty1_yen", "penalty2_yen", "energy_yen", "fee_yen", "tax_yen")
VERDICT = ("passed", "status")


def statement(results, member, *columns):
    (row,) = (row for row in results.rows("member_statement") if row["member"] == member)
    return tuple(row[name] for name in columns or (*YEN, "balance_yen", "status"))


def test_the_battery_of_the_manual():
    feeds, times = Feeds(), ("09-10 10:00", "09-10 10:30", "09-10 11:00")
    feeds.resource("B", "storage", monitoring="offline").award(*times[::2], 2000, "12", "primary")
    feeds.plan(*times[:2], -500, 1000).plan(*times[1:], -500, 1500)
    feeds.seconds("meter", times[0], np.r_[DROOP[:1800], np.zeros(1800)] - 500)
    feeds.seconds("frequency", "09-10 09:59:50", 50 + SWING, subject="tokyo")
    feeds.add("members", member="B", area="tokyo", operator_tax_pct="1")
    results = feeds.assess("in-force", date(2026, 9, 1))
    assert statement(results, "B") == (40_000, 7500, 20_000, 0, 240, 922, 13_182, "ok")
    assert results.slots("B", "passed", "short_kw") == [(True, 500), (False, 0)]
    papers = feeds.assess("original", date(2026, 9, 1))
    assert statement(papers, "B") == (
        48_000,
        9000,
        None,
        *papers.month("B", "up_yen", "down_yen"),
        None,
        None,
        "unavailable",
    )


def test_no_meter_is_kept_waiting_for_the_garbage_collector():
    feeds, times = Feeds(), ("09-10 10:00", "09-10 10:30")
    for kind in ("storage", "demand"):
        feeds.resource(kind, kind).award(*times, 2000, "2", "primary")
    gc.collect()
    gc.disable()
    try:
        feeds.assess("in-force", date(2026, 9, 1))
        assert not [each for each in gc.get_objects() if type(each) is Case]
    finally:
        gc.enable()


def test_the_generator_of_the_manual():
    feeds, times = Feeds(), ("05-12 10:00", "05-12 10:30")
    feeds.resource("G").award(*times, 3000, "8", "composite", primary_kw=1000, secondary1_kw=3000)
    feeds.plan(*times, 10_000, 13_000).seconds("meter", times[0], [12_400] * 1800)
    feeds.seconds("lfc_commands", times[0], [3000])
    feeds.price("9", "1", "05-01 00:00", band_floor_kwh="0")
    feeds.price("11", "1", "05-01 00:00", band_floor_kwh="6000")
    results = feeds.assess("in-force", date(2026, 5, 1))
    assert statement(results, "G") == (24_000, 0, 0, 11_200, 180, 3502, 38_522, "ok")
    feeds.later_file().seconds("meter", times[0], [0] * 1800)
    points = feeds.assess("in-force", date(2026, 5, 1))
    bands = points.values("assessment_points", "G", "band_low_kw", "band_high_kw")
    assert bands[210] == pytest.approx((200, 4300))


@pytest.fixture(scope="module")
def month():
    """A resource for each case. Tokyo's frequency swings, Kansai has a trip and Chubu no data."""
    feeds = Feeds()
    feeds.seconds("frequency", "09:59:50", 50 + SWING, subject="tokyo")
    feeds.seconds("frequency", "09:59:50", [50.0] * 1900, subject="tohoku")
    dipped = 60 + SWING
    dipped[610:710] = 59.7  # from 10:10:00
    for area in ("kansai", "kyushu"):
        feeds.seconds("frequency", "09:59:50", dipped, subject=area)
    feeds.name = ""
    for area in ("kansai", "chubu"):
        feeds.add("trips", area=area, tripped_at="10:10")

    def primary(name, kw=DROOP[:1800], step=1, end="10:30", **more):
        feeds.resource(name, "storage", **more).award(end=end, product="primary")
        return feeds.plan(end=end, kw=0).seconds("meter", "10:00", kw, step)

    def mix(name, kw, lfc=0, area="tokyo", **more):
        feeds.resource(
            name, area=area, gf="on", lfc="on" if lfc is not None else "off"
        ).plan().price()
        feeds.award(product="composite", **(more or {"primary_kw": 200, "secondary1_kw": 1000}))
        feeds.seconds("lfc_commands", "09:00", [] if lfc is None else [lfc])
        return feeds.seconds("meter", "10:00", 5000 + np.asarray(kw))

    primary("upward only", np.abs(DROOP[:1800]) * np.where(DROOP[:1800] > 0, 1, 3))
    primary("wrong way", -DROOP[:1800])
    primary("coarse", DROOP[:1800:2], 2)
    primary("agreed step", DROOP[:1800:5], 5, sample_s=5)
    primary("few pairs", DROOP[:1619])
    primary("just enough pairs", DROOP[:1620])
    primary("flat frequency", area="tohoku")
    primary("picked", [], end="11:00").seconds("meter", "10:00", DROOP[:1800])
    feeds.add("inspections", inspected_slot="10:00")
    rated, answer = {"rated_kw": 5000, "droop_pct": 5}, DROOP[:1800].copy()
    answer[610:700] = 400  # 500 are expected, less 100
    primary("trip met", answer, area="kansai", **rated)
    primary("trip met late", np.roll(answer, 4), area="kansai", uplink_delay_s=4, **rated)
    answer = answer.copy()
    answer[699] = 399
    primary("trip missed", answer, area="kansai", **rated).add(
        "inspections", inspected_slot="20:00"
    )
    primary("trip offline", answer, area="kansai", monitoring="offline")
    primary("trip unrated", answer, area="kansai")
    primary("trip unseen", area="chubu", **rated).add("inspections", inspected_slot="20:00")
    primary("dip alone", answer, area="kyushu")
    primary("dip began unseen", answer, area="chugoku", **rated)
    feeds.seconds("frequency", "09:59:50", [59.7] * 60 + [*dipped[60:600]] * 4, subject="chugoku")
    feeds.add("trips", area="chugoku", tripped_at="09:54")
    primary("other sign", 500 - DROOP[:1800]).later_file().plan(kw=-500)
    mix("watts", [5_295_000] * 1800, 300)
    feeds.resource("at rest", "storage").award(price="10", product="secondary1").plan(kw=-500)
    feeds.seconds("lfc_commands", "09:00", [1000]).seconds("meter", "10:00", [-500] * 1800)
    mix("ninety", [300] * 1620 + [301] * 180)
    mix("under ninety", [-300] * 1619 + [-301] * 181)
    mix("lifted", [0] * 430 + [900] * 280 + [0] * 1090, area="kansai")
    mix("no lfc", [0] * 1800, None)
    mix("no parts", [0] * 1800, None, primary_kw=0)
    mix(
        "three parts", [850] * 1800, 300, primary_kw=100, secondary1_kw=500, tertiary1_kw=1000
    ).command("09:00", 300)
    feeds.resource("secondary2").award(product="secondary2", price="7").plan().price()
    feeds.command("10:00", 1000).meter(kw=[5000] * 8 + [6000] * 22)

    feeds.resource("both ways", "storage").award(price="5").plan(kw=-500).command("09:00", 600)
    feeds.seconds("meter", "10:00", [-800, 1000] * 900).price("10", "3", band_floor_kwh="-999")
    feeds.price("20", "3", band_floor_kwh="0")
    feeds.resource("list", "storage", aggregated=True, spare_down=True).award(price="5")
    feeds.plan(kw=400).meter(kw=0).command("09:00", -400).price("10", "3", band_floor_kwh="-999")
    feeds.price("20", "4", band_floor_kwh="-50")
    feeds.resource("sold", "demand", baseline="measured").award(price="5").price()
    feeds.plan(kw=9000, planned_reduction_kw=1201).meter("09:55", "10:00", 2000).meter(kw=300)
    feeds.command("09:00", 500)
    feeds.resource("relisted").award().plan().meter(kw=5020).price("9", "1", band_floor_kwh="0")
    feeds.later_file().price("20")
    feeds.resource("mean").award(product="tertiary2").plan().meter(kw=5040).price()
    feeds.resource("withdrawn").award(price="5", withdrawn_kw=400).plan(upper=5500).meter(kw=5061)
    feeds.price()
    feeds.resource("ordered").award(price="9", kw=1000).award(price="8", product="tertiary2")
    feeds.plan(upper=6000).meter()

    for name, more in (("giver", {}), ("taker", {}), ("offline", {"monitoring": "offline"})):
        feeds.resource(name, member="M", **more).plan().meter()
    feeds.resource("abroad", member="M", area="kansai")
    feeds.name = "giver"
    feeds.award(product="composite", secondary2_kw=333, tertiary1_kw=1000, withdrawn_kw=100)
    named = {"product": "composite", "start": "10:00"}
    feeds.add(
        "substitutions",
        substitute="taker",
        moved_kw=500,
        new_price_yen_per_kw="6",
        filed_at="09:00",
        **named,
    )
    for name in ("offline", "abroad", "ninety"):
        feeds.add("substitutions", substitute=name, moved_kw=1, **named)
    feeds.add("substitutions", substitute="taker", moved_kw=1, award_id="none", **named)
    feeds.add("substitutions", substitute="giver", moved_kw=901, **named)
    return feeds.assess("in-force")


@pytest.mark.parametrize(
    "name, passed, status, note",
    [
        ("upward only", True, "ok", None),
        ("wrong way", False, "ok", "does not oppose"),
        ("coarse", None, "unavailable", "coarser"),
        ("agreed step", True, "ok", None),
        ("few pairs", None, "unavailable", "1,619 of 1,800"),
        ("just enough pairs", True, "ok", None),
        ("flat frequency", None, "unavailable", "never varies"),
        ("trip met", True, "ok", None),
        ("trip met late", True, "ok", None),
        ("trip missed", False, "ok", "did not reach 400 kW"),
        ("trip offline", True, "ok", None),
        ("trip unrated", None, "unavailable", "droop_pct"),
        ("trip unseen", None, "unavailable", "lacks its frequency"),
        ("dip alone", True, "approximate", "no trip"),
        ("dip began unseen", None, "unavailable", "lacks its frequency"),
        ("other sign", False, "approximate", "another unit or sign"),
        ("watts", False, "approximate", "another unit or sign"),
        ("at rest", False, "ok", "0 of 1,800"),
        ("ninety", True, "ok", None),
        ("under ninety", False, "ok", "1,619 of 1,800"),
        ("lifted", True, "ok", None),
        ("no lfc", None, "unavailable", "lfc_commands"),
        ("no parts", None, "unavailable", "inner volume"),
        ("three parts", True, "ok", None),
        ("secondary2", True, "ok", None),
    ],
)
def test_verdict(month, name, passed, status, note):
    ((*verdict, said, penalty),) = month.slots(name, *VERDICT, "note", "penalty2_yen")
    assert verdict == [passed, status]
    assert note in said if note else said is None
    assert penalty == {True: 0, False: 10_000, None: None}[passed]
    assert (statement(month, name, "balance_yen") == (None,)) == (passed is None)


def test_picking_and_requalifying(month):
    assert month.slots("picked", *VERDICT, "note", "penalty2_yen")[1] == (
        None,
        "ok",
        "not picked",
        0,
    )
    assert month.month("trip missed", "requalify") and not month.month("wrong way", "requalify")
    assert month.slots("secondary2", "points_in_band") == [27]
    assert month.slots("lifted", "points_in_band") == [1620]


def test_energy(month):
    columns = ("up_kwh", "down_kwh", "up_yen", "down_yen")
    assert month.month("both ways", *columns) == (300, 0, 250 * 20 + 50 * 10, 0)
    assert month.month("list", *columns) == (0, 200, 0, 150 * 3 + 50 * 4)
    assert month.month("sold", *columns) == (1000 - 601 - 150, 0, 249 * 20, 0)
    assert month.slots("sold", "available_kw", "passed") == [(799, True)]
    assert month.month("wrong way", "energy_yen", "status") == (0, "ok")


def test_one_price_given_over_bands_is_not_taken_silently(month):
    assert month.month("relisted", "up_yen", "status") == (90, "approximate")
    assert "band_floor_kwh" in month.values("energy_slots", "relisted", "note")[0]


def test_explain_gives_a_passing_mean_and_names_each_award(month):
    db = month.connection
    for table in ("assessment_slots", "assessment_awards", "assessment_points"):
        rows = f"select 'in-force' as rules, * from {month.schema}.{table}"
        db.execute(f"create or replace table marts.{table} as {rows}")

    def said(name):
        return "\n".join(slot_lines(explain_slot(db, name, at("10:00"), "in-force")))

    assert "40 kW, band -100 to 100 kW" in said("mean")
    assert "tertiary2\n  capacity     8 × 1,000 kW" in said("ordered")


def test_withdrawal_and_the_order_of_capped_prices(month):
    money = ("fee_yen", "penalty1_yen", "penalty2_yen")
    assert month.slots("withdrawn", *money) == [(5000, 5 * 500 * 1.5, 5 * 500)]
    assert month.slots("ordered", *money) == [(7210 + 8000, 8000 * 1.5, 0)]


def test_substitution(month):
    columns = ("awarded_kw", "withdrawn_kw", "edc_kw", "fee_yen")
    assert month.slots("giver", *columns) == [(500, 100, 400, 5000)]
    assert month.slots("taker", *columns) == [(500, 0, 500, 3000)]
    causes = " ".join(month.values("assessment_findings", "giver", "detail"))
    for cause in ("offline", "another area", "another member", "exactly one", "exceeds"):
        assert cause in causes
    assert statement(month, "M", "capacity_yen", "penalty1_yen", "status") == (
        8000,
        1500,
        "approximate",
    )


@pytest.mark.parametrize(
    "day, product, counted, rate",
    [
        ("2026-03-13", "tertiary1", 1, "0.03"),
        ("2026-03-14", "tertiary1", 3, "0.03"),
        ("2025-03-14", "tertiary2", 3, "0.01"),
        ("2027-04-01", "tertiary2", 3, "0.06"),
    ],
)
def test_counting_and_the_trading_fee_go_by_date(day, product, counted, rate):
    times, feeds = (f"{day} 09:00", f"{day} 10:30"), Feeds().resource("G")
    feeds.award(*times, product=product).plan(*times).meter(*times).command(f"{day} 07:45", 900)
    feeds.add("members", member="G", area="tokyo", operator_tax_pct="1")
    results = feeds.assess("in-force", date.fromisoformat(day).replace(day=1))
    assert results.month("G", "failures_counted", "trading_fee_yen") == (
        counted,
        3000 * Decimal(rate),
    )
    assert statement(results, "G", "status") == ("approximate" if day > "2027" else "ok",)
