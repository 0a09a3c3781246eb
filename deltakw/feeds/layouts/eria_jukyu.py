"""エリア需給実績: demand and output by source for each slot, as mean MW."""

import re
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, headers, ranges, rows, spellings, statuses, totals, words
from deltakw.feeds.catalog.grid import SLOTS
from deltakw.feeds.cells import Cells
from deltakw.feeds.layouts import common
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_DATE, _TIME, _DEMAND = "DATE", "TIME", "エリア需要"
_SOLAR, _WIND = "太陽光発電実績", "風力発電実績"
_SOLAR_CUT, _WIND_CUT, _THERMAL = "太陽光出力制御量", "風力出力制御量", "火力"
_COLUMNS = {
    _DATE: "|".join(headers.DATE),
    _TIME: "|".join((*headers.CLOCK, "時間帯")),
    _DEMAND: "エリア需要(実績)?",
    _SOLAR: "太陽光(発電)?(実績)?",
    _WIND: "風力(発電)?(実績)?",
    _SOLAR_CUT: "太陽光(発電)?(出力)?(制御|抑制)量?",
    _WIND_CUT: "風力(発電)?(出力)?(制御|抑制)量?",
    _THERMAL: "火力(合計|計)?",
    **{f"火力({fuel})": f"火力{fuel.lower()}" for fuel in ("LNG", "石炭", "石油", "その他")},
}
_FUELS = tuple(name for name in _COLUMNS if name.startswith("火力("))
_UNUSED = re.compile(
    "|原子力|水力|地熱|バイオマス|揚水|蓄電池|連系線|その他|合計|(火力|バイオマス)出力制御量"
)
_MATTERS = re.compile("太陽光|風力|火力|需要")
_SOURCES = re.compile("原子力|火力|水力|連系線")
_SLOT = np.timedelta64(30, "m")
_DAY = np.timedelta64(1, "D")


def _is_header(keys: list[str]) -> bool:
    has_demand = any(key.startswith(_DEMAND) for key in keys)
    return has_demand and sum(bool(_SOURCES.match(key)) for key in keys) >= 2


def read(source: Source, text: Text) -> Reading | None:
    head = text.head
    place = common.find_row(head, _is_header)
    if place is None:
        return None
    common.check_titles(source, head, place)
    header, titles = head[place], head[:place]
    at = common.locate(source.name, header, _COLUMNS, (_SOLAR_CUT, _WIND_CUT, _THERMAL, *_FUELS))
    _check_other_columns(source, header, at)
    area = common.one_area(source, text, header)

    def tables() -> Iterator[pa.Table]:
        body = [row for row in text.below(header) if not _repeats(row, head[: place + 1])]
        body = totals.without(source, body)
        unit_row = body.pop(0) if body and common.is_unit_row(body[0]) else None
        units = common.units(source, header, unit_row, titles)
        piece = rows.as_cells(source.name, header.cells, body, at.values(), [at[_TIME] + 1])
        rows.check_last_number(source.name, body, at.values())
        starts = _slot_starts(source, area, piece, at[_DATE], at[_TIME])
        measured = {name: n for name, n in at.items() if name not in (_DATE, _TIME)}
        as_written, piece = piece, statuses.emptied(source, piece, list(measured.values()))
        given = {name: common.power(piece, n, units[n] or words.MW) for name, n in measured.items()}
        lacked = {name for name, n in measured.items() if _is_empty(as_written, n)}
        given = dict(zip(given, common.blank_the_future(starts, *given.values()), strict=True))
        values = {"demand_actual_mw": given[_DEMAND]}
        for column, parts in (
            ("renewable_actual_mw", (_SOLAR, _WIND)),
            ("renewable_curtailed_mw", (_SOLAR_CUT, _WIND_CUT)),
            ("thermal_mw", (_THERMAL,) if _THERMAL in given else _FUELS),
        ):
            if present := {name: given[name] for name in parts if name in given}:
                values[column] = _total(source, present, lacked)
        keys = {"area": cells.repeated(area, len(body)), "slot_start": starts}
        yield pa.table({**keys, **values, LINE: piece.lines})

    return Reading(SLOTS, "eria_jukyu", tables, area, common.update_stamp(source, titles))


def _repeats(row: Row, top: Sequence[Row]) -> bool:
    """Whether the row is the title or header again, as when months are joined."""
    worded = not row.cells[0][:1].isdigit()
    return worded and any(rows.same_cells(row.cells, other.cells) for other in top)


def _check_other_columns(source: Source, header: Row, at: dict[str, int]) -> None:
    unknown = [
        header.cells[n]
        for n, key in enumerate(common.keys(header))
        if n not in at.values() and not _UNUSED.fullmatch(key)
    ]
    for cell in unknown:
        if _MATTERS.search(cell):
            cause = Message("layout-part-of-total", column=words.quoted(cell))
            raise RefusedFile(source.name, cause, header.line)
    common.note_ignored(source, unknown)


def _is_empty(piece: Cells, position: int) -> bool:
    return not any(map(spellings.bare, pc.unique(piece.columns[position]).to_pylist()))


def _total(source: Source, parts: dict[str, pa.Array], lacked: set[str]) -> pa.Array:
    """The sum, missing where a part is. A part empty throughout is one the area lacks."""
    filled = {n: v for n, v in parts.items() if n not in lacked or n == _SOLAR}
    if not filled:
        return next(iter(parts.values()))
    for name in sorted(parts.keys() - filled.keys()):
        source.note(Message("layout-empty-part", column=name))
    total = pc.round(reduce(pc.add, filled.values()), 6)
    for part in filled.values():
        total = pc.if_else(pc.is_in(part, pa.array(cells.SENTINELS)), part, total)
    return total


def _slot_starts(source: Source, area: str, piece: Cells, date: int, clock: int) -> pa.Array:
    """The slots' starts, from labels that may be starts or, as Kyushu's are, ends."""
    piece, lengths = ranges.opened(piece, clock)
    labels = common.moments(piece, date, clock)
    if labels.null_count or not len(labels):
        return labels
    when = labels.to_numpy(zero_copy_only=False)
    since = cells.steadied(piece.read(clock, cells.clocks)).to_numpy(zero_copy_only=False)
    if len(when) > 2 and not (since % (2 * _SLOT)).any():
        cause = Message("layout-hourly-supply")
        raise RefusedFile(source.name, cause, int(piece.lines[0]), piece.header[clock])
    if lengths is not None:
        return labels
    # A spreadsheet shows 24:00 as 0:00, which then follows 23:30 under the same date.
    wrapped = np.diff(when, prepend=when[0]) == _SLOT - _DAY
    if since[0] == _SLOT and np.array_equal(wrapped, since == np.timedelta64(0)):
        when = when + wrapped * _DAY
    first, last = (edge - edge.astype("datetime64[D]") for edge in (when.min(), when.max()))
    if first == _SLOT and not last:
        ends = True
    elif not first and (last == _DAY - _SLOT or not since.min()):
        ends = False
    else:
        ends = area == "kyushu" or bool((since == _DAY).any())
    if ends != (area == "kyushu"):
        source.note(Message("label-ends") if ends else Message("label-starts"))
    return pa.array(when - _SLOT if ends else when, cells.TIME)
