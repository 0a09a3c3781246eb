"""The unit and outage lists of HJKS (発電情報公開システム), in kW."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

import pyarrow as pa

from deltakw.feeds import cells, rows, spellings, totals, words
from deltakw.feeds.catalog.grid import OUTAGES, UNITS
from deltakw.feeds.cells import Cells
from deltakw.feeds.layouts import common
from deltakw.feeds.rows import Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.grid.periods import midnight
from deltakw.support.messages import Message

_IDENTITY = {
    "エリア": "エリア名?",
    "発電所コード": "発電所コード",
    "発電所名": "発電所名",
    "ユニット名": "ユニット名?",
    "最終更新日時": "(最終)?更新日時",
}
_UNIT_COLUMNS = {
    "認可出力": "認可出力",
    "認可出力(変更後)": "認可出力変更後|変更後認可出力",
    "適用開始日": "適用開始日|変更後認可出力適用日",
    "稼働開始日": "稼[働動]開始日",
    "稼働終了日": "稼[働動]終了日",
}
_OUTAGE_COLUMNS = {
    "停止区分": "停止区分",
    "種別": "(停止)?種別",
    "低下量": "低下量",
    "停止日時": "停止日時",
    "復旧予定日": "復旧予定日時?",
}
_OPTIONAL = ("最終更新日時", "種別")
_UNUSED = ("", "発電事業者", "発電形式", "認可出力", "復旧見通し", "停止原因")
_REDUCTION = "出力低下"
_KINDS = ("計画停止", "計画外停止", _REDUCTION)
_CODE_DIGITS = 5
_DAY = timedelta(days=1)

Record = dict[str, Any]


def read(source: Source, text: Text) -> Reading | None:
    head = text.head
    place = common.find_row(head, lambda keys: "発電所コード" in keys and "発電所名" in keys)
    if place is None:
        return None
    common.check_titles(source, head, place)
    header = head[place]
    keys = common.keys(header)
    is_outages = any(key.startswith(("停止", "復旧")) for key in keys)
    wanted = _IDENTITY | (_OUTAGE_COLUMNS if is_outages else _UNIT_COLUMNS)
    at = common.locate(source.name, header, wanted, _OPTIONAL)
    unknown = [n for n, key in enumerate(keys) if key not in _UNUSED and n not in at.values()]
    common.note_ignored(source, [header.cells[n] for n in unknown])
    body = [row for row in totals.without(source, text.below(header)) if row.cells != header.cells]
    piece = rows.as_cells(source.name, header.cells, body, at.values())
    records = _records(piece, at, common.units(source, header, None, head[:place]))
    feed = OUTAGES if is_outages else UNITS

    def tables() -> Iterator[pa.Table]:
        found = _outages(source, records) if is_outages else _units(source, records)
        yield pa.Table.from_pylist(found, feed.schema.append(pa.field(LINE, pa.int64())))

    stamp = max(filter(None, (record.get("最終更新日時") for record in records)), default=None)
    return Reading(feed, f"hjks_{feed.name}", tables, None, stamp)


def _records(piece: Cells, at: dict[str, int], units: Sequence[words.Unit | None]) -> list[Record]:
    columns = {LINE: piece.lines.tolist()}
    for name, position in at.items():
        if name.startswith(("認可出力", "低下量")):
            values = common.power(piece, position, units[position] or words.KW)
        else:
            parse, kind = _PARSERS.get(name, (words.same_width, pa.string()))
            values = piece.read(position, partial(cells.each, parse=parse, kind=kind))
        columns[name] = values.to_pylist()
    columns["エリア"] = piece.read(at["エリア"], cells.areas).to_pylist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _code(text: str) -> str:
    """A plant's code, with the leading zeros that a spreadsheet takes off put back."""
    code = (spellings.bare(text) or "").upper()
    if re.search(r"E\+\d", code):
        raise spellings.Unreadable(Message("cell-rounded-plant"))
    return code.zfill(_CODE_DIGITS) if code.isdigit() else code


def _open_or_moment(text: str) -> datetime | None:
    """A time, or None for the words and the far dates that mean open."""
    if words.key(text) in ("未定", "なし", "1"):  # 1 is 1900/01/01 as a serial date
        return None
    value = spellings.moment(text)
    return value if value and 1900 < value.year < 9999 else None


def _kind(text: str) -> str:
    if words.key(text) not in _KINDS:
        raise spellings.Unreadable(Message("cell-none-of", choices=_KINDS))
    return words.key(text)


_PARSERS: dict[str, tuple[Callable[[str], Any], pa.DataType]] = {
    "発電所コード": (_code, pa.string()),
    "停止区分": (_kind, pa.string()),
    **dict.fromkeys(
        ("最終更新日時", "適用開始日", "稼働開始日", "稼働終了日", "停止日時", "復旧予定日"),
        (_open_or_moment, cells.TIME),
    ),
}


def _identity(record: Record) -> Record:
    """Both lists name a unit alike: plant, unit and the plant's code."""
    code = record["発電所コード"]
    parts = (record["発電所名"], record["ユニット名"], f"({code})" if code else "")
    unit = " ".join(" ".join(parts).split())
    return {"area": record["エリア"], "unit": unit or None, LINE: record[LINE]}


def _latest(records: Sequence[Record], *same: str) -> list[Record]:
    """Of the rows for one unit that agree on `same`, those updated last."""
    groups = defaultdict(list)
    for record in records:
        identity = _identity(record)
        groups[identity["area"], identity["unit"], *map(record.get, same)].append(record)
    kept = []
    for group in groups.values():
        updates = [record.get("最終更新日時") or datetime.min for record in group]
        last = max(updates)
        kept += [record for record, update in zip(group, updates, strict=True) if update == last]
    return kept


def _note_lines(source: Source, lines: Sequence[int], key: str) -> None:
    if lines:
        shown = [*map(str, sorted(lines)[:5]), *["…"] * (len(lines) > 5)]
        source.note(Message("layout-lines", text=Message(key), count=len(lines), lines=shown))


def _units(source: Source, records: Sequence[Record]) -> list[Record]:
    """A row per unit, or two where its rated output changes while it runs."""
    found, undated, unsized = [], [], []
    for record in _latest(records, "稼働開始日"):
        first, last, change = (
            record[name] and record[name].date()
            for name in ("稼働開始日", "稼働終了日", "適用開始日")
        )
        before, after = record["認可出力"], record["認可出力(変更後)"]
        periods: list[tuple[float | None, date | None, date | None]]
        if after is None or (change and last and change > last):
            periods = [(before, first, last)]
        elif change is None:
            periods = [(max(after, before or 0), first, last)]
            undated.append(record[LINE])
        elif first and change <= first:
            periods = [(after, first, last)]
        else:
            periods = [(before, first, change - _DAY), (after, change, last)]
        if any(mw is None for mw, _, _ in periods):
            unsized.append(record[LINE])
        found += [
            {**_identity(record), "capacity_mw": mw, "available_from": start, "available_to": end}
            for mw, start, end in periods
            if mw is not None
        ]
    _note_lines(source, unsized, "layout-unsized-unit")
    _note_lines(source, undated, "layout-undated-change")
    return found


def _outages(source: Source, records: Sequence[Record]) -> list[Record]:
    """A row per unit and start. What cannot be placed is left out, so the unit counts as able."""
    events: dict[tuple[Any, ...], list[tuple[Any, Record]]] = defaultdict(list)
    backwards, unsized, hidden = [], [], []
    for record in _latest(records, "停止日時", "停止区分", "種別"):
        start, end = record["停止日時"], record["復旧予定日"]
        reduction = record["低下量"] if record["停止区分"] == _REDUCTION else None
        if start and end == midnight(start.date()):
            end += _DAY  # back on the day it stopped, at an hour not given
        if start and end and end < start:
            backwards.append(record[LINE])
        elif record["停止区分"] == _REDUCTION and not (reduction and reduction > 0):
            unsized.append(record[LINE])
        else:
            row = {**_identity(record), "start": start, "end": end, "reduction_mw": reduction}
            kind = (record["停止区分"], record.get("種別") or "")
            weight = (reduction is None, reduction or 0, end or datetime.max, kind)
            events[row["area"], row["unit"], start].append((weight, row))
    found = []
    for group in events.values():
        kind = max(weight for weight, _ in group)[-1]
        found += [row for weight, row in group if weight[-1] == kind]
        hidden += [row[LINE] for weight, row in group if weight[-1] != kind]
    _note_lines(source, backwards, "layout-backwards-outage")
    _note_lines(source, unsized, "layout-unsized-outage")
    _note_lines(source, hidden, "layout-hidden-outage")
    return found
