"""The weeks and days whose bids are still open, and whether their volumes are there."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, Literal

import duckdb

from deltakw.grid.periods import bids_close, days_between, next_week_start, week_start
from deltakw.grid.reference import PRODUCTS
from deltakw.rules import RuleSet
from deltakw.sizing.request import Request
from deltakw.store.settings import Settings
from deltakw.store.warehouse import has_table, records

Connection = duckdb.DuckDBPyConnection
WEEKLY_AT, DAILY_AT = time(9), time(11)


@dataclass(frozen=True)
class Period:
    """A delivery week or day, named for the job that sizes it."""

    job: Literal["weekly", "daily"]
    first: date

    @property
    def days(self) -> list[date]:
        return days_between(self.first, self.first + timedelta(days=6 * (self.job == "weekly")))

    @property
    def closes(self) -> datetime:
        return bids_close(self.first, self.job == "daily")

    @property
    def scheduled(self) -> datetime:
        if self.job == "daily":
            return datetime.combine(self.closes.date(), DAILY_AT)
        return datetime.combine(self.closes.date() - timedelta(days=1), WEEKLY_AT)

    def traded(self, rules: RuleSet, settings: Settings, areas: list[str]) -> set[tuple[str, str]]:
        """The areas and products that its run must give. A week's 三次② comes day by day."""
        products = settings.products or tuple(PRODUCTS)
        daily = self.job == "daily"
        request = Request(rules, tuple(self.days), tuple(areas), products, only_traded_daily=daily)
        keys = (key for area in areas for key in request.tables(area))
        return {(key.area, key.product) for key in keys if daily or key.product != "tertiary2"}


def periods_closing(first: datetime, last: datetime) -> Iterator[Period]:
    """Those whose bids close after `first` and no later than `last`."""
    for day in days_between(first.date(), last.date()):
        for period in (Period("weekly", next_week_start(day)), Period("daily", day + timedelta(1))):
            if period.closes.date() == day and first < period.closes <= last:
                yield period


def measured_areas(db: Connection) -> list[str]:
    query = "select area from marts.slot_inputs union select area from marts.telemetry_slots"
    return sorted(area for (area,) in db.execute(query).fetchall())


def published(db: Connection, rules: str, period: Period) -> dict[tuple[str, str], bool]:
    """The areas and products that have rows, and whether any of those has a figure."""
    rows = db.execute(
        "select area, product, count(requirement_mw) > 0 from marts.procurement "
        "where rules = ? and delivery_date between ? and ? group by all",
        [rules, period.days[0], period.days[-1]],
    ).fetchall()
    return {(area, product): sized for area, product, sized in rows}


def stale(db: Connection, rules: str, period: Period) -> set[tuple[str, str]]:
    """The areas and products that have a stale row, whether or not bids have closed."""
    if not has_table(db, "stale_results"):
        return set()
    rows = db.execute(
        "select distinct area, product from marts.procurement "
        "where rules = ? and delivery_date between ? and ? and stale",
        [rules, period.days[0], period.days[-1]],
    )
    return set(rows.fetchall())


def stale_and_open(db: Connection, now: datetime) -> dict[tuple[Period, str], dict[str, Any]]:
    """By period and rule set, the options of a run that sizes again just what was published."""
    if not has_table(db, "stale_results"):
        return {}
    found = {}
    for row in records(
        db,
        """
        select rules, delivery_date as day, list(distinct product order by product) as products,
               list(distinct area order by area) as areas,
               bool_or(product = 'tertiary2' or block_minutes < 180) as trades_daily
        from marts.procurement where delivery_date > ? and stale group by all order by all
        """,
        [now.date()],
    ):
        week, day = Period("weekly", week_start(row["day"])), Period("daily", row["day"])
        if now < week.closes:
            pairs = published(db, row["rules"], week)
            areas, products = (sorted(set(each)) for each in zip(*pairs, strict=True))
            found[week, row["rules"]] = {"areas": areas, "products": products}
        elif now < day.closes and row["trades_daily"] and row["day"] <= now.date() + timedelta(7):
            found[day, row["rules"]] = {"areas": row["areas"]}
    return found
