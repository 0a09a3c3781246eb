"""Time labels that give both ends of their interval: `09:00-09:30`, `9時～10時`."""

import re
from dataclasses import replace
from datetime import timedelta

import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, spellings
from deltakw.feeds.cells import Cells
from deltakw.feeds.spellings import Unreadable
from deltakw.support.messages import Message

_CLOCK = r"(?:午[前後])?\d\d?(?::\d\d(?::\d\d)?|時(?:\d\d?分)?)(?: ?[ap]m)?"
_JOIN = r" ?(?P<join>[-~〜∼‐‑–—―−ー→/]|to|から) ?"
_DATED = r"\d{4}\D.{3,}?[ t日)]"
_RANGES = (
    re.compile(
        rf"(?P<day>.*?[ t日)_])?(?P<from>{_CLOCK}){_JOIN}"
        rf"(?P<to>(?:{_DATED})?翌?{_CLOCK})?(?:まで)?"
    ),
    re.compile(rf"(?P<day>.* )?(?P<from>\d{{4}}){_JOIN}(?P<to>\d{{4}})"),
    re.compile(rf"(?P<day>.*[ 日])?(?P<from>\d\d?){_JOIN}(?P<to>\d\d?時)"),
)
_MAYBE = r"(:\d\d|時|分|[mM]) ?([-~〜∼‐‑–—―−ー→/]|(?i:to)|から)|[-~〜]\d\d?時|\d{4}\D{1,4}\d{4}$"
_WESTERN_OFFSET = re.compile(r"(0?\d|1[0-2]):?00|0?[23]:?30")
_SAMPLE = 200
_DAY, _LONGEST = timedelta(days=1), timedelta(hours=3)


def opened(piece: Cells, position: int) -> tuple[Cells, pa.Array | None]:
    """The piece with the column's ranges cut to their starts, and their lengths, if it has any."""
    sample = cells.normalised(cells.sample(piece.columns[position], _SAMPLE))
    maybe = pc.unique(sample.filter(pc.match_substring_regex(sample, _MAYBE))).to_pylist()
    found = list(filter(None, map(_match, maybe)))
    if not found or _are_zones(found):
        return piece, None
    lengths = piece.read(position, lambda column: cells.decoded(column, _length, cells.SPAN))
    starts = piece.read(position, lambda column: cells.decoded(column, _start, pa.string()))
    return replace(piece, columns={**piece.columns, position: starts}), lengths


def length(since: timedelta) -> timedelta:
    """An interval's length, also if its end is written as 09:29 or 09:29:59 for 09:30."""
    seconds = round(since.total_seconds())
    short = 1 if seconds % 60 == 59 else 60 if seconds % 900 == 840 else 0
    return timedelta(seconds=seconds + short)


def _match(cell: str) -> re.Match[str] | None:
    word = spellings.bare(cell) or ""
    return next(filter(None, (pattern.fullmatch(word) for pattern in _RANGES)), None)


def _are_zones(found: list[re.Match[str]]) -> bool:
    """Whether what follows the hyphens is an offset from UTC, which does not follow the time."""
    if not all(m["join"] == "-" and re.fullmatch(r"\d\d?:?\d\d", m["to"] or "") for m in found):
        return False
    starts, ends = {m["from"] for m in found}, {m["to"] for m in found}
    if 2 * len(ends) <= len(starts):
        return True
    as_iso = all((m["day"] or "").endswith("t") or m["from"].count(":") == 2 for m in found)
    if as_iso and len(ends) <= 2 and all(map(_WESTERN_OFFSET.fullmatch, ends)):
        return True
    return all(m["day"] and not _is_short(m[0]) for m in found)


def _is_short(cell: str) -> bool:
    try:
        return (_length(cell) or _DAY) <= _LONGEST
    except Unreadable:
        return False


def _start(cell: str) -> str:
    match = _match(cell)
    if not match:
        return cell
    return (match["day"] or "") + re.sub(r"^(\d\d?)$", r"\1時", match["from"])


def _length(cell: str) -> timedelta | None:
    match = _match(cell)
    if not match or not match["to"]:
        return None
    end = match["to"].replace("翌", "")
    if re.match(_DATED, end):
        first, last = spellings.moment(_start(cell)), spellings.moment(end)
        since = last - first if first and last else timedelta()
    else:
        one, other = spellings.clock(_start(cell)[len(match["day"] or "") :]), spellings.clock(end)
        since = (other or timedelta()) - (one or timedelta())
        since += _DAY * (since < timedelta() and not other)
    if since <= timedelta():
        raise Unreadable(Message("cell-backwards"))
    return length(since)
