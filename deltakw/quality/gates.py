"""A gate: expectations on a frame, each with what to do when it fails."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from deltakw.quality import validator
from deltakw.support.messages import Message

_PLACES_SHOWN = 3


@dataclass(frozen=True)
class Verdict:
    check_name: str
    verdict: Literal["passed", "warned", "failed"]
    detail: str | None = None
    area: str | None = None


@dataclass(frozen=True)
class Expect:
    """One expectation. `kind` is the name of a Great Expectations class."""

    name: str
    kind: str
    arguments: Mapping[str, Any]
    remedy: str
    blocking: bool = True


def between(
    name: str,
    column: str,
    low: float | None,
    high: float | None,
    remedy: str,
    blocking: bool = True,
) -> Expect:
    """Values from `low` to `high`, both included. NULL passes."""
    arguments = {"column": column, "min_value": low, "max_value": high}
    return Expect(name, "ExpectColumnValuesToBeBetween", arguments, remedy, blocking)


def among(name: str, column: str, values: Sequence[Any], remedy: str) -> Expect:
    arguments = {"column": column, "value_set": list(values)}
    return Expect(name, "ExpectColumnValuesToBeInSet", arguments, remedy)


def equal(name: str, left: str, right: str, remedy: str) -> Expect:
    arguments = {"column_A": left, "column_B": right, "ignore_row_if": "neither"}
    return Expect(name, "ExpectColumnPairValuesToBeEqual", arguments, remedy)


def judge(frame: Any, place: Sequence[str], expects: Sequence[Expect]) -> list[Verdict]:
    """A verdict for each expectation on a pandas frame. The `place` columns name a failing row."""
    if frame.empty:
        return [Verdict(each.name, "passed", Message("quality-no-rows")) for each in expects]
    frame = frame.reset_index(drop=True)
    outcomes = validator.validate(frame, [(each.kind, each.arguments) for each in expects])
    return [_verdict(frame, place, *pair) for pair in zip(expects, outcomes, strict=True)]


def _verdict(
    frame: Any, place: Sequence[str], expect: Expect, outcome: validator.Outcome
) -> Verdict:
    if outcome.success:
        return Verdict(expect.name, "passed", Message("quality-rows-checked", count=len(frame)))
    if outcome.error:
        return Verdict(expect.name, "failed", Message("quality-not-checked", error=outcome.error))
    checked = [
        value
        for key, value in expect.arguments.items()
        if key in ("column", "column_A", "column_B")
    ]
    shown = []
    for index in outcome.unexpected_rows[:_PLACES_SHOWN]:
        row = frame.iloc[index]
        where = " ".join(str(row[name]).removesuffix(" 00:00:00") for name in place)
        values = ", ".join(f"{name} = {row[name]}" for name in checked)
        shown.append(f"{where} ({values})" if values else where)
    counts = {"failing": outcome.unexpected_count, "count": len(frame)}
    detail = Message("quality-not-so", rows="; ".join(shown), remedy=expect.remedy, **counts)
    return Verdict(expect.name, "failed" if expect.blocking else "warned", detail)
