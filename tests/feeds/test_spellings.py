from datetime import datetime, timedelta
from decimal import Decimal

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltakw.feeds import cells, names, spellings
from deltakw.feeds.reader import parse_area, parse_feed
from deltakw.support.errors import UsageError


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("▲12", "-12"),
        ("△ 1,200.5", "-1200.5"),
        ("−３．５", "-3.5"),
        ("1.2E+03", "1200"),
        ("1 234 567", "1234567"),
        ('="0012"', "12"),
    ],
)
def test_numbers(cell, value):
    assert spellings.number(cell) == Decimal(value)


@pytest.mark.parametrize("cell", ["12,5", "0,125", "1.000.000", "12 MW", "1_000", "5%", "#REF!"])
def test_doubtful_numbers_are_not_guessed(cell):
    with pytest.raises(spellings.Unreadable):
        spellings.number(cell)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("2024/4/1 0:00", "2024-04-01 00:00"),
        ("20240401.0", "2024-04-01 00:00"),
        ("20240401093005", "2024-04-01 09:30:05"),
        ("2024年4月1日(月) 9時30分", "2024-04-01 09:30"),
        ("令和元年5月1日", "2019-05-01 00:00"),
        ("平成31年4月30日", "2019-04-30 00:00"),
        ("R6.4.1", "2024-04-01 00:00"),
        ("2024/12/31 24:00:00", "2025-01-01 00:00"),
        ("2024/4/1 12:05 AM", "2024-04-01 00:05"),
        ("2024/4/1 午後1:05", "2024-04-01 13:05"),
        ("2024-03-31T15:00:00.25Z", "2024-04-01 00:00:00.25"),
        ("2024-03-31T10:00-05:00", "2024-04-01 00:00"),
        ("45383.0208", "2024-04-01 00:30"),
        ("45383.00012", "2024-04-01 00:00:10"),
        ("45383.005", "2024-04-01 00:07:12"),
        ("45383.0000144676", "2024-04-01 00:00:01.25"),
    ],
)
def test_times(cell, value):
    assert spellings.moment(cell) == datetime.fromisoformat(value)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("01/04/2024", "ambiguous"),
        ("24/4/1", "ambiguous"),
        ("2023/2/29", "calendar"),
        ("2024/4/1 24:30", "between"),
        ("30:00.0", "without a date"),
        ("2.02404E+13", "narrow column"),
        ("1711897200", "not a date"),
    ],
)
def test_doubtful_times_are_not_guessed(cell, cause):
    with pytest.raises(spellings.Unreadable, match=cause):
        spellings.moment(cell)


@given(
    st.lists(st.datetimes(datetime(2000, 1, 1), datetime(2099, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(
        ["{0}", "{0.year}/{0.month}/{0.day} {0.hour}:{0:%M:%S.%f}", "{0:%Y%m%d %T.%f}"]
    ),
    st.booleans(),
)
def test_a_long_column_of_times_reads_as_its_cells_do(moments, form, in_utc):
    shift, zone = (timedelta(hours=9), "Z") if in_utc else (timedelta(), "")
    column = pa.array([form.format(moment - shift) + zone for moment in moments] * 2001)
    assert cells.times(column)[: len(moments)].to_pylist() == moments


@pytest.mark.parametrize(
    ("path", "areas"),
    [
        ("kyushu/2024.zip/202404.csv", ["kyushu"]),
        ("tokyo/chubu/20240401_power_usage.csv", ["chubu"]),
        ("tokyo/2024/04/20240401_power_usage.csv", ["tokyo"]),
        ("東北エリア/a.csv", ["tohoku"]),
        ("tokyo/eria_jukyu_202404_10.csv", ["okinawa"]),
        ("juyo_01_20230301.csv", ["hokkaido"]),
        ("21110_TSO9_0_20250407.csv", ["kyushu"]),
        ("keito_yosoku_cepco003.csv", ["chubu"]),
        ("tokyo_vs_chubu.csv", ["tokyo", "chubu"]),
        ("/home/tokyo/20240401_power_usage.csv", []),
        ("tokyo-office/20240401_power_usage.csv", []),
        ("report_04.csv", []),
    ],
)
def test_area_from_a_name(path, areas):
    assert names.areas_in_path(path) == areas


def test_options():
    assert [parse_area(word) for word in ("Tokyo", "九州", "10", "Tōhoku", "関西エリア")] == [
        *("tokyo", "kyushu", "okinawa", "tohoku", "kansai")
    ]
    assert [parse_feed(word) for word in ("System-Capacity", "actuals", "bg_plan", "yosoku")] == [
        *("system_capacity", "disclosure_actual", "disclosure_plan", "disclosure_forecast")
    ]
    with pytest.raises(UsageError, match="Did you mean tokyo"):
        parse_area("tokio")
    with pytest.raises(UsageError, match="Did you mean telemetry"):
        parse_feed("telemtry")
