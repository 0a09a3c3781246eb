"""Rows that sum up other rows (合計), and so are not data."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, words
from deltakw.feeds.cells import Cells
from deltakw.feeds.headers import ABOUT_VALUES, Match
from deltakw.feeds.rows import Row
from deltakw.feeds.source import Source
from deltakw.support.messages import Message

_EVERY_AREA = re.compile(r"全国|全エリア|全体|\d+(社|エリア)|all(areas)?|japan|nationwide|national")
_ADDING_UP = ("telemetry", "slots", "units", "system_capacity")
"""Elsewhere a row for 全国 may be meant to apply to every area."""
_SEARCHED_ROWS, _FOOT_ROWS = 20_000, 8
"""In a longer piece, only the foot is looked at, and the names that Arrow has listed."""


class Totals:
    """Leaves the total rows out of a table in the product's own formats."""

    def __init__(self, source: Source, found: Match) -> None:
        self._source, self._feed = source, found.feed
        keys = {n: found.feed.column(k) for k, n in found.positions.items() if k in found.feed.key}
        self._area = found.positions.get("area")
        self._names = [n for n, column in keys.items() if column.kind == "text"]
        self._times = [n for n, column in keys.items() if column.kind == "time"]
        self._times += [n for part, n in found.parts.items() if part not in ABOUT_VALUES]
        self._spare = [] if 0 in found.used else [0]
        self._keys = sorted({*keys, *self._times, *self._spare})
        self._lines: list[int] = []
        self._any_data = False

    def left_out(self, piece: Cells) -> Cells:
        total = np.zeros(len(piece.lines), bool)
        for position in filter(piece.columns.__contains__, self._keys):
            values = piece.columns[position]
            for word in self._words(values, position):
                rows = pc.equal(values.cast(pa.string()), word)
                is_name = position in self._names + self._spare or (
                    _EVERY_AREA.fullmatch(words.key(word)) and self._feed.name not in _ADDING_UP
                )
                if is_name and self._times:
                    when = cells.normalised(piece.columns[self._times[0]].cast(pa.string()))
                    rows = pc.and_(rows, pc.invert(cells.has_digit(when)))
                elif is_name and position == self._area:
                    continue
                total |= rows.fill_null(False).to_numpy(zero_copy_only=False)
        self._any_data |= not total.all()
        if not total.any() or not self._any_data:
            return piece
        self._lines += piece.lines[total].tolist()
        columns = {n: values.filter(~total) for n, values in piece.columns.items()}
        return replace(piece, columns=columns, lines=piece.lines[~total])

    def _words(self, values: pa.Array, position: int) -> list[str]:
        """The different cells of a column that call their row a total."""
        if not cells.is_text(values):
            return []
        if len(values) > _SEARCHED_ROWS:
            values = values[-_FOOT_ROWS:]
        is_coded = pa.types.is_dictionary(values.type)
        found = (values.dictionary if is_coded else pc.unique(values)).cast(pa.string()).drop_null()
        found = found.filter(pc.invert(pc.match_substring_regex(found, r"\d[-/:]\d|\d$")))
        return [
            word
            for word in found.to_pylist()
            if words.is_total(word, or_statistic=position not in self._names)
            or (position == self._area and _EVERY_AREA.fullmatch(words.key(word)))
        ]

    def finish(self) -> None:
        _note(self._source, self._lines)


def without(source: Source, body: Sequence[Row]) -> list[Row]:
    """The rows of a publisher's table, less the totals that a user has added."""
    dated = {
        cell for cell in {row.cells[0] for row in body} if cell.strip() and not words.is_total(cell)
    }
    lines = {row.line for row in body if row.cells[0] not in dated and row.is_total}
    _note(source, sorted(lines))
    return [row for row in body if row.line not in lines]


def _note(source: Source, lines: Sequence[int]) -> None:
    if len(lines) == 1:
        source.note(Message("reader-total", line=lines[0]))
    elif lines:
        source.note(Message("reader-totals", count=len(lines), line=lines[0]))
