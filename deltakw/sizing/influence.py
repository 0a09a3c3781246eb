"""How far a doubtful value moves a figure. The value is used; the user is told."""

import re
from collections.abc import Iterable
from typing import TypedDict

from deltakw.grid.findings import Finding
from deltakw.grid.series import SLOT, Spans, to_datetime
from deltakw.support.messages import Message

_LEAST_MOVE = 0.005
OUTLIER_MOVE = 1 / 3
_MOST_WARNINGS = 3
OUTLIER = Message("sizing-outlier")
DISPUTED = Message("sizing-slots-disputed")
_HEADER = "area,start,end,reason"


class Doubt(TypedDict):
    """A suspect as a cell's evidence keeps it, so that each row can work out its own move."""

    cause: str
    kind: str
    start: str
    end: str
    exclusion: str
    without: dict[str, float]
    """The cell's values with the suspect left out, by level or by term, in MW."""


def lone_slot(area: str, time: int) -> Finding:
    """The slot of the sample that set a figure, as a suspect to be tried."""
    start = time // SLOT * SLOT
    return Finding(area, "samples", "sample", start, start + SLOT, OUTLIER, "")


def doubt(suspect: Finding, without: dict[str, float]) -> Doubt:
    start, end = (f"{to_datetime(each):%Y-%m-%d %H:%M:%S}" for each in (suspect.start, suspect.end))
    return Doubt(
        cause=suspect.describe(),
        kind=suspect.kind,
        start=start,
        end=end,
        exclusion=Message(
            "sizing-exclusion-row", area=suspect.area, start=start, end=end, kind=suspect.kind
        ),
        without=without,
    )


def disputed_slots(area: str, starts: Iterable[int]) -> list[Finding]:
    """Each run of slots whose telemetry and actuals disagree, as a suspect to be tried."""
    runs = Spans((start, start + SLOT) for start in starts).spans
    return [Finding(area, "slots", "demand_actual_mw", *run, DISPUTED, "") for run in runs]


def rests_on_disputed(figure: float, moves: Iterable[tuple[Doubt, float]]) -> bool:
    least = max(_LEAST_MOVE * figure, 0.001)
    return any(each["kind"] == DISPUTED and abs(other - figure) > least for each, other in moves)


def influence_warnings(
    subject: str, figure: float, moves: Iterable[tuple[Doubt, float]], added_mw: float = 0.0
) -> tuple[str, ...]:
    """A warning for each doubt that matters, the weightiest first.

    `moves` gives the figure without each. `subject` names the figure plus `added_mw`.
    """
    kept: list[tuple[Doubt, float]] = []
    for each, other in sorted(moves, key=lambda move: move[0]["kind"] == OUTLIER):
        lone = each["kind"] == OUTLIER
        if lone and any(k["start"] < each["end"] and each["start"] < k["end"] for k, _ in kept):
            continue
        if abs(other - figure) > max((OUTLIER_MOVE if lone else _LEAST_MOVE) * figure, 0.001):
            kept.append((each, other))
    warnings: dict[tuple[str, str], str] = {}
    for each, other in sorted(kept, key=lambda move: -abs(move[1] - figure)):
        move = {"move": other - figure, "before": figure + added_mw, "after": other + added_mw}
        said = {"cause": each["cause"], "subject": subject, "exclusion": each["exclusion"]}
        warnings.setdefault(
            (each["start"], each["end"]), Message("sizing-influence", **said, **move)
        )
    return tuple(warnings.values())[:_MOST_WARNINGS]


def split_warnings(column: str | None) -> list[str]:
    """The warnings in a `warning` column: a line each, and any exclusions file below it."""
    return re.findall(rf".+(?:\n{_HEADER}\n.+)?", column or "")


def exclude_arguments(warning: str) -> tuple[str, ...]:
    """The `deltakw` arguments that add the exclusions row which a warning ends in, if any."""
    if not (row := re.search(rf"\n{_HEADER}\n(\w+),([^,]+),([^,]+),(.+)$", warning)):
        return ()
    area, start, end, reason = row.groups()
    return ("exclude", "--area", area, "--from", start, "--to", end, "--reason", reason)
