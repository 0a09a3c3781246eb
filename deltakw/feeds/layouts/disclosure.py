"""The operators' 30-minute disclosure: actuals, the BG plan and the forecast, in kWh per slot."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, headers, names, rows, statuses, totals, words
from deltakw.feeds.catalog.grid import SLOTS
from deltakw.feeds.layouts import common
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.grid.periods import SLOT_MINUTES, midnight
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_DATE, _SLOT, _DEMAND, _RENEWABLE = "日付", "時間コマ", "エリア総需要量", "エリア風力・太陽光発電量"
_COLUMNS = {
    _DATE: "|".join(headers.DATE),
    _SLOT: "(時間)?コマ",
    _DEMAND: "エリア総需要量?",
    _RENEWABLE: "エリア(風力太陽光|太陽光風力)(発電量?)?",
}
_UNUSED = ("時間帯自", "時間帯至", "エリア総発電量", "")
_TITLES = {"実績値": names.ACTUAL, "計画値": names.PLAN, "予測値": names.FORECAST}


def _is_header(keys: list[str]) -> bool:
    return any(key.startswith("エリア総需要") for key in keys) and any("コマ" in k for k in keys)


def read(source: Source, text: Text) -> Reading | None:
    head = text.head
    place = common.find_row(head, _is_header)
    if place is None:
        return None
    common.check_titles(source, head, place)
    header, titles = head[place], head[:place]
    at = common.locate(source.name, header, _COLUMNS)
    kind, area = _kind(source, titles), common.one_area(source, text, header)
    stamp = common.update_stamp(source, titles)
    if kind == names.FORECAST and stamp is None:
        raise RefusedFile(source.name, Message("layout-no-stamp"))
    unknown = [n for n, key in enumerate(common.keys(header)) if key not in _UNUSED]
    common.note_ignored(source, [header.cells[n] for n in unknown if n not in at.values()])

    def tables() -> Iterator[pa.Table]:
        body = totals.without(source, text.below(header))
        unit_row = body.pop(0) if body and common.is_unit_row(body[0]) else None
        if (again := common.find_row(body, _is_header)) is not None:
            raise RefusedFile(source.name, Message("layout-joined"), body[again].line)
        units = common.units(source, header, unit_row, titles)
        piece = rows.as_cells(source.name, header.cells, body, at.values())
        rows.check_last_number(source.name, body, (at[_DEMAND], at[_RENEWABLE]))
        piece = statuses.emptied(source, piece, [at[_DEMAND], at[_RENEWABLE]])
        starts = common.slot_starts(piece, at[_DATE], at[_SLOT])
        demand, renewable = (
            common.power(piece, at[name], units[at[name]] or words.KWH)
            for name in (_DEMAND, _RENEWABLE)
        )
        if kind == names.ACTUAL:
            values = _actuals(source, stamp, starts, demand, renewable)
        elif kind == names.PLAN:
            demand, renewable = common.blank_the_future(starts, demand, renewable)
            values = {"demand_plan_mw": demand, "renewable_plan_mw": renewable}
        else:
            assert stamp is not None
            values = _forecasts(
                stamp, starts, common.blank_the_future(starts, demand, renewable)[1]
            )
        keys = {"area": cells.repeated(area, len(body)), "slot_start": starts}
        yield pa.table({**keys, **values, LINE: piece.lines})

    return Reading(SLOTS, kind, tables, area, stamp)


def _kind(source: Source, titles: Sequence[Row]) -> str:
    named = names.disclosure_kinds(source.name)
    if source.feed_option in _TITLES.values():
        if named and source.feed_option not in named:
            source.note(Message("layout-kind-option", option=source.feed_option, named=named[0]))
        return str(source.feed_option)
    if len(named) != 1:
        raise RefusedFile(source.name, Message("layout-kind-unknown"))
    for row in titles:
        titled = _TITLES.get(words.heading(row.cells[0]).stem, named[0])
        if titled != named[0]:
            cause = Message("layout-kind-differs", named=named[0], titled=titled)
            raise RefusedFile(source.name, cause, row.line)
    return named[0]


def _actuals(
    source: Source, stamp: datetime | None, starts: pa.Array, demand: pa.Array, renewable: pa.Array
) -> dict[str, pa.Array]:
    if stamp is not None:
        unfinished = pc.greater(starts, stamp - timedelta(minutes=SLOT_MINUTES)).fill_null(False)
        if early := pc.and_(unfinished, pc.not_equal(demand, 0)).true_count:
            source.note(Message("layout-after-stamp", count=early))
        demand, renewable = (pc.if_else(unfinished, None, v) for v in (demand, renewable))
    demand, renewable = common.blank_the_future(starts, demand, renewable)
    return {"demand_actual_mw": demand, "renewable_actual_mw": renewable}


def _forecasts(stamp: datetime, starts: pa.Array, renewable: pa.Array) -> dict[str, pa.Array]:
    """A forecast stamped before its day is the ahead one, otherwise the one at gate closure."""
    ahead = pc.greater(pc.floor_temporal(starts, unit="day"), midnight(stamp.date()))
    columns = {"renewable_forecast_gc_mw": pc.invert(ahead), "renewable_forecast_ahead_mw": ahead}
    return {
        name: pc.if_else(chosen, renewable, None)
        for name, chosen in columns.items()
        if chosen.true_count
    }
