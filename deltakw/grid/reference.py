"""The ten areas and six products, read from the dbt seeds so that SQL and Python agree."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Area:
    """A grid area (エリア) with OCCTO's figures, which stand in when the user gives none."""

    name: str
    number: int
    name_ja: str
    pool: str
    reference_capacity_mw: float
    """The FY2026 peak demand forecast, standing in for system capacity (系統容量)."""
    reference_unit_mw: float
    """The area's largest unit in FY2018."""


@dataclass(frozen=True)
class Product:
    """A reserve product (商品区分)."""

    name: str
    number: int
    name_ja: str
    minimum_bid_mw: float | None
    relaxed_minimum_bid_mw: float | None
    shares_largest_unit: bool


def _seed(name: str) -> list[dict[str, str]]:
    text = (files("dbt_project") / "seeds" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


AREAS: dict[str, Area] = {
    row["area"]: Area(
        row["area"],
        int(row["area_number"]),
        row["name_ja"],
        row["pool"],
        float(row["reference_capacity_mw"]),
        float(row["reference_unit_mw"]),
    )
    for row in _seed("areas")
}

PRODUCTS: dict[str, Product] = {
    row["product"]: Product(
        row["product"],
        int(row["product_number"]),
        row["name_ja"],
        float(row["minimum_bid_mw"]) if row["minimum_bid_mw"] else None,
        float(row["relaxed_minimum_bid_mw"]) if row["relaxed_minimum_bid_mw"] else None,
        row["shares_largest_unit"] == "true",
    )
    for row in _seed("products")
}


def pool_members(pool: str) -> list[str]:
    """The areas that share one largest unit, north to south."""
    return [area.name for area in AREAS.values() if area.pool == pool]


@cache
def monthly_peaks_mw(month: int) -> dict[str, float]:
    """Each area's H3 in this month (1 to 12) of FY2024, from the operators' エリア需給実績."""
    text = (files("deltakw.grid") / "monthly_h3_fy2024.csv").read_text(encoding="utf-8")
    header, *rows = csv.reader(text.splitlines())
    column = next(n for n, label in enumerate(header) if label.endswith(f"-{month:02}"))
    return {row[0]: float(row[column]) for row in rows}
