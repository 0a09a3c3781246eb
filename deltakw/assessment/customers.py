"""An aggregator's demand by its customers' own meters, at the sending end."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from deltakw.assessment import money
from deltakw.assessment.baselines import Load
from deltakw.assessment.case import Award, Case, Finding
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.patterns import CustomerLists, some
from deltakw.assessment.timeline import Flags, Floats
from deltakw.support.messages import Message

Group = frozenset[str]
"""Customers; none when they are not known."""


class Customers:
    def __init__(
        self, case: Case, lists: CustomerLists, awards: Sequence[Award], rules: Parameters
    ) -> None:
        self.lists, self._timeline = lists, case.timeline
        self.findings: list[Finding] = []
        self._loads = self._at_sending_end(case, rules) if case.resource.kind == "demand" else {}
        self.behind_awards = self._behind(case, awards)
        """Each set of customers that stood behind some awarded slots, with those slots."""
        self.billed_kw = np.full(case.timeline.slots, np.nan)
        """Their demand in those slots."""
        for group, where in self.behind_awards.items():
            self.billed_kw[where] = self.kw(group)[where]

    def load(self, group: Group) -> Load | None:
        """The group's summed demand, if each of its customers has any."""
        if not group or not group <= self._loads.keys():
            return None
        loads = [self._loads[name] for name in sorted(group)]
        return Load(loads[0].start, np.sum([load.kw for load in loads], axis=0))

    def kw(self, group: Group) -> Floats:
        """The same for each slot of the timeline; NaN where it is not known."""
        load, timeline = self.load(group), self._timeline
        if load is None:
            return np.full(timeline.slots, np.nan)
        return load.at(timeline.start, np.arange(timeline.slots))

    def _at_sending_end(self, case: Case, rules: Parameters) -> dict[str, Load]:
        loads, unrated = {}, []
        rates = rules.loss_pct.get(case.resource.area or "", {})
        for row in case.customers:
            rate = rates.get(row.voltage) if row.loss_pct is None else row.loss_pct
            load = case.customer_load.get(row.customer)
            if load is not None and rate is not None:
                loads[row.customer] = Load(load.start, money.sending_end(load.kw, rate))
            elif load is not None:
                unrated.append(row.customer)
        if unrated:
            detail = Message("assess-no-loss-rate", customers=some(unrated))
            self.findings.append(Finding("no_loss_rate", None, detail))
        return loads

    def _behind(self, case: Case, awards: Sequence[Award]) -> dict[Group, Flags]:
        timeline = case.timeline
        groups: dict[Group, Flags] = defaultdict(lambda: np.zeros(timeline.slots, dtype=bool))
        if not self.lists.everyone:
            groups[frozenset()][case.award_slots.slot] = True
            return groups
        behind: dict[int, set[Group]] = defaultdict(set)
        for award in awards:
            for slot in np.flatnonzero(timeline.covering(award.start, award.end)).tolist():
                behind[slot].add(self.lists.customers(award))
        slots: dict[frozenset[Group], list[int]] = defaultdict(list)
        for slot, each in behind.items():
            slots[frozenset(each)].append(slot)
        for parts, where in slots.items():
            groups[frozenset().union(*parts) if all(parts) else frozenset()][where] = True
        return groups
