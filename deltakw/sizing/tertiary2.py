"""三次②: what the ahead forecast misses, less what the gate-closure forecast still misses."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from deltakw.grid.findings import Finding
from deltakw.grid.periods import add_months
from deltakw.grid.series import DAY, HOUR, SLOT, Floats, Ints, Mask, Series, to_micros
from deltakw.rules import Parameters
from deltakw.sizing.availability import missing_for
from deltakw.sizing.basis import basis_standing, wind_standing
from deltakw.sizing.influence import doubt, influence_warnings, lone_slot
from deltakw.sizing.inputs import AreaInputs, RenewableSlots
from deltakw.sizing.percentile import order_statistic, sigma_equivalent, trace
from deltakw.sizing.status import (
    Standing,
    approximate,
    by_coverage,
    by_exclusions,
    to_kw,
    unavailable,
)
from deltakw.sizing.window import block_slots, sample_window
from deltakw.support.messages import Message

_LARGE_CURTAILMENT = 0.01
_FAR_ABOVE = 1.5


def subtraction(ahead_mw: float, gate_closure_mw: float) -> float:
    """A difference of two percentiles, not a percentile of differences; never negative."""
    return max(0.0, ahead_mw - gate_closure_mw)


def tertiary2_requirement(
    terms: dict[str, float], factor: float = 1.0, subtract_full: bool = False
) -> tuple[float, str, str]:
    """The requirement in MW, with the names of the two terms that give it.

    It is the 3σ value times the reduction factor or, where the terms include the 1σ level,
    the 1σ value if that is less.
    """
    values = [
        (subtraction(terms["ahead_full"], terms["gc_full"]) * factor, "ahead_full", "gc_full")
    ]
    if "ahead_base" in terms:
        subtracted = "gc_full" if subtract_full else "gc_base"
        values.append(
            (subtraction(terms["ahead_base"], terms[subtracted]), "ahead_base", subtracted)
        )
    return min(values, key=lambda each: each[0])


def output_band(forecast_mw: Floats, capacity_mw: Floats, bands: int = 10) -> Ints:
    """⌊bands × forecast ÷ installed capacity⌋ + 1, within 1 to `bands`; exact on the edges."""
    forecast = np.rint(forecast_mw * 1e6).astype(np.int64)
    capacity = np.maximum(np.rint(capacity_mw * 1e6).astype(np.int64), 1)
    return np.clip(bands * forecast // capacity + 1, 1, bands)


def widened_bands(counts: Ints, band: int, minimum: int) -> tuple[int, int]:
    """The bands a cell takes in, both sides a step at a time, until it has `minimum` samples."""
    low = high = band
    while counts[low - 1 : high].sum() < minimum and (low > 1 or high < len(counts)):
        low, high = max(low - 1, 1), min(high + 1, len(counts))
    return low, high


def capacity_at(installed: Series, times: Ints) -> tuple[Floats, Mask]:
    """The capacity last given at or before each time (else the first), and where it is exact."""
    index = np.maximum(installed.times.searchsorted(times, side="right") - 1, 0)
    return installed.values[index], installed.times[index] == times


@dataclass(frozen=True)
class Tertiary2Cell:
    block: int
    band: int
    terms: dict[str, float]
    """`ahead_full` and `gc_full`, and `ahead_base` and `gc_base` where 1σ is bought, in MW."""
    bands_used: tuple[int, int]
    sample_count: int
    coverage: float
    standing: Standing
    evidence: dict[str, Any] = field(default_factory=dict)

    @property
    def warnings(self) -> tuple[str, ...]:
        doubts, own = self.evidence.get("doubts", ()), self.evidence.get("warnings", ())
        if not doubts:
            return tuple(own)
        moves = [(each, tertiary2_requirement(each["without"])[0]) for each in doubts]
        figure = to_kw(tertiary2_requirement(self.terms)[0])
        return *influence_warnings(Message("sizing-the-cell", band=self.band), figure, moves), *own


@dataclass(frozen=True)
class Tertiary2Table:
    cells: dict[tuple[int, int], Tertiary2Cell]
    """By 3-hour block and band."""
    stand_in_capacity_mw: float | None
    """The window's highest output or forecast, where the window has no capacity given."""


def tertiary2_table(
    inputs: AreaInputs,
    month: date,
    parameters: Parameters,
    allow_partial: bool = False,
    add_back_curtailment: bool = False,
) -> Tertiary2Table:
    """The table for delivery in `month`: 8 blocks by forecast output band."""
    sizer = _TableSizer(inputs, month, parameters, allow_partial, add_back_curtailment)
    cells = {(c.block, c.band): c for block in range(1, 9) for c in sizer.block_cells(block)}
    return Tertiary2Table(cells, sizer.stand_in)


class _TableSizer:
    def __init__(
        self,
        inputs: AreaInputs,
        month: date,
        parameters: Parameters,
        allow_partial: bool,
        add_back: bool,
    ) -> None:
        self._inputs, self._parameters, self._allow_partial = inputs, parameters, allow_partial
        self._windows = [
            sample_window(month, parameters, n) for n in range(parameters.tertiary2_years)
        ]
        self._bands = 100 // parameters.band_width_pct
        self._levels = {"full": parameters.level}
        if "tertiary2" in parameters.base_level_products:
            self._levels["base"] = parameters.base_level

        known = inputs.renewables
        in_window = known.where(self._in_windows(known.times) & ~known.excluded)
        slots = in_window.where(
            ~np.isnan(in_window.actual + in_window.gate_closure + in_window.ahead)
        )
        self._times, self._from_plan = slots.times, slots.ahead_is_plan
        self.stand_in: float | None = None
        self._standing = Standing()
        capacity = self._capacity(in_window, slots)
        self._band = output_band(slots.ahead, capacity, self._bands)

        for which, forecast in (("gate-closure", slots.gate_closure), ("ahead", slots.ahead)):
            self._standing += wind_standing(slots.times, slots.actual, forecast, which)
        self._lacks_curtailment = np.isnan(slots.curtailed) & add_back
        curtailed = np.nan_to_num(slots.curtailed)
        actual = slots.actual + curtailed if add_back else slots.actual
        scale, scaled_to = self._scale(month, capacity)
        self._errors = {
            "ahead": (slots.ahead - actual) * scale,
            "gc": (slots.gate_closure - actual) * scale,
        }
        self._table_warnings = () if add_back else _curtailment_warning(curtailed, slots.actual)
        self._evidence = {
            "windows": [{"start": each.first, "end": each.until} for each in self._windows],
            "stand_in_capacity_mw": self.stand_in,
            "scaled_to_capacity_mw": scaled_to,
            "curtailment_added_back": add_back,
        }
        self._suspects = [
            each
            for each in inputs.suspects
            if each.quantity.startswith("renewable")
            if any(w.start < each.end and each.start < w.end for w in self._windows)
        ]

    def _in_windows(self, times: Ints) -> Mask:
        return np.logical_or.reduce([(times >= w.start) & (times < w.end) for w in self._windows])

    def _capacity(self, in_window: RenewableSlots, slots: RenewableSlots) -> Floats:
        installed = in_window.installed
        if not len(slots.times):
            return slots.capacity
        if not len(installed.times):
            outputs = (in_window.actual, in_window.gate_closure, in_window.ahead)
            self.stand_in = float(np.nanmax(outputs))
            self._standing += approximate(Message("sizing-no-capacity", mw=self.stand_in))
            return np.full(len(slots.times), self.stand_in)
        capacity, exact = capacity_at(installed, slots.times)
        if not exact.all():
            self._standing += approximate(Message("sizing-nearest-capacity", count=(~exact).sum()))
        return capacity

    def _scale(self, month: date, capacity: Floats) -> tuple[Floats | float, float | None]:
        if not self._parameters.scale_to_installed_capacity or not len(capacity):
            return 1.0, None
        if self.stand_in is not None:
            self._standing += approximate(Message("sizing-not-scaled"))
            return 1.0, None
        month_end = np.array([to_micros(add_months(month, 1)) - 1])
        today = float(capacity_at(self._inputs.renewables.installed, month_end)[0][0])
        return today / capacity, today

    def block_cells(self, block: int) -> list[Tertiary2Cell]:
        parameters, latest, slots = self._parameters, self._windows[0], block_slots(block, 180)
        in_block = self._times % DAY // (3 * HOUR) == block - 1
        complete = latest.complete_counts(SLOT, self._inputs.exclusions.widened_to(SLOT))[
            slots
        ].sum()
        recent = np.count_nonzero(in_block & (self._times >= latest.start))
        coverage = float(recent / complete) if complete else 0.0
        if recent or (in_block.any() and self._allow_partial):
            standing = by_coverage(coverage, parameters.min_coverage, self._allow_partial, latest)
            standing += by_exclusions(latest.kept_share(self._inputs.exclusions, slots), latest)
        else:
            standing = unavailable(missing_for(self._inputs, "tertiary2", latest, parameters))
        evidence = self._evidence | {
            "slots": [slot + 1 for slot in slots],
            "complete_count": round(float(complete), 3),
            "coverage": coverage,
        }
        counts = np.bincount(self._band[in_block], minlength=self._bands + 1)[1:]
        if not standing.available:
            return [
                Tertiary2Cell(block, n, {}, (n, n), int(count), coverage, standing, evidence)
                for n, count in enumerate(counts, 1)
            ]
        for window in self._windows:
            standing += basis_standing(self._inputs.off_basis, "tertiary2", window, slots)
        suspects = [*self._suspects, *self._far_above(in_block)]
        return [
            self._cell(block, band, in_block, counts, standing + self._standing, suspects, evidence)
            for band in range(1, self._bands + 1)
        ]

    def _far_above(self, in_block: Mask) -> list[Finding]:
        found = []
        for errors in self._errors.values():
            top = np.argsort(errors[in_block])[-2:]
            if (
                len(top) == 2
                and errors[in_block][top[1]] > _FAR_ABOVE * errors[in_block][top[0]] > 0
            ):
                found.append(lone_slot(self._inputs.area, int(self._times[in_block][top[1]])))
        return found

    def _cell(
        self,
        block: int,
        band: int,
        in_block: Mask,
        counts: Ints,
        standing: Standing,
        suspects: list[Finding],
        evidence: dict[str, Any],
    ) -> Tertiary2Cell:
        minimum = self._parameters.band_min_samples
        low, high = widened_bands(counts, band, minimum)
        chosen = in_block & (self._band >= low) & (self._band <= high)
        times = self._times[chosen]
        if low != high:
            note = Message(
                "sizing-bands-widened", band=band, count=counts[band - 1], low=low, high=high
            )
            standing += Standing("ok", (note,))
        if len(times) < minimum:
            standing += approximate(Message("sizing-few-samples", count=len(times)))
        if from_plan := int(self._from_plan[chosen].sum()):
            standing += approximate(Message("sizing-plan-for-samples", count=from_plan))
        if unknown := int(self._lacks_curtailment[chosen].sum()):
            standing += approximate(Message("sizing-no-curtailment", count=unknown))
        percentiles = {
            f"{kind}_{name}": trace(
                order_statistic(errors[chosen], level), level, errors[chosen], times.item
            )
            for kind, errors in self._errors.items()
            for name, level in self._levels.items()
        }
        terms = {name: each["value_mw"] for name, each in percentiles.items()}

        doubts = []
        for suspect in suspects:
            if np.diff(times.searchsorted((suspect.start, suspect.end)))[0]:
                kept = in_block & ((self._times < suspect.start) | (self._times >= suspect.end))
                if kept.any() and (others := self._terms(kept, band)) != terms:
                    doubts.append(doubt(suspect, others))
        evidence = evidence | {
            "band": band,
            "bands_used": [low, high],
            "sample_count": len(times),
            "percentiles": percentiles,
            **({"doubts": doubts} if doubts else {}),
            **({"warnings": self._table_warnings} if self._table_warnings else {}),
        }
        coverage = evidence["coverage"]
        return Tertiary2Cell(
            block, band, terms, (low, high), len(times), coverage, standing, evidence
        )

    def _terms(self, kept: Mask, band: int) -> dict[str, float]:
        counts = np.bincount(self._band[kept], minlength=self._bands + 1)[1:]
        low, high = widened_bands(counts, band, self._parameters.band_min_samples)
        chosen = kept & (self._band >= low) & (self._band <= high)
        return {
            f"{kind}_{name}": round(sigma_equivalent(errors[chosen], level), 6)
            for kind, errors in self._errors.items()
            for name, level in self._levels.items()
        }


def _curtailment_warning(curtailed: Floats, actual: Floats) -> tuple[str, ...]:
    total = curtailed.sum()
    if total <= _LARGE_CURTAILMENT * max(actual.sum(), 0):
        return ()
    return (Message("sizing-curtailed", share=total / (total + max(actual.sum(), 0))),)
