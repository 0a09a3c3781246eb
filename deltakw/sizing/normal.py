"""The normal part (平常時) of every product but 三次②: one figure per month and block."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from deltakw.grid.findings import Finding
from deltakw.grid.periods import MINUTES_PER_DAY, SLOTS_PER_DAY
from deltakw.grid.series import DAY, MINUTE, SECOND, SLOT, Floats, Ints, Spans
from deltakw.rules import Parameters
from deltakw.sizing.availability import missing_for
from deltakw.sizing.basis import basis_standing, named_days, wind_standing
from deltakw.sizing.influence import (
    OUTLIER,
    OUTLIER_MOVE,
    Doubt,
    doubt,
    influence_warnings,
    lone_slot,
    rests_on_disputed,
)
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.percentile import trace
from deltakw.sizing.samples import SLOT_PRODUCTS, MonthlySamples, levels_of
from deltakw.sizing.status import (
    Standing,
    approximate,
    by_coverage,
    by_exclusions,
    to_kw,
    unavailable,
)
from deltakw.sizing.tails import Cell, Ranked, Tail
from deltakw.sizing.window import Window, block_slots, sample_window
from deltakw.support.messages import Message

_LEAST_STEP_SNAPPED_S = 30
"""From here up a mean needs every one of its samples, so jitter alone can void most means."""
_NORMAL_PART = Message("sizing-the-normal-part")
_ERROR_QUANTITIES = (
    "demand_actual_mw",
    "demand_plan_mw",
    "renewable_actual_mw",
    "renewable_forecast_gc_mw",
)

_RankedCell = tuple[Cell, dict[str, Ranked]]


@dataclass(frozen=True)
class NormalFigure:
    """A block's figure. `normal_mw` is bought; `full_mw` is the same at the 3σ level."""

    block: int
    normal_mw: float | None
    full_mw: float | None
    sample_count: int
    coverage: float
    standing: Standing
    evidence: dict[str, Any] = field(default_factory=dict)

    @property
    def additional_mw(self) -> float | None:
        if self.normal_mw is None or self.full_mw is None:
            return None
        return to_kw(self.full_mw - self.normal_mw)

    @property
    def warnings(self) -> tuple[str, ...]:
        return influence_warnings(_NORMAL_PART, self.normal_mw or 0.0, self.moves(full=False))

    def moves(self, full: bool) -> list[tuple[Doubt, float]]:
        """What `normal_mw`, or `full_mw`, would be without each doubtful value."""
        level = "full" if full or "base" not in self.evidence.get("percentiles", ()) else "base"
        doubts = self.evidence.get("doubts", ())
        return [(each, each["without"][level]) for each in doubts if level in each["without"]]


@dataclass(frozen=True)
class _Population:
    """A window's samples at the one resolution chosen for it."""

    samples: list[Tail]
    complete: Floats
    step_s: int | None
    standing: Standing

    @property
    def counts(self) -> Ints:
        """The number of samples in each slot of the day."""
        return sum((tail.counts for tail in self.samples), np.zeros(SLOTS_PER_DAY, np.int64))

    @property
    def coverage(self) -> float:
        total = self.complete.sum()
        return float(self.counts.sum() / total) if total else 0.0


def normal_table(
    inputs: AreaInputs,
    product: str,
    month: date,
    parameters: Parameters,
    allow_partial: bool = False,
    shared: MonthlySamples | None = None,
) -> list[NormalFigure]:
    """Every block's figure for delivery in `month`. Pass `shared` when sizing several tables."""
    window = sample_window(month, parameters)
    blocks = range(1, MINUTES_PER_DAY // parameters.block_minutes + 1)
    sizer_of = partial(_BlockSizer, inputs, product, window, parameters, allow_partial)
    if product in SLOT_PRODUCTS:
        return list(map(sizer_of(_slot_population(inputs, product, window)).figure, blocks))
    shared = shared or MonthlySamples(inputs, [product])
    population_at = partial(_telemetry_population, inputs, product, window, parameters, shared)
    population = population_at(inputs.steps_between(window.start, window.end))
    sizer = sizer_of(population)
    if population.step_s is None:
        return list(map(sizer.figure, blocks))
    coarser = inputs.coarser_than(population.step_s, window.start, window.end)
    usable = coarser.values[coarser.values <= parameters.step_limits_s(product)[1]]
    thinned = sizer_of(population_at([int(usable.max())])) if len(usable) else None
    return [_with_coarser_days(block, sizer, thinned, coarser.times) for block in blocks]


def _with_coarser_days(
    block: int, sizer: "_BlockSizer", thinned: "_BlockSizer | None", coarser: Ints
) -> NormalFigure:
    """The figure at the finest step, unless the coarser slots set a higher one at their own."""
    figure = sizer.figure(block)
    own = coarser[np.isin(coarser % DAY // SLOT, sizer.slots(block))]
    if not len(own) or figure.full_mw is None:
        return figure
    if thinned and thinned.is_set_in(block, own):
        other = thinned.figure(block)
        if other.full_mw is not None and other.full_mw > figure.full_mw:
            note = Message(
                "sizing-thinned", days=named_days(own), step=other.evidence["resolution_s"]
            )
            return replace(other, standing=other.standing + approximate(note))
    step = figure.evidence["resolution_s"]
    note = Message("sizing-coarser-left-out", step=step, days=named_days(own))
    return replace(figure, standing=figure.standing + approximate(note))


def _slot_population(inputs: AreaInputs, product: str, window: Window) -> _Population:
    samples = [Tail.whole(inputs.slot_samples[product].between(window.start, window.end))]
    # The slot after an excluded one has no sample either, since it needs the one before.
    excluded = Spans((start, end + SLOT) for start, end in inputs.exclusions.widened_to(SLOT).spans)
    complete = window.complete_counts(SLOT, excluded)
    return _Population(samples, complete, None, Standing())


def _telemetry_population(
    inputs: AreaInputs,
    product: str,
    window: Window,
    parameters: Parameters,
    shared: MonthlySamples,
    steps: list[int],
) -> _Population:
    """The finest of `steps` with enough coverage; failing that, the one with the most."""
    ok_step, max_step = parameters.step_limits_s(product)
    tried = []
    for step in steps:
        if step > max_step:
            break
        if product == "composite":
            spacing, exclusions = max(step * SECOND, MINUTE), inputs.exclusions.widened_to(SLOT)
        else:
            spacing, exclusions = step * SECOND, inputs.exclusions
        coarse = Message("sizing-coarse", step=step, wanted=ok_step)
        population = _Population(
            shared.of(product, window.months, step, parameters),
            window.complete_counts(spacing, exclusions),
            step,
            approximate(coarse) if step > ok_step else Standing(),
        )
        if population.coverage >= parameters.min_coverage and population.counts.any():
            return population
        tried.append(population)
        if step >= _LEAST_STEP_SNAPPED_S:
            snapped = replace(
                population,
                samples=shared.of(product, window.months, step, parameters, snapped=True),
                standing=population.standing + approximate(Message("sizing-jittered", step=step)),
            )
            if snapped.coverage >= parameters.min_coverage and snapped.counts.any():
                return snapped
    nothing = _Population([], window.complete_counts(SLOT, inputs.exclusions), None, Standing())
    return max(tried, key=lambda each: round(each.coverage, 2), default=nothing)


class _BlockSizer:
    def __init__(
        self,
        inputs: AreaInputs,
        product: str,
        window: Window,
        parameters: Parameters,
        allow_partial: bool,
        population: _Population,
    ) -> None:
        self._inputs, self._product, self._window = inputs, product, window
        self._parameters, self._allow_partial = parameters, allow_partial
        self._population, self._counts = population, population.counts
        self._levels = levels_of(product, parameters)
        self._bought = "base" if "base" in self._levels else "full"
        self._caps: dict[int, _RankedCell] = {}
        self._suspects = [
            each
            for each in inputs.suspects
            if window.start - SLOT <= each.end and each.start < window.end + SLOT
            if each.feed == "telemetry"
            or (product not in ("primary", "secondary1") and each.quantity in _ERROR_QUANTITIES)
        ]
        self._standing_of_window = population.standing
        if product not in ("primary", "secondary1"):
            own = inputs.renewables.between(window.start, window.end)
            own = own.where(~own.excluded)
            self._standing_of_window += wind_standing(
                own.times, own.actual, own.gate_closure, "gate-closure"
            )
        self._neighbours = parameters.neighbour_slots if parameters.block_minutes < 180 else 0

    def slots(self, block: int) -> list[int]:
        return block_slots(block, self._parameters.block_minutes, self._neighbours)

    def is_set_in(self, block: int, slot_starts: Ints) -> bool:
        """Whether most of the samples from the 3σ value up lie in these slots."""
        if not self._counts[self.slots(block)].any():
            return False
        statistic, samples = Cell(self._population.samples, self.slots(block)).ranked(
            self._levels["full"]
        )
        top = samples.times[statistic.at_or_above]
        return bool(np.isin(top // SLOT * SLOT, slot_starts).mean() >= 0.5)

    def figure(self, block: int) -> NormalFigure:
        minutes, slots = self._parameters.block_minutes, self.slots(block)
        count, complete = int(self._counts[slots].sum()), self._population.complete[slots].sum()
        coverage = min(float(count / complete), 1.0) if complete else 0.0
        standing = self._standing(slots, count, coverage)
        evidence: dict[str, Any] = {
            "windows": [{"start": self._window.first, "end": self._window.until}],
            "slots": [slot + 1 for slot in slots],
            "resolution_s": self._population.step_s,
            "sample_count": count,
            "complete_count": round(float(complete), 3),
            "coverage": coverage,
        }
        if not standing.available:
            return NormalFigure(block, None, None, count, coverage, standing, evidence)

        cells = [self._ranked(slots)]
        evidence["percentiles"] = self._traced(cells[0][1])
        if self._neighbours:
            cap_block = (block - 1) * minutes // 180 + 1
            cap_slots = block_slots(cap_block, 180)
            if self._counts[cap_slots].any():
                if cap_block not in self._caps:
                    self._caps = {cap_block: self._ranked(cap_slots)}
                cells.append(self._caps[cap_block])
                evidence["cap"] = {
                    "slots": [slot + 1 for slot in cap_slots],
                    "sample_count": cells[1][0].count,
                    "percentiles": self._traced(cells[1][1]),
                }
        values = {
            name: to_kw(max(0.0, min(ranked[name].statistic.value for _, ranked in cells)))
            for name in self._levels
        }
        if doubts := [each for name in values for each in self._doubts(cells, name, values[name])]:
            evidence["doubts"] = doubts
        normal = values[self._bought]
        figure = NormalFigure(block, normal, values["full"], count, coverage, standing, evidence)
        if any(rests_on_disputed(mw, figure.moves(n == "full")) for n, mw in values.items()):
            standing += approximate(Message("sizing-set-by-disputed"))
        return replace(figure, standing=standing)

    def _standing(self, slots: list[int], count: int, coverage: float) -> Standing:
        window, parameters = self._window, self._parameters
        if not count:
            return unavailable(missing_for(self._inputs, self._product, window, parameters))
        standing = self._standing_of_window
        standing += by_coverage(coverage, parameters.min_coverage, self._allow_partial, window)
        standing += by_exclusions(window.kept_share(self._inputs.exclusions, slots), window)
        standing += basis_standing(self._inputs.off_basis, self._product, window, slots)
        if self._product not in ("primary", "secondary1"):
            coarse = self._inputs.coarse_slots
            coarse = coarse[(coarse >= window.start) & (coarse < window.end)]
            if used := int(np.isin(coarse % DAY // SLOT, slots).sum()):
                standing += approximate(Message("sizing-coarse-actuals", count=used))
        return standing

    def _ranked(self, slots: list[int]) -> _RankedCell:
        cell = Cell(self._population.samples, slots)
        return cell, {name: cell.ranked(level) for name, level in self._levels.items()}

    def _traced(self, ranked: dict[str, Ranked]) -> dict[str, Any]:
        return {
            name: trace(statistic, self._levels[name], samples.values, samples.times.item)
            for name, (statistic, samples) in ranked.items()
        }

    def _doubts(self, cells: list[_RankedCell], name: str, figure: float) -> list[Doubt]:
        """The suspects that move the figure at the level `name`."""
        cell, ranked = min(cells, key=lambda each: each[1][name].statistic.value)
        (statistic, samples), level = ranked[name], self._levels[name]
        top = samples.times[statistic.at_or_above]

        def without(suspect: Finding) -> float | None:
            reach = self._reach(suspect)
            # Fewer than one in twenty of the top samples cannot move the figure noticeably.
            if 20 * np.diff(top.searchsorted(reach))[0] < len(top):
                return None
            if suspect.kind == OUTLIER and cell.has(len(top), (1 - OUTLIER_MOVE) * figure, reach):
                return None
            rest = [each.without(*reach) for each, _ in cells]
            if not all(each.count for each in rest):
                return None
            return to_kw(max(0.0, min(each.ranked(level).statistic.value for each in rest)))

        setter = lone_slot(self._inputs.area, samples.times.item(statistic.position))
        return [
            doubt(suspect, {name: other})
            for suspect in (*self._suspects, setter)
            if (other := without(suspect)) is not None and other != figure
        ]

    def _reach(self, suspect: Finding) -> tuple[int, int]:
        """The times of the samples that the suspect's values enter."""
        parameters = self._parameters
        widths = {"primary": parameters.short_mean_s, "secondary1": parameters.long_mean_s}
        if self._product in widths:
            half = widths[self._product] * SECOND // 2
            step = (self._population.step_s or 0) * SECOND
            return suspect.start - half + 1, suspect.end + half - step + 1
        after = 0 if self._product == "composite" else SLOT
        return suspect.start // SLOT * SLOT, -(-suspect.end // SLOT) * SLOT + after
