"""One cell's text as a number, a date or a time. Each function raises `Unreadable` or is sure."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache

from deltakw.feeds.words import plain
from deltakw.support.messages import Message

MISSING = ("", "-", "--", "---", "―", "—", "–", "‐", "−", "ー", "欠測", "欠損", "#N/A", "N/A", "NA")
_MISSING = {word.casefold() for word in MISSING} | {"null", "none", "nat", "<na>", "\\n"}

_SIGNS = str.maketrans(dict.fromkeys("▲△−‐‑–—―", "-"))
_NUMBER = re.compile(
    r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,4})?|nan|inf|infinity)", re.ASCII
)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, '])\d{3}(?:\1\d{3})*(?:\.\d*)?", re.ASCII)
_FORMULA_TEXT = re.compile(r'="(.*)"|\'(.*)')

_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
_DAY = re.compile(
    r"(?:(?:(?P<year>\d{4})|(?P<era>令和|平成|昭和|[rhs])\.? ?(?P<reign>\d\d?|元))"
    r" ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?)(?: ?日|(?!\d))"
    r"|(?P<packed>\d{8})(?=$|\D|\d{4}$|\d{6}$))"
    r"(?: ?\((?:[月火水木金土日]曜?日?|[a-z]{3})\))?[ t_]*"
)
_CLOCK = re.compile(
    r"(?P<before>午前|午後)? ?(?:(?P<h>\d\d?)(?::(?P<m>\d\d?)(?::(?P<s>\d\d?(?:[.,]\d+)?))?"
    r"|時(?:台|(?P<jm>\d\d?)分(?:(?P<js>\d\d?(?:\.\d+)?)秒)?)?)"
    r"|(?P<ph>\d\d)(?P<pm>\d\d)(?P<ps>\d\d)?) ?(?P<after>am|pm)?"
    r" ?(?P<zone>z|jst|utc|gmt|(?:utc|gmt)?(?P<sign>[+-])(?P<zh>\d\d?)(?::?(?P<zm>\d\d))?)?"
)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_NTH, _NAME = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})\.?"
_NAMED_MONTH = [
    re.compile(rf"{_WEEKDAY}{form}(?:$|,? (?:at )?|[:t])")
    for form in (
        rf"{_NTH}(?: of |\. |[-/. ])?{_NAME},?[-/ ]?(?P<year>\d{{4}})",
        rf"{_NAME}[-/ ]?{_NTH}(?:, ?|[-/ ])(?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}})[-/. ]?{_NAME}[-/ ]?{_NTH}",
        rf"{_NTH}-{_NAME}-(?P<year>\d\d)",  # the form of Excel and of historians: 13-Aug-25
    )
]
_SERIAL = re.compile(r"(\d{5}|2958465)(\.\d*)?")
_PACKED_AS_NUMBER = re.compile(r"\d{8}\.0+|\d\d,\d{3},\d{3}|\d\.\d{7}e\+0?7")
_SERIAL_ZERO = datetime(1899, 12, 30)
_DAY_SECONDS = 86_400
_JAPAN_OFFSET = timedelta(hours=9)


class Unreadable(Exception):
    """A cell that cannot be read. Its one message says what is wrong with it, and what to do."""


def bare(text: str) -> str | None:
    """The cell in lower case without Excel's marks for text, or None if it means missing."""
    word = plain(text).casefold()
    if word[:1] in ("=", "'") and (marked := _FORMULA_TEXT.fullmatch(word)):
        word = marked[1] or marked[2] or ""
    return None if word in _MISSING else word


def number(text: str, percent: Decimal | None = None) -> Decimal | None:
    """A number, exactly. `percent` is the worth of 1% in a column that may hold percentages."""
    word = bare(text)
    if word is None:
        return None
    if percent and word.endswith("%"):
        share = number(word[:-1])
        return None if share is None else share * percent
    word = re.sub(r"^([+-]) +", r"\1", word.translate(_SIGNS))
    if grouped := _GROUPED.fullmatch(word):
        word = word.replace(grouped[1], "")
    if _NUMBER.fullmatch(word):
        return Decimal(word)
    if re.fullmatch(r"-?[\d. ]+,\d+", word):
        raise Unreadable(Message("cell-decimal-comma"))
    if word.startswith("#"):
        raise Unreadable(Message("cell-error"))
    raise Unreadable(Message("cell-not-number"))


@lru_cache(maxsize=4096)
def moment(text: str) -> datetime | None:
    """A date with an optional time and zone, in Japan time."""
    word = bare(text)
    if word is None:
        return None
    if _SERIAL.fullmatch(word) and float(word) >= 20_000:
        whole, _, fraction = word.partition(".")
        return _SERIAL_ZERO + timedelta(days=int(whole)) + _part_of_day(fraction)
    if _PACKED_AS_NUMBER.fullmatch(word):
        word = re.sub(r"\D", "", word)[:8]
    match = _DAY.match(word) or _DAY.match(word := _month_as_number(word))
    if not match:
        raise _not_a_date(word)
    if match["packed"]:
        year, month, day = int(word[:4]), int(word[4:6]), int(word[6:8])
    else:
        reign = 1 if match["reign"] == "元" else int(match["reign"] or 0)
        year = int(match["year"] or _ERAS[match["era"]] + reign)
        month, day = int(match["month"]), int(match["day"])
    rest = word[match.end() :]
    try:
        return datetime(year, month, day) + (_time_of_day(rest) if rest else timedelta())
    except (ValueError, OverflowError):
        raise Unreadable(Message("cell-no-such-day")) from None


def _month_as_number(word: str) -> str:
    """`2025-8-13 9:00` for `13 aug 2025 9:00`; any other text as it is."""
    for match in filter(None, (pattern.match(word) for pattern in _NAMED_MONTH)):
        for number, name in enumerate(_MONTHS, start=1):
            if name.startswith(match["month"]):
                year = match["year"]
                century = "" if len(year) == 4 else "20" if year < "69" else "19"
                return f"{century}{year}-{number}-{match['day']} {word[match.end() :]}"
    return word


def day(text: str) -> date | None:
    """A date. A time is allowed only if it is midnight, as spreadsheets add it."""
    value = moment(text)
    if value is None:
        return None
    if value != datetime(value.year, value.month, value.day):
        raise Unreadable(Message("cell-has-time"))
    return value.date()


def month(text: str) -> date | None:
    """A date, or a month such as `2026/4` or `2026年4月` as its first day."""
    match = re.fullmatch(r"(\d{4})[-/年]?(\d\d?)月?", bare(text) or "")
    if re.fullmatch(r"[a-z]+\.?[-/ ]\d{4}", bare(text) or ""):
        return day(f"1 {text.strip()}")
    return day(f"{match[1]}-{match[2]}-1" if match and not match[0].isdigit() else text)


def month_of_year(text: str) -> date | None:
    """As `month`, and also `202404`. A bare `4`, `4月` or `Apr` is given the year 1."""
    word = bare(text) or ""
    if match := re.fullmatch(r"([12]\d{3}(?=\d\d))?0?(1[0-2]|[1-9])(?:\.0|月分?)?", word):
        return date(int(match[1] or 1), int(match[2]), 1)
    with suppress(Unreadable):
        named = word.isascii() and word.isalpha() and month(f"{word} 2000")
        return named.replace(year=1) if named else month(text)
    with suppress(Unreadable):
        return day(f"{text.strip()}1日")
    raise Unreadable(Message("period-not-a-month"))


@lru_cache(maxsize=4096)
def clock(text: str) -> timedelta | None:
    """A time of day from 0:00 to 24:00, as the time since Japan's midnight."""
    word = bare(text)
    if word is None:
        return None
    if fraction := re.fullmatch(r"0(?:\.(\d+))?", word):
        return _part_of_day(fraction[1] or "")
    return _time_of_day(word)


def _time_of_day(word: str) -> timedelta:
    match = _CLOCK.fullmatch(word)
    if not match:
        raise Unreadable(Message("cell-no-clock"))
    hour = int(match["h"] or match["ph"])
    minute = int(match["m"] or match["jm"] or match["pm"] or 0)
    second = float((match["s"] or match["js"] or match["ps"] or "0").replace(",", "."))
    half = match["before"] or match["after"]
    past_24 = (hour, minute, second) > (24, 0, 0)
    unsure = half and (hour > 12 or (hour == 12 and match["before"]))
    if past_24 or unsure or minute > 59 or second >= 60 or int(match["zh"] or 0) > 14:
        raise Unreadable(Message("cell-bad-clock"))
    if half:
        hour = hour % 12 + (12 if half in ("午後", "pm") else 0)
    since = timedelta(hours=hour, minutes=minute, seconds=second)
    if match["zone"] in (None, "jst"):
        return since
    offset = timedelta(hours=int(match["zh"] or 0), minutes=int(match["zm"] or 0))
    return since + _JAPAN_OFFSET + (offset if match["sign"] == "-" else -offset)


def _part_of_day(digits: str) -> timedelta:
    """A serial date's decimals, as the roundest time that they could have been rounded from."""
    seconds = float(f"0.{digits}") * _DAY_SECONDS
    slack = _DAY_SECONDS / 10 ** min(len(digits), 12) / 2
    for step, within in ((1, 0.001), (60, slack), (1, slack)):
        nearest = round(seconds / step) * step
        if abs(nearest - seconds) <= within:
            return timedelta(seconds=nearest)
    return timedelta(milliseconds=round(seconds * 1000))


def _not_a_date(word: str) -> Unreadable:
    if re.match(r"\d\d?[-/.]\d\d?[-/.]\d{1,4}(?!\d)", word):
        return Unreadable(Message("cell-year-last"))
    if re.fullmatch(r"\d\d?:\d\d(:\d\d)?(\.\d+)?", word):
        return Unreadable(Message("cell-no-date"))
    is_lost = re.fullmatch(r"#+|\d\.\d+e\+\d+", word)
    return Unreadable(Message("cell-narrow") if is_lost else Message("cell-not-date"))
