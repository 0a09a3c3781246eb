"""Assessment II of a month's awards: which slots have a test, and their verdicts."""

from typing import NamedTuple

import numpy as np

from deltakw.assessment.baselines import Block
from deltakw.assessment.case import Award, Case, Finding
from deltakw.assessment.customers import Customers
from deltakw.assessment.delivery import Delivery, Duty, assess_delivery
from deltakw.assessment.notes import Notes
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.patterns import CustomerLists
from deltakw.assessment.timeline import Flags, Floats
from deltakw.grid.reference import PRODUCTS
from deltakw.support.messages import Message

TESTED = ("tertiary1", "tertiary2")


class Judged(NamedTuple):
    awards: list[Award]
    """Demand's awards in the month, with their patterns as swapped."""
    refused_swaps: list[Finding]
    customers: Customers
    awarded_kw: Floats
    delivery: Delivery
    untested: dict[str, int]
    """For each product that has no test, the slots in which one was due."""
    notes: Notes


def per_slot(case: Case, values: Floats | Flags) -> Floats:
    """A value of each award, summed by slot."""
    total = np.bincount(case.award_slots.slot, weights=values, minlength=case.timeline.slots)
    return total.astype(np.float64)


def judge_awards(case: Case, rules: Parameters) -> Judged:
    timeline, each = case.timeline, case.award_slots
    lists = CustomerLists(case.customers, case.patterns, rules)
    awards, refused_swaps = lists.swapped(case.awards, case.swaps)
    blocks = [Block(row.start, row.end, lists.customers(row)) for row in awards]
    awards = [row for row in awards if row.end > timeline.opens and row.start < timeline.closes]
    customers = Customers(case, lists, awards, rules)
    awarded_kw = per_slot(case, each.awarded_kw)
    duty = Duty(
        held=awarded_kw > 0,
        kw=per_slot(case, each.awarded_kw * np.isin(each.product, TESTED)),
        by_minute=_holds(case, "tertiary1"),
        governor=_holds(case, "primary") | case.resource.gf,
        blocks=blocks,
        billed_kw=customers.billed_kw,
    )
    notes = Notes(duty.held)
    assessed, untested = _assessed(case, duty, notes)
    delivery = assess_delivery(case, duty, assessed, rules, notes)
    return Judged(awards, refused_swaps, customers, awarded_kw, delivery, untested, notes)


def _holds(case: Case, product: str) -> Flags:
    return per_slot(case, case.award_slots.product == product) > 0


def _assessed(case: Case, duty: Duty, notes: Notes) -> tuple[Flags, dict[str, int]]:
    """The slots in which 三次① and 三次② are tested, and how many slots lack a product's test.

    一次 is GF, which the test takes out. Any other product moves the output by commands that
    cannot be told from theirs.
    """
    slots, lfc = case.slots, case.slots.lfc | case.resource.lfc
    notes.add(lfc & (duty.kw > 0), Message("assess-lfc-in-use"))
    notes.add(slots.spare_capacity, Message("assess-spare-capacity"))
    notes.add(slots.frequency_event, Message("assess-frequency-event"))
    due = ~slots.spare_capacity & ~slots.frequency_event
    others = sorted(set(case.award_slots.product) - set(TESTED))
    lacking = {product: _holds(case, product) & due for product in others}
    assessed = due & ~lfc & (duty.kw > 0) & (case.resource.kind is not None)
    for product in lacking.keys() - {"primary"}:
        assessed &= ~lacking[product]
    for product, where in lacking.items():
        reason = Message("assess-no-test", product=product, japanese=PRODUCTS[product].name_ja)
        notes.doubt(where & assessed, reason)
        notes.void(where & ~assessed, reason)
    return assessed, {product: int(where.sum()) for product, where in lacking.items()}
