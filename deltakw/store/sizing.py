"""The stages of sizing on a store: each loads its inputs, calls the formulas, and gives rows."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from deltakw.grid.periods import add_months, month_start, week_start
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.sizing import rows as as_rows
from deltakw.sizing import tables
from deltakw.sizing.evidence import Evidence
from deltakw.sizing.request import Request, TableKey
from deltakw.sizing.volumes import day_volumes
from deltakw.sizing.window import Window, sample_window
from deltakw.store import bases
from deltakw.store.inputs import StoredInputs
from deltakw.store.results import Change
from deltakw.store.staleness import make_bases
from deltakw.store.store import Store
from deltakw.store.warehouse import records
from deltakw.support.digest import code_digest, digest
from deltakw.support.errors import DeltakwError
from deltakw.support.executors import run_all
from deltakw.support.messages import Message

Row = dict[str, Any]
_MONTHLY = ("rules", "area", "month", "valid_from")
_DAY = ("rules", "area", "delivery_date")
KEYS = {
    "monthly_percentiles": (*_MONTHLY, "product"),
    "tertiary2_cells": _MONTHLY,
    "largest_unit_shares": _DAY,
    "weekly_volumes": (*_DAY, "product"),
    "daily_volumes": (*_DAY, "product"),
}
"""The tables of schema `sizing`, each with the columns whose rows are replaced together."""


@dataclass(frozen=True)
class Sized:
    """A stage's rows, with the evidence and the bases that they name."""

    request: Request
    rows: list[Row]
    evidence: Evidence
    bases: Change


def scope(request: Request, key: Sequence[str]) -> list[Row]:
    """All that a request replaces. An area whose files are all withdrawn has no new rows."""
    return [
        {name: asked[name] for name in key}
        for area in (AREAS if request.every_area else request.areas)
        for day, table in request.deliveries(area)
        if "product" in key or _has_part(table.product, key)
        for asked in [
            {"rules": request.rules.name, "delivery_date": day, "month": table.month}
            | table._asdict()
        ]
    ]


def _has_part(product: str, key: Sequence[str]) -> bool:
    return product == "tertiary2" if "month" in key else PRODUCTS[product].shares_largest_unit


def save(store: Store, table: str, sized: Sized) -> None:
    store.held.pop(table, None)
    documents = sized.evidence.documents
    query = "select evidence_id from marts.evidence where evidence_id in (select unnest(?))"
    known = {name for (name,) in store.db.execute(query, [list(documents) or [""]]).fetchall()}
    new = [{"evidence_id": n, "detail": text} for n, text in documents.items() if n not in known]
    rows = Change(table, sized.rows, KEYS[table], scope(sized.request, KEYS[table]))
    store.record(
        [
            sized.bases,
            Change("evidence", new, ("evidence_id",), messages=sized.evidence.referred),
            rows,
        ]
    )


def load(store: Store, table: str, rules: str, first: date, last: date) -> list[Row]:
    """A table's rows for these days. Those of a monthly table come with their `samples`."""
    if "month" not in KEYS[table]:
        query = f"from results.{table} where rules = ? and delivery_date between ? and ?"
        if store.held.get(table, [None])[0] != (asked := [rules, first, last]):
            store.held[table] = asked, records(store.db, f"{query} order by all", asked)
        return list(store.held[table][1])
    rows = records(
        store.db,
        f"""select own.*, detail as samples from results.{table} as own
        join marts.evidence on samples_id = evidence.evidence_id
        where rules = ? and month between ? and ? order by area, valid_from, block""",
        [rules, month_start(first), last],
    )
    return [row | {"samples": json.loads(row["samples"])} for row in rows]


def wanted(request: Request, table: str) -> dict[Any, str]:
    """What a request needs of an upstream table, each with the `method` it must be made by."""
    deliveries = [each for area in request.areas for each in request.deliveries(area)]
    if table == "largest_unit_shares":
        return {
            (key.area, day): digest(code_digest("sizing"), request.rules.at(day, key.area))
            for day, key in deliveries
            if PRODUCTS[key.product].shares_largest_unit
        }
    keys = dict.fromkeys(key for _, key in deliveries)
    of_cells = table == "tertiary2_cells"
    return {
        k: tables.method_digest(request, k) for k in keys if (k.product == "tertiary2") == of_cells
    }


def _key(row: Row) -> Any:
    return as_rows.table_key(row) if "month" in row else (row["area"], row["delivery_date"])


def needed(request: Request, table: str, rows: Iterable[Row]) -> list[Row]:
    """The rows that the request needs of an upstream table, which must all be there."""
    methods = wanted(request, table)
    found = [row for row in rows if methods.get(_key(row)) == row["method"]]
    if missing := sorted(methods.keys() - set(map(_key, found))):
        key, rules = " ".join(map(str, missing[0])), request.rules.name
        raise DeltakwError(Message("sizing-not-materialised", table=table, key=key, rules=rules))
    return found


def is_current(store: Store, request: Request, table: str) -> bool:
    """Whether the table has all that the request needs, from the inputs as they now stand."""
    query = f"from results.{table} anti join raw.stale using (basis_id) where rules = ?"
    columns = ", ".join(KEYS[table])
    rows = records(store.db, f"select distinct {columns}, method {query}", [request.rules.name])
    return wanted(request, table).items() <= {_key(row): row["method"] for row in rows}.items()


def narrowed(request: Request, held: Iterable[Row]) -> Request:
    """The request, less the areas and products that the rows have nothing of."""
    pairs = {(row["area"], row.get("product", "tertiary2")) for row in held}
    areas = tuple(each for each in request.areas if any(each == area for area, _ in pairs))
    products = tuple(each for each in request.products if any(each == own for _, own in pairs))
    if not areas or not products:
        return request
    every = request.every_area and areas == request.areas
    return replace(request, areas=areas, products=products, every_area=every)


def _windows(request: Request, key: TableKey) -> list[Window]:
    parameters = request.rules.at(key.valid_from, key.area)
    years = parameters.tertiary2_years if key.product == "tertiary2" else 1
    return [sample_window(key.month, parameters, extra) for extra in range(years)]


def inputs_for(store: Store, request: Request) -> StoredInputs:
    """Only the stretch of history that `request` reaches, read once for all its stages."""
    store.require_gates()
    windows = [w for a in request.areas for k in request.tables(a) for w in _windows(request, k)]
    first = min([request.days[0], *(each.first for each in windows)]) - timedelta(days=1)
    until = max([add_months(request.days[-1], 1), *(each.until for each in windows)])
    key = (store.feeds_version, first, until)
    if store.held.get("inputs_key") != key:
        inputs = StoredInputs(store.db, store.home, first, until + timedelta(days=1))
        store.held |= {"inputs_key": key, "inputs": inputs}
    return store.held["inputs"]


def monthly_percentiles(store: Store, request: Request) -> Sized:
    """A stored table whose inputs are the same, under any rule set, is not worked out again."""
    inputs = inputs_for(store, request)
    known: dict[str, Any] = {}
    for (rules,) in store.db.sql(
        "select distinct rules from results.monthly_percentiles"
    ).fetchall():
        stored = load(store, "monthly_percentiles", rules, request.days[0], request.days[-1])
        figures = as_rows.figures_of(stored)
        known |= {row["fingerprint"]: figures[_key(row)] for row in stored if row["fingerprint"]}

    def task(area: str) -> tables.AreaTask:
        return tables.AreaTask(inputs.area(area), request, known)

    cells = {}
    for own in run_all(store.executor, tables.normal_tables, request.areas, "sizing areas", task):
        for key, table in own.items():
            parameters = request.rules.at(key.valid_from, key.area)
            shared = {"fingerprint": tables.fingerprint(task(key.area), key)}
            cells[key] = [
                (as_rows.figure_row(key, f, parameters) | shared, f.evidence) for f in table
            ]
    return _monthly(store, request, cells)


def tertiary2_cells(store: Store, request: Request) -> Sized:
    inputs = inputs_for(store, request)
    tasks = [tables.AreaTask(inputs.area(area), request) for area in request.areas]
    cells = {
        key: [(as_rows.cell_row(key, cell), cell.evidence) for cell in table.cells.values()]
        for own in run_all(store.executor, tables.tertiary2_tables, tasks, "三次② tables")
        for key, table in own.items()
    }
    return _monthly(store, request, cells)


def _monthly(
    store: Store, request: Request, cells: Mapping[TableKey, list[tuple[Row, Row]]]
) -> Sized:
    """Each cell's row and evidence, with what its table shares: the rule, and the inputs."""
    inputs, evidence, rules, rows = inputs_for(store, request), Evidence(), request.rules, []
    stretches = {
        key: bases.table_basis(key.area, key.product, key.month, rules.at(key.valid_from, key.area))
        for key in cells
    }
    ids, change = make_bases(store.db, store.home, stretches)
    for key, own in cells.items():
        provenance = inputs.provenance(key.area, key.product, _windows(request, key))
        day = request.tables(key.area)[key]
        context = {"rule": evidence.rule(rules, day, key.area), "inputs": evidence.ref(provenance)}
        shared = {
            "rules": rules.name,
            "synthetic": provenance["synthetic"],
            "method": tables.method_digest(request, key),
            "inputs_id": context["inputs"]["$ref"],
            "basis_id": ids[key],
        }
        for row, samples in own:
            document = context | {"samples": evidence.ref(samples)}
            named = {
                "evidence_id": evidence.add(document),
                "samples_id": document["samples"]["$ref"],
            }
            rows.append(row | shared | named)
    return Sized(request, rows, evidence, change)


def largest_unit_shares(store: Store, request: Request) -> Sized:
    pools, rules = inputs_for(store, request).pools(), request.rules
    methods = wanted(request, "largest_unit_shares")
    stretches = {(a, day): bases.unit_basis(a, day, rules.base) for a, day in methods}
    ids, change = make_bases(store.db, store.home, stretches)
    rows = [
        {"rules": rules.name, "area": area, "delivery_date": day, "week_start": week_start(day)}
        | as_rows.share_columns(share)
        | as_rows.standing_columns(share.standing)
        | {"method": method, "basis_id": ids[area, day]}
        for (area, day), method in methods.items()
        for share in [pools.share(area, day, rules.at(day, area))]
    ]
    return Sized(request, rows, Evidence(), change)


def volumes(
    store: Store, request: Request, percentiles: list[Row], cells: list[Row], shares: list[Row]
) -> Sized:
    """The days' volumes from the three stored tables. They are stale if any of those is."""
    percentiles = needed(request, "monthly_percentiles", percentiles)
    cells = needed(request, "tertiary2_cells", cells)
    shares = needed(request, "largest_unit_shares", shares)
    upstream = {_key(row): row for row in (*percentiles, *cells, *shares)}
    monthly: dict[TableKey, Any] = {**as_rows.figures_of(percentiles), **as_rows.cells_of(cells)}
    unit_shares, rules = as_rows.shares_of(shares), request.rules
    inputs, evidence = inputs_for(store, request), Evidence()
    rows, stretches, inherited = [], {}, {}
    for area in request.areas:
        renewables, adjustments = inputs.area(area).renewables, inputs.adjustments(area)
        public = {
            key: key.product == "tertiary2"
            and inputs.has_public_renewables(area, _windows(request, key))
            for key in request.tables(area)
        }
        for day, key in request.deliveries(area):
            table, files = upstream[key], inputs.day_files(area, key.product, day)
            share = unit_shares[area, day] if PRODUCTS[key.product].shares_largest_unit else None
            share = share and share.of_product(key.product, day, rules.at(day, area))
            context = {
                "rule": evidence.rule(rules, day, area),
                "inputs": {"$ref": table["inputs_id"]},
                "day_files": evidence.ref(files),
                **({"largest_unit": evidence.ref(as_rows.share_columns(share))} if share else {}),
            }
            name = (area, key.product, day)
            stretches[name] = bases.day_basis(*name, rules.at(day, area))
            stretches[name] += bases.overlay_basis(area, day, rules)
            inherited[name] = [
                upstream[k]["basis_id"] for k in (key, (area, day))[: 1 + bool(share)]
            ]
            shared = {
                "synthetic": table["synthetic"] or any(file["synthetic"] for file in files),
                "inputs_id": table["inputs_id"],
            }
            for row, document in day_volumes(
                request, key, day, monthly[key], share, renewables, adjustments, public[key]
            ):
                for part in (document, *document.get("lookups", ())):
                    if "samples" in part:
                        part["samples"] = evidence.ref(part["samples"])
                rows.append(row | shared | {"evidence_id": evidence.add(context | document)})
    ids, change = make_bases(store.db, store.home, stretches, inherited)
    for row in rows:
        row["basis_id"] = ids[row["area"], row["product"], row["delivery_date"]]
    return Sized(request, rows, evidence, change)
