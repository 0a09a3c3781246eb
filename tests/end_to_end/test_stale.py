"""Results say when their inputs have changed, and only then."""

import random
from pathlib import Path

import pytest

from deltakw.store import staleness
from deltakw.store.home import Home
from deltakw.store.store import Store
from tests import world
from tests.end_to_end.conftest import WEEK
from tests.pipeline import Deltakw
from tests.store.tools import give

EVERYTHING = "from marts.procurement order by all"
FAST, SLOW = {"primary", "secondary1"}, {"secondary2", "tertiary1", "composite"}
UNIT = {"primary", "secondary1", "tertiary1", "composite"}
SLOT = "area,slot_start,{}\nhokkaido,{},1500\n".format


def reissued(feed):
    return "".join(feed("hokkaido", "2023-02-01", "2023-06-01").splitlines(True)[:999])


CHANGES = [
    (SLOT("demand_plan_mw", "2023-03-10 10:00"), SLOW),
    (SLOT("renewable_forecast_gc_mw", "2023-03-10 10:00"), {*SLOW, "tertiary2"}),
    (SLOT("renewable_forecast_ahead_mw", "2024-04-01 10:00"), {"tertiary2"}),
    (world.telemetry("hokkaido", "2023-03-10", "2023-03-11", seed=1), FAST | SLOW),
    ("area,start,end,reason\nhokkaido,2023-03-10,2023-03-11,x\n", {*FAST, *SLOW, "tertiary2"}),
    ("area,unit,capacity_mw\ntohoku,new,1400\n", UNIT),
    ("area,fiscal_year,system_capacity_mw\ntokyo,2024,50000\n", UNIT),
    # None of these bears on the week.
    (reissued(world.slots), set()),
    (reissued(world.telemetry), set()),
    (world.slots("hokkaido", "2023-09-01", "2023-09-03"), set()),
    (world.slots("tokyo", "2023-03-01", "2023-03-03"), set()),
    (SLOT("thermal_mw", "2023-03-10 10:00"), set()),
    ("area,unit,capacity_mw\ntohoku,small,100\n", set()),
]


def stale_products(store):
    query = "select distinct area, product from marts.procurement where contains(note, 'stale')"
    rows = store.db.execute(query).fetchall()
    assert {area for area, _ in rows} <= {"hokkaido"}
    return {product for _, product in rows}


def everything(store):
    tables = ("procurement", "monthly_requirements", "tertiary2_table", "largest_units", "findings")
    names = [*(f"marts.{name}" for name in (*tables, "telemetry_slots")), "raw.slots", "raw.units"]
    return [store.db.execute(f"from {name} order by all").fetchall() for name in names]


def try_each_change(own, changes):
    with Store.open(Home.locate(own.home)) as store:
        before = everything(store)
        for number, (text, products) in changes:
            assert give(store, (f"{number}.csv", text)).loaded
            assert stale_products(store) == products, text[:200]
            store.withdraw([f"{number}.csv"])
            assert everything(store) == before


def test_a_change_marks_just_what_rests_on_it_and_withdrawing_it_leaves_no_trace(own):
    try_each_change(own, random.Random(1).sample(list(enumerate(CHANGES)), len(CHANGES)))


def test_that_test_fails_if_results_are_not_checked_again(own, monkeypatch):
    monkeypatch.setattr(staleness, "_of_rows", lambda *_: {})
    with pytest.raises(AssertionError):
        try_each_change(own, list(enumerate(CHANGES))[3:4])


def test_a_stale_week_is_not_ok_and_is_listed_until_it_is_run_again(own):
    own.put("correction.csv", SLOT("demand_plan_mw", "2023-02-10 10:00"))
    assert f"deltakw run --week {WEEK} --rules original" in own("ingest").err
    assert "plans and actuals changed for hokkaido" in own("status").out
    assert "is stale" in own("export", "--week", WEEK, "--format", "eprx").err
    marked = own.sql(
        "select distinct month(delivery_date) as month, status from marts.procurement "
        "where contains(note, 'inputs have changed')"
    )
    assert marked == [{"month": 3, "status": "approximate"}]  # April's window starts in March
    own("run", "--week", WEEK)
    assert own.sql("from marts.stale_results") == []
    assert "stale" not in own("status").out.split("\n", 1)[1]


def test_an_edit_to_the_homes_overlay_marks_the_days_that_it_changes(own):
    def stale_days(text):
        (own.home / "mine.toml").write_text(text)
        with Store.open(Home.locate(own.home)) as store:
            store.publish()
        return own.value("select count(distinct delivery_date) from marts.procurement where stale")

    own.configure('rules = "mine.toml"\nproducts = ["secondary2"]')
    assert stale_days("level = 0.99") == 0
    own("run", "--week", WEEK)
    assert stale_days("level = 0.99\n[[change]]\nfrom = 2024-04-04\nlevel = 0.9") == 2
    assert stale_days("level = 0.99  # as before") == 0


def test_an_area_whose_files_are_withdrawn_leaves_with_the_next_whole_run(own):
    count = "select count(*) from marts.{} where area = 'okinawa'"
    own.withdraw("okinawa.csv", "okinawa_slots.csv")
    own("run", "--week", WEEK, "--areas", "hokkaido")
    assert own.value(count.format("procurement") + " and status = 'approximate'") == 5 * 56
    own("run", "--week", WEEK)
    for table in ("procurement", "monthly_requirements", "tertiary2_table", "largest_units"):
        assert own.value(count.format(table)) == 0
    assert own.value(count.format("procurement_history")) == 5 * 56


def test_a_settled_month_is_stale_for_the_resource_whose_inputs_changed(tmp_path):
    home = Deltakw(tmp_path)
    minutes = world.times("2026-09-08 09:00", "2026-09-08 09:30", 60)
    feeds = {
        "resource,area,kind": ["tokyo,generator"],
        "resource,product,start,end,awarded_kw,price_yen_per_kw": [
            "tertiary1,2026-09-08 09:00,2026-09-08 09:30,10000,2"
        ],
        "resource,slot_start,plan_kw,upper_limit_kw": ["2026-09-08 09:00,50000,60000"],
        "resource,start,v1_yen_per_kwh,v2_yen_per_kwh": ["2026-09-01 00:00,20,10"],
        "resource,timestamp,command_kw": ["2026-09-08 09:00,0"],
        "resource,timestamp,power_kw": [f"{minute},50000" for minute in minutes],
    }
    for number, (header, rows) in enumerate(feeds.items()):
        home.put(f"{number}.csv", world.table(header, [(r, row) for r in "ab" for row in rows]))
    home("assess", "--month", "2026-09")
    statuses = "select list(status order by resource) from marts.{}"
    home.put("october.csv", "resource,timestamp,power_kw\nb,2026-10-01 00:00,1\n")
    home.put("corrected.csv", "resource,timestamp,power_kw\na,2026-09-08 09:10,1\n")
    assert "deltakw assess --month 2026-09" in home("ingest").err
    for table in ("settlement", "assessment_slots"):
        assert home.value(statuses.format(table)) == ["approximate", "ok"]
    home("assess", "--month", "2026-09")
    assert home.value(statuses.format("settlement")) == ["ok", "ok"]


def test_the_default_rules_are_named_where_the_markets_differ_and_nobody_chose(own):
    def said(*rules):
        ran = own("run", "--week", WEEK, "--products", "secondary2", *rules)
        report = Path(ran.out.split("Report:")[1].strip()).read_text(encoding="utf-8")
        export = own("export", "--week", WEEK)
        rows = Path(export.out.strip()).read_text(encoding="utf-8")
        return ["--rules in-force" in text for text in (ran.err, report, export.err, rows)]

    assert said() == [True] * 4
    assert said("--rules", "original") == [False] * 4
    assert "in-force" not in own("run", "--week", WEEK, "--areas", "okinawa").err
