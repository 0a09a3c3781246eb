"""How near one side's volumes are to the other's: in level, and in shape over the day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import correlation, fmean
from typing import Any

from deltakw.analysis.daily_means import mean_over_time

Rows = Sequence[Mapping[str, Any]]
"""Of `marts.comparisons`."""
_HALF_KW = 0.0005


def ratio_of_means(rows: Rows) -> float | None:
    known = [row for row in rows if row["ours_mw"] is not None]
    ours, theirs = (mean_over_time(known, column) for column in ("ours_mw", "theirs_mw"))
    return ours / theirs if ours is not None and theirs else None


def correlation_across_slots(rows: Rows) -> float | None:
    """Pearson's, of each block's distance from its month's mean; None if a side is flat.

    A step between months, such as a new largest unit, would otherwise pass for a good shape.
    """
    months = defaultdict(list)
    for row in rows:
        if row["ours_mw"] is not None:
            months[row["month"], row["block_minutes"]].append(row)
    ours, theirs = (
        [
            row[side] - mean
            for own in months.values()
            for mean in [fmean(row[side] for row in own)]
            for row in own
        ]
        for side in ("ours_mw", "theirs_mw")
    )
    if len(ours) - len(months) < 2 or min(max(ours), max(theirs)) < _HALF_KW:
        return None
    return correlation(ours, theirs)
