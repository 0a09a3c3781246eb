"""The backtest's report: whether the volumes sufficed, and what coverage costs."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from deltakw.backtest.run import Result
from deltakw.grid.reference import PRODUCTS
from deltakw.report.page import COLOURS, Markup, chart, write_page
from deltakw.support.messages import Wording

_COLOUR = {"rule": COLOURS["orange"], "adaptive": COLOURS["blue"]}
_COVERAGE_TICKS = (0.5, 0.9, 0.99, 0.999, 0.9999)


def write_backtest_report(results: Sequence[Result], folder: Path, language: str = "en") -> Path:
    """`results` are of one backtest, with the methods of an area and product next to each other."""
    head, t = results[0].summary, Wording(language)
    sections = []
    for (area, product), group in groupby(
        results, lambda each: (each.summary["area"], each.summary["product"])
    ):
        if scored := [each for each in group if each.summary["sample_count"]]:
            heading = t(
                "backtest-section", area=area, product=product, ja=PRODUCTS[product].name_ja
            )
            sections.append(
                {"heading": heading, "cost": _cost(t, scored), "when": _when(t, scored)}
            )
    adaptive = any(each.summary["method"] == "adaptive" for each in results)
    context = {
        "rules": head["rules"],
        "rows": [each.summary for each in results],
        "adaptive": adaptive,
        "products": PRODUCTS,
        "sections": sections,
    }
    first, last, method = head["first_day"], head["last_day"], "adaptive" if adaptive else "rule"
    return write_page(
        folder / f"backtest-{method}-{head['rules']}-{first}-{last}.html",
        "backtest.html",
        context,
        title=t("backtest-title", first=first, last=last),
        language=language,
        synthetic=any(each.summary["synthetic"] for each in results),
    )


def _cost(t: Wording, results: Sequence[Result]) -> Markup:
    """Coverage against volume. The axis is the share not covered, on a reversed log scale."""
    traces: list[dict[str, Any]] = []
    for result in results:
        row, coverage = result.summary, np.array(list(result.curve))
        method = row["method"]
        # A clean record has no place on a log scale, so it is drawn at half a sample short.
        short = max(1 - row["coverage"], 0.5 / row["sample_count"])
        line = {
            "x": np.round(list(result.curve.values()), 1),
            "y": 1 - coverage,
            "customdata": 100 * coverage,
            "mode": "lines",
            "line": {"color": _COLOUR[method]},
            "name": t.name(method),
            "hovertemplate": t("backtest-hover-cost", mw="%{x:,.0f}", share="%{customdata:.2f}"),
        }
        point = line | {
            "x": [row["mean_volume_mw"]],
            "y": [short],
            "customdata": [100 * row["coverage"]],
            "mode": "markers",
            "marker": {"color": _COLOUR[method], "size": 11},
            "showlegend": False,
            "error_y": {
                "array": [1 - row["coverage_low"] - short],
                "arrayminus": [max(short - max(1 - row["coverage_high"], 0.00005), 0)],
                "thickness": 1,
            },
        }
        traces += [line, point]
    level = results[0].summary["level"]
    across = {"xref": "paper", "x0": 0, "x1": 1, "y0": 1 - level, "y1": 1 - level}
    layout = {
        "showlegend": True,
        "xaxis": {"title": {"text": t("backtest-axis-volume")}, "tickformat": ","},
        "yaxis": {
            "title": {"text": t("backtest-axis-coverage")},
            "type": "log",
            "autorange": "reversed",
            "tickvals": [1 - each for each in _COVERAGE_TICKS],
            "ticktext": [f"{100 * each:g}%" for each in _COVERAGE_TICKS],
        },
        "shapes": [{"type": "line", **across, "line": {"dash": "dot", "width": 1}}],
    }
    return chart(traces, layout, name="coverage-against-volume")


def _when(t: Wording, results: Sequence[Result]) -> Markup:
    """Each slot with a shortfall by day and time of day; a marker's area grows with the MW."""
    largest = max(each.summary["largest_shortfall_mw"] for each in results) or 1.0
    traces = []
    for result in results:
        method = result.summary["method"]
        short = result.slots[result.slots["short_count"].fillna(0) > 0]
        start, megawatts = short["slot_start"].dt, short["need_mw"] - short["cover_mw"]
        widest = 20 if len(short) < 300 else 9
        traces.append(
            {
                "x": start.date,
                "y": start.hour + start.minute / 60 + 0.25,
                "text": start.strftime("%Y-%m-%d %H:%M"),
                "customdata": megawatts.round(1),
                "mode": "markers",
                "name": t.name(method),
                "marker": {
                    "color": _COLOUR[method],
                    "size": (3 + widest * np.sqrt(megawatts.clip(lower=0) / largest)).round(1),
                    "opacity": 0.6,
                    "line": {"width": 0},
                },
                "hovertemplate": t("backtest-hover-short", time="%{text}", mw="%{customdata:,.1f}"),
            }
        )
    row, margin = results[0].summary, timedelta(days=1)
    span = [row["first_day"] - margin, row["last_day"] + margin]
    layout = {
        "showlegend": True,
        "xaxis": {"type": "date", "tickformat": "%Y-%m-%d", "nticks": 5, "range": span},
        "yaxis": {"title": {"text": t("backtest-axis-hour")}, "range": [0, 24], "dtick": 3},
    }
    return chart(traces, layout, name="shortfalls")
