"""エリア需給実績: demand and output by source for each slot, or before fiscal 2024 each hour."""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import (
    cells,
    headers,
    intervals,
    names,
    ranges,
    rows,
    spellings,
    statuses,
    totals,
    words,
)
from deltakw.feeds.catalog.grid import SLOTS
from deltakw.feeds.cells import Cells
from deltakw.feeds.day_order import DayOrder
from deltakw.feeds.layouts import common
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_DATE, _TIME, _DEMAND = "DATE", "TIME", "エリア需要"
_SOLAR, _WIND = "太陽光発電実績", "風力発電実績"
_SOLAR_CUT, _WIND_CUT, _THERMAL = "太陽光出力制御量", "風力出力制御量", "火力"
_COLUMNS = {
    _DATE: "|".join((*headers.DATE, "月日", "datetime", "日時")),
    _TIME: "|".join((*headers.CLOCK, "時間帯")),
    _DEMAND: "((..|北海道)?エリア)?需要(実績)?",
    _SOLAR: "太陽光(発電)?(実績)?",
    _WIND: "風力(発電)?(実績)?",
    _SOLAR_CUT: "太陽光(発電)?(出力)?(制御|抑制)量?",
    _WIND_CUT: "風力(発電)?(出力)?(制御|抑制)量?",
    _THERMAL: "火力(合計|計)?",
    **{f"火力({fuel})": f"火力{fuel.lower()}" for fuel in ("LNG", "石炭", "石油", "その他")},
}
_FUELS = tuple(name for name in _COLUMNS if name.startswith("火力("))
_UNUSED = re.compile(
    "|原子力|水力|地熱|バイオマス|揚水|蓄電池|連系線|その他|(供給力)?合計|(火力|バイオマス)出力制御量"
)
_MATTERS = re.compile("太陽光|風力|火力|需要")
_SOURCES = re.compile("原子力|火力|水力|連系線")
_QUALIFIER = re.compile("(発電)?実績|(出力)?(抑制|制御)量?")
_HOURLY_NAMES = {"sup_dem_results_": "hokkaido", "area_jyukyu_jisseki_": "kansai"}
_SLOT = np.timedelta64(30, "m")
_DAY = np.timedelta64(1, "D")


def _is_header(keys: list[str]) -> bool:
    has_demand = any(re.match(f"(..|北海道)?{_DEMAND}", key) for key in keys)
    return (has_demand or {"需要", "連系線"} <= set(keys)) and _lists_sources(keys)


def _lists_sources(keys: list[str]) -> bool:
    return sum(bool(_SOURCES.match(key)) for key in keys) >= 2


def _joined(upper: Row, lower: Row) -> Row:
    """The hourly layouts head a column in two rows: 太陽光 above 実績, or DATE above nothing."""
    found, group = [], ""
    for above, below in zip_longest(upper.cells, lower.cells, fillvalue=""):
        group = above if spellings.bare(above) else group
        is_part = _QUALIFIER.fullmatch(words.heading(below).key)
        found.append(group + below if is_part else below if spellings.bare(below) else above)
    return lower._replace(cells=found)


def _area(source: Source, text: Text, header: Row, demand: str) -> str:
    """The hourly files were published with the area in a heading, or under a name of their own."""
    own = [area for start, area in _HOURLY_NAMES.items() if start in source.name.rpartition("/")[2]]
    stated = names.area_named(demand.partition("需要")[0]) or next(iter(own), None)
    if stated and not source.area_option and not names.areas_in_path(source.name):
        return stated
    return common.one_area(source, text, header)


def read(source: Source, text: Text) -> Reading | None:
    head = text.head
    place = common.find_row(head, _lists_sources)
    if place is None:
        return None
    header, titles = head[place], head[:place]
    keys = common.keys(header)
    if titles and (not _is_header(keys) or any(map(_QUALIFIER.fullmatch, keys))):
        header = _joined(titles[-1], header)
    if not _is_header(common.keys(header)):
        return None
    common.check_titles(source, head, place)
    at = common.locate(
        source.name, header, _COLUMNS, (_TIME, _SOLAR_CUT, _WIND_CUT, _THERMAL, *_FUELS)
    )
    if common.keys(header)[at[_DATE]] not in ("datetime", "日時"):
        common.locate(source.name, header, {_TIME: _COLUMNS[_TIME]})
    _check_other_columns(source, header, at)
    area = _area(source, text, header, header.cells[at[_DEMAND]])

    def tables() -> Iterator[pa.Table]:
        body = [row for row in text.below(header) if not _repeats(row, head[: place + 1])]
        body = totals.without(source, body)
        unit_row = body.pop(0) if body and common.is_unit_row(body[0]) else None
        units = common.units(source, header, unit_row, titles)
        if common.keys(header)[at[_DATE]] == "月日":
            body = _dated(body, at[_DATE])
        last_label = max(at[_DATE], at.get(_TIME, 0))
        piece = rows.as_cells(source.name, header.cells, body, at.values(), [last_label + 1])
        rows.check_last_number(source.name, body, at.values())
        in_energy = any(unit and unit.energy for unit in map(units.__getitem__, at.values()))
        starts, is_hourly = _starts(source, area, piece, at, in_energy)
        measured = {name: n for name, n in at.items() if name not in (_DATE, _TIME)}
        as_written, piece = piece, statuses.emptied(source, piece, list(measured.values()))
        given = {
            name: common.power(piece, n, unit._replace(energy=unit.energy and not is_hourly))
            for name, n in measured.items()
            for unit in [units[n] or words.MW]
        }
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
        table = pa.table({**keys, **values, LINE: piece.lines})
        yield intervals.spread(source, table, np.full(len(table), 2)) if is_hourly else table

    return Reading(SLOTS, "eria_jukyu", tables, area, common.update_stamp(source, titles))


def _dated(body: list[Row], position: int) -> list[Row]:
    """Hokkaido wrote each date once."""
    found, day = [], ""
    for row in body:
        day = "".join(row.cells[position:][:1]).strip() or day
        found.append(row._replace(cells=[*row.cells[:position], day, *row.cells[position + 1 :]]))
    return found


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


def _starts(
    source: Source, area: str, piece: Cells, at: dict[str, int], in_energy: bool
) -> tuple[pa.Array, bool]:
    """The rows' starts, and whether they are hourly. Kyushu labels its slots by their ends."""
    clock, lengths = at.get(_TIME), None
    if clock is None:
        dated = DayOrder([at[_DATE]], lambda: [piece]).year_first(piece)
        labels = cells.steadied(dated.read(at[_DATE], cells.times))
    else:
        piece, lengths = ranges.opened(piece, clock)
        labels = common.moments(piece, at[_DATE], clock)
    if labels.null_count or not len(labels):
        return labels, False
    when = labels.to_numpy(zero_copy_only=False)
    since = when - when.astype("datetime64[D]")
    if clock is not None:
        since = cells.steadied(piece.read(clock, cells.clocks)).to_numpy(zero_copy_only=False)
    between = since % (2 * _SLOT) != np.timedelta64(0)
    is_hourly = bool(between.mean() < 0.2 and (len(when) > 2 or in_energy))
    if is_hourly and between.any():
        raise piece.refuse(int(between.argmax()), clock or at[_DATE], Message("cell-off-hour"))
    if lengths is not None:
        return labels, is_hourly
    step, by_ends = _SLOT * (1 + is_hourly), area == "kyushu" and not is_hourly
    # A spreadsheet shows 24:00 as 0:00, which then follows 23:30 under the same date.
    wrapped = np.diff(when, prepend=when[0]) == step - _DAY
    if since[0] == step and np.array_equal(wrapped, since == np.timedelta64(0)):
        when = when + wrapped * _DAY
    first, last = (edge - edge.astype("datetime64[D]") for edge in (when.min(), when.max()))
    if first == step and not last:
        ends = True
    elif not first and (last == _DAY - step or not since.min()):
        ends = False
    else:
        ends = by_ends or bool((since == _DAY).any())
    if ends != by_ends:
        source.note(Message("label-ends") if ends else Message("label-starts"))
    return pa.array(when - step if ends else when, cells.TIME), is_hourly
