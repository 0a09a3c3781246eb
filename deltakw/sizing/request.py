"""What a run is asked to size."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from deltakw.grid.periods import month_start
from deltakw.grid.reference import PRODUCTS
from deltakw.rules import RuleSet


class TableKey(NamedTuple):
    """Names one monthly table."""

    area: str
    product: str
    valid_from: date

    @property
    def month(self) -> date:
        return month_start(self.valid_from)


@dataclass(frozen=True)
class Request:
    rules: RuleSet
    days: tuple[date, ...]
    areas: tuple[str, ...]
    products: tuple[str, ...] = tuple(PRODUCTS)
    allow_partial: bool = False
    add_back_curtailment: bool = False
    only_traded_daily: bool = False
    """Leave out a product on the days when it trades by the week."""
    needs_forecast: bool = False
    """Give a day without an ahead forecast `unavailable` 三次② rows, rather than none yet."""
    every_area: bool = False
    """`areas` are all that have measurements, so no other area keeps rows for these days."""

    def deliveries(self, area: str) -> list[tuple[date, TableKey]]:
        """Each day and product of `area`, with the table it is read from."""
        if area not in self._deliveries:
            self._deliveries[area] = [
                (day, TableKey(area, product, self.rules.valid_from(day, area, product)))
                for day in self.days
                for product in self.products
                if product == "tertiary2"
                or not self.only_traded_daily
                or self.rules.at(day, area).trades_daily
            ]
        return self._deliveries[area]

    @cached_property
    def _deliveries(self) -> dict[str, list[tuple[date, TableKey]]]:
        return {}

    def tables(self, area: str) -> dict[TableKey, date]:
        """The tables that `area` needs, in order of time, each with its first delivery day."""
        first_days: dict[TableKey, date] = {}
        for day, key in self.deliveries(area):
            first_days.setdefault(key, day)
        return first_days
