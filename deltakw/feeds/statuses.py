"""A historian's words in place of a measurement: `Bad`, `I/O Timeout`, `***`, 通信異常."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, spellings, words
from deltakw.feeds.cells import Cells
from deltakw.feeds.source import Source
from deltakw.support.messages import Message

_STANDS_FOR_A_NUMBER = re.compile(
    r"[-+.,▲oli| ]+|[a-z]|#+|#(div|ref|value|name|num|null|spill|calc)\b.*"
    r"|[〇零一二三四五六七八九十百千万億点.,]+|ゼロ|zero|nil|one|two|ten|同上|同左|[〃々\"↑↓]|ditto|same.*"
)
_FAULT_WITH_CODE = re.compile(
    r"(\[-?\d+\])?\D*(bad|err|fail|fault|invalid|timeout|no (good )?data|エラー|異常|故障|欠測).*"
)
_GOOD = re.compile(r"good.*|ok|valid|normal|no ?(error|fault)s?|正常|良好?|有効|.*(なし|無し)")
_BAD = re.compile(rf"{_FAULT_WITH_CODE.pattern}|ng|不良|無効")
_WORDS_SHOWN = 8


def is_status(cell: str) -> bool:
    """Whether the cell says that there is no value. What may be a mistyped number never does."""
    with suppress(spellings.Unreadable):
        spellings.number(cell)
        return False
    word = spellings.bare(cell) or ""
    if any(map(str.isdigit, word)):
        return bool(_FAULT_WITH_CODE.fullmatch(word))
    return not _STANDS_FOR_A_NUMBER.fullmatch(word) and not words.unit(word)


class Statuses:
    """Empties the cells that hold a status, and counts them for a note."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._counts: Counter[str] = Counter()
        self._first_line: int | None = None

    def emptied(self, piece: Cells, position: int) -> tuple[Cells, pa.Array | None]:
        """The piece without the column's statuses, and the rows that had one, if any did."""
        values = piece.columns[position]
        with suppress(cells.BadCell):
            return replace(piece, columns={**piece.columns, position: cells.numbers(values)}), None
        text = values.cast(pa.string())
        worded = text.filter(pc.match_substring_regex(text, r"[^-+0-9.,eE▲ ]"))
        rows = self._counted(piece, text, list(filter(is_status, pc.unique(worded).to_pylist())))
        if rows is None:
            return piece, None
        columns = {**piece.columns, position: pc.if_else(rows, None, text)}
        return replace(piece, columns=columns), rows

    def flagged(self, piece: Cells, position: int) -> pa.Array | None:
        """The rows that a column of qualities calls bad, if it calls any so."""
        text = piece.columns[position].cast(pa.string())
        found = {cell: spellings.bare(cell) for cell in pc.unique(text).drop_null().to_pylist()}
        others = {cell: word for cell, word in found.items() if word and not _GOOD.fullmatch(word)}
        bad = [cell for cell, word in others.items() if _BAD.fullmatch(word)]
        if len(bad) < len(others):
            column = words.quoted(piece.header[position])
            self._source.note(Message("reader-unknown-marks", column=column))
        return self._counted(piece, text, bad)

    def _counted(self, piece: Cells, text: pa.Array, found: list[str]) -> pa.Array | None:
        if not found:
            return None
        rows = pc.is_in(text, pa.array(found))
        self._counts.update(map(str.strip, text.filter(rows).to_pylist()))
        line = int(piece.lines[cells.first_true(rows)])
        self._first_line = min(line, self._first_line or line)
        return rows

    def finish(self) -> None:
        if total := self._counts.total():
            common = self._counts.most_common(_WORDS_SHOWN)
            shown = [f"{words.quoted(word)} ({count:,})" for word, count in common]
            shown += ["…"] * (len(self._counts) > _WORDS_SHOWN)
            note = Message("reader-statuses", count=total, line=self._first_line, words=shown)
            self._source.note(note)


def emptied(source: Source, piece: Cells, positions: list[int]) -> Cells:
    """The same for a table that comes in one piece."""
    statuses = Statuses(source)
    for position in positions:
        piece, _ = statuses.emptied(piece, position)
    statuses.finish()
    return piece
