"""The published tables as the dbt YAML describes them: the one place their columns are written."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml

import dbt_project
from deltakw.support.digest import digest

DBT_PROJECT = Path(dbt_project.__file__).parent


@dataclass(frozen=True)
class Field:
    name: str
    data_type: str | None
    description: str


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    fields: tuple[Field, ...]
    written_by_python: bool
    """A table of the source `marts`, which the store creates; otherwise a dbt model or seed."""
    published: bool
    is_view: bool = False
    """A view over the telemetry's Parquet files, made when the warehouse is published."""
    schema: str = "marts"


def _project_files(*suffixes: str) -> list[Path]:
    folders = [DBT_PROJECT / name for name in ("models", "seeds", "macros", "tests", "snapshots")]
    found = [path for folder in folders for path in folder.rglob("*") if path.suffix in suffixes]
    return sorted(found)


@cache
def project_digest() -> str:
    files = sorted(DBT_PROJECT.glob("*.yml"))
    files += _project_files(".yml", ".yaml", ".sql", ".csv", ".md", ".py")
    return digest(
        *(part for path in files for part in (path.relative_to(DBT_PROJECT), path.read_bytes()))
    )


@cache
def described_tables() -> dict[str, Table]:
    """Every model, seed and table of the source `marts`, by name."""
    tables = {}
    published = [
        path.stem
        for path in _project_files(".sql", ".csv", ".py")
        if {DBT_PROJECT / "models/marts", DBT_PROJECT / "seeds"} & set(path.parents)
    ]
    for path in _project_files(".yml", ".yaml"):
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        document = yaml.load(path.read_text(encoding="utf-8"), loader) or {}
        for entry in (*document.get("models", []), *document.get("seeds", [])):
            tables[entry["name"]] = _table(entry, False, entry["name"] in published)
        for source in document.get("sources", []):
            for entry in source["tables"] if source["name"] in ("marts", "sizing") else ():
                table = replace(_table(entry, True, True), schema=source["name"])
                if like := entry.get("config", {}).get("meta", {}).get("columns_of"):
                    shared = (each for each in tables[like].fields if each.name != "revision")
                    table = replace(table, fields=(*shared, *table.fields))
                tables[entry["name"]] = table
    return tables | {
        name: Table(name, "", (), False, True) for name in published if name not in tables
    }


def _table(entry: dict[str, Any], written_by_python: bool, published: bool) -> Table:
    fields = tuple(
        Field(each["name"], each.get("data_type"), " ".join(each.get("description", "").split()))
        for each in entry.get("columns", [])
    )
    is_view = entry.get("config", {}).get("meta", {}).get("parquet_view", False)
    description = " ".join(entry.get("description", "").split())
    return Table(entry["name"], description, fields, written_by_python, published, is_view)
