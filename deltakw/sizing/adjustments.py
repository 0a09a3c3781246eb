"""The market's optional adjustments to a day's volumes, and what is said where one is lacking."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache

from deltakw.grid.series import DAY, MINUTE, SLOT, to_datetime
from deltakw.rules import Parameters
from deltakw.sizing.status import Standing, approximate
from deltakw.support.messages import Message

_KINDS = {kind: Message(f"sizing-{kind}") for kind in ("pumped_storage", "headroom")}


@cache
def _lacking(key: str, **values: object) -> Standing:
    """Worded once, since every block of every day may say the same."""
    return approximate(Message(key, **values))


@dataclass(frozen=True)
class ReductionFactor:
    block: int
    valid_from: date
    valid_to: date | None
    """None is until the next factor."""
    factor: float
    precedence: int = 0
    """That of its file: higher is later."""
    block_minutes: int = 180


@dataclass(frozen=True)
class Deduction:
    product: str
    kind: str
    start: int
    end: int
    deduction_mw: float
    precedence: int = 0


@dataclass(frozen=True)
class Adjustments:
    """One area's reduction factors, deductions and reserve margins."""

    factors: Sequence[ReductionFactor] = ()
    deductions: Sequence[Deduction] = ()
    margins_pct: Mapping[int, float] = field(default_factory=dict)
    """By the slot's start."""

    def factor(self, start: int, parameters: Parameters) -> tuple[float, Standing]:
        """A slot's 三次② reduction factor, by the latest file; its own before its block's."""
        if not parameters.use_reduction_factor:
            return 1.0, Standing()
        day, minute = to_datetime(start).date(), start % DAY // MINUTE
        own = (each for each in self.factors if each.block == minute // each.block_minutes + 1)
        begun = [each for each in own if each.valid_from <= day]
        newest = max((each.valid_from for each in begun), default=None)
        holding = [
            each
            for each in begun
            if (day <= each.valid_to if each.valid_to else each.valid_from == newest)
        ]
        if holding:
            latest = max(holding, key=lambda x: (x.precedence, x.valid_from, -x.block_minutes))
            return latest.factor, Standing()
        if unended := [each for each in begun if each.valid_to is None]:
            last = max(unended, key=lambda each: each.valid_from)
            return last.factor, _lacking("sizing-factors-run-out", day=last.valid_from)
        return 1.0, _lacking("sizing-no-factors")

    def lowest_margin_pct(self, start: int, end: int) -> float | None:
        known = [self.margins_pct[s] for s in range(start, end, SLOT) if s in self.margins_pct]
        return min(known, default=None)

    def calls_additional(
        self, start: int, end: int, parameters: Parameters
    ) -> tuple[bool, Standing]:
        """Whether the wide-area reserve margin of any slot in the block is under the trigger."""
        margin, trigger = self.lowest_margin_pct(start, end), parameters.additional_margin_pct
        called = trigger > 0 and margin is not None and margin < trigger
        if called or not trigger or all(s in self.margins_pct for s in range(start, end, SLOT)):
            return called, Standing()
        return False, _lacking("sizing-no-margins")

    def deducted_mw(
        self, product: str, start: int, end: int, parameters: Parameters
    ) -> tuple[float, Standing]:
        """What is held outside the market through the whole block: the least at any moment.

        A kind has one volume at a time, that of the latest file; the kinds are added.
        """
        applies = {
            "pumped_storage": parameters.deduct_pumped_storage,
            "headroom": parameters.deduct_headroom,
        }
        own = [
            d for d in self.deductions if d.product == product if d.start < end and start < d.end
        ]
        changes = {start, *(t for d in own for t in (d.start, d.end) if start < t < end)}
        totals, standing = dict.fromkeys(sorted(changes), 0.0), Standing()
        for kind in (name for name, applied in applies.items() if applied):
            for moment in totals:
                rows = [d for d in own if d.kind == kind and d.start <= moment < d.end]
                latest = max(rows, key=lambda d: (d.precedence, d.start), default=None)
                if latest:
                    totals[moment] += latest.deduction_mw
                    if len({d.deduction_mw for d in rows if d.precedence == latest.precedence}) > 1:
                        standing += _lacking("sizing-deductions-overlap", kind=_KINDS[kind])
                elif product != "tertiary2":  # the market deducts from every product but this
                    standing += _lacking("sizing-no-deductions", kind=_KINDS[kind])
        return min(totals.values()), standing
