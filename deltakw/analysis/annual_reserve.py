"""The paper's annual reserve (電源Ⅰ必要量): variation + forecast error + largest unit."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from deltakw.grid.periods import SLOTS_PER_DAY, add_months, days_between
from deltakw.grid.series import DAY, SECOND, SLOT, Floats, Ints, Mask, Series, to_micros
from deltakw.rules import Parameters
from deltakw.sizing import kernel
from deltakw.sizing.basis import basis_standing, named_days, wind_standing
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.largest_unit import Pools, Share
from deltakw.sizing.percentile import rank, sigma_equivalent
from deltakw.sizing.samples import readings
from deltakw.sizing.status import (
    Standing,
    approximate,
    by_coverage,
    by_exclusions,
    to_kw,
    unavailable,
)
from deltakw.sizing.window import Window
from deltakw.support.messages import Message

TWO_SIGMA = 0.9773
NEAR_PEAK = 0.95
_WHOLE_DAY = list(range(SLOTS_PER_DAY))


def fiscal_window(year: int) -> Window:
    return Window(date(year, 4, 1), date(year + 1, 4, 1))


def case_slots(times: Ints, residual: Floats) -> dict[str, Mask]:
    """The slots of each case, from the slots' mean residual demand in order of time.

    1: every day, within 95% of its peak. 2: every day, its two highest slots.
    3 and 4: the same on each month's three highest days. Of equals, the earlier is taken.
    """
    _, first, day_of = np.unique(times // DAY, return_index=True, return_inverse=True)
    peaks = np.maximum.reduceat(residual, first)
    near_peak = residual >= np.where(peaks > 0, NEAR_PEAK * peaks, peaks)[day_of]
    top_two = _highest(residual, day_of, 2)
    months = times[first].astype("datetime64[us]").astype("datetime64[M]").astype(np.int64)
    high_day = _highest(peaks, months, 3)[day_of]
    everything = np.ones(len(times), bool)
    return {
        "1": near_peak,
        "2": top_two,
        "3": near_peak & high_day,
        "4": top_two & high_day,
        "all": everything,
    }


def _highest(values: Floats, groups: Ints, count: int) -> Mask:
    """The `count` highest values of each group; `groups` is ascending."""
    order = np.lexsort((-values, groups))
    chosen = np.zeros(len(values), bool)
    chosen[order] = np.arange(len(values)) - groups.searchsorted(groups) < count
    return chosen


class _Tail:
    """The highest values of a stream: enough for an exact percentile of a year at 1 s."""

    def __init__(self, most: int, level: float) -> None:
        self._keep, self._level = most - rank(most, level) + 2, level
        self._values, self.count = np.empty(0), 0

    def add(self, values: Floats) -> None:
        self.count += len(values)
        self._values = np.concatenate([self._values, values])
        if len(self._values) > 2 * self._keep:
            self._values = np.partition(self._values, -self._keep)[-self._keep :]

    def value(self) -> float:
        return float(np.sort(self._values)[rank(self.count, self._level) - self.count - 1])


@dataclass(frozen=True)
class YearTask:
    inputs: AreaInputs
    year: int
    parameters: Parameters
    allow_partial: bool
    share: Share
    residual: Series
    """a(k) of the year's slots that are not excluded."""
    ahead_error: Floats
    """For the same slots: a(k) − (demand plan − ahead renewable forecast); NaN is missing."""
    demand_error: Floats
    """Demand − demand plan."""
    ahead_is_plan: bool = False


def highest_share(pools: Pools, area: str, year: int, parameters: Parameters) -> Share:
    """The highest of the year's weeks. Any week's doubt is its own, as that week may be higher."""
    days = days_between(date(year, 4, 1), date(year + 1, 3, 31))
    yearly = replace(parameters, split_by_month=False)
    shares = [pools.share(area, day, yearly) for day in (*days[::7], days[-1])]
    known = [each for each in shares if each.standing.available]
    if not known:
        return shares[0]
    standing = sum((each.standing for each in known), Standing())
    if len(known) < len(shares):
        note = next(each.standing.note for each in shares if not each.standing.available)
        standing += approximate(Message("study-unit-part-year", note=note))
    return replace(max(known, key=lambda each: each.contingency_mw or 0), standing=standing)


def annual_reserve(task: YearTask) -> list[dict[str, Any]]:
    """A row per case."""
    window, parameters = fiscal_window(task.year), task.parameters
    cases = case_slots(*task.residual)
    variation = _variation(task, window, cases)
    step_s, tails = variation.step_s, variation.tails
    complete = window.complete_counts(SLOT, task.inputs.exclusions.widened_to(SLOT)).sum()
    has_error = ~np.isnan(task.ahead_error)
    year_coverage = min(float(has_error.sum() / complete), variation.coverage)
    common = task.share.standing + _empty_months(task, window, has_error & variation.measured)
    common += by_exclusions(window.kept_share(task.inputs.exclusions, _WHOLE_DAY), window)
    renewables = task.inputs.renewables.between(window.start, window.end)
    renewables = renewables.where(~renewables.excluded)
    common += wind_standing(renewables.times, renewables.actual, renewables.ahead, "ahead")
    if step_s > parameters.composite_ok_step_s:
        wanted = parameters.composite_ok_step_s
        common += approximate(Message("study-step", step=step_s, wanted=wanted))
    if task.ahead_is_plan:
        common += approximate(Message("study-plan-stands-in"))

    rows = []
    for name, chosen in cases.items():
        errors, demand = task.ahead_error[chosen & has_error], task.demand_error[chosen & has_error]
        lacking = ["telemetry"] * (not tails[name].count) + ["plan"] * (not len(errors))
        coverage = min(
            year_coverage, *(float(m[chosen].mean()) for m in (has_error, variation.measured))
        )
        standing = by_coverage(coverage, parameters.min_coverage, task.allow_partial, window)
        standing += common + _stand_ins(task, step_s, task.residual.times[chosen])
        if lacking:
            standing = unavailable(Message(f"study-no-{'-'.join(lacking)}", window=window))
        row = {"area": task.inputs.area, "fiscal_year": task.year, "study_case": name}
        row |= {"slot_count": len(errors), "coverage": coverage}
        row |= {"system_capacity_mw": task.share.area_capacity_mw}
        if standing.available:
            known = demand[~np.isnan(demand)]
            if not len(known):
                standing += approximate(Message("study-no-zero-point"))
            elif len(known) < len(demand):
                said = Message("study-zero-point", known=len(known), count=len(demand))
                standing += approximate(said)
            zero_point = float(known.mean()) if len(known) else 0.0
            parts = {
                "variation_mw": to_kw(tails[name].value()),
                "error_mw": to_kw(sigma_equivalent(errors, TWO_SIGMA) - zero_point),
                "contingency_mw": task.share.contingency_mw or 0.0,
            }
            reserve = to_kw(sum(parts.values()))
            row |= parts | {"zero_point_mw": to_kw(zero_point), "reserve_mw": reserve}
            row["reserve_pct"] = round(100 * reserve / task.share.area_capacity_mw, 4)
        rows.append(row | {"status": standing.status, "note": standing.note})
    return rows


def _empty_months(task: YearTask, window: Window, sampled: Mask) -> Standing:
    """A year that lacks a whole month may lack its hardest season, whatever its coverage."""
    times, empty = task.residual.times[sampled], []
    for month in window.months:
        span = to_micros(month), to_micros(add_months(month, 1))
        excluded = task.inputs.exclusions.within(*span).spans == (span,)
        if not excluded and not np.diff(times.searchsorted(span))[0]:
            empty.append(f"{month:%Y-%m}")
    return approximate(Message("study-empty-months", months=empty)) if empty else Standing()


def _stand_ins(task: YearTask, step_s: int, times: Ints) -> Standing:
    """What is coarser than `step_s`, or on another basis, in the slots that start at `times`."""
    inputs, window = task.inputs, fiscal_window(task.year)
    off_basis = {fault: np.intersect1d(own, times) for fault, own in inputs.off_basis.items()}
    standing = basis_standing(off_basis, "composite", window, _WHOLE_DAY)
    coarser = np.intersect1d(inputs.coarser_than(step_s, window.start, window.end).times, times)
    if len(coarser):
        standing += approximate(Message("study-coarser", step=step_s, days=named_days(coarser)))
    if used := int(np.isin(times, inputs.coarse_slots).sum()):
        standing += approximate(Message("study-coarse-actuals", count=str(used)))
    return standing


class _Variation(NamedTuple):
    step_s: int
    coverage: float
    tails: dict[str, _Tail]
    measured: Mask
    """Which of the task's slots have samples."""


def _variation(task: YearTask, window: Window, cases: dict[str, Mask]) -> _Variation:
    """x − its slot mean, at the finest resolution with enough coverage, else the best covered."""
    inputs, parameters = task.inputs, task.parameters
    tried, own_slots = [], (task.residual.times - window.start) // SLOT
    for step_s in inputs.steps_between(window.start, window.end):
        if step_s > parameters.composite_max_step_s:
            break
        most = 2 * (window.end - window.start) // (step_s * SECOND)
        tails = {name: _Tail(most, parameters.level) for name in cases}
        needed = kernel.samples_needed(SLOT // SECOND, step_s, parameters.mean_min_share)
        in_case = {name: np.zeros((window.end - window.start) // SLOT, bool) for name in cases}
        for name, chosen in cases.items():
            in_case[name][own_slots[chosen]] = True
        measured = np.zeros_like(in_case["all"])
        for month in window.months:
            for _, day in readings(
                inputs, to_micros(month), to_micros(add_months(month, 1)), step_s
            ):
                samples = kernel.less_slot_mean(day, day, needed)
                slots = (samples.times - window.start) // SLOT
                measured[slots] = True
                for name, tail in tails.items():
                    tail.add(samples.values[in_case[name][slots]])
        complete = window.complete_counts(step_s * SECOND, inputs.exclusions.widened_to(SLOT)).sum()
        coverage = min(float(tails["all"].count / complete), 1.0)
        tried.append(_Variation(step_s, coverage, tails, measured[own_slots]))
        if coverage >= parameters.min_coverage:
            break
    no_tails = {name: _Tail(1, parameters.level) for name in cases}
    nothing = _Variation(0, 0.0, no_tails, np.zeros(len(own_slots), bool))
    return max(tried, key=lambda each: round(each.coverage, 2), default=nothing)
