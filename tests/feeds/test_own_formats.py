import io
import math
from datetime import UTC, date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from deltakw.feeds.catalog import FEEDS
from tests.feeds.samples import START, telemetry, text

HEADER = "area,timestamp,residual_demand_mw\n"
SERIES = HEADER + "".join(f"tokyo,2024-04-13 00:00:0{n},3000{n}\n" for n in range(4))


def parquet(table):
    out = io.BytesIO()
    pq.write_table(table, out)
    return out.getvalue()


def example(column):
    if column.kind in ("integer", "number", "decimal"):
        number = int(max(column.minimum or 0, 1))
        return {"integer": int, "number": float, "decimal": Decimal}[column.kind](number)
    return {
        "area": "tokyo",
        "text": "007",
        "choice": column.choices[-1:] and column.choices[-1],
        "boolean": False,
        "date": date(2024, 4, 1),
        "time": datetime(2024, 4, 13, 9 if column.name == "end" else 6),
    }[column.kind]


@pytest.mark.parametrize("name", FEEDS)
def test_every_feed_is_recognised_and_read_back(read, name):
    feed = FEEDS[name]
    row = {column.name: example(column) for column in feed.columns}
    needed = {column.name: row[column.name] for column in feed.columns if column.required}
    for content in (text([row, row.values()]), parquet(pa.Table.from_pylist([row], feed.schema))):
        result = read(content)
        assert (result.file.feed, result.rows) == (feed, [row])
    if not feed.drops_empty_rows:
        (least,) = read(text([needed, needed.values()])).rows
        assert least == dict.fromkeys(feed.key) | needed


@pytest.mark.parametrize(
    ("header", "cell", "mw"),
    [
        ("demand_actual_kw", "9000500", 9000.5),
        ("需要実績(万kW)", "900.07", 9000.7),
        ("需要実績［ｋＷｈ］", "4500250", 9000.5),
        ("Demand Actual (MWh)", "4500", 9000),
        ("需要実績千kW", "9000", 9000),
        ("demand_actual (kWh per slot)", "4500250", 9000.5),
        ("demand_actual_gw", "9.1", 9100),
        ("demand_actual_kw", "-9999", -9999),
    ],
)
def test_units_are_converted_but_sentinels_are_not(read, header, cell, mw):
    result = read(f"area,date,slot,{header}\n9,2024/4/13,48,{cell}\n")
    start = datetime(2024, 4, 13, 23, 30)
    assert result.rows == [{"area": "kyushu", "slot_start": start, "demand_actual_mw": mw}]


@pytest.mark.parametrize(
    "top", ["単位: 万kW\n日付,時刻,残余需要\n", "日付,時刻,残余需要\n,,万kW\n"]
)
def test_a_unit_above_or_below_the_header(read, top):
    result = read(top + "2024/4/13,0:00,3000\n", area="東京")
    assert result.rows == [{"area": "tokyo", "timestamp": START, "residual_demand_mw": 30000}]


def test_area_comes_from_the_column_then_the_option_then_the_name(read, refusal):
    bare = "timestamp,residual_demand_mw\n2024-04-13 00:00,900\n"
    overruled = read(SERIES, "kansai.csv", area="chubu")
    assert set(overruled.column("area")) == {"tokyo"}
    assert "--area chubu does not apply" in overruled.notes
    assert read(bare, "kansai.csv", area="chubu").file.area == "chubu"
    assert read(bare, "kansai.csv").column("area") == ["kansai"]
    assert "--area" in refusal(bare)


def test_feed_option_settles_a_tie_and_never_overrules_content(read, refusal):
    either = "エリア,日時,需要実績(MW)\n東京,2024/4/13 0:00,30000\n"
    assert "telemetry and slots" in refusal(either)
    assert read(either, feed="slots").column("demand_actual_mw") == [30000]
    assert "content is of the telemetry feed" in refusal(SERIES, feed="units")


def test_impossible_values_pass_and_rows_without_values_do_not(read):
    cells = ["nan", "inf", "-9999", "", "欠測"]
    rows = "".join(f"tokyo,2024-04-13 00:00:0{n},{cell}\n" for n, cell in enumerate(cells))
    first, *others = read(HEADER + rows).column("residual_demand_mw")
    assert math.isnan(first)
    assert others == [math.inf, -9999]


def test_notes(read):
    result = read("area,timestamp,demand,memo\ntokyo,2024-04-13 00:00,30000,x\n")
    assert result.file.notes == [
        "columns ignored: 'memo'",
        "'demand' states no unit; read as demand_mw",
        "no solar column, so no residual demand",
    ]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "the file is empty"),
        ("<html><body>404</body></html>", "web page"),
        ("a,b,c\n1,2,3\n", "not a known feed or layout"),
        (SERIES + "tokio,2024-04-13 00:01,1\n", "line 6, column area: 'tokio' is an unknown area"),
        (SERIES + "\n\ntokyo,2024-04-13 00:01,x\n", "line 8, column residual_demand_mw: 'x'"),
        (SERIES + "tokyo,,5\n", "line 6, column timestamp: the cell is empty"),
        (SERIES + "tokyo,1970-01-01,5\n", "not between the years 1990 and 2100"),
        (SERIES + "tokyo,2024-04-13 00:0", "line 6: the row has 2 of the header's 3 cells"),
        (SERIES + "tokyo,2024-04-13 00:01,300", "line 6: the file seems truncated"),
        (SERIES + "tokyo,2024-04-13 00:01,3", "line 6: the file seems truncated"),
        (SERIES + 'tokyo,2024-04-13 00:01,"30,0', "line 6: a quotation mark is never closed"),
        (SERIES + "tokyo,2024-04-13 00:01,30,001\n", "line 6: the row has 4 cells"),
        (SERIES.encode() + b"\x81 \n", "line 6: the encoding"),
        (SERIES.encode("utf-16")[:-1], "not valid UTF-16"),
        (SERIES + "\0\0\0", "line 6: this is not text"),
        ("tokyo,2024-04-12 00:00,29000\n" + SERIES, "line 1: this looks like data"),
        ("area,timestamp,demand_mw,solar_mw,wnd_mw\n", "If it is wind_mw"),
        ("area,timestamp,demand_mw,solar_mw,風力(10MW)\n", "If it is wind_mw"),
        ("area,timestamp,demand_mw,需要(kW)\n", "the same column twice"),
        ("area,timestamp,timezone,demand_mw\n", "'timezone' is part of the time"),
        ("area,date,hour,thermal_mw\n", "'hour' is part of the time"),
        ("area,timestamp,demand_kwh\n", "the unit is one of energy"),
        ("area,timestamp (CET),demand_mw\n", "has no column timestamp"),
        (HEADER + ",,kW\n", "the row of units says 'kW'"),
        ("area,slot_start,thermal_mw\n1,2024-04-13 00:15,5\n", "not the start of a 30-minute"),
        ("area,date,slot,thermal_mw\n1,2024-04-13,0,5\n", "'0' is not a slot from 1 to 48"),
        ("area,date,slot,thermal_mw\n1,2024-04-13,,5\n", "line 2, column slot"),
        ("area,unit,capacity_mw\n1,A,700000\n", "as in capacity_kw"),
        ("area,unit,capacity_mw\n1,1.23E+21,700\n", "spreadsheet has rounded"),
        ("area,start,end\n1,2024-04-13,2024-04-12\n", "is before start"),
        ("area,start,end\n1,2024-04-13,2024-04-13\n", "the period is empty"),
        ("area,product,kind,start,end\n", "deductions feed, but has no column deduction_mw"),
    ],
)
def test_refusals_name_the_place_and_the_cause(refusal, content, expected):
    message = refusal(content, "in/file.csv")
    assert message.startswith("in/file.csv")
    assert expected in message


@pytest.mark.parametrize("column", [2, 3])
def test_a_column_in_kw_refuses_the_file(refusal, column):
    header, *rows = telemetry(30)
    for row in rows:
        row[column] = 1000 * (row[column] or 0)
    assert f"column {header[column]}: the file is off by a unit" in refusal(text([header, *rows]))


def test_spikes_sentinels_and_small_values_are_not_a_wrong_unit(read, refusal):
    for values in ([900, 900_000, 901], [999_999] * 3, [0.9, 0.8, 0.7]):
        rows = "".join(f"okinawa,2024-04-13 00:0{n},{value}\n" for n, value in enumerate(values))
        assert read(HEADER + rows).column("residual_demand_mw") == values
    capacity = "area,fiscal_year,system_capacity_mw\ntokyo,2024,55000\nokinawa,2024,"
    assert len(read(capacity + "16000\n").rows) == 2
    assert "50 times okinawa's" in refusal(capacity + "1600000\n")


@pytest.mark.parametrize("last", [29_000, 1200, 0])
def test_a_last_line_without_a_break_is_whole_unless_it_lacks_digits(read, last):
    assert read(f"{SERIES}tokyo,2024-04-13 00:01,{last}").column("residual_demand_mw")[-1] == last


def test_open_ends_may_be_left_off_a_typed_row(read):
    result = read("area,unit,capacity_mw,available_from,available_to\ntokyo,A,1000\n")
    assert result.column("available_to") == [None]


def test_joined_files_repeat_their_header(read):
    for count in (4, 1000):
        header, *rows = telemetry(count)
        assert len(read(text([header, *rows[:2], header, *rows[2:]])).rows) == count


def test_a_fiscal_year_in_words(read):
    rows = "エリア,年度,系統容量(万kW)\n3,令和6年度,5500\n3,2025年度,5500\n3,FY2026,5500\n"
    assert read(rows).column("fiscal_year") == [2024, 2025, 2026]


def test_choices_and_percentages(read):
    rows = "エリア,商品,種別,開始,終了,控除量(MW)\n3,二次②,揚水,2024/4/13,2024/4/14,5\n"
    (row,) = read(rows).rows
    assert (row["product"], row["kind"]) == ("secondary2", "pumped_storage")
    assert read("area,slot_start,margin_pct\n3,2024/4/13,8.5%\n").column("margin_pct") == [8.5]
    assert read("area,valid_from,block,factor\n3,2024/4/13,1,85%\n").column("factor") == [0.85]


def test_parquet_with_zones_and_other_types(read, refusal):
    table = pa.table(
        {
            "エリア": pa.array([3, 3], pa.int8()),
            "timestamp": pa.array(
                [datetime(2024, 4, 12, 15, n, tzinfo=UTC) for n in (1, 0)],
                pa.timestamp("ns", "Europe/Brussels"),
            ),
            "demand_kw": [30_000_500, None],
            "solar_mw": pa.array([0.1, 2], pa.float32()),
        }
    )
    assert [list(row.values()) for row in read(parquet(table)).rows] == [
        ["tokyo", START, None, 2],
        ["tokyo", datetime(2024, 4, 13, 0, 1), 30000.5, 0.1],
    ]
    assert "damaged, truncated" in refusal(parquet(table)[:-20])
    assert "not single values" in refusal(parquet(table.set_column(3, "solar_mw", [[[1], [2]]])))
