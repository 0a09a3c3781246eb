"""Payments and penalties, for each award and summed for each slot."""

from decimal import Decimal

import numpy as np

from deltakw.assessment import money
from deltakw.assessment.awards import IN_THE_PAPERS, Judged
from deltakw.assessment.case import Case
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.tables import Rows, rows
from deltakw.assessment.timeline import SLOT_S, Flags, Floats, Objects
from deltakw.assessment.volumes import per_slot
from deltakw.support.messages import Message


def _exact(kw: Floats) -> Objects:
    return np.nan_to_num(kw).astype(np.int64).astype(object)


def charge(
    case: Case,
    judged: Judged,
    available_kw: Floats,
    short: Floats,
    counted: Flags,
    rules: Parameters,
) -> dict[str, Rows]:
    """`short` is the part of each award's assessed volume that was not held."""
    awards, timeline, parts = case.award_slots, case.timeline, judged.parts
    passed, notes = judged.figures.passed, judged.notes
    slot, price = awards.slot, awards.price_yen_per_kw
    curtailed = case.slots.grid_curtailment
    notes.add(curtailed, Message("assess-curtailed"))
    lacking = short + awards.withdrawn_kw
    kw, lacking_kw = _exact(awards.awarded_kw), _exact(lacking)

    def strength(usual: Decimal) -> Objects:
        return np.where(curtailed[slot], np.array(rules.curtailed_strength), np.array(usual))

    failed = (passed == 0)[slot] & (rules.in_force | np.isin(awards.product, IN_THE_PAPERS))
    second = np.where(failed, strength(rules.penalty2_strength), 0)
    yen = {
        "fee_yen": money.fee(price, kw),
        "penalty1_yen": money.penalty1(price, lacking_kw, strength(rules.penalty1_strength)),
        "penalty2_yen": money.penalty2(price, kw, lacking_kw, second),
    }
    slot_yen = {name: np.full(timeline.slots, Decimal(0)) for name in yen}
    for name, values in yen.items():
        np.add.at(slot_yen[name], slot, values)
    unknown = {
        "penalty1_yen": np.isnan(available_kw),
        "penalty2_yen": (notes.status == "unavailable") & (passed != 1),
    }
    for name, where in unknown.items():
        yen[name][where[slot]] = slot_yen[name][where] = None
    test, rate = parts.test, timeline.by_day(rules.trading_fee_yen_per_kw.on)
    steps = [parts.by_second, test == "minutes", test == "mean"]
    return {
        "assessment_awards": rows(
            "assessment_awards",
            np.bincount(slot)[slot] > 1,
            slot_start=timeline.slot_minutes[slot],
            fill_order=np.arange(len(slot)) - np.searchsorted(slot, slot) + 1,
            product=awards.product,
            price_yen_per_kw=price,
            awarded_kw=awards.awarded_kw,
            shortfall_rate=lacking / awards.awarded_kw,
            **yen,
        ),
        "assessment_slots": rows(
            "assessment_slots",
            judged.awarded_kw > 0,
            slot_start=timeline.slot_minutes,
            awarded_kw=judged.awarded_kw,
            available_kw=available_kw,
            shortfall_rate=per_slot(case, lacking) / np.maximum(judged.awarded_kw, 1),
            counted=counted,
            status=notes.status,
            note=notes.text,
            product=parts.product,
            test=test,
            withdrawn_kw=per_slot(case, awards.withdrawn_kw),
            short_kw=per_slot(case, short),
            primary_kw=parts.primary_kw,
            lfc_kw=parts.lfc_kw,
            edc_kw=parts.edc_kw,
            step_s=np.select(steps, [case.resource.sample_s, 60, SLOT_S], np.nan),
            trading_fee_yen=money.fee(rate, _exact(judged.awarded_kw)),
            **judged.figures._asdict(),
            **slot_yen,
        ),
    }
