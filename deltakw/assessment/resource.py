"""One resource's month: from its `Case` to its rows in every result table."""

from collections.abc import Iterator, Sequence

import numpy as np

from deltakw.assessment import capacity, doubts, following, prime
from deltakw.assessment.awards import Judged, judge_awards
from deltakw.assessment.case import Award, Case, Finding
from deltakw.assessment.charges import charge
from deltakw.assessment.delivery import Delivery
from deltakw.assessment.energy import Energy
from deltakw.assessment.failures import count_failures
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.patterns import CustomerLists, quarter_of, some
from deltakw.assessment.points import Points, first_misses, point_rows
from deltakw.assessment.settlement import settle
from deltakw.assessment.tables import Rows, records, rows, stacked
from deltakw.assessment.timeline import BLOCK_MINUTES, Floats, by_slot, per_minute
from deltakw.assessment.trials import prequalify
from deltakw.assessment.volumes import per_slot, with_capped_prices
from deltakw.support.messages import Message


def assess_resource(case: Case, rules: Parameters) -> dict[str, Rows]:
    """The resource's rows, by the name of their table."""
    case = with_capped_prices(case, rules)
    judged, awards = judge_awards(case, rules), case.award_slots
    customers, delivery = judged.customers, judged.delivery
    available_kw = _available(case, judged, rules)
    doubts.note_findings(case, judged.notes)
    counted, failures = count_failures(case, judged, rules)
    short = capacity.shortfalls(awards.slot, awards.assessed_kw, available_kw)
    tables = charge(case, judged, available_kw, short, counted, rules)
    tables["assessment_points"] = _points(case, judged, rules.charted_blocks)

    paid = judged.awarded_kw > 0
    if rules.in_force:
        paid = ~judged.parts.primary_alone & (per_slot(case, short != awards.assessed_kw) > 0)
    energy = Energy(case, judged, paid, rules)
    doubts.note_findings(case, energy.notes)
    tables["energy_slots"] = energy.energy_slots()
    tables["prime_slots"] = energy.prime_slots()
    tables["retailer_energy"] = stacked("retailer_energy", energy.retailer_energy())
    tables["assessment_minutes"] = _minutes(case, delivery, rules.charted_blocks)
    trials = [prequalify(case, trial, customers, rules) for trial in case.trials]
    tables["prequalification"] = records("prequalification", trials)

    findings = [*case.findings, *customers.findings, *energy.findings]
    findings += _list_findings(case, customers.lists, judged.awards, rules)
    findings += [
        row for row in judged.refused_swaps if row.start and row.start >= case.timeline.opens
    ]
    findings = list(dict.fromkeys(row._replace(end=None) for row in findings))
    tables["assessment_findings"] = records("assessment_findings", [f._asdict() for f in findings])
    tripped = bool((judged.figures.trip_passed == 0)[~case.slots.grid_curtailment].any())
    tables["settlement"] = settle(case, tables, failures, tripped, findings, judged.untested, rules)
    return tables


def _available(case: Case, judged: Judged, rules: Parameters) -> Floats:
    slots, demand, notes = case.slots, case.resource.kind == "demand", judged.notes
    awarded = judged.awarded_kw > 0
    if case.resource.kind is None:
        notes.void(awarded, Message("assess-unlisted"))
        return np.full(case.timeline.slots, np.nan)
    no_plan = np.isnan(slots.plan_kw)
    if not demand:
        headroom = capacity.generator_headroom(slots.upper_limit_kw, slots.plan_kw)
        notes.void(np.isnan(headroom), Message("assess-no-upper-limit"))
        tiny = (slots.upper_limit_kw > 0) & (100 * slots.upper_limit_kw < slots.plan_kw)
        notes.doubt(tiny, Message("assess-limit-in-mw"))
    elif case.resource.baseline == "plan":
        headroom = capacity.demand_headroom(slots.plan_kw, slots.planned_reduction_kw)
    else:
        level = _filed_or_own_baseline(case, judged, rules)
        headroom = capacity.demand_headroom(level, slots.planned_reduction_kw)
        headroom[np.isnan(level)], no_plan = np.nan, np.zeros_like(no_plan)
    in_season = case.timeline.month.month in rules.prime_season_months
    withheld = prime.withheld(slots.prime_contract_kw, slots.called_kw, in_season, demand)
    kw = capacity.available(headroom, slots.contract_kw + withheld)
    notes.doubt(no_plan, Message("assess-no-plan"))
    notes.void(np.isnan(withheld), Message("assess-calls-overlap"))
    uncontracted = slots.prime_contract_kw == 0
    if in_season and (uncontracted & (slots.called_kw != 0) & case.timeline.inside).any():
        notes.doubt(uncontracted, Message("assess-no-contract"))
    withdrawn = per_slot(case, case.award_slots.withdrawn_kw)
    notes.add(withdrawn > 0, lambda slot: Message("assess-withdrawn", kw=withdrawn[slot]))
    short = ~no_plan & (kw < judged.awarded_kw - withdrawn)
    notes.add(short, lambda slot: Message("assess-short", kw=kw[slot]))
    for product in sorted(set(case.award_slots.product)):
        several = per_slot(case, case.award_slots.product == product) > 1
        notes.add(several, Message("assess-awards-added", product=product))
    return kw


def _filed_or_own_baseline(case: Case, judged: Judged, rules: Parameters) -> Floats:
    """Demand that files no plan is tested against its own baseline; today, any measured one."""
    no_plan, minutes = np.isnan(case.slots.plan_kw), judged.delivery.baseline_kw
    own, gaps = following.slot_mean(minutes), by_slot(np.isnan(minutes)).any(axis=1)
    if rules.in_force and case.resource.baseline == "measured":
        judged.notes.void(np.isnan(own), Message("assess-no-measured-capacity"))
        return own
    judged.notes.void(no_plan & np.isnan(own), Message("assess-no-capacity"))
    judged.notes.doubt(no_plan & gaps & ~np.isnan(own), Message("assess-capacity-gaps"))
    return np.where(no_plan, own, case.slots.plan_kw)


def _points(case: Case, judged: Judged, limit: int) -> Rows:
    """Each slot's first misses or mean, and all of the dearest slots that failed by the second."""
    delivery, passed, opens = (
        judged.delivery,
        judged.figures.passed,
        case.timeline.slot_minutes * 60,
    )
    minutes = (case.timeline.minutes * 60, delivery.response_kw, delivery.low_kw, delivery.high_kw)
    by_minute = Points(*map(by_slot, (*minutes, np.full(len(delivery.in_band), np.nan))))
    outside = by_slot(~delivery.in_band) & ~np.isnan(delivery.passed)[:, None]
    by_mean = np.isnan(delivery.points_in_band)
    outside[by_mean] = False
    first_metered = by_slot(~np.isnan(delivery.response_kw)).argmax(axis=1)
    outside[by_mean, first_metered[by_mean]] = ~np.isnan(delivery.passed[by_mean])
    failed = np.flatnonzero((passed == 0) & judged.parts.by_second)
    awards = case.award_slots
    yen = per_slot(case, awards.price_yen_per_kw.astype(np.float64) * awards.assessed_kw)
    dearest = failed[np.argsort(-yen[failed], kind="stable")[:limit]]
    charted = [judged.fast.points(slot) for slot in dearest[:, None]]
    kept = [first_misses(by_minute, outside), *judged.fast.misses, *charted]
    return point_rows(kept, opens[~np.isnan(passed)])


def _minutes(case: Case, delivery: Delivery, limit: int) -> Rows:
    """The working of the 3-hour blocks with most failed slots, or else of the most eventful one."""
    judged = ~np.isnan(delivery.passed)
    block = case.timeline.slot_minutes // BLOCK_MINUTES
    shown, failures = np.unique(block[delivery.passed == 0], return_counts=True)
    shown = shown[np.argsort(-failures, kind="stable")[:limit]]
    if not shown.size and judged.any():
        misses = by_slot(~delivery.in_band).sum(axis=1)
        asked = np.nan_to_num(by_slot(np.abs(delivery.command_kw))).sum(axis=1)
        shown = block[np.lexsort((asked, misses, judged))[-1:]]
    return rows(
        "assessment_minutes",
        per_minute(np.isin(block, shown) & judged),
        timestamp=case.timeline.minutes,
        baseline_kw=delivery.baseline_kw,
        command_kw=delivery.command_kw,
        band_low_kw=delivery.low_kw,
        band_high_kw=delivery.high_kw,
        metered_response_kw=delivery.metered_response_kw,
        response_kw=delivery.response_kw,
        in_band=delivery.in_band,
    )


def _list_findings(
    case: Case, lists: CustomerLists, awards: Sequence[Award], rules: Parameters
) -> Iterator[Finding]:
    yield from lists.filing_findings(quarter_of(case.timeline.month))
    yield from lists.bid_findings(awards)
    in_season = case.timeline.month.month in rules.prime_season_months
    for award in awards if lists.everyone else ():
        shared = case.slots.prime_contract_kw[case.timeline.covering(award.start, award.end)].any()
        customers = lists.customers(award)
        if shared and customers and not prime.list_allowed(customers, lists.prime, in_season):
            odd = customers ^ lists.prime if in_season else customers - lists.prime
            detail = Message("assess-list-mismatch", customers=some(odd))
            yield Finding("prime_list_mismatch", award.start, detail)
