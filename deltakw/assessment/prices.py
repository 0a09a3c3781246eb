"""Energy prices (V1 and V2) by band, and what a stretch of kWh comes to."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

import numpy as np

from deltakw.assessment.timeline import Floats, Ints, Objects, minute_number

_NO_END = Decimal("Infinity")


class Price(NamedTuple):
    start: datetime
    registered_at: datetime | None
    v1_yen_per_kwh: Decimal
    v2_yen_per_kwh: Decimal
    band_floor_kwh: Decimal | None = None


def fixed_prices(prices: Sequence[Price], slot_minutes: Ints, lead_min: Ints) -> Objects:
    """Each slot's bands, lowest first: the latest list to start, of those registered in time."""

    def listed(row: Price) -> tuple[datetime, datetime]:
        return row.start, row.registered_at or datetime.min

    lists: list[Sequence[Price]] = [()]
    chosen = np.zeros(len(slot_minutes), dtype=np.int64)
    deadline = (slot_minutes - lead_min).astype("datetime64[m]")
    for (start, registered), bands in groupby(sorted(prices, key=listed), listed):
        applies = (slot_minutes >= minute_number(start)) & (np.datetime64(registered) <= deadline)
        chosen[applies] = len(lists)
        lists.append(sorted(bands, key=_floor))
    return np.fromiter(lists, object)[chosen]


def _floor(band: Price) -> Decimal:
    return -_NO_END if band.band_floor_kwh is None else band.band_floor_kwh


def contradictory(bands: Sequence[Price]) -> bool:
    """Whether a list has both one price throughout and bands, as when a file corrects another."""
    return len(bands) > 1 and bands[0].band_floor_kwh is None


def capped(bands: Sequence[Price], cap: Decimal | None) -> Sequence[Price]:
    """The registered prices, held to the 電源Ⅰ´ price if there is one."""
    if cap is None:
        return bands
    return [
        row._replace(
            v1_yen_per_kwh=min(row.v1_yen_per_kwh, cap), v2_yen_per_kwh=min(row.v2_yen_per_kwh, cap)
        )
        for row in bands
    ]


def stretch_yen(bands: Sequence[Price], low_kwh: int, high_kwh: int, at_v2: bool) -> Decimal:
    """Every kWh from low to high, priced in its own band. The outer two bands have no end."""
    edges = [-_NO_END, *map(_floor, bands[1:]), _NO_END]
    total = Decimal(0)
    for band, floor, ceiling in zip(bands, edges, edges[1:], strict=False):
        price = band.v2_yen_per_kwh if at_v2 else band.v1_yen_per_kwh
        total += price * max(
            min(ceiling, Decimal(high_kwh)) - max(floor, Decimal(low_kwh)), Decimal(0)
        )
    return total


class Stretch(NamedTuple):
    """For each slot, whole kWh to be priced; NaN where they are not known."""

    start_kwh: Floats
    change_kwh: Floats
    down_at_v2: bool
    """Whether a fall is charged at V2. A rise earns V1, and a fall is otherwise at V1 too."""


def priced(stretches: Sequence[Stretch], bands: Objects) -> tuple[Objects, Objects]:
    """Each slot's yen earned for rises and charged for falls; None for want of kWh or a price."""
    up, down = np.full((2, len(bands)), Decimal(0))
    lacking = np.zeros(len(bands), dtype=bool)
    for start, change, down_at_v2 in stretches:
        for slot in np.flatnonzero(change).tolist():
            if np.isnan(change[slot]) or not bands[slot]:
                lacking[slot] = True
                continue
            first, last = int(start[slot]), int(start[slot] + change[slot])
            if last > first:
                up[slot] += stretch_yen(bands[slot], first, last, at_v2=False)
            else:
                down[slot] += stretch_yen(bands[slot], last, first, down_at_v2)
    up[lacking] = down[lacking] = None
    return up, down
