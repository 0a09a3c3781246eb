"""Prequalification (事前審査): Assessment II on a trial run, which must also show its volume."""

import numpy as np

from deltakw.assessment.baselines import Block
from deltakw.assessment.case import Case, Trial
from deltakw.assessment.customers import Customers
from deltakw.assessment.delivery import Delivery, Duty, assess_delivery
from deltakw.assessment.notes import STATUSES, Notes
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.timeline import SLOT, Flags, at_least, per_minute, round_half_up
from deltakw.support.messages import Message, joined


def prequalify(
    case: Case, trial: Trial, customers: Customers, rules: Parameters
) -> dict[str, object]:
    """The trial's row of `prequalification`."""
    timeline = case.timeline
    during = timeline.covering(trial.start, trial.end)
    by_minute = during & (trial.product == "tertiary1")
    slower = timeline.by_day(rules.tertiary2_change_min.on)
    duty = Duty(
        held=during,
        kw=np.where(during, trial.trial_kw, 0.0),
        by_minute=by_minute,
        change_min=np.where(by_minute, rules.tertiary1_change_min, slower),
        governor=np.full(timeline.slots, case.resource.gf),
        blocks=[Block(trial.start, trial.end)],
        # A trial names no pattern, so its customers are known only if there is none.
        billed_kw=customers.kw(frozenset() if case.patterns else customers.lists.everyone),
    )
    notes, listed = Notes(during), case.resource.kind is not None
    delivery = assess_delivery(case, duty, during & listed, rules, notes)
    slots, passes = (trial.end - trial.start) // SLOT, int((delivery.passed == 1).sum())
    remarks = [
        Message("assess-at", time=f"{timeline.time(slot):%H:%M}", note=notes.text[slot])
        for slot in np.flatnonzero(during).tolist()
        if notes.text[slot]
    ]
    if not listed:
        remarks.append(Message("assess-unlisted"))
    if during.sum() < slots:
        remarks.append(Message("assess-trial-other-month"))
    verdict = False if (delivery.passed == 0).any() else (passes == slots or None)
    if verdict and (reason := _volume_not_shown(trial, delivery, during, rules)):
        verdict = False
        remarks.append(reason)
    worst = max(notes.status[during], key=STATUSES.index)
    return trial._asdict() | {
        "slots": slots,
        "slots_passed": passes,
        "passed": verdict,
        "status": "unavailable" if verdict is None else worst,
        "note": joined(remarks),
    }


def _volume_not_shown(
    trial: Trial, delivery: Delivery, during: Flags, rules: Parameters
) -> Message | None:
    """A resource that was asked for little, or only briefly, stays in its band without moving."""
    volume = np.array(trial.trial_kw)
    asked = per_minute(during) & at_least(round_half_up(delivery.command_kw), volume)
    if not asked.any():
        return Message("assess-trial-not-asked", kw=trial.trial_kw)
    if not (asked & at_least(delivery.response_kw, volume * float(1 - rules.band_share))).any():
        return Message("assess-trial-not-reached", kw=trial.trial_kw)
    return None
