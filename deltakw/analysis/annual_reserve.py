"""The paper's annual reserve (電源Ⅰ必要量): variation + forecast error + largest unit."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from deltakw.periods import add_months, days_between
from deltakw.rules import Parameters
from deltakw.series import DAY, SECOND, SLOT, Floats, Ints, Mask, Series, to_micros
from deltakw.sizing import kernel
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.largest_unit import Pools, Share
from deltakw.sizing.percentile import rank, sigma_equivalent
from deltakw.sizing.samples import readings
from deltakw.sizing.status import Standing, approximate, by_coverage, to_kw, unavailable
from deltakw.sizing.window import Window

TWO_SIGMA = 0.9773
NEAR_PEAK = 0.95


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
    days = days_between(date(year, 4, 1), date(year + 1, 3, 31))
    shares = [pools.share(area, day, parameters) for day in (*days[::7], days[-1])]
    return max(shares, key=lambda each: each.contingency_mw or 0)


def annual_reserve(task: YearTask) -> list[dict[str, Any]]:
    """A row per case."""
    window, parameters = fiscal_window(task.year), task.parameters
    cases = case_slots(*task.residual)
    step_s, telemetry_coverage, tails = _variation(task, window, cases)
    complete = window.complete_counts(SLOT, task.inputs.exclusions.widened_to(SLOT)).sum()
    has_error = ~np.isnan(task.ahead_error)
    coverage = min(float(has_error.sum() / complete), telemetry_coverage)
    common = (
        by_coverage(coverage, parameters.min_coverage, task.allow_partial, window)
        + task.share.standing
    )
    if step_s > parameters.composite_ok_step_s:
        common += approximate(
            f"{step_s} s telemetry stands in for {parameters.composite_ok_step_s} s or finer"
        )
    if task.ahead_is_plan:
        common += approximate("the BG plan's renewables stand in for the ahead forecast")

    rows = []
    for name, chosen in cases.items():
        errors, demand = task.ahead_error[chosen & has_error], task.demand_error[chosen & has_error]
        lacking = ["no telemetry"] * (not tails[name].count)
        lacking += ["no demand plan with an ahead renewable forecast"] * (not len(errors))
        standing = unavailable(f"{' and '.join(lacking)} for {window}") if lacking else common
        row = {"area": task.inputs.area, "fiscal_year": task.year, "study_case": name}
        row |= {"slot_count": len(errors), "coverage": coverage}
        row |= {"system_capacity_mw": task.share.area_capacity_mw}
        if standing.available:
            known = demand[~np.isnan(demand)]
            standing += (
                Standing()
                if len(known)
                else approximate("no actual demand, so no zero-point correction")
            )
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


def _variation(
    task: YearTask, window: Window, cases: dict[str, Mask]
) -> tuple[int, float, dict[str, _Tail]]:
    """x − its slot mean, at the finest resolution with enough coverage, else the best covered."""
    inputs, parameters = task.inputs, task.parameters
    tried = []
    for step_s in inputs.steps_between(window.start, window.end):
        if step_s > parameters.composite_max_step_s:
            break
        most = 2 * (window.end - window.start) // (step_s * SECOND)
        tails = {name: _Tail(most, parameters.level) for name in cases}
        needed = kernel.samples_needed(SLOT // SECOND, step_s, parameters.mean_min_share)
        in_case = {name: np.zeros((window.end - window.start) // SLOT, bool) for name in cases}
        for name, chosen in cases.items():
            in_case[name][(task.residual.times[chosen] - window.start) // SLOT] = True
        for month in window.months:
            for _, day in readings(
                inputs, to_micros(month), to_micros(add_months(month, 1)), step_s
            ):
                samples = kernel.less_slot_mean(day, day, needed)
                slots = (samples.times - window.start) // SLOT
                for name, tail in tails.items():
                    tail.add(samples.values[in_case[name][slots]])
        complete = window.complete_counts(step_s * SECOND, inputs.exclusions.widened_to(SLOT)).sum()
        tried.append((step_s, min(float(tails["all"].count / complete), 1.0), tails))
        if tried[-1][1] >= parameters.min_coverage:
            break
    nothing = (0, 0.0, {name: _Tail(1, parameters.level) for name in cases})
    return max(tried, key=lambda each: round(each[1], 2), default=nothing)
