"""From the monthly tables to the volume of each block of a delivery day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from deltakw.grid.periods import MINUTES_PER_DAY
from deltakw.grid.series import DAY, HOUR, MINUTE, SLOT, to_datetime, to_micros
from deltakw.rules import Parameters
from deltakw.sizing.adjustments import Adjustments
from deltakw.sizing.influence import Doubt, influence_warnings
from deltakw.sizing.inputs import RenewableSlots
from deltakw.sizing.normal import NormalFigure
from deltakw.sizing.status import Standing, approximate, partial_standing, to_kw, unavailable
from deltakw.sizing.tertiary2 import (
    Tertiary2Cell,
    Tertiary2Table,
    capacity_at,
    output_band,
    subtraction,
    tertiary2_requirement,
)
from deltakw.support.messages import Message

_REQUIREMENT = Message("sizing-the-requirement")


@dataclass(frozen=True)
class SlotLookup:
    """The 三次② value of one slot, found by the slot's own ahead forecast."""

    start: int
    forecast_mw: float
    capacity_mw: float
    cell: Tertiary2Cell
    factor: float
    requirement_mw: float
    full_mw: float
    subtracts_full: bool
    """Whether the 1σ value subtracts the 3σ term, because 複合 is called for at 3σ."""
    standing: Standing


@dataclass(frozen=True)
class BlockVolume:
    """The normal part of one block, before the largest unit's share is added."""

    block: int
    start: int
    end: int
    normal_mw: float | None
    additional_mw: float | None
    called: bool
    """Whether the additional volume is called for, and so is part of `normal_mw`."""
    standing: Standing
    figure: NormalFigure | None = None
    lookups: Sequence[SlotLookup] = field(default_factory=tuple)

    def warnings(self, contingency_mw: float) -> tuple[str, ...]:
        """What each doubtful value does to the block's requirement, and any other warning."""
        if self.normal_mw is None:
            return ()
        moves = self.figure.moves(self.called) if self.figure else _tertiary2_moves(self.lookups)
        others = (text for each in self.lookups for text in each.cell.evidence.get("warnings", ()))
        return (
            *influence_warnings(_REQUIREMENT, self.normal_mw, moves, contingency_mw),
            *dict.fromkeys(others),
        )


def _tertiary2_moves(lookups: Sequence[SlotLookup]) -> list[tuple[Doubt, float]]:
    """The block without each doubtful value, when another slot's band may be the largest."""
    doubts = [{d["cause"]: d for d in each.cell.evidence.get("doubts", ())} for each in lookups]

    def without(cause: str) -> float:
        return max(
            tertiary2_requirement(own[cause]["without"], each.factor, each.subtracts_full)[0]
            if cause in own
            else each.requirement_mw
            for each, own in zip(lookups, doubts, strict=True)
        )

    by_cause = {cause: each for own in doubts for cause, each in own.items()}
    return [(each, without(cause)) for cause, each in by_cause.items()]


def _blocks(day: date, minutes: int) -> Iterator[tuple[int, int, int]]:
    for index in range(MINUTES_PER_DAY // minutes):
        start = to_micros(day) + index * minutes * MINUTE
        yield index + 1, start, start + minutes * MINUTE


def normal_blocks(
    table: Sequence[NormalFigure],
    product: str,
    day: date,
    parameters: Parameters,
    adjustments: Adjustments,
) -> list[BlockVolume]:
    volumes = []
    for (block, start, end), figure in zip(
        _blocks(day, parameters.block_minutes), table, strict=True
    ):
        at_base, standing = product in parameters.base_level_products, figure.standing
        called = at_base and product in parameters.always_full_products
        if parameters.needs_margins(product):
            called, of_margins = adjustments.calls_additional(start, end, parameters)
            standing += of_margins
        normal = figure.full_mw if called else figure.normal_mw
        volumes.append(
            BlockVolume(block, start, end, normal, figure.additional_mw, called, standing, figure)
        )
    return volumes


def has_forecast(renewables: RenewableSlots, day: date) -> bool:
    first, last = renewables.times.searchsorted((to_micros(day), to_micros(day) + DAY))
    return not np.isnan(renewables.ahead[first:last]).all()


def tertiary2_blocks(
    table: Tertiary2Table,
    renewables: RenewableSlots,
    day: date,
    parameters: Parameters,
    adjustments: Adjustments,
    allow_partial: bool = False,
) -> list[BlockVolume]:
    """Each slot is looked up by its own ahead forecast; a block takes the largest of its slots."""
    lookups = list(_look_up(table, renewables, day, parameters, adjustments))
    volumes = []
    for block, start, end in _blocks(day, parameters.tertiary2_block_minutes):
        own = [each for each in lookups if start <= each.start < end]
        standing = table.cells[start % DAY // (3 * HOUR) + 1, 1].standing
        if standing.available:
            standing = _forecast_standing(len(own), (end - start) // SLOT, day, allow_partial)
        if not standing.available:
            volumes.append(BlockVolume(block, start, end, None, None, False, standing))
            continue
        largest = max(own, key=lambda each: each.requirement_mw)
        standing += largest.standing
        for each in own:
            standing += each.standing if each.standing.status != "ok" else Standing()
        normal = to_kw(largest.requirement_mw)
        additional = to_kw(to_kw(max(each.full_mw for each in own)) - normal)
        volumes.append(
            BlockVolume(block, start, end, normal, additional, False, standing, None, own)
        )
    return volumes


def _forecast_standing(found: int, wanted: int, day: date, allow_partial: bool) -> Standing:
    if found == wanted:
        return Standing()
    if not found:
        return unavailable(Message("sizing-no-forecast", day=day))
    note = Message("sizing-part-forecast", lacking=wanted - found, slots=wanted)
    return partial_standing(note, allow_partial)


def _look_up(
    table: Tertiary2Table,
    renewables: RenewableSlots,
    day: date,
    parameters: Parameters,
    adjustments: Adjustments,
) -> Iterator[SlotLookup]:
    midnight = to_micros(day)
    slots = renewables.between(midnight, midnight + DAY)
    slots = slots.where(~np.isnan(slots.ahead))
    if not any(cell.standing.available for cell in table.cells.values()):
        return
    if table.stand_in_capacity_mw is None:
        capacity, exact = capacity_at(renewables.installed, slots.times)
    else:
        capacity = np.full(len(slots.times), table.stand_in_capacity_mw)
        exact = np.ones(len(slots.times), bool)
    bands = output_band(slots.ahead, capacity, 100 // parameters.band_width_pct)
    for index, start in enumerate(slots.times.tolist()):
        block = start % DAY // (3 * HOUR) + 1
        cell = table.cells[block, int(bands[index])]
        if not cell.standing.available:
            continue
        standing = cell.standing
        if slots.ahead_is_plan[index]:
            standing += approximate(Message("sizing-plan-for-day"))
        if slots.ahead_is_hourly[index]:
            standing += approximate(Message("sizing-hourly-forecast"))
        if not exact[index]:
            standing += approximate(Message("sizing-last-capacity"))
        factor, of_factor = adjustments.factor(start, parameters)
        standing += of_factor
        called = False
        if parameters.tertiary2_follows_composite:
            length = parameters.block_minutes * MINUTE
            first = start // length * length
            called, of_margins = adjustments.calls_additional(first, first + length, parameters)
            standing += of_margins
        value = tertiary2_requirement(cell.terms, factor, called)[0]
        full = subtraction(cell.terms["ahead_full"], cell.terms["gc_full"]) * factor
        forecast, installed = float(slots.ahead[index]), float(capacity[index])
        yield SlotLookup(start, forecast, installed, cell, factor, value, full, called, standing)


def lookup_evidence(lookup: SlotLookup) -> dict[str, Any]:
    return {
        "slot_start": to_datetime(lookup.start),
        "forecast_mw": lookup.forecast_mw,
        "capacity_mw": lookup.capacity_mw,
        "band": lookup.cell.band,
        "reduction_factor": lookup.factor,
        "subtracts_full": lookup.subtracts_full,
        "requirement_mw": to_kw(lookup.requirement_mw),
    }
