"""Options' values as people type them, in the spellings that files may use. Each is a `type=`."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

from deltakw.feeds import spellings
from deltakw.feeds.words import key, plain
from deltakw.grid.periods import add_months, fiscal_year, month_start, now, week_start
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.support.errors import nearest
from deltakw.support.messages import Message

_YEARS = range(2010, 2101)


def _steps(unit: str, last: str, this: str, following: str) -> dict[str, int]:
    """Words for the period before, this one and the next, with their distance from today's."""
    english = (f"last previous last{unit}", f"this current this{unit}", f"next next{unit}")
    pairs = enumerate(zip(english, (last, this, following), strict=True), -1)
    return {word: step for step, both in pairs for word in " ".join(both).split()}


_DAYS = {"yesterday": -1, "today": 0, "tomorrow": 1, "昨日": -1, "前日": -1, "今日": 0, "本日": 0}
_DAYS |= {"当日": 0, "明日": 1, "あす": 1, "翌日": 1, "明後日": 2, "翌々日": 2}
_WEEKS = _steps("week", "先週 前週", "今週", "来週 翌週 次週") | {"再来週": 2, "翌々週": 2}
_MONTHS = _steps("month", "先月 前月", "今月 当月", "来月 翌月") | {"先々月": -2, "前々月": -2}
_FISCAL_YEARS = _steps("year", "昨年度 前年度", "今年度 本年度", "来年度 翌年度")
_RULES = {"original": "original", "in-force": "in-force", "現行": "in-force"}


def _read(reader: Callable[[str], Any], text: str) -> Any:
    with suppress(spellings.Unreadable):
        found = reader(text)
        return found if not isinstance(found, date) or found.year in _YEARS else None
    return None


def _miss(kind: str, text: str, words: Any = ()) -> ArgumentTypeError:
    near = nearest(key(text), words)
    said = Message(f"option-not-{kind}", text=repr(text))
    return ArgumentTypeError(Message("option-hint", text=said, word=near[0]) if near else said)


def day(text: str) -> date:
    """2026-08-01, 2026/8/1, 2026年8月1日, 令和8年8月1日, tomorrow, 明日."""
    if key(text) in _DAYS:
        return now().date() + timedelta(days=_DAYS[key(text)])
    if re.fullmatch(r"\d{5}", plain(text)) or not (found := _read(spellings.day, text)):
        raise _miss("date", text, _DAYS)  # five digits are a slip here, not Excel's serial number
    return found


def week(text: str) -> date:
    """Any `day` of the week, or next, this, last, 来週. A word gives the Saturday."""
    if key(text) in _WEEKS:
        return week_start(now().date()) + timedelta(weeks=_WEEKS[key(text)])
    with suppress(ArgumentTypeError):
        return day(text)
    raise _miss("week", text, _WEEKS | _DAYS)


def month(text: str) -> date:
    """The first day of 2026-08, 202608, 令和8年8月, last, 先月, or of any `day`'s month."""
    if key(text) in _MONTHS:
        return add_months(now().date(), _MONTHS[key(text)])
    word = plain(text).removesuffix("分")
    with suppress(ArgumentTypeError):
        found = None if re.fullmatch(r"\d{5}", word) else _read(spellings.month_of_year, word)
        return month_start(found or _read(spellings.day, f"{word.rstrip('月')}月1日") or day(word))
    raise _miss("month", text, _MONTHS)


def year(text: str) -> int:
    """A fiscal year: 2024, FY2024, 2024年度, 令和6年度, last."""
    if key(text) in _FISCAL_YEARS:
        return fiscal_year(now().date()) + _FISCAL_YEARS[key(text)]
    word = re.sub("^fy|年度?$", "", key(text))
    if word.isdecimal():
        return int(word)
    if found := _read(spellings.day, f"{word}年4月1日"):
        return int(found.year)
    raise _miss("year", text, _FISCAL_YEARS)


def moment(text: str) -> datetime:
    """A `day` with a time of day, in Japan time; without one, its first moment."""
    first, *rest = re.split(r"(?<=\D)\s*(?=\d|午[前後])", plain(text), maxsplit=1)
    dated = f"{day(first)} {''.join(rest)}" if key(first) in _DAYS else text
    if not (found := _read(spellings.moment, dated)):
        raise _miss("moment", text)
    return found


def moment_or_clock(text: str) -> datetime | timedelta:
    """A `moment`, or a time of day alone, as the time since midnight."""
    clock = _read(spellings.clock, text) if re.search("[:：時]", text) else None
    return moment(text) if clock is None else clock


def slot(text: str) -> datetime:
    """The start of the 30 minutes that a `moment` lies in. A day alone names no slot."""
    if _read(spellings.day, text) and not re.search("[:時]", plain(text)):
        raise _miss("moment", text)
    found = moment(text)
    return found.replace(minute=found.minute // 30 * 30, second=0, microsecond=0)


def block(text: str) -> int | timedelta:
    """A block's number, or a time of day in it: 5, B05, 12:30, 12時30分, 12:00-15:00."""
    if number := re.fullmatch(
        r"(?:b|block|第|ブロック)? ?(\d\d?)(?:ブロック|コマ)?", plain(text).lower()
    ):
        return int(number[1])
    clock = _read(spellings.clock, re.split("[-~〜]", plain(text))[0])
    if clock is None or not timedelta() <= clock < timedelta(days=1):
        raise _miss("block", text)
    return clock


def share(text: str) -> float:
    """0.8, 80% or 80."""
    number = _read(spellings.number, plain(text).removesuffix("%"))
    if number is None or not number.is_finite():
        raise _miss("share", text)
    return float(number / 100 if number > 1 or plain(text).endswith("%") else number)


def factor(text: str) -> float:
    """1.08 or 108%."""
    return share(text) if plain(text).endswith("%") else float(plain(text).removesuffix("倍"))


def rules(text: str) -> str:
    """A built-in rule set in any case or width; any other name or path as it is."""
    return _RULES.get(plain(text).casefold().replace("_", "-"), text)


def _named(kind: str, known: dict[str, Any], text: str) -> str:
    if text in known:
        return text
    from deltakw.feeds import names  # it brings in Arrow

    if found := names.area_named(text) if kind == "area" else names.product_named(text):
        return found
    hint = names.hint_among(text, known)
    raise ArgumentTypeError(Message(f"option-not-{kind}", text=repr(text), hint=hint))


def area(text: str) -> str:
    """tokyo, 東京, 東京電力PG, TEPCO, 3."""
    return _named("area", AREAS, text)


def product(text: str) -> str:
    """tertiary1, 三次①, 三次調整力①, 三次1, 3-1."""
    return _named("product", PRODUCTS, text)


def list_of(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """Items with `,`, `、` or `・` between them, each once."""

    def parse_all(text: str) -> list[Any]:
        items = [each.strip() for each in re.split("[,、・;]", plain(text)) if each.strip()]
        return list(dict.fromkeys(map(parse, items or [text])))

    return parse_all
