"""Publishing: a closed copy of schema `marts` takes the place of `warehouse.duckdb`."""

import json
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path

import duckdb

from deltakw.feeds.catalog import exchange, grid
from deltakw.feeds.model import Column
from deltakw.grid.periods import add_months
from deltakw.store.database import Connection, remove_database, transaction
from deltakw.store.home import Home
from deltakw.store.months import MERGED_PREFIX
from deltakw.store.warehouse import STATED_HOME, home_pattern, identifier, literal
from deltakw.support.dictionary import Field, described_tables
from deltakw.support.errors import DeltakwError
from deltakw.support.files import move_into_place, write_text
from deltakw.support.messages import Message

PUBLISHED_FEEDS = (grid.UNITS, grid.OUTAGES, grid.SYSTEM_CAPACITY, grid.EXCLUSIONS, *exchange.FEEDS)
STORAGE_VERSION = "v1.2.0"
_RETIRED_FILE_GRACE_S = 7 * 24 * 3600
_MONTHS_IN_BRANCH = 6

_COLUMNS = """
select table_name, list(column_name) from duckdb_columns()
where database_name = current_database() and schema_name in ('marts', 'sizing') group by all
"""
_PASSED = """
semi join marts.{} as passed
on (own.rules, own.area, own.delivery_date) = (passed.rules, passed.area, passed.delivery_date)
and ({}) is not distinct from ({})
"""


def _passed(table: str, *columns: str) -> str:
    return _PASSED.format(
        table, *(", ".join(f"{s}.{c}" for c in columns) for s in ("own", "passed"))
    )


_VOLUME = ("product", "block", "normal_mw", "contingency_mw", "requirement_mw", "tendered_mw")
_GATED = {
    "weekly_volumes": _passed("procurement", *_VOLUME),
    "daily_volumes": _passed("procurement", *_VOLUME),
    "largest_unit_shares": _passed("largest_units", "unit_mw", "contingency_mw"),
}
"""What the volumes gate judges is shown only where the same figures have passed it."""

_MINUTES = """
select area, date_trunc('minute', timestamp) as minute_start,
       avg(residual_demand_mw) as mean_mw, count(*) as sample_count
from ({telemetry})
group by all
"""


def next_warehouse(home: Home) -> Path:
    return home.path / "warehouse.next.duckdb"


def analysis_database(home: Home) -> Path:
    """The user's models as last built, in schema `analysis`."""
    return home.work / "analysis.duckdb"


def publish(db: Connection, home: Home, with_models: bool) -> None:
    building = home.work / "publishing.duckdb"
    remove_database(building)
    months = db.execute(
        "select month, unnest(paths) from raw.telemetry_months order by month, area"
    ).fetchall()
    db.execute(f"attach {literal(building)} as copy (storage_version '{STORAGE_VERSION}')")
    try:
        with transaction(db):
            _copy_tables(db, home, months, with_models)
        if analysis_database(home).exists():
            _copy_analysis(db, home)
        # DETACH does not report a checkpoint that failed for want of space; this does.
        db.execute("checkpoint copy")
    finally:
        with suppress(duckdb.Error):
            db.execute("detach copy")
    _swap(building, home)
    _retire_files(home, {path for _, path in months})


def _copy_tables(
    db: Connection, home: Home, months: list[tuple[date, str]], with_models: bool
) -> None:
    db.execute("create schema copy.marts; create schema copy.sizing; create schema copy.feeds")
    telemetry = _telemetry_view(home, months)
    views = {"telemetry": telemetry, "telemetry_minutes": _MINUTES.format(telemetry=telemetry)}
    statements = []
    built = dict(db.execute(_COLUMNS).fetchall())
    for table in described_tables().values():
        name = f"copy.{table.schema}.{identifier(table.name)}"
        if table.is_view:
            statements.append(f"create view {name} as {views[table.name]}")
        elif table.published and table.name in built and (with_models or table.written_by_python):
            own = f"{name.removeprefix('copy.')} as own {_GATED.get(table.name, '')}"
            statements.append(f"create table {name} as from {own}")
        else:
            continue
        fields = [f for f in table.fields if table.is_view or f.name in built[table.name]]
        statements += _comments(name, table.is_view, table.description, fields)
    for feed in PUBLISHED_FEEDS:
        name = f"copy.feeds.{feed.name}"
        statements.append(
            f"create table {name} as select * exclude precedence from raw.{feed.name} order by all"
        )
        statements += _comments(name, False, feed.description, feed.columns)
    db.execute(";\n".join(statements))


def _copy_analysis(db: Connection, home: Home) -> None:
    """A damaged file must not hold back the official tables. The models' own step replaces it."""
    with suppress(duckdb.IOException, duckdb.SerializationException):
        db.execute(f"attach {literal(analysis_database(home))} as models (read_only)")
        try:
            db.execute("copy from database models to copy")
        finally:
            db.execute("detach models")


def _comments(name: str, is_view: bool, text: str, columns: Iterable[Field | Column]) -> list[str]:
    return [f"comment on {'view' if is_view else 'table'} {name} is {literal(text)}"] + [
        f"comment on column {name}.{identifier(each.name)} is {literal(each.description)}"
        for each in columns
    ]


def _telemetry_view(home: Home, months: list[tuple[date, str]]) -> str:
    """A branch per run of months, bounded by constants, so that a query for one day opens one run.

    Every branch is planned for every query, so only the latest months have one to themselves.
    The variable lets a reader of a moved home say where it now is. It is put into a branch's paths
    all at once, since each expression is planned on its own too.
    """
    root = f"coalesce({STATED_HOME}, {literal(home_pattern(home))})"
    older = sorted({month for month, _ in months})
    count, branches = len(older), []
    while older:
        length = min(max(count - len(older), 1), _MONTHS_IN_BRANCH)
        older, run = older[:-length], older[-length:]
        paths = literal("|".join(f"?/{path}" for month, path in months if month in run))
        branches.append(
            f"""select area, timestamp, residual_demand_mw from read_parquet(
                string_split(replace(replace({paths}, '|', chr(0)), '?', {root}), chr(0)),
                hive_partitioning = true, hive_types_autocast = false
            )
            where timestamp >= timestamp '{run[0]}'
              and timestamp < timestamp '{add_months(run[-1], 1)}'"""
        )
    return " union all ".join(reversed(branches)) or (
        "select null::varchar as area, null::timestamp as timestamp, "
        "null::double as residual_demand_mw where false"
    )


def finish_swap(home: Home) -> None:
    """Put in place a warehouse that had to wait for the old one to be closed."""
    if next_warehouse(home).exists():
        with home.locked():
            if next_warehouse(home).exists():
                _swap(next_warehouse(home), home)


def _swap(building: Path, home: Home) -> None:
    try:
        # A log left by someone who wrote into the old file must not be replayed into the new one.
        home.warehouse.with_suffix(".duckdb.wal").unlink(missing_ok=True)
        move_into_place(building, home.warehouse)
    except PermissionError:
        move_into_place(building, next_warehouse(home))
        said = Message("store-in-use", path=home.warehouse, kept=next_warehouse(home))
        raise DeltakwError(said) from None
    with suppress(PermissionError):
        next_warehouse(home).unlink(missing_ok=True)


def _retire_files(home: Home, in_use: set[str]) -> None:
    """Delete merged files a week after the last warehouse that used them was replaced.

    Until then, a connection still open on that warehouse keeps working.
    """
    record = home.telemetry / "retired.json"
    since = {}
    with suppress(FileNotFoundError, ValueError):
        since = json.loads(record.read_text(encoding="utf-8"))
    retired = {}
    for file in home.telemetry.glob(f"*/*/{MERGED_PREFIX}*.parquet"):
        path = file.relative_to(home.path).as_posix()
        if path not in in_use:
            retired[path] = since.get(path, time.time())
            if time.time() - retired[path] > _RETIRED_FILE_GRACE_S:
                with suppress(PermissionError):
                    file.unlink()
    if retired != since:
        write_text(record, json.dumps(retired))
