"""The exchange's (EPRX) trading results: provisional or final, by area or by kind of resource.

Record H names the cells of P, which states the product. TT, and in the daily files also RT, heads
a table with a row for each block and metric. E ends the file.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import lru_cache, partial

from deltakw.feeds import names, rows, spellings, words
from deltakw.feeds.catalog.exchange import EXCHANGE_KIND_RESULTS, EXCHANGE_RESULTS
from deltakw.feeds.layouts import common
from deltakw.feeds.layouts import eprx_cells as eprx
from deltakw.feeds.layouts.eprx_cells import Record, cell, sections, title
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.grid.periods import MINUTES_PER_DAY
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_PRICES = {"平均落札価格": "mean", "最高落札価格": "max", "最低落札価格": "min"}
_BY_KIND = {"落札量合計": "awarded_mw", "落札件数": "award_count"} | {
    label: f"{name}_price_yen_per_kw" for label, name in _PRICES.items()
}
_BY_AREA = {
    "募集量tso別": "tendered_mw",
    "応札量合計電源属地別": "offered_mw",
    "落札量合計tso別": "awarded_mw",
    "落札量合計電源属地別": "supplied_mw",
    "内訳自エリアからの落札量": "home_awarded_mw",
    "応札件数電源属地別": "offer_count",
    "落札件数電源属地別": "award_count",
    **{f"{label}tso別": f"{name}_price_yen_per_kw" for label, name in _PRICES.items()},
    **{f"{label}電源属地別": f"supplied_{n}_price_yen_per_kw" for label, n in _PRICES.items()},
}
_OWN_UNIT = re.compile("(円δ?kw(30分)?|件)$")  # the daily files' 円/kW is for 30 minutes too
_LIKE_A_METRIC = re.compile("募集量|(応札|落札)量合計|..落札価格")
_KINDS = {"火力発電": "thermal", "水力揚水発電": "hydro", "蓄電池": "battery", "vpp": "vpp"}
_SYSTEM, _ADDED, _TOTAL = "システム", "追加調達", "合計"
_STATED = {
    "商品区分": "商品区分",
    "ブロック数": "ブロック数",
    "取引結果": ".*取引結果",
    "対象年月日": "対象年月日",
}

Place = tuple[date, int, str]
"""A delivery day, a block, and an area or a kind of resource."""


@dataclass(frozen=True)
class _Stated:
    """What the record P says. Only a daily file has a day."""

    product: str
    block_minutes: int
    is_final: bool
    day: date | None


def read(source: Source, text: Text) -> Reading | None:
    for first in text.head[:10]:
        if len(first.cells) > 1 and re.search("(取引所|市場)取引結果", words.key(first.cells[1])):
            body = [first, *text.below(first)]
            header = next((row.cells for row in body if title(row) == "tt"), None)
            by_kind = header is not None and not any(map(names.area_named, header))
            feed = EXCHANGE_KIND_RESULTS if by_kind else EXCHANGE_RESULTS
            tables = eprx.as_tables(feed, _records(source, body, by_kind))
            return Reading(feed, feed.name.replace("exchange", "eprx"), tables.__iter__)
    return None


def _records(source: Source, body: list[Row], by_kind: bool) -> Iterator[Record]:
    for heads, *rest in sections(body, lambda row: title(row) == "h"):
        if [title(row) for row in (*rest[:2], *rest[-1:])] != ["p", "tt", "e"]:
            cause = Message("layout-cut-results")
            raise RefusedFile(source.name, cause, (rest or [heads])[-1].line)
        stated = _stated(source.name, heads, rest[0])
        found: dict[str, dict[Place, Record]] = defaultdict(dict)
        for table in sections(rest[1:-1], lambda row: title(row) in ("tt", "rt")):
            _gather(source, stated, table, by_kind, found)
        for (day, block, name), record in _unpadded(source, _outcome(source.name, found)).items():
            yield record | {
                "resource_kind" if by_kind else "area": name,
                "product": stated.product,
                "delivery_date": day,
                "block": block,
                "block_minutes": stated.block_minutes,
                "is_final": stated.is_final,
            }


def _stated(name: str, heads: Row, row: Row) -> _Stated:
    at = common.locate(name, heads, _STATED, optional=["対象年月日"])

    def one_of(label: str, known: dict[str, int]) -> int:
        return cell(name, row, at[label], lambda text: known.get(words.key(text)))

    return _Stated(
        cell(name, row, at["商品区分"], names.product_named),
        one_of("ブロック数", {"8": 180, "48": 30}),
        bool(one_of("取引結果", {"速報値": False, "確報値": True})),
        cell(name, row, at["対象年月日"], spellings.day) if "対象年月日" in at else None,
    )


def _gather(
    source: Source,
    stated: _Stated,
    table: list[Row],
    by_kind: bool,
    found: dict[str, dict[Place, Record]],
) -> None:
    """Add a table's values to `found`, by section (調達区分). RT only fills what TT lacks."""
    name, (header, *lines) = source.name, table
    metric_at = 1 + (common.keys(header)[1:2] == ["調達区分"])
    labels = {
        n: cell(name, header, n, _kind if by_kind else names.area_named)
        for n in range(metric_at + 1, rows.width(header.cells))
        if words.key(header.cells[n]) not in eprx.TOTALS
    }
    for row in lines:
        eprx.check_width(name, header, row)
        day, block = cell(name, row, 0, partial(_delivery, stated.day))
        if not 0 < block * stated.block_minutes <= MINUTES_PER_DAY:
            raise RefusedFile(name, Message("layout-late-block", block=block), row.line)
        section = found[cell(name, row, 1, _section) if metric_at == 2 else _TOTAL]
        column, factor = _metric(source, row, metric_at, _BY_KIND if by_kind else _BY_AREA)
        for position, label in labels.items() if column else ():
            value = eprx.number(name, row, position, factor)
            if value is None:
                continue
            if column.endswith("_count") and not (value.is_integer() and value < 10**9):
                cell(name, row, position, lambda _: None)
            record = section.setdefault((day, block, label), {LINE: row.line})
            if record.setdefault(column, value) != value and title(header) == "tt":
                cause = Message("layout-two-results", one=f"{record[column]:g}", other=f"{value:g}")
                raise RefusedFile(name, cause, row.line, str(position + 1))


def _metric(source: Source, row: Row, position: int, known: dict[str, str]) -> tuple[str, Fraction]:
    """The row's column, empty if it has none, and what turns its values into that column's unit."""
    heading = cell(source.name, row, position, words.heading)
    key = _OWN_UNIT.sub("", heading.key.replace("約定", "落札"))
    column = known.get(key, "")
    is_odd = heading.unit and (heading.unit.energy or not column.endswith("_mw"))
    if is_odd if column else _LIKE_A_METRIC.match(key):
        cause = Message("layout-unknown-metric", cell=words.quoted(row.cells[position]))
        raise RefusedFile(source.name, cause, row.line, str(position + 1))
    if not column:
        source.note(Message("layout-other-metric", metric=words.quoted(row.cells[position])))
    return column, (heading.unit or words.MW).factor_to(words.MW)


def _outcome(name: str, found: dict[str, dict[Place, Record]]) -> dict[Place, Record]:
    """The total as written: it is often less than the sum. Nothing is added to 募集量."""
    totals = found[_TOTAL] if found[_TOTAL] or found[_ADDED] else found[_SYSTEM]
    for place, record in found[_SYSTEM].items():
        if place not in totals:
            raise RefusedFile(name, Message("layout-no-total"), record[LINE])
        totals[place].setdefault("tendered_mw", record.get("tendered_mw"))
    return totals


def _unpadded(source: Source, found: dict[Place, Record]) -> dict[Place, Record]:
    """A file for part of a month may fill the days before or after with zeros."""
    traded = [
        day
        for (day, _, _), record in found.items()
        if any(value for column, value in record.items() if column != LINE)
    ]
    first, last = min(traded, default=date.max), max(traded, default=date.min)
    if padded := sorted({day for day, _, _ in found if not first <= day <= last}):
        source.note(Message("layout-padding", count=len(padded), first=padded[0], last=padded[-1]))
    return {place: record for place, record in found.items() if first <= place[0] <= last}


def _section(text: str) -> str | None:
    return next((each for each in (_SYSTEM, _ADDED, _TOTAL) if each in words.key(text)), None)


def _kind(text: str) -> str | None:
    """A kind that the exchange adds keeps its own name."""
    return _KINDS.get(words.key(text)) or words.plain(text) or None


@lru_cache(maxsize=64)
def _delivery(stated: date | None, text: str) -> tuple[date, int] | None:
    """`20240501B01`, or `B01` in a daily file, as the day and the block."""
    match = re.fullmatch(r"(\d{8})?b(\d\d?)", words.key(text))
    day = spellings.day(match[1]) if match and match[1] else stated
    return (day, int(match[2])) if match and day else None
