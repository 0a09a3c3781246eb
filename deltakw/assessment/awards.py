"""Assessment II of a month's awards: which slots have which test, and their verdicts."""

from typing import NamedTuple

import numpy as np

from deltakw.assessment import doubts
from deltakw.assessment.baselines import Block
from deltakw.assessment.case import Award, Case, Finding
from deltakw.assessment.customers import Customers
from deltakw.assessment.delivery import Delivery, Duty, assess_delivery, with_baseline
from deltakw.assessment.fast import FastTests, Figures
from deltakw.assessment.notes import Notes
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.patterns import CustomerLists
from deltakw.assessment.timeline import Flags, Floats, by_slot
from deltakw.assessment.volumes import Parts, add_up, per_slot
from deltakw.grid.periods import SLOT_MINUTES
from deltakw.grid.reference import PRODUCTS
from deltakw.support.messages import Message

IN_THE_PAPERS = ("tertiary1", "tertiary2")


class Judged(NamedTuple):
    awards: list[Award]
    """Demand's awards in the month, with their patterns as swapped."""
    refused_swaps: list[Finding]
    customers: Customers
    awarded_kw: Floats
    parts: Parts
    """What was tested."""
    delivery: Delivery
    fast: FastTests
    figures: Figures
    """With every slot's verdict."""
    untested: dict[str, int]
    """For each product that has no test, the slots in which one was due."""
    notes: Notes


def judge_awards(case: Case, rules: Parameters) -> Judged:
    timeline, each = case.timeline, case.award_slots
    lists = CustomerLists(case.customers, case.patterns, rules)
    awards, refused_swaps = lists.swapped(case.awards, case.swaps)
    blocks = [Block(row.start, row.end, lists.customers(row)) for row in awards]
    awards = [row for row in awards if row.end > timeline.opens and row.start < timeline.closes]
    customers = Customers(case, lists, awards, rules)
    awarded_kw = per_slot(case, each.awarded_kw)
    notes = Notes(awarded_kw > 0)
    if rules.in_force:
        parts, untested = add_up(case), dict[str, int]()
        due, picked = _due_today(case, parts, notes)
        governor = case.resource.gf & ~parts.by_second
    else:
        parts, picked = _parts_in_the_papers(case), np.ones(timeline.slots, dtype=bool)
        due, untested = _due_in_the_papers(case, parts, notes)
        governor = _holds(case, "primary") | case.resource.gf
    duty = Duty(
        held=awarded_kw > 0,
        kw=parts.edc_kw,
        by_minute=parts.by_second | parts.holds["secondary2"] | parts.holds["tertiary1"],
        change_min=np.select(
            [parts.holds["secondary2"], parts.holds["tertiary1"]],
            [rules.secondary2_change_min, rules.tertiary1_change_min],
            timeline.by_day(rules.tertiary2_change_min.on),
        ),
        governor=governor,
        blocks=blocks,
        billed_kw=customers.billed_kw,
    )
    delivery = assess_delivery(case, duty, due & ~parts.by_second, rules, notes)
    fast = FastTests(case, parts, delivery, rules)
    figures = _judge_seconds(fast, duty, due & parts.by_second, picked, notes)
    by_minute = ~np.isnan(delivery.points_in_band)
    figures = figures._replace(
        passed=np.fmax(figures.passed, delivery.passed),
        points=np.where(by_minute, SLOT_MINUTES, figures.points),
        points_needed=np.where(by_minute, rules.points_required, figures.points_needed),
        points_in_band=np.fmax(figures.points_in_band, delivery.points_in_band),
    )
    return Judged(
        awards,
        refused_swaps,
        customers,
        awarded_kw,
        parts,
        delivery,
        fast,
        figures,
        untested,
        notes,
    )


def _judge_seconds(fast: FastTests, duty: Duty, due: Flags, picked: Flags, notes: Notes) -> Figures:
    case, delivery = fast.case, fast.delivery
    usable = with_baseline(case, duty, due & picked, delivery.origin_kw, delivery.low_kw, notes)
    usable |= due & ~picked & ~by_slot(np.isnan(delivery.origin_kw)).all(axis=1)
    figures = fast.judge(usable, picked, notes)
    judged, failed = ~np.isnan(figures.passed), figures.passed == 0
    on_edc = judged & (duty.kw > 0)
    doubts.note_commands(
        case, delivery.standing, delivery.command_kw, on_edc, on_edc & failed, notes
    )
    if failed.any():
        asked = case.resource.sign * fast.asked_kw()
        doubts.note_scale(delivery.meter_kw, delivery.origin_kw, asked, judged, failed, notes)
    return figures


def _holds(case: Case, product: str) -> Flags:
    each = case.award_slots
    return per_slot(case, each.assessed_kw * (each.product == product)) > 0


def _not_waived(case: Case, notes: Notes) -> Flags:
    slots, withdrawn = case.slots, per_slot(case, case.award_slots.assessed_kw) == 0
    notes.add(slots.spare_capacity, Message("assess-spare-capacity"))
    notes.add(slots.frequency_event, Message("assess-frequency-event"))
    notes.add(withdrawn, Message("assess-all-withdrawn"))
    return ~slots.spare_capacity & ~slots.frequency_event & ~withdrawn


def _due_today(case: Case, parts: Parts, notes: Notes) -> tuple[Flags, Flags]:
    """The slots that are due for a test, and those that the operator did not pass over."""
    each = case.award_slots
    unsound = per_slot(case, ~each.sound & (each.assessed_kw > 0)) > 0
    lfc = (case.slots.lfc | case.resource.lfc) & (parts.lfc_kw == 0) & ~unsound
    notes.add(lfc & (parts.primary_kw + parts.edc_kw > 0), Message("assess-lfc-in-use"))
    due = _not_waived(case, notes) & ~lfc & (case.resource.kind is not None)
    picked = case.inspected | ~parts.pickable | ~case.inspected.any()
    notes.add(due & ~picked, Message("assess-not-picked"))
    notes.void(due & picked & unsound, Message("assess-unsound"))
    return due & ~unsound, picked


def _parts_in_the_papers(case: Case) -> Parts:
    each, nothing = case.award_slots, np.zeros(case.timeline.slots)
    holds = {name: _holds(case, name) & (name in IN_THE_PAPERS) for name in PRODUCTS}
    kw = per_slot(case, each.assessed_kw * np.isin(each.product, IN_THE_PAPERS))
    return Parts(nothing, nothing, kw, holds)


def _due_in_the_papers(case: Case, parts: Parts, notes: Notes) -> tuple[Flags, dict[str, int]]:
    """The slots in which 三次① and 三次② are tested, and how many slots lack a product's test.

    一次 is GF, which the test takes out. Any other product moves the output by commands that
    cannot be told from theirs.
    """
    lfc = case.slots.lfc | case.resource.lfc
    notes.add(lfc & (parts.edc_kw > 0), Message("assess-lfc-in-use"))
    due = _not_waived(case, notes)
    others = sorted(set(case.award_slots.product) - set(IN_THE_PAPERS))
    lacking = {product: _holds(case, product) & due for product in others}
    assessed = due & ~lfc & (parts.edc_kw > 0) & (case.resource.kind is not None)
    for product in lacking.keys() - {"primary"}:
        assessed &= ~lacking[product]
    for product, where in lacking.items():
        reason = Message("assess-no-test", product=product, japanese=PRODUCTS[product].name_ja)
        notes.doubt(where & assessed, reason)
        notes.void(where & ~assessed, reason)
    return assessed, {product: int(where.sum()) for product, where in lacking.items()}
