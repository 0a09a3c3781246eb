"""A delivery day's volumes: the normal part of each block, plus the share of the largest unit."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from deltakw.grid.periods import week_start
from deltakw.sizing.adjustments import Adjustments
from deltakw.sizing.blocks import (
    BlockVolume,
    has_forecast,
    lookup_evidence,
    normal_blocks,
    tertiary2_blocks,
)
from deltakw.sizing.inputs import RenewableSlots
from deltakw.sizing.largest_unit import Share
from deltakw.sizing.normal import NormalFigure
from deltakw.sizing.request import Request, TableKey
from deltakw.sizing.rows import standing_columns
from deltakw.sizing.status import Standing, approximate, to_kw
from deltakw.sizing.tertiary2 import Tertiary2Table
from deltakw.support.messages import Message

Row = dict[str, Any]


def day_volumes(
    request: Request,
    key: TableKey,
    day: date,
    table: Sequence[NormalFigure] | Tertiary2Table,
    share: Share | None,
    renewables: RenewableSlots,
    adjustments: Adjustments,
    public_renewables: bool = False,
) -> Iterator[tuple[Row, Row]]:
    """Each block's row of `procurement`, with its evidence. 三次② has none before its forecast.

    `share` is the product's own. `public_renewables` says that the table rests on public files.
    """
    parameters = request.rules.at(day, key.area)
    if not isinstance(table, Tertiary2Table):
        blocks = normal_blocks(table, key.product, day, parameters, adjustments)
    elif request.needs_forecast or has_forecast(renewables, day):
        blocks = tertiary2_blocks(
            table, renewables, day, parameters, adjustments, request.allow_partial
        )
    else:
        return
    contingency = share.contingency_mw if share else 0.0
    of_day = share.standing if share else Standing()
    if day > parameters.known_until:
        of_day += approximate(Message("rule-not-known", day=parameters.known_until))
    if public_renewables and parameters.tertiary2_fit_only:
        of_day += approximate(Message("sizing-public-renewables"))
    for block in blocks:
        standing = block.standing + of_day
        held, of_deductions = adjustments.deducted_mw(
            key.product, block.start, block.end, parameters
        )
        deducted, standing = to_kw(held), standing + of_deductions
        requirement = tendered = None
        if block.normal_mw is not None and contingency is not None:
            requirement = to_kw(block.normal_mw + contingency)
            outside = block.called and not parameters.tenders_additional
            bought = requirement - (block.additional_mw or 0.0) * outside
            tendered = to_kw(max(0.0, bought - deducted))
        row = {
            "rules": request.rules.name,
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
            **standing_columns(standing, block.warnings(contingency or 0.0)),
        }
        yield row, _evidence(block, adjustments)


def _evidence(block: BlockVolume, adjustments: Adjustments) -> Row:
    document: Row = {"reserve_margin_pct": adjustments.lowest_margin_pct(block.start, block.end)}
    if block.figure:
        return document | {"samples": block.figure.evidence}
    lookups = [lookup_evidence(each) | {"samples": each.cell.evidence} for each in block.lookups]
    return document | {"lookups": lookups}
