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
            source.note(
                f"the point in {words.quoted(pointed[0])} under "
                f"{words.quoted(header.cells[position])} is read as a decimal point; "
                "if it separates thousands, remove it"
            )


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
            source.note(f"line {row.line} states another unit than {shown}; the header's is used")
    return filled


def _check_footnote(
    source: Source, row: Row, titles: Sequence[Row], units: Sequence[words.Unit | None]
) -> None:
    """Refuse a remark far below the header that changes how the rows above it are read."""
    zone = zones.in_titles(source, [row])
    other_zone = zone is not None and zone != (zones.in_titles(source, titles) or zones.JAPAN)
    if other_zone or (None in units and words.unit_in_title(row.cells[0])):
        cause = f"the remark states the rows' {'time zone' if other_zone else 'unit'}"
        raise RefusedFile(source.name, cause, row.line, remedy="Move it above the header.")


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
        raise RefusedFile(
            source.name,
            f"the header is nearest to the {found.feed.name} feed, but has no column "
            + ", ".join(found.lacking)
            + (f"; not known: {', '.join(others[:8])}" if others else ""),
            line,
            remedy=f"That feed's columns are {', '.join(found.feed.schema.names)}.",
        )
    if len(matches) > 1:
        feeds = " and ".join(other.feed.name for other in matches)
        raise RefusedFile(source.name, f"the header fits {feeds}", line, remedy="Give --feed.")
    if found.twice:
        one, other = (words.quoted(header[n]) for n in found.twice)
        cause = f"{one} and {other} are the same column twice"
        raise RefusedFile(source.name, cause, line, remedy="Remove or rename one.")
    ignored = [cell for n, cell in enumerate(header[: rows.width(header)]) if n not in found.used]
    for cell in ignored:
        if headers.shifts_time(found, header, cell):
            cause = f"{words.quoted(cell)} is part of the time, and is not read as a column"
            remedy = "Put the whole time in one column, as in 2024-04-01 00:30:00+09:00."
            raise RefusedFile(source.name, cause, line, remedy=remedy)
        if meant := headers.misspelt(found, cell):
            raise RefusedFile(
                source.name,
                f"{words.quoted(cell)} is not a column of the {found.feed.name} feed",
                line,
                remedy=f"If it is {meant.name}, name it so; if not, remove it.",
            )
        bare_periods = found.feed.name == "exclusions" and "reason" not in found.positions
        if bare_periods and words.heading(cell).unit and not asked:
            cause = f"{words.quoted(cell)} is not known, and without it the rows are exclusions"
            remedy = "Name it as in docs/feeds.md, or give --feed exclusions."
            raise RefusedFile(source.name, cause, line, remedy=remedy)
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
            remedy = "Give all rows in one unit, and state it in each header."
            raise spellings.Unreadable("is not the one unit of this file's values", remedy)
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
        source.note(f"{words.quoted(title)} states no unit; read as {column.name}")
        return Fraction(1)
    if words.heading(title).unit is None and stated != kept:
        source.note(f"{words.quoted(title)} is read in the unit stated outside the header")
    if stated.energy != kept.energy and found.feed.time_column != "slot_start":
        given, wanted = ("energy", "power") if stated.energy else ("power", "energy")
        raise RefusedFile(
            source.name,
            f"the unit is one of {given}, and the {found.feed.name} feed takes {wanted}",
            column=words.plain(title),
            remedy=f"Convert the values, and name the column {column.name}.",
        )
    return stated.factor_to(kept)


def unrecognised(source: Source, first_row: Sequence[str], line: int | None) -> RefusedFile:
    """The refusal of a file that is in no known layout, quoting its likeliest header."""
    shown = ", ".join(words.quoted(cell) for cell in first_row[:8])
    return RefusedFile(
        source.name,
        f"not a known feed or layout: no row is a header that is recognised (it has {shown})",
        line,
        remedy="Name the columns as in docs/feeds.md, and separate them by commas or tabs.",
    )
