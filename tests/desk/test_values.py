"""Options take what people type."""

from argparse import ArgumentTypeError
from datetime import date, datetime, timedelta

import pytest

from deltakw.store.settings import load_settings
from orchestration.cli import values

AUGUST = date(2026, 8, 1)


@pytest.fixture(autouse=True)
def a_tuesday_in_january(monkeypatch):
    monkeypatch.setattr(values, "now", lambda: datetime(2027, 1, 5, 9))


@pytest.mark.parametrize(
    ("parse", "texts", "expected"),
    [
        (values.product, "tertiary1|三次調整力①|三次1|三次１|3-1|Tertiary1", "tertiary1"),
        (values.area, "tokyo|東京電力PG|東京電力パワーグリッド|ＴＥＰＣＯ|３", "tokyo"),
        (values.list_of(values.area), "東京、関西|tokyo, 6,|東京・関西，東京", ["tokyo", "kansai"]),
        (values.day, "2026年8月1日|2026/8/1|２０２６０８０１|令和8年8月1日|R8.8.1(土)", AUGUST),
        (values.day, "tomorrow|Tomorrow|明日|翌日", date(2027, 1, 6)),
        (values.week, "next|next week|来週|翌週", date(2027, 1, 9)),
        (values.week, "last|先週", date(2026, 12, 26)),
        (values.month, "2026-08|2026/8|202608|２０２６年８月分|令和8年8月|R8.8|2026-08-15", AUGUST),
        (values.month, "last|先月|last-month", date(2026, 12, 1)),
        (values.year, "2024|FY2024|２０２４年度|令和6年度|R6", 2024),
        (values.year, "last|前年度", 2025),
        (values.block, "5|５|B05|5ブロック", 5),
        (values.block, "12:30|１２：３０|12時30分|1230|12:30-13:00", timedelta(hours=12.5)),
        (values.moment, "2026-08-01T09:30|2026年8月1日 9時30分", datetime(2026, 8, 1, 9, 30)),
        (values.moment, "yesterday 9:30|昨日9時30分", datetime(2027, 1, 4, 9, 30)),
        (values.slot, "2026年8月1日 9時40分|2026-08-01T00:59:59Z", datetime(2026, 8, 1, 9, 30)),
        (values.slot, "2026/8/1 0:00|2026-08-01T00:00+09:00", datetime(2026, 8, 1)),
        (values.moment_or_clock, "24:00|24時", timedelta(days=1)),
        (values.share, "80%|0.8|８０|80％", 0.8),
        (values.rules, "in-force|In_Force|現行", "in-force"),
        (values.rules, "./original", "./original"),
    ],
)
def test_spellings(parse, texts, expected):
    assert [parse(text) for text in texts.split("|")] == [expected] * len(texts.split("|"))


@pytest.mark.parametrize(
    ("parse", "text", "hint"),
    [
        (values.area, "tokio", "Did you mean tokyo?"),
        (values.area, "東亰電力", "Did you mean one of 東北, 東京?"),
        (values.product, "三次", "Did you mean one of 三次①, 三次②?"),
        (values.product, "三時1", "Did you mean 三次①?"),
        (values.slot, "2026/8/1", "2026/8/1"),
        (values.product, "復合", "Did you mean 複合?"),
        (values.day, "tomorow", "Did you mean tomorrow?"),
        (values.week, "nxet", "Did you mean next?"),
        (values.month, "lats", "Did you mean last?"),
        (values.day, "2026-02-30", "not a date"),
        (values.day, "8/1/2026", "not a date"),
        (values.day, "46235", "not a date"),
        (values.day, "2026-08", "not a date"),
        (values.month, "8", "not a month"),
        (values.month, "2026-13", "not a month"),
        (values.block, "24:00", "neither"),
        (values.list_of(values.area), "、", "unknown area"),
    ],
)
def test_a_miss_is_refused_with_the_nearest(parse, text, hint):
    with pytest.raises(ArgumentTypeError) as caught:
        parse(text)
    assert hint in str(caught.value)


def test_settings_take_the_same_names(tmp_path):
    path = tmp_path / "deltakw.toml"
    path.write_text('areas = ["東京電力PG", "chubu"]\nproducts = ["三次②"]', encoding="utf-8")
    settings = load_settings(path)
    assert (settings.areas, settings.products) == (("tokyo", "chubu"), ("tertiary2",))
