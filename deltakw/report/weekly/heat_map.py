"""The 三次② table as a heat map."""

from datetime import date

import numpy as np

from deltakw.report.page import COLOURS, Markup, chart, number
from deltakw.report.week import Row
from deltakw.report.weekly.block_charts import hour_axis
from deltakw.report.words import Words


def tertiary2_figure(name: str, day: date, cells: list[Row], words: Words) -> list[Row]:
    """Approximate cells carry a ~. Nothing if no cell has a figure."""
    if all(cell["requirement_mw"] is None for cell in cells):
        return []
    bands = max(cell["band"] for cell in cells)
    values = np.full((bands, 8), np.nan)
    labels = [[""] * 8 for _ in range(bands)]
    for cell in cells:
        band, block, mw = cell["band"] - 1, cell["block"] - 1, cell["requirement_mw"]
        values[band, block] = mw
        labels[band][block] = "~" * (cell["status"] == "approximate") + number(mw)
    trace = {
        "type": "heatmap",
        "z": values,
        "x0": 1.5,
        "dx": 3,
        "y0": 50 / bands,
        "dy": 100 / bands,
        "text": labels,
        "texttemplate": "%{text}" if bands <= 10 else "",
        "textfont": {"size": 11, "color": "#1f2933"},
        "colorscale": [[0, "#f2f7fb"], [1, COLOURS["sky"]]],
        "zmin": 0,
        "zmax": max(np.nanmax(values), 1),
        "showscale": bands > 10,
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": Markup("%{z:,.3f} MW<extra></extra>"),
    }
    layout = {
        "xaxis": hour_axis(words, 3),
        "yaxis": {
            "ticksuffix": "%",
            "dtick": 20,
            "ticks": "",
            "showgrid": False,
            "zeroline": False,
        },
        "margin": {"t": 10, "b": 26},
    }
    figure = chart([trace], layout, height=230, name=name)
    return [
        {
            "caption": words("week-tertiary2", day=day),
            "note": words("week-tertiary2_note"),
            "chart": figure,
            "wide": False,
        }
    ]
