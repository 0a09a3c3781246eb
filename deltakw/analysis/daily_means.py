"""Means over delivery days and over blocks, and the standing that they inherit."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from deltakw.grid.periods import MINUTES_PER_DAY
from deltakw.sizing.status import Standing, approximate, unavailable
from deltakw.support.messages import Message

DAY_TALLY = """
    count(*) filter (status <> 'unavailable') as day_count,
    count(*) filter (status = 'approximate') as rough_count,
    count(*) filter (status = 'unavailable') as lacking_count,
    min(note) filter (status = 'approximate') as rough_note,
    min(note) filter (status = 'unavailable') as lacking_note,
    bool_or(synthetic) as synthetic
"""
"""Aggregates of a row per day that has `status`, `note` and `synthetic`, for `with_standing`."""


def with_standing(row: dict[str, Any], more: Standing | None = None) -> dict[str, Any]:
    """A row with the columns of `DAY_TALLY`, as one with `day_count`, `status` and `note`."""
    row, standing = dict(row), Standing()
    rough, rough_note = row.pop("rough_count"), row.pop("rough_note")
    lacking, lacking_note = row.pop("lacking_count"), row.pop("lacking_note")
    if not row["day_count"]:
        standing = unavailable(Message("study-no-day", note=lacking_note))
    elif lacking:
        days = lacking + row["day_count"]
        standing = approximate(Message("study-days-out", out=lacking, days=days, note=lacking_note))
    if rough:
        standing += approximate(Message("study-rough-mean", note=rough_note))
    standing += more or Standing()
    return row | {"status": standing.status, "note": standing.note}


def mean_over_time(rows: Sequence[Mapping[str, Any]], column: str) -> float | None:
    """The mean of monthly rows' blocks, each for as long as it lasts, as `run` takes it."""
    known = [row for row in rows if row[column] is not None]
    minutes = [row["block_minutes"] * (row["day_count"] or 1) for row in known]
    return fmean([row[column] for row in known], minutes) if known else None


def days_covered(rows: Sequence[Mapping[str, Any]]) -> float:
    """The time that monthly rows' figures span, in days."""
    return sum(row["block_minutes"] * (row["day_count"] or 0) for row in rows) / MINUTES_PER_DAY


def joint_status(rows: Sequence[Mapping[str, Any]]) -> str:
    """That of a summary of `rows`: approximate unless they all agree."""
    statuses = {row["status"] for row in rows}
    return statuses.pop() if len(statuses) == 1 else "approximate"
