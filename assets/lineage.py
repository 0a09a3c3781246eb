"""Row counts, schemas and column lineage of the dbt models, for the UI."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import dagster as dg

from deltakw.store.modelling import manifest_path
from deltakw.store.store import Store
from deltakw.support.files import write_text

Node = Mapping[str, Any]


def column_metadata(
    store: Store, manifest: Mapping[str, Any], name: str, keys: Mapping[str, dg.AssetKey]
) -> dict[str, Any]:
    node = manifest["nodes"][name]
    columns = [
        dg.TableColumn(column, kind, node["columns"].get(column, {}).get("description"))
        for column, kind in _columns(store, node).items()
    ]
    metadata: dict[str, Any] = {"dagster/column_schema": dg.TableSchema(columns)}
    if node["config"]["materialized"] != "view":
        count = store.db.execute(f"select count(*) from {node['relation_name']}").fetchall()
        metadata["dagster/row_count"] = count[0][0]
    if node["resource_type"] == "model" and node["language"] == "sql":
        metadata["dagster/column_lineage"] = dg.TableColumnLineage(
            {
                column: [dg.TableColumnDep(keys[parent], source) for parent, source in sources]
                for column, sources in _lineage(store, manifest, name).items()
            }
        )
    return metadata


def _columns(store: Store, node: Node) -> dict[str, str]:
    return {
        row[0]: row[1] for row in store.db.execute(f"describe {node['relation_name']}").fetchall()
    }


def _lineage(store: Store, manifest: Mapping[str, Any], name: str) -> dict[str, list[list[str]]]:
    """For each column, the parents' columns it is made of. Kept beside the parsed project."""
    kept = manifest_path(store.home).with_name(f"{name}.lineage.json")
    with suppress(OSError, ValueError):
        return json.loads(kept.read_bytes())
    node, known = manifest["nodes"][name], manifest["nodes"] | manifest["sources"]
    compiled = Path(store.home.work, "dbt-target/compiled/deltakw", node["original_file_path"])
    parents = {parent: known[parent] for parent in manifest["parent_map"][name]}
    parents = {parent: node for parent, node in parents.items() if node["relation_name"]}
    found = _trace(store, compiled.read_text(encoding="utf-8"), parents)
    write_text(kept, json.dumps(found))
    return found


def _trace(store: Store, sql: str, parents: Mapping[str, Node]) -> dict[str, list[list[str]]]:
    from sqlglot import exp, parse_one
    from sqlglot.errors import SqlglotError
    from sqlglot.lineage import lineage
    from sqlglot.optimizer import build_scope
    from sqlglot.optimizer.qualify import qualify

    schemas: dict[str, dict[str, dict[str, str]]] = {}
    for node in parents.values():
        table = dict.fromkeys(_columns(store, node), "unknown")
        schemas.setdefault(node["schema"], {})[node["name"]] = table
    by_table = {(node["schema"], node["name"]): name for name, node in parents.items()}
    found = {}
    # Lineage is an aid to reading: SQL that sqlglot cannot follow must not fail a run.
    with suppress(SqlglotError, ValueError):
        query: Any = qualify(parse_one(sql, "duckdb"), "duckdb", schema={"build": schemas})
        scope = build_scope(query)
        for column in query.named_selects:
            leaves = lineage(
                column,
                query,
                schema={},
                dialect="duckdb",
                scope=scope,
                trim_selects=False,
                copy=False,
            ).walk()
            sources = {
                (
                    by_table[leaf.expression.db, leaf.expression.name],
                    leaf.name.split(".")[-1].strip('"'),
                )
                for leaf in leaves
                if isinstance(leaf.expression, exp.Table)
                if (leaf.expression.db, leaf.expression.name) in by_table
            }
            found[column] = [list(each) for each in sorted(sources)]
    return found
