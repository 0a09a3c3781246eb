"""Which past months a delivery month is sized from."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from deltakw.grid.periods import SLOTS_PER_DAY, add_months
from deltakw.grid.series import SLOT, Floats, Spans, to_micros
from deltakw.rules import Parameters
from deltakw.support.messages import Message


@dataclass(frozen=True)
class Window:
    """Whole months, from `first` up to but not including `until`."""

    first: date
    until: date

    @property
    def start(self) -> int:
        return to_micros(self.first)

    @property
    def end(self) -> int:
        return to_micros(self.until)

    @property
    def months(self) -> list[date]:
        count = (self.until.year - self.first.year) * 12 + self.until.month - self.first.month
        return [add_months(self.first, offset) for offset in range(count)]

    def __str__(self) -> str:
        return Message("sizing-span", first=self.first, last=self.until - timedelta(days=1))

    def complete_counts(self, spacing: int, exclusions: Spans) -> Floats:
        """Per slot of the day, the samples at this spacing that a window without gaps has."""
        starts = np.arange(self.start, self.end, SLOT)
        kept = SLOT - exclusions.within(self.start, self.end).overlap(starts, SLOT)
        return kept.reshape(-1, SLOTS_PER_DAY).sum(axis=0) / spacing

    def kept_share(self, exclusions: Spans, slots: list[int]) -> float:
        """The share of these slots of the day that the exclusions leave."""
        days = (self.until - self.first).days
        return float(self.complete_counts(SLOT, exclusions)[slots].mean() / days)


def sample_window(month: date, parameters: Parameters, extra_years: int = 0) -> Window:
    """Months M−1 to M+1 of the year before: April to June 2023 for May 2024."""
    centre = add_months(month, -12 * (parameters.years_back + extra_years))
    return Window(
        add_months(centre, -parameters.months_before),
        add_months(centre, parameters.months_after + 1),
    )


def block_slots(block: int, block_minutes: int, neighbours: int = 0) -> list[int]:
    """The slots of the day (0 to 47) that a block samples; neighbours wrap around midnight."""
    size = block_minutes // 30
    first = (block - 1) * size
    return sorted({s % SLOTS_PER_DAY for s in range(first - neighbours, first + size + neighbours)})
