"""What sizing one area needs. Everything here can be pickled and sent to another machine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from deltakw.grid.findings import Finding
from deltakw.grid.series import DAY, SLOT, Floats, Ints, Mask, Series, Spans


class DayStep(NamedTuple):
    step_s: int
    """The usual interval between a day's samples; 0 for a lone sample."""
    has_finer: bool = False
    """Whether part of the day is sampled faster than that."""
    coarser: tuple[tuple[int, int], ...] = ()
    """The slots of the day (0 to 47) that are sampled slower, each with its step."""


class Telemetry(Protocol):
    """One area's usable residual demand."""

    @property
    def days(self) -> Mapping[int, DayStep]:
        """By the day's midnight."""

    def read(self, start: int, end: int) -> Series: ...

    def fingerprint(self, start: int, end: int) -> str:
        """Text that changes whenever a sample between the two times does."""


@dataclass(frozen=True)
class RenewableSlots:
    """Per slot, in order of time; NaN is missing."""

    times: Ints
    actual: Floats
    gate_closure: Floats
    ahead: Floats
    capacity: Floats
    curtailed: Floats
    ahead_is_plan: Mask
    """Where the BG plan's renewables stand in for the ahead forecast."""
    excluded: Mask
    ahead_is_hourly: Mask

    @property
    def installed(self) -> Series:
        """Installed capacity, wherever it is given."""
        return Series(self.times, self.capacity).where(self.capacity > 0)

    def between(self, start: int, end: int) -> "RenewableSlots":
        return self.where(slice(*self.times.searchsorted((start, end))))

    def where(self, keep: Mask | slice) -> "RenewableSlots":
        return RenewableSlots(**{name: each[keep] for name, each in vars(self).items()})


@dataclass(frozen=True)
class AreaInputs:
    area: str
    telemetry: Telemetry
    errors: Series
    """e(k) of every slot that has one and is not excluded."""
    slot_samples: Mapping[str, Series]
    """The samples of `secondary2` and `tertiary1`."""
    renewables: RenewableSlots
    exclusions: Spans = field(default_factory=Spans)
    suspects: Sequence[Finding] = ()
    coarse_slots: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """Slots whose mean residual demand rests on telemetry coarser than a minute."""
    months_with: Mapping[str, frozenset[int]] = field(default_factory=dict)
    """For each slot quantity, the months (as their first midnight) in which it has a value."""
    off_basis: Mapping[str, Ints] = field(default_factory=dict)
    """The slots whose inputs do not measure the same thing, by the faults of `basis.py`."""

    def steps_between(self, start: int, end: int) -> list[int]:
        """The telemetry's resolutions in seconds, finest first."""
        days = self.telemetry.days.items()
        return sorted({each.step_s for day, each in days if start <= day < end} - {0})

    def coarser_than(self, step_s: int, start: int, end: int) -> Series:
        """The slots, exclusions aside, that sampling at `step_s` leaves out, with their steps."""
        found: dict[int, int] = {}
        for day, own in sorted(self.telemetry.days.items()):
            if start <= day < end:
                usual = dict.fromkeys(range(DAY // SLOT), own.step_s) if own.step_s > step_s else {}
                steps = usual | dict(own.coarser)
                found |= {
                    day + n * SLOT: step for n, step in sorted(steps.items()) if step > step_s
                }
        slots = Series(np.array(list(found), np.int64), np.array(list(found.values()), float))
        return slots.where(self.exclusions.within(start, end).overlap(slots.times, SLOT) < SLOT)
