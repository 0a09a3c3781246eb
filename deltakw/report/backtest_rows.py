"""A backtest's results as short rows of text, for the terminal and Dagster's UI."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from deltakw.analysis.daily_means import joint_status
from deltakw.report.page import number

LEGEND = (
    "Volumes are the normal part. Brackets are 95% intervals. The mean shortfall is over the "
    "samples that fell short."
)


def score_rows(summaries: Iterable[Mapping[str, Any]]) -> list[dict[str, str]]:
    """A row per row of `marts.backtest_summary`."""
    return [
        {
            **{name: row[name] for name in ("area", "product", "method")},
            "target %": _percent(row.get("level"), 2),
            "coverage %": _with_interval(row, "coverage", 2),
            "mean MW": number(row.get("mean_volume_mw")),
            "mean short": number(row.get("mean_shortfall_mw")),
            "largest": number(row.get("largest_shortfall_mw")),
            "longest min": number(row.get("longest_shortfall_minutes"), 1),
            "pinball": number(row.get("pinball_loss_mw"), 3),
            "MW at target": number(row.get("volume_at_level_mw")),
            "status": row["status"],
        }
        for row in summaries
    ]


def saving_rows(summaries: Iterable[Mapping[str, Any]]) -> list[dict[str, str]]:
    """A row per adaptive row of `marts.backtest_summary`."""
    return [
        {
            **{name: row[name] for name in ("area", "product")},
            "at the target, %": _with_interval(row, "saving_at_level", 1),
            "at the rule's coverage, %": _with_interval(row, "saving", 1),
        }
        for row in summaries
        if row["method"] == "adaptive"
    ]


def _percent(share: float | None, digits: int) -> str:
    return number(None if share is None else 100 * share, digits)


def _with_interval(row: Mapping[str, Any], name: str, digits: int) -> str:
    value, low, high = (_percent(row.get(name + end), digits) for end in ("", "_low", "_high"))
    return value if pd.isna(row.get(f"{name}_low")) else f"{value} ({low} to {high})"


def advice_rows(advice: pd.DataFrame) -> list[dict[str, str]]:
    """The mean official and adaptive volume of each area and product."""
    return [
        {
            "area": area,
            "product": product,
            "official normal part, MW": number(own["official_mw"].mean()),
            "adaptive normal part, MW": number(own["adaptive_mw"].mean()),
            "status": joint_status(own.to_dict("records")),
        }
        for (area, product), own in advice.groupby(["area", "product"], sort=False)
    ]


def advice_notes(advice: pd.DataFrame) -> list[str]:
    """Each reason for advice that is not `ok`, with where it applies."""
    return [
        f"{', '.join(own['product'].unique())} in {', '.join(own['area'].unique())}: {note}"
        for note, own in advice[advice["status"] != "ok"].groupby("note")
    ]
