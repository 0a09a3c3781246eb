"""Demand's reference in each 電源Ⅰ´ call of a month: High 4 of 5, clear of other responses."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from deltakw.assessment import baselines, following
from deltakw.assessment.baselines import Load
from deltakw.assessment.case import Case, Spell, run_seconds
from deltakw.assessment.customers import Customers, Group
from deltakw.assessment.delivery import meter_between
from deltakw.assessment.notes import Notes
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.timeline import SLOT, Flags, Floats, Ints, by_slot, minute_number
from deltakw.support.messages import Message

_DAY_S = 86_400


class _Event(NamedTuple):
    call: Spell
    days: tuple[date, ...]
    adjust_on: Ints


def _length(call: Spell) -> int:
    return (call.end - call.start) // SLOT


def _called(case: Case, start: datetime, end: datetime) -> Load:
    """1 in each slot of a call."""
    flags = np.zeros((end - start) // SLOT)
    for call in case.calls:
        flags[max((call.start - start) // SLOT, 0) : max((call.end - start) // SLOT, 0)] = 1
    return Load(start, flags)


def _commanded(case: Case, start: datetime, end: datetime) -> Load:
    """1 in each slot with a market command other than 0. Outside blocks one lasts for its day."""
    starts, ends = run_seconds(case.runs)
    commands = following.lapsing(case.command_history, starts, ends, 0)
    second = np.arange(minute_number(start), minute_number(end)) * 60.0
    last = np.searchsorted(commands.second, second + 60)
    in_run = second < np.r_[-np.inf, ends][np.searchsorted(starts, second, side="right")]
    same_day = np.r_[0, commands.second][last] // _DAY_S == second // _DAY_S
    kw = np.r_[0, commands.kw][last]
    asked = (kw != 0) & (in_run | (same_day & ~np.isnan(kw)))
    return Load(start, np.where(by_slot(asked).any(axis=1), 1.0, 0.0))


def _event_days(responding: Load, call: Spell) -> set[date]:
    """Days with a response, and those whose hours of the `call` run past midnight into one."""
    slots = np.flatnonzero(responding.kw).tolist()
    days = {(responding.start + slot * SLOT).date() for slot in slots}
    for back in range(1, baselines.LOOK_BACK_DAYS + 1):
        moment = call.start - timedelta(days=back)
        if (responding.at(moment, np.arange(_length(call))) > 0).any():
            days.add(moment.date())
    return days


class Reference:
    def __init__(
        self,
        case: Case,
        customers: Customers,
        groups: Mapping[Group, Flags],
        failed: Flags,
        rules: Parameters,
        notes: Notes,
    ) -> None:
        """`groups` says whose demand each slot settles, and `failed` which failed Assessment II."""
        self._failed = Load(case.timeline.start, failed.astype(np.float64))
        self._case, self._customers, self._rules, self._notes = case, customers, rules, notes
        self._events: list[tuple[Group, _Event]] = []
        self.kw = np.full(case.timeline.slots, np.nan)
        for call in case.calls:
            if call.end <= case.timeline.opens:
                continue
            during = case.timeline.covering(call.start, call.end)
            for group, slots in groups.items():
                if (where := slots & during).any():
                    self._work_out(call, group, where)

    def part(self, group: Group, customers: Group) -> Floats:
        """High 4 of 5 for some `customers` of a group, on the days chosen for all of it."""
        kw, load = np.full_like(self.kw, np.nan), self._customers.load(customers)
        for whose, event in self._events:
            if whose == group and load is not None:
                kw = np.fmax(kw, self._level(load, event))
        return kw

    def _level(self, load: Load, event: _Event) -> Floats:
        call, timeline = event.call, self._case.timeline
        kw = baselines.high_4_of_5(load, call.start, _length(call), event.days, event.adjust_on)
        return Load(call.start, kw).at(timeline.start, np.arange(timeline.slots))

    def _work_out(self, call: Spell, group: Group, where: Flags) -> None:
        case, notes, since = self._case, self._notes, call.start - baselines.HISTORY
        load = self._customers.load(group)
        if load is None:
            load = Load(since, by_slot(meter_between(case, since, call.end)).mean(axis=1))
            if case.customers:
                notes.doubt(where, Message("assess-high-from-meter"))
        # From midnight, so that a response early on the oldest day is seen.
        first = datetime.combine(since.date(), datetime.min.time())
        called = _called(case, first, call.end)
        responding = Load(first, called.kw + _commanded(case, first, call.end).kw)
        chosen = baselines.high_days(load, call.start, _length(call), _event_days(responding, call))
        if not chosen.days:
            chosen = baselines.high_days(load, call.start, _length(call), _event_days(called, call))
            notes.doubt(where & bool(chosen.days), Message("assess-high-with-commands"))
        if not chosen.days:
            notes.void(where, Message("assess-high-too-few"))
            return
        adjust = self._rules.same_day_adjustment
        usual = baselines.adjustment_slots(responding, call.start, chosen.days)
        event = _Event(call, chosen.days, usual if adjust else usual[:0])
        self._events.append((group, event))
        self.kw[where] = self._level(load, event)[where]

        notes.add(where, Message("assess-high-days", days=[f"{day:%m-%d}" for day in chosen.days]))
        notes.add(where & np.isnan(self.kw), Message("assess-adjustment-no-load"))
        if adjust and not len(usual):
            notes.doubt(where, Message("assess-no-adjustment"))
        if (
            not len(case.command_history.kw)
            and (self._failed.at(call.start, event.adjust_on) > 0).any()
        ):
            notes.doubt(where, Message("assess-adjustment-failed"))
        if not chosen.full_choice:
            notes.doubt(where, Message("assess-high-no-choice"))
        if chosen.incomplete:
            notes.doubt(where, Message("assess-high-gaps", count=len(chosen.incomplete)))
