"""A fiscal year's demand, fleet and 複合 volumes, read from the warehouse with every gap named."""

from collections import defaultdict
from datetime import date

import numpy as np
from duckdb import DuckDBPyConnection

from deltakw.errors import DeltakwError
from deltakw.market.clearing import SLOTS_PER_BLOCK
from deltakw.market.experiment import Market, hourly_means
from deltakw.market.fleet import Fleet, merit_order, synthetic_fleet
from deltakw.market.options import MARKET_AREAS, Options

_SLOT = np.timedelta64(30, "m")

_THERMAL = """
    select area, slot_start, thermal_mw as mw from marts.slot_inputs
    where slot_start >= $first and slot_start < $end and isfinite(thermal_mw)
"""
_SYNTHETIC_THERMAL = """
    select 1 from raw.slots_reports join raw.files using (ingest_order)
    where synthetic and thermal_mw is not null and area in $areas::varchar[]
        and slot_start >= $first and slot_start < $end
    limit 1
"""
_COMPOSITE = """
    select area, tendered_mw as mw,
        delivery_date + to_minutes((block - 1) * block_minutes + minute) as slot_start
    from marts.procurement, unnest(range(0, block_minutes, 30)) as offsets(minute)
    where rules = $rules and product = 'composite' and tendered_mw is not null
        and delivery_date >= $first and delivery_date < $end
"""


def load_market(connection: DuckDBPyConnection, options: Options) -> Market:
    """The market of `options.fiscal_year`.

    Gaps are an error. With `allow_partial`, areas that have no thermal output at all are left
    out, as are blocks that any other area lacks, and the market's notes say so.
    """
    year = options.fiscal_year
    span = {"first": date(year, 4, 1), "end": date(year + 1, 4, 1)}
    slots = np.arange(np.datetime64(span["first"], "us"), np.datetime64(span["end"], "us"), _SLOT)
    thermal = _by_area(connection, _THERMAL, span, options.areas, slots)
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
    if rules := options.composite_rules:
        volumes = _by_area(connection, _COMPOSITE, {**span, "rules": rules}, areas, slots)
        notes += _allow_gaps(
            f"複合 volumes under rules {rules} for FY{year}",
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

    own_fleet = _given_fleet(connection)
    if areas != MARKET_AREAS:
        mismatch = " The built-in fleet is sized for nine areas." if own_fleet is None else ""
        notes.append(f"Demand is that of {', '.join(areas)}.{mismatch}")
    return Market(
        own_fleet or synthetic_fleet(),
        slots[:, 0],
        hourly_means(demand) if options.hourly else demand,
        None if required is None else required[complete],
        tuple(notes),
        bool(connection.execute(_SYNTHETIC_THERMAL, {**span, "areas": areas}).fetchall()),
    )


def _given_fleet(connection: DuckDBPyConnection) -> Fleet | None:
    units = connection.execute(
        "select unit, fuel, capacity_mw, marginal_cost_yen_per_kwh from raw.fleet"
    ).fetchall()
    labelled = connection.execute("from raw.files where feed = 'fleet' and synthetic").fetchall()
    return merit_order(units, bool(labelled)) if units else None


def _by_area(
    connection: DuckDBPyConnection,
    query: str,
    parameters: dict,
    areas: tuple[str, ...],
    slots: np.ndarray,
) -> dict[str, np.ndarray]:
    """Each area's MW in every slot, NaN where the query has no row."""
    rows = connection.execute(query, parameters).fetchnumpy()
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
