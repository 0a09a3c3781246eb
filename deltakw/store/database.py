"""The private build database: opening it, and its tables."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from deltakw.feeds.catalog import FEEDS
from deltakw.feeds.catalog.assessment import READINGS
from deltakw.feeds.model import Feed
from deltakw.feeds.source import HOURLY
from deltakw.store.warehouse import identifier
from deltakw.support.dictionary import described_tables
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message, message_rows

Connection = duckdb.DuckDBPyConnection
MEMORY_LIMIT = "640MB"
_LAYOUT = 4
"""Raise when the private tables change; a database of another layout is built anew."""
_LOCK_WAIT_S = 60

_SQL_TYPES = {
    "area": "varchar",
    "text": "varchar",
    "choice": "varchar",
    "boolean": "boolean",
    "integer": "bigint",
    "number": "double",
    "decimal": "decimal(18, 6)",
    "date": "date",
    "time": "timestamp",
}

_PRIVATE_TABLES = """
create schema raw;
create schema marts;
create schema results;
create schema sizing;
create table raw.state (name varchar primary key, value varchar);
create table raw.telemetry_parts (
    ingest_order integer, area varchar, month date, path varchar, packed blob
);
create table raw.slot_years (area varchar, year date, fingerprint varchar);
create table raw.telemetry_months (area varchar, month date, fingerprint varchar, paths varchar[]);
create table raw.reading_parts (
    ingest_order integer, feed varchar, subject varchar, first_time timestamp, last_time timestamp,
    path varchar, first_row bigint, readings bigint, digest ubigint
);
create table raw.stale (basis_id varchar, changed varchar[], stale_note varchar);
create table raw.digests (
    input varchar, subject varchar, start timestamp, "end" timestamp, files varchar, digest varchar
);
"""

_OF_RESOURCE = (
    "left join (select rules, month, resource, basis_id from results.settlement) "
    "using (rules, month, resource)"
)
MARKED = {
    **{
        table.name: ""
        for table in described_tables().values()
        if table.name != "result_inputs" and any(each.name == "basis_id" for each in table.fields)
    },
    **dict.fromkeys(("assessment_slots", "energy_slots", "prime_slots"), _OF_RESOURCE),
}
"""The tables that show when they are stale, and how those without a `basis_id` find theirs."""

_MARKING = """
create view {schema}.{name} as
select stored.* replace (
    if(stale_note is not null and status = 'ok', 'approximate', status) as status,
    nullif(concat_ws('; ', note, stale_note), '') as note {flag}
)
from results.{name} as stored {finding} left join raw.stale using (basis_id)
"""

_STALE_RESULTS = """
create view marts.stale_results as
select distinct 'week' as kind, rules, week_start as period, area as subject,
    unnest(changed) as input
from results.procurement join raw.stale using (basis_id)
union all
select 'month', rules, month, resource, unnest(changed)
from results.settlement join raw.stale using (basis_id)
union all
select 'month', rules, month, member, 'members'
from results.member_statement join raw.stale using (basis_id) where 'members' in changed
union all
(
    select 'month', rules, month, resource, 'awards'
    from (select distinct rules, month from results.settlement)
    join raw.awards on start < month + interval 1 month and "end" > month
    except select 'month', rules, month, resource, 'awards' from results.settlement
)
"""

# Provisional results yield to final ones whenever they come, and a day is cut into blocks one way.
_FINAL_FIRST = """(
    from (
        select report.*, precedence from {reports}
        qualify is_final is not false or not bool_or(is_final) over (partition by {day}, block)
    )
    qualify block_minutes
        = arg_max(block_minutes, (is_final is not false, precedence)) over (partition by {day})
) as report"""

_PRECEDENCE = """
create view raw.files as
select *, row_number() over (order by coalesce(updated_at, ingested_at), ingest_order) as precedence
from marts.ingested_files
where fate = 'loaded'
"""


def open_database(path: Path) -> Connection:
    """The database, empty if it is new, damaged, or laid out by another version."""
    layout = digest(_LAYOUT, _result_tables(), [_columns(feed) for feed in FEEDS.values()])
    with suppress(duckdb.CatalogException, duckdb.SerializationException, _Damaged):
        db = _connect(path)
        with suppress(duckdb.CatalogException):
            if get_state(db, "layout") == layout:
                return db
        db.close()
    remove_database(path)
    db = _connect(path)
    with transaction(db):
        _create_tables(db)
        set_state(db, "layout", layout)
    return db


def remove_database(path: Path) -> None:
    path.with_name(path.name + ".wal").unlink(missing_ok=True)
    path.unlink(missing_ok=True)


class _Damaged(DeltakwError):
    pass


def _connect(path: Path) -> Connection:
    deadline = time.monotonic() + _LOCK_WAIT_S
    while True:
        try:
            db = duckdb.connect(path)
            db.execute(f"set memory_limit = '{MEMORY_LIMIT}'; set enable_progress_bar = false")
            return db
        except duckdb.IOException as error:
            message = str(error).lower()
            if any(sign in message for sign in ("not a valid", "corrupt", "could not read")):
                raise _Damaged(f"{path}: {error}") from None
            if "lock" not in message or time.monotonic() > deadline:
                raise DeltakwError(Message("store-unopened", path=path, detail=error)) from None
            time.sleep(0.5)


def stored_name(table: str) -> str:
    """Where the rows of `marts.<table>` are written."""
    return f"{'results' if table in MARKED else 'marts'}.{identifier(table)}"


def _result_tables() -> list[str]:
    return [
        f"create table {stored_name(table.name)} ({columns})"
        for table in described_tables().values()
        if table.written_by_python and not table.is_view and table.name != "stale_results"
        for columns in [", ".join(f"{identifier(f.name)} {f.data_type}" for f in table.fields)]
    ]


def _columns(feed: Feed) -> str:
    return ", ".join(f"{identifier(each.name)} {_SQL_TYPES[each.kind]}" for each in feed.columns)


def _create_tables(db: Connection) -> None:
    db.execute(_PRIVATE_TABLES)
    db.execute(";".join(_result_tables()))
    db.execute(_PRECEDENCE)
    for feed in FEEDS.values():
        if feed in READINGS:
            db.execute(
                f"""create view raw.{feed.name} as select part.*, precedence
                from raw.reading_parts as part join raw.files using (ingest_order)
                where part.feed = '{feed.name}'"""
            )
        if feed.name == "telemetry" or feed in READINGS:
            continue
        db.execute(f"create table raw.{feed.name}_reports ({_columns(feed)}, ingest_order integer)")
        if feed.name == "slots":
            db.execute(f"alter table raw.slots_reports add column {HOURLY} boolean")
            db.execute(f"create table raw.slots ({_columns(feed)}, hourly_columns varchar[])")
        else:
            db.execute(f"create view raw.{feed.name} as {_winners(feed)}")
    for name, finding in MARKED.items():
        table = described_tables()[name]
        flag = ", stale_note is not null as stale" * any(f.name == "stale" for f in table.fields)
        db.execute(_MARKING.format(schema=table.schema, flag=flag, name=name, finding=finding))
    db.execute(_STALE_RESULTS)


def _winners(feed: Feed) -> str:
    """Per key, each value from the latest file that gives it, and that file's precedence.

    An award also has the `longest` of its versions, to tell a part given again from the whole.
    """
    key = ", ".join(f"report.{identifier(name)}" for name in feed.key)
    latest = "arg_max_null" if feed.whole_rows else "arg_max"
    columns = [
        f"report.{name}"
        if column.name in feed.key
        else f"{latest}(report.{name}, precedence) as {name}"
        for column in feed.columns
        for name in [identifier(column.name)]
    ]
    if feed.name == "awards":
        longest = '{"end": report."end", "kw": awarded_kw}'
        columns.append(f'arg_max({longest}, (report."end", precedence)) as longest')
    reports = f"raw.{feed.name}_reports as report join raw.files using (ingest_order)"
    if "is_final" in feed.values:
        day = ", ".join(name for name in feed.key if name != "block")
        reports = _FINAL_FIRST.format(reports=reports, day=day)
    return (
        f"select {', '.join(columns)}, max(precedence) as precedence from {reports} group by {key}"
    )


@contextmanager
def transaction(db: Connection) -> Iterator[None]:
    db.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            db.rollback()
        raise
    db.commit()


def get_state(db: Connection, name: str) -> str | None:
    rows = db.execute("select value from raw.state where name = ?", [name]).fetchall()
    return rows[0][0] if rows else None


def set_state(db: Connection, name: str, value: object) -> None:
    db.execute("insert or replace into raw.state values (?, ?)", [name, str(value)])


def as_arrow(rows: Any) -> pa.Table:
    """An Arrow table from one, from a pandas frame, or from dictionaries with any of the keys."""
    if isinstance(rows, pa.Table):
        return rows
    if isinstance(rows, Sequence):
        names = dict.fromkeys(name for row in rows for name in row)
        return pa.table({name: [row.get(name) for row in rows] for name in names})
    return pa.Table.from_pandas(rows, preserve_index=False)


@contextmanager
def registered(db: Connection, name: str, table: pa.Table) -> Iterator[None]:
    db.register(name, table)
    try:
        yield
    finally:
        with suppress(duckdb.Error):
            db.unregister(name)


def insert(db: Connection, table: str, rows: Any, messages: Any = ()) -> None:
    """Append rows by column name; a column they lack is NULL. Their messages are kept too."""
    new_rows = as_arrow(rows)
    if new_rows.num_rows:
        # DuckDB finds the variable by name. A registered table would be held until the commit.
        db.execute(f"insert into {table} by name select * from new_rows")
    if "." in table and (said := message_rows([rows, messages])):
        new_rows = as_arrow(said)
        db.execute("insert into marts.messages from new_rows anti join marts.messages using (text)")
