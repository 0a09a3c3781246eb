"""`deltakw assess`, from files in the inbox to the published warehouse and the statements."""

import json
from decimal import Decimal
from urllib.parse import quote

import openpyxl
import pytest

from deltakw.assessment import capacity
from deltakw.assessment.tables import SCHEMAS
from deltakw.report.statement import file_names
from deltakw.sample.resources import (
    AGGREGATOR,
    BATTERY,
    COMPOSITE,
    GENERATOR,
    MEMBER,
    write_resource_feeds,
)
from deltakw.store.warehouse import connect, wording
from tests.browser import chromium, visit
from tests.pipeline import Deltakw, materialise

ODD = "../<b>O'Neil</b> 1号機"
FIVE_FEEDS = {
    "resources.csv": f"resource,area,kind\n{ODD},東京,generator\n",
    "awards.csv": "resource,product,start,end,awarded_kw,price_yen_per_kw\n"
    f"{ODD},tertiary1,2026-08-05 10:00,2026-08-05 10:30,1000,2.51\n",
    "plans.csv": f"resource,slot_start,plan_kw,upper_limit_kw\n{ODD},2026-08-05 10:00,5000,5800\n",
    "commands.csv": f"resource,timestamp,command_kw\n{ODD},2026-08-05 09:00,500\n",
    "meter.csv": "resource,timestamp,power_kw\n"
    + "".join(f"{ODD},2026-08-05 10:{n:02},{5600 if n < 27 else '欠測'}\n" for n in range(30)),
}
SLOT = """select awarded_kw, shortfall_rate, points_in_band, passed, fee_yen, penalty1_yen,
    penalty2_yen from marts.assessment_slots where rules = ? and resource = ?"""


def assess(deltakw, *more, expect=0):
    return deltakw("assess", "--month", "2026-08", *more, expect=expect)


def slot(deltakw, rules):
    (row,) = deltakw.sql(SLOT, rules, ODD)
    return tuple(row.values())


@pytest.fixture(scope="module")
def deltakw(tmp_path_factory):
    """A home that was assessed on the five basic feeds alone, and then with the sample's too."""
    deltakw = Deltakw(tmp_path_factory.mktemp("assess"))
    for name, text in FIVE_FEEDS.items():
        deltakw.put(name, text)
    deltakw.first = assess(deltakw, "--rules", "in-force")
    write_resource_feeds(deltakw.home / "inbox", 1)
    deltakw.second = assess(deltakw)
    return deltakw


def test_five_feeds_are_enough_and_rule_sets_stand_side_by_side(deltakw):
    assert slot(deltakw, "in-force") == (1000, 0.2, 27, True, 2510, 753, 0)
    assert slot(deltakw, "original") == (1000, 0.2, 27, False, 2510, 753, 3012)
    assert "1,757" in deltakw.first.out
    assert "applied to any date" in deltakw.first.out
    assert "assessed slots are fully metered" in deltakw.first.err
    assert "SYNTHETIC" not in deltakw.first.out


def test_sample_shows_its_faults_and_no_others(deltakw):
    failed = deltakw.sql(
        """select distinct resource, day(slot_start) as day from marts.assessment_slots
        where resource <> ? and (not passed or shortfall_rate > 0) order by day""",
        ODD,
    )
    assert [tuple(row.values()) for row in failed] == [
        (GENERATOR, 5),
        (AGGREGATOR, 6),
        (GENERATOR, 18),
        (GENERATOR, 20),
    ]
    fee = deltakw.value("select fee_yen from marts.settlement where resource = ?", GENERATOR)
    assert fee == 60 * (20_000 * Decimal("3.25") + 10_000 * Decimal("1.10"))
    assert deltakw.value("select count(*) from marts.prime_slots where passed") == 6
    assert deltakw.value("select count(imbalance_kwh) from marts.retailer_imbalance") == 120
    doubted = "select resource from marts.settlement where status <> 'ok' and resource <> ?"
    assert deltakw.sql(doubted, ODD) == []
    assert "SYNTHETIC DATA" in deltakw.second.out


def test_statement_marks_the_failed_minutes_and_keeps_names_as_text(deltakw):
    folder = deltakw.home / "reports" / "assessment-2026-08-original"
    name = file_names([ODD])[ODD]
    with chromium() as browser:
        seen = visit(browser, folder / name)
        assert seen.page.inner_text("h1") == f"Statement for {ODD}"
        assert seen.page.inner_text("#net") == "-1,255 yen"
        traces = {trace["name"]: trace for trace in seen.traces("block")}
        assert [time[11:16] for time in traces["Missing minute"]["x"]] == [
            "10:27",
            "10:28",
            "10:29",
        ]
        assert (traces["Band"]["base"][60], traces["Band"]["y"][60]) == (400, 200)
        assert not seen.errors and not seen.requests
    assert quote(name) in (folder / "index.html").read_text(encoding="utf-8")


def test_todays_products_from_files_to_a_statement_in_japanese(deltakw):
    deltakw("assess", "--month", "2026-09", "--rules", "in-force", "--lang", "ja")
    failed = "select resource, strftime(slot_start, '%H:%M') as at from marts.assessment_slots"
    assert deltakw.sql(f"{failed} where month = '2026-09-01' and not passed order by 1") == [
        {"resource": BATTERY, "at": "10:30"},
        {"resource": COMPOSITE, "at": "10:00"},
    ]
    (member,) = deltakw.sql("from marts.member_statement where member = ?", MEMBER)
    expected = {
        "capacity_yen": 6 * (20_000 + 153_600),
        "penalty1_yen": 7500,
        "penalty2_yen": 173_600,
    }
    assert member | expected | {"status": "ok"} == member

    page = deltakw.home / f"reports/assessment-2026-09-in-force/member-{MEMBER}.html"
    text = page.read_text(encoding="utf-8")
    assert (
        f"{member['balance_yen']:,} 円" in text and "供出可能量が 1,500 kW しかありません" in text
    )
    assert 'data-name="slope"' in text and 'data-name="slot"' in text
    book = openpyxl.load_workbook(page.with_suffix(".xlsx"))
    lines = {row[0]: row[1] for row in book["差引精算額"].iter_rows(5, 14, values_only=True)}
    assert lines.pop("差引精算額") == member["balance_yen"] == sum(lines.values())
    heads, *slots = book["ペナルティのあるコマ"].iter_rows(4, values_only=True)
    costly = dict(zip(heads, zip(*slots, strict=True), strict=True))
    assert costly["適用単価"] == (6.4, 10, 10)  # the battery's 12 yen is capped
    assert costly["ペナルティⅡ"] == (-153_600, -20_000, 0)

    slot = ("explain", "--resource", COMPOSITE, "--slot", "2026-09-10 10:10")
    said = deltakw(*slot).out
    assert "10:08:00" in said and "6.4 × 24,000 kW × 1 = 153,600" in said
    assert len(json.loads(deltakw(*slot, "--format", "json").out)["points_outside"]) == 5
    assert "has no award" in deltakw(*slot[:-1], "2026-09-11 10:00", expect=1).err
    assert "--slot" in deltakw(*slot[:3], expect=2).err


def test_file_names_differ_even_where_case_does_not_count():
    names = file_names(["unit", "UNIT", "a/b", "a_b", "あ" * 300])
    assert len({name.casefold() for name in names.values()}) == 5
    assert all("/" not in name and len(name.encode()) < 255 for name in names.values())


def test_gate_stops_a_wrong_result_from_being_published(deltakw, monkeypatch):
    monkeypatch.setattr(capacity, "shortfalls", lambda slot, kw, available: -kw)
    err = assess(deltakw, expect=1).err
    assert "shortfall rates lie from 0 to 1" in err
    assert "no penalty is negative" in err
    assert not materialise(deltakw, ["marts/settlement"], "2026-08-01").success
    assert slot(deltakw, "original")[1] == 0.2


def test_each_asset_stands_alone_but_not_on_models_behind_the_feeds(deltakw):
    def alone(key, **options):
        return materialise(deltakw, [key], "2026-08-01", **options).success

    assert alone("marts/energy_slots", rules="in-force")
    assert alone("assessment/assessed_month") and alone("marts/settlement")
    assert alone("assessment/statements", rules="in-force")
    assert slot(deltakw, "original") == (1000, 0.2, 27, False, 2510, 753, 3012)
    assert not materialise(deltakw, ["marts/settlement"], "2026-07-01").success
    deltakw.put("more.csv", "resource,area,kind\nidle,tokyo,generator\n")
    deltakw("ingest")
    assert not alone("assessment/assessed_month")


def test_every_note_has_its_japanese(deltakw):
    with connect(deltakw.home) as db:
        say = wording(db, "ja").say
        notes = db.sql(
            """select note from marts.assessment_slots union select note from marts.prime_slots
            union select note from marts.energy_slots union select note from marts.settlement"""
        ).fetchall()
    parts = {part for (note,) in notes if note for part in say(note).split("; ")}
    assert "許容範囲内は 30 点中 27 点です (28 点必要)" in parts
    assert [part for part in parts if part.isascii()] == []


def test_overlay_wins_over_settings_and_withdrawn_awards_leave_no_rows(deltakw, tmp_path):
    overlay = tmp_path / "mild.toml"
    overlay.write_text("[assessment]\npenalty1_strength = 1.0\n")
    deltakw.configure("[assessment]\npenalty1_strength = 9\npoints_required = 20")
    header = FIVE_FEEDS["awards.csv"].splitlines()[0]
    deltakw.put("stray.csv", f"{header}\nstray,tertiary1,2026-08-01 00:00,2026-08-01 03:00,1,1\n")
    assert "stray" in assess(deltakw, "--rules", overlay, expect=3).out
    assert slot(deltakw, "mild") == (1000, 0.2, 27, True, 2510, 502, 0)

    deltakw.withdraw("stray.csv")
    assess(deltakw, "--rules", overlay)
    deltakw.configure()
    assert deltakw.sql("from marts.assessment_slots where resource = 'stray'") == []
    assert len(list(deltakw.home.glob("reports/*-mild/statement-*"))) == 3


def test_reissued_award_counts_once_and_a_month_without_awards_is_cleared(tmp_path):
    deltakw = Deltakw(tmp_path)
    header = "resource,product,start,end,awarded_kw,price_yen_per_kw,award_id\n"
    award = ODD + ",tertiary1,2026-08-05 {},2026-08-05 10:30,1000,2,A-17\n"
    for name, text in (FIVE_FEEDS | {"awards.csv": header + award.format("09:30")}).items():
        deltakw.put(name, text)
    deltakw.put("corrected.csv", header + award.format("10:00"))
    assess(deltakw)
    assert deltakw.value("select fee_yen from marts.settlement") == 2000

    deltakw.withdraw("awards.csv", "corrected.csv")
    assert "results are cleared" in assess(deltakw).out
    assert [table for table in SCHEMAS if deltakw.sql(f"from marts.{table}")] == []
    assert not list(deltakw.home.glob("reports/*/statement-*"))


def test_mistakes_are_explained_before_anything_runs(tmp_path):
    deltakw = Deltakw(tmp_path)
    assert "write it as 2026-08" in deltakw("assess", "--month", "2026-13", expect=2).err
    deltakw.configure("[assessment]\nband = 0.2")
    assert "no setting 'band'" in assess(deltakw, expect=2).err


def test_awards_alike_in_start_and_price_add_up_and_a_repeat_is_noted(tmp_path):
    award = "G,tertiary1,2026-08-03 09:00,2026-08-03 12:00,{},3\n"
    header = "resource,product,start,end,awarded_kw,price_yen_per_kw\n"
    (tmp_path / "awards.csv").write_text(header + "".join(map(award.format, (5000, 3000, 5000))))
    ran = Deltakw(tmp_path / "home")("inspect", tmp_path / "awards.csv")
    assert sorted(line.split(",")[4] for line in ran.out.splitlines()[1:]) == ["3000", "5000"]
    assert "the first on line 4" in ran.err
