"""The time zone that a title or a header states for times that carry none."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from deltakw.feeds import words
from deltakw.feeds.rows import Row
from deltakw.feeds.source import Source
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

JAPAN = timezone(timedelta(hours=9))

_LABEL = re.compile(
    r"(?:time[ _-]?zone|(?<![a-z])tz(?![a-z])|タイムゾーン|時刻系|時差(?= ?[:=])"
    r"|(?:utc|gmt)[ _]offset|offset (?:from|to) (?:utc|gmt))(?: is|は)?[ :=,]*"
)
_LOCAL = re.compile(r"japan|tokyo|local|日本|東京|現地|ローカル")
_OFFSET = re.compile(r"([+\-−±]?) ?(\d\d?)(?::?(\d\d))?(?![\d.])")
_ABBREVIATED = re.compile(
    r"(?<![A-Za-z])(?:[ECMP][SD]T|[CEW]ES?T|BST|IST|SGT|HKT|AE[SD]T)(?![A-Za-z])"
    r"|(?i:(?:eastern|central|pacific|mountain|china|european) (?:\w+ )?time)|[中米英]国時間"
)
_AFTER_A_TIME = re.compile(r"\d:\d\d(?: ?[ap]m)?[ (]*$")
_WRITTEN_AT = re.compile("export|creat|generat|print|updat|download|saved|出力|作成|更新|取得")


@cache
def _regions() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


def named(text: str) -> tzinfo | None:
    """The zone that a match of `words.ZONE`, or an offset such as `+08:00`, stands for."""
    if re.match("jst|kst|日本|japan|tokyo|asia/tokyo", text):
        return JAPAN
    if "/" in text:
        return ZoneInfo(_regions()[text]) if text in _regions() else None
    text = text.replace(".5", ":30")
    sign, hours, minutes = match.groups() if (match := _OFFSET.search(text)) else ("", 0, 0)
    offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
    if offset > timedelta(hours=14):
        return None
    return timezone(-offset if sign in ("-", "−") else offset)


def in_titles(source: Source, titles: Sequence[Row]) -> tzinfo | None:
    """The one zone that the lines around a table state; refuses lines that leave a doubt."""
    stated = [(zone, row) for row in titles if (zone := _in_line(source, row))]
    for zone, row in stated:
        if zone != stated[0][0]:
            raise _doubt(source, row, Message("label-zone-differs", line=stated[0][1].line))
    return stated[0][0] if stated else None


def _in_line(source: Source, row: Row) -> tzinfo | None:
    text = words.plain(" ".join(row.cells))
    line = text.casefold()
    label = _LABEL.search(line)
    value = line[label.end() :] if label else ""
    if offset := _OFFSET.match(value):
        return named(offset[0]) or _unknown(source, row)
    found = [
        (zone, match)
        for match in words.ZONE.finditer(value if words.ZONE.search(value) else line)
        if (zone := named(match[0]))
    ]
    if not found:
        if _LOCAL.search(value):
            return JAPAN
        return _unknown(source, row) if value or _ABBREVIATED.search(text) else None
    of_rows = [z for z, match in found if not _AFTER_A_TIME.search(match.string[: match.start()])]
    if of_rows:
        if of_rows[0] != JAPAN and JAPAN in of_rows:
            raise _doubt(source, row, Message("label-zone-two"))
        return of_rows[0]
    if found[0][0] != JAPAN:
        if not _WRITTEN_AT.search(line):
            raise _doubt(source, row, Message("label-zone-unsure"))
        source.note(Message("label-own-zone", line=row.line))
    return None


def _unknown(source: Source, row: Row) -> tzinfo:
    raise _doubt(source, row, Message("label-zone-unknown"))


def _doubt(source: Source, row: Row, cause: Message) -> RefusedFile:
    shown = words.quoted(" ".join(row.cells).strip())
    return RefusedFile(source.name, Message("label-zone", text=shown, cause=cause), row.line)


def to_japan(zone: tzinfo, labels: np.ndarray) -> np.ndarray:
    """What to add to each clock reading in `zone`; NaT where summer time repeats or skips it."""
    quarters, index = np.unique(labels.astype("datetime64[15m]"), return_inverse=True)
    shifts = []
    for moment in quarters.astype("datetime64[us]").tolist():
        at = moment if isinstance(moment, datetime) else datetime.min  # an empty cell
        offsets = {zone.utcoffset(at.replace(fold=fold)) for fold in (0, 1)}
        offset = offsets.pop() if len(offsets) == 1 else None
        shifts.append(None if offset is None else JAPAN.utcoffset(None) - offset)
    return np.array(shifts, "timedelta64[us]")[index]
