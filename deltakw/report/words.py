"""The wording of the weekly report and the workbook, in English and Japanese."""

import re
import tomllib
from collections.abc import Iterable
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.report.page import check_language


@cache
def _file(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "languages" / name).read_text(encoding="utf-8"))


class Words:
    """Call it with a key of `languages/en.toml` and the values for its placeholders."""

    def __init__(self, language: str) -> None:
        check_language(language)
        self.language = language
        self._phrases = _file(f"{language}.toml")

    def __call__(self, key: str, **values: object) -> str:
        return self._phrases[key].format(**values)

    def area(self, name: str) -> str:
        return AREAS[name].name_ja if self.language == "ja" else name.capitalize()

    def product(self, name: str) -> str:
        japanese = PRODUCTS[name].name_ja
        return japanese if self.language == "ja" else f"{name} {japanese}"

    def areas(self, names: Iterable[str], everything: list[str]) -> str:
        chosen = set(names)
        if len(chosen) == len(everything) > 2:
            return self("all_areas", count=len(chosen))
        return self("comma").join(self.area(name) for name in AREAS if name in chosen)

    def products(self, names: Iterable[str]) -> str:
        chosen = set(names)
        return self("comma").join(each.name_ja for each in PRODUCTS.values() if each.name in chosen)

    def weekday(self, day: date) -> str:
        return self("weekdays").split()[day.weekday()]

    def note(self, text: str) -> str:
        """A note from the warehouse, which keeps them in English. An unknown one stays as it is."""
        if self.language == "en":
            return text
        for pattern, japanese in _file("ja-notes.toml").items():
            text = re.sub(pattern, japanese, text)
        return text
