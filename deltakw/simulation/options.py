"""What the user asks of a simulation."""

from dataclasses import dataclass

from deltakw.grid.reference import AREAS
from deltakw.support.errors import UsageError, suggest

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

    def __post_init__(self) -> None:
        if not 1990 <= self.fiscal_year <= 2100:
            raise UsageError(f"--fiscal-year takes a year such as 2024, not {self.fiscal_year}.")
        if not self.errors or not all(0 <= error <= 50 for error in self.errors):
            raise UsageError("--errors takes percentages from 0 to 50, such as 2,3,10.")
        if self.draws < 1:
            raise UsageError(f"--draws must be 1 or more, not {self.draws}.")
        if self.seed < 0 or self.seed >= 2**63:
            raise UsageError(f"--seed must be from 0 to 2^63 - 1, not {self.seed}.")
        if not self.areas:
            raise UsageError("--areas names no area.")
        for area in self.areas:
            if area not in AREAS:
                raise UsageError(f"Unknown area {area!r}. {suggest(area, AREAS)}")
        object.__setattr__(self, "errors", tuple(sorted(set(self.errors))))
        object.__setattr__(self, "areas", tuple(area for area in AREAS if area in self.areas))
