"""Every way of saving gives the clean file's rows, for every kind of feed."""

import csv
import gzip
import random
from datetime import UTC, date, datetime, time, timedelta

import pytest

from deltakw.grid.periods import JAPAN, midnight
from tests.feeds.samples import NAME, SAMPLES, plain_cell, text, workbook, zipped

FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)} | {0x20: 0x3000}


def cells(kind, spell):
    """A way of saving that spells every cell of one type differently."""
    return lambda rows: text(rows, lambda v: spell(v) if type(v) in kind else plain_cell(v))


def dates(spell):
    def cell(value):
        if type(value) is date:
            return spell(value)
        return f"{spell(value)} {value.hour}:{value:%M:%S}"

    return cells((date, datetime), cell)


def era(day):
    return (
        f"令和{day.year - 2018}年{day.month}月{day.day}日" if 2019 < day.year < 2100 else str(day)
    )


def serial(value):
    if type(value) is time:
        return f"{(value.hour * 60 + value.minute) / 1440:.8f}"
    moment = value if type(value) is datetime else midnight(value)
    days = (moment - datetime(1899, 12, 30)) / timedelta(days=1)
    return "1" if value.year == 1900 else f"{days:.8f}".rstrip("0").rstrip(".")


def as_24(value):
    return f"{value - timedelta(days=1):%Y/%m/%d} 24:00" if value.time() == time() else str(value)


def missing_as(word):
    def save(rows):
        return text([[word if v is None and n else v for v in row] for n, row in enumerate(rows)])

    return save


def shuffled(rows):
    """The rows of the last table in another order."""
    kinds = (date, datetime)
    first = len(rows)
    while any(type(value) in kinds for value in rows[first - 1]):
        first -= 1
    return text(rows[:first] + random.Random(1).sample(rows[first:], len(rows) - first))


WAYS = {
    "utf-8 with a mark": lambda rows: text(rows).encode("utf-8-sig"),
    "cp932": lambda rows: text(rows).encode("cp932"),
    "utf-16": lambda rows: text(rows, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "crlf": lambda rows: text(rows, lineterminator="\r\n"),
    "cr": lambda rows: text(rows, lineterminator="\r"),
    "cr cr lf": lambda rows: text(rows, lineterminator="\r\r\n"),
    "no final line break": lambda rows: text(rows).rstrip("\n"),
    "full width": lambda rows: text(rows, lambda v: plain_cell(v).translate(FULL_WIDTH)),
    "spaces": lambda rows: text(rows, lambda v: f" {plain_cell(v)}\u3000"),
    "upper case": lambda rows: text(rows).upper(),
    "title": lambda rows: text([["2024年度 まとめ"], [], *rows]),
    "footnote": lambda rows: text([*rows, [], ["※速報値です"]]),
    "blank rows": lambda rows: text([r for row in rows for r in (row, [], [None] * len(row))]),
    "trailing commas": lambda rows: text([[*row, None, None] for row in rows]),
    "trailing comma below the first row": lambda rows: text(
        rows[:1] + [[*r, ""] for r in rows[1:]]
    ),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "tabs": lambda rows: text(rows, delimiter="\t"),
    "semicolons": lambda rows: text(rows, delimiter=";"),
    "thousands separators": cells((int, float), "{:,}".format),
    "triangle for minus": cells((int, float), lambda v: str(v).replace("-", "▲")),
    "slashes": dates(lambda d: f"{d.year}/{d.month}/{d.day}"),
    "packed dates": dates("{:%Y%m%d}".format),
    "kanji dates": dates(lambda d: f"{d.year}年{d.month}月{d.day}日"),
    "era dates": dates(lambda d: era(date(d.year, d.month, d.day))),
    "serial dates": cells((date, datetime, time), serial),
    "24:00": cells((datetime,), as_24),
    "utc": cells((datetime,), lambda v: v.replace(tzinfo=JAPAN).astimezone(UTC).isoformat()),
    "japan's zone": cells((datetime,), lambda v: v.replace(tzinfo=JAPAN).isoformat()),
    **{f"{word} for missing": missing_as(word) for word in ("-", "―", "欠測", "#N/A")},
    "any order": shuffled,
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "zip": lambda rows: zipped({"jisseki.csv": text(rows), ".DS_Store": "x", "~$a.xlsx": "x"}),
    "xlsx": lambda rows: workbook(Sheet1=rows),
}


@pytest.mark.parametrize("way", WAYS)
def test_same_rows_as_the_clean_file(read, way):
    for kind, rows in SAMPLES.items():
        clean, saved = read(text(rows), NAME), read(WAYS[way](rows), NAME)
        assert clean.rows, kind
        assert saved.rows == clean.rows, kind
        assert (saved.file.layout, saved.file.stamp) == (clean.file.layout, clean.file.stamp), kind


@pytest.mark.parametrize("kind", SAMPLES)
def test_chunks_have_the_feeds_types_and_order(read, kind):
    result = read(text(SAMPLES[kind]), NAME)
    feed = result.file.feed
    for chunk in result.chunks:
        assert set(feed.key) <= set(chunk.column_names)
        assert chunk.column_names == [n for n in feed.schema.names if n in chunk.column_names]
        for field in chunk.schema:
            held = getattr(field.type, "value_type", field.type)
            assert held == feed.column(field.name).arrow_type
