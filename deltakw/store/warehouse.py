"""Reading the published warehouse."""

import atexit
import glob
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import duckdb

from deltakw.store.home import Home
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message, Wording, recall

STATED_HOME = (
    "getvariable('deltakw_home'), "
    "nullif(regexp_extract(current_setting('file_search_path'), '(.*)/telemetry$', 1), '')"
)
"""Where a reader says the home now is, in SQL. A cursor inherits the setting, not the variable."""


def literal(text: object) -> str:
    """`text` as a SQL string, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def home_pattern(home: Home) -> str:
    """The home's path as DuckDB's file readers take it, which is as a glob."""
    return glob.escape(home.path.as_posix())


def connect(home: str | os.PathLike[str] | None = None) -> duckdb.DuckDBPyConnection:
    """A read-only connection to a home's published warehouse. It never blocks a run."""
    found = Home.locate(home)
    if not found.warehouse.exists():
        key = "home-not-rebuilt" if found.journal.exists() else "home-not-published"
        raise DeltakwError(Message(key, path=found.path))
    # Attaching to a fresh instance sidesteps DuckDB's cache of open files by path, which would
    # go on serving a warehouse that has since been replaced.
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    try:
        _attach(connection, found.warehouse)
    except (duckdb.Error, OSError) as error:
        raise DeltakwError(Message("home-unopened", path=found.warehouse, detail=error)) from None
    # A cursor starts in the database that was attached first.
    connection.execute("use warehouse; detach memory; attach ':memory:' as memory")
    place = home_pattern(found)
    connection.execute(f"set variable deltakw_home = {literal(place)}")
    connection.execute(f"set global file_search_path = {literal(place + '/telemetry')}")
    return connection


def _attach(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    try:
        connection.execute(f"attach {literal(path)} as warehouse (read_only)")
    except duckdb.IOException as error:
        if "lock" not in str(error).lower():
            raise
        # Someone has it open for writing, which is most SQL clients' default: read a copy.
        folder = tempfile.mkdtemp(prefix="deltakw-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        connection.execute(f"attach {literal(shutil.copy(path, folder))} as warehouse (read_only)")


def records(
    connection: duckdb.DuckDBPyConnection, query: str, parameters: Any = None
) -> list[dict[str, Any]]:
    """A query's rows as dictionaries."""
    result = connection.execute(query, parameters)
    names = [column[0] for column in result.description]
    batches = iter(lambda: result.fetchmany(2048), [])
    return [dict(zip(names, row, strict=True)) for batch in batches for row in batch]


def has_table(connection: duckdb.DuckDBPyConnection, name: str) -> bool:
    """A warehouse of an earlier version lacks the newer tables until a run replaces it."""
    query = "from information_schema.tables where table_schema = 'marts' and table_name = ?"
    return bool(connection.execute(query, [name]).fetchall())


def wording(connection: duckdb.DuckDBPyConnection, language: str) -> Wording:
    """Wording that knows the warehouse's notes."""
    if language == "en" or not has_table(connection, "messages"):
        return Wording(language)
    return Wording(language, dict(connection.execute("from marts.messages").fetchall()))


def recaller(connection: duckdb.DuckDBPyConnection) -> Callable[[str], str]:
    """Gives the message behind a stored text; a text that has none stays as it is."""
    known = has_table(connection, "messages") and connection.execute("from marts.messages")
    return cache(partial(recall, stored=dict(known.fetchall()) if known else {}))
