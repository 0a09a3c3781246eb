"""Assessing every resource for a month, into the warehouse's `marts`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from deltakw.assessment import money
from deltakw.assessment.load import load_cases, resources_on_duty
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.resource import assess_resource
from deltakw.assessment.tables import SCHEMAS, YEN
from deltakw.assessment.timeline import Timeline, round_half_up
from deltakw.errors import DeltakwError

_ROWS_HELD = 200_000
_STORED_YEN = pa.decimal128(24, 6)


def stored_schema(table: str) -> pa.Schema:
    """A result table's columns as published."""
    keys = [("rules", pa.string()), ("month", pa.date32()), ("resource", pa.string())]
    own = [(f.name, _STORED_YEN if f.type == YEN else f.type) for f in SCHEMAS[table]]
    return pa.schema(keys[: 2 if table == "retailer_imbalance" else 3] + own)


def assess_month(
    connection: DuckDBPyConnection, month: date, rules: str, parameters: Parameters
) -> int:
    """Replace the month's rows for rule set `rules`, and return how many resources there were."""
    timeline = Timeline(month)
    resources = resources_on_duty(connection, timeline)
    if not resources:
        raise DeltakwError(f"Nothing to assess in {month:%Y-%m}. {_months_with_duties(connection)}")
    for table in SCHEMAS:
        connection.register("incoming", stored_schema(table).empty_table())
        connection.execute(f"create table if not exists marts.{table} as from incoming")
        connection.execute(
            f"delete from marts.{table} where rules = ? and month = ?", [rules, month]
        )
    results = (
        (case.resource.resource, assess_resource(case, parameters))
        for case in load_cases(connection, timeline, resources)
    )
    for table, rows in _in_bulk(results):
        _insert(connection, table, rows, rules, month)
    imbalance = _retailer_imbalance(connection, timeline, rules)
    _insert(connection, "retailer_imbalance", imbalance, rules, month)
    return len(resources)


def _months_with_duties(connection: DuckDBPyConnection) -> str:
    months = connection.execute(
        "select distinct strftime(start, '%Y-%m') from intermediate.int_duties order by all"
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


def _insert(
    connection: DuckDBPyConnection, table: str, rows: pa.Table, rules: str, month: date
) -> None:
    connection.register("incoming", rows)
    connection.execute(
        f"insert into marts.{table} by name select ? as rules, ? as month, * from incoming",
        [rules, month],
    )
    connection.unregister("incoming")


def _retailer_imbalance(connection: DuckDBPyConnection, timeline: Timeline, rules: str) -> pa.Table:
    """Each retailer's imbalance; unknown wherever any of its reserve energy is."""
    slots = connection.sql(
        """
        with reserve as (
            select area, retailer, slot_start, sum(negawatt_kwh) as kwh,
                count(negawatt_kwh) = count(*) as known
            from marts.retailer_energy where rules = $rules and month = $month group by all
        )
        select area, retailer, slot_start, planned_kwh, actual_kwh,
            case when known is not false then coalesce(kwh, 0)::double end as reserve_kwh
        from raw.retailer_demand left join reserve using (area, retailer, slot_start)
        where date_trunc('month', slot_start) = $month
        order by all
        """,
        params={"rules": rules, "month": timeline.month},
    ).to_arrow_table()
    planned, actual, reserve = (round_half_up(np.asarray(kwh)) for kwh in slots.columns[3:])
    figures = (planned, actual, reserve, money.retailer_imbalance(planned, actual, reserve))
    schema = SCHEMAS["retailer_imbalance"]
    columns = [*slots.columns[:3], *(pa.array(kwh, from_pandas=True) for kwh in figures)]
    return pa.Table.from_arrays(columns, names=schema.names).cast(schema)
