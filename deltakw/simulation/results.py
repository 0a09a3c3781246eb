"""An experiment as tables: for the warehouse, and summed up for people."""

import numpy as np
import pandas as pd
import pyarrow as pa

from deltakw.simulation.clearing import OFFER_SHARE, SLOTS_PER_BLOCK
from deltakw.simulation.experiment import Experiment
from deltakw.simulation.options import MARKET_AREAS
from deltakw.support.messages import Message, joined


def result_tables(experiment: Experiment) -> dict[str, pa.Table]:
    """The published tables by name."""
    market, options, base = experiment.market, experiment.options, experiment.base
    settings = {
        "fiscal_year": pa.scalar(options.fiscal_year),
        "hourly": pa.scalar(options.hourly),
        "availability": pa.scalar(float(options.availability)),
        "demand_scale": pa.scalar(float(options.demand_scale)),
        "seed": pa.scalar(options.seed),
        "composite_rules": pa.scalar(options.composite_rules, pa.string()),
    }
    labels = {
        "status": pa.scalar(status(experiment)),
        "note": pa.scalar(note(experiment), pa.string()),
        "synthetic_fleet": pa.scalar(market.fleet.synthetic),
        "synthetic_demand": pa.scalar(market.synthetic_demand),
    }
    slots = {
        "slot_start": market.slot_start.ravel(),
        "demand_mw": market.demand_mw.ravel(),
        "energy_price_yen_per_kwh": base.price.ravel(),
        "shortfall_mw": base.shortfall_mw.ravel(),
        "reserve_required_mw": base.required_mw.repeat(SLOTS_PER_BLOCK),
        "reserve_bought_mw": base.bought_mw.repeat(SLOTS_PER_BLOCK),
        "reserve_cost_yen": base.reserve_cost_yen.repeat(SLOTS_PER_BLOCK) / SLOTS_PER_BLOCK,
    }
    return {
        "market_scenarios": _with_constants(experiment.scenarios, settings | labels),
        "market_slots": _with_constants(pa.table(slots), labels),
    }


def _with_constants(table: pa.Table, constants: dict[str, pa.Scalar]) -> pa.Table:
    for name, value in constants.items():
        table = table.append_column(name, pa.repeat(value, len(table)))
    return table


def by_error(scenarios: pd.DataFrame) -> pd.DataFrame:
    """The mean over draws at each error, with the change in volume and costs from no error."""
    means = scenarios.groupby("error_pct").mean(numeric_only=True).drop(columns="draw")
    for column in ("reserve_mean_mw", "reserve_cost_yen", "energy_cost_yen"):
        base = means[column].iloc[0]
        means[f"{column}_change_pct"] = (means[column] / base - 1) * 100 if base else np.nan
    return means


def overview(scenarios: pd.DataFrame) -> list[dict[str, str]]:
    """`by_error` in a few columns of text, for the terminal and the UI."""
    return [
        {
            Message("model-column-error"): f"{error:g}",
            Message("model-column-more"): f"{100 * row.share_blocks_more_bought:.1f}",
            Message("model-column-volume"): f"{row.reserve_mean_mw:,.0f}",
            Message("model-column-reserve"): f"{row.reserve_cost_yen / 1e6:,.1f}",
            Message("model-column-energy"): f"{row.energy_cost_yen / 1e6:,.1f}",
            Message("model-column-change"): f"{row.energy_cost_yen_change_pct:+z.2f}",
            Message("model-column-short"): f"{row.short_slots:,.1f}",
        }
        for error, row in by_error(scenarios).iterrows()
    ]


def status(experiment: Experiment) -> str:
    """Approximate if an input is missing or stood in for, or the fleet is short with no error."""
    base = experiment.scenarios.slice(0, 1).to_pylist()[0]
    rough = experiment.market.notes or base["short_slots"] or base["reserve_short_blocks"]
    return "approximate" if rough else "ok"


def note(experiment: Experiment) -> Message | None:
    notes = joined(warnings(experiment), " ")
    return notes and Message("model-list", parts=notes)


def warnings(experiment: Experiment) -> list[str]:
    """What is missing from the inputs, and where the fleet is too small."""
    market, base = experiment.market, experiment.base
    capacity = market.fleet.capacity_mw.sum()
    short_slots = experiment.scenarios["short_slots"].to_numpy()
    short_blocks = experiment.scenarios["reserve_short_blocks"].to_numpy()
    notes = list(market.notes)
    if tightened := experiment.options.tightened:
        notes.append(tightened)
    if market.areas != MARKET_AREAS:
        notes.append(Message("model-areas", areas=market.areas))
    if short_slots[0]:
        worst = np.datetime_as_string(market.slot_start.flat[base.shortfall_mw.argmax()], "m")
        sizes = {"fleet": capacity, "peak": market.demand_mw.max(), "most": base.shortfall_mw.max()}
        at = worst.replace("T", " ")
        notes.append(Message("model-too-small", count=short_slots[0], time=at, **sizes))
    elif short_slots.any():
        notes.append(Message("model-short", count=short_slots.max()))
    if short_blocks.any():
        notes.append(Message("model-offers", mw=capacity * OFFER_SHARE, count=short_blocks.max()))
    return notes
