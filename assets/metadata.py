"""What the UI shows beside an asset."""

from collections.abc import Mapping, Sequence
from typing import Any

import dagster as dg

from deltakw.store.store import Store
from deltakw.support.dictionary import described_tables

_NO_ASSET = (
    "telemetry_minutes",
    "quality_checks",
    "superseded_values",
    "stale_results",
    "result_inputs",
    "messages",
)
TABLE_KEYS = {
    name: dg.AssetKey([table.schema, name])
    for name, table in described_tables().items()
    if table.published and table.schema == "marts" and name not in _NO_ASSET
}
"""The published tables that are assets of their own."""


def column_schema(name: str) -> dict[str, Any]:
    fields = described_tables()[name].fields
    columns = [dg.TableColumn(each.name, each.data_type or "", each.description) for each in fields]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def table_spec(name: str, group: str, deps: Sequence[Any] = (), **more: Any) -> dg.AssetSpec:
    """The asset of a table in schema `marts`, described by the dbt YAML."""
    return dg.AssetSpec(
        ["marts", name],
        deps=deps,
        group_name=group,
        description=described_tables()[name].description,
        kinds={"duckdb"},
        metadata=column_schema(name),
        **more,
    )


def table_result(store: Store, name: str, **metadata: Any) -> dg.MaterializeResult:
    """The materialisation of `table_spec(name)`, with its row count."""
    count = store.db.execute(f"select count(*) from marts.{name}").fetchall()[0][0]
    return dg.MaterializeResult(
        asset_key=["marts", name], metadata={"dagster/row_count": count, **metadata}
    )


def preview(rows: Sequence[Mapping[str, Any]]) -> dg.MetadataValue:
    """Rows as a table. It is not Markdown, so text from feeds stays text."""

    def plain(value: Any) -> Any:
        return value if value is None or isinstance(value, int | float) else str(value)

    columns = [dg.TableColumn(name) for name in (rows[0] if rows else ())]
    records = [dg.TableRecord({name: plain(value) for name, value in row.items()}) for row in rows]
    return dg.MetadataValue.table(records, dg.TableSchema(columns))
