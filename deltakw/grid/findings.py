"""A stretch of values that is possible but doubtful. It is used, with a warning."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from deltakw.grid.series import to_datetime
from deltakw.support.messages import Message


@dataclass(frozen=True)
class Finding:
    area: str
    feed: str
    quantity: str
    start: int
    end: int
    """Not included: the two times make an exclusions row that removes exactly this stretch."""
    kind: str
    detail: str

    def overlaps(self, other: "Finding") -> bool:
        return self.start < other.end and other.start < self.end

    def recalled(self, recall: Callable[[str], str]) -> "Finding":
        """A stored finding, with its texts as messages again."""
        return replace(self, kind=recall(self.kind), detail=recall(self.detail))

    def describe(self) -> str:
        start, end = to_datetime(self.start), to_datetime(self.end)
        until = f"{end:%H:%M}" if end.date() == start.date() else f"{end:%Y-%m-%d %H:%M}"
        said = {"area": self.area, "start": f"{start:%Y-%m-%d %H:%M}", "until": until}
        key = "quality-finding" if self.detail else "quality-bare-finding"
        return Message(key, quantity=self.quantity, detail=self.detail, kind=self.kind, **said)
