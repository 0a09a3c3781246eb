"""What several layouts do alike: units, dates with times or slots, update stamps."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, names, ranges, rows, spellings, words
from deltakw.feeds.cells import Cells
from deltakw.feeds.day_order import DayOrder
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import Source
from deltakw.grid.periods import SLOT_MINUTES, SLOTS_PER_DAY
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

SLOT_MICROSECONDS = SLOT_MINUTES * 60 * 10**6
AREA_KEY = "エリア名?|area"
_UNKNOWN_UNIT = re.compile(
    r"単位 ?[:\[(][^\])]{0,12}[WwJ]\S{0,8}|(?i:\bunits?) ?[:=][^\])]{0,12}[kKMG][WJ]\S{0,8}"
)
_UPDATE = re.compile(r"(.*\d.*?)[ ,]*update", re.IGNORECASE)


def keys(row: Row) -> list[str]:
    return [words.heading(cell).key for cell in row.cells]


def find_row(head: Sequence[Row], test: Callable[[list[str]], object]) -> int | None:
    """The first row whose keys pass the test. Rows that start with a digit are data."""
    worded = (n for n, row in enumerate(head) if not row.cells[0][:1].isdigit())
    return next((n for n in worded if test(keys(head[n]))), None)


def locate(
    file: str, header: Row, patterns: Mapping[str, str], optional: Sequence[str] = ()
) -> dict[str, int]:
    """The one position whose key fits each pattern. A pattern's name is what a message calls it."""
    found, labels = {}, keys(header)
    for name, pattern in patterns.items():
        places = [n for n, key in enumerate(labels) if re.fullmatch(pattern, key)]
        if len(places) > 1:
            one, other = (words.quoted(header.cells[n]) for n in places[:2])
            cause = Message("layout-either", one=one, other=other, column=name)
            raise RefusedFile(file, cause, header.line)
        if places:
            found[name] = places[0]
        elif name not in optional:
            shown = [words.quoted(cell) for cell in header.cells[:24] if cell]
            cause = Message("layout-no-column", column=name, cells=shown)
            raise RefusedFile(file, cause, header.line)
    return found


def note_ignored(source: Source, headers: Sequence[str]) -> None:
    if headers := [cell for cell in headers if not re.fullmatch(AREA_KEY, words.key(cell))]:
        shown = [words.quoted(c) if c else Message("layout-nameless") for c in headers[:12]]
        source.note(Message("layout-ignored", columns=shown, more=len(headers) - len(shown)))


def is_unit_row(row: Row) -> bool:
    """Whether a row below the header holds units, and no data."""
    others = [
        cell
        for cell in row.cells
        if not words.unit(cell) and not words.ZONE.fullmatch(cell.casefold().strip("()[] "))
    ]
    return len(others) < len(row.cells) and not any(re.search(r"\d", cell) for cell in others)


def units(
    source: Source, header: Row, unit_row: Row | None, titles: Sequence[Row]
) -> list[words.Unit | None]:
    """Each column's unit: from its header, else the row of units, else a title above."""
    stated = {words.unit_in_title(cell) for row in titles for cell in row.cells if cell} - {None}
    overall = next(iter(stated)) if len(stated) == 1 else None
    for row in titles if overall is None else ():
        if match := _UNKNOWN_UNIT.search(words.plain(" ".join(row.cells))):
            cause = Message("layout-unknown-unit", text=words.quoted(match[0]))
            raise RefusedFile(source.name, cause, row.line)
    below = dict(enumerate(unit_row.cells)) if unit_row else {}
    found = []
    for position, cell in enumerate(header.cells):
        own, under = words.heading(cell).unit, words.unit(below.get(position, ""))
        if own and under and own != under:
            cause = Message("layout-unit-row", text=words.quoted(below[position]))
            raise RefusedFile(source.name, cause, header.line + 1, words.plain(cell))
        found.append(own or under or overall)
    return found


def check_titles(source: Source, head: Sequence[Row], place: int) -> None:
    """Refuse data above the header, as a sort in a spreadsheet leaves it: it would be lost."""

    def shape(row: Row) -> set[tuple[int, bool]]:
        return {(n, cell[0].isdigit()) for n, cell in enumerate(row.cells) if cell}

    below = [shape(row) for row in head[place + 1 : place + 4]]
    for row in head[:place]:
        filled = shape(row)
        is_full = 2 * len(filled) > rows.width(head[place].cells)
        like_data = not below or any(filled <= other or other <= filled for other in below)
        if is_full and like_data and any(is_digit for _, is_digit in filled):
            cause = Message("layout-data-above", line=head[place].line)
            raise RefusedFile(source.name, cause, row.line)


def one_area(source: Source, text: Text, header: Row) -> str:
    """The area of a publisher's file: from a column that the user has added, if there is one."""
    at = locate(source.name, header, {"エリア": AREA_KEY}, optional=("エリア",))
    if not at:
        return source.area()
    named = {names.area_named("".join(row.cells[at["エリア"] :][:1])) for row in text.below(header)}
    found = [area for area in named if area]
    if len(found) != 1:
        raise RefusedFile(source.name, Message("layout-one-area", count=len(found)), header.line)
    return found[0]


def power(piece: Cells, position: int, unit: words.Unit) -> pa.Array:
    """A column of numbers in MW."""
    return cells.scaled(piece.read(position, cells.numbers), unit.factor_to(words.MW))


def moments(piece: Cells, date: int, clock: int) -> pa.Array:
    """A date column and a time column as one."""
    piece, _ = ranges.opened(piece, clock)
    return _on_days(piece, date, clock, cells.steadied(piece.read(clock, cells.clocks)))


def slot_starts(piece: Cells, date: int, slot: int) -> pa.Array:
    """A date column and a column of slots (コマ) 1 to 48 as the slots' starts."""
    numbers = piece.read(slot, cells.integers)
    wrong = cells.first_true(pc.or_(pc.less(numbers, 1), pc.greater(numbers, SLOTS_PER_DAY)))
    if wrong is not None:
        raise piece.refuse(wrong, slot, Message("cell-not-slot", last=SLOTS_PER_DAY))
    offsets = pc.multiply(pc.subtract(numbers, 1), SLOT_MICROSECONDS).cast(cells.SPAN)
    return _on_days(piece, date, slot, offsets)


def _on_days(piece: Cells, date: int, other: int, offsets: pa.Array) -> pa.Array:
    days = DayOrder([date], lambda: [piece]).year_first(piece).read(date, cells.days)
    if days.null_count or offsets.null_count:
        row = cells.first_true(pc.xor(days.is_null(), offsets.is_null()))
        if row is not None:
            empty = other if days[row].is_valid else date
            raise piece.refuse(row, empty, Message("cell-no-time"))
    return pc.add(days.cast(cells.TIME), offsets)


def blank_the_future(times: pa.Array, demand: pa.Array, *others: pa.Array) -> list[pa.Array]:
    """The columns, with the zeros after the last demand made missing: those hours are to come."""
    columns = [demand, *others]
    load = demand.to_numpy(zero_copy_only=False)
    if not (load == 0).any():
        return columns
    when = times.to_numpy(zero_copy_only=False)
    metered = when[(load != 0) & ~np.isnan(load)]
    future = pa.array(when > metered.max() if len(metered) else np.ones(len(when), bool))
    return [pc.if_else(pc.and_(future, pc.equal(v, 0)), None, v) for v in columns]


def update_stamp(source: Source, found: Sequence[Row]) -> datetime | None:
    """The latest stamp of the form `2024/4/1 13:35 UPDATE`, or under ファイル更新日 and 時間."""
    stamps = []
    for index, row in enumerate(found):
        text = None
        if match := _UPDATE.fullmatch(words.plain(" ".join(row.cells))[:80]):
            text = match[1]
        elif "ファイル更新日" in (labels := keys(row)) and index + 1 < len(found):
            row = found[index + 1]
            below = dict(zip(labels, row.cells, strict=False))
            clock = below.get("ファイル更新時間") or below.get("ファイル更新時刻", "")
            stamps.append(_stamp(source, row, below.get("ファイル更新日", ""), clock))
        if text:
            stamps.append(_stamp(source, row, text, "0:00"))
    return max(filter(None, stamps), default=None)


def _stamp(source: Source, row: Row, day: str, clock: str) -> datetime | None:
    try:
        start, since = spellings.moment(day), spellings.clock(clock)
        return None if start is None or since is None else start + since
    except (spellings.Unreadable, OverflowError):
        cause = Message("layout-bad-stamp", text=words.quoted(",".join(row.cells)))
        raise RefusedFile(source.name, cause, row.line) from None
