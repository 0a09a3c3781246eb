"""Building rows of the result tables, whose columns the dbt YAML describes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from deltakw.assessment.timeline import Flags
from deltakw.support.dictionary import described_tables

_TIME = pa.timestamp("us")
_TYPES = {
    "varchar": pa.string(),
    "double": pa.float64(),
    "bigint": pa.int64(),
    "boolean": pa.bool_(),
    "timestamp": _TIME,
    # A price's six decimals times a strength's four: totals are of unrounded amounts.
    "decimal(24, 6)": pa.decimal128(28, 10),
}
_TABLES = (
    "settlement",
    "assessment_slots",
    "assessment_awards",
    "assessment_points",
    "assessment_minutes",
    "assessment_findings",
    "energy_slots",
    "prime_slots",
    "prequalification",
    "retailer_energy",
    "retailer_imbalance",
    "member_statement",
    "member_invoices",
)

SCHEMAS = {
    table: pa.schema(
        (field.name, _TYPES[field.data_type or ""])
        for field in described_tables()[table].fields
        if field.name not in ("rules", "month", "resource", "basis_id")
    )
    for table in _TABLES
}
"""Each table's columns, less those that say whose rows they are."""


class Rows(NamedTuple):
    table: pa.Table
    said: list[Any]
    """What holds the messages, of which `table` has only the text."""


def rows(table: str, where: Flags, **columns: Any) -> Rows:
    """A table from arrays cut to `where`. NaN and None become NULL; times are minute numbers."""
    arrays = []
    for field in SCHEMAS[table]:
        values = columns[field.name]
        if not isinstance(values, np.ndarray):
            array = pa.repeat(pa.scalar(values, field.type), int(where.sum()))
        elif values.dtype.kind == "M":
            array = pa.array(values[where]).cast(_TIME)
        elif field.type == _TIME:
            array = pa.array(values[where] * 60_000_000, _TIME)
        elif values.dtype == object:
            array = pa.array(values[where], field.type)
        else:
            array = pa.array(values[where], from_pandas=True).cast(field.type)
        arrays.append(array)
    said = list(set(columns["note"][where])) if "note" in columns else []
    return Rows(pa.Table.from_arrays(arrays, schema=SCHEMAS[table]), said)


def records(table: str, values: Sequence[Mapping[str, Any]]) -> Rows:
    return Rows(pa.Table.from_pylist(list(values), SCHEMAS[table]), list(values))


def stacked(table: str, parts: Iterable[Rows]) -> Rows:
    tables, said = zip(records(table, []), *parts, strict=True)
    return Rows(pa.concat_tables(tables), list(said))
