"""Fees and penalties. Yen are `Decimal`s, alone or in object arrays."""

from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from deltakw.assessment.timeline import Floats


def fee(price_yen_per_kw: Any, awarded_kw: Any) -> Any:
    """F, the ΔkW fee for a slot."""
    return price_yen_per_kw * awarded_kw


def penalty1(price_yen_per_kw: Any, shortfall_kw: Any, strength: Any) -> Any:
    """F × r × strength. F × r is the price of the shortfall, so nothing is divided."""
    return price_yen_per_kw * shortfall_kw * strength


def penalty2(price_yen_per_kw: Any, awarded_kw: Any, shortfall_kw: Any, strength: Any) -> Any:
    """F × (1 - r) × strength, due when Assessment II fails."""
    return price_yen_per_kw * (awarded_kw - shortfall_kw) * strength


def whole_yen(total: Decimal | int) -> int:
    """A month's total with its fraction of a yen cut off (切り捨て)."""
    return int(total)


def sending_end(metered: Floats, loss_pct: float) -> Floats:
    """A customer's energy or power at the sending end (送電端)."""
    return metered / (1 - loss_pct / 100)


def retailer_imbalance(planned_kwh: Floats, actual_kwh: Floats, reserve_kwh: Floats) -> Floats:
    """A retailer's surplus over its plan, with the demand shed as reserve added back."""
    return planned_kwh - (actual_kwh + reserve_kwh)


class Failure(NamedTuple):
    block: Hashable
    """Failures in one block count once."""
    incident: Hashable | None


def counted_failures(
    failures: Iterable[Failure], counted_before: Iterable[Hashable] = ()
) -> list[bool]:
    """Which failed slots, given in time order, count towards a new prequalification.

    A block counts once, and so does an agreed incident however long it lasts, so not at all if it
    was `counted_before`.
    """
    blocks: set[Hashable] = set()
    incidents = set(counted_before)
    counted = []
    for block, incident in failures:
        counts = block not in blocks and incident not in incidents
        if counts:
            blocks.add(block)
        if incident is not None:
            incidents.add(incident)
        counted.append(counts)
    return counted
