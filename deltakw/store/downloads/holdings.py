"""What a home already has, by its published warehouse. Reading that blocks no run."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

import duckdb

from deltakw.fetch.addresses import NATIONAL
from deltakw.fetch.plan import Need
from deltakw.store.home import Home
from deltakw.store.journal import Journal
from deltakw.store.warehouse import connect

_WHOLE_DAY_SLOTS = 47  # Hokkaido never fills the last
_OTHER = {"actuals": ["eria_jukyu"], "supply": ["disclosure_actual"]}
"""Layouts that fill the same column, and do not make this kind of file needless."""
_VALUES = {
    "telemetry": ("telemetry", "marts.telemetry_slots", "sample_count > 0"),
    "actuals": ("slots", "marts.slot_inputs", "demand_actual_mw is not null"),
    "supply": ("slots", "marts.slot_inputs", "demand_actual_mw is not null"),
    "plan": ("slots", "marts.slot_inputs", "demand_plan_mw is not null"),
    "forecast": ("slots", "marts.slot_inputs", "renewable_forecast_gc_mw is not null"),
    "ahead": ("slots", "marts.slot_inputs", "renewable_forecast_ahead_mw is not null"),
    "margins": ("reserve_margins", "feeds.reserve_margins", "margin_pct is not null"),
}
_LIST_FRESH = timedelta(hours=12)


@dataclass
class Holdings:
    days: dict[tuple[str, str], set[date]] = field(default_factory=lambda: defaultdict(set))
    """By kind and area, the days that are whole, from whatever file."""
    lists: set[str] = field(default_factory=set)
    """`units` and `outages`, if the user keeps their own or has just ingested HJKS's."""
    known: frozenset[str] = frozenset()
    """The hash of every file that has been loaded, withdrawn or not."""
    withdrawn: frozenset[str] = frozenset()

    def of(self, need: Need, areas: Sequence[str]) -> set[date]:
        if need.kind in self.lists:
            return set(need.days)
        own = [need.area] if need.area != NATIONAL else [a for a in areas if a != "okinawa"]
        return set(need.days).intersection(*(self.days[need.kind, a] for a in own or areas))


def read_holdings(home: Home, now: datetime) -> Holdings:
    found = Holdings()
    if not home.warehouse.exists() and not _has_withdrawn(home):
        return found
    with connect(home.path) as db:
        files = db.execute(
            "select sha256, fate, feed, layout, ingested_at from marts.ingested_files "
            "where feed is not null"
        ).fetchall()
        for kind in _VALUES:
            for area, day in _whole_days(db, kind):
                found.days[kind, area].add(day)
    found.known = frozenset(row[0] for row in files)
    found.withdrawn = found.known - {row[0] for row in files if row[1] == "loaded"}
    for _, fate, feed, layout, at in files:
        if fate == "loaded" and feed in ("units", "outages"):
            if not layout.startswith("hjks"):
                found.lists |= {feed, "outages"}  # a plan of one's own states its own stops
            elif now - at < _LIST_FRESH:
                found.lists.add(feed)
    return found


def _has_withdrawn(home: Home) -> bool:
    """If so, a lost warehouse must be rebuilt first: only it says which files those were."""
    journal = Journal(home.journal)
    return any(journal.read(n + 1).kind == "withdraw" for n in range(journal.last_number()))


def _whole_days(db: duckdb.DuckDBPyConnection, kind: str) -> list[tuple[str, date]]:
    feed, table, condition = _VALUES[kind]
    others = [*_OTHER[kind], "disclosure_plan", "disclosure_forecast"] if kind in _OTHER else []
    query = f"""
        with days as (
            select area, slot_start::date as day from {table} where {condition}
            group by all having count(distinct slot_start) >= {_WHOLE_DAY_SLOTS}
        ),
        files as (
            select unnest(string_split(areas, ',')) as area, first_time, last_time
            from marts.ingested_files
            where fate = 'loaded' and feed = ? and not list_contains(?::varchar[], layout)
        )
        from days semi join files
        on days.area = files.area and day between first_time::date and last_time::date
    """
    try:
        return db.execute(query, [feed, others]).fetchall()
    except duckdb.CatalogException:  # a warehouse that was published without its models
        return []
