"""One resource's month: from its `Case` to its rows in every result table."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np
import pyarrow as pa

from deltakw.assessment import capacity, money, prime
from deltakw.assessment.baselines import Block
from deltakw.assessment.case import Award, Case, Finding
from deltakw.assessment.delivery import Delivery, Duty, assess_delivery
from deltakw.assessment.energy import Energy
from deltakw.assessment.notes import Notes
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.patterns import CustomerLists, quarter_of, some
from deltakw.assessment.settlement import settle
from deltakw.assessment.tables import records, rows
from deltakw.assessment.timeline import (
    BLOCK_MINUTES,
    SLOT,
    Flags,
    Floats,
    Objects,
    by_slot,
    minute_number,
    per_minute,
)


def assess_resource(case: Case, rules: Parameters) -> dict[str, pa.Table]:
    """The resource's rows, by the name of their table."""
    timeline = case.timeline
    lists = CustomerLists(case.customers, case.patterns, rules)
    awards, refused_swaps = lists.swapped(case.awards, case.swaps)
    duty = _duty(case, [Block(row.start, row.end, lists.customers(row)) for row in awards])
    awards = [row for row in awards if row.end > timeline.opens and row.start < timeline.closes]
    awarded = duty.kw > 0
    notes = Notes(awarded)

    available_kw = _available(case, rules, duty, notes)
    delivery = assess_delivery(case, duty, awarded & _assessed(case, notes), rules, notes)
    counted, failures = _count_failures(case, awards, delivery.passed == 0, rules, notes)
    tables = _charge(case, duty, available_kw, delivery, counted, rules, notes)

    energy = Energy(case, lists, awards, awarded, delivery.baseline_kw, rules)
    tables["energy_slots"] = energy.energy_slots()
    tables["prime_slots"] = energy.prime_slots()
    if retailers := list(energy.retailer_energy()):
        tables["retailer_energy"] = pa.concat_tables(retailers)
    tables["assessment_minutes"] = _minutes(case, delivery, rules.charted_blocks)
    tables["prequalification"] = records("prequalification", list(_trials(case, rules)))

    findings = [*case.findings, *energy.findings, *_list_findings(case, lists, awards, rules)]
    findings += [row for row in refused_swaps if row.start and row.start >= timeline.opens]
    findings = list(dict.fromkeys(findings))
    tables["assessment_findings"] = records("assessment_findings", [f._asdict() for f in findings])
    tables["settlement"] = settle(case.resource, tables, failures, findings, rules)
    return tables


def _per_slot(case: Case, values: Floats | Flags) -> Floats:
    """A value of each award, summed by slot."""
    total = np.bincount(case.award_slots.slot, weights=values, minlength=case.timeline.slots)
    return total.astype(np.float64)


def _duty(case: Case, blocks: list[Block]) -> Duty:
    awards = case.award_slots
    since = np.full(case.timeline.slots, np.nan)
    np.fmin.at(since, awards.slot, awards.start_minute)
    by_minute = _per_slot(case, awards.product == "tertiary1") > 0
    return Duty(_per_slot(case, awards.awarded_kw), by_minute, since, blocks)


def _available(case: Case, rules: Parameters, duty: Duty, notes: Notes) -> Floats:
    slots, demand = case.slots, case.resource.kind == "demand"
    if case.resource.kind is None:
        notes.add(duty.kw > 0, "the resource is not in the resources feed", "unavailable")
        return np.full(case.timeline.slots, np.nan)
    if demand:
        headroom = capacity.demand_headroom(slots.plan_kw, slots.planned_reduction_kw)
    else:
        headroom = capacity.generator_headroom(slots.upper_limit_kw, slots.plan_kw)
    in_season = case.timeline.month.month in rules.prime_season_months
    withheld = prime.withheld(slots.prime_contract_kw, slots.called_kw, in_season, demand)
    kw = capacity.available(headroom, slots.contract_kw + withheld)
    no_plan = np.isnan(slots.plan_kw)
    notes.add(no_plan, "plan missing: nothing is available")
    notes.add(np.isnan(headroom), "the plan's upper_limit_kw is missing", "unavailable")
    notes.add(np.isnan(withheld), "電源Ⅰ´ calls overlap", "unavailable")
    notes.add(~no_plan & (kw < duty.kw), lambda slot: f"only {kw[slot]:,.0f} kW available")
    for product in sorted(set(case.award_slots.product)):
        several = _per_slot(case, case.award_slots.product == product) > 1
        notes.add(several, f"{product} awards overlap and are added up")
    return kw


def _assessed(case: Case, notes: Notes) -> Flags:
    """The slots that Assessment II covers."""
    slots, product = case.slots, case.award_slots.product
    faster = _per_slot(case, (product != "tertiary1") & (product != "tertiary2")) > 0
    exempt = {
        "LFC in use": slots.lfc | case.resource.lfc,
        "used as spare capacity": slots.spare_capacity,
        "large frequency event": slots.frequency_event,
        "awarded a product other than 三次① and 三次②": faster,
    }
    for reason, where in exempt.items():
        notes.add(where, f"not assessed: {reason}")
    return ~np.any(list(exempt.values()), axis=0) & (case.resource.kind is not None)


def _count_failures(
    case: Case, awards: Sequence[Award], failed: Flags, rules: Parameters, notes: Notes
) -> tuple[Flags, Counter[str | None]]:
    """The failures that count, and how many stand against each pattern (None: the resource)."""
    timeline, incident = case.timeline, case.slots.incident
    failed = failed & ~case.slots.grid_curtailment
    notes.add(failed & ~np.isnan(incident), "part of an agreed incident, which counts once")
    units: dict[str | None, Flags] = defaultdict(lambda: np.zeros_like(failed))
    if any(award.pattern for award in awards):
        for award in awards:
            units[award.pattern] |= failed & timeline.covering(award.start, award.end)
    else:
        units[None] = failed
    counted, totals = np.zeros_like(failed), Counter[str | None]()
    for unit, where in units.items():
        slots = np.flatnonzero(where)
        causes = [None if np.isnan(cause) else cause for cause in incident[slots].tolist()]
        failures = zip(timeline.slot_minutes[slots].tolist(), causes, strict=True)
        counts = money.counted_failures(failures, rules.failure_unit_min)
        counted[slots] |= np.array(counts, dtype=bool)
        totals[unit] = sum(counts)
    return counted, totals


def _charge(
    case: Case,
    duty: Duty,
    available_kw: Floats,
    delivery: Delivery,
    counted: Flags,
    rules: Parameters,
    notes: Notes,
) -> dict[str, pa.Table]:
    """Fees and penalties, for each award and summed for each slot."""
    awards, timeline = case.award_slots, case.timeline
    slot, price = awards.slot, awards.price_yen_per_kw
    curtailed = case.slots.grid_curtailment
    notes.add(curtailed, "grid-caused curtailment: penalties are eased and not counted")
    short = capacity.shortfalls(slot, awards.awarded_kw, available_kw)
    kw, short_kw = (
        np.nan_to_num(values).astype(np.int64).astype(object)
        for values in (awards.awarded_kw, short)
    )

    def strength(usual: Decimal) -> Objects:
        return np.where(curtailed[slot], np.array(rules.curtailed_strength), np.array(usual))

    second = np.where((delivery.passed == 0)[slot], strength(rules.penalty2_strength), 0)
    yen = {
        "fee_yen": money.fee(price, kw),
        "penalty1_yen": money.penalty1(price, short_kw, strength(rules.penalty1_strength)),
        "penalty2_yen": money.penalty2(price, kw, short_kw, second),
    }
    slot_yen = {name: np.full(timeline.slots, Decimal(0)) for name in yen}
    for name, values in yen.items():
        np.add.at(slot_yen[name], slot, values)
    unknown = {
        "penalty1_yen": np.isnan(available_kw),
        "penalty2_yen": (notes.status == "unavailable") & (delivery.passed != 1),
    }
    for name, where in unknown.items():
        yen[name][where[slot]] = slot_yen[name][where] = None
    return {
        "assessment_awards": rows(
            "assessment_awards",
            np.bincount(slot)[slot] > 1,
            slot_start=timeline.slot_minutes[slot],
            fill_order=np.arange(len(slot)) - np.searchsorted(slot, slot) + 1,
            product=awards.product,
            price_yen_per_kw=price,
            awarded_kw=awards.awarded_kw,
            shortfall_rate=short / awards.awarded_kw,
            **yen,
        ),
        "assessment_slots": rows(
            "assessment_slots",
            duty.kw > 0,
            slot_start=timeline.slot_minutes,
            awarded_kw=duty.kw,
            available_kw=available_kw,
            shortfall_rate=_per_slot(case, short) / np.maximum(duty.kw, 1),
            points_in_band=delivery.points_in_band,
            passed=delivery.passed,
            counted=counted,
            status=notes.status,
            note=notes.text,
            **slot_yen,
        ),
    }


def _minutes(case: Case, delivery: Delivery, limit: int) -> pa.Table:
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


def _trials(case: Case, rules: Parameters) -> Iterator[dict[str, object]]:
    """Prequalification (事前審査): Assessment II on a trial run, every slot of which must pass."""
    for trial in case.trials:
        during = case.timeline.covering(trial.start, trial.end)
        since = np.where(during, minute_number(trial.start), np.nan)
        by_minute = during & (trial.product == "tertiary1")
        kw = np.where(during, trial.trial_kw, 0.0)
        duty = Duty(kw, by_minute, since, [Block(trial.start, trial.end)])
        notes = Notes(during)
        passed = assess_delivery(case, duty, during, rules, notes).passed
        slots, passes = (trial.end - trial.start) // SLOT, int((passed == 1).sum())
        remarks = [
            f"{case.timeline.time(slot):%H:%M} {notes.text[slot]}"
            for slot in np.flatnonzero(during).tolist()
            if notes.text[slot]
        ]
        if during.sum() < slots:
            remarks.append("part of the trial lies in another month")
        verdict = False if (passed == 0).any() else (passes == slots or None)
        yield trial._asdict() | {
            "slots": slots,
            "slots_passed": passes,
            "passed": verdict,
            "note": "; ".join(remarks) or None,
        }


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
            detail = f"the award's customers and the 電源Ⅰ´ list differ in {some(odd)}"
            yield Finding("prime_list_mismatch", award.start, detail)
