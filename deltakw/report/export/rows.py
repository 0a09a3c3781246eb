"""The week's rows as one flat table, and that table as CSV for Japanese Excel."""

import csv
from pathlib import Path
from typing import Any

from deltakw.grid.periods import block_label
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.report.week import Week
from deltakw.rules import DEFAULT_RULES
from deltakw.support.files import replacing

COLUMNS = (
    "rules",
    "area",
    "area_ja",
    "product",
    "product_ja",
    "delivery_date",
    "block",
    "time",
    "block_minutes",
    "week_start",
    "normal_mw",
    "contingency_mw",
    "requirement_mw",
    "additional_mw",
    "deducted_mw",
    "tendered_mw",
    "status",
    "note",
    "warning",
    "revision",
    "synthetic",
)


def flat_rows(week: Week, of_default_rules: str = DEFAULT_RULES) -> list[list[Any]]:
    """The values of `COLUMNS`: those of `marts.procurement`, with Japanese names and the time."""
    notice = of_default_rules if week.default_rules else None
    labelled = (
        row
        | {
            "area_ja": AREAS[row["area"]].name_ja,
            "product_ja": PRODUCTS[row["product"]].name_ja,
            "time": block_label(row["block"], row["block_minutes"]),
            "warning": "\n".join(filter(None, (row["warning"], notice))) or None,
        }
        for row in week.rows
    )
    return [[row[column] for column in COLUMNS] for row in labelled]


def csv_cell(value: Any) -> str:
    """MW to 1 kW. Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.3f}".rstrip("0").rstrip(".")
    if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@＝＋－＠")):
        return f"'{value}"
    return str(value)


def write_rows(path: Path, rows: list[list[Any]], encoding: str) -> Path:
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows([csv_cell(value) for value in row] for row in rows)
    return path


def write_csv(week: Week, folder: Path) -> Path:
    """UTF-8 with a byte-order mark, without which Japanese Excel would read it as Shift_JIS."""
    rows = [list(COLUMNS), *flat_rows(week)]
    return write_rows(folder / f"{week.file_stem}.csv", rows, "utf-8-sig")
