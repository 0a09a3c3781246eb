"""Bringing what format version 1 stored up to date. No stored value changes."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import duckdb

from deltakw.sizing.evidence import parameters_of
from deltakw.store.bases import table_basis, unit_basis, volume_basis
from deltakw.store.database import Connection
from deltakw.store.home import Home
from deltakw.store.intake import ReadFile
from deltakw.store.results import Change
from deltakw.store.staleness import make_bases, settlement_bases
from deltakw.store.warehouse import connect, records
from deltakw.support.errors import DeltakwError
from deltakw.support.files import write_text

REFUSAL = ("file_id", "file_name", "sha256", "original_sha256", "synthetic", "reason")
_DAY = ("rules", "area", "product", "delivery_date")
_TABLE = ("rules", "area", "month", "valid_from")


def as_before(files: Iterable[ReadFile], refused: Iterable[dict[str, Any]]) -> Iterator[ReadFile]:
    """A file that was refused stays so when the journal is read again, even if it now could load.

    Its user may have dismissed it, or put it right in another file.
    """
    known = {(each["original_sha256"], each["file_name"]): each for each in refused}
    for file in files:
        then = known.get((file.record["original_sha256"], file.record["file_name"]))
        same = not then or then["reason"] == file.record.get("reason")
        yield file if same else ReadFile({**(then or {}), "fate": "refused", "row_count": 0})


def old_refusals(home: Home) -> list[dict[str, Any]]:
    """Format 1 kept its refusals in the warehouse alone. They are copied into the journal once."""
    path = home.journal / "refused-in-format-1.json"
    if not path.exists():
        refused = []
        with suppress(DeltakwError, duckdb.Error), connect(home.path) as db:
            refused = records(
                db,
                f"""select {", ".join(REFUSAL)} from marts.ingested_files
                anti join (from marts.ingested_files where reason is null) using (sha256)
                where reason is not null""",
            )
        write_text(path, json.dumps(refused, indent=1))
    return json.loads(path.read_bytes())


def give_bases(db: Connection, home: Home) -> Iterator[Change]:
    """Results without a basis take their inputs as they now stand, so later changes show."""

    def document(name: str) -> Any:
        query = "select detail from marts.evidence where evidence_id = ?"
        return json.loads(db.execute(query, [name]).fetchall()[0][0])

    @cache
    def rule(name: str) -> Any:
        return parameters_of(found := document(name)), found["base"]

    bases: dict[str, str] = {}
    for table, key in (
        ("procurement", _DAY),
        ("monthly_requirements", (*_TABLE, "product")),
        ("tertiary2_table", _TABLE),
        ("largest_units", ("rules", "area", "delivery_date")),
    ):
        rows, wanted = records(db, f"from results.{table} where basis_id is null"), {}
        for row in rows:
            area, product = row["area"], row.get("product", "tertiary2")
            if (own := tuple(row[name] for name in key)) in wanted:
                continue
            if table == "largest_units":
                base = bases.get(row["rules"], "original")
                wanted[own] = unit_basis(area, row["delivery_date"], base)
                continue
            parameters, base = rule(document(row["evidence_id"])["rule"]["$ref"])
            bases[row["rules"]] = base
            wanted[own] = (
                volume_basis(area, product, row["delivery_date"], parameters, base)
                if table == "procurement"
                else list(table_basis(area, product, row["month"], parameters))
            )
        if rows:
            ids, inputs = make_bases(db, home, wanted)
            yield inputs
            based = [row | {"basis_id": ids[tuple(row[name] for name in key)]} for row in rows]
            yield Change(table, based, key)
    months = "select distinct month from results.settlement where basis_id is null"
    for (month,) in db.execute(months).fetchall():
        rows = records(db, "from results.settlement where basis_id is null and month = ?", [month])
        names, inputs = settlement_bases(db, home, month, {row["resource"] for row in rows})
        yield inputs
        based = [row | {"basis_id": names[row["resource"]]} for row in rows]
        yield Change("settlement", based, ("rules", "month", "resource"))
