"""Delimited text as rows of cells, and the rules for rows that do not fit their header."""

import csv
import io
from collections.abc import Collection, Container, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from itertools import chain, filterfalse, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from deltakw.feeds import decoding, limits, spellings, words
from deltakw.feeds.cells import Cells
from deltakw.feeds.decoding import Block
from deltakw.feeds.source import Member
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

DELIMITERS = ",\t;|"
REMARK_MARKS = ("※", "# ", "注:", "注：", "注)", "注）")
_HEAD_BYTES = 2 * limits.LINE_BYTES
_END = "\0"  # never in a file's text, so as a row of its own it shows that every quote was closed


class Row(NamedTuple):
    """A row that is not blank."""

    line: int
    cells: list[str]
    last_line: int
    unfinished: bool = False
    """Whether the file ends in this row, without a line break."""

    @property
    def is_total(self) -> bool:
        return words.is_total(next(cell for cell in self.cells if cell.strip()))


def split(name: str, block: Block, delimiter: str) -> Iterator[Row]:
    """The rows of a block, without the blank ones."""
    text = block.data.decode()
    finished = text.endswith("\n")
    stream = io.StringIO(text + ("" if finished else "\n") + _END, newline="\n")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    line = block.first_line
    open_line = 0 if finished else line + block.line_breaks
    end_line = line + block.line_breaks + (not finished)
    try:
        for cells in reader:
            last = block.first_line + reader.line_num - 1
            if last == end_line:
                if cells != [_END]:
                    raise RefusedFile(name, Message("reader-open-quote"), line)
            elif "".join(cells).strip():
                if len(cells) > limits.COLUMNS:
                    cells = _within_limit(name, cells, line)
                yield Row(line, cells, last, last == open_line)
            line = last + 1
    except csv.Error:
        raise RefusedFile(name, Message("reader-stray-return"), line) from None


def _within_limit(name: str, cells: list[str], line: int) -> list[str]:
    if "".join(cells[limits.COLUMNS :]).strip():
        raise RefusedFile(name, Message("reader-many-columns", limit=limits.COLUMNS), line)
    return cells[: limits.COLUMNS]


def head_block(member: Member) -> Block:
    """The start of a file, which holds its header."""
    for block in decoding.blocks(member, _HEAD_BYTES):
        return block
    raise RefusedFile(member.name, Message("reader-empty"))


def delimiters(block: Block) -> list[str]:
    """The delimiters that the block may use, the likeliest first."""
    counts = {mark: block.data.count(mark.encode(), 0, 16 * limits.KIB) for mark in DELIMITERS}
    return sorted(filter(counts.get, DELIMITERS), key=lambda mark: -counts[mark]) or [","]


class Text:
    """A text file split at one delimiter: its first rows at once, and all of them on demand."""

    def __init__(self, member: Member, first: Block, delimiter: str) -> None:
        self.delimiter, self._member = delimiter, member
        rows = split(member.name, first, delimiter)
        self.head = list(islice(rows, limits.HEADER_ROWS))
        self._size = member.path.stat().st_size
        self._rest = rows if self._size < _HEAD_BYTES else None

    @cached_property
    def rows(self) -> list[Row]:
        """Every row but the remarks. For the publishers' layouts, which are small."""
        name = self._member.name
        found = chain(self.head, self._rest) if self._rest else self._from_start()
        if self._size <= limits.PUBLISHED_BYTES:
            kept = list(islice(filterfalse(is_remark, found), limits.PUBLISHED_ROWS + 1))
            if len(kept) <= limits.PUBLISHED_ROWS:
                return kept
        size, count = limits.in_words(limits.PUBLISHED_BYTES), limits.PUBLISHED_ROWS
        raise RefusedFile(name, Message("reader-large-published", size=size, rows=count))

    def below(self, header: Row) -> list[Row]:
        return [row for row in self.rows if row.line > header.line]

    def _from_start(self) -> Iterator[Row]:
        for block in decoding.blocks(self._member, limits.MIB):
            yield from split(self._member.name, block, self.delimiter)


def is_remark(row: Row) -> bool:
    """A footnote or comment on a line of its own."""
    return row.cells[0].startswith(REMARK_MARKS) and not "".join(row.cells[1:]).strip()


def width(header: Sequence[str]) -> int:
    """The number of columns up to the last that has a name."""
    return max((n + 1 for n, cell in enumerate(header) if cell.strip()), default=0)


def same_cells(one: Sequence[str], other: Sequence[str]) -> bool:
    return [*map(words.key, one[: width(one)])] == [*map(words.key, other[: width(other)])]


def as_cells(
    name: str,
    header: Sequence[str],
    rows: Sequence[Row],
    positions: Collection[int],
    lengths: Container[int] = (),
) -> Cells:
    """The columns at `positions`. A row may stop short only at one of `lengths`."""
    full = width(header)
    fitted = [
        row.cells if len(row.cells) == full else fit(name, row, full, lengths) for row in rows
    ]
    columns = {n: pa.array([cells[n] for cells in fitted], pa.string()) for n in positions}
    return Cells(name, header, columns, np.array([row.line for row in rows], np.int64))


def fit(name: str, row: Row, full: int, lengths: Container[int] = ()) -> list[str]:
    """The row's cells, at least `full` of them; refuses a row that has lost or gained one."""
    count = len(row.cells)
    if "".join(row.cells[full:]).strip():
        cause = Message("reader-wide-row", count=width(row.cells), full=full)
        raise RefusedFile(name, cause, row.line)
    if count < full and (row.unfinished or count not in lengths) and not row.is_total:
        key = "reader-cut-row" if row.unfinished else "reader-short-row"
        raise RefusedFile(name, Message(key, count=count, full=full), row.line)
    return row.cells + [""] * (full - count)


def check_last_number(name: str, rows: Sequence[Row], positions: Collection[int]) -> None:
    """Refuse a series whose very last number has lost digits, to judge by those before it.

    Many whole files have no final line break, so that alone proves nothing.
    """
    if len(rows) < 3 or not rows[-1].unfinished:
        return
    last, position = rows[-1], len(rows[-1].cells) - 1
    cell = last.cells[position].strip()
    with suppress(spellings.Unreadable, IndexError):
        before = [spellings.number(row.cells[position]) for row in rows[-6:-1]]
        value = spellings.number(cell)
        if position in positions and value and _lacks_digits(float(value), before):
            cause = Message("reader-cut-number", cell=words.quoted(cell), before=before[-1])
            raise RefusedFile(name, cause, last.line)


def _lacks_digits(value: float, before: Sequence[Decimal | None]) -> bool:
    """Whether `value` is far below those before it, and would be near them with more digits."""
    size, sizes = abs(value), [abs(float(number or 0)) for number in before]
    return min(sizes) > 5 * size and any(
        size * 10**lost <= 1.25 * sizes[-1] and (size + 1) * 10**lost >= 0.75 * sizes[-1]
        for lost in range(1, 12)
    )
