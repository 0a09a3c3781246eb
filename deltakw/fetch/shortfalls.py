"""What is still lacking after a fetch, why, and what that costs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from deltakw.fetch.addresses import NATIONAL, UNDATED
from deltakw.fetch.plan import Progress
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.support.messages import Message, joined

_SAMPLED = ("telemetry", "plan", "forecast")
"""The kinds of content that nothing stands in for."""
_SPANS_SHOWN = 2


@dataclass(frozen=True)
class Shortfall:
    source: str
    text: Message
    was_asked: bool
    """Whether a publisher should have had it, so that another call may bring it."""


class _Gap(NamedTuple):
    source: str
    kind: str
    cause: str
    was_asked: bool


def shortfalls(needs: Sequence[Progress], today: date) -> list[Shortfall]:
    """One for each cause and cost, those that cost a product first."""
    lost: dict[str, set[str]] = defaultdict(set)
    for each in filter(_is_fatal, needs):
        lost[each.need.area].update(each.need.products)
    own: dict[tuple[_Gap, str], dict[Progress, set[date]]] = defaultdict(lambda: defaultdict(set))
    for each in needs:
        for day in () if each.need.spare else each.lacking:
            own[_gap(each, day, today), each.need.area][each].add(day)
    areas: dict[tuple[_Gap, Message], dict[str, set[date]]] = defaultdict(dict)
    for (gap, area), days in own.items():
        if cost := _cost(gap, list(days), lost[area]):
            areas[gap, cost][area] = set().union(*days.values())
    kinds: dict[tuple[_Gap, Message, tuple[str, ...], str], list[str]] = defaultdict(list)
    for (gap, cost), by_area in areas.items():
        when = "" if gap.kind in UNDATED else _spans(list(by_area.values()))
        kinds[gap._replace(kind=""), cost, tuple(by_area), when].append(gap.kind)
    order = {"fetch-cost-unavailable": 0, "fetch-cost-nothing": 2}
    return [
        Shortfall(gap.source, _line(names, where, when, gap.cause, cost), gap.was_asked)
        for (gap, cost, where, when), names in sorted(
            kinds.items(), key=lambda item: (order.get(item[0][1].key, 1), item[0][0].source)
        )
    ]


def _is_fatal(progress: Progress) -> bool:
    need = progress.need
    return need.kind in _SAMPLED and 1 - len(progress.lacking) / len(need.days) < need.min_coverage


def _gap(progress: Progress, day: date, today: date) -> _Gap:
    source, kind = progress.need.source, progress.need.kind
    if day in progress.withdrawn:
        return _Gap(source, kind, Message("fetch-withdrawn"), False)
    if day in progress.causes:
        return _Gap(source, kind, progress.causes[day], True)
    cause = Message("fetch-not-yet") if day >= today else Message("fetch-not-kept")
    return _Gap(source, kind, cause, False)


def _cost(gap: _Gap, needs: list[Progress], lost: set[str]) -> Message | None:
    """None for what nobody has, and would change nothing."""
    if fatal := {name for each in filter(_is_fatal, needs) for name in each.need.products}:
        return Message("fetch-cost-unavailable", products=[n for n in PRODUCTS if n in fatal])
    if lost and all(lost >= set(each.need.products) for each in needs):
        return Message("fetch-cost-nothing") if gap.was_asked else None
    return Message(f"fetch-cost-{'fewer' if gap.kind in _SAMPLED else gap.kind}")


def _line(kinds: list[str], areas: tuple[str, ...], when: str, cause: str, cost: str) -> Message:
    what = Message("fetch-kinds", kinds=[Message(f"fetch-kind-{kind}") for kind in kinds])
    if areas != (NATIONAL,):
        what = Message("fetch-of-areas", what=what, areas=[a for a in AREAS if a in areas])
    if when:
        what = Message("fetch-of-days", what=what, days=when)
    return Message("fetch-lacking", what=what, cause=cause, cost=cost)


def _spans(of_areas: list[set[date]]) -> str:
    runs: list[list[date]] = []
    days = sorted(set().union(*of_areas))
    for day in days:
        if runs and (day - runs[-1][1]).days == 1:
            runs[-1][1] = day
        else:
            runs.append([day, day])
    most = max(map(len, of_areas))
    if len(runs) > _SPANS_SHOWN or min(map(len, of_areas)) < len(days):
        how = "exactly" if min(map(len, of_areas)) == most else "at-most"
        return Message("fetch-scattered", how=how, count=most, first=days[0], last=days[-1])
    spans = (str(a) if a == b else Message("fetch-span", first=a, last=b) for a, b in runs)
    return joined(spans, ", ") or ""
