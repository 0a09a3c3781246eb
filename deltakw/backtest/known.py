"""An area's inputs as they stood at some past moment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from deltakw.grid.series import DAY, SLOT, Series
from deltakw.sizing.inputs import AreaInputs, DayStep, Telemetry


@dataclass(frozen=True)
class _TelemetryUntil:
    whole: Telemetry
    cut_off: int

    @property
    def days(self) -> Mapping[int, DayStep]:
        return {day: step for day, step in self.whole.days.items() if day < self.cut_off}

    def read(self, start: int, end: int) -> Series:
        return self.whole.read(start, end).between(start, min(end, self.cut_off))

    def fingerprint(self, start: int, end: int) -> str:
        return f"{self.whole.fingerprint(start, end)} until {self.cut_off}"


def known_at(inputs: AreaInputs, cut_off: int, delivery: int) -> AreaInputs:
    """What a monthly table may be sized from: samples taken and slots ended by `cut_off`.

    Of later slots only the installed capacity is kept, up to the end of the day that starts at
    `delivery`, since plant is registered before it runs.
    """
    ended, earliest = cut_off // SLOT * SLOT, np.iinfo(np.int64).min
    renewables = inputs.renewables.where(inputs.renewables.times < delivery + DAY)
    hidden = {
        name: np.where(renewables.times < ended, getattr(renewables, name), np.nan)
        for name in ("actual", "gate_closure", "ahead", "curtailed")
    }
    return replace(
        inputs,
        telemetry=_TelemetryUntil(inputs.telemetry, cut_off),
        errors=inputs.errors.between(earliest, ended),
        slot_samples={k: each.between(earliest, ended) for k, each in inputs.slot_samples.items()},
        renewables=replace(renewables, **hidden),
        suspects=(),
        coarse_slots=inputs.coarse_slots[inputs.coarse_slots < ended],
        off_basis={fault: times[times < ended] for fault, times in inputs.off_basis.items()},
    )
