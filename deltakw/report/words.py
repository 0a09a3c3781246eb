"""The wording of the weekly report and the workbook, in English and Japanese."""

from collections.abc import Iterable
from datetime import date

from duckdb import DuckDBPyConnection

from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.report.page import check_language
from deltakw.store.warehouse import wording


class Words:
    """Call it with a key of the catalogue and its values; `say` words a stored note."""

    def __init__(self, connection: DuckDBPyConnection, language: str) -> None:
        check_language(language)
        self.language, self._wording = language, wording(connection, language)
        self.say, self.name = self._wording.say, self._wording.name

    def __call__(self, key: str, /, **values: object) -> str:
        return self._wording(key, **values)

    def area(self, name: str) -> str:
        return AREAS[name].name_ja if self.language == "ja" else name.capitalize()

    def product(self, name: str) -> str:
        japanese = PRODUCTS[name].name_ja
        return japanese if self.language == "ja" else f"{name} {japanese}"

    def areas(self, names: Iterable[str], everything: list[str]) -> str:
        chosen = set(names)
        if len(chosen) == len(everything) > 2:
            return self("week-all_areas", count=len(chosen))
        return self("week-comma").join(self.area(name) for name in AREAS if name in chosen)

    def products(self, names: Iterable[str]) -> str:
        chosen = set(names)
        return self("week-comma").join(
            each.name_ja for each in PRODUCTS.values() if each.name in chosen
        )

    def weekday(self, day: date) -> str:
        return self("week-weekdays").split()[day.weekday()]
