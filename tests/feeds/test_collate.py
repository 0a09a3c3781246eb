"""Order, duplicates and chunks, with blocks and memory shrunk so that small files spill."""

import random
from datetime import datetime, timedelta

import pytest

from deltakw.feeds import collate, decoding, delimited, grouping
from tests.feeds.samples import telemetry, text

HEADER = ["area", "timestamp", "demand_mw", "solar_mw"]


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 1500)
    monkeypatch.setattr(delimited, "_ARROW_FROM_BYTES", 500)
    monkeypatch.setattr(grouping, "HELD_BYTES", 4000)
    monkeypatch.setattr(grouping, "_BUCKETS", 16)
    monkeypatch.setattr(collate, "ONE_CHUNK_BYTES", 2000)


@pytest.mark.parametrize("encoding", ["utf-8", "cp932", "utf-16"])
def test_telemetry_comes_as_whole_sorted_months_in_any_row_order(read, encoding):
    areas = {"北海道": "hokkaido", "kyushu": "kyushu"}
    times = [datetime(2023, 12, 20) + timedelta(hours=5 * n) for n in range(300)]
    rows = [[area, time, 3000 + n, n] for area in areas for n, time in enumerate(times)]
    mixed = random.Random(0).sample(rows + rows[::7], len(rows) + len(rows[::7]))
    result = read(text([HEADER, *mixed]).encode(encoding))
    assert [list(row.values()) for row in result.rows] == [[areas[r[0]], *r[1:]] for r in rows]
    months = [{(r["area"], r["timestamp"].month) for r in c.to_pylist()} for c in result.chunks]
    assert months == [{(area, month)} for area in areas.values() for month in (12, 1, 2)]


def test_a_long_meter_file_has_each_key_once(read, refusal):
    times = [datetime(2024, 4, 30, 23, 50) + timedelta(minutes=n) for n in range(20)]
    rows = [(f"R{n}", time, n + time.minute) for time in times for n in range(40)]
    header = ["resource", "timestamp", "power_kw"]
    result = read(text([header, *rows, *rows[:50]]))
    assert len(result.chunks) > 1
    assert sorted(tuple(row.values()) for row in result.rows) == sorted(rows)
    assert "50.0 on line 2 and -1.0 on line 802" in refusal(
        text([header, *rows, (*rows[0][:2], -1)])
    )


def test_line_numbers_hold_across_blocks_blank_lines_and_quoted_line_breaks(refusal):
    header, *rows = telemetry(400)
    rows = [[*row, "two\nlines" if n % 50 == 0 else ""] for n, row in enumerate(rows)]
    rows[-1][2] = "3O001"
    content = text([["title"], [*header, "memo"], *rows[:333], [], [], *rows[333:]])
    line = content[: content.index("3O001")].count("\n") + 1
    assert f"line {line}, column demand_mw" in refusal(content)


def test_an_encoding_that_shows_only_late_in_the_file(read):
    rows = telemetry(300)
    rows[-1][3] = "欠測"
    assert read(text(rows).encode("cp932")).column("solar_mw")[-2:] == [1200, None]


def test_duplicates_may_fill_each_others_gaps_unless_empty_has_a_meaning(read, refusal):
    time = "2024-04-13 00:00:05"
    rows = [["tokyo", time, "nan", None], ["tokyo", time, None, 7], ["tokyo", time, "nan", 7]]
    assert read(text([HEADER, *rows])).column("solar_mw") == [7]
    units = "area,unit,capacity_mw,available_to\n3,A,1000,\n3,A,1000,2024-05-01\n"
    assert "empty on line 2 and 2024-05-01 on line 3" in refusal(units)


def test_lost_seconds_are_told_from_one_conflict(refusal):
    header, *rows = telemetry(30)
    one = refusal(text([header, *rows, [*rows[0][:2], 1, 1, 1]]))
    assert "on line 2 and 1.0 on line 32" in one
    assert "Excel" not in one
    resaved = [[area, f"{time:%Y/%m/%d %H:%M}", *rest] for area, time, *rest in rows]
    assert "Excel saves a CSV and drops the seconds" in refusal(text([header, *resaved]))
