"""Bringing the resolved and screened tables up to date with the files that are loaded.

Each depends only on which files stand and in what precedence, never on how they arrived.
"""

from collections.abc import Iterable
from datetime import date

import numpy as np
import pyarrow as pa

from deltakw.feeds.catalog.grid import SLOTS
from deltakw.feeds.source import HOURLY
from deltakw.grid.findings import Finding
from deltakw.grid.periods import add_months, fiscal_year
from deltakw.grid.reference import AREAS
from deltakw.grid.series import Series, to_datetime, to_micros
from deltakw.quality.feeds import Flagged, screen_slots, slot_findings
from deltakw.store.database import Connection, get_state, insert, registered, set_state
from deltakw.store.home import Home
from deltakw.store.months import MonthTask, ResolvedMonth, resolve_month
from deltakw.support.digest import code_digest, digest
from deltakw.support.executors import Executor, run_all

_ACTUALS = ("demand_actual_mw", "renewable_actual_mw")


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
    wanted: dict[tuple[str, date], MonthTask] = {}
    for area, month, ids, paths in db.execute("""
        select area, month, list(file_id order by precedence), list(path order by precedence)
        from raw.telemetry_parts join raw.files using (ingest_order)
        group by all order by all
    """).fetchall():
        capacity = capacities.of(area, fiscal_year(month))
        fingerprint = digest(ids, capacity, code_digest("quality"))
        parts = tuple(zip(ids, paths, strict=True))
        wanted[area, month] = MonthTask(home, area, month, parts, capacity, fingerprint)
    stored = db.execute("select area, month, fingerprint from raw.telemetry_months").fetchall()
    current = {(a, m) for a, m, f in stored if (a, m) in wanted and wanted[a, m].fingerprint == f}
    _forget_months(db, [(a, m) for a, m, _ in stored if (a, m) not in current])

    tasks = [task for key, task in wanted.items() if key not in current]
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
        for each in resolved.superseded:
            constants = {"feed": "telemetry", "area": task.area, "quantity": each.quantity}
            insert(
                db, "marts.superseded_values", _rows(each.series, **constants, file_id=each.file_id)
            )
    if tasks:
        insert(db, "marts.telemetry_slots", pa.concat_tables(slots))
        insert(db, "raw.telemetry_months", months)
        _insert_findings(db, findings)


def _forget_months(db: Connection, stale: list[tuple[str, date]]) -> None:
    if not stale:
        return
    spans = [{"area": area, "month": month, "until": add_months(month, 1)} for area, month in stale]
    with registered(db, "stale", pa.Table.from_pylist(spans)):
        for table, column, condition in (
            ("raw.telemetry_months", "month", "true"),
            ("marts.telemetry_slots", "slot_start", "true"),
            ("marts.flagged_values", "timestamp", "feed = 'telemetry'"),
            ("marts.superseded_values", "timestamp", "feed = 'telemetry'"),
            ("marts.findings", "start_time", "feed = 'telemetry'"),
        ):
            db.execute(f"""
                delete from {table} as t using stale
                where t.area = stale.area and {condition}
                  and t.{column} >= stale.month and t.{column} < stale.until
            """)


def _refresh_slots(db: Connection, capacities: Capacities) -> None:
    files = db.execute("select file_id from raw.files where feed = 'slots' order by precedence")
    fingerprint = digest(files.fetchall(), capacities.given, code_digest("quality"))
    if get_state(db, "slots") == fingerprint:
        return
    db.execute("delete from raw.slots")
    for table in ("flagged_values", "superseded_values", "findings"):
        db.execute(f"delete from marts.{table} where feed = 'slots'")
    _resolve_slots(db)
    findings: list[Finding] = []
    for (area,) in db.execute("select distinct area from raw.slots order by all").fetchall():
        findings += _screen_area(db, area, capacities)
    _insert_findings(db, findings)
    set_state(db, "slots", fingerprint)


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

    hourly = (
        f"if(bool_and({HOURLY} is true) filter ({n} is not null), '{n}', null)"
        for n in SLOTS.values
    )
    db.execute(f"""
        insert into raw.slots
        select area, slot_start, {", ".join(map(winner, SLOTS.values))},
               list_filter([{", ".join(hourly)}], lambda name: name is not null)
        from raw.slots_reports join raw.files using (ingest_order)
        group by area, slot_start order by area, slot_start
    """)
    differing = ", ".join(f"nullif(report.{name}, slot.{name}) as {name}" for name in SLOTS.values)
    db.execute(f"""
        insert into marts.superseded_values by name
        with differing as (
            select 'slots' as feed, area, slot_start as timestamp, file_id, {differing}
            from raw.slots_reports as report
            join raw.slots as slot using (area, slot_start)
            join raw.files using (ingest_order)
            where {" or ".join(f"report.{name} <> slot.{name}" for name in SLOTS.values)}
        )
        from differing unpivot (value_mw for quantity in ({", ".join(SLOTS.values)}))
    """)


def _screen_area(db: Connection, area: str, capacities: Capacities) -> list[Finding]:
    # As in telemetry, NaN from here on is missing; a NaN the file gave is flagged as not finite.
    measured = [f"if(isnan({name}), 'inf'::double, {name}) as {name}" for name in SLOTS.values]
    query = f"select slot_start, {', '.join(measured)} from raw.slots where area = ? order by 1"
    table = db.sql(query, params=[area]).to_arrow_table()
    times = table["slot_start"].to_numpy().view(np.int64)
    columns = {name: table[name].to_numpy() for name in SLOTS.values}
    findings = []
    for year in range(fiscal_year(to_datetime(times[0])), fiscal_year(to_datetime(times[-1])) + 1):
        own = slice(*times.searchsorted([to_micros(date(y, 4, 1)) for y in (year, year + 1)]))
        capacity = capacities.of(area, year)
        screened = screen_slots(times[own], {n: v[own] for n, v in columns.items()}, capacity)
        _insert_flagged(db, "slots", area, screened.flagged)
        findings += slot_findings(area, times[own], screened.usable, capacity)
    return findings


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
