"""Publishing volumes that pass their gate. A changed row is a new revision, and old ones stay."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import pyarrow as pa

from deltakw.grid.periods import now
from deltakw.quality.gates import Verdict
from deltakw.quality.volume_gate import rules_verdicts, volume_verdicts, volume_warnings
from deltakw.sizing.request import Request
from deltakw.sizing.rows import table_key
from deltakw.store.results import Change
from deltakw.store.sizing import KEYS, needed, scope
from deltakw.store.store import Store
from deltakw.store.warehouse import recaller, records
from deltakw.support.dictionary import described_tables
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

Row = dict[str, Any]
_DAY_KEY = ("rules", "area", "product", "delivery_date")
_KEY = (*_DAY_KEY, "block")
_RESULT = (
    *("block_minutes", "normal_mw", "contingency_mw", "requirement_mw", "additional_mw"),
    *("tendered_mw", "status", "note"),
)
_PUBLISHED_AS = {
    "monthly_percentiles": "monthly_requirements",
    "tertiary2_cells": "tertiary2_table",
    "largest_unit_shares": "largest_units",
}


@dataclass(frozen=True)
class Candidate:
    """The stored rows that a request would publish."""

    request: Request
    volumes: list[Row]
    tables: dict[str, list[Row]]

    @staticmethod
    def of(request: Request, volumes: list[Row], *tables: list[Row]) -> "Candidate":
        """From the rows of the volumes, percentiles, cells and shares, which may hold more."""
        asked = {(k.area, k.product, d) for a in request.areas for d, k in request.deliveries(a)}
        own = [r for r in volumes if (r["area"], r["product"], r["delivery_date"]) in asked]
        if not own and (request.needs_forecast or set(request.products) != {"tertiary2"}):
            raise DeltakwError(
                Message("sizing-nothing-sized", day=request.days[0], rules=request.rules.name)
            )
        named = zip(_PUBLISHED_AS, tables, strict=True)
        return Candidate(request, own, {name: needed(request, name, rows) for name, rows in named})

    def verdicts(self, store: Store) -> list[Verdict]:
        """The gate's. They are kept, so that publishing the same rows need not ask again."""
        shares = self.tables["largest_unit_shares"]
        if store.held.get("judged") != (self.request, self.volumes, shares):
            store.held["verdicts"] = volume_verdicts(self.request, self.volumes, shares)
            store.held["judged"] = (self.request, self.volumes, shares)
        return store.held["verdicts"]

    def warnings(self, store: Store, rules_chosen: bool) -> list[Verdict]:
        request = self.request
        before = records(
            store.db,
            "from marts.procurement where rules = ? and delivery_date between ? and ?",
            [request.rules.name, request.days[0] - timedelta(days=7), request.days[-1]],
        )
        monthly = [*self.tables["monthly_percentiles"], *self.tables["tertiary2_cells"]]
        return rules_verdicts(request, rules_chosen) + volume_warnings(
            self.volumes, monthly, before, recaller(store.db)
        )


def _number_revisions(store: Store, candidate: Candidate) -> list[Row]:
    """Give every row its `revision`, and return those that are new or have changed."""
    request = candidate.request
    latest = store.db.execute(
        f"""
        select {", ".join(_KEY)}, revision, {", ".join(_RESULT)}
        from marts.procurement_history
        where rules = ? and delivery_date between ? and ?
        qualify revision = max(revision) over (partition by {", ".join(_KEY)})
        """,
        [request.rules.name, min(request.days), max(request.days)],
    ).fetchall()
    known = {row[: len(_KEY)]: row[len(_KEY) :] for row in latest}
    new = []
    for row in candidate.volumes:
        revision, *result = known.get(tuple(row[name] for name in _KEY), (0,))
        changed = result != [row[name] for name in _RESULT]
        row["revision"] = revision + changed
        if changed:
            new.append(row)
    return new


def _abandoned(store: Store, request: Request, table: str, key: tuple[str, ...]) -> list[Row]:
    """Stored tables that start on a day when an edited rule set no longer changes anything."""
    if "valid_from" not in key:
        return []
    query = f"select distinct {', '.join(key)} from marts.{table} where rules = ?"
    return [
        row
        for row in records(store.db, f"{query} and valid_from > month", [request.rules.name])
        for area, product, day in [table_key(row)]
        if request.rules.valid_from(day, area, product) != day
    ]


def _change(
    table: str, rows: list[Row], key: tuple[str, ...], cleared: Any = (), **shared: Any
) -> Change:
    """By column: a year's backfill has too many rows to copy each."""
    columns = {
        name: [shared[name]] * len(rows) if name in shared else [row[name] for row in rows]
        for name in (each.name for each in described_tables()[table].fields)
    }
    return Change(table, pa.table(columns), key, cleared)


def record_volumes(store: Store, candidate: Candidate) -> tuple[list[Row], list[Row]]:
    """Returns every row, and those that are new revisions."""
    store.require_gates()
    for each in candidate.verdicts(store):
        if each.verdict == "failed":
            raise DeltakwError(
                Message("quality-volumes-failed", check=each.check_name, detail=each.detail)
            )
    request, rows, new = candidate.request, candidate.volumes, _number_revisions(store, candidate)
    stamp = {"published_at": now(), "publication": store.next_entry}
    # Rows that have no successor go if they are stale. 三次② that a later day's run gave stays.
    stale = store.db.execute(
        f"select {', '.join(_DAY_KEY)} from results.procurement join raw.stale using (basis_id) "
        "where delivery_date between ? and ? group by all",
        [request.days[0], request.days[-1]],
    ).fetchall()
    gone = set(stale)
    cleared = [
        row
        for row in scope(request, _DAY_KEY)
        if row["area"] not in request.areas or tuple(row.values()) in gone
    ]
    changes = [
        _change("procurement", rows, _DAY_KEY, cleared),
        _change("procurement_history", new, (*_KEY, "revision"), **stamp),
    ]
    for name, table in _PUBLISHED_AS.items():
        cleared = scope(request, KEYS[name]) + _abandoned(store, request, table, KEYS[name])
        changes.append(_change(table, candidate.tables[name], KEYS[name], cleared))
    store.record(changes)
    return rows, new
