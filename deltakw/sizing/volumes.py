"""A request's results as the rows of the published tables, each with its evidence."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any, Protocol

from deltakw.periods import week_start
from deltakw.reference import PRODUCTS
from deltakw.rules import Parameters
from deltakw.sizing.adjustments import Adjustments
from deltakw.sizing.blocks import (
    BlockVolume,
    has_forecast,
    lookup_evidence,
    normal_blocks,
    tertiary2_blocks,
)
from deltakw.sizing.evidence import Evidence, rule_document
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.largest_unit import Pools, Share
from deltakw.sizing.normal import NormalFigure
from deltakw.sizing.request import Request, TableKey
from deltakw.sizing.status import Standing, to_kw
from deltakw.sizing.tables import NormalTables, Tertiary2Tables
from deltakw.sizing.tertiary2 import Tertiary2Cell, subtraction, tertiary2_requirement
from deltakw.sizing.window import Window, sample_window

Row = dict[str, Any]
Shares = Mapping[tuple[str, date], Share]


class Source(Protocol):
    """Where the inputs come from."""

    def area(self, area: str) -> AreaInputs: ...

    def adjustments(self, area: str) -> Adjustments: ...

    def provenance(self, area: str, product: str, windows: Sequence[Window]) -> dict[str, Any]:
        """The `files` that these windows rest on, and what the gates `left_out` of them."""

    def day_files(self, area: str, product: str, day: date) -> list[dict[str, Any]]:
        """The other files behind a delivery day: units, capacities, forecast, adjustments."""


@dataclass
class Volumes:
    """Rows for the tables of the same names."""

    procurement: list[Row] = field(default_factory=list)
    monthly_requirements: list[Row] = field(default_factory=list)
    tertiary2_table: list[Row] = field(default_factory=list)
    largest_units: list[Row] = field(default_factory=list)
    evidence: list[Row] = field(default_factory=list)


def largest_unit_shares(request: Request, pools: Pools) -> Shares:
    """The share of each area and day on which a requested product carries one."""
    wanted = {
        (area, day)
        for area in request.areas
        for day, key in request.deliveries(area)
        if PRODUCTS[key.product].shares_largest_unit
    }
    return {(a, day): pools.share(a, day, request.rules.at(day, a)) for a, day in sorted(wanted)}


def assemble_volumes(
    request: Request,
    source: Source,
    normal: NormalTables,
    tertiary2: Tertiary2Tables,
    shares: Shares,
) -> Volumes:
    builder = _Builder(request, source)
    for area in request.areas:
        renewables, adjustments = source.area(area).renewables, source.adjustments(area)
        for key, day in request.tables(area).items():
            if key.product == "tertiary2":
                builder.add_cells(key, day, list(tertiary2[key].cells.values()))
            else:
                builder.add_figures(key, day, normal[key])
        for day, key in request.deliveries(area):
            parameters = request.rules.at(day, area)
            if key.product != "tertiary2":
                blocks = normal_blocks(normal[key], key.product, day, parameters, adjustments)
            elif request.needs_forecast or has_forecast(renewables, day):
                blocks = tertiary2_blocks(
                    tertiary2[key], renewables, day, parameters, adjustments, request.allow_partial
                )
            else:
                continue
            share = shares[area, day] if PRODUCTS[key.product].shares_largest_unit else None
            builder.add_day(key, day, blocks, share, adjustments)
    builder.volumes.largest_units = [
        {"rules": request.rules.name, "area": area, "delivery_date": day}
        | {"week_start": week_start(day), **_share_fields(share), **_standing(share.standing)}
        for (area, day), share in shares.items()
    ]
    builder.volumes.evidence = [
        {"evidence_id": identifier, "detail": text}
        for identifier, text in builder.evidence.documents.items()
    ]
    return builder.volumes


def _share_fields(share: Share) -> Row:
    return {name: value for name, value in asdict(share).items() if name != "standing"}


def _standing(standing: Standing, warnings: Sequence[str] | None = None) -> Row:
    row: Row = {"status": standing.status, "note": standing.note}
    return row if warnings is None else row | {"warning": "\n".join(warnings) or None}


def _windows(key: TableKey, parameters: Parameters) -> list[Window]:
    years = parameters.tertiary2_years if key.product == "tertiary2" else 1
    return [sample_window(key.month, parameters, extra) for extra in range(years)]


class _Builder:
    def __init__(self, request: Request, source: Source) -> None:
        self._request, self._source = request, source
        self.volumes, self.evidence = Volumes(), Evidence()
        self._provenance: dict[TableKey, Row] = {}

    def _context(self, key: TableKey, day: date) -> Row:
        """What every figure of a table shares: the rule, and the inputs of its windows."""
        rules = self._request.rules
        if key not in self._provenance:
            windows = _windows(key, rules.at(day, key.area))
            self._provenance[key] = self._source.provenance(key.area, key.product, windows)
        changes = tuple(id(change) for change in rules.applying(day, key.area))
        return {
            "rule": self.evidence.ref(changes, lambda: rule_document(rules, day, key.area)),
            "inputs": self.evidence.ref(("inputs", key), lambda: self._provenance[key]),
        }

    def _cell(self, key: TableKey, cell: NormalFigure | Tertiary2Cell) -> dict[str, str]:
        band = cell.band if isinstance(cell, Tertiary2Cell) else None
        return self.evidence.ref((key, cell.block, band), lambda: cell.evidence)

    def _table_row(self, key: TableKey, day: date, cell: NormalFigure | Tertiary2Cell) -> Row:
        context = self._context(key, day)
        return {
            "rules": self._request.rules.name,
            "area": key.area,
            "month": key.month,
            "valid_from": key.valid_from,
            "block": cell.block,
            "sample_count": cell.sample_count,
            "coverage": cell.coverage,
            **_standing(cell.standing, cell.warnings),
            "synthetic": self._provenance[key]["synthetic"],
            "evidence_id": self.evidence.add(context | {"samples": self._cell(key, cell)}),
        }

    def add_figures(self, key: TableKey, day: date, figures: Sequence[NormalFigure]) -> None:
        parameters = self._request.rules.at(day, key.area)
        at_base = key.product in parameters.base_level_products
        for figure in figures:
            bought = figure.evidence.get("percentiles", {}).get("base" if at_base else "full", {})
            self.volumes.monthly_requirements.append(
                self._table_row(key, day, figure)
                | {
                    "product": key.product,
                    "block_minutes": parameters.block_minutes,
                    "level": parameters.base_level if at_base else parameters.level,
                    "normal_mw": figure.normal_mw,
                    "additional_mw": figure.additional_mw,
                    "resolution_s": figure.evidence["resolution_s"],
                    "set_at": bought.get("set_at"),
                }
            )

    def add_cells(self, key: TableKey, day: date, cells: Sequence[Tertiary2Cell]) -> None:
        for cell in cells:
            row = self._table_row(key, day, cell)
            row |= {
                "band": cell.band,
                "band_from": cell.bands_used[0],
                "band_to": cell.bands_used[1],
            }
            if cell.terms:
                value, ahead, subtracted = tertiary2_requirement(cell.terms)
                row |= {
                    "ahead_mw": to_kw(cell.terms[ahead]),
                    "gc_mw": to_kw(cell.terms[subtracted]),
                    "requirement_mw": to_kw(value),
                    "full_mw": to_kw(subtraction(cell.terms["ahead_full"], cell.terms["gc_full"])),
                }
            self.volumes.tertiary2_table.append(row)

    def add_day(
        self,
        key: TableKey,
        day: date,
        blocks: Sequence[BlockVolume],
        share: Share | None,
        adjustments: Adjustments,
    ) -> None:
        parameters = self._request.rules.at(day, key.area)
        files = self._source.day_files(key.area, key.product, day)
        context = self._context(key, day) | {"day_files": {"$ref": self.evidence.add(files)}}
        if share:
            context["largest_unit"] = {"$ref": self.evidence.add(_share_fields(share))}
        synthetic = self._provenance[key]["synthetic"] or any(f["synthetic"] for f in files)
        contingency = share.contingency_mw if share else 0.0
        for block in blocks:
            standing = block.standing + share.standing if share else block.standing
            held, of_deductions = adjustments.deducted_mw(
                key.product, block.start, block.end, parameters
            )
            deducted, standing = to_kw(held), standing + of_deductions
            requirement = tendered = None
            if block.normal_mw is not None and contingency is not None:
                requirement = to_kw(block.normal_mw + contingency)
                tendered = to_kw(max(0.0, requirement - deducted))
            document = context | self._block_document(key, block, adjustments)
            self.volumes.procurement.append(
                {
                    "rules": self._request.rules.name,
                    "area": key.area,
                    "product": key.product,
                    "delivery_date": day,
                    "block": block.block,
                    "week_start": week_start(day),
                    "block_minutes": parameters.block_minutes_of(key.product),
                    "normal_mw": block.normal_mw,
                    "contingency_mw": contingency,
                    "requirement_mw": requirement,
                    "additional_mw": block.additional_mw,
                    "additional_called": block.called,
                    "deducted_mw": deducted,
                    "tendered_mw": tendered,
                    **_standing(standing, block.warnings(contingency or 0.0)),
                    "synthetic": synthetic,
                    "inputs_id": context["inputs"]["$ref"],
                    "evidence_id": self.evidence.add(document),
                }
            )

    def _block_document(self, key: TableKey, block: BlockVolume, adjustments: Adjustments) -> Row:
        document: Row = {
            "reserve_margin_pct": adjustments.lowest_margin_pct(block.start, block.end)
        }
        if block.figure:
            return document | {"samples": self._cell(key, block.figure)}
        lookups = [lookup_evidence(x) | {"samples": self._cell(key, x.cell)} for x in block.lookups]
        return document | {"lookups": lookups}
