"""A stretch of values that is possible but doubtful. It is used, with a warning."""

from dataclasses import dataclass

from deltakw.grid.series import to_datetime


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

    def describe(self) -> str:
        start, end = to_datetime(self.start), to_datetime(self.end)
        until = f"{end:%H:%M}" if end.date() == start.date() else f"{end:%Y-%m-%d %H:%M}"
        what = f"{self.quantity} {self.detail} ({self.kind})" if self.detail else self.kind
        return f"{self.area} {start:%Y-%m-%d %H:%M}-{until}: {what}"
