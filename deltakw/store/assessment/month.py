"""Assessing every resource for a month, into its working tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from tqdm import tqdm

from deltakw.assessment import money
from deltakw.assessment.members import Rates, member_rows
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.resource import assess_resource
from deltakw.assessment.tables import SCHEMAS, Rows, records
from deltakw.assessment.timeline import Timeline, round_half_up
from deltakw.feeds.catalog.assessment import FEEDS
from deltakw.grid.periods import days_between
from deltakw.grid.reference import PRODUCTS
from deltakw.store.assessment.load import load_cases, resources_on_duty
from deltakw.store.assessment.working import Working
from deltakw.store.bases import member_basis
from deltakw.store.database import as_arrow, insert, registered, transaction
from deltakw.store.staleness import make_bases, settlement_stretches
from deltakw.store.store import Store
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message, message_rows

_ROWS_HELD = 50_000


_AWARDED = """
select resource, count(distinct slot_start) as slots,
    sum(least(price_yen_per_kw, cap::decimal(18, 6)) * kw::bigint) as fee
from intermediate.duty_slots
left join intermediate.resource_settings as own using (resource)
left join caps on (caps.day, caps.area, caps.product)
    = (slot_start::date, coalesce(own.area, ''), duty_slots.product)
where duty = 'award' and start < $closes and "end" > $opens
    and slot_start >= $opens and slot_start < $closes
group by resource
"""
"""The awards as SQL adds them up, for the gate to hold the results against."""


def assess_month(working: Working, home: Path, parameters: Parameters) -> int:
    """Fill the working tables anew. Returns how many resources there are."""
    db, schema, timeline = working.db, working.schema, Timeline(working.month)
    resources = resources_on_duty(db, timeline)
    if not resources and not working.published:
        found = db.sql("select distinct strftime(start, '%Y-%m') from intermediate.duties")
        months = sorted(name for (name,) in found.fetchall())[-12:]
        key = "assess-other-months" if months else "assess-nothing"
        raise DeltakwError(Message(key, month=f"{working.month:%Y-%m}", months=months))
    working.create()
    caps = [
        {
            "day": day,
            "area": area or "",
            "product": name,
            "cap": parameters.price_cap(area, name, day),
        }
        for day in days_between(working.month, timeline.closes.date())
        for area in {None, *(each.area for each in resources)}
        for name in PRODUCTS
    ]
    with registered(db, "caps", as_arrow(caps)):
        ends = {"opens": timeline.opens, "closes": timeline.closes}
        db.execute(f"create table {schema}.awarded as {_AWARDED}", ends)
    cases = load_cases(db, home, timeline, resources)
    shown = tqdm(cases, "assessing", len(resources), leave=False, disable=None, delay=2)
    results = ((case.resource.resource, assess_resource(case, parameters)) for case in shown)
    said: dict[str, Any] = {}
    accounts: list[dict[str, Any]] = []
    for table, rows in _in_bulk(results, said):
        insert(db, f"{schema}.{table}", rows)
        accounts += rows.to_pylist() if table == "settlement" else []
    insert(db, f"{schema}.retailer_imbalance", _retailer_imbalance(working))
    given = db.sql(
        "select member, area, operator_tax_pct, coalesce(revenue_tax_pct, 0) from raw.members"
    )
    rates = {(member, area): Rates(*own) for member, area, *own in given.fetchall()}
    statements, invoices = member_rows(accounts, rates, working.month, parameters)
    for table, own in (("member_statement", statements), ("member_invoices", invoices)):
        insert(db, f"{schema}.{table}", records(table, own).table)
    for table in ("settlement", "member_statement"):
        db.execute(
            f"""update {schema}.{table} set synthetic =
            (select bool_or(synthetic) is true from raw.files where feed in ?)""",
            [[feed.name for feed in FEEDS]],
        )
    said |= {row["text"]: row for row in message_rows(statements)}
    insert(db, f"{schema}.messages", list(said.values()))
    return len(resources)


def assess_and_keep(store: Store, working: Working, parameters: Parameters) -> int:
    """Assess the month, whole or not at all, with what each result rests on."""
    db, schema = store.db, working.schema
    with transaction(db):
        count = assess_month(working, store.home.path, parameters)
        members = dict(db.sql(f"select resource, member from {schema}.settlement").fetchall())
        wanted = {}
        for name, own in settlement_stretches(db, working.month, members).items():
            wanted["resource", name] = own
            member = "member", members[name]
            wanted.setdefault(member, member_basis(members[name], working.month)).extend(own)
        ids, bases = make_bases(db, store.home, wanted)
        for table, key in (("settlement", "resource"), ("member_statement", "member")):
            own_ids = {name: basis for (kind, name), basis in ids.items() if kind == key}
            update = f"update {schema}.{table} set basis_id = map(?, ?)[{key}]"
            db.execute(update, [list(own_ids), list(own_ids.values())])
        insert(db, f"{schema}.result_inputs", bases.rows)
    return count


def _in_bulk(
    results: Iterable[tuple[str, Mapping[str, Rows]]], said: dict[str, Any]
) -> Iterator[tuple[str, pa.Table]]:
    """Many resources' rows at once, since an insert costs the same for few rows as for many."""
    held: dict[str, list[pa.Table]] = defaultdict(list)
    counts: dict[str, int] = defaultdict(int)
    for resource, tables in results:
        for name, (rows, messages) in tables.items():
            said |= {row["text"]: row for row in message_rows(messages)}
            held[name].append(rows.add_column(0, "resource", pa.repeat(resource, len(rows))))
            counts[name] += len(rows) + 100
            if counts[name] >= _ROWS_HELD:
                del counts[name]
                yield name, pa.concat_tables(held.pop(name)).combine_chunks()
    for name, parts in held.items():
        yield name, pa.concat_tables(parts).combine_chunks()


def _retailer_imbalance(working: Working) -> pa.Table:
    """Each retailer's imbalance; unknown wherever any of its reserve energy is."""
    slots = working.db.sql(
        f"""
        with reserve as (
            select area, retailer, slot_start, sum(negawatt_kwh) as kwh,
                count(negawatt_kwh) = count(*) as known
            from {working.schema}.retailer_energy group by all
        )
        select area, retailer, slot_start, planned_kwh, actual_kwh,
            case when known is not false then coalesce(kwh, 0)::double end as reserve_kwh
        from raw.retailer_demand left join reserve using (area, retailer, slot_start)
        where date_trunc('month', slot_start) = $month
        order by all
        """,
        params={"month": working.month},
    ).to_arrow_table()
    planned, actual, reserve = (round_half_up(np.asarray(kwh)) for kwh in slots.columns[3:])
    figures = (planned, actual, reserve, money.retailer_imbalance(planned, actual, reserve))
    schema = SCHEMAS["retailer_imbalance"]
    columns = [*slots.columns[:3], *(pa.array(kwh, from_pandas=True) for kwh in figures)]
    return pa.Table.from_arrays(columns, names=schema.names).cast(schema)
