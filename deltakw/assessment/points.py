"""The points of Assessment II that are kept, for `explain` and for the statements' charts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from deltakw.assessment import following
from deltakw.assessment.tables import Rows, rows
from deltakw.assessment.timeline import Flags, Floats, Ints

MISSES_KEPT = 5


class Points(NamedTuple):
    """A row for each slot, or a plain list. A band's edge is NaN or infinite if there is none."""

    second: Ints
    response_kw: Floats
    band_low_kw: Floats
    band_high_kw: Floats
    frequency_hz: Floats

    def where(self, chosen: Flags) -> "Points":
        return Points._make(column[chosen] for column in self)


def first_misses(points: Points, outside: Flags) -> Points:
    """The first points of each slot that are `outside`."""
    some = np.asarray(outside.any(axis=1))
    outside = outside[some]
    return points.where(some).where(outside & (outside.cumsum(axis=1) <= MISSES_KEPT))


def point_rows(kept: Iterable[Points], judged_slots: Ints) -> Rows:
    """`assessment_points`, for the slots that start at those seconds."""
    second, kw, low, high, hz = (
        np.concatenate([column.ravel() for column in own]) for own in zip(*kept, strict=True)
    )
    chosen = np.zeros(len(second), dtype=bool)
    chosen[np.unique(second, return_index=True)[1]] = True
    inside = following.in_band(kw, low, np.where(np.isnan(high), np.inf, high))
    return rows(
        "assessment_points",
        chosen & np.isin(second - second % 1800, judged_slots),
        timestamp=second.astype("datetime64[s]"),
        response_kw=kw,
        band_low_kw=low,
        band_high_kw=np.where(np.isinf(high), np.nan, high),
        frequency_hz=hz,
        in_band=np.where(np.isnan(low), np.nan, inside),
    )
