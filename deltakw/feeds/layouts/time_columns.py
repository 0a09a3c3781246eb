"""The time columns of a table in the product's own formats, however they are split or zoned."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta, tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, headers, ranges, words, zones
from deltakw.feeds.cells import Cells
from deltakw.feeds.day_order import DayOrder
from deltakw.feeds.headers import Match
from deltakw.feeds.intervals import AT_24, LENGTH, SHIFT
from deltakw.feeds.layouts import common
from deltakw.feeds.rows import Row
from deltakw.feeds.source import Source
from deltakw.support.messages import Message

_OWN_ZONE = (
    r"(?i)(\d ?z|jst|utc|gmt"
    r"|(:\d\d|[ t]\d{4,6})([.,]\d+)?( ?[ap]m)? ?[+-]\d\d?(:?\d\d)?)\s*$"
)
_AT_24 = r"(^|[ T_日)])(24(:00|時|00)|23:59:59\.9)|^\d{8}2400"
_OF_THE_EXPORT = r"(?![ :=]*(?:[\d*]|on |jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))"
"""Not as in `end time: 2024-04-30`, which says where the file ends."""
_LOOKING_BACK = (
    r"|前の?(?:\d+分|1時間)間?の"
    r"|(?:preceding|previous|prior) (?:\d+.?min|half.hour|hour|interval|slot)"
)
_EDGES = {
    edge: re.compile(
        rf"(?:(?:{japanese})時[刻点]|(?:コマ|区間|時間帯|30分間?)の?(?:{japanese})(?!時)"
        rf"|(?:period|interval|slot|hour|time)[ _-](?:{english})\b(?![ -]time)"
        rf"|(?:{english})(?: of (?:\S+ ){{0,2}}(?:period|interval|slot|hour)|[ -]times?\b))"
        + _OF_THE_EXPORT
        + (_LOOKING_BACK if edge == "end" else "")
    )
    for edge, japanese, english in (
        ("start", "開始|始端", "start|starts|starting|beginning"),
        ("end", "終了|終わり|終端", "end|ends|ending"),
    )
}
_DAY = timedelta(days=1)


class TimeColumns:
    """Reads every time column. The feed's axis comes as labelled, with what `Intervals` needs."""

    def __init__(
        self,
        source: Source,
        found: Match,
        header: Sequence[str],
        titles: Sequence[Row],
        pieces: Callable[[], Iterator[Cells]],
    ) -> None:
        self._source, self._feed, self._header = source, found.feed, header
        self._parts = parts = found.parts
        kinds = {name: found.feed.column(name).kind for name in found.positions}
        self._others = {name: n for name, n in found.positions.items() if kinds[name] == "time"}
        dated = [n for name, n in found.positions.items() if kinds[name] in ("time", "date")]
        dated += [parts[part] for part in ("date", "clock", "end") if part in parts]
        self.year_first = DayOrder(dated, pieces).year_first
        lone = self._others.pop(found.feed.axis or "", None)
        self._label = parts.get("clock", parts.get("slot", lone))
        timed = [*self._others.values(), self._label, parts.get("date"), parts.get("end")]
        self._zones = self._stated_zones([n for n in timed if n is not None], titles)

        self.titles = "; ".join(words.plain(" ".join(row.cells)).casefold() for row in titles)
        edges = [edge for edge, pattern in _EDGES.items() if pattern.search(self.titles)]
        stated = None if self._label is None else headers.edge(header[self._label])
        self.edge = stated or (edges[0] if len(edges) == 1 else None)
        """Which edge of its interval a label is, if the file says."""
        end = self._others.get("end")
        if end is not None and words.heading(header[end]).key == "終了日":
            source.note(Message("label-end-day"))

    def _stated_zones(self, positions: list[int], titles: Sequence[Row]) -> dict[int, tzinfo]:
        """Each column's zone, if not Japan's: its header's, else another's, else the title's."""
        texts = {n: words.heading(self._header[n]).zone for n in positions}
        own = {n: zone for n, text in texts.items() if text and (zone := zones.named(text))}
        if not positions:
            return {}
        shared = next(iter(own.values()), None) or zones.in_titles(self._source, titles)
        named = words.ZONE.search(self._source.name.rpartition("/")[2].casefold())
        self._named_zone = not shared and named and zones.named(named[0]) != zones.JAPAN
        found = {n: own.get(n, shared) for n in positions}
        return {n: zone for n, zone in found.items() if zone and zone != zones.JAPAN}

    def read(self, piece: Cells) -> dict[str, pa.Array]:
        columns = {}
        for name, position in self._others.items():
            if ranges.opened(piece, position)[1] is not None:
                raise piece.refuse(0, position, Message("cell-range"))
            labels = cells.steadied(piece.read(position, cells.times))
            shift = self._shift(piece, position, labels)
            columns[name] = labels if shift is None else pc.add(labels, shift)
        if self._label is not None:
            columns |= self._axis(piece, self._label)
        return columns

    def _axis(self, piece: Cells, position: int) -> dict[str, pa.Array]:
        piece, lengths = ranges.opened(piece, position)
        by_slot = self._feed.axis == "slot_start"
        if "slot" in self._parts and lengths is None and not _has(piece, position, ":"):
            labels = common.slot_starts(piece, self._parts["date"], position)
            lengths = pa.repeat(pa.scalar(common.SLOT_MICROSECONDS, cells.SPAN), len(labels))
        else:
            labels = self._moments(piece, position)
        if lengths is None and "end" in self._parts and by_slot:
            lengths = self._lengths(piece, labels, self._parts["end"])
        columns = {str(self._feed.axis): labels}
        if lengths is not None:
            columns[LENGTH] = lengths
        if (shift := self._shift(piece, position, labels)) is not None:
            columns[SHIFT] = shift
        if self._feed.axis != "timestamp" and self.edge is None:
            columns[AT_24] = _matching(piece, position, _AT_24)
        return columns

    def _moments(self, piece: Cells, position: int) -> pa.Array:
        has_dates = pa.types.is_timestamp(piece.columns[position].type) or _has(
            piece, position, r"\d{4}[-/.年]\d|^\d{8}|^\d{5}\."
        )
        if "date" in self._parts and not has_dates:
            labels = common.moments(piece, self._parts["date"], position)
        else:
            labels = cells.steadied(piece.read(position, cells.times))
        if self._feed.axis == "timestamp":
            return labels
        near = pc.round_temporal(labels, unit="minute")
        adrift = pc.less(pc.abs(pc.subtract(labels, near).view(pa.int64())), 10**6)
        return pc.if_else(adrift, near, labels)

    def _lengths(self, piece: Cells, starts: pa.Array, end: int) -> pa.Array:
        """From each start to the time in the column of ends, which may lack its date."""
        if pa.types.is_timestamp(piece.columns[end].type) or _has(piece, end, r"\d{4}\D\d|\d{5}"):
            ends = piece.read(end, cells.times)
        else:
            ends = pc.add(pc.floor_temporal(starts, unit="day"), piece.read(end, cells.clocks))
        spans = pc.subtract(ends, starts).dictionary_encode()
        whole = [ranges.length(s + _DAY * (s < timedelta())) for s in spans.dictionary.to_pylist()]
        return pa.array(whole, cells.SPAN).take(spans.indices)

    def _shift(self, piece: Cells, position: int, labels: pa.Array) -> pa.Array | None:
        """What turns each label into Japan time. One that carries its own zone already is."""
        zone = self._zones.get(position)
        if zone is None and not self._named_zone:
            return None
        is_zoned = _matching(piece, position, _OWN_ZONE).to_numpy(zero_copy_only=False)
        is_zoned = is_zoned | bool(getattr(piece.columns[position].type, "tz", None))
        if is_zoned.all():
            return zone and pa.array(np.zeros(len(labels), "m8[us]"))
        if zone is None:
            self._source.note(Message("label-named-zone"))
            return None
        self._source.note(Message("label-converted", zone=zone))
        added = zones.to_japan(zone, labels.to_numpy(zero_copy_only=False))
        shift = pa.array(np.where(is_zoned, np.timedelta64(0, "us"), added), cells.SPAN)
        row = cells.first_true(pc.and_(shift.is_null(), labels.is_valid()))
        if row is not None:
            raise piece.refuse(row, position, Message("cell-clock-change", zone=zone))
        return shift


def _has(piece: Cells, position: int, pattern: str) -> bool:
    """Whether the column's first or last cells fit the pattern."""
    sample = cells.normalised(cells.sample(piece.columns[position], 8))
    return bool(pc.match_substring_regex(sample, pattern).true_count)


def _matching(piece: Cells, position: int, pattern: str) -> pa.Array:
    values = piece.columns[position]
    if not cells.is_text(values):
        return pa.repeat(False, len(values))
    return pc.match_substring_regex(cells.normalised(values), pattern).fill_null(False)
