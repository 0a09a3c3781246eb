"""Which feed a header row belongs to, and which of its cells gives which column."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache

from deltakw.feeds import words
from deltakw.feeds.catalog import FEEDS
from deltakw.feeds.model import Column, Feed

DATE = ("date", "day", "日付", "年月日", "対象日", "対象年月日", "受渡日")
CLOCK = ("time", "時刻", "時間")
SLOT = ("slot", "コマ", "時間コマ", "コマ番号", "時刻コード", "スロット", "period")
_MOMENT = ("timestamp", "datetime", "日時", "年月日時", "タイムスタンプ", "timestamp_jst")

_COMMON_ALIASES = {
    "area": ("エリア", "エリア名", "エリアコード", "エリア番号", "地域", "供給区域", "area_name"),
    "timestamp": (*_MOMENT, "計測日時", "計測時刻", "測定日時"),
    "slot_start": (*_MOMENT, "コマ開始", "コマ開始時刻", "コマ開始日時", "開始日時", "開始時刻"),
    "start": ("開始", "開始日時", "開始時刻", "開始日", "from", "start_time"),
    "end": ("終了", "終了日時", "終了時刻", "終了日", "to", "end_time"),
    "product": ("商品", "商品区分"),
    "resource": ("リソース", "リソース名"),
    "block": ("ブロック",),
}
_ZONES = ("timezone", "tz", "utcoffset", "タイムゾーン")
_CLOCK_FIELDS = ("hour", "minute", "second", "時", "分", "秒", "時間帯")
_SPAN = ("時間帯", "時刻帯", "timerange", "timeslot", "timeperiod", "timeinterval")
_INTERVALS = (
    *("", "slot", "period", "interval", "hour", "time", "timestamp", "datetime"),
    *("コマ", "時刻", "時間", "時間帯", "日時", "区間", "期間", "計測"),
)


def _edge(*edges: str) -> tuple[str, ...]:
    """The headers that name one edge of an interval: `slot_end`, `end_time`, コマ終了時刻."""
    return tuple(
        before + edge + after
        for before in _INTERVALS
        for edge in edges
        for after in (*_INTERVALS, "ofslot", "ofperiod", "ofinterval")
    )


_START = frozenset(_edge("start", "starting", "begin", "beginning", "from", "開始", "自", "始"))
_END = frozenset(
    _edge("end", "ending", "ended", "to", "until", "終了", "至", "終", "終わり", "終端", "末")
)
_PARTS = {"date": DATE, "clock": CLOCK, "slot": SLOT, "span": _SPAN, "start": _START, "end": _END}
ABOUT_VALUES = {
    "unit": ("単位", "uom", "unit", "units", "engunits", "unitofmeasure"),
    "quality": ("quality", "status", "qualityflag", "dataquality", "品質", "ステータス"),
}
_HOLDING = ("commands", "output_commands", "lfc_commands")
"""Feeds whose times are events, which have no end."""


@dataclass(frozen=True)
class Match:
    """How a header fits a feed."""

    feed: Feed
    positions: dict[str, int]
    """Where each of the feed's columns is."""
    parts: dict[str, int]
    """Where `date`, and `clock` or `slot`, are when they stand in for the feed's time column,
    and where the `end` of each row's interval, its `unit` and its `quality` are, if given."""
    twice: tuple[int, int] | None
    """Two cells that name one column."""

    @property
    def used(self) -> list[int]:
        return sorted([*self.positions.values(), *self.parts.values()])

    @property
    def lacking(self) -> list[str]:
        """What the header must have and does not. The area can come from elsewhere.

        An empty name stands for any column of values.
        """
        feed, found = self.feed, {*self.positions, "area"}
        if "date" in self.parts:
            found.add(str(feed.axis))
        lacking = [c.name for c in feed.columns if c.required and c.name not in found]
        if not lacking and feed.drops_empty_rows and not set(self.positions) & set(feed.values):
            return [""]
        return lacking


def match(feed: Feed, header: Sequence[str]) -> Match:
    known = _spellings(feed)
    positions: dict[str, int] = {}
    parts: dict[str, int] = {}
    twice = None
    for position in sorted(range(len(header)), key=lambda n: _zone_rank(header[n])):
        cell = header[position]
        heading = words.heading(cell)
        name = known.get(words.key(cell)) or known.get(heading.key)
        part = next((part for part, keys in _PARTS.items() if heading.key in keys), None)
        found, label = (positions, name) if name else (parts, part)
        if label in found:
            in_one_zone = words.heading(header[found[label]]).zone == heading.zone
            if in_one_zone and (name or label in ("date", "clock", "slot")):
                twice = twice or (found[label], position)
        elif label:
            found[label] = position
    parts = _time_parts(feed, header, positions, parts)
    if feed.axis and any(unit_of(feed.column(name)) for name in positions):
        may_lack = all(feed.is_measured(n) for n in positions if unit_of(feed.column(n)))
        for position, cell in enumerate(header):
            for part, keys in ABOUT_VALUES.items():
                if words.key(cell) in keys and (part == "unit" or may_lack):
                    parts.setdefault(part, position)
    return Match(feed, positions, parts, twice)


def _zone_rank(cell: str) -> int:
    """Of one time given in several zones, Japan's is read."""
    zone = words.heading(cell).zone
    return 1 if zone is None else 0 if re.match("jst|日本|japan", zone) else 2


def edge(cell: str) -> str | None:
    """`start` or `end`, if the header says which edge of its interval a time is."""
    key = words.heading(cell).key
    return "start" if key in _START else "end" if key in _END else None


def _time_parts(
    feed: Feed, header: Sequence[str], positions: dict[str, int], parts: dict[str, int]
) -> dict[str, int]:
    """The parts that make up the time column. A lone `time` or `date` is that column itself."""
    name = feed.axis
    if name is None:
        return {}
    by_slot = "slot" in parts and "date" in parts
    of_slots = by_slot or any(re.search("slot|コマ", words.key(c)) for c in header if edge(c))
    if feed.name in _HOLDING or (of_slots and name == "timestamp"):
        parts = {part: n for part, n in parts.items() if part in ("date", "clock", "slot")}
    if name in positions:
        clock = positions[name]
        key = words.heading(header[clock]).key
        is_whole = not key.endswith("時刻") and (name != "start" or key.endswith("日時"))
    elif by_slot and name == "slot_start":
        return {"date": parts["date"], "slot": parts["slot"]}
    elif labels := [parts[part] for part in ("clock", "start", "span", "end") if part in parts]:
        clock, is_whole = labels[0], False
    else:
        if "date" in parts and "slot" not in parts:
            positions[name] = parts["date"]
        return {}
    end = {"end": parts["end"]} if parts.get("end", clock) != clock else {}
    if "date" in parts and not is_whole:
        positions.pop(name, None)
        return {"date": parts["date"], "clock": clock, **end}
    positions[name] = clock
    return end


def best(feeds: Iterable[Feed], header: Sequence[str]) -> list[Match]:
    """The feeds that account for most of the header; several only if nothing tells them apart."""
    keys = {words.key(cell) for cell in header}

    def rank(found: Match) -> tuple[int, ...]:
        exact = sum(words.key(name) in keys for name in found.positions)
        of_intervals = "slot" in found.parts or any(
            edge(header[n]) or words.heading(header[n]).key in _SPAN for n in found.used
        )
        by_slot = of_intervals and found.feed.axis == "slot_start"
        return (
            len(found.used) - len(found.parts.keys() & ABOUT_VALUES),
            not found.lacking,
            not found.feed.yields,
            exact,
            by_slot,
        )

    matches = [match(feed, header) for feed in feeds]
    top = max(map(rank, matches))
    return [found for found in matches if rank(found) == top]


def misspelt(found: Match, cell: str) -> Column | None:
    """The absent column that an unknown header was probably meant to be."""
    absent = {
        spelling: found.feed.column(name)
        for spelling, name in _spellings(found.feed).items()
        if name not in found.positions and name != found.feed.axis
    }
    heading = words.heading(cell)
    for spelling in (words.key(cell), heading.key, heading.stem):
        if near := get_close_matches(spelling[:80], absent, n=1, cutoff=0.85):
            return absent[near[0]]
    within = (column for name, column in absent.items() if name in heading.key and unit_of(column))
    is_other = re.search("forecast|plan|capacity|予測|計画|設備", heading.key)
    return next(within, None) if heading.unit and not is_other else None


def shifts_time(found: Match, header: Sequence[str], cell: str) -> bool:
    """Whether an unknown column would change what the times mean, so that it cannot be ignored."""
    key = words.heading(cell).key
    position = found.positions.get(found.feed.axis or "")
    dates_only = position is not None and words.heading(header[position]).key in DATE
    return key in _ZONES or (dates_only and key in _CLOCK_FIELDS)


def unit_of(column: Column) -> words.Unit | None:
    """The unit of power or energy that a column is kept in."""
    return words.heading(column.name).unit


def other_names(column: Column) -> tuple[str, ...]:
    """The headers that stand for a column besides its own name."""
    return (*_COMMON_ALIASES.get(column.name, ()), *column.aliases)


@cache
def _spellings(feed: Feed) -> dict[str, str]:
    known: dict[str, str] = {}
    for column in feed.columns:
        for alias in other_names(column):
            known[words.key(alias)] = column.name
            for suffix in _suffixes(column):
                known[words.key(alias + suffix)] = column.name
    for column in feed.columns:
        known[words.heading(column.name).key] = known[words.key(column.name)] = column.name
    return known


def _suffixes(column: Column) -> tuple[str, ...]:
    """The units that may follow an alias when they are the column's own, and need no change."""
    if column.name.endswith("_yen_per_kw"):
        return ("円/kW", "円/kW・30分", "円/ΔkW", "円/ΔkW・30分", "yen/kW")
    if column.name.endswith("_yen_per_kwh"):
        return ("円/kWh", "yen/kWh")
    return {"yen": ("円",), "s": ("秒", "s"), "hz": ("Hz",)}.get(column.name.split("_")[-1], ())


def is_known(cell: str) -> bool:
    """Whether any feed has a column of this name."""
    return not _all_spellings().isdisjoint((words.key(cell), words.heading(cell).key))


@cache
def _all_spellings() -> frozenset[str]:
    return frozenset[str]().union(*_PARTS.values(), *map(_spellings, FEEDS.values()))
