"""Bringing the resolved and screened tables up to date with the files that are loaded.

Each depends only on which files stand and in what precedence, never on how they arrived.
"""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import AbstractContextManager
from datetime import date

import numpy as np
import pyarrow as pa

from deltakw.feeds.catalog.grid import SLOTS
from deltakw.feeds.source import HOURLY
from deltakw.grid.findings import Finding
from deltakw.grid.periods import add_months, fiscal_year
from deltakw.grid.reference import AREAS
from deltakw.grid.series import Series, to_datetime
from deltakw.quality.feeds import Flagged, screen_slots, slot_findings
from deltakw.store.database import Connection, insert, registered
from deltakw.store.home import Home
from deltakw.store.months import MonthTask, ResolvedMonth, resolve_month
from deltakw.store.parts import Part
from deltakw.support.digest import code_digest, digest
from deltakw.support.executors import Executor, run_all

_ACTUALS = ("demand_actual_mw", "renewable_actual_mw")
_RESOLVED = {
    "telemetry": {"raw.telemetry_months": "month", "marts.telemetry_slots": "slot_start"},
    "slots": {"raw.slot_years": "year", "raw.slots": "slot_start"},
}
_SCREENED = {
    "marts.flagged_values": "timestamp",
    "marts.superseded_values": "timestamp",
    "marts.findings": "start_time",
}
"""The tables made of the two feeds, each with its column of time. These three serve both."""

Span = tuple[str, date]
"""An area, and the first day of a month or of a fiscal year."""


class Capacities:
    """The system capacity that screening measures an area's values against."""

    def __init__(self, db: Connection) -> None:
        self.given = db.execute(
            "select area, fiscal_year, system_capacity_mw from raw.system_capacity "
            "where month is null order by all"
        ).fetchall()

    def of(self, area: str, year: int) -> float:
        own = [(abs(given - year), given, mw) for name, given, mw in self.given if name == area]
        return min(own)[2] if own else AREAS[area].reference_capacity_mw


def refresh(db: Connection, home: Home, executor: Executor) -> None:
    capacities = Capacities(db)
    _refresh_telemetry(db, home, executor, capacities)
    _refresh_slots(db, capacities)


def _refresh_telemetry(
    db: Connection, home: Home, executor: Executor, capacities: Capacities
) -> None:
    wanted = {
        (area, month): digest(ids, capacities.of(area, fiscal_year(month)), code_digest("quality"))
        for area, month, ids in db.execute("""
            select area, month, list(file_id order by precedence)
            from raw.telemetry_parts join raw.files using (ingest_order)
            group by all order by all
        """).fetchall()
    }
    stale = _stale(db, "raw.telemetry_months", "month", wanted)
    _forget(db, "telemetry", stale, 1)
    tasks = [
        MonthTask(
            home, area, month, parts, capacities.of(area, fiscal_year(month)), wanted[area, month]
        )
        for (area, month), parts in _parts(db, [key for key in stale if key in wanted]).items()
    ]
    slots, findings, months = [], [], []
    resolved: ResolvedMonth
    for index, resolved in enumerate(run_all(executor, resolve_month, tasks, "screening months")):
        task = tasks[index]
        slots.append(resolved.slots)
        findings += resolved.findings
        months.append(
            {"area": task.area, "month": task.month}
            | {"fingerprint": task.fingerprint, "paths": resolved.paths}
        )
        _insert_flagged(db, "telemetry", task.area, resolved.flagged)
        superseded = [
            _rows(
                s.series, feed="telemetry", area=task.area, quantity=s.quantity, file_id=s.file_id
            )
            for s in resolved.superseded
        ]
        if superseded:
            insert(db, "marts.superseded_values", pa.concat_tables(superseded))
    if tasks:
        insert(db, "marts.telemetry_slots", pa.concat_tables(slots))
        insert(db, "raw.telemetry_months", months)
        _insert_findings(db, findings)


def _parts(db: Connection, months: list[Span]) -> dict[Span, list[tuple[str, Part]]]:
    """The parts of these months, in order of precedence."""
    found = defaultdict(list)
    if months:
        with _spans(db, months, 1):
            for file_id, *part in db.execute("""
                select file_id, part.area, month, path, packed
                from raw.telemetry_parts as part join raw.files using (ingest_order)
                join spans on part.area = spans.area and month = since
                order by part.area, month, precedence
            """).fetchall():
                found[part[0], part[1]].append((file_id, Part(*part)))
    return found


def _stale(db: Connection, table: str, period: str, wanted: dict[Span, str]) -> list[Span]:
    """The spans that are new, gone, or stored with another fingerprint than is `wanted`."""
    stored = db.execute(f"select (area, {period}), fingerprint from {table}").fetchall()
    return sorted({span for span, _ in set(stored) ^ wanted.items()})


def _spans(db: Connection, spans: list[Span], months: int) -> AbstractContextManager[None]:
    """These as the table `spans`, each so many months long."""
    rows = [{"area": a, "since": since, "until": add_months(since, months)} for a, since in spans]
    return registered(db, "spans", pa.Table.from_pylist(rows))


def _forget(db: Connection, feed: str, stale: list[Span], months: int) -> None:
    if not stale:
        return
    with _spans(db, stale, months):
        for table, column in (_RESOLVED[feed] | _SCREENED).items():
            own = f"and feed = '{feed}'" * (table in _SCREENED)
            db.execute(f"""
                delete from {table} as t using spans
                where t.area = spans.area and t.{column} >= since and t.{column} < until {own}
            """)


def _refresh_slots(db: Connection, capacities: Capacities) -> None:
    """An area's fiscal year at a time, which is what screening looks at."""
    wanted = {
        (area, date(year, 4, 1)): digest(ids, capacities.of(area, year), code_digest("quality"))
        for area, year, ids in db.execute("""
            select area, year, list(file_id order by precedence) from (
                select file_id, precedence, unnest(string_split(areas, ',')) as area, first_time,
                       last_time
                from raw.files where feed = 'slots' and row_count > 0
            ), generate_series(
                year(first_time - interval 3 month), year(last_time - interval 3 month)
            ) as years(year)
            group by all
        """).fetchall()
    }
    stale = _stale(db, "raw.slot_years", "year", wanted)
    _forget(db, "slots", stale, 12)
    if not (years := [key for key in stale if key in wanted]):
        return
    with _spans(db, years, 12):
        _resolve_slots(db)
    _insert_findings(db, [each for key in years for each in _screen_year(db, *key, capacities)])
    rows = [{"area": area, "year": year, "fingerprint": wanted[area, year]} for area, year in years]
    insert(db, "raw.slot_years", rows)


def _resolve_slots(db: Connection) -> None:
    """The later file wins, but エリア需給実績 yields to disclosed actuals, the plan's own basis.

    An hourly value stands only where no file has one for the slot itself.
    """

    def winner(name: str) -> str:
        latest = f"arg_max({name}, ({HOURLY} is not true, precedence))"
        if name not in _ACTUALS:
            return latest
        return f"""
            case when count({name}) filter (layout = 'disclosure_actual') > 0
            then {latest} filter (layout <> 'eria_jukyu') else {latest} end
        """

    reports = """
        from raw.slots_reports as given
        semi join spans on given.area = spans.area and slot_start >= since and slot_start < until
    """
    hourly = (
        f"if(bool_and({HOURLY} is true) filter ({n} is not null), '{n}', null)"
        for n in SLOTS.values
    )
    db.execute(f"""
        insert into raw.slots
        select area, slot_start, {", ".join(map(winner, SLOTS.values))},
               list_filter([{", ".join(hourly)}], lambda name: name is not null)
        from ({reports}) join raw.files using (ingest_order)
        group by area, slot_start order by area, slot_start
    """)
    differing = ", ".join(f"nullif(report.{name}, slot.{name}) as {name}" for name in SLOTS.values)
    db.execute(f"""
        insert into marts.superseded_values by name
        with differing as (
            select 'slots' as feed, area, slot_start as timestamp, file_id, {differing}
            from ({reports}) as report
            join raw.slots as slot using (area, slot_start)
            join raw.files using (ingest_order)
            where {" or ".join(f"report.{name} <> slot.{name}" for name in SLOTS.values)}
        )
        from differing unpivot (value_mw for quantity in ({", ".join(SLOTS.values)}))
    """)


def _screen_year(db: Connection, area: str, april: date, capacities: Capacities) -> list[Finding]:
    # As in telemetry, NaN from here on is missing; a NaN the file gave is flagged as not finite.
    measured = [f"if(isnan({name}), 'inf'::double, {name}) as {name}" for name in SLOTS.values]
    table = db.sql(
        f"""select slot_start, {", ".join(measured)} from raw.slots
        where area = ? and slot_start >= ? and slot_start < ? order by 1""",
        params=[area, april, add_months(april, 12)],
    ).to_arrow_table()
    times = table["slot_start"].to_numpy().view(np.int64)
    capacity = capacities.of(area, april.year)
    screened = screen_slots(times, {n: table[n].to_numpy() for n in SLOTS.values}, capacity)
    _insert_flagged(db, "slots", area, screened.flagged)
    return slot_findings(area, times, screened.usable, capacity)


def _rows(series: Series, **constants: str) -> pa.Table:
    repeated = {name: pa.repeat(value, len(series.times)) for name, value in constants.items()}
    times = pa.array(series.times, pa.timestamp("us"))
    return pa.table({"timestamp": times, "value_mw": series.values, **repeated})


def _insert_flagged(db: Connection, feed: str, area: str, flagged: list[Flagged]) -> None:
    tables = [
        _rows(each.series, feed=feed, area=area, quantity=each.quantity, reason=each.reason)
        for each in flagged
    ]
    if tables:
        insert(db, "marts.flagged_values", pa.concat_tables(tables), [f.reason for f in flagged])


def _insert_findings(db: Connection, findings: Iterable[Finding]) -> None:
    rows = [
        {name: getattr(each, name) for name in ("feed", "area", "quantity", "kind", "detail")}
        | {"start_time": to_datetime(each.start), "end_time": to_datetime(each.end)}
        for each in findings
    ]
    insert(db, "marts.findings", rows)
