"""Telling when two spellings name one generating unit."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

_CODED = re.compile(r"(.*)\(((?=\w*\d)\w{5,})(?<![km]w)\)\s*", re.ASCII)
_KANJI_NUMBER = re.compile(r"[一二三四五六七八九](?=号)")
_FILLER = re.compile(r"発電所|号機?|ユニット|第(?=\d)|\bunit|\bno\.?(?=\s*\d)|#")


class Spelling(NamedTuple):
    """A name without width, case, spaces or words such as 号機. HJKS gives `plant unit (code)`."""

    plant: str
    unit: str
    code: str

    @property
    def name(self) -> str:
        return self.plant + self.unit


@cache
def spelling(name: str) -> Spelling:
    text, code = unicodedata.normalize("NFKC", name).casefold(), ""
    if coded := _CODED.fullmatch(text):
        text, code = coded[1], coded[2].lstrip("0")
    text = _KANJI_NUMBER.sub(lambda n: str("一二三四五六七八九".index(n[0]) + 1), text)
    text = re.sub(r"(?<!\d)0+(?=\d)", "", re.sub("[‐−―]", "-", text))
    plant, *unit = (_FILLER.sub("", word) for word in text.split() or [""])
    return Spelling(plant, re.sub(r"^no\.?", "", "".join(unit)), code)


class UnitNames:
    """One area's listed units, each under one of its spellings."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_code: dict[tuple[str, str], str] = {}
        self._by_name: dict[str, set[str]] = defaultdict(set)
        self._listed: dict[str, str] = {}
        for name in sorted(set(names), key=lambda each: (not spelling(each).code, each)):
            own = spelling(name)
            if own.code:
                unit = self._by_code.setdefault((own.code, own.unit), name)
            else:
                unit = self.find(name) or name
            self._listed[name] = unit
            self._by_name[own.name].add(unit)

    def find(self, name: str) -> str | None:
        """The one listed unit with this name, or with this plant code and unit."""
        own = spelling(name)
        if found := self._listed.get(name) or self._by_code.get((own.code, own.unit)):
            return found
        named = self._by_name.get(own.name, set())
        return next(iter(named)) if len(named) == 1 else None


def could_be_one_unit(first: str, second: str) -> bool:
    """False only where both the plants' codes and their names tell the two apart."""
    a, b = spelling(first), spelling(second)
    return not (a.code and b.code) or a.code == b.code or a.plant == b.plant
