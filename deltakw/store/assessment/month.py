"""Assessing every resource for a month, into working tables of the schema `assessed`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection
from tqdm import tqdm

from deltakw.assessment import money
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.resource import assess_resource
from deltakw.assessment.tables import SCHEMAS
from deltakw.assessment.timeline import Timeline, round_half_up
from deltakw.feeds.catalog.assessment import FEEDS
from deltakw.store.assessment.load import load_cases, resources_on_duty
from deltakw.store.database import insert
from deltakw.support.errors import DeltakwError

_ROWS_HELD = 50_000


def assess_month(db: DuckDBPyConnection, month: date, parameters: Parameters) -> int:
    """Fill the working tables anew, and return how many resources there were."""
    timeline = Timeline(month)
    resources = resources_on_duty(db, timeline)
    published = db.execute("select 1 from marts.settlement where month = ?", [month]).fetchall()
    if not resources and not published:
        raise DeltakwError(f"nothing to assess in {month:%Y-%m}. {_months_with_duties(db)}")
    discard_working_tables(db)
    db.execute("create schema assessed")
    for table in SCHEMAS:
        columns = f"select * exclude (rules, month) from marts.{table} limit 0"
        db.execute(f"create table assessed.{table} as {columns}")
    cases = load_cases(db, timeline, resources)
    shown = tqdm(cases, "assessing", len(resources), leave=False, disable=None, delay=2)
    results = ((case.resource.resource, assess_resource(case, parameters)) for case in shown)
    for table, rows in _in_bulk(results):
        insert(db, f"assessed.{table}", rows)
    insert(db, "assessed.retailer_imbalance", _retailer_imbalance(db, month))
    db.execute(
        """update assessed.settlement set synthetic =
        (select bool_or(synthetic) is true from raw.files where feed in ?)""",
        [[feed.name for feed in FEEDS]],
    )
    return len(resources)


def discard_working_tables(db: DuckDBPyConnection) -> None:
    db.execute("drop schema if exists assessed cascade")


def _months_with_duties(db: DuckDBPyConnection) -> str:
    months = db.execute(
        "select distinct strftime(start, '%Y-%m') from intermediate.duties order by all"
    ).fetchall()
    if not months:
        return "Ingest the resources, awards, plans, commands and meter feeds first."
    return f"There are awards, calls or trials in {', '.join(name for (name,) in months[-12:])}."


def _in_bulk(
    results: Iterable[tuple[str, Mapping[str, pa.Table]]],
) -> Iterator[tuple[str, pa.Table]]:
    """Many resources' rows at once, since an insert costs the same for few rows as for many."""
    held: dict[str, list[pa.Table]] = defaultdict(list)
    counts: dict[str, int] = defaultdict(int)
    for resource, tables in results:
        for name, rows in tables.items():
            held[name].append(rows.add_column(0, "resource", pa.repeat(resource, len(rows))))
            counts[name] += len(rows) + 100
            if counts[name] >= _ROWS_HELD:
                del counts[name]
                yield name, pa.concat_tables(held.pop(name)).combine_chunks()
    for name, parts in held.items():
        yield name, pa.concat_tables(parts).combine_chunks()


def _retailer_imbalance(db: DuckDBPyConnection, month: date) -> pa.Table:
    """Each retailer's imbalance; unknown wherever any of its reserve energy is."""
    slots = db.sql(
        """
        with reserve as (
            select area, retailer, slot_start, sum(negawatt_kwh) as kwh,
                count(negawatt_kwh) = count(*) as known
            from assessed.retailer_energy group by all
        )
        select area, retailer, slot_start, planned_kwh, actual_kwh,
            case when known is not false then coalesce(kwh, 0)::double end as reserve_kwh
        from raw.retailer_demand left join reserve using (area, retailer, slot_start)
        where date_trunc('month', slot_start) = $month
        order by all
        """,
        params={"month": month},
    ).to_arrow_table()
    planned, actual, reserve = (round_half_up(np.asarray(kwh)) for kwh in slots.columns[3:])
    figures = (planned, actual, reserve, money.retailer_imbalance(planned, actual, reserve))
    schema = SCHEMAS["retailer_imbalance"]
    columns = [*slots.columns[:3], *(pa.array(kwh, from_pandas=True) for kwh in figures)]
    return pa.Table.from_arrays(columns, names=schema.names).cast(schema)
