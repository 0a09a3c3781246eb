"""The exchange's (EPRX) files: requirement tables, 三次② tables and trading results."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from fractions import Fraction
from itertools import islice
from typing import Any, TypeVar

import pyarrow as pa

from deltakw.feeds import names, rows, spellings, words
from deltakw.feeds.catalog.exchange import (
    EXCHANGE_REQUIREMENTS,
    EXCHANGE_RESULTS,
    EXCHANGE_TERTIARY2,
)
from deltakw.feeds.layouts import common
from deltakw.feeds.model import Feed
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.feeds.spellings import Unreadable
from deltakw.grid.periods import MINUTES_PER_DAY
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_REQUIREMENT = re.compile(r"(.{1,12}?)_requirement_?(\[.*\])?")
_TERTIARY2 = re.compile(r"3-2_(.*?)_?requirementtable_?(\[.*\])?")
_SPAN = re.compile(r"(\d\d?)(?::(\d\d))?時? ?[~〜-] ?(\d\d?)(?::(\d\d))?時?")
_BAND = re.compile(r"(\d{1,3})%? ?[~〜-] ?(\d{1,3}) ?%")
_METRICS = {
    "募集量tso別": "tendered_mw",
    "落札量合計tso別": "awarded_mw",
    "平均落札価格tso別円kw30分": "mean_price_yen_per_kw",
}
_LIKE_A_METRIC = re.compile("(募集量|落札量合計|平均落札価格)(?!電源属地別)")
_TOTALS = ("合計", "全国", "計")

Record = dict[str, Any]
Value = TypeVar("Value")


def read(source: Source, text: Text) -> Reading | None:
    for row in text.head[:10]:
        if len(row.cells) > 1 and "取引所取引結果" in words.key(row.cells[1]):
            return _reading(source, text, row, EXCHANGE_RESULTS, _results)
        if _TERTIARY2.fullmatch(_title(row)):
            return _reading(source, text, row, EXCHANGE_TERTIARY2, _tertiary2)
        if _REQUIREMENT.fullmatch(_title(row)) and not "".join(row.cells[1:]).strip():
            return _reading(source, text, row, EXCHANGE_REQUIREMENTS, _requirements)
    return None


def _reading(
    source: Source,
    text: Text,
    first: Row,
    feed: Feed,
    records: Callable[[str, list[Row]], Iterator[Record]],
) -> Reading:
    def tables() -> Iterator[pa.Table]:
        body = [first, *text.below(first)]
        schema = feed.schema.append(pa.field(LINE, pa.int64()))
        found = records(source.name, body)
        while batch := list(islice(found, 50_000)):
            yield pa.Table.from_pylist(batch, schema)

    return Reading(feed, feed.name.replace("exchange", "eprx"), tables)


def _title(row: Row) -> str:
    return words.plain(row.cells[0]).casefold().replace(" ", "")[:100]


def _cell(name: str, row: Row, position: int, parse: Callable[[str], Value | None]) -> Value:
    """A cell that must be there and readable."""
    value = _optional(name, row, position, parse)
    if value is None:
        cause = Message("layout-unexpected", cell=words.quoted(row.cells[position]))
        raise RefusedFile(name, cause, row.line, str(position + 1))
    return value


def _optional(
    name: str, row: Row, position: int, parse: Callable[[str], Value | None]
) -> Value | None:
    if position >= len(row.cells):
        raise RefusedFile(name, Message("layout-cut-row"), row.line)
    try:
        return parse(row.cells[position])
    except Unreadable as problem:
        cause = Message(
            "cell-quoted", cell=words.quoted(row.cells[position]), cause=problem.args[0]
        )
        raise RefusedFile(name, cause, row.line, str(position + 1)) from None


def _number(name: str, row: Row, position: int, factor: Fraction) -> float | None:
    value = _optional(name, row, position, spellings.number)
    return None if value is None else float(value * factor.numerator / factor.denominator)


def _to_mw(name: str, row: Row, text: str | None) -> Fraction:
    unit = words.unit(text) if text else words.MW
    if unit is None or unit.energy:
        raise RefusedFile(name, Message("layout-not-power", text=words.quoted(text)), row.line)
    return unit.factor_to(words.MW)


def _block(text: str) -> tuple[int, int] | None:
    """`03:00～03:30` or `3～6時` as the block's number and its minutes."""
    match = _SPAN.fullmatch(words.plain(text))
    if not match:
        return None
    start, end = (int(match[n]) * 60 + int(match[n + 1] or 0) for n in (1, 3))
    minutes = (end - start) % MINUTES_PER_DAY
    if minutes not in (30, 180) or start % minutes or start >= MINUTES_PER_DAY:
        return None
    return start // minutes + 1, minutes


def _month(text: str) -> date | None:
    return spellings.month(words.plain(text).rstrip("_"))


def _check_width(name: str, header: Row, row: Row) -> None:
    if rows.width(row.cells) > rows.width(header.cells):
        raise RefusedFile(name, Message("layout-wide-row"), row.line)


def _sections(body: list[Row], opens: Callable[[Row], object]) -> Iterator[list[Row]]:
    starts = [n for n, row in enumerate(body) if n == 0 or opens(row)]
    for start, end in zip(starts, [*starts[1:], len(body)], strict=True):
        yield body[start:end]


def _requirements(name: str, body: list[Row]) -> Iterator[Record]:
    """A table per product. Months stand side by side, each a label column and its areas."""
    for title, *table in _sections(body, lambda row: "_requirement" in _title(row)):
        match = _REQUIREMENT.fullmatch(_title(title))
        product = names.product_named(match[1]) if match else None
        if not match or not product:
            cause = Message("layout-unknown-table", title=words.quoted(title.cells[0]))
            raise RefusedFile(name, cause, title.line)
        if len(table) < 2:
            raise RefusedFile(name, Message("layout-cut-table"), title.line)
        header, *lines = table
        factor, minutes = _to_mw(name, title, match[2]), _cell(name, lines[0], 0, _block)[1]
        label, month = 0, _cell(name, header, 0, _month)
        for position, cell in enumerate(header.cells[: rows.width(header.cells)]):
            if not cell.strip() or words.key(cell) in _TOTALS:
                continue
            area = names.area_named(cell)
            if area is None:
                label, month = position, _cell(name, header, position, _month)
                continue
            for row in lines:
                if (value := _number(name, row, position, factor)) is not None:
                    block, length = _cell(name, row, label, _block)
                    keys = {"area": area, "product": product, "month": month, "block": block}
                    yield {**keys, "block_minutes": length, "requirement_mw": value, LINE: row.line}
        _check_table(name, header, lines, MINUTES_PER_DAY // minutes)


def _check_table(name: str, header: Row, lines: list[Row], wanted: int) -> None:
    for row in lines:
        _check_width(name, header, row)
    if len(lines) < wanted:
        cause = Message("layout-short-table", count=len(lines), wanted=wanted)
        raise RefusedFile(name, cause, lines[-1].line)


def _band(text: str) -> tuple[int, int] | None:
    """`20～30%` as the band's number and how many bands there are."""
    match = _BAND.fullmatch(words.plain(text))
    step = int(match[2]) - int(match[1]) if match else 0
    if not match or step <= 0 or int(match[1]) % step:
        return None
    return int(match[2]) // step, 100 // step


def _area_and_month(text: str) -> tuple[str, date] | None:
    match = re.fullmatch(r"(\D{1,30})(\d.*)", words.plain(text))
    area, month = (names.area_named(match[1]), _month(match[2])) if match else (None, None)
    return (area, month) if area and month else None


def _tertiary2(name: str, body: list[Row]) -> Iterator[Record]:
    """A table per area. Months stand side by side, each a column of bands and eight blocks."""
    for title, *rest in _sections(body, lambda row: _TERTIARY2.fullmatch(_title(row))):
        match = _TERTIARY2.fullmatch(_title(title))
        assert match is not None
        factor, variant = _to_mw(name, title, match[2]), _variant(match[1])
        for table in _sections(rest, lambda row: not _band(row.cells[0])) if rest else [[title]]:
            header, *lines = table
            if not lines:
                raise RefusedFile(name, Message("layout-cut-table"), header.line)
            label, (area, month) = 0, _cell(name, header, 0, _area_and_month)
            for position, cell in enumerate(header.cells[: rows.width(header.cells)]):
                block = _block(cell)
                if block is None or block[1] != 180:
                    if cell.strip():
                        label = position
                        area, month = _cell(name, header, label, _area_and_month)
                    continue
                keys = {"area": area, "variant": variant, "month": month, "block": block[0]}
                for row in lines:
                    if (value := _number(name, row, position, factor)) is not None:
                        band = _cell(name, row, label, _band)[0]
                        yield {**keys, "band": band, "requirement_mw": value, LINE: row.line}
            _check_table(name, header, lines, _cell(name, lines[0], 0, _band)[1])


def _variant(levels: str) -> str:
    """`(3σ-1σ)3σ` as `3σ-1σ`: the last level says nothing when it repeats the first."""
    match = re.fullmatch(r"\(((.+?)-.+)\)(.*)", levels)
    return match[1] if match and match[3] in ("", match[2]) else levels or "unnamed"


def _results(name: str, body: list[Row]) -> Iterator[Record]:
    """Records H and P state the product, TT the areas; then a row per block and metric, and E."""
    for heads, *rest in _sections(body, lambda row: _title(row) == "h"):
        if [_title(row) for row in (*rest[:2], *rest[-1:])] != ["p", "tt", "e"]:
            raise RefusedFile(name, Message("layout-cut-results"), (rest or [heads])[-1].line)
        stated, header, *lines, _ = rest
        at = common.locate(name, heads, {"商品区分": "商品区分", "ブロック数": "ブロック数"})
        product = _cell(name, stated, at["商品区分"], names.product_named)
        minutes = _cell(name, stated, at["ブロック数"], _block_minutes)
        areas = {
            n: _cell(name, header, n, names.area_named)
            for n in range(2, rows.width(header.cells))
            if words.key(header.cells[n]) not in _TOTALS
        }
        for row in lines:
            _check_width(name, header, row)
            day, block = _cell(name, row, 0, _delivery)
            if block * minutes > MINUTES_PER_DAY:
                raise RefusedFile(name, Message("layout-late-block", block=block), row.line)
            metric = _cell(name, row, 1, words.heading)
            column = _METRICS.get(metric.key)
            if column is None and _LIKE_A_METRIC.match(metric.key):
                cause = Message("layout-unknown-metric", cell=words.quoted(row.cells[1]))
                raise RefusedFile(name, cause, row.line, "2")
            if column is None:
                continue
            factor = (metric.unit or words.MW).factor_to(words.MW)
            keys = {"product": product, "delivery_date": day, "block": block, LINE: row.line}
            for position, area in areas.items():
                value = _number(name, row, position, factor)
                yield {**keys, "area": area, "block_minutes": minutes, column: value}


def _block_minutes(blocks: str) -> int | None:
    return {"8": 180, "48": 30}.get(words.key(blocks))


def _delivery(text: str) -> tuple[date, int] | None:
    """`20240501B01` as the day and the block."""
    match = re.fullmatch(r"(\d{8})b(\d\d?)", words.key(text))
    day = spellings.day(match[1]) if match else None
    return (day, int(match[2])) if match and day else None
