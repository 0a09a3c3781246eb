"""The unit and outage lists of HJKS (発電情報公開システム), in kW."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import cache, partial
from math import inf
from typing import Any

import pyarrow as pa

from deltakw.feeds import names, rows, spellings, totals, words
from deltakw.feeds.catalog.grid import OUTAGES, UNITS
from deltakw.feeds.layouts import common
from deltakw.feeds.model import Feed
from deltakw.feeds.rows import Row, Text
from deltakw.feeds.source import LINE, Reading, Source
from deltakw.grid.periods import midnight
from deltakw.grid.reference import AREAS
from deltakw.support.errors import RefusedFile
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
_MOST_MW = 20_000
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
    records = _records(source, header, body, at, common.units(source, header, None, head[:place]))
    feed = OUTAGES if is_outages else UNITS

    def tables() -> Iterator[pa.Table]:
        found = _outages(source, records) if is_outages else _units(source, records)
        yield pa.Table.from_pylist(found, feed.schema.append(pa.field(LINE, pa.int64())))

    stamp = max(filter(None, (record.get("最終更新日時") for record in records)), default=None)
    return Reading(feed, f"hjks_{feed.name}", tables, None, stamp)


def _records(
    source: Source,
    header: Row,
    body: list[Row],
    at: dict[str, int],
    units: Sequence[words.Unit | None],
) -> list[Record]:
    """The operators type these lists, so one bad row must not cost the rest. Most rows may not."""
    parsers = {
        name: cache(
            partial(_megawatts, units[position] or words.KW)
            if name.startswith(("認可出力", "低下量"))
            else _PARSERS.get(name, words.same_width)
        )
        for name, position in at.items()
    }
    records, faults, full = [], [], rows.width(header.cells)
    for row in body:
        record: Record = {LINE: row.line}
        try:
            own = rows.fit(source.name, row, full)
            for name, position in at.items():
                record[name] = parsers[name](own[position])
            records.append(record)
        except RefusedFile as refusal:
            if row.unfinished:
                raise
            faults.append(refusal)
        except spellings.Unreadable as problem:
            cause = Message("cell-quoted", cell=words.quoted(own[position]), cause=problem.args[0])
            faults.append(RefusedFile(source.name, cause, row.line, name))
    if len(faults) > len(records):
        raise faults[0]
    if faults:
        lines = [fault.line or 0 for fault in faults]
        _note_lines(source, lines, "layout-unusable-row", first=faults[0].message)
    return records


def _megawatts(unit: words.Unit, text: str) -> float | None:
    value, factor = spellings.number(text), unit.factor_to(words.MW)
    if value is None:
        return None
    megawatts = float(value * factor.numerator / factor.denominator)
    if not abs(megawatts) <= _MOST_MW:
        raise spellings.Unreadable(Message("cell-not-a-unit", most=_MOST_MW))
    return megawatts


def _area(text: str) -> str:
    area = names.area_named(text)
    if area is None:
        raise spellings.Unreadable(
            Message("cell-none-of", choices=[a.name_ja for a in AREAS.values()])
        )
    return area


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
    return value if value and 1900 < value.year < 9998 else None


def _kind(text: str) -> str:
    if words.key(text) not in _KINDS:
        raise spellings.Unreadable(Message("cell-none-of", choices=_KINDS))
    return words.key(text)


_PARSERS: dict[str, Callable[[str], Any]] = {
    "エリア": _area,
    "発電所コード": _code,
    "停止区分": _kind,
    **dict.fromkeys(
        ("最終更新日時", "適用開始日", "稼働開始日", "稼働終了日", "停止日時", "復旧予定日"),
        _open_or_moment,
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


def _note_lines(source: Source, lines: Sequence[int], key: str, **facts: str) -> None:
    if lines:
        shown = [*map(str, sorted(lines)[:5]), *["…"] * (len(lines) > 5)]
        text = Message(key, **facts)
        source.note(Message("layout-lines", text=text, count=len(lines), lines=shown))


def _units(source: Source, records: Sequence[Record]) -> list[Record]:
    """A row per unit, or two where its rated output changes while it runs."""
    found, undated, backwards = [], [], []
    sized: list[Record] = []
    unsized: list[Record] = []
    for record in records:
        outputs = [record[name] or 0 for name in ("認可出力", "認可出力(変更後)")]
        is_usable = max(outputs) > 0 and min(outputs) >= 0 and _identity(record)["unit"]
        (sized if is_usable else unsized).append(record)
    for record in _latest(sized, "稼働開始日"):
        first, last, change = (
            record[name] and record[name].date()
            for name in ("稼働開始日", "稼働終了日", "適用開始日")
        )
        before, after = record["認可出力"], record["認可出力(変更後)"]
        periods: list[tuple[float | None, date | None, date | None]]
        if first and last and last < first:
            periods = []
            backwards.append(record[LINE])
        elif after is None or (change and last and change > last):
            periods = [(before, first, last)]
        elif change is None:
            periods = [(max(after, before or 0), first, last)]
            undated.append(record[LINE])
        elif first and change <= first:
            periods = [(after, first, last)]
        else:
            periods = [(before, first, change - _DAY), (after, change, last)]
        if any(mw is None for mw, _, _ in periods):
            unsized.append(record)
        found += [
            {**_identity(record), "capacity_mw": mw, "available_from": start, "available_to": end}
            for mw, start, end in periods
            if mw is not None
        ]
    found.sort(
        key=lambda row: (-row["capacity_mw"], -(row["available_to"] or date.max).toordinal())
    )
    _note_lines(source, [record[LINE] for record in unsized], "layout-unsized-unit")
    _note_lines(source, backwards, "layout-backwards-unit")
    _note_lines(source, undated, "layout-undated-change")
    return _first_of_each(source, UNITS, found, "layout-hidden-unit")


def _first_of_each(source: Source, feed: Feed, found: list[Record], note: str) -> list[Record]:
    """A row per key. The lines of those that differ from it are noted."""
    kept: dict[tuple[Any, ...], Record] = {}
    hidden = []
    for row in found:
        first = kept.setdefault(tuple(row[name] for name in feed.key), row)
        if any(row[name] != first[name] for name in feed.values):
            hidden.append(row[LINE])
    _note_lines(source, hidden, note)
    return list(kept.values())


def _outages(source: Source, records: Sequence[Record]) -> list[Record]:
    """A row per unit and start. What cannot be placed is left out, so the unit counts as able."""
    found, backwards, unsized, undated = [], [], [], []
    for record in _latest(records, "停止日時", "停止区分", "種別"):
        start, end = record["停止日時"], record["復旧予定日"]
        reduction = record["低下量"] if record["停止区分"] == _REDUCTION else None
        if start and end == midnight(start.date()):
            end += _DAY  # back on the day it stopped, at an hour not given
        if not start or not _identity(record)["unit"]:
            undated.append(record[LINE])
        elif end and end < start:
            backwards.append(record[LINE])
        elif record["停止区分"] == _REDUCTION and not (reduction and reduction > 0):
            unsized.append(record[LINE])
        else:
            found.append(
                {**_identity(record), "start": start, "end": end, "reduction_mw": reduction}
            )
    found.sort(
        key=lambda row: (row["reduction_mw"] or inf, row["end"] or datetime.max), reverse=True
    )
    _note_lines(source, undated, "layout-undated-outage")
    _note_lines(source, backwards, "layout-backwards-outage")
    _note_lines(source, unsized, "layout-unsized-outage")
    return _first_of_each(source, OUTAGES, found, "layout-hidden-outage")
