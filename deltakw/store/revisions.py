"""Recording a run's volumes. A changed row is a new revision, and old ones stay."""

from dataclasses import dataclass
from typing import Any

from deltakw.periods import now
from deltakw.sizing.request import Request
from deltakw.sizing.volumes import Volumes
from deltakw.store.results import Change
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


def record_volumes(store: Store, request: Request, volumes: Volumes) -> Revised:
    revised = with_revisions(store, request, volumes)
    stamp = {"published_at": now(), "publication": store.next_entry}
    asked = [
        dict(zip(_DAY_KEY, (request.rules.name, area, key.product, day), strict=True))
        for area in request.areas
        for day, key in request.deliveries(area)
    ]
    table = ("rules", "area", "month", "valid_from")
    store.record(
        [
            Change("procurement", revised.rows, _DAY_KEY, asked),
            Change(
                "procurement_history", [row | stamp for row in revised.new], (*_KEY, "revision")
            ),
            Change(
                "monthly_requirements",
                volumes.monthly_requirements,
                (*table, "product"),
                _abandoned(store, request, "monthly_requirements", "product"),
            ),
            Change(
                "tertiary2_table",
                volumes.tertiary2_table,
                table,
                _abandoned(store, request, "tertiary2_table", None),
            ),
            Change("largest_units", volumes.largest_units, ("rules", "area", "delivery_date")),
            Change("evidence", volumes.evidence, ("evidence_id",)),
        ]
    )
    return revised
