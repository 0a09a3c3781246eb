"""A resource's monthly account."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from deltakw.assessment import money
from deltakw.assessment.awards import product_name
from deltakw.assessment.case import Finding, Resource
from deltakw.assessment.notes import STATUSES
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.tables import records

_LEFT_OUT = ("award_off_slots", "call_off_slots")


def _sum(column: pa.ChunkedArray, skip_nulls: bool = False) -> Any:
    """The total, which is unknown if any part is."""
    return pc.sum(column, skip_nulls=skip_nulls, min_count=0).as_py()


def _count(column: pa.ChunkedArray, value: object) -> int:
    return int(_sum(pc.equal(column, value), skip_nulls=True))


def _untested(product: str) -> str:
    return f"Assessment II was not done for {product_name(product)} in {{}} slots"


def settle(
    resource: Resource,
    tables: Mapping[str, pa.Table],
    failures: Counter[str | None],
    findings: Sequence[Finding],
    untested: Mapping[str, int],
    rules: Parameters,
) -> pa.Table:
    """The month's totals. Items stay exact; only the net amount is cut to whole yen."""
    slots, energy, prime = (tables[f"{name}_slots"] for name in ("assessment", "energy", "prime"))
    fee, first, second = (_sum(slots[f"{name}_yen"]) for name in ("fee", "penalty1", "penalty2"))
    unpriced = energy["energy_yen"].null_count
    energy_yen: Decimal = _sum(energy["energy_yen"], skip_nulls=True)
    left_out = sum(row.finding in _LEFT_OUT for row in findings)
    over = [unit for unit, count in failures.items() if count >= rules.failure_limit]
    patterns = ", ".join(sorted(f"pattern {unit}" for unit in over if unit))
    stand_ins = sum(_count(table["status"], "approximate") for table in (slots, energy, prime))
    unsure_trials = len(tables["prequalification"]) - _count(
        tables["prequalification"]["status"], "ok"
    )
    unsure_trials += sum(row.finding == "trial_off_slots" for row in findings)
    remarks = [
        *((count, "approximate", _untested(name)) for name, count in untested.items()),
        (_count(slots["status"], "unavailable"), "unavailable", "slots not fully assessed: {}"),
        (left_out, "unavailable", "awards or calls left out: {}"),
        (
            _count(prime["status"], "unavailable"),
            "unavailable",
            "電源Ⅰ´ slots without a verdict: {}",
        ),
        (unpriced, "approximate", "slots whose energy is left out, unknown or unpriced: {}"),
        (stand_ins, "approximate", "figures that rest on a stand-in or on partial data: {}"),
        (unsure_trials, "approximate", "{} trials have no certain verdict"),
        (_count(prime["passed"], False), "ok", "電源Ⅰ´ slots failed: {}"),
        (len(findings), "ok", "findings: {}"),
    ]
    status = max((word for count, word, _ in remarks if count), key=STATUSES.index, default="ok")
    notes = [text.format(count) for count, _, text in remarks if count]
    if patterns:
        notes.append(f"prequalification is required again for {patterns}")
    elif over:
        notes.append("prequalification is required again")
    known = first is not None and second is not None and not left_out
    delivered = [energy["market_kwh"], energy["prime_kwh"]]
    measured = pc.is_valid(pc.add(*delivered))
    settled = pc.is_null(energy["imbalance_kwh"])
    unmeasured = _count(settled, True) and not _count(pc.and_(settled, measured), True)
    up, down = (
        sum(_sum(pick(column, 0), skip_nulls=True) for column in delivered)
        for pick in (pc.max_element_wise, pc.min_element_wise)
    )
    settlement = {
        "area": resource.area,
        "kind": resource.kind,
        "slots_awarded": len(slots),
        "slots_short": _sum(pc.greater(slots["shortfall_rate"], 0), skip_nulls=True),
        "slots_passed": _count(slots["passed"], True),
        "slots_failed": _count(slots["passed"], False),
        "failures_counted": sum(failures.values()),
        "requalify": bool(over),
        "prime_slots_failed": _count(prime["passed"], False),
        "fee_yen": fee,
        "penalty1_yen": first,
        "penalty2_yen": second,
        "up_kwh": None if unmeasured else up,
        "down_kwh": None if unmeasured else -down,
        "imbalance_kwh": pc.sum(energy["imbalance_kwh"]).as_py(),
        "energy_yen": None if unpriced and not energy_yen else energy_yen,
        "net_yen": money.whole_yen(fee - first - second + energy_yen) if known else None,
        "status": status,
        "note": "; ".join(notes) or None,
    }
    return records("settlement", [settlement])
