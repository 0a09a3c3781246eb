"""Summaries for people: the volumes at a glance, and the state of a home's data."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from statistics import fmean
from typing import Any

import duckdb

from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.rules import BUILT_IN
from deltakw.store.warehouse import has_table, records
from deltakw.support.messages import Message

Row = dict[str, Any]


def mean_volumes(rows: Iterable[Mapping[str, Any]]) -> list[Row]:
    """Rows of `procurement` as a row per area and a column per product; see `run-legend`."""
    cells = defaultdict(list)
    for row in rows:
        cells[row["area"], row["product"]].append(row)
    areas = [area for area in AREAS if any(key[0] == area for key in cells)]
    products = [product for product in PRODUCTS if any(key[1] == product for key in cells)]
    return [{"area": a} | {p: _cell(cells.get((a, p), [])) for p in products} for a in areas]


def _cell(rows: list[Mapping[str, Any]]) -> str:
    known = [row for row in rows if row["requirement_mw"] is not None]
    if not known:
        return "-" if rows else ""
    mean = fmean([r["requirement_mw"] for r in known], [r["block_minutes"] for r in known])
    marks = "~" * any(row["status"] == "approximate" for row in known) + "*" * (
        len(known) < len(rows)
    )
    return f"{marks}{mean:,.1f}"


def stale_results(db: duckdb.DuckDBPyConnection, only: tuple[date, str] | None = None) -> list[str]:
    """A line for each stale week and month, newest first, with the command that mends it.

    `only` is a week's first day and a rule set.
    """
    if not has_table(db, "stale_results"):
        return []
    rows = db.execute("""
        select kind, period, rules, list(distinct input order by input),
               list(distinct subject order by subject)
        from marts.stale_results group by all order by period desc, kind, rules
    """).fetchall()
    lines: list[str] = []
    for kind, period, rules, inputs, subjects in rows:
        if only and (kind, period, rules) != ("week", *only):
            continue
        when = f"{period}" if kind == "week" else f"{period:%Y-%m}"
        said = {
            "when": when,
            "rules": rules,
            "option": rules if rules in BUILT_IN else "OVERLAY.toml",
        }
        names = [*subjects[:10], *["..."] * bool(subjects[10:])]
        lines.append(Message(f"status-stale-{kind}", inputs=inputs, names=names, **said))
    return lines


def refused_files(db: duckdb.DuckDBPyConnection) -> list[Row]:
    """Refused files, newest first, but for those since replaced by a good file of the same name."""
    return records(
        db,
        """
        select file_id, file_name, ingested_at, reason
        from marts.ingested_files as refused
        where fate = 'refused' and not exists (
            from marts.ingested_files as later
            where later.fate = 'loaded' and later.file_name = refused.file_name
              and later.ingest_order > refused.ingest_order
        )
        order by ingest_order desc
        """,
    )
