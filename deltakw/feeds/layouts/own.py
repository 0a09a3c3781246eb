"""The product's own formats: one table, whose header names a feed's columns."""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial, reduce

import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, headers, rows, spellings, words, zones
from deltakw.feeds.catalog import FEEDS
from deltakw.feeds.cells import Cells
from deltakw.feeds.delimited import DelimitedTable
from deltakw.feeds.headers import Match
from deltakw.feeds.intervals import Intervals
from deltakw.feeds.layouts import common
from deltakw.feeds.layouts.time_columns import TimeColumns
from deltakw.feeds.model import Column
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.feeds.statuses import Statuses
from deltakw.feeds.totals import Totals
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message, joined

_NAMES = pa.dictionary(pa.int32(), pa.string())
_CLEAN_TYPES = {"number": pa.float64(), "time": cells.TIME, "decimal": pa.string()}


def find_header(head: Sequence[Row]) -> int | None:
    """The row that names most columns of some feed, if any names two."""
    top, place = 1, None
    for index, row in enumerate(head):
        if sum(headers.is_known(cell) for cell in row.cells) > top:
            found = headers.best(FEEDS.values(), row.cells)[0]
            if len(found.used) > top:
                top, place = len(found.used), index
                if not found.lacking:
                    break
    return place


def read(source: Source, text: Text) -> Reading | None:
    head = text.head
    place = find_header(head)
    if place is None:
        return None
    header = head[place]
    found = choose(source, header.cells, header.line)
    below = head[place + 1 : place + 2]
    unit_row = below[0] if below and common.is_unit_row(below[0]) else None
    units = common.units(source, header, unit_row, head[:place])
    common.check_titles(source, head, place)
    titles = [*head[:place], *filter(rows.is_remark, head[place:])]
    units = _with_titles(source, found, header.cells, units, titles)
    titles += [unit_row] if unit_row else []

    def check_remark(row: Row) -> None:
        if row.line > head[-1].line:
            _check_footnote(source, row, titles, [units[n] for n in numeric])

    columns = {position: found.feed.column(name) for name, position in found.positions.items()}
    types = {n: _CLEAN_TYPES.get(column.kind, _NAMES) for n, column in columns.items()}
    types |= {
        n: pa.string() if part in ("clock", "end") else _NAMES for part, n in found.parts.items()
    }
    types.setdefault(0, pa.string())  # even if ignored, it may call a row a total
    numeric = tuple(n for n, column in columns.items() if column.kind in ("number", "decimal"))
    needed = [*numeric, *found.parts.values(), *(n for n, c in columns.items() if c.required)]
    if text.delimiter == ";":
        _note_points(source, header, head[place + 1 :], numeric)
    series = numeric if found.feed.time_column else ()
    table = DelimitedTable(
        source.member,
        text.delimiter,
        header.cells,
        (unit_row or header).last_line + 1,
        types,
        range(0) if series else range(max(needed, default=0) + 1, len(header.cells)),
        series,
        check_remark,
    )
    return reading(source, found, header.cells, units, table.pieces, titles)


def _note_points(source: Source, header: Row, body: Sequence[Row], numeric: Sequence[int]) -> None:
    """Where semicolons separate the cells, 7.000 is often seven thousand."""
    for position in numeric:
        pointed = [cell for row in body for cell in row.cells[position:][:1] if "." in cell]
        if pointed and all(re.fullmatch(r" ?-?[1-9]\d{0,2}\.\d{3} ?", cell) for cell in pointed):
            note = Message(
                "layout-point",
                cell=words.quoted(pointed[0]),
                column=words.quoted(header.cells[position]),
            )
            source.note(note)


def _with_titles(
    source: Source,
    found: Match,
    header: Sequence[str],
    units: Sequence[words.Unit | None],
    titles: Sequence[Row],
) -> list[words.Unit | None]:
    """The units, with the one that a title or remark mentions for the columns that have none."""
    powers = [n for name, n in found.positions.items() if headers.unit_of(found.feed.column(name))]
    mentioned = {u for row in titles for cell in row.cells for u in words.units_in_prose(cell)}
    filled = [unit or (next(iter(mentioned)) if len(mentioned) == 1 else None) for unit in units]
    for row in titles if powers else ():
        stated = words.unit_in_title(" ".join(row.cells))
        if stated and stated not in (filled[n] for n in powers):
            shown = words.quoted(header[powers[0]])
            source.note(Message("layout-other-unit", line=row.line, column=shown))
    return filled


def _check_footnote(
    source: Source, row: Row, titles: Sequence[Row], units: Sequence[words.Unit | None]
) -> None:
    """Refuse a remark far below the header that changes how the rows above it are read."""
    zone = zones.in_titles(source, [row])
    other_zone = zone is not None and zone != (zones.in_titles(source, titles) or zones.JAPAN)
    if other_zone or (None in units and words.unit_in_title(row.cells[0])):
        cause = Message("layout-late-zone" if other_zone else "layout-late-unit")
        raise RefusedFile(source.name, cause, row.line)


def choose(source: Source, header: Sequence[str], line: int | None) -> Match:
    """The feed that the header belongs to, with everything it needs."""
    asked = FEEDS.get(source.feed_option or "")
    matches = headers.best(FEEDS.values(), header)
    if (
        asked
        and (wish := headers.match(asked, header))
        and (not wish.lacking or matches[0].lacking)
    ):
        matches = [wish]
    found = matches[0]
    if found.lacking:
        others = [words.quoted(c) for n, c in enumerate(header) if c and n not in found.used]
        lacking = [name or Message("layout-of-values") for name in found.lacking]
        said = [Message("layout-lacking", feed=found.feed.name, columns=lacking)]
        said += [Message("layout-not-known", columns=others[:8])] if others else []
        remedy = Message("layout-feed-columns", columns=found.feed.schema.names)
        raise RefusedFile(source.name, joined(said) or "", line, remedy=remedy)
    if len(matches) > 1:
        *feeds, last = (other.feed.name for other in matches)
        raise RefusedFile(source.name, Message("layout-fits", feeds=feeds, last=last), line)
    if found.twice:
        one, other = (words.quoted(header[n]) for n in found.twice)
        raise RefusedFile(source.name, Message("layout-twice", one=one, other=other), line)
    ignored = [cell for n, cell in enumerate(header[: rows.width(header)]) if n not in found.used]
    for cell in ignored:
        if headers.shifts_time(found, header, cell):
            cause = Message("layout-time-part", column=words.quoted(cell))
            raise RefusedFile(source.name, cause, line)
        if meant := headers.misspelt(found, cell):
            cause = Message(
                "layout-misspelt", column=words.quoted(cell), feed=found.feed.name, meant=meant.name
            )
            raise RefusedFile(source.name, cause, line)
        bare_periods = found.feed.name == "exclusions" and "reason" not in found.positions
        if bare_periods and words.heading(cell).unit and not asked:
            cause = Message("layout-bare-periods", column=words.quoted(cell))
            raise RefusedFile(source.name, cause, line)
    common.note_ignored(source, ignored)
    return found


def reading(
    source: Source,
    found: Match,
    header: Sequence[str],
    units: Sequence[words.Unit | None],
    pieces: Callable[[], Iterator[Cells]],
    titles: Sequence[Row] = (),
) -> Reading:
    feed = found.feed
    area = None
    if "area" in feed.schema.names and "area" not in found.positions:
        area = source.area() if feed.column("area").required else source.area_option
    unit_column = found.parts.get("unit")
    if unit_column is not None:
        first = next(pieces(), None)
        stated = _row_unit(first, unit_column, None) if first else None
        units = [unit or stated for unit in units]
    plain = {name: n for name, n in found.positions.items() if feed.column(name).kind != "time"}
    parsers = {
        name: cells.parser(
            feed.column(name), _factor(source, found, feed.column(name), header[n], units[n])
        )
        for name, n in plain.items()
    }
    powers = {name: n for name, n in plain.items() if headers.unit_of(feed.column(name))}
    given_in = {name: units[n] or headers.unit_of(feed.column(name)) for name, n in powers.items()}
    times = TimeColumns(source, found, header, titles, pieces)

    def tables() -> Iterator[pa.Table]:
        sums, statuses = Totals(source, found), Statuses(source)
        for piece in map(sums.left_out, pieces()):
            piece = times.year_first(piece)
            if unit_column is not None:
                _row_unit(piece, unit_column, set(given_in.values()))
            dropped = []
            if "quality" in found.parts:
                bad = statuses.flagged(piece, found.parts["quality"])
                dropped += [] if bad is None else [bad]
            for name in filter(feed.is_measured, plain):
                piece, failed = statuses.emptied(piece, plain[name])
                dropped += [failed] if failed is not None and feed.column(name).required else []
            columns = {name: piece.read(plain[name], parsers[name]) for name in parsers}
            columns |= times.read(piece)
            if (blank := _blank_rows(piece, found, columns)) is not None:
                dropped.append(blank)
            if area:
                columns["area"] = cells.repeated(area, len(piece.lines))
            table = pa.table({**columns, LINE: piece.lines})
            yield table.filter(pc.invert(reduce(pc.or_, dropped))) if dropped else table
        sums.finish()
        statuses.finish()

    energies = [name for name, unit in given_in.items() if unit and unit.energy]
    wording = " ".join([*(header[n] for n in powers.values()), times.titles])
    intervals = Intervals(source, feed, times.edge, energies, wording, "slot" in found.parts)
    return Reading(feed, "own", lambda: intervals.by_start(tables()), area)


def _row_unit(
    piece: Cells, position: int, in_use: set[words.Unit | None] | None
) -> words.Unit | None:
    """The unit in a column of units. Refuses one that the values are not being read in."""

    def parse(text: str) -> str | None:
        if not words.unit(text):
            return None  # `unit` also heads a column of generating units
        if in_use and words.unit(text) not in in_use:
            raise spellings.Unreadable(Message("cell-other-unit"))
        return text

    stated = piece.read(position, partial(cells.decoded, parse=parse, kind=pa.string())).drop_null()
    return words.unit(stated[0].as_py()) if len(stated) else None


def _blank_rows(piece: Cells, found: Match, columns: dict[str, pa.Array]) -> pa.Array | None:
    """The rows with nothing in any column, if there can be any."""
    columns = {name: values for name, values in columns.items() if name in found.feed.schema.names}
    if not all(values.null_count for values in columns.values()):
        return None
    parts = [piece.read(n, cells.texts) for n in found.parts.values()]
    blank, *others = (values.is_null() for values in [*columns.values(), *parts])
    for other in others:
        blank = pc.and_(blank, other)
    return blank


def _factor(
    source: Source, found: Match, column: Column, title: str, stated: words.Unit | None
) -> Fraction:
    """What turns the file's unit into the column's."""
    kept = headers.unit_of(column)
    if kept is None or (words.key(title) == words.key(column.name) and stated is None):
        return Fraction(1)
    if stated is None:
        source.note(Message("layout-no-unit", title=words.quoted(title), column=column.name))
        return Fraction(1)
    if words.heading(title).unit is None and stated != kept:
        source.note(Message("layout-outside-unit", title=words.quoted(title)))
    if stated.energy != kept.energy and found.feed.time_column != "slot_start":
        key = "layout-takes-power" if stated.energy else "layout-takes-energy"
        cause = Message(key, feed=found.feed.name, column=column.name)
        raise RefusedFile(source.name, cause, column=words.plain(title))
    return stated.factor_to(kept)


def unrecognised(source: Source, first_row: Sequence[str], line: int | None) -> RefusedFile:
    """The refusal of a file that is in no known layout, quoting its likeliest header."""
    shown = [words.quoted(cell) for cell in first_row[:8]]
    return RefusedFile(source.name, Message("layout-unrecognised", cells=shown), line)
