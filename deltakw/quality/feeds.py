"""Screening applied to an area's telemetry and slots."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from deltakw.grid.findings import Finding
from deltakw.grid.series import MINUTE, SLOT, Floats, Ints, Series
from deltakw.quality import screening
from deltakw.support.messages import Message

_TELEMETRY_JUMP = 0.06
_TELEMETRY_RAMP = 0.08
_SLOT_JUMP = 0.15
_FAR_OVER_CAPACITY = 1.5
_MISSES = {
    "demand_plan_mw": ("demand_actual_mw", 0.15),
    "renewable_forecast_gc_mw": ("renewable_actual_mw", 0.15),
    "renewable_forecast_ahead_mw": ("renewable_actual_mw", 0.25),
}
_FORECASTS = ("renewable_forecast_gc_mw", "renewable_forecast_ahead_mw", "renewable_plan_mw")


@dataclass(frozen=True)
class Flagged:
    """Impossible values of one quantity, all for one reason."""

    quantity: str
    reason: str
    series: Series


@dataclass
class Screened:
    usable: dict[str, Floats] = field(default_factory=dict)
    """Each quantity with NaN in place of its impossible values."""
    flagged: list[Flagged] = field(default_factory=list)

    def leave_out(self, times: Ints, quantity: str, reason: str, positions: Ints) -> None:
        if len(positions):
            values = self.usable[quantity].copy()
            self.flagged.append(
                Flagged(quantity, reason, Series(times[positions], values[positions]))
            )
            values[positions] = np.nan
            self.usable[quantity] = values

    def screen(self, times: Ints, quantity: str, values: Floats, capacity_mw: float) -> None:
        self.usable[quantity] = values
        for reason, positions in screening.impossible_values(quantity, values, capacity_mw).items():
            self.leave_out(times, quantity, reason, positions)


def screen_telemetry(times: Ints, columns: Mapping[str, Floats], capacity_mw: float) -> Screened:
    """Residual demand is unusable wherever it, or a part it was derived from, is impossible."""
    result, residual = Screened(), columns[screening.RESIDUAL]
    for quantity, values in columns.items():
        if quantity != screening.RESIDUAL:
            result.screen(times, quantity, values, capacity_mw)
    if result.flagged:
        residual = residual.copy()
        for each in result.flagged:
            residual[times.searchsorted(each.series.times)] = np.nan
    result.screen(times, screening.RESIDUAL, residual, capacity_mw)
    return result


def telemetry_findings(
    area: str, times: Ints, usable: Mapping[str, Floats], step: int, capacity_mw: float
) -> list[Finding]:
    """Doubtful stretches; one seen in demand is not reported again for residual demand."""
    findings: list[Finding] = []
    for quantity in ("demand_mw", screening.RESIDUAL):
        if quantity in usable:
            series = _present(times, usable[quantity])
            _add_new(
                findings, area, "telemetry", quantity, screening.stuck_values(series, step, 12)
            )
            jumps = screening.steps_away_and_back(series, step, _TELEMETRY_JUMP * capacity_mw)
            _add_new(findings, area, "telemetry", quantity, jumps)
    ramps = screening.large_ramps(series, 10 * MINUTE, _TELEMETRY_RAMP * capacity_mw)
    _add_new(findings, area, "telemetry", screening.RESIDUAL, ramps)
    return findings


def screen_slots(times: Ints, columns: Mapping[str, Floats], capacity_mw: float) -> Screened:
    result = Screened()
    for quantity, values in columns.items():
        result.screen(times, quantity, values, capacity_mw)
    given = result.usable["renewable_capacity_mw"]
    installed = given[np.maximum.accumulate(np.where(given > 0, np.arange(len(given)), 0))]
    for quantity in _FORECASTS:
        over = (installed > 0) & (result.usable[quantity] > _FAR_OVER_CAPACITY * installed)
        result.leave_out(times, quantity, Message("quality-over-capacity"), np.flatnonzero(over))
    return result


def slot_findings(
    area: str, times: Ints, usable: Mapping[str, Floats], capacity_mw: float
) -> list[Finding]:
    findings: list[Finding] = []
    for quantity in ("demand_actual_mw", "renewable_actual_mw", *_MISSES):
        own: list[Finding] = []
        series = _present(times, usable[quantity])
        if quantity == "demand_actual_mw":
            _add_new(own, area, "slots", quantity, screening.stuck_values(series, SLOT, 6))
        if quantity in _MISSES:
            actual, share = _MISSES[quantity]
            misses = usable[quantity] - usable[actual]
            doubts = screening.forecast_misses(times, misses, SLOT, share * capacity_mw)
            _add_new(own, area, "slots", quantity, doubts)
        jumps = screening.steps_away_and_back(series, SLOT, _SLOT_JUMP * capacity_mw)
        _add_new(own, area, "slots", quantity, jumps)
        findings += own
    return findings


def _present(times: Ints, values: Floats) -> Series:
    return Series(times, values).where(~np.isnan(values))


def _add_new(
    findings: list[Finding], area: str, feed: str, quantity: str, doubts: Iterable[screening.Doubt]
) -> None:
    """Add the doubts that overlap nothing found before."""
    starts = np.array([each.start for each in findings], np.int64)
    ends = np.array([each.end for each in findings], np.int64)
    findings += [
        Finding(area, feed, quantity, each.start, each.end, each.kind, each.detail)
        for each in doubts
        if not ((starts < each.end) & (each.start < ends)).any()
    ]
