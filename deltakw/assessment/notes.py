"""What is said about each slot, and the status that follows from it."""

from collections.abc import Callable
from functools import partialmethod

import numpy as np

from deltakw.assessment.timeline import Flags, Objects
from deltakw.support.messages import joined

STATUSES = ("ok", "approximate", "unavailable")


class Notes:
    def __init__(self, scope: Flags) -> None:
        """Only the slots in `scope` take notes."""
        self._scope = scope
        self._rank = np.zeros(len(scope), dtype=np.int64)
        self.text: Objects = np.full(len(scope), None)

    def add(self, where: Flags, text: str | Callable[[int], str], status: str = "ok") -> None:
        """Append `text`, or `text(slot)`, to each slot in `where`; the worst status stands."""
        slots = np.flatnonzero(where & self._scope)
        self._rank[slots] = np.maximum(self._rank[slots], STATUSES.index(status))
        for slot in slots.tolist():
            words = text if isinstance(text, str) else text(slot)
            self.text[slot] = joined([self.text[slot], words]) if self.text[slot] else words

    doubt = partialmethod(add, status="approximate")
    void = partialmethod(add, status="unavailable")

    def adopt(self, other: "Notes", where: Flags) -> None:
        """Take over what `other` says of those slots in `where` that it does not call ok."""
        for rank, status in enumerate(STATUSES[1:], 1):
            self.add(where & (other._rank == rank), lambda slot: other.text[slot], status)

    @property
    def status(self) -> Objects:
        return np.array(STATUSES, dtype=object)[self._rank]
