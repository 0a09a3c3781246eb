"""Fees, penalties and energy payments. Yen are `Decimal`s, alone or in object arrays."""

from collections.abc import Hashable, Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from deltakw.assessment.timeline import Floats, Ints, Objects, minute_number


def fee(price_yen_per_kw: Any, awarded_kw: Any) -> Any:
    """F, the ΔkW fee for a slot."""
    return price_yen_per_kw * awarded_kw


def penalty1(price_yen_per_kw: Any, shortfall_kw: Any, strength: Any) -> Any:
    """F × r × strength. F × r is the price of the shortfall, so nothing is divided."""
    return price_yen_per_kw * shortfall_kw * strength


def penalty2(price_yen_per_kw: Any, awarded_kw: Any, shortfall_kw: Any, strength: Any) -> Any:
    """F × (1 - r) × strength, due when Assessment II fails."""
    return price_yen_per_kw * (awarded_kw - shortfall_kw) * strength


def energy_payment(kwh: int, v1: Decimal | None, v2: Decimal | None) -> Decimal | None:
    """Yen to the resource: energy up earns V1, energy down pays V2, whatever was commanded."""
    if kwh == 0:
        return Decimal(0)
    price = v1 if kwh > 0 else v2
    return None if price is None else price * kwh


def whole_yen(total: Decimal) -> int:
    """A month's total with its fraction of a yen cut off (切り捨て)."""
    return int(total)


def sending_end(metered: Floats, loss_pct: float) -> Floats:
    """A customer's energy or power at the sending end (送電端)."""
    return metered / (1 - loss_pct / 100)


def retailer_imbalance(planned_kwh: Floats, actual_kwh: Floats, reserve_kwh: Floats) -> Floats:
    """A retailer's surplus over its plan, with the demand shed as reserve added back."""
    return planned_kwh - (actual_kwh + reserve_kwh)


class Price(NamedTuple):
    start: datetime
    registered_at: datetime | None
    v1_yen_per_kwh: Decimal
    v2_yen_per_kwh: Decimal


def fixed_prices(
    prices: Sequence[Price], slot_minutes: Ints, lead_min: Ints
) -> tuple[Objects, Objects]:
    """V1 and V2 for each slot: the latest to start among those registered `lead_min` before it."""
    v1, v2 = np.full((2, len(slot_minutes)), None)
    for price in sorted(prices, key=lambda row: (row.start, row.registered_at or datetime.min)):
        applies = slot_minutes >= minute_number(price.start)
        if price.registered_at:
            deadline = (slot_minutes - lead_min).astype("datetime64[m]")
            applies &= np.datetime64(price.registered_at) <= deadline
        v1[applies], v2[applies] = price.v1_yen_per_kwh, price.v2_yen_per_kwh
    return v1, v2


def capped(price: Decimal | None, cap: Decimal | None) -> Decimal | None:
    """The registered price, held to the 電源Ⅰ´ price if there is one."""
    return price if price is None or cap is None else min(price, cap)


def counted_failures(
    failures: Iterable[tuple[int, Hashable | None]],
    unit_min: int,
    counted_before: Iterable[Hashable] = (),
) -> list[bool]:
    """Which failed slots count towards a new prequalification.

    `failures` are (the slot's minute number, its agreed incident or None) in time order. A block
    of `unit_min` minutes counts once, and so does an incident however long it lasts, so not at
    all if it was `counted_before`.
    """
    blocks: set[int] = set()
    incidents = set(counted_before)
    counted = []
    for minute, incident in failures:
        counts = minute // unit_min not in blocks and incident not in incidents
        if counts:
            blocks.add(minute // unit_min)
        if incident is not None:
            incidents.add(incident)
        counted.append(counts)
    return counted
