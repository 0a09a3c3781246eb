"""A resource's monthly account."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from deltakw.assessment import money
from deltakw.assessment.case import Case, Finding
from deltakw.assessment.failures import Counts
from deltakw.assessment.notes import STATUSES
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.tables import Rows, records
from deltakw.grid.reference import PRODUCTS
from deltakw.support.messages import Message, joined

_LEFT_OUT = ("award_off_slots", "call_off_slots")


def _sum(column: pa.ChunkedArray, skip_nulls: bool = False) -> Any:
    """The total, which is unknown if any part is."""
    return pc.sum(column, skip_nulls=skip_nulls, min_count=0).as_py()


def _count(column: pa.ChunkedArray, value: object) -> int:
    return int(_sum(pc.equal(column, value), skip_nulls=True))


def settle(
    case: Case,
    tables: Mapping[str, Rows],
    failures: Counts,
    failed_trip: bool,
    findings: Sequence[Finding],
    untested: Mapping[str, int],
    rules: Parameters,
) -> Rows:
    """The month's totals. Items stay exact; only the net amount is cut to whole yen."""
    slots, energy, prime = (tables[f"{n}_slots"].table for n in ("assessment", "energy", "prime"))
    fee, first, second = (_sum(slots[f"{name}_yen"]) for name in ("fee", "penalty1", "penalty2"))
    unpriced = energy["energy_yen"].null_count
    energy_yen: Decimal = _sum(energy["energy_yen"], skip_nulls=True)
    left_out = sum(row.finding in _LEFT_OUT for row in findings)
    over = {unit for (unit, _), count in failures.items() if count >= rules.failure_limit}
    patterns = sorted(Message("assess-pattern", pattern=unit) for unit in over if unit)
    stand_ins = sum(_count(table["status"], "approximate") for table in (slots, energy, prime))
    trials = tables["prequalification"].table
    unsure_trials = len(trials) - _count(trials["status"], "ok")
    unsure_trials += sum(row.finding == "trial_off_slots" for row in findings)
    counts = [
        (_count(slots["status"], "unavailable"), "unavailable", "assess-slots-unassessed"),
        (left_out, "unavailable", "assess-left-out"),
        (_count(prime["status"], "unavailable"), "unavailable", "assess-prime-unjudged"),
        (unpriced, "approximate", "assess-unpriced"),
        (stand_ins, "approximate", "assess-stand-ins"),
        (unsure_trials, "approximate", "assess-trials-unsure"),
        (_count(prime["passed"], False), "ok", "assess-prime-failed"),
        (len(findings), "ok", "assess-findings"),
    ]
    notes = [
        Message("assess-no-test-slots", product=name, japanese=PRODUCTS[name].name_ja, count=count)
        for name, count in untested.items()
        if count
    ]
    least = "approximate" if notes else "ok"
    status = max([least, *(word for count, word, _ in counts if count)], key=STATUSES.index)
    notes += [Message(key, count=count) for count, _, key in counts if count]
    if patterns:
        notes.append(Message("assess-requalify-patterns", patterns=patterns))
    elif over:
        notes.append(Message("assess-requalify"))
    if failed_trip:
        notes.append(Message("assess-requalify-trip"))
    known = first is not None and second is not None and not left_out
    measured = pc.is_valid(energy["up_kwh"])
    settled = pc.is_null(energy["imbalance_kwh"])
    unmeasured = _count(settled, True) and not _count(pc.and_(settled, measured), True)
    up, down = (_sum(energy[f"{way}_kwh"], skip_nulls=True) for way in ("up", "down"))
    settlement = {
        "area": case.resource.area,
        "kind": case.resource.kind,
        "slots_awarded": len(slots),
        "slots_short": _sum(pc.greater(slots["shortfall_rate"], 0), skip_nulls=True),
        "slots_passed": _count(slots["passed"], True),
        "slots_failed": _count(slots["passed"], False),
        "failures_counted": sum(failures.values()),
        "requalify": bool(over) or failed_trip,
        "prime_slots_failed": _count(prime["passed"], False),
        "fee_yen": fee,
        "penalty1_yen": first,
        "penalty2_yen": second,
        "up_kwh": None if unmeasured else up,
        "down_kwh": None if unmeasured else down,
        "imbalance_kwh": pc.sum(energy["imbalance_kwh"]).as_py(),
        "energy_yen": None if unpriced and not energy_yen else energy_yen,
        "net_yen": money.whole_yen(fee - first - second + energy_yen) if known else None,
        "status": status,
        "note": joined(notes),
        "member": case.resource.member,
        "trading_fee_yen": _sum(slots["trading_fee_yen"]),
        "up_yen": _sum(energy["up_yen"], skip_nulls=True),
        "down_yen": _sum(energy["down_yen"], skip_nulls=True),
    }
    return records("settlement", [settlement])
