"""A fiscal year's demand, fleet and 複合 volumes as one market, with every gap named."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from deltakw.errors import DeltakwError
from deltakw.simulation.clearing import SLOTS_PER_BLOCK
from deltakw.simulation.experiment import Market, hourly_means
from deltakw.simulation.fleet import Fleet, synthetic_fleet
from deltakw.simulation.options import MARKET_AREAS, Options

_SLOT = np.timedelta64(30, "m")

Columns = Mapping[str, np.ndarray]
"""`area`, `slot_start` and `mw`, of slots in the fiscal year."""


def assemble_market(
    options: Options,
    output: Columns,
    composite: Columns | None = None,
    own_fleet: Fleet | None = None,
    synthetic_demand: bool = False,
) -> Market:
    """The market whose demand is the thermal `output`, and which buys `composite` if given.

    Gaps are an error. With `allow_partial`, areas that have no thermal output at all are left
    out, as are blocks that any other area lacks, and the market's notes say so.
    """
    year = options.fiscal_year
    slots = np.arange(f"{year}-04-01", f"{year + 1}-04-01", _SLOT, "datetime64[us]")
    thermal = _by_area(output, options.areas, slots)
    notes = _allow_gaps(
        f"thermal output (thermal_mw) for FY{year}",
        "Ingest the operators' エリア需給実績 files for them",
        thermal,
        slots,
        options,
    )
    areas = tuple(area for area, mw in thermal.items() if not np.isnan(mw).all())
    demand = sum((thermal[area] for area in areas), np.zeros(len(slots)))
    demand = demand.reshape(-1, SLOTS_PER_BLOCK)
    complete = ~np.isnan(demand.sum(axis=1))

    required = None
    if composite is not None:
        volumes = _by_area(composite, areas, slots)
        notes += _allow_gaps(
            f"複合 volumes under rules {options.composite_rules} for FY{year}",
            f"Publish them with `deltakw run --week {year}-04-01 --to {year + 1}-03-31 "
            "--products composite` under those rules",
            volumes,
            slots,
            options,
        )
        required = np.sum(list(volumes.values()), axis=0).reshape(demand.shape).max(axis=1)
        complete &= ~np.isnan(required)

    if not complete.any():
        raise DeltakwError(" ".join([f"No 3-hour block of FY{year} is complete.", *notes]))
    if not complete.all():
        notes.append(
            f"Only {complete.sum():,} of the year's {len(complete):,} blocks are complete. "
            "Totals cover those blocks, not the year."
        )
    demand, slots = demand[complete], slots.reshape(demand.shape)[complete]
    if (demand < 0).any():
        first = np.datetime_as_string(slots[demand < 0][0], "m")
        raise DeltakwError(f"Thermal output sums to less than zero at {first}. Correct thermal_mw.")

    if areas != MARKET_AREAS:
        mismatch = " The built-in fleet is sized for nine areas." if own_fleet is None else ""
        notes.append(f"Demand is that of {', '.join(areas)}.{mismatch}")
    return Market(
        own_fleet or synthetic_fleet(),
        slots[:, 0],
        hourly_means(demand) if options.hourly else demand,
        None if required is None else required[complete],
        tuple(notes),
        synthetic_demand,
    )


def _by_area(rows: Columns, areas: tuple[str, ...], slots: np.ndarray) -> dict[str, np.ndarray]:
    """Each area's MW in every slot, NaN where it has no row."""
    position = (rows["slot_start"] - slots[0]) // _SLOT
    series = {area: np.full(len(slots), np.nan) for area in areas}
    for area, mw in series.items():
        own = rows["area"] == area
        mw[position[own]] = rows["mw"][own]
    return series


def _allow_gaps(
    what: str, remedy: str, series: dict[str, np.ndarray], slots: np.ndarray, options: Options
) -> list[str]:
    """A note naming the gaps, if there are any and the options let them pass."""
    areas_by_gap = defaultdict(list)
    for area, mw in series.items():
        if np.isnan(mw).any():
            areas_by_gap[_describe_gap(np.isnan(mw), slots)].append(area)
    if not areas_by_gap:
        return []
    gaps = "; ".join(f"{', '.join(areas)}: {gap}" for gap, areas in areas_by_gap.items())
    note = f"Missing {what}. {gaps}."
    if all(np.isnan(mw).all() for mw in series.values()):
        raise DeltakwError(f"{note} {remedy}.")
    if not options.allow_partial:
        raise DeltakwError(f"{note} {remedy}, or pass --allow-partial to simulate what is there.")
    return [note]


def _describe_gap(missing: np.ndarray, slots: np.ndarray) -> str:
    if missing.all():
        return "the whole year"
    months = slots.astype("datetime64[M]")
    parts = []
    for month in np.unique(months[missing]):
        lacking = missing[months == month]
        count = f"{lacking.sum():,} of {len(lacking):,} slots"
        parts.append(str(month) if lacking.all() else f"{month} ({count})")
    return ", ".join(parts)
