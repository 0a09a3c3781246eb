"""The market's optional adjustments to a day's volumes. Without them nothing is adjusted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from deltakw.rules import Parameters
from deltakw.series import SLOT


@dataclass(frozen=True)
class ReductionFactor:
    block: int
    valid_from: date
    valid_to: date | None
    factor: float


@dataclass(frozen=True)
class Deduction:
    product: str
    kind: str
    start: int
    end: int
    deduction_mw: float


@dataclass(frozen=True)
class Adjustments:
    """One area's reduction factors, deductions and reserve margins."""

    factors: Sequence[ReductionFactor] = ()
    deductions: Sequence[Deduction] = ()
    margins_pct: Mapping[int, float] = field(default_factory=dict)
    """By the slot's start."""

    def factor(self, day: date, block: int, parameters: Parameters) -> float:
        """The 三次② reduction factor of a 3-hour block."""
        if not parameters.use_reduction_factor:
            return 1.0
        begun = [each for each in self.factors if each.block == block and each.valid_from <= day]
        holding = [each for each in begun if day <= (each.valid_to or date.max)]
        latest = max(holding, key=lambda each: each.valid_from, default=None)
        return latest.factor if latest else 1.0

    def lowest_margin_pct(self, start: int, end: int) -> float | None:
        known = [self.margins_pct[s] for s in range(start, end, SLOT) if s in self.margins_pct]
        return min(known, default=None)

    def calls_additional(self, start: int, end: int, parameters: Parameters) -> bool:
        """Whether the wide-area reserve margin of any slot in the block is under the trigger."""
        margin, trigger = self.lowest_margin_pct(start, end), parameters.additional_margin_pct
        return trigger > 0 and margin is not None and margin < trigger

    def deducted_mw(self, product: str, start: int, end: int, parameters: Parameters) -> float:
        """What is held outside the market through the whole block: the least of its slots."""
        applies = {
            "pumped_storage": parameters.deduct_pumped_storage,
            "headroom": parameters.deduct_headroom,
        }
        own = [
            each
            for each in self.deductions
            if each.product == product and applies[each.kind]
            if each.start < end and start < each.end
        ]
        return min(
            sum((d.deduction_mw for d in own if d.start <= slot and slot + SLOT <= d.end), 0.0)
            for slot in range(start, end, SLOT)
        )
