"""OCCTO's wide-area reserve margins (広域予備率): a row per area and slot, labelled by its end."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, rows, statuses, totals
from deltakw.feeds.catalog.exchange import RESERVE_MARGINS
from deltakw.feeds.cells import Cells
from deltakw.feeds.layouts import common
from deltakw.feeds.rows import Text
from deltakw.feeds.series import DAY, SLOT, Series
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.support.messages import Message

_DATE, _END, _AREA, _MARGIN = "対象年月日", "時刻", "エリア名", "広域予備率"
_COLUMNS = {_DATE: _DATE, _END: _END, _AREA: common.AREA_KEY, _MARGIN: _MARGIN}
_UNUSED = re.compile(
    "|ブロックno|広域使用率|(広域ブロック|エリア)(需要|供給力|予備力|予備率|使用率)"
)


def read(source: Source, text: Text) -> Reading | None:
    head = text.head
    place = common.find_row(head, {_DATE, _END, _MARGIN}.issubset)
    if place is None:
        return None
    header, keys = head[place], common.keys(head[place])
    stamp = common.update_stamp(source, head[:place])
    if stamp is None and not any(key and _UNUSED.fullmatch(key) for key in keys):
        return None  # a user's own table, whose times may be starts
    common.check_titles(source, head, place)
    at = common.locate(source.name, header, _COLUMNS)
    others = [n for n, key in enumerate(keys) if not _UNUSED.fullmatch(key)]
    common.note_ignored(source, [header.cells[n] for n in others if n not in at.values()])

    def tables() -> Iterator[pa.Table]:
        body = [row for row in text.below(header) if row.cells != header.cells]
        body = totals.without(source, body)
        piece = rows.as_cells(source.name, header.cells, body, at.values())
        rows.check_last_number(source.name, body, [at[_MARGIN]])
        piece = statuses.emptied(source, piece, [at[_MARGIN]])
        margins = piece.read(at[_MARGIN], partial(cells.numbers, percent=Decimal(1)))
        areas = piece.read(at[_AREA], cells.areas)
        table = {"area": areas, "slot_start": _starts(piece, at, areas), "margin_pct": margins}
        yield pa.table({**table, LINE: piece.lines}).filter(margins.is_valid())

    return Reading(RESERVE_MARGINS, "occto_margins", tables, None, stamp)


def _starts(piece: Cells, at: dict[str, int], areas: pa.Array) -> pa.Array:
    """A spreadsheet shows 24:00 as 0:00. Days that open at 0:00 are not labelled by ends."""
    ends = common.moments(piece, at[_DATE], at[_END])
    if ends.null_count or not len(ends):
        return pc.subtract(ends, pa.scalar(SLOT, cells.SPAN))
    ticks = ends.view(pa.int64()).to_numpy()
    ticks = ticks + DAY * Series([pa.chunked_array([areas])], ticks).wrapped()
    if np.ptp(ticks) and not ticks.min() % DAY and ticks.max() % DAY:
        written = piece.read(at[_END], cells.clocks)[row := int(ticks.argmin())]
        if not written.value:
            raise piece.refuse(row, at[_END], Message("cell-not-an-end"))
    return pa.array(ticks - SLOT, cells.TIME)
