"""What is in a table besides its data: status words, totals, and units stated elsewhere."""

from datetime import datetime, timedelta

import pytest

from tests.feeds.samples import SAMPLES, START, eria_jukyu, telemetry, text, workbook

HEADER = ["area", "timestamp", "residual_demand_mw"]


def hour(changed):
    rows = (["tohoku", START + timedelta(minutes=n), changed.get(n, 6500 + n)] for n in range(60))
    return text([HEADER, *rows])


def test_status_words_are_missing_and_counted(read):
    result = read(hour({3: "Bad", 5: "I/O Timeout", 8: "***"}))
    assert result.column(HEADER[2]) == [6500 + n for n in range(60) if n not in (3, 5, 8)]
    assert result.notes.startswith("3 cells")
    assert "line 5: 'Bad' (1), 'I/O Timeout' (1), '***' (1)" in result.notes


@pytest.mark.parametrize(
    "word", ["Comm Fail", "通信異常", "???", "[-11059] No Good Data For Calculation", "Error 502"]
)
def test_any_historians_words(read, word):
    assert len(read(hour({3: word})).rows) == 59


@pytest.mark.parametrize(
    "cell",
    ["65O3", "6503x", "l2", "O", "6.5.3", "約6500", "6500 Bad", "七千", "同上", "kW", "####"],
)
def test_a_mistyped_number_is_not_a_status(refusal, cell):
    assert f"line 5, column residual_demand_mw: {cell!r}" in refusal(hour({3: cell}))


def test_a_status_in_other_feeds(read, refusal):
    rows = "\n2,2024-04-01 09:00,Bad\n2,2024-04-01 09:30,8\n"
    for header in ("area,slot_start,margin_pct", "resource,timestamp,power_kw"):
        assert [[*row.values()][-1] for row in read(header + rows).rows] == [8]
    assert "'Bad' is not a number" in refusal("resource,timestamp,command_kw" + rows)


def test_a_column_of_qualities(read):
    marks = ["Good", "Bad", "異常なし", "通信異常"]
    rows = [[*HEADER, "Quality"], *([2, f"2024-04-01 9:0{n}", n, m] for n, m in enumerate(marks))]
    result = read(text(rows))
    assert result.column(HEADER[2]) == [0, 2]
    assert "'Bad' (1), '通信異常' (1)" in result.notes
    assert "not known" in read(text(rows).replace("Good", "192")).notes


def test_a_part_that_failed_throughout_does_not_count_as_zero(read):
    top, header, *rows = eria_jukyu(count=4)
    for row in rows:
        row[header.index("風力発電実績")] = "Bad"
    result = read(text([top, header, *rows]), area="tokyo")
    assert result.column("renewable_actual_mw") == [None] * 4


@pytest.mark.parametrize(
    ("kind", "foot"),
    [
        *(("slots", [word, None, None, 1, 2]) for word in ("合計", "計", "Total", "全国", "平均")),
        ("slots", ["九州", "合 計", None, 1, 2]),
        ("slots", ["合計", 54021]),
        ("long_telemetry", ["TOTAL", None, 1, 2, 3]),
        ("long_telemetry", ["tokyo", "Total", 1, 2, 3]),
        ("units", ["tokyo", "合計", 2180.5, None, None]),
        ("system_capacity", ["10社計", 2024, 69000]),
        ("system_capacity", ["全国", 2024, 69000]),
        ("eria_jukyu", ["合計", None, *range(14)]),
        ("disclosure", ["合計", None, None, None, 1, 2, 3]),
    ],
)
def test_a_total_is_skipped_with_a_note(read, kind, foot):
    rows, name = SAMPLES[kind], "kyushu/jisseki.csv"
    result = read(text([*rows, foot]), name)
    assert result.rows == read(text(rows), name).rows
    assert f"line {len(rows) + 1} is a total" in result.notes


def test_a_total_named_in_an_ignored_column(read):
    result = read("No,area,slot_start,thermal_mw\n1,2,2024-04-01,7000\n合計,,,7000\n")
    assert result.column("thermal_mw") == [7000]


def test_points_that_may_separate_thousands_get_a_note(read):
    rows = "area;slot_start;thermal_mw\n2;2024-04-01 00:00;7.000\n2;2024-04-01 00:30;"
    assert "if it separates thousands" in read(rows + "950\n").notes
    assert read(rows + "7.5\n").notes == ""


def test_a_total_in_a_workbook(read):
    assert len(read(workbook(a=[*telemetry(), ["合計", None, 1, 2, 3]])).rows) == 12


def test_a_row_for_every_area_is_not_taken_for_a_total(read, refusal):
    period = "2024-04-01,2024-04-02\n"
    assert "unknown area" in refusal(f"area,start,end\n東京,{period}全国,{period}")
    assert "unknown area" in refusal("area,fiscal_year,system_capacity_mw\n全国,2024,160000\n")
    assert read("resource,timestamp,power_kw\nTotal,2024-04-01,5\n").column("resource") == ["Total"]


@pytest.mark.parametrize(
    ("title", "mw"),
    [
        ("All values in kW", 7),
        ("東北の需要計画 万kW", 70000),
        ("単位は千kWh", 14000),
        ("単位: MWh/h", 7000),
        ("500 kW battery", 7000),
    ],
)
def test_a_unit_in_the_title(read, title, mw):
    result = read(f"{title}\narea,slot_start,需要計画\n3,2024-04-01,7000\n")
    assert result.column("demand_plan_mw") == [mw]


def test_a_title_that_leaves_the_unit_in_doubt(read, refusal):
    rows = "\narea,slot_start,需要計画\n3,2024-04-01,7000\n"
    for title in ("Unit: 10 MW", "単位: kWh/日"):
        assert "not one known unit" in refusal(title + rows)
    assert "another unit" in read("単位: 万kW" + rows.replace("計画", "計画(MW)")).notes


def test_a_column_of_units(read, refusal):
    rows = "area,slot_start,需要計画,単位\n2,2024-04-01 00:00,700,万kW\n"
    assert read(rows).column("demand_plan_mw") == [7000]
    assert "line 3, column 単位" in refusal(rows + "2,2024-04-01 00:30,7000,MW\n")


def test_margins_as_fractions_get_a_note(read):
    rows = "area,slot_start,margin_pct\n2,2024-04-01 00:00,0.08\n2,2024-04-01 00:30,"
    assert "below 1%" in read(rows + "0.09\n").notes
    assert read(rows + "9\n").notes == ""


def test_measurements_by_start_and_end_are_not_exclusions(read, refusal):
    row = "\n2,2024-04-01 09:00,2024-04-01 09:30,7000\n"
    assert read("area,start,end,demand_plan_mw" + row).column("demand_plan_mw") == [7000]
    assert "--feed exclusions" in refusal("area,start,end,電力(MW)" + row)


def test_an_exclusion_as_a_warning_gives_it(read):
    result = read("area,start,end,reason\nchubu,2024-06-14 11:05,2024-06-14 12:00,a step\n")
    assert (result.column("end"), result.notes) == ([datetime(2024, 6, 14, 12)], "")
    assert "not included" in read("エリア,開始日,終了日\n中部,2024/6/14,2024/6/16\n").notes
