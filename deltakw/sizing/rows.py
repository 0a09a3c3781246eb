"""The monthly tables and the unit shares as rows, and those rows as values again."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import fields
from datetime import date
from typing import Any

from deltakw.rules import Parameters
from deltakw.sizing.largest_unit import Share
from deltakw.sizing.normal import NormalFigure
from deltakw.sizing.request import TableKey
from deltakw.sizing.status import Standing, to_kw
from deltakw.sizing.tables import NormalTables, Tertiary2Tables
from deltakw.sizing.tertiary2 import (
    Tertiary2Cell,
    Tertiary2Table,
    subtraction,
    tertiary2_requirement,
)
from deltakw.support.messages import joined

Row = dict[str, Any]
_OF_SHARE = [each.name for each in fields(Share) if each.name != "standing"]


def standing_columns(standing: Standing, warnings: Sequence[str] | None = None) -> Row:
    row: Row = {"status": standing.status, "note": standing.note}
    return row if warnings is None else row | {"warning": joined(warnings, "\n")}


def _standing(row: Row) -> Standing:
    return Standing(row["status"], tuple(row["note"].split("; ")) if row["note"] else ())


def table_key(row: Row) -> TableKey:
    return TableKey(row["area"], row.get("product", "tertiary2"), row["valid_from"])


def _cell_columns(key: TableKey, cell: NormalFigure | Tertiary2Cell) -> Row:
    return {
        "area": key.area,
        "month": key.month,
        "valid_from": key.valid_from,
        "block": cell.block,
        "sample_count": cell.sample_count,
        "coverage": cell.coverage,
        **standing_columns(cell.standing, cell.warnings),
    }


def figure_row(key: TableKey, figure: NormalFigure, parameters: Parameters) -> Row:
    at_base = key.product in parameters.base_level_products
    bought = figure.evidence.get("percentiles", {}).get("base" if at_base else "full", {})
    return _cell_columns(key, figure) | {
        "product": key.product,
        "block_minutes": parameters.block_minutes,
        "level": parameters.base_level if at_base else parameters.level,
        "normal_mw": figure.normal_mw,
        "additional_mw": figure.additional_mw,
        "full_mw": figure.full_mw,
        "resolution_s": figure.evidence["resolution_s"],
        "set_at": str(bought["set_at"]) if bought else None,
    }


def figures_of(rows: Iterable[Row]) -> NormalTables:
    """Rows in order of block, each with its `samples` document."""
    tables = defaultdict(list)
    for row in rows:
        figure = NormalFigure(
            **{n: row[n] for n in ("block", "normal_mw", "full_mw", "sample_count", "coverage")},
            standing=_standing(row),
            evidence=row["samples"],
        )
        tables[table_key(row)].append(figure)
    return tables


def cell_row(key: TableKey, cell: Tertiary2Cell) -> Row:
    row = _cell_columns(key, cell) | {"band": cell.band}
    row["band_from"], row["band_to"] = cell.bands_used
    if cell.terms:
        value, ahead, subtracted = tertiary2_requirement(cell.terms)
        row |= {
            "ahead_mw": to_kw(cell.terms[ahead]),
            "gc_mw": to_kw(cell.terms[subtracted]),
            "requirement_mw": to_kw(value),
            "full_mw": to_kw(subtraction(cell.terms["ahead_full"], cell.terms["gc_full"])),
        }
    return row


def cells_of(rows: Iterable[Row]) -> Tertiary2Tables:
    """Rows that each have their `samples` document."""
    tables: Tertiary2Tables = {}
    for row in rows:
        samples = row["samples"]
        table = Tertiary2Table({}, samples["stand_in_capacity_mw"])
        tables.setdefault(table_key(row), table).cells[row["block"], row["band"]] = Tertiary2Cell(
            row["block"],
            row["band"],
            {name: each["value_mw"] for name, each in samples.get("percentiles", {}).items()},
            (row["band_from"], row["band_to"]),
            row["sample_count"],
            row["coverage"],
            _standing(row),
            samples,
        )
    return tables


def share_columns(share: Share) -> Row:
    return {name: getattr(share, name) for name in _OF_SHARE}


def shares_of(rows: Iterable[Row]) -> dict[tuple[str, date], Share]:
    return {
        (row["area"], row["delivery_date"]): Share(
            standing=_standing(row), **{name: row[name] for name in _OF_SHARE}
        )
        for row in rows
    }
