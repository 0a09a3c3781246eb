"""Counting a month's failures towards a new prequalification."""

from collections import Counter, defaultdict

import numpy as np

from deltakw.assessment import money
from deltakw.assessment.awards import Judged, judge_awards
from deltakw.assessment.case import Case
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.timeline import Flags, minute_number
from deltakw.support.messages import Message

Unit = str | None
"""What a failure stands against: a pattern, or None for the resource."""
Counts = Counter[tuple[Unit, str | None]]


def count_failures(case: Case, judged: Judged, rules: Parameters) -> tuple[Flags, Counts]:
    """The failures that count, and how many stand against each unit and product."""
    timeline, incident = case.timeline, case.slots.incident
    counted, totals = np.zeros(timeline.slots, dtype=bool), Counts()
    failed = _failed(case, judged)
    judged.notes.add(failed & ~np.isnan(incident), Message("assess-incident"))
    began = float(np.nanmin(incident[failed], initial=np.inf))
    before, unsure = _failed_before(case, began, rules)
    if unsure and not before:
        judged.notes.doubt(failed & (incident == began), Message("assess-incident-earlier"))
    product = judged.parts.product if rules.in_force else np.full(timeline.slots, None)
    length = np.where(
        judged.parts.product == "tertiary2",
        timeline.by_day(rules.tertiary2_failure_unit_min.on),
        timeline.by_day(rules.failure_unit_min.on),
    )
    block = timeline.slot_minutes - timeline.slot_minutes % length
    for unit, where in _by_unit(case, judged, failed).items():
        slots = np.flatnonzero(where)
        failures = [
            money.Failure(
                (product[at], block[at]), None if np.isnan(incident[at]) else incident[at]
            )
            for at in slots
        ]
        counts = slots[np.array(money.counted_failures(failures, [began] * (unit in before)), bool)]
        counted[counts] = True
        totals.update((unit, name) for name in product[counts])
    return counted, totals


def _failed(case: Case, judged: Judged) -> Flags:
    return np.logical_and(judged.figures.passed == 0, ~case.slots.grid_curtailment)


def _by_unit(case: Case, judged: Judged, failed: Flags) -> dict[Unit, Flags]:
    if not any(award.pattern for award in judged.awards):
        return {None: failed}
    units: dict[Unit, Flags] = defaultdict(lambda: np.zeros_like(failed))
    for award in judged.awards:
        units[award.pattern] |= failed & case.timeline.covering(award.start, award.end)
    return units


def _failed_before(case: Case, began: float, rules: Parameters) -> tuple[set[Unit], bool]:
    """The units that failed in earlier months of the incident that `began` at that second.

    Those months are judged afresh, so the order in which months are assessed does not matter.
    Also gives whether any of their slots in the incident has no verdict for want of data.
    """
    units: set[Unit] = set()
    unsure = False
    while began < minute_number(case.timeline.opens) * 60 and any(
        run.start < case.timeline.opens for run in case.runs
    ):
        case = case.month_before()
        judged, during = judge_awards(case, rules), case.slots.incident == began
        by_unit = _by_unit(case, judged, _failed(case, judged) & during)
        units |= {unit for unit, where in by_unit.items() if where.any()}
        unsure |= bool((during & (judged.notes.status == "unavailable")).any())
    return units, unsure
