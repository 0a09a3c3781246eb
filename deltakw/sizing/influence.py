"""How far a doubtful value moves a figure. The value is used; the user is told."""

from collections.abc import Callable, Iterable

from deltakw.quality.findings import Finding
from deltakw.series import SLOT, to_datetime

_LEAST_MOVE = 0.005
OUTLIER_MOVE = 1 / 3
_MOST_WARNINGS = 3
OUTLIER = "one slot far above the rest of its window"


def lone_slot(area: str, time: int) -> Finding:
    """The slot of the sample that set a figure, as a suspect to be tried."""
    start = time // SLOT * SLOT
    return Finding(area, "samples", "sample", start, start + SLOT, OUTLIER, "")


def influence_warnings(
    figure: float, suspects: Iterable[Finding], without: Callable[[Finding], float | None]
) -> list[str]:
    """A warning for each suspect that matters, the weightiest first.

    `without` gives the figure with the suspect left out, or None where it plays no part.
    """
    moves: list[tuple[float, Finding, float]] = []
    for suspect in suspects:
        if suspect.kind == OUTLIER and any(each.overlaps(suspect) for _, each, _ in moves):
            continue
        other = without(suspect)
        least = OUTLIER_MOVE if suspect.kind == OUTLIER else _LEAST_MOVE
        if other is not None and abs(other - figure) > max(least * figure, 0.001):
            moves.append((abs(other - figure), suspect, other))
    warnings: dict[tuple[int, int], str] = {}
    for _, suspect, other in sorted(moves, key=lambda move: -move[0]):
        warnings.setdefault((suspect.start, suspect.end), _warning(figure, suspect, other))
    return list(warnings.values())[:_MOST_WARNINGS]


def _warning(figure: float, suspect: Finding, other: float) -> str:
    start, end = to_datetime(suspect.start), to_datetime(suspect.end)
    return (
        f"{suspect.describe()}. Without it this figure would move by {other - figure:+,.1f} MW, "
        f"from {figure:,.1f} to {other:,.1f}. If it is a fault, add this exclusions row: "
        f"{suspect.area},{start:%Y-%m-%d %H:%M:%S},{end:%Y-%m-%d %H:%M:%S},{suspect.kind}"
    )
