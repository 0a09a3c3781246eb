"""A backtest's results as short rows of text, for the terminal and Dagster's UI."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from deltakw.analysis.daily_means import joint_status
from deltakw.report.page import number
from deltakw.support.messages import Message


def score_rows(summaries: Iterable[Mapping[str, Any]]) -> list[dict[str, str]]:
    """A row per row of `marts.backtest_summary`."""
    return [
        {
            **{name: row[name] for name in ("area", "product", "method")},
            Message("backtest-column-target"): _percent(row.get("level"), 2),
            Message("backtest-column-coverage"): _with_interval(row, "coverage", 2),
            Message("backtest-column-volume"): number(row.get("mean_volume_mw")),
            Message("backtest-column-short"): number(row.get("mean_shortfall_mw")),
            Message("backtest-column-largest"): number(row.get("largest_shortfall_mw")),
            Message("backtest-column-longest"): number(row.get("longest_shortfall_minutes"), 1),
            Message("backtest-column-pinball"): number(row.get("pinball_loss_mw"), 3),
            Message("backtest-column-at-target"): number(row.get("volume_at_level_mw")),
            "status": row["status"],
        }
        for row in summaries
    ]


def saving_rows(summaries: Iterable[Mapping[str, Any]]) -> list[dict[str, str]]:
    """A row per adaptive row of `marts.backtest_summary`."""
    return [
        {
            **{name: row[name] for name in ("area", "product")},
            Message("backtest-column-saving-target"): _with_interval(row, "saving_at_level", 1),
            Message("backtest-column-saving-rule"): _with_interval(row, "saving", 1),
        }
        for row in summaries
        if row["method"] == "adaptive"
    ]


def _percent(share: float | None, digits: int) -> str:
    return number(None if share is None else 100 * share, digits)


def _with_interval(row: Mapping[str, Any], name: str, digits: int) -> str:
    value, low, high = (_percent(row.get(name + end), digits) for end in ("", "_low", "_high"))
    interval = Message("backtest-interval", value=value, low=low, high=high)
    return value if pd.isna(row.get(f"{name}_low")) else interval


def advice_rows(advice: pd.DataFrame) -> list[dict[str, str]]:
    """The mean official and adaptive volume of each area and product."""
    return [
        {
            "area": area,
            "product": product,
            Message("backtest-column-official"): number(own["official_mw"].mean()),
            Message("backtest-column-adaptive"): number(own["adaptive_mw"].mean()),
            "status": joint_status(own.to_dict("records")),
        }
        for (area, product), own in advice.groupby(["area", "product"], sort=False)
    ]


def advice_notes(advice: pd.DataFrame) -> list[str]:
    """Each reason for advice that is not `ok`, with where it applies."""
    rough = advice[advice["status"] != "ok"]
    return [
        Message(
            "run-note",
            products=[*own["product"].unique()],
            areas=[*own["area"].unique()],
            note=note,
        )
        for note in sorted(set(rough["note"].dropna()))
        for own in [rough[rough["note"] == note]]
    ]
