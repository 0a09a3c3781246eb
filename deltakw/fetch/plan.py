"""Which files to ask for, given what is needed, what is held, and what earlier answers were."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from deltakw.fetch.addresses import UNDATED, Address, Target
from deltakw.grid.periods import midnight
from deltakw.support.messages import Message

_FINAL_AFTER = timedelta(days=1, minutes=15)
"""From a day's start until its figures stop changing."""


class NotHad(Exception):
    """Why a file could not be had. It is `absent` if it is simply not published."""

    def __init__(self, cause: str, absent: bool = False) -> None:
        super().__init__(cause)
        self.cause, self.absent = cause, absent


@dataclass(frozen=True)
class Need:
    """Days of one kind of content, and what they are for."""

    source: str
    area: str
    kind: str
    days: frozenset[date]
    products: tuple[str, ...] = ()
    min_coverage: float = 0
    """The share of the days without which the products are unavailable."""
    spare: bool = False
    """Asked for, but not missed: the day on each side of a window."""
    code: str = ""


@dataclass(frozen=True)
class Piece:
    """A data file, alone or in a zip, with the days it has of each kind."""

    sha256: str
    days: dict[str, list[date]]


@dataclass(frozen=True)
class Receipt:
    """What a download held."""

    at: datetime
    """When the publisher last gave or confirmed it."""
    pieces: list[Piece]
    conditions: dict[str, str] = field(default_factory=dict)
    delivered: list[str] = field(default_factory=list)
    """Where in the inbox it was put."""


def covered(pieces: Iterable[Piece], kind: str, days: set[date]) -> set[date]:
    """Those of `days` that the pieces serve."""
    own = [piece.days[kind] for piece in pieces if kind in piece.days]
    return set(days) if own and kind in UNDATED else days & {day for each in own for day in each}


@dataclass(eq=False)
class Progress:
    """How far a need has been met."""

    need: Need
    held: set[date]
    """The days that the home had to begin with."""
    got: set[date] = field(default_factory=set)
    """The days that a download, now or earlier, has."""
    causes: dict[date, str] = field(default_factory=dict)
    """For the days that were asked for in vain, why."""
    withdrawn: set[date] = field(default_factory=set)

    @property
    def lacking(self) -> set[date]:
        return set(self.need.days) - self.held - (self.got - self.withdrawn)


@dataclass(frozen=True)
class Planner:
    addresses: Sequence[Address]
    now: datetime
    recheck_days: float
    receipt: Callable[[Target], Receipt | None]
    withdrawn: frozenset[str] = frozenset()
    """The hashes of the files that the user has taken back."""

    def work(
        self, needs: Sequence[Progress], get: Callable[[Target], Receipt | NotHad | None]
    ) -> None:
        """Try each address for the days that those before it did not give.

        The needs share a source, an area and a code. `get` gives None to suppose success.
        """
        source, area, code = needs[0].need.source, needs[0].need.area, needs[0].need.code
        for address in self.addresses:
            if (address.source, address.area) != (source, area):
                continue
            wanted = [
                (each, {day for day in each.need.days - each.got if first <= day <= last})
                for each in needs
                if each.need.kind in address.gives
                for first, last in [address.reach(each.need.kind, self.now)]
            ]
            for target in address.targets({day for _, days in wanted for day in days}, code):
                asked = [
                    (each, own)
                    for each, days in wanted
                    if (own := {day for day in days if target.first <= day <= target.last})
                ]
                receipt = self.receipt(target)
                answer = get(target) if self._is_due(target, receipt, asked) else receipt
                if answer or receipt:
                    self._settle(asked, answer if isinstance(answer, Receipt) else receipt, answer)
                else:
                    for each, days in asked:
                        each.got |= days - each.held

    def _is_due(
        self, target: Target, receipt: Receipt | None, asked: Sequence[tuple[Progress, set[date]]]
    ) -> bool:
        """Whether the home lacks some of the file, or it may have grown or been reissued."""
        pieces = receipt.pieces if receipt else []
        if any(days - e.held - covered(pieces, e.need.kind, days) for e, days in asked):
            return True
        if receipt is None:
            return False
        dated = [max(days) for each, days in asked if each.need.kind not in UNDATED]
        if dated and receipt.at < midnight(max(dated)) + _FINAL_AFTER:
            return True
        age_days = abs(self.now - receipt.at) / timedelta(days=1)
        return age_days >= min(self.recheck_days, target.address.recheck_days)

    def _settle(
        self,
        asked: Sequence[tuple[Progress, set[date]]],
        receipt: Receipt | None,
        answer: Receipt | NotHad | None,
    ) -> None:
        pieces = receipt.pieces if receipt else []
        standing = [piece for piece in pieces if piece.sha256 not in self.withdrawn]
        for each, days in asked:
            had = covered(pieces, each.need.kind, days)
            each.withdrawn |= had - covered(standing, each.need.kind, days)
            each.got |= had if answer else days
            for day in days - had:
                if not isinstance(answer, NotHad):
                    each.causes[day] = Message("fetch-not-inside")
                elif not answer.absent or day not in each.causes:
                    each.causes[day] = answer.cause
