"""Recording a run's volumes. A changed row is a new revision, and old ones stay."""

from dataclasses import dataclass
from typing import Any

from deltakw.periods import now
from deltakw.reference import AREAS
from deltakw.sizing.request import Request
from deltakw.sizing.volumes import Volumes
from deltakw.store.bases import table_basis, unit_basis, volume_basis
from deltakw.store.results import Change
from deltakw.store.staleness import make_bases
from deltakw.store.store import Store
from deltakw.warehouse import records

_DAY_KEY = ("rules", "area", "product", "delivery_date")
_KEY = (*_DAY_KEY, "block")
_RESULT = (
    "block_minutes",
    "normal_mw",
    "contingency_mw",
    "requirement_mw",
    "additional_mw",
    "tendered_mw",
    "status",
    "note",
)


@dataclass(frozen=True)
class Revised:
    rows: list[dict[str, Any]]
    """Every row, with its revision."""
    new: list[dict[str, Any]]
    """Those that are published for the first time or have changed."""


def with_revisions(store: Store, request: Request, volumes: Volumes) -> Revised:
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
    revised = Revised([], [])
    for row in volumes.procurement:
        revision, *result = known.get(tuple(row[name] for name in _KEY), (0,))
        changed = result != [row[name] for name in _RESULT]
        revised.rows.append(row | {"revision": revision + changed})
        if changed:
            revised.new.append(revised.rows[-1])
    return revised


def _abandoned(
    store: Store, request: Request, table: str, product: str | None
) -> list[dict[str, Any]]:
    """Stored tables that start on a day when an edited rule set no longer changes anything."""
    columns = ", ".join(filter(None, ("rules, area, month, valid_from", product)))
    query = f"select distinct {columns} from marts.{table} where rules = ? and valid_from > month"
    return [
        row
        for row in records(store.db, query, [request.rules.name])
        if request.rules.valid_from(row["valid_from"], row["area"], row.get("product", "tertiary2"))
        != row["valid_from"]
    ]


def _with_bases(store: Store, request: Request, volumes: Volumes) -> Change:
    """Name in each row what it rests on."""
    rules, wanted, keyed = request.rules, {}, []
    for table in ("procurement", "monthly_requirements", "tertiary2_table", "largest_units"):
        for row in getattr(volumes, table):
            area, product = row["area"], row.get("product", "tertiary2")
            day = row.get("delivery_date") or row["valid_from"]
            keyed.append((row, key := (table, area, product, day)))
            if key in wanted:
                continue
            if table == "procurement":
                wanted[key] = volume_basis(area, product, day, rules.at(day, area), rules.base)
            elif table == "largest_units":
                wanted[key] = unit_basis(area, day, rules.base)
            else:
                wanted[key] = list(table_basis(area, product, row["month"], rules.at(day, area)))
    ids, change = make_bases(store.db, store.home, wanted)
    for row, key in keyed:
        row["basis_id"] = ids[key]
    return change


def record_volumes(store: Store, request: Request, volumes: Volumes) -> Revised:
    bases = _with_bases(store, request, volumes)
    revised = with_revisions(store, request, volumes)
    stamp = {"published_at": now(), "publication": store.next_entry}
    new = [{k: v for k, v in row.items() if k != "basis_id"} | stamp for row in revised.new]
    # An area whose files were all withdrawn has no new rows, and its old ones must go.
    gone = [area for area in AREAS if request.every_area and area not in request.areas]
    asked = [
        {"rules": request.rules.name, "area": area, "product": key.product}
        | {"delivery_date": day, "month": key.month, "valid_from": key.valid_from}
        for area in (*request.areas, *gone)
        for day, key in request.deliveries(area)
    ]

    def change(table: str, rows: Any, *key: str, also: Any = ()) -> Change:
        own = [r for r in asked if table == "procurement" or r["area"] in gone]
        return Change(table, rows, key, [{n: row[n] for n in key} for row in (*own, *also)])

    table = ("rules", "area", "month", "valid_from")
    store.record(
        [
            bases,
            change("procurement", revised.rows, *_DAY_KEY),
            Change("procurement_history", new, (*_KEY, "revision")),
            change(
                "monthly_requirements",
                volumes.monthly_requirements,
                *(*table, "product"),
                also=_abandoned(store, request, "monthly_requirements", "product"),
            ),
            change(
                "tertiary2_table",
                volumes.tertiary2_table,
                *table,
                also=_abandoned(store, request, "tertiary2_table", None),
            ),
            change("largest_units", volumes.largest_units, "rules", "area", "delivery_date"),
            Change("evidence", volumes.evidence, ("evidence_id",)),
        ]
    )
    return revised
