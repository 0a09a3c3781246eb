"""Everything known about one resource in one month."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from deltakw.assessment.baselines import Forecasts, Load
from deltakw.assessment.following import Commands
from deltakw.assessment.meter import Meter
from deltakw.assessment.prices import Price
from deltakw.assessment.timeline import EPOCH, Flags, Floats, Ints, Objects, Timeline
from deltakw.assessment.trips import Grid
from deltakw.grid.series import Series


class Resource(NamedTuple):
    resource: str
    area: str | None
    kind: str | None
    """None when the resources feed does not list it."""
    baseline: str
    gf: bool
    lfc: bool
    edc_cycle_s: int
    member: str
    offline: bool
    sample_s: int
    lfc_delay_s: int
    uplink_delay_s: int
    rated_kw: float | None
    droop_pct: float | None
    aggregated: bool
    spare_down: bool

    @property
    def sign(self) -> int:
        """The direction in which metered power moves when reserve is delivered."""
        return -1 if self.kind == "demand" else 1


class Slots(NamedTuple):
    """A value for each slot of the timeline."""

    plan_kw: Floats
    upper_limit_kw: Floats
    planned_reduction_kw: Floats
    contract_kw: Floats
    """電源Ⅰ-a and Ⅰ-b."""
    prime_contract_kw: Floats
    price_cap_yen_per_kwh: Objects
    called_kw: Floats
    """NaN where calls overlap."""
    spare_capacity: Flags
    frequency_event: Flags
    lfc: Flags
    grid_curtailment: Flags
    incident: Floats
    """The second at which the slot's agreed incident began; NaN outside any."""


class AwardSlots(NamedTuple):
    """A value for each award and slot, sorted by slot and then price."""

    slot: Ints
    product: Objects
    awarded_kw: Floats
    price_yen_per_kw: Objects
    withdrawn_kw: Floats
    primary_kw: Floats
    """This and the next three: the award itself, or a 複合 award's inner volume."""
    secondary1_kw: Floats
    secondary2_kw: Floats
    tertiary1_kw: Floats
    sound: Flags
    """False if a 複合 award's volume does not fit its inner volumes."""

    @property
    def assessed_kw(self) -> Floats:
        """Q."""
        return self.awarded_kw - self.withdrawn_kw


class Award(NamedTuple):
    product: str
    start: datetime
    end: datetime
    awarded_kw: float
    bid_kw: float
    pattern: str | None


class Trial(NamedTuple):
    product: str
    start: datetime
    end: datetime
    trial_kw: float


class Spell(NamedTuple):
    """An unbroken stretch of time, however it was cut into rows."""

    start: datetime
    end: datetime


def run_seconds(runs: Sequence[Spell]) -> tuple[Floats, Floats]:
    """Their starts and their ends, in seconds since 1970 began."""
    seconds = np.array([[(moment - EPOCH).total_seconds() for moment in run] for run in runs])
    starts, ends = seconds.reshape(-1, 2).T
    return starts, ends


class Customer(NamedTuple):
    customer: str
    retailer: str
    voltage: str
    loss_pct: float | None
    prime: bool


class Pattern(NamedTuple):
    quarter: date
    pattern: str
    product: str
    tested_kw: float
    filed_on: date | None
    customers: Sequence[str]


class Swap(NamedTuple):
    product: str
    start: datetime
    pattern: str
    swapped_at: datetime


class Finding(NamedTuple):
    """Something wrong with the inputs, or a rule of the customer lists broken."""

    finding: str
    start: datetime | None
    detail: str
    end: datetime | None = None


@dataclass(frozen=True)
class Case:
    resource: Resource
    timeline: Timeline
    slots: Slots
    award_slots: AwardSlots
    meter: Meter
    earlier_meter_kw: Callable[[datetime, datetime], Floats]
    """The mean of each minute of any other period."""
    grid: Callable[[], Grid]
    lfc_commands: Callable[[], Series]
    inspected: Flags
    """The slots that the operator picked."""
    commands: Commands
    runs: Sequence[Spell]
    """Back-to-back awards and trials, with those of other months."""
    forecasts: Forecasts
    awards: Sequence[Award]
    """Of demand only, with those of earlier months if the baseline is measured."""
    trials: Sequence[Trial]
    calls: Sequence[Spell]
    """With those of earlier months, whose days High 4 of 5 skips."""
    command_history: Commands
    """Of demand with a call: the changes asked as far back as High 4 of 5 looks."""
    prices: Sequence[Price]
    customers: Sequence[Customer]
    customer_load: Mapping[str, Load]
    """As metered, all from one start."""
    patterns: Sequence[Pattern]
    swaps: Sequence[Swap]
    retailer_baseline_kwh: Mapping[str, Floats]
    findings: Sequence[Finding]
    month_before: Callable[[], "Case"]
