"""A fiscal year's demand, fleet and 複合 volumes as one market, with every gap named."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from deltakw.grid.series import SLOT, Spans
from deltakw.simulation.clearing import SLOTS_PER_BLOCK
from deltakw.simulation.experiment import Market, hourly_means
from deltakw.simulation.fleet import Fleet, synthetic_fleet
from deltakw.simulation.options import Options
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message, joined

_SLOT = np.timedelta64(30, "m")

Columns = Mapping[str, np.ndarray]
"""`area`, `slot_start` and `mw`, of slots in the fiscal year. 複合 volumes also have `doubt`:
the note of a volume that is approximate, else an empty text."""


def assemble_market(
    options: Options,
    output: Columns,
    composite: Columns | None = None,
    own_fleet: Fleet | None = None,
    synthetic_demand: bool = False,
    exclusions: Mapping[str, Spans] | None = None,
) -> Market:
    """The market whose demand is the thermal `output`, and which buys `composite` if given.

    Excluded blocks are left out. Other gaps are an error. With `allow_partial`, areas that have no
    thermal output at all are left out, as are blocks that any other area lacks.
    """
    year = options.fiscal_year
    slots = np.arange(f"{year}-04-01", f"{year + 1}-04-01", _SLOT, dtype="datetime64[us]")
    thermal = _by_area(output, options.areas, slots)
    areas = tuple(area for area, mw in thermal.items() if not np.isnan(mw).all())
    spans = Spans(span for area in areas for span in (exclusions or {}).get(area, Spans()).spans)
    kept = ~spans.widened_to(SLOTS_PER_BLOCK * SLOT).contain(slots.astype(np.int64))
    if not kept.any():
        raise DeltakwError(Message("model-all-excluded", year=str(year)))
    notes = _allow_gaps(
        Message("model-thermal", year=str(year)),
        Message("model-thermal-remedy"),
        {area: mw[kept] for area, mw in thermal.items()},
        slots[kept],
        options,
    )
    if excluded := int((~kept).sum()) // SLOTS_PER_BLOCK:
        notes.append(Message("model-excluded", count=excluded))
    demand = sum((thermal[area] for area in areas), np.zeros(len(slots)))
    demand = options.demand_scale * demand.reshape(-1, SLOTS_PER_BLOCK)
    wanted = kept[::SLOTS_PER_BLOCK]
    complete = wanted & ~np.isnan(demand.sum(axis=1))

    required = None
    if composite is not None:
        volumes = _by_area(composite, areas, slots)
        notes += _allow_gaps(
            Message("model-composite", rules=options.composite_rules, year=str(year)),
            Message("model-composite-remedy", year=str(year), next=str(year + 1)),
            {area: mw[kept] for area, mw in volumes.items()},
            slots[kept],
            options,
        )
        summed = np.sum(list(volumes.values()), axis=0).reshape(demand.shape)
        required = summed.max(axis=1)
        complete &= ~np.isnan(required)
        used = np.isin(composite["slot_start"], slots[complete.repeat(SLOTS_PER_BLOCK)])
        notes += _composite_notes(
            composite["doubt"][used & np.isin(composite["area"], areas)], summed[complete]
        )

    if not complete.any():
        raise DeltakwError(joined([Message("model-no-block", year=str(year)), *notes], " "))
    if (wanted & ~complete).any():
        notes.append(Message("model-some-blocks", count=complete.sum(), total=len(complete)))
    demand, slots = demand[complete], slots.reshape(demand.shape)[complete]
    if (demand < 0).any():
        first = np.datetime_as_string(slots[demand < 0][0], "m")
        raise DeltakwError(Message("model-negative", time=first))

    if own_fleet is None:
        notes.append(Message("model-no-fleet"))
    return Market(
        (own_fleet or synthetic_fleet()).derated(options.availability),
        slots[:, 0],
        hourly_means(demand) if options.hourly else demand,
        None if required is None else required[complete],
        tuple(notes),
        synthetic_demand,
        areas,
    )


def _composite_notes(doubts: np.ndarray, volumes_mw: np.ndarray) -> list[str]:
    """`volumes_mw` is shaped (blocks, 6 slots); `doubts` has one text per area and slot."""
    notes: list[str] = []
    if len(doubted := doubts[doubts != ""]):
        said = Message("model-doubted", count=len(doubted), total=len(doubts), note=min(doubted))
        notes.append(said)
    if np.ptp(volumes_mw, axis=1).any():
        bought, tendered = volumes_mw.max(axis=1).mean(), volumes_mw.mean()
        notes.append(Message("model-largest", bought=bought, tendered=tendered))
    return notes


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
    gaps = joined(Message("model-gap", areas=own, gap=gap) for gap, own in areas_by_gap.items())
    note = Message("model-missing", what=what, gaps=gaps)
    if all(np.isnan(mw).all() for mw in series.values()):
        raise DeltakwError(Message("model-remedy", note=note, remedy=remedy))
    if not options.allow_partial:
        raise DeltakwError(Message("model-remedy-or-partial", note=note, remedy=remedy))
    return [note]


def _describe_gap(missing: np.ndarray, slots: np.ndarray) -> str:
    if missing.all():
        return Message("model-whole-year")
    months = slots.astype("datetime64[M]")
    parts = []
    for month in np.unique(months[missing]):
        lacking = missing[months == month]
        part = Message("model-month", month=month, count=lacking.sum(), total=len(lacking))
        parts.append(str(month) if lacking.all() else part)
    return Message("model-list", parts=parts)
