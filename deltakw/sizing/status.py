"""How far a figure can be trusted, and why."""

from dataclasses import dataclass
from typing import Literal

from deltakw.support.messages import Message, joined

Status = Literal["ok", "approximate", "unavailable"]
_WORST_FIRST: tuple[Status, ...] = ("unavailable", "approximate", "ok")
_LEAST_KEPT = 0.5


@dataclass(frozen=True)
class Standing:
    """A status with its reasons. Adding two gives the worse status and the reasons of both."""

    status: Status = "ok"
    notes: tuple[str, ...] = ()

    def __add__(self, other: "Standing") -> "Standing":
        status = next(each for each in _WORST_FIRST if each in (self.status, other.status))
        if status == "unavailable" and self.status != other.status:
            return self if self.status == status else other
        return Standing(status, tuple(dict.fromkeys(self.notes + other.notes)))

    @property
    def available(self) -> bool:
        return self.status != "unavailable"

    @property
    def note(self) -> str | None:
        return joined(self.notes)


def approximate(note: str) -> Standing:
    return Standing("approximate", (note,))


def unavailable(note: str) -> Standing:
    return Standing("unavailable", (note,))


def by_coverage(coverage: float, minimum: float, allow_partial: bool, window: object) -> Standing:
    if coverage >= minimum:
        return Standing()
    shown = int(coverage * 1000) / 10
    note = Message("sizing-coverage", window=window, shown=shown, minimum=minimum)
    return partial_standing(note, allow_partial)


def partial_standing(note: str, allowed: bool) -> Standing:
    return approximate(note) if allowed else unavailable(Message("sizing-see-partial", reason=note))


def by_exclusions(kept_share: float, window: object) -> Standing:
    """Exclusions do not count against coverage, so it cannot show that little is left."""
    if kept_share >= _LEAST_KEPT:
        return Standing()
    return approximate(Message("sizing-little-kept", share=kept_share, window=window))


def to_kw(megawatts: float) -> float:
    """MW rounded to 1 kW, as figures are published."""
    return round(megawatts, 3) + 0.0
