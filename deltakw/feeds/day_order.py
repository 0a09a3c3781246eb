"""Dates that end in their year, such as 8/13/2025: only the whole file can tell their order."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells
from deltakw.feeds.cells import Cells
from deltakw.support.messages import Message

_YEAR_LAST = r"^\s*(?P<one>\d\d?)[-/.](?P<other>\d\d?)[-/.](?P<year>\d{4})\b"
_MONTH_FIRST, _DAY_FIRST = r"\3/\1/\2", r"\3/\2/\1"
_SAMPLE = 200


class DayOrder:
    """Puts the year first in the date columns at `positions`, looking ahead in `pieces`."""

    def __init__(self, positions: Collection[int], pieces: Callable[[], Iterable[Cells]]) -> None:
        self._positions, self._pieces = positions, pieces

    def year_first(self, piece: Cells) -> Cells:
        columns = dict(piece.columns)
        for position, text, one, other in self._found(piece):
            month = one if self._order == _MONTH_FIRST else other
            # A spreadsheet converts only the dates that fit its own order, and swaps those.
            converted = r"^\s*\d{4}[-/.]\d\d?[-/.](0?\d|1[012])\b"
            for wrong, key in (
                (pc.and_(pc.not_equal(one, other), self._order is None), "cell-order-unknown"),
                (pc.greater(month, 12), "cell-order-differs"),
                (pc.match_substring_regex(text, converted), "cell-order-swapped"),
            ):
                if (row := cells.first_true(wrong)) is not None:
                    raise piece.refuse(row, position, Message(key))
            columns[position] = pc.replace_substring_regex(
                text, _YEAR_LAST, self._order or _DAY_FIRST
            )
        return replace(piece, columns=columns)

    @cached_property
    def _order(self) -> str | None:
        for piece in self._pieces():
            for _, _, one, other in self._found(piece):
                day_first, month_first = (pc.greater(n, 12).true_count for n in (one, other))
                if day_first or month_first:
                    return _DAY_FIRST if day_first > month_first else _MONTH_FIRST
        return None

    def _found(self, piece: Cells) -> Iterable[tuple[int, pa.Array, pa.Array, pa.Array]]:
        """Each column that has such dates, as text and as its dates' first two numbers."""
        for position in self._positions:
            values = piece.columns[position]
            sample = cells.normalised(cells.sample(values, _SAMPLE))
            if pc.match_substring_regex(sample, _YEAR_LAST).true_count:
                text = cells.normalised(values)
                parts = pc.extract_regex(text, _YEAR_LAST)
                one, other = (pc.struct_field(parts, n).cast(pa.int8()) for n in (0, 1))
                yield position, text, one, other
