"""The generating units, in merit order."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

# Fuel, units, total MW and mean yen/kWh are the paper's. The half-width of the costs is ours.
_PAPER_TOTALS = (
    ("coal", 149, 51_700, 5.04, 0.74),
    ("gas", 131, 74_000, 7.67, 1.04),
    ("oil", 32, 10_900, 14.59, 1.55),
)


@dataclass(frozen=True)
class Fleet:
    """Parallel arrays, cheapest unit first; units of equal cost are in order of name."""

    unit: np.ndarray
    fuel: np.ndarray
    capacity_mw: np.ndarray
    cost: np.ndarray
    """Marginal cost (限界費用) in yen/kWh."""
    synthetic: bool = False

    def derated(self, availability: float) -> "Fleet":
        """Every unit at that share of its capacity (稼働率): outages spread evenly."""
        return replace(self, capacity_mw=self.capacity_mw * availability)


def merit_order(units: Iterable[tuple[str, str, float, float]], synthetic: bool = False) -> Fleet:
    """A fleet from (unit, fuel, MW, yen/kWh) rows, without the units of no capacity."""
    rows = sorted((row for row in units if row[2] > 0), key=lambda row: (row[3], row[0]))
    if not rows:
        raise DeltakwError(Message("model-no-unit"))
    unit, fuel, capacity, cost = zip(*rows, strict=True)
    return Fleet(
        np.array(unit), np.array(fuel), np.array(capacity, float), np.array(cost, float), synthetic
    )


def synthetic_fleet() -> Fleet:
    """312 made-up units with the paper's count, capacity and mean cost for each fuel.

    Costs are evenly spaced about the mean and sizes mirror each other about it, so the plain
    and the capacity-weighted mean both match.
    """
    rows = []
    for fuel, count, total_mw, mean_cost, half_width in _PAPER_TOTALS:
        steps_from_middle = np.abs(2 * np.arange(count) - (count - 1)) // 2
        size = 2 + steps_from_middle * 3 % 7
        capacity = total_mw * size / size.sum()
        cost = mean_cost + np.linspace(-half_width, half_width, count)
        rows += [
            (f"synthetic-{fuel}-{n + 1:03}", fuel, capacity[n], round(cost[n], 4))
            for n in range(count)
        ]
    return merit_order(rows, synthetic=True)
