"""The exchange's (EPRX) tables for a fiscal year, in which the months stand side by side."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from fractions import Fraction

from deltakw.feeds import headers, names, rows, spellings, words
from deltakw.feeds.catalog import exchange
from deltakw.feeds.layouts import eprx_cells as eprx
from deltakw.feeds.layouts.eprx_cells import Record, cell, sections, title
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.grid.periods import MINUTES_PER_DAY, add_months
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_UNIT = r"_?(?P<unit>\[.*\])?"
_REQUIREMENT = re.compile(rf"(?P<product>.{{1,24}}?)_requirement{_UNIT}")
_ADDITIONAL = re.compile(rf"additional_?requirement{_UNIT}")
_FACTORS = re.compile(r"3-2_reduction_?factors?(?:_?\[-?\])?_?")
_TERTIARY2 = re.compile(rf"3-2_(?P<before>.*?)requirementtable(?P<after>[^\[]*?){_UNIT}")
_SPAN = re.compile(r"(\d\d?)(?::(\d\d))?時? ?[~〜-] ?(\d\d?)(?::(\d\d))?時?")
_BAND = re.compile(r"(\d{1,3})%? ?[~〜-] ?(\d{1,3}) ?%")
_PUBLISHED_ON = re.compile(r"_(\d{8})(?:\(|%28)\d{8}[^/]*$")


def read(source: Source, text: Text) -> Reading | None:
    for first in text.head[:10]:
        if any(map(headers.is_known, first.cells[1:])):
            continue  # a header such as `my_requirement,area`
        for pattern, feed, layout, records in (
            (_TERTIARY2, exchange.EXCHANGE_TERTIARY2, "eprx_tertiary2", _tertiary2),
            (_FACTORS, exchange.REDUCTION_FACTORS, "eprx_reduction_factors", _factors),
            (_ADDITIONAL, exchange.EXCHANGE_ADDITIONAL, "eprx_additional", _additional),
            (_REQUIREMENT, exchange.EXCHANGE_REQUIREMENTS, "eprx_requirements", _requirements),
        ):
            if pattern.fullmatch(title(first)):
                tables = eprx.as_tables(feed, records(source.name, [first, *text.below(first)]))
                return Reading(feed, layout, tables.__iter__, stamp=_published_on(source.name))
    return None


def _published_on(name: str) -> datetime | None:
    """A table's name ends in the day of its issue and, in brackets, the day it takes effect."""
    with suppress(spellings.Unreadable):
        if match := _PUBLISHED_ON.search(words.plain(name)):
            return spellings.moment(match[1])
    return None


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


def _check_table(name: str, header: Row, lines: list[Row], wanted: int) -> None:
    for row in lines:
        eprx.check_width(name, header, row)
    if len(lines) < wanted:
        cause = Message("layout-short-table", count=len(lines), wanted=wanted)
        raise RefusedFile(name, cause, lines[-1].line)


def _by_block(name: str, table: list[Row], column: str, factor: Fraction) -> Iterator[Record]:
    """A title, then for each month a column of blocks and its areas. Empty is unpublished."""
    if len(table) < 3:
        raise RefusedFile(name, Message("layout-cut-table"), table[0].line)
    _, header, *lines = table
    minutes = cell(name, lines[0], 0, _block)[1]
    label, month = 0, cell(name, header, 0, _month)
    for position, heading in enumerate(header.cells[: rows.width(header.cells)]):
        if not heading.strip() or words.key(heading) in eprx.TOTALS:
            continue
        area = names.area_named(heading)
        if area is None:
            label, month = position, cell(name, header, position, _month)
            continue
        for row in lines:
            if (value := eprx.number(name, row, position, factor)) is not None:
                block, length = cell(name, row, label, _block)
                keys = {"area": area, "month": month, "block": block, "block_minutes": length}
                yield {**keys, column: value, LINE: row.line}
    _check_table(name, header, lines, MINUTES_PER_DAY // minutes)


def _requirements(name: str, body: list[Row]) -> Iterator[Record]:
    """A table per product."""
    for table in sections(body, lambda row: "_requirement" in title(row)):
        match = _REQUIREMENT.fullmatch(title(table[0]))
        product = names.product_named(match["product"]) if match else None
        if not match or not product:
            cause = Message("layout-unknown-table", title=words.quoted(table[0].cells[0]))
            raise RefusedFile(name, cause, table[0].line)
        factor = eprx.to_mw(name, table[0], match["unit"])
        for record in _by_block(name, table, "requirement_mw", factor):
            yield record | {"product": product}


def _additional(name: str, body: list[Row]) -> Iterator[Record]:
    for table in sections(body, lambda row: _ADDITIONAL.fullmatch(title(row))):
        unit = _ADDITIONAL.findall(title(table[0]))[0]
        yield from _by_block(name, table, "additional_mw", eprx.to_mw(name, table[0], unit))


def _factors(name: str, body: list[Row]) -> Iterator[Record]:
    """A month's factors end with it, so that they never stand in for an unpublished month."""
    for table in sections(body, lambda row: _FACTORS.fullmatch(title(row))):
        for record in _by_block(name, table, "factor", Fraction(1)):
            last = add_months(record["month"], 1) - timedelta(days=1)
            yield record | {"valid_from": record["month"], "valid_to": last}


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
    """A table per area, in which each month has a column of bands and eight blocks."""
    for top, *rest in sections(body, lambda row: _TERTIARY2.fullmatch(title(row))):
        match = _TERTIARY2.fullmatch(title(top))
        assert match is not None
        factor = eprx.to_mw(name, top, match["unit"])
        variant = _variant(match["before"], match["after"])
        for table in sections(rest, lambda row: not _band(row.cells[0])) if rest else [[top]]:
            header, *lines = table
            if not lines:
                raise RefusedFile(name, Message("layout-cut-table"), header.line)
            label, (area, month) = 0, cell(name, header, 0, _area_and_month)
            for position, heading in enumerate(header.cells[: rows.width(header.cells)]):
                block = _block(heading)
                if block is None or block[1] != 180:
                    if heading.strip():
                        label = position
                        area, month = cell(name, header, label, _area_and_month)
                    continue
                keys = {"area": area, "variant": variant, "month": month, "block": block[0]}
                for row in lines:
                    if (value := eprx.number(name, row, position, factor)) is not None:
                        band = cell(name, row, label, _band)[0]
                        yield {**keys, "band": band, "requirement_mw": value, LINE: row.line}
            _check_table(name, header, lines, cell(name, lines[0], 0, _band)[1])


def _variant(before: str, after: str) -> str:
    """`(3σ-1σ)3σ` as `3σ-1σ`, since the last level repeats the first; then the other words."""
    before = re.sub(r"^\(((\dσ|p[\d.]+)-(?:\dσ|p[\d.]+))\)(?:\2|(?!\d))", r"\1_", before)
    variant = " ".join(filter(None, f"{before}_{after}".split("_")))
    return re.sub("reliable|additional|cap", lambda word: word[0].title(), variant) or "unnamed"
