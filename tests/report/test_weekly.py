import html
import re
from datetime import date

import pytest

from deltakw.report.weekly import write_weekly_report
from deltakw.rules import load_rules
from deltakw.sizing.status import by_coverage
from deltakw.sizing.window import Window
from deltakw.support.messages import Wording

WEEK = date(2026, 8, 1)


@pytest.fixture
def report(warehouse, tmp_path):
    """Run some SQL on the warehouse, then give the report's HTML up to the chart library."""

    def write(sql="", week=WEEK, rules="original", language="en", **more):
        warehouse.execute(sql or "select 1")
        path = write_weekly_report(warehouse, tmp_path, week, rules, language, **more)
        return path.read_text(encoding="utf-8").split("</main>")[0]

    return write


def text(markup):
    return " ".join(html.unescape(re.sub("<.*?>", " ", markup, flags=re.S)).split())


def table(page, name):
    body = re.search(rf'id="{name}".*?<tbody>(.*?)</tbody>', page, re.S)[1]
    rows = re.findall("<tr>(.*?)</tr>", body, re.S)
    return [[text(cell) for cell in re.findall("<td.*?>(.*?)</td>", row, re.S)] for row in rows]


def cell(page, key):
    return text(re.search(rf'data-key="{key}">(.*?)</td>', page, re.S)[1])


def test_changes_are_split_into_the_months_table_and_the_largest_unit(report, weeks):
    page = report("delete from marts.procurement where area != 'tokyo' or product != 'composite'")
    before, now = weeks.sql(
        "select week_start, avg(normal_mw) as normal, avg(contingency_mw) as unit "
        "from marts.procurement where rules = 'original' and area = 'tokyo' "
        "and product = 'composite' group by all order by all"
    )
    normal, unit = (now[part] - before[part] for part in ("normal", "unit"))
    by_month, by_unit = sorted(table(page, "changes"), reverse=True)
    assert by_month == [
        "The month changed: 2026-08 is sized from 2025-07-01 to 2025-09-30",
        "Tokyo",
        "複合",
        f"{normal:+,.1f}",
    ]
    assert re.match(r"The largest unit is .*\(1,000 MW\); it was .*\(1,350 MW\)", by_unit[0])
    assert by_unit[3] == f"{unit:+,.1f}"
    assert cell(page, "tokyo composite").startswith(f"({normal + unit:+,.1f})")


def test_a_rule_change_is_named_and_its_summary_stays_text(report):
    page = report(week=date(2026, 8, 8), rules="mid week")
    reasons = [row[0] for row in table(page, "changes")]
    assert any(
        r.startswith("The rules changed: Half-hour blocks <b>from Tuesday</b>") for r in reasons
    )
    assert "<b>from Tuesday" not in page
    assert "Blocks that had a figure last week have none yet" in reasons


@pytest.mark.parametrize(
    ("also", "reason"),
    [
        ("inputs_id = 'other'", "The inputs differ"),
        ("additional_called = true", "A low reserve margin"),
        ("revision = 1", "Sized from the same files"),
    ],
)
def test_a_change_within_a_month_is_traced_to_its_cause(report, also, reason):
    page = report(
        f"update marts.procurement set normal_mw = normal_mw + 7, {also} "
        "where delivery_date = '2026-08-22' and area = 'okinawa' and product = 'primary'",
        date(2026, 8, 22),
        "mid week",
    )
    ((found, *rest),) = table(page, "changes")
    assert found.startswith(reason) and rest == ["Okinawa", "一次", "+1.0"]


def test_no_change_and_no_last_week_are_told_apart(report):
    assert "No volume differs" in report(week=date(2026, 8, 22), rules="mid week")
    assert "The week of 2026-07-18 is not published" in report(week=date(2026, 7, 25))


def test_the_largest_revision_is_named(report):
    page = report(
        """
        update marts.procurement set revision = 2, requirement_mw = requirement_mw - 2 * block
        where rules = 'original' and area = 'tokyo' and product = 'primary'
            and delivery_date = '2026-08-03';
        insert into marts.procurement_history by name
        select * exclude (basis_id, stale), timestamp '2099-01-02 03:04' as published_at
        from marts.procurement where revision = 2
        """
    )
    assert "-16.000 MW: Tokyo, 一次, 2026-08-03, block 8" in page
    assert "<b>8</b>revised" in page and "Last changed 2099-01-02 03:04" in page


def test_a_week_across_two_months_with_one_unavailable(report):
    page = report(week=date(2026, 8, 29), rules="mid week")
    assert cell(page, "okinawa secondary2").startswith("*")
    ((status, reason, areas, _, blocks),) = table(page, "caveats")
    assert (status, areas, blocks) == ("unavailable", "Tokyo, Okinawa", f"{4 * 5 * (48 + 8):,}")
    assert re.match(
        r"coverage of 2025-08-01 to 2025-10-31 is 6\d\.\d–6\d\.\d%, under the 80%", reason
    )
    assert page.count("Every block of these days is unavailable") == 2
    assert "<tfoot>" not in page
    assert "Not run this week: Hokkaido, Tohoku, Chubu" in page


def test_approximate_volumes_are_marked(report):
    page = report(week=date(2026, 7, 25))
    assert cell(page, "tokyo primary").startswith("~")
    assert {row[0] for row in table(page, "caveats")} == {"approximate"}


@pytest.mark.parametrize("language", ["en", "ja"])
def test_one_day_of_one_product_with_no_history(report, language):
    page = report(
        """
        delete from marts.procurement
        where (area, product, delivery_date) != ('kyushu', 'tertiary2', date '2026-08-04');
        truncate marts.h3_demand; truncate marts.monthly_requirements; truncate marts.slot_errors;
        truncate marts.telemetry_slots; truncate marts.slot_inputs
        """,
        language=language,
    )
    assert cell(page, "kyushu tertiary2").endswith(
        {"en": "1 of 7 days", "ja": "7日中1日"}[language]
    )
    assert re.findall('data-name="kyushu (\\w+)', page) == ["products", "tertiary2", "coverage"]
    assert "7%" not in page


def test_nothing_available_is_never_shown_as_zero(report):
    page = report(
        "update marts.procurement set requirement_mw = null, normal_mw = null, tendered_mw = null, "
        "additional_mw = null, status = 'unavailable', note = '<i>no data</i>'"
    )
    assert {each for row in table(page, "requirement_mw") for each in row} == {"unavailable"}
    assert table(page, "caveats")[0][1] == "<i>no data</i>" and "<i>" not in page


def test_unavailable_blocks_are_gaps_and_an_unavailable_product_is_named(report):
    page = report(
        "update marts.procurement set requirement_mw = null, status = 'unavailable', note = 'gone' "
        "where area = 'tokyo' and (product = 'primary' or (product = 'composite' and block = 1))"
    )
    bars = re.search('data-name="tokyo products.*?</script>', page)[0]
    assert "Unavailable: 一次." in page and '"meta":"primary"' not in bars
    assert bars.count('"y":[null,') == 2 and bars.count('"text":["n/a",') == 1
    assert 'data-name="tokyo composite' not in page


def test_without_demand_the_system_capacity_is_said_to_stand_in_for_h3(report):
    assert "capacity of 55,010 MW stands in for H3" in report("truncate marts.h3_demand")


def test_an_h3_from_part_of_its_month_says_so(report):
    assert "of its hours" not in report("update marts.h3_demand set coverage = 1")
    assert "from only 40.0% of its hours" in report("update marts.h3_demand set coverage = 0.4")


@pytest.mark.parametrize(("week", "rules"), [(WEEK, "original"), (date(2026, 8, 29), "mid week")])
def test_a_japanese_report_holds_no_english_sentence(report, week, rules):
    page = report(week=week, rules=rules, language="ja").split("<main>")[1].split("<footer")[0]
    shown = text(re.sub("<script.*?</script>", "", page, flags=re.S))
    assert "単機最大ユニット" in shown or "充足率" in shown
    assert re.findall("(?:[a-z]+ ){2}[a-z]+", shown) == []


def test_okinawas_line_is_its_unit_and_dengen_ia_when_that_is_given(report, weeks):
    unit = weeks.value("select max(unit_mw) from marts.largest_units where area = 'okinawa'")
    line = f'"name":"Largest unit + 電源Ⅰ-a","x":[0,24],"y":[{unit + 57},'
    assert report(okinawa_dengen_ia_mw=57).count(line) == 6


def test_deductions_add_the_tendered_table(report):
    assert 'id="tendered_mw"' not in report()
    page = report("update marts.procurement set deducted_mw = 1, tendered_mw = 12.5")
    assert table(page, "tendered_mw")[0][0] == "12.5 max 12.5"


def test_command_follows_the_settings_and_names_a_missing_week(weeks, tmp_path):
    weeks.configure('language = "ja"')
    try:
        ran = weeks("report", "--week", "2026-07-31", "--output", tmp_path)
    finally:
        weeks.configure()
    assert ran.out.strip() == str(tmp_path / "synthetic-week-2026-07-25-original-ja.html")
    error = weeks("report", "--week", "2020-01-04", expect=1).err
    assert "week of 2020-01-04" in error and "original: 2 weeks, 2026-07-25 to 2026-08-01" in error


def test_notes_and_the_built_in_rule_changes_are_put_in_japanese():
    japanese = Wording("ja").say
    note = by_coverage(0.5, 0.8, True, Window(date(2025, 6, 1), date(2025, 9, 1))).note
    assert japanese(note) == "2025-06-01～2025-08-31 の充足率が 50.0% で、必要な 80% に満たない"
    assert japanese("a note of a later version") == "a note of a later version"
    summaries = [change.summary for change in load_rules("in-force").changes]
    assert summaries and not [each for each in summaries if re.search("[a-z]{3}", japanese(each))]
