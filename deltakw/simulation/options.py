"""What the user asks of a simulation."""

from dataclasses import dataclass

from deltakw.grid.reference import AREAS
from deltakw.support.errors import UsageError, suggest
from deltakw.support.messages import Message

MARKET_AREAS = tuple(area for area in AREAS if area != "okinawa")
PAPER_ERRORS = (2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0)


@dataclass(frozen=True)
class Options:
    """The options of `deltakw simulate`. The defaults are the paper's experiment."""

    fiscal_year: int
    errors: tuple[float, ...] = PAPER_ERRORS
    draws: int = 100
    hourly: bool = False
    seed: int = 0
    composite_rules: str | None = None
    """The rule set whose 複合 volumes are bought in place of the flat 5%."""
    areas: tuple[str, ...] = MARKET_AREAS
    allow_partial: bool = False
    availability: float = 1.0
    """The share of each unit's capacity that can run, in every slot."""
    demand_scale: float = 1.0

    @property
    def bought(self) -> Message:
        rules = self.composite_rules
        return Message("model-buys-composite", rules=rules) if rules else Message("model-buys-flat")

    @property
    def tightened(self) -> Message | None:
        if self.availability == self.demand_scale == 1:
            return None
        share, scale = f"{100 * self.availability:g}", f"{self.demand_scale:g}"
        return Message("model-tightened", share=share, scale=scale)

    def __post_init__(self) -> None:
        if not 1990 <= self.fiscal_year <= 2100:
            raise UsageError(Message("model-year", value=str(self.fiscal_year)))
        if not self.errors or not all(0 <= error <= 50 for error in self.errors):
            raise UsageError(Message("model-errors"))
        if self.draws < 1:
            raise UsageError(Message("model-draws", value=self.draws))
        if self.seed < 0 or self.seed >= 2**63:
            raise UsageError(Message("model-seed", value=str(self.seed)))
        if not 0 < self.availability <= 1:
            raise UsageError(Message("model-availability", value=f"{self.availability:.0%}"))
        if not 0 < self.demand_scale <= 10:
            raise UsageError(Message("model-scale", value=f"{self.demand_scale:g}"))
        if not self.areas:
            raise UsageError(Message("model-no-area"))
        for area in self.areas:
            if area not in AREAS:
                raise UsageError(Message("model-area", text=repr(area), hint=suggest(area, AREAS)))
        object.__setattr__(self, "errors", tuple(sorted(set(self.errors))))
        object.__setattr__(self, "areas", tuple(area for area in AREAS if area in self.areas))
