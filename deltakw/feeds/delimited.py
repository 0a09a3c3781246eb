"""A long delimited table, block by block, by the fastest means that reads the block rightly."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from deltakw.feeds import decoding, limits, rows, spellings
from deltakw.feeds.cells import Cells, whole
from deltakw.feeds.decoding import Block
from deltakw.feeds.source import Member

_ARROW_FROM_BYTES = 16 * limits.KIB
_TAIL_ROWS = 6
_SLOW_CELLS = 200_000


@dataclass(frozen=True)
class DelimitedTable:
    """The rows below a header."""

    member: Member
    delimiter: str
    header: list[str]
    first_line: int
    types: Mapping[int, pa.DataType]
    """The columns wanted, by position, with the type that Arrow may try on a clean block."""
    lengths: range
    """The numbers of cells at which a row may stop short."""
    series: tuple[int, ...]
    """The columns of measurements, in which a cut-off last number can be told."""
    on_remark: Callable[[rows.Row], None]

    def pieces(self) -> Iterator[Cells]:
        attempts = [self.types, dict.fromkeys(self.types, pa.string())]
        for block in decoding.blocks(self.member):
            block = _from_line(block, self.first_line)
            if not block.data:
                continue
            for types in attempts if len(block.data) >= _ARROW_FROM_BYTES else ():
                if cells := self._by_arrow(block, types):
                    if types is not attempts[0]:
                        attempts.reverse()
                    yield cells
                    break
            else:
                yield from self._row_by_row(block)
            if not block.data.endswith(b"\n"):
                self._check_end(block)

    def _by_arrow(self, block: Block, types: Mapping[int, pa.DataType]) -> Cells | None:
        """The block's cells, if all its rows have one shape and Arrow can convert them."""
        data, mark = block.data, self.delimiter.encode()
        full = rows.width(self.header)
        quotes = decoding.count(data, b'"')
        if quotes % 2 or (quotes and mark + b' "' in data):
            return None
        first = data[: limits.LINE_BYTES].lstrip(b"\r\n").partition(b"\n")[0]
        count = max(full, b"".join(first.split(b'"')[::2]).count(mark) + 1)
        if count > limits.COLUMNS:
            return None
        wanted = {**types, **dict.fromkeys(range(full, count), pa.string())}
        try:
            table = csv.read_csv(
                pa.BufferReader(data),
                csv.ReadOptions(column_names=[str(n) for n in range(count)]),
                csv.ParseOptions(delimiter=self.delimiter),
                csv.ConvertOptions(
                    column_types={str(n): kind for n, kind in wanted.items()},
                    include_columns=[str(n) for n in wanted],
                    null_values=[word for word in spellings.MISSING if word != "NA"],
                    strings_can_be_null=False,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        lines = _line_numbers(block, len(table))
        spare = (table[str(n)] for n in range(full, count))
        if lines is None or any(pc.max(pc.binary_length(cells)).as_py() for cells in spare):
            return None
        columns = {n: whole(table[str(n)]) for n in types}
        if types is not self.types and self._has_other_rows(columns):
            return None
        return Cells(self.member.name, self.header, columns, lines)

    def _has_other_rows(self, columns: Mapping[int, pa.Array]) -> bool:
        """Whether a repeated header or a remark may be among the rows."""
        last = max(columns)
        if pc.equal(pc.utf8_trim_whitespace(columns[last]), self.header[last].strip()).true_count:
            return True
        return 0 in columns and any(
            pc.starts_with(columns[0], mark).true_count for mark in rows.REMARK_MARKS
        )

    def _row_by_row(self, block: Block) -> Iterator[Cells]:
        name, batch = self.member.name, []
        last = max(self.types)
        title = self.header[last].strip()
        for row in rows.split(name, block, self.delimiter):
            like_header = len(row.cells) > last and row.cells[last].strip() == title
            if rows.is_remark(row):
                self.on_remark(row)
            elif not (like_header and rows.same_cells(row.cells, self.header)):
                batch.append(row)
            if len(batch) * len(self.header) >= _SLOW_CELLS:
                yield rows.as_cells(name, self.header, batch, self.types, self.lengths)
                batch = []
        if batch:
            yield rows.as_cells(name, self.header, batch, self.types, self.lengths)

    def _check_end(self, block: Block) -> None:
        if self.series:
            tail = block.data[-limits.LINE_BYTES :].split(b"\n")[-_TAIL_ROWS:]
            breaks = len(tail) - 1
            end = Block(b"\n".join(tail), block.first_line + block.line_breaks - breaks, breaks)
            with suppress(UnicodeDecodeError):
                found = list(rows.split(self.member.name, end, self.delimiter))
                rows.check_last_number(self.member.name, found, self.series)


def _from_line(block: Block, line: int) -> Block:
    skipped = line - block.first_line
    if skipped <= 0:
        return block
    if skipped > block.line_breaks:
        return Block(b"", line, 0)
    return Block(block.data.split(b"\n", skipped)[-1], line, block.line_breaks - skipped)


def _line_numbers(block: Block, count: int) -> np.ndarray | None:
    """The lines of the block that are not empty, if there are `count` of them."""
    if count == block.line_breaks + (not block.data.endswith(b"\n")):
        return np.arange(block.first_line, block.first_line + count, dtype=np.int64)
    data = np.frombuffer(block.data + b"\n", np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    lengths = np.diff(ends, prepend=-1) - 1 - (data[ends - 1] == ord("\r"))
    lines = np.flatnonzero(lengths > 0) + block.first_line
    return lines if len(lines) == count else None
