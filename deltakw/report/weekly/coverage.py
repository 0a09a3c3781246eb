"""How much of each day's data there is, as calendars over the sample window."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
from duckdb import DuckDBPyConnection

from deltakw.grid.periods import days_between, week_start
from deltakw.report.page import Markup, chart
from deltakw.report.week import Row
from deltakw.report.words import Words
from deltakw.sizing.window import Window

_SHARE_OF_DAY = {
    "telemetry": ("telemetry_slots", "sum(least(sample_count * step_s / 1800, 1))"),
    "errors": ("slot_errors", "count(error_mw)"),
    "renewables": (
        "slot_inputs",
        "count(renewable_actual_mw + renewable_forecast_gc_mw"
        " + coalesce(renewable_forecast_ahead_mw, renewable_plan_mw))",
    ),
}
_STEPS = ((0, 0.8, "#e08463"), (0.8, 0.9995, "#f5d06b"), (0.9995, 1, "#a8d1ea"))
_COLOURS = [[edge, colour] for low, high, colour in _STEPS for edge in (low, high)]


def coverage_figures(
    connection: DuckDBPyConnection, windows: Mapping[str, Window], words: Words
) -> dict[str, Row]:
    span = [
        min(each.first for each in windows.values()),
        max(each.until for each in windows.values()),
    ]
    shares = {}
    for kind, (table, slots) in _SHARE_OF_DAY.items():
        query = f"""
            select area, slot_start::date, {slots} / 48 from marts.{table}
            where slot_start >= ? and slot_start < ? group by all
        """
        for area, day, share in connection.execute(query, span).fetchall():
            shares[area, kind, day] = share
    return {
        area: {
            "caption": words("week-coverage", window=window),
            "note": words("week-coverage_note"),
            "chart": _calendars(area, window, shares, words),
            "wide": True,
        }
        for area, window in windows.items()
    }


def _calendars(
    area: str, window: Window, shares: Mapping[tuple[str, str, date], float], words: Words
) -> str:
    """A column for each week, Saturday at the top."""
    origin, days = (
        week_start(window.first),
        days_between(window.first, window.until - timedelta(days=1)),
    )
    weeks = (days[-1] - origin).days // 7 + 1
    dates = [[origin + timedelta(days=7 * week + row) for week in range(weeks)] for row in range(7)]
    months = window.months[:: -(-len(window.months) // 4)]
    plain = {"showgrid": False, "zeroline": False, "ticks": "", "tickfont": {"size": 11}}
    weekdays = [words.weekday(row[0]) for row in dates]
    layout: Row = {
        "yaxis": {
            "range": [6.5, -0.5],
            "tickvals": [0, 2, 4, 6],
            "ticktext": weekdays[::2],
            **plain,
        },
        "margin": {"t": 22, "b": 24},
        "coloraxis": {"colorscale": _COLOURS, "cmin": 0, "cmax": 100, "showscale": False},
        "annotations": [],
    }
    traces = []
    for index, kind in enumerate(_SHARE_OF_DAY):
        suffix, percent = str(index + 1) if index else "", np.full((7, weeks), np.nan)
        for day in days:
            week, row = divmod((day - origin).days, 7)
            percent[row, week] = 100 * shares.get((area, kind, day), 0)
        traces.append(
            {
                "type": "heatmap",
                "name": kind,
                "z": percent.round(1),
                "text": dates,
                "xaxis": f"x{suffix}",
                "coloraxis": "coloraxis",
                "xgap": 2,
                "ygap": 2,
                "hoverongaps": False,
                "hovertemplate": Markup("%{text}: %{z}%<extra></extra>"),
            }
        )
        layout[f"xaxis{suffix}"] = {
            "domain": [index / 3, (index + 0.94) / 3],
            "tickvals": [(month - origin).days // 7 + 1 for month in months],
            "ticktext": [f"{month:%Y-%m}" for month in months],
            "tickangle": 0,
            **plain,
        }
        place = {"xref": f"x{suffix} domain", "yref": "paper", "x": 0, "y": 1, "yanchor": "bottom"}
        layout["annotations"].append({"text": words(f"week-{kind}"), "showarrow": False, **place})
    return chart(traces, layout, height=120, name=f"{area} coverage")
