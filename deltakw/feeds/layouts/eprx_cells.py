"""What the exchange's (EPRX) layouts share. They are not plain tables, so are read cell by cell."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar

import pyarrow as pa

from deltakw.feeds import rows, spellings, words
from deltakw.feeds.model import Feed
from deltakw.feeds.rows import Row
from deltakw.feeds.source import LINE
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

TOTALS = ("合計", "全国", "計")
_BATCH_ROWS = 50_000

Record = dict[str, Any]
Value = TypeVar("Value")


def as_tables(feed: Feed, records: Iterator[Record]) -> Iterator[pa.Table]:
    schema = feed.schema.append(pa.field(LINE, pa.int64()))
    while batch := list(islice(records, _BATCH_ROWS)):
        yield pa.Table.from_pylist(batch, schema)


def title(row: Row) -> str:
    return words.plain(row.cells[0]).casefold().replace(" ", "")[:100]


def sections(body: list[Row], opens: Callable[[Row], object]) -> Iterator[list[Row]]:
    starts = [n for n, row in enumerate(body) if n == 0 or opens(row)]
    for start, end in zip(starts, [*starts[1:], len(body)], strict=True):
        yield body[start:end]


def cell(name: str, row: Row, position: int, parse: Callable[[str], Value | None]) -> Value:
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
    except spellings.Unreadable as problem:
        shown = words.quoted(row.cells[position])
        cause = Message("cell-quoted", cell=shown, cause=problem.args[0])
        raise RefusedFile(name, cause, row.line, str(position + 1)) from None


_exact = lru_cache(maxsize=4096)(spellings.number)


def number(name: str, row: Row, position: int, factor: Fraction) -> float | None:
    value = _optional(name, row, position, _exact)
    return None if value is None else float(value * factor.numerator / factor.denominator)


def to_mw(name: str, row: Row, text: str | None) -> Fraction:
    unit = words.unit(text) if text else words.MW
    if unit is None or unit.energy:
        raise RefusedFile(name, Message("layout-not-power", text=words.quoted(text)), row.line)
    return unit.factor_to(words.MW)


def check_width(name: str, header: Row, row: Row) -> None:
    if rows.width(row.cells) > rows.width(header.cells):
        raise RefusedFile(name, Message("layout-wide-row"), row.line)
