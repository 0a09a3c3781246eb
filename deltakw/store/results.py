"""Writing result tables, in a form the journal can apply again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from deltakw.store.database import Connection, as_arrow, insert, registered, stored_name
from deltakw.store.warehouse import identifier


@dataclass(frozen=True)
class Change:
    """New `rows` for a table in `marts`, in place of those with the same `replace` values."""

    table: str
    rows: Any
    """An Arrow table, a pandas frame or a list of dictionaries. Columns left out are NULL."""
    replace: tuple[str, ...]
    """The columns that say which stored rows go. Empty replaces the whole table."""
    scope: Sequence[Mapping[str, Any]] = ()
    """More values of the `replace` columns to clear, for when no new row has them."""
    messages: Any = ()
    """The messages behind `rows`, if that is a table or a frame, which keeps only their text."""


@dataclass(frozen=True)
class Typed:
    """A change with its rows in the table's own types; `scope` is None for the whole table."""

    table: str
    rows: pa.Table
    scope: pa.Table | None


def typed_if_different(db: Connection, change: Change) -> Typed | None:
    """The change, ready to journal; None if the table already holds exactly these rows."""
    table = stored_name(change.table)
    db.execute(f"create or replace temp table incoming as select * from {table} limit 0")
    insert(db, "incoming", change.rows)
    scope = None
    if change.replace:
        key = ", ".join(map(identifier, change.replace))
        db.execute(f"create or replace temp table cleared as select distinct {key} from incoming")
        insert(db, "cleared", as_arrow(change.scope))
        scope = db.sql("select distinct * from cleared").to_arrow_table()
    stored = f"select * from {table} as stored where {_in_scope(change.replace)}"
    counts = f"select (select count(*) from incoming) <> (select count(*) from ({stored}))"
    differs = any(
        db.execute(query).fetchall()[0][0]
        for query in (counts, f"select exists (from incoming except all {stored})")
    )
    rows = db.sql("from incoming").to_arrow_table() if differs else None
    db.execute("drop table incoming; drop table if exists temp.cleared")
    return None if rows is None else Typed(change.table, rows, scope)


def apply(db: Connection, change: Typed) -> None:
    table = stored_name(change.table)
    if change.scope is None:
        db.execute(f"delete from {table}")
    else:
        with registered(db, "cleared", change.scope):
            db.execute(
                f"delete from {table} as stored where {_in_scope(change.scope.column_names)}"
            )
    insert(db, table, change.rows)


def _in_scope(key: Sequence[str]) -> str:
    if not key:
        return "true"
    same = [f"cleared.{name} is not distinct from stored.{name}" for name in map(identifier, key)]
    return f"exists (from cleared where {' and '.join(same)})"
