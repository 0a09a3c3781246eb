"""Areas, products and feeds as people and file names spell them."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from deltakw.feeds.catalog import FEEDS
from deltakw.feeds.words import key, plain
from deltakw.grid.reference import AREAS
from deltakw.support.errors import UsageError, suggest
from deltakw.support.messages import Message

ACTUAL, PLAN, FORECAST = "disclosure_actual", "disclosure_plan", "disclosure_forecast"

_OTHER_SPELLINGS = {
    "hepco": "hokkaido",
    "touhoku": "tohoku",
    "tepco": "tokyo",
    "cepco": "chubu",
    "chuubu": "chubu",
    "rikuden": "hokuriku",
    "kepco": "kansai",
    "chuugoku": "chugoku",
    "energia": "chugoku",
    "yonden": "shikoku",
    "kyuushuu": "kyushu",
    "kyusyu": "kyushu",
    "kyuden": "kyushu",
    "okiden": "okinawa",
}
_LATIN = {name: name for name in AREAS} | _OTHER_SPELLINGS
_JAPANESE = {area.name_ja: area.name for area in AREAS.values()}
_NUMBERED = {area.number: area.name for area in AREAS.values()}
_MACRONS = str.maketrans("ōū", "ou")
_AREA_SUFFIX = re.compile(r"(電力)?(ネットワーク|パワーグリッド|送配電|pg|nw)?(エリア|管内|area)?$")
_OPERATOR_CODE = re.compile(
    r"(?:eria|realtime)_jukyu_\d{6,8}_(\d\d)(?!\d)"
    r"|jukyu_(?:jiss?eki|yosoku|keikaku)_\d{8}_(\d\d)(?!\d)"
    r"|(?:juyo|yosoku|jiss?eki|keikaku|bgkei)_(\d\d)_\d{6}"
    r"|(?<![a-z])tso(\d\d?)_"
)
_ARCHIVE = re.compile(r"\.(zip|gz|xls[xm])$")
_FEED_WORDS = re.compile(
    r"fy|area|data|csv|files?|feeds?|telemetry|slots|disclosure|denki|yoho|eria|jukyu|juyo|history"
    r"|電力|エリア|年度?|月|でんき予報|需給|実績|データ|送配電|ネットワーク|パワーグリッド|[\W\d_]"
)
_FOLDERS_SEARCHED = 3

_KIND_IN_NAME = {
    ACTUAL: re.compile(r"jiss?eki|実績"),
    PLAN: re.compile(r"keikaku|bgkei|計画"),
    FORECAST: re.compile(r"yosoku|予測|21110_tso9_0_"),
}
_KIND_OPTIONS = {
    ACTUAL: ("actual", "actuals", "jiseki", "jisseki", "実績"),
    PLAN: ("plan", "plans", "bgplan", "keikaku", "bgkeikaku", "bgkei", "計画", "bg計画"),
    FORECAST: ("forecast", "forecasts", "yosoku", "予測"),
}
_LAYOUT_OPTIONS = {
    "denkiyoho": "telemetry",
    "でんき予報": "telemetry",
    "eriajukyu": "slots",
    "エリア需給実績": "slots",
    "disclosure": "slots",
    "hjksunits": "units",
    "hjksoutages": "outages",
}
_PRODUCTS = {
    "primary": ("一次", "1次", "1", "10"),
    "primary_offline": ("primaryoffline", "一次オフライン", "1次オフライン", "11", "1offline"),
    "secondary1": ("二次1", "2次1", "21"),
    "secondary2": ("二次2", "2次2", "22"),
    "tertiary1": ("三次1", "3次1", "31"),
    "tertiary2": ("三次2", "3次2", "32"),
    "composite": ("複合", "compound", "40"),
}


@lru_cache(maxsize=1024)
def area_named(text: str) -> str | None:
    """The area that `text` names in English, in Japanese or by its number."""
    number = re.fullmatch(r"(\d{1,2})(\.0+)?", plain(text))
    if number:
        return _NUMBERED.get(int(number[1]))
    word = _AREA_SUFFIX.sub("", key(text).translate(_MACRONS), count=1)
    return _LATIN.get(word) or _JAPANESE.get(word)


def product_named(text: str) -> str | None:
    """The product that `text` names, as in `二次①`, `二次調整力1` or `2-1`."""
    word = re.sub("調整力|商品", "", key(text))
    return next((name for name, others in _PRODUCTS.items() if word in (name, *others)), None)


def hint_among(text: str, known: Mapping[str, Any]) -> Message:
    """The areas or products that `text` may have meant, in the script that it is written in."""
    word = re.sub("調整力|電力.*|エリア", "", key(text))[:40]
    return suggest(word, known if word.isascii() else [each.name_ja for each in known.values()])


def parse_area(text: str) -> str:
    """The area that an option names."""
    area = area_named(text)
    if area is None:
        hint = hint_among(text, AREAS)
        raise UsageError(Message("reader-unknown-area", text=repr(text), hint=hint))
    return area


def parse_feed(text: str) -> str:
    """The feed, or the kind of 30-minute disclosure, that --feed names."""
    word = key(text)
    for name in FEEDS:
        if word == key(name):
            return name
    for kind, spellings in _KIND_OPTIONS.items():
        if word.removeprefix("disclosure").removeprefix("slots") in spellings:
            return kind
    if word in _LAYOUT_OPTIONS:
        return _LAYOUT_OPTIONS[word]
    hint = suggest(text.lower(), [*FEEDS, "actuals", "plan", "forecast"])
    raise UsageError(Message("reader-unknown-feed", text=repr(text), hint=hint))


def areas_in_path(path: str) -> list[str]:
    """The areas named by the nearest part of `path` that names any.

    A folder counts when it is plainly an area's (`kyushu`, `09_九州`, `tokyo_fy2024`), so that a
    user's home or an office's share does not decide it.
    """
    parts = plain(path).casefold().split("/")
    on_disk = next((n for n, part in enumerate(parts) if _ARCHIVE.search(part)), len(parts) - 1)
    for place in range(len(parts) - 1, max(on_disk - _FOLDERS_SEARCHED, 0) - 1, -1):
        part = parts[place]
        found = _areas_in(part)
        is_home = place > 0 and parts[place - 1] in ("home", "users")
        if found and (place >= on_disk or (_is_area_folder(part) and not is_home)):
            return found
    return []


def _areas_in(part: str) -> list[str]:
    found = {_LATIN.get(word) for word in re.findall("[a-z]+", part)}
    found |= {area for name, area in _JAPANESE.items() if name in part}
    found |= {_NUMBERED.get(int("".join(code))) for code in _OPERATOR_CODE.findall(part)}
    return [area for area in AREAS if area in found]


def _is_area_folder(part: str) -> bool:
    return not _FEED_WORDS.sub("", re.sub("|".join([*_LATIN, *_JAPANESE]), "", part))


def disclosure_kinds(path: str) -> list[str]:
    """The kinds of 30-minute disclosure that a file's own name, or its workbook's, states."""
    *folders, last = plain(path).casefold().split("/")
    for part in [last, *(name for name in folders[-1:] if name.endswith((".xlsx", ".xlsm")))]:
        kinds = [kind for kind, pattern in _KIND_IN_NAME.items() if pattern.search(part)]
        if kinds:
            return kinds
    return []
