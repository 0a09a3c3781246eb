import csv
import io
import re
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

from deltakw.report.export.eprx import write_eprx
from deltakw.report.export.rows import write_csv
from deltakw.report.export.workbook import write_workbook
from deltakw.report.week import published_week

WEEKS = [("original", "2026-08-01"), ("mid week", "2026-08-01"), ("mid week", "2026-08-29")]
ROWS = "from marts.procurement where rules = ? and week_start = ?::date"


def export(weeks, folder, style, rules="original", week="2026-08-01", *more):
    ran = weeks(
        "export", "--week", week, "--rules", rules, "--format", style, "--output", folder, *more
    )
    return [Path(line) for line in ran.out.splitlines()]


def mw(text):
    return float(text) if text else None


def read_back(weeks, paths):
    """Each file's first day and rows, through the product's own reader, earliest first."""
    return [
        (date.fromisoformat(path.stem[-8:]), row)
        for path in sorted(paths, key=lambda path: path.stem[-8:])
        for row in csv.DictReader(io.StringIO(weeks("inspect", path).out))
    ]


@pytest.mark.parametrize(("rules", "week"), WEEKS)
def test_csv_has_every_row_in_a_form_that_excel_reads(weeks, tmp_path, rules, week):
    (path,) = export(weeks, tmp_path, "csv", rules, week)
    content = path.read_bytes()
    assert content.startswith(b"\xef\xbb\xbfrules,") and content.endswith(b"true\r\n")
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))
    keys = ("area", "product", "delivery_date", "block", "status")
    assert {(*(r[k] for k in keys), mw(r["requirement_mw"])) for r in rows} == {
        (*(str(r[k]) for k in keys), r["requirement_mw"]) for r in weeks.sql(ROWS, rules, week)
    }
    assert (rows[-1]["area_ja"], rows[-1]["time"]) == ("沖縄", "21:00-24:00")


@pytest.mark.parametrize(("rules", "week"), WEEKS)
def test_the_exchanges_requirement_tables_read_back_unchanged(weeks, tmp_path, rules, week):
    paths = [
        path for path in export(weeks, tmp_path, "eprx", rules, week) if "3-2" not in path.name
    ]
    found, editions = read_back(weeks, paths), {}
    for first_day, row in found:
        key = tuple(row[name] for name in ("area", "product", "month", "block_minutes", "block"))
        editions.setdefault(key, []).append((first_day, float(row["requirement_mw"])))
    unused = set(editions)
    for row in weeks.sql(f"{ROWS} and product != 'tertiary2'", rules, week):
        day = row["delivery_date"]
        parts = (
            row["area"],
            row["product"],
            day.replace(day=1),
            row["block_minutes"],
            row["block"],
        )
        key = tuple(map(str, parts))
        held = [None, *(value for first_day, value in editions.get(key, []) if first_day <= day)]
        assert held[-1] == row["requirement_mw"]
        unused.discard(key)
    assert found and not unused


@pytest.mark.parametrize(("rules", "week"), WEEKS[:2])
def test_the_exchanges_tertiary2_tables_read_back_unchanged(weeks, tmp_path, rules, week):
    paths = [path for path in export(weeks, tmp_path, "eprx", rules, week) if "3-2" in path.name]
    keys = ("area", "month", "block", "band")
    found = {
        (day, *(row[k] for k in keys), mw(row["requirement_mw"]), row["variant"])
        for day, row in read_back(weeks, paths)
    }
    cells = weeks.sql("from marts.tertiary2_table where rules = ? and month = '2026-08-01'", rules)
    variants = {1: "3σ-3σ", 6: "p99-p99"}
    assert found == {
        (
            c["valid_from"],
            *(str(c[k]) for k in keys),
            c["requirement_mw"],
            variants[c["valid_from"].day],
        )
        for c in cells
    }


def test_the_exchanges_layout_and_encoding(weeks, tmp_path):
    paths = export(weeks, tmp_path, "eprx")
    assert [path.name for path in paths] == [
        "synthetic_Requirement_8blocks_from20260801.csv",
        "synthetic_Requirement_8blocks_okinawa_from20260801.csv",
        "synthetic_3-2_RequirementTable_3sigma_10bands_from20260801.csv",
        "synthetic_3-2_RequirementTable_3sigma_10bands_okinawa_from20260801.csv",
    ]
    lines = paths[0].read_bytes().decode("cp932").split("\r\n")
    assert lines[:2] == [
        "Compound_Requirement_[MW],,,,,,,,,",
        "2026/8_,北海道,東北,東京,中部,北陸,関西,中国,四国,九州",
    ]
    assert lines[9].startswith("21:00～00:00,")
    assert lines[10:12] == [",,,,,,,,,", "1_Requirement_[MW],,,,,,,,,"]


def test_a_day_that_differs_gets_its_own_file_until_it_is_revised_away(warehouse, tmp_path):
    def first_days(change):
        warehouse.execute(
            f"update marts.procurement set requirement_mw = round(requirement_mw + {change}, 3) "
            "where area = 'tokyo' and delivery_date = '2026-08-04'"
        )
        write_eprx(warehouse, published_week(warehouse, date(2026, 8, 1), "original"), tmp_path)
        return sorted(path.stem[-4:] for path in tmp_path.glob("*/*8blocks_from*"))

    assert first_days(1) == ["0801", "0804", "0805"]
    assert first_days(-1) == ["0801"]


def test_hour_long_blocks_are_written_as_half_hours(warehouse, tmp_path):
    warehouse.execute("update marts.procurement set block_minutes = 60, requirement_mw = block")
    week = published_week(warehouse, date(2026, 8, 1), "original")
    lines = write_eprx(warehouse, week, tmp_path)[0].read_text("cp932").splitlines()
    assert [line[:13] for line in lines[2:5]] == [
        "00:00～00:30,1",
        "00:30～01:00,1",
        "01:00～01:30,2",
    ]


def test_workbook_holds_the_warehouses_numbers_as_numbers(weeks, tmp_path):
    (path,) = export(weeks, tmp_path, "xlsx", "original", "2026-08-01", "--lang", "ja")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == [
        "概要",
        "一次",
        "二次①",
        "二次②",
        "三次①",
        "複合",
        "三次②",
        "procurement",
        "tertiary2_table",
    ]
    assert "合成データ" in book["概要"]["A2"].value
    rows = weeks.sql(
        f"{ROWS} and area = 'tokyo' and product = 'composite' order by delivery_date, block",
        *WEEKS[0],
    )
    header, *body = book["複合"].iter_rows(min_row=4, values_only=True)
    assert [(line[0].date(), line[1], line[header.index("東京")]) for line in body] == [
        (row["delivery_date"], row["block"], row["requirement_mw"]) for row in rows
    ]
    mean = sum(row["requirement_mw"] for row in rows) / 56
    assert book["概要"]["F7"].value == pytest.approx(mean, abs=0.001)
    assert (book["procurement"].max_row, book["tertiary2_table"].max_row) == (3361, 801)


def test_workbook_gives_an_area_with_other_blocks_a_table_of_its_own(weeks, tmp_path):
    (path,) = export(weeks, tmp_path, "xlsx", *WEEKS[2])
    header, *body = list(openpyxl.load_workbook(path)["primary"].values)[3:]
    assert (header[3], header[8]) == ("Tokyo", "Okinawa")
    assert [line[1] for line in body] == list(range(1, 49)) * 7
    assert [line[6] for line in body if line[6]] == list(range(1, 9)) * 7
    friday = datetime(2026, 8, 29) + timedelta(days=6)
    assert body[55][5:] == (friday, 8, "21:00-24:00", "unavailable")


def test_a_japanese_workbook_holds_no_english_sentence(warehouse, tmp_path):
    for day, rules in ((date(2026, 8, 29), "mid week"), (date(2026, 7, 25), "original")):
        week = published_week(warehouse, day, rules, chosen=rules != "original")
        assert any(row["note"] for row in week.rows)
        book = openpyxl.load_workbook(write_workbook(warehouse, week, tmp_path, "ja"))
        cells = {str(cell) for sheet in book for line in sheet.values for cell in line}
        assert [cell for cell in cells if re.search("([a-z]+ ){2}[a-z]+", cell)] == []


def test_the_exchanges_table_leaves_out_an_additional_volume_that_is_needed(warehouse, tmp_path):
    warehouse.execute(
        "update marts.procurement "
        "set requirement_mw = 500, additional_mw = 120, additional_called = true"
    )
    week = published_week(warehouse, date(2026, 8, 1), "original")
    lines = write_eprx(warehouse, week, tmp_path)[0].read_text("cp932").splitlines()
    assert lines[2].startswith("00:00～03:00,380,")


@pytest.mark.parametrize("name", ["=1+1", "+1 号機", "-unit", "@unit", " =A1", "{=1}"])
def test_text_from_feeds_never_becomes_a_formula(warehouse, tmp_path, name):
    warehouse.execute("delete from marts.procurement where area != 'tokyo' or product != 'primary'")
    warehouse.execute("update marts.procurement set note = ?", [name])
    week = published_week(warehouse, date(2026, 8, 1), "original")
    with write_csv(week, tmp_path).open(encoding="utf-8-sig", newline="") as file:
        assert next(csv.DictReader(file))["note"] == (name if name == "{=1}" else f"'{name}")
    sheet = openpyxl.load_workbook(write_workbook(warehouse, week, tmp_path, "en"))["procurement"]
    note = sheet.cell(2, [cell.value for cell in sheet[1]].index("note") + 1)
    assert (note.value, note.data_type) == (name, "s")
