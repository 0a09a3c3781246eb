"""The result tables. Each also has `rules`, `month` and, but for the last, `resource`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from deltakw.assessment.timeline import Flags

_TEXT, _NUMBER, _COUNT, _FLAG = pa.string(), pa.float64(), pa.int64(), pa.bool_()
_TIME = pa.timestamp("us")
YEN = pa.decimal128(28, 10)
"""Holds a price's six decimals times a strength's four, so that nothing is rounded."""

_SLOT = {"slot_start": _TIME}
_CHARGES = {"fee_yen": YEN, "penalty1_yen": YEN, "penalty2_yen": YEN}
_REMARKS = {"status": _TEXT, "note": _TEXT}


def _numbers(*names: str) -> dict[str, pa.DataType]:
    return dict.fromkeys(names, _NUMBER)


def _counts(*names: str) -> dict[str, pa.DataType]:
    return dict.fromkeys(names, _COUNT)


_COLUMNS: dict[str, dict[str, pa.DataType]] = {
    "assessment_slots": {
        **_SLOT,
        **_numbers("awarded_kw", "available_kw", "shortfall_rate"),
        "points_in_band": _COUNT,
        "passed": _FLAG,
        "counted": _FLAG,
        **_CHARGES,
        **_REMARKS,
    },
    "assessment_awards": {
        **_SLOT,
        "fill_order": _COUNT,
        "product": _TEXT,
        "price_yen_per_kw": YEN,
        **_numbers("awarded_kw", "shortfall_rate"),
        **_CHARGES,
    },
    "assessment_minutes": {
        "timestamp": _TIME,
        **_numbers("baseline_kw", "command_kw", "band_low_kw", "band_high_kw"),
        **_numbers("metered_response_kw", "response_kw"),
        "in_band": _FLAG,
    },
    "energy_slots": {
        **_SLOT,
        **_counts("baseline_kwh", "actual_kwh", "market_kwh", "prime_kwh", "imbalance_kwh"),
        **dict.fromkeys(("v1_yen_per_kwh", "v2_yen_per_kwh", "energy_yen"), YEN),
        **_REMARKS,
    },
    "prime_slots": {
        **_SLOT,
        **_numbers("called_kw", "reference_kw", "baseline_kw", "actual_kw", "delivered_kw"),
        "passed": _FLAG,
        **_REMARKS,
    },
    "retailer_energy": {
        "area": _TEXT,
        "retailer": _TEXT,
        **_SLOT,
        **_counts("baseline_kwh", "actual_kwh", "negawatt_kwh"),
        **_REMARKS,
    },
    "prequalification": {
        "product": _TEXT,
        "start": _TIME,
        "end": _TIME,
        "trial_kw": _NUMBER,
        **_counts("slots", "slots_passed"),
        "passed": _FLAG,
        "note": _TEXT,
    },
    "assessment_findings": {"finding": _TEXT, "start": _TIME, "detail": _TEXT},
    "settlement": {
        "area": _TEXT,
        "kind": _TEXT,
        **_counts("slots_awarded", "slots_short", "slots_passed", "slots_failed"),
        "failures_counted": _COUNT,
        "requalify": _FLAG,
        "prime_slots_failed": _COUNT,
        **_CHARGES,
        **_counts("up_kwh", "down_kwh", "imbalance_kwh"),
        "energy_yen": YEN,
        "net_yen": _COUNT,
        **_REMARKS,
    },
    "retailer_imbalance": {
        "area": _TEXT,
        "retailer": _TEXT,
        **_SLOT,
        **_counts("planned_kwh", "actual_kwh", "reserve_kwh", "imbalance_kwh"),
    },
}
SCHEMAS = {name: pa.schema(columns) for name, columns in _COLUMNS.items()}


def rows(table: str, where: Flags, **columns: Any) -> pa.Table:
    """A table from arrays cut to `where`. NaN and None become NULL; times are minute numbers."""
    arrays = []
    for field in SCHEMAS[table]:
        values = columns[field.name]
        if not isinstance(values, np.ndarray):
            array = pa.repeat(pa.scalar(values, field.type), int(where.sum()))
        elif field.type == _TIME:
            array = pa.array(values[where] * 60_000_000, _TIME)
        elif values.dtype == object:
            array = pa.array(values[where], field.type)
        else:
            array = pa.array(values[where], from_pandas=True).cast(field.type)
        arrays.append(array)
    return pa.Table.from_arrays(arrays, schema=SCHEMAS[table])


def records(table: str, values: Sequence[Mapping[str, Any]]) -> pa.Table:
    return pa.Table.from_pylist(list(values), SCHEMAS[table])
