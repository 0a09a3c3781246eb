"""What a fetch has to tell."""

from collections import defaultdict
from dataclasses import dataclass, field

from deltakw.fetch.addresses import Target
from deltakw.fetch.plan import NotHad
from deltakw.fetch.shortfalls import Shortfall
from deltakw.support.messages import Message


@dataclass
class Fetched:
    """What became of the files that were asked for."""

    sources: set[str]
    """Those that something was needed from."""
    planned: list[Target] = field(default_factory=list)
    """What is asked for if nothing fails."""
    new: list[Target] = field(default_factory=list)
    unchanged: list[Target] = field(default_factory=list)
    failed: list[tuple[Target, NotHad]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    lacking: list[Shortfall] = field(default_factory=list)

    def counts(self, source: str | None = None) -> dict[str, int]:
        lists = (self.new, self.unchanged, [target for target, _ in self.failed])
        return {
            name: sum(source in (None, target.address.source) for target in targets)
            for name, targets in zip(("downloaded", "unchanged", "failed"), lists, strict=True)
        }

    def has_fault(self, source: str) -> bool:
        """Whether a publisher misbehaved or had nothing at all, and something lacks for it."""
        errors = [error for target, error in self.failed if target.address.source == source]
        counts = self.counts(source)
        gave_nothing = not counts["downloaded"] and not counts["unchanged"]
        lacks = any(each.was_asked and each.source == source for each in self.lacking)
        return lacks and (gave_nothing or not all(error.absent for error in errors))

    def failures(self) -> list[Message]:
        """Each address and cause once. Files that are simply absent are among what is lacking."""
        groups = defaultdict(list)
        for target, error in sorted(self.failed, key=lambda pair: pair[0].key):
            if not error.absent:
                groups[target.address, error.cause].append(target.url)
        return [
            Message("fetch-failed", url=urls[0], more=len(urls) - 1, cause=cause, name=address)
            for (address, cause), urls in groups.items()
        ]
