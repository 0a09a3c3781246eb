"""でんき予報: a day's tables in one file, of which the 5-minute one is telemetry, in 万kW."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa

from deltakw.feeds import cells, headers, rows, spellings, statuses, totals, words
from deltakw.feeds.catalog.grid import TELEMETRY
from deltakw.feeds.cells import Cells
from deltakw.feeds.layouts import common
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_STEP = r"(5分(間隔|間|ごと|毎)?値?)?"
_DATE, _TIME, _DEMAND, _SOLAR, _WIND = "DATE", "TIME", "当日実績", "太陽光発電実績", "風力発電実績"
_COLUMNS = {
    _DATE: "|".join(headers.DATE),
    _TIME: "|".join(headers.CLOCK),
    _DEMAND: rf"((当日|エリア)?(需要|使用電力|電力使用量)?実績値?|エリア需要){_STEP}",
    _SOLAR: rf"太陽光(発電)?(実績|量|出力)?値?{_STEP}",
    _WIND: rf"風力(発電)?(実績|量|出力)?値?{_STEP}",
}
_FEED_COLUMNS = {_DEMAND: "demand_mw", _SOLAR: "solar_mw", _WIND: "wind_mw"}
_HEADLINE = re.compile(r"(翌日の?)?(ピーク時供給力|予想最大電力)")
_SERIES = re.compile(r"当日実績.*|.*実績5分間.*|実績|予[測想]値")
_SUMMARY = re.compile("ピーク時|最大|供給力|翌日|使用率|予備率|update")
_SUMMARY_ROWS = 60
_CORRECTION = "修正後"
_MINUTES = range(0, 24 * 60, 5)
_WHOLE_DAY = [[f"{n // 60:0{digits}}:{n % 60:02}" for n in _MINUTES] for digits in (1, 2)]
_SINCE_MIDNIGHT = np.array(_MINUTES, "timedelta64[m]")

Table = tuple[Row, list[Row]]


def _is_header(keys: list[str]) -> bool:
    return not set(keys).isdisjoint(headers.DATE) and not set(keys).isdisjoint(headers.CLOCK)


def _is_signature(keys: list[str]) -> bool:
    if _is_header(keys):
        return any(map(_SERIES.fullmatch, keys))
    return any(map(_HEADLINE.match, keys)) and any(key.startswith("時間帯") for key in keys)


def read(source: Source, text: Text) -> Reading | None:
    if common.find_row(text.head, _is_signature) is None:
        return None
    found = text.rows
    series, others = _separate(found)
    fine = [table for table in series if _is_fine(table)]
    area = common.one_area(source, text, fine[0][0]) if fine else source.area()
    stamp = common.update_stamp(
        source, [r for r in others if "update" in words.key("".join(r.cells))]
    )

    def tables() -> Iterator[pa.Table]:
        if not fine:
            _check_next_day(source, series, found)
            source.note(Message("layout-next-day"))
        elif len({tuple(filter(None, common.keys(header))) for header, _ in fine}) > 1:
            raise RefusedFile(source.name, Message("layout-unlike-tables"), fine[-1][0].line)
        for table in fine:
            yield _telemetry(source, area, table)

    return Reading(TELEMETRY, "denki_yoho", tables, area, stamp)


def _separate(found: Sequence[Row]) -> tuple[list[Table], list[Row]]:
    """The tables with a date and a time, and the other rows. Blank lines mean nothing."""
    tables: list[Table] = []
    others: list[Row] = []
    body = others
    for row in found:
        first = row.cells[0]
        if not first[:1].isdigit() or len(first) > 10 or len(row.cells) < 3 or not row.cells[1]:
            keys = common.keys(row)
            if _is_header(keys):
                tables.append((row, body := []))
                continue
            if _SUMMARY.search(next(filter(None, keys), "")):
                body = others
        body.append(row)
    return tables, others


def _is_fine(table: Table) -> bool:
    """Whether this is the 5-minute table. Some years say so only in the times themselves."""
    header, body = table
    keys = common.keys(header)
    if any("5分" in key for key in keys):
        return True
    place = next(n for n, key in enumerate(keys) if key in headers.CLOCK)
    try:
        times = [spellings.clock(row.cells[place]) for row in body[:12]]
    except (spellings.Unreadable, IndexError):
        return False
    return any(time and time.seconds % 1800 for time in times)


def _check_next_day(source: Source, series: Sequence[Table], found: Sequence[Row]) -> None:
    """Refuse what lacks the 5-minute table for another reason than being tomorrow's."""
    for header, body in series:
        rows.as_cells(source.name, header.cells, body[-1:], ())
        if len(body) > 48:
            raise RefusedFile(source.name, Message("layout-hourly-demand"), header.line)
    last = found[-1]
    if len(found) - sum(len(body) for _, body in series) > _SUMMARY_ROWS:
        raise RefusedFile(source.name, Message("layout-no-fine-header"))
    in_heading = len(found) < 2 or (not re.search(r"\d", last.cells[0]) and last.cells[0].strip())
    in_hours = any(last in body and len(body) < 24 for _, body in series)
    if last.unfinished and (
        in_heading or in_hours or len(last.cells) < rows.width(found[-2].cells)
    ):
        raise RefusedFile(source.name, Message("layout-cut-early"), last.line)


def _telemetry(source: Source, area: str, table: Table) -> pa.Table:
    header, body = table
    shares = [n for n, cell in enumerate(header.cells) if re.search("[%％]|割合", cell)]
    named = header._replace(cells=["" if n in shares else c for n, c in enumerate(header.cells)])
    at = common.locate(source.name, named, _COLUMNS, optional=(_SOLAR, _WIND))
    mends = [n for n, key in enumerate(common.keys(named)) if key == _CORRECTION]
    unknown = [
        c for n, c in enumerate(named.cells) if c.strip() and n not in (*at.values(), *mends)
    ]
    for cell in unknown:
        if re.search("太陽光|風力|再エネ", cell) and not re.search("予測|予想|想定", cell):
            cause = Message("layout-denki-column", column=words.quoted(cell))
            raise RefusedFile(source.name, cause, header.line)
    common.note_ignored(source, unknown)
    if header.unfinished:
        raise RefusedFile(source.name, Message("layout-cut-header"), header.line)
    body = _corrected(source, totals.without(source, body), at[_TIME] + 1, rows.width(header.cells))
    present = {column: at[name] for name, column in _FEED_COLUMNS.items() if name in at}
    if mends:
        before = {n: [m for m in present.values() if m < n] for n in mends}
        body = _mended(
            source, header, body, {n: max(before[n], default=at[_DEMAND]) for n in mends}
        )
    lengths = [at[_TIME] + 1, *mends]
    piece = rows.as_cells(source.name, header.cells, body, at.values(), lengths)
    rows.check_last_number(source.name, body, present.values())
    piece = statuses.emptied(source, piece, list(present.values()))
    times = _times(piece, at[_DATE], at[_TIME])
    values = [
        common.power(piece, n, words.heading(header.cells[n]).unit or words.MAN_KW)
        for n in present.values()
    ]
    columns = dict(zip(present, common.blank_the_future(times, *values), strict=True))
    keys = {"area": cells.repeated(area, len(body)), "timestamp": times}
    return pa.table({**keys, **columns, LINE: piece.lines})


def _times(piece: Cells, date: int, clock: int) -> pa.Array:
    """Nearly every file has one date and the same 288 times, which need no reading."""
    if piece.columns[clock].to_pylist() in _WHOLE_DAY:
        day, *others = piece.columns[date].unique().to_pylist()
        if not others and re.fullmatch(r"\d{4}/\d\d?/\d\d?", day):
            with suppress(spellings.Unreadable):
                return pa.array(np.datetime64(spellings.day(day), "us") + _SINCE_MIDNIGHT)
    return common.moments(piece, date, clock)


def _mended(source: Source, header: Row, body: list[Row], mends: dict[int, int]) -> list[Row]:
    """A 修正後 column, where filled, replaces the one it follows. A remark follows, unnamed."""
    found, lines, full = [], [], rows.width(header.cells)
    for row in body:
        own = row.cells[:full]
        for n, target in mends.items():
            if max(n, target) < len(own) and spellings.bare(own[n]):
                own[target] = own[n]
                lines.append(row.line)
        spill = [cell for cell in row.cells[full:] if cell.strip().isdigit()]  # not a remark
        found.append(row._replace(cells=own + spill))
    if lines:
        source.note(Message("layout-corrected", count=len(lines), line=lines[0]))
    return found


def _corrected(source: Source, body: list[Row], first: int, last: int) -> list[Row]:
    """Apply Kansai's 修正後 rows, whose numbers replace those of the row above."""
    kept: list[Row] = []
    for row in body:
        if row.cells[0] != _CORRECTION or not kept:
            kept.append(row)
            continue
        mended = list(kept[-1].cells)
        for n in range(first, min(last, len(mended), len(row.cells))):
            mended[n] = row.cells[n].strip() or mended[n]
        kept[-1] = kept[-1]._replace(cells=mended)
        source.note(Message("layout-corrected-row", line=row.line))
    return kept
