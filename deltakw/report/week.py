"""One week's published volumes, read from schema `marts` for the report and the exports."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from deltakw.grid.periods import SLOT_MINUTES, SLOTS_PER_DAY, days_between, month_start, week_start
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.rules import RULES_CHOSEN, differs_from_in_force
from deltakw.store.warehouse import records
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message, joined

Row = dict[str, Any]


class Volumes:
    """One area's rows of one product, which may cover only some days of the week."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self.days: dict[date, list[Row]] = defaultdict(list)
        for row in rows:
            self.days[row["delivery_date"]].append(row)
        self.days = dict(self.days)

    def slots(self, column: str) -> np.ndarray:
        """A column as 7 days × 48 slots, whatever the blocks' length. NaN where not available."""
        grid = np.full((7, SLOTS_PER_DAY), np.nan)
        for day, rows in self.days.items():
            values = np.full(SLOTS_PER_DAY * SLOT_MINUTES // rows[0]["block_minutes"], np.nan)
            for row in rows:
                if row["requirement_mw"] is not None:
                    values[row["block"] - 1] = row[column]
            grid[(day - week_start(day)).days] = values.repeat(SLOTS_PER_DAY // len(values))
        return grid

    def mean(self, column: str = "requirement_mw") -> float | None:
        """The mean over time of the available blocks."""
        values = self.slots(column)
        return None if np.isnan(values).all() else float(np.nanmean(values))

    @cached_property
    def unavailable(self) -> int:
        return sum(row["status"] == "unavailable" for row in self.rows)

    @cached_property
    def approximate(self) -> int:
        return sum(row["status"] == "approximate" for row in self.rows)

    @property
    def status(self) -> str:
        """The worst of the blocks'."""
        return "unavailable" if self.unavailable else "approximate" if self.approximate else "ok"


@dataclass(frozen=True)
class Week:
    start: date
    rules: str
    volumes: dict[tuple[str, str], Volumes]
    """By area and product, in their usual order."""
    default_rules: bool = False
    """Whether these are the 2019 rules only because nobody chose, and the market's differ."""

    @property
    def days(self) -> list[date]:
        return days_between(self.start, self.start + timedelta(days=6))

    @cached_property
    def rows(self) -> list[Row]:
        return [row for each in self.volumes.values() for row in each.rows]

    @cached_property
    def areas(self) -> list[str]:
        return list(dict.fromkeys(area for area, _ in self.volumes))

    @cached_property
    def products(self) -> list[str]:
        return [name for name in PRODUCTS if any(name == product for _, product in self.volumes)]

    @cached_property
    def synthetic(self) -> bool:
        return any(row["synthetic"] for row in self.rows)

    @property
    def file_stem(self) -> str:
        """The start of the name of each file made for this week."""
        return f"{'synthetic-' if self.synthetic else ''}week-{self.start}-{self.rules}"


def read_week(connection: DuckDBPyConnection, day: date, rules: str) -> Week:
    """The week of `day`, which may have no rows."""
    grouped = defaultdict(list)
    query = """
        from marts.procurement where rules = ? and week_start = ? order by delivery_date, block
    """
    for row in records(connection, query, [rules, week_start(day)]):
        grouped[row["area"], row["product"]].append(row)
    keys = [(area, product) for area in AREAS for product in PRODUCTS if (area, product) in grouped]
    return Week(week_start(day), rules, {key: Volumes(grouped[key]) for key in keys})


def published_week(
    connection: DuckDBPyConnection, day: date, rules: str, chosen: bool = True
) -> Week:
    """The week of `day`, or an error that says which weeks there are."""
    week = read_week(connection, day, rules)
    if week.volumes:
        chosen = chosen or bool(
            connection.execute(
                "from marts.quality_checks where check_name = ? and verdict = 'passed' "
                "and detail = ? and ?::varchar between scope[-24:-15] and scope[-10:]",
                [RULES_CHOSEN, rules, week.start],
            ).fetchall()
        )
        differs = not chosen and differs_from_in_force(week.days, week.areas)
        return replace(week, default_rules=differs)
    spans = connection.execute(
        "select rules, min(week_start), max(week_start), count(distinct week_start) "
        "from marts.procurement group by rules order by rules"
    ).fetchall()
    known = joined(
        Message(
            "week-many-weeks" if n > 1 else "week-one-week", rules=name, count=n, first=a, last=z
        )
        for name, a, z, n in spans
    ) or Message("week-nothing-yet")
    raise DeltakwError(Message("week-not-published", week=week.start, rules=rules, known=known))


def tertiary2_tables(
    connection: DuckDBPyConnection, week: Week
) -> dict[tuple[str, date], list[Row]]:
    """The cells of each 三次② table that holds on a day of the week, by area and that first day."""
    cells = defaultdict(list)
    query = """
        from marts.tertiary2_table where rules = ? and month between ? and ? order by block, band
    """
    for row in records(connection, query, [week.rules, month_start(week.start), week.days[-1]]):
        cells[row["area"], row["valid_from"]].append(row)
    tables = {}
    for area in week.areas:
        starts = [start for own, start in cells if own == area]
        for day in week.days:
            held = [start for start in starts if month_start(day) <= start <= day]
            if held and day == max(week.start, *held):
                tables[area, day] = cells[area, max(held)]
    return tables


def evidence_of(
    connection: DuckDBPyConnection, rows: Iterable[Row], parts: tuple[str, ...]
) -> dict[str, Row]:
    """By `evidence_id`, these parts of what stood behind the rows when they were sized."""
    documents = _documents(connection, {row["evidence_id"] for row in rows})
    wanted = {
        name: {part: document[part]["$ref"] for part in parts if part in document}
        for name, document in documents.items()
    }
    shared = _documents(connection, {ref for refs in wanted.values() for ref in refs.values()})
    return {
        name: {part: shared[ref] for part, ref in refs.items()} for name, refs in wanted.items()
    }


def _documents(connection: DuckDBPyConnection, names: set[str]) -> dict[str, Row]:
    query = """
        select evidence_id, detail from marts.evidence
        where evidence_id in (select unnest(string_split(?, ',')))
    """
    found = connection.execute(query, [",".join(names)]).fetchall()
    return {name: json.loads(detail) for name, detail in found}
