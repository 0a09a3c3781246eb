"""Headers and words reduced to their meaning, whatever their width, case and punctuation."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from deltakw.grid.reference import AREAS

_INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x200E, 0x200F, 0x2060, 0xAD])
_OTHER_WIDTH = re.compile("[\uff01-\uffef\u3000\xa0]+")
_PUNCTUATION = re.compile(r"[\W_]+")
_BRACKETED = re.compile(r"[(\[【〔<]([^()\[\]【】〔〕<>]*)[)\]】〕>]")
_FORMAT_HINT = re.compile(r"[ymdhis/:\-. ]{4,}|jst|日本時間|1時?[~〜-]48時?")
_UNIT = (
    r"(?:30分)?(百万|万|千)?([kmg]?)w(h?)(/h(?:our|r)?|/時)?"
    r"(?:平均|/?30(?:分|min)|(?:/|_?per_?)(?:slot|コマ))?"
)
_UNIT_ALONE = re.compile(rf"(?:単位:?|unit:?)?{_UNIT}")
_UNIT_AT_END = re.compile(rf"(?:[_ /]|(?<=[^\x00-\x7f]))({_UNIT})$")
_UNIT_IN_TITLE = re.compile(rf"(?:単位|units?)[:=(\[【は]*({_UNIT})(?![a-z]|/[\d日月年dmy])")
_UNIT_IN_PROSE = re.compile(rf"(?<![a-z\d/.,万千百億δ])(?<!\d )({_UNIT})(?![a-z/])")
_UTC = r"utc|gmt|zulu|(?:coordinated )?universal time|greenwich mean time"
ZONE = re.compile(
    rf"(?:(?<![a-z])(?:{_UTC})|協定世界時|世界(?:協定|標準)?時間?|グリニッジ(?:標準|平均)?時間?)"
    r"(?: ?[+\-−±] ?(?:0?\d|1[0-4])(?::?[0-5]\d|\.5)?(?!\d)(?:h(?:ours)?|時間)?)?(?![a-z])"
    r"|日本(?:標準)?時[間刻]?|(?<![a-z])(?:[jk]st|(?:japan(?:ese)?|tokyo)(?: standard)? time"
    r"|(?:africa|america|asia|australia|etc|europe|pacific|us)/[a-z_]+(?:[+-]\d+)?)(?![a-z])"
)
"""A time zone's name in lower case."""
_AREA = "|".join(f"{area.name}|{area.name_ja}" for area in AREAS.values())
_TOTAL = re.compile(
    rf"({_AREA})(電力)?(エリア|管内|area)?(計|totals?)|totals?(of|for)?({_AREA})(area)?|"
    r".{0,10}[合小総累]計値?|(全国|全?エリア|\d+(社|エリア)|\d*[日月年]間?|年度)?計"
    r"|(grand|sub|daily|monthly|area|national)?totals?|sum"
)
_STATISTIC = re.compile(
    r"[日月]?(平均|最大|最小)値?|.{1,5}計|average|avg|mean|max(imum)?|min(imum)?"
)
_SPELT_OUT = (
    ("kilo ?watts?|キロワット", "kw"),
    ("mega ?watts?|メガワット", "mw"),
    ("giga ?watts?|ギガワット", "gw"),
    ("(?<=[kmg]w)([- ]?hours?|時(?!刻|間)|アワー)", "h"),
    ("thousands?( of)? (?=[kmg]w)", "千"),
    ("millions?( of)? (?=[kmg]w)", "百万"),
)
_WATTS = {"": 1, None: 1, "k": 10**3, "m": 10**6, "g": 10**9}
_MULTIPLES = {None: 1, "千": 10**3, "万": 10**4, "百万": 10**6}


class Unit(NamedTuple):
    """A unit of power, or of energy, as so many watts or watt-hours."""

    watts: int
    energy: bool = False

    def factor_to(self, other: "Unit") -> Fraction:
        """The multiplier into `other`; between energy and power, over a 30-minute slot."""
        return Fraction(self.watts, other.watts) * Fraction(2) ** (self.energy - other.energy)


KW, MW, MAN_KW, KWH = Unit(10**3), Unit(10**6), Unit(10**7), Unit(10**3, energy=True)


class Heading(NamedTuple):
    """A header cell: its key without the unit, the unit, and its key before any bracket."""

    key: str
    unit: Unit | None
    stem: str
    zone: str | None = None


def plain(text: str) -> str:
    """NFKC, trimmed, without invisible characters."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFKC", text).translate(_INVISIBLE).strip()


def same_width(text: str) -> str:
    """A name with full-width letters and half-width kana made ordinary; ① and the like stay."""
    folded = _OTHER_WIDTH.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text)
    return unicodedata.normalize("NFC", folded).translate(_INVISIBLE).strip()


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """The letters and digits of `text`, in lower case."""
    return _PUNCTUATION.sub("", plain(text).casefold())


def _abbreviated(text: str) -> str:
    """In lower case, with `kwh` for kilowatt-hours and `千kw` for thousands of kW."""
    text = plain(text).casefold()
    for spelt, short in _SPELT_OUT if re.search("watt|ワット|thousand|million", text) else ():
        text = re.sub(spelt, short, text)
    return text


def unit(text: str) -> Unit | None:
    """The unit that `text` is, such as `万kW` or `30分kWh`."""
    match = _UNIT_ALONE.fullmatch(_abbreviated(text).replace(" ", "").strip("()[]"))
    if not match:
        return None
    return Unit(_MULTIPLES[match[1]] * _WATTS[match[2]], bool(match[3]) and not match[4])


def unit_in_title(text: str) -> Unit | None:
    """The unit that a line above the header states, as in `単位[MW平均]` or a lone `[kWh]`."""
    match = _UNIT_IN_TITLE.search(_abbreviated(text).replace(" ", ""))
    if match:
        return unit(match[1])
    return next(filter(None, map(unit, [text, *_BRACKETED.findall(plain(text))])), None)


def units_in_prose(text: str) -> set[Unit]:
    """The units that a line mentions, as in `values in kW`, other than those of an amount."""
    found = (match[1] for match in _UNIT_IN_PROSE.finditer(_abbreviated(text)))
    return {stated for word in found if word != "w" and (stated := unit(word))}


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """Split a header such as `需要(万kW)` or `demand_kw` into its name and unit."""
    name = plain(text).casefold()
    found = None
    zone = ZONE.search(name)
    if zone:
        name = re.sub(r"\bin +$", "", ZONE.sub("", name))
    for bracket in _BRACKETED.finditer(name):
        stated = unit(bracket[1])
        if stated or _FORMAT_HINT.fullmatch(bracket[1]):
            found = stated or found
            name = name.replace(bracket[0], "").strip()
    suffix = _UNIT_AT_END.search(name)
    if suffix and not re.search(r"(per|yen|円)$", name[: suffix.start()]):
        if found and found != unit(suffix[1]):
            return Heading(key(text), found, key(name))  # two units: a name nothing matches
        found, name = unit(suffix[1]), name[: suffix.start()]
    return Heading(
        key(name), found, key(re.split(r"[(\[【〔<]", name)[0]), zone[0] if zone else None
    )


def is_total(text: str, or_statistic: bool = True) -> bool:
    """Whether a cell calls its row a total (合計), or a mean or the like."""
    stem = heading(text).stem or key(text)
    return bool(_TOTAL.fullmatch(stem) or (or_statistic and _STATISTIC.fullmatch(stem)))


def quoted(text: object) -> str:
    """A cell as a message shows it: short, with control characters escaped."""
    whole = str(text)
    most = 40 if len(repr(whole[:40])) < 80 else 8
    return repr(whole if len(whole) <= most else whole[:most] + "…")
