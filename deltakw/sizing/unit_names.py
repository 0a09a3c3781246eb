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

    @property
    def coded(self) -> tuple[str, ...]:
        """The code, the unit and any number in the plant: 第一 and 第二 can share a code."""
        return self.code, self.unit, *re.findall(r"[\d一二三四五六七八九]", self.plant)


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

    def __init__(self, listed: Iterable[tuple[str, int]]) -> None:
        """From each name and the file that lists it."""
        files: dict[str, set[int]] = defaultdict(set)
        for name, file in listed:
            files[name].add(file)
        self._by_code: dict[tuple[str, ...], set[str]] = defaultdict(set)
        self._by_name: dict[str, set[str]] = defaultdict(set)
        self._listed: dict[str, str] = {}
        for name in sorted(files, key=lambda each: (not spelling(each).code, each)):
            own, unit = spelling(name), self.find(name) or name
            other = spelling(unit)
            # Plants can share a code or a name: one list with both means two units.
            if own.code and (
                own.code != other.code or (own != other and files[name] & files[unit])
            ):
                unit = name
            self._listed[name] = unit
            self._by_name[own.name].add(unit)
            if own.code:
                self._by_code[own.coded].add(unit)

    def find(self, name: str) -> str | None:
        """The one listed unit with this name, or with this plant code and unit."""
        if name in self._listed:
            return self._listed[name]
        own = spelling(name)
        named, coded = self._by_name.get(own.name, set()), self._by_code.get(own.coded, set())
        found = named & coded or coded or named
        return next(iter(found)) if len(found) == 1 else None


def could_be_one_unit(first: str, second: str) -> bool:
    """False only where both the plants' codes and their names tell the two apart."""
    a, b = spelling(first), spelling(second)
    return not (a.code and b.code) or a.code == b.code or a.plant == b.plant
