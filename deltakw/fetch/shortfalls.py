"""What is still lacking after a fetch, why, and what that costs."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from deltakw.fetch.addresses import NATIONAL, UNDATED
from deltakw.fetch.plan import Progress
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.support.messages import Message, joined

_SAMPLED = ("telemetry", "plan", "forecast")
_SPANS_SHOWN = 4


@dataclass(frozen=True)
class Shortfall:
    source: str
    text: Message
    was_asked: bool
    """Whether a publisher should have had it, so that another call may bring it."""


def shortfalls(needs: Iterable[Progress], today: date) -> list[Shortfall]:
    """One for each kind, cause and cost, with all the areas that lack the same days."""
    days: dict[tuple[str, ...], set[date]] = defaultdict(set)
    products: dict[tuple[str, ...], set[str]] = defaultdict(set)
    asked = set()
    for each in needs:
        need, lacking = each.need, each.lacking
        for day in () if need.spare else lacking:
            if day in each.withdrawn:
                cause: str = Message("fetch-withdrawn")
            elif day in each.causes:
                asked.add(cause := each.causes[day])
            else:
                cause = Message("fetch-not-yet") if day >= today else Message("fetch-not-kept")
            key = (need.source, need.kind, cause, need.area)
            days[key].add(day)
            is_short = 1 - len(lacking) / len(need.days) < need.min_coverage
            products[key].update(need.products if is_short else ())
    areas = defaultdict(list)
    for key, own in days.items():
        lost = tuple(name for name in PRODUCTS if name in products[key])
        areas[*key[:3], lost, frozenset(own)].append(key[3])
    return [
        Shortfall(source, _line(kind, own, lacking, cause, _cost(kind, lost)), cause in asked)
        for (source, kind, cause, lost, lacking), own in areas.items()
    ]


def _cost(kind: str, lost: tuple[str, ...]) -> Message:
    if kind not in _SAMPLED:
        return Message(f"fetch-cost-{kind}")
    return Message("fetch-cost-unavailable", products=lost) if lost else Message("fetch-cost-fewer")


def _line(kind: str, areas: list[str], days: frozenset[date], cause: str, cost: str) -> Message:
    what = Message(f"fetch-kind-{kind}")
    if areas != [NATIONAL]:
        what = Message("fetch-of-areas", what=what, areas=[a for a in AREAS if a in areas])
    if kind not in UNDATED:
        what = Message("fetch-of-days", what=what, days=_spans(days))
    return Message("fetch-lacking", what=what, cause=cause, cost=cost)


def _spans(days: frozenset[date]) -> Message | None:
    runs: list[list[date]] = []
    for day in sorted(days):
        if runs and (day - runs[-1][1]).days == 1:
            runs[-1][1] = day
        else:
            runs.append([day, day])
    if len(runs) > _SPANS_SHOWN:
        return Message("fetch-scattered", count=len(days), first=min(days), last=max(days))
    return joined(
        (str(a) if a == b else Message("fetch-span", first=a, last=b) for a, b in runs), ", "
    )
