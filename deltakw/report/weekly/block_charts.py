"""Charts over the blocks of a day: each product, and 複合 against their sum."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from deltakw.grid.periods import MINUTES_PER_DAY, block_label
from deltakw.grid.reference import PRODUCTS
from deltakw.report.page import COLOURS, Markup, chart, number
from deltakw.report.week import Row
from deltakw.report.words import Words

PRODUCT_COLOURS = {
    "primary": COLOURS["blue"],
    "secondary1": COLOURS["sky"],
    "secondary2": COLOURS["green"],
    "tertiary1": COLOURS["orange"],
}
_COLUMNS = 3
_ROW_HEIGHT = 200
_PANELS_LAYOUT: Row = {
    "barmode": "stack",
    "showlegend": True,
    "margin": {"t": 46, "b": 26, "r": 60},
    "legend": {
        "traceorder": "normal",
        "x": 1,
        "xanchor": "right",
        "y": 1,
        "yref": "container",
        "yanchor": "top",
    },
}
_PERCENT_AXIS: Row = {
    "side": "right",
    "showgrid": False,
    "zeroline": False,
    "ticksuffix": "%",
    "tickmode": "auto",
}
_HOVER = Markup("%{customdata}<br>%{y:,.3f} MW")


@dataclass(frozen=True)
class Scale:
    """An area's H3 and reference line, where it has them."""

    h3_mw: float | None
    note: str
    line_mw: float | None
    line_name: str


@dataclass(frozen=True)
class Profile:
    """A product's volume in each block of a day; NaN where it is unavailable."""

    normal_mw: np.ndarray
    contingency_mw: np.ndarray
    status: str

    @property
    def total_mw(self) -> np.ndarray:
        return self.normal_mw + self.contingency_mw


def highest_day(rows: list[Row]) -> Profile:
    """Each block on the day it is highest. Days of different block lengths meet at 30 minutes."""
    lengths = {row["block_minutes"] for row in rows}
    minutes = lengths.pop() if len(lengths) == 1 else 30
    parts = np.full((2, MINUTES_PER_DAY // minutes), np.nan)
    known = [row for row in rows if row["requirement_mw"] is not None]
    for row in sorted(known, key=lambda row: row["requirement_mw"]):
        size = row["block_minutes"] // minutes
        blocks = slice((row["block"] - 1) * size, row["block"] * size)
        parts[0, blocks], parts[1, blocks] = row["normal_mw"], row["contingency_mw"]
    approximate = any(row["status"] == "approximate" for row in known)
    return Profile(
        parts[0], parts[1], "approximate" if approximate else "ok" if known else "unavailable"
    )


def _over_day(values: np.ndarray) -> Row:
    """A trace's place on an axis of hours."""
    hours = 24 / len(values)
    labels = [block_label(n + 1, MINUTES_PER_DAY // len(values)) for n in range(len(values))]
    return {
        "x0": hours / 2,
        "dx": hours,
        "y": values,
        "customdata": labels,
        "hovertemplate": _HOVER,
    }


def _bars(name: str, values: np.ndarray, colour: str) -> Row:
    width = 0.84 * 24 / len(values)
    return {
        "type": "bar",
        "name": name,
        "width": width,
        "marker": {"color": colour},
        **_over_day(values),
    }


def hour_axis(words: Words, step: int = 6) -> Row:
    hours = list(range(0, 24, step))
    labels = [words("week-hour", hour=hour) for hour in hours]
    return {
        "range": [0, 24],
        "tickvals": hours,
        "ticktext": labels,
        "showgrid": False,
        "zeroline": False,
        "tickangle": 0,
        "ticks": "",
    }


def _axis_id(letter: str, index: int) -> str:
    return letter if index == 0 else f"{letter}{index + 1}"


def products(
    name: str, days: str, profiles: Mapping[str, Profile], scale: Scale, words: Words
) -> Row:
    """A panel for each product, all on one scale: MW on the left, % of H3 on the right."""
    caption = words("week-by_block", days=days)
    shown = [product for product, each in profiles.items() if each.status != "unavailable"]
    shown.sort(key=list(PRODUCTS).index)
    if not shown:
        return {
            "caption": caption,
            "note": words("week-all_unavailable"),
            "chart": "",
            "wide": True,
        }
    notes = [scale.note, words("week-by_block_note")]
    if absent := set(profiles) - set(shown):
        notes.append(words("week-some_unavailable", names=words.products(absent)))
    figure = _panels(name, {product: profiles[product] for product in shown}, scale, words)
    return {"caption": caption, "note": " ".join(notes), "chart": figure, "wide": True}


def _panels(name: str, profiles: Mapping[str, Profile], scale: Scale, words: Words) -> Markup:
    """Each panel has its own axis of hours; a row of panels shares its two vertical axes."""
    columns, rows = min(len(profiles), _COLUMNS), -(-len(profiles) // _COLUMNS)
    peaks = [np.nanmax(profile.total_mw) for profile in profiles.values()]
    top = 1.18 * max(*peaks, scale.line_mw or 0, 1)
    traces: list[Row] = []
    layout: Row = {**_PANELS_LAYOUT, "annotations": []}
    for index, (product, profile) in enumerate(profiles.items()):
        row, column = divmod(index, columns)
        x, y = _axis_id("x", index), _axis_id("y", row)
        domain = [(column + 0.03) / columns, (column + 0.97) / columns]
        layout[_axis_id("xaxis", index)] = {**hour_axis(words), "domain": domain, "anchor": y}
        if column == 0:
            gap = 0.26 / rows
            span = [(rows - 1 - row) * (1 + gap) / rows, 1 - row * (1 + gap) / rows]
            axis = {"domain": span, "range": [0, top], "anchor": x, "title": {"text": "MW"}}
            layout[_axis_id("yaxis", row)] = axis
        shared = {"xaxis": x, "yaxis": y, "meta": product, "showlegend": index == 0}
        traces += [shared | t | {"legendgroup": t["name"]} for t in _panel(profile, scale, words)]
        if scale.h3_mw and (column == columns - 1 or index == len(profiles) - 1):
            axis = {"range": [0, 100 * top / scale.h3_mw], "title": {"text": words("week-pct_h3")}}
            axis |= {"overlaying": y, "anchor": x}
            layout[_axis_id("yaxis", rows + row)] = _PERCENT_AXIS | axis
            # Plotly draws an axis only if a trace is on it.
            empty = {"x": [None], "y": [None], "showlegend": False}
            traces.append({"xaxis": x, "yaxis": _axis_id("y", rows + row), **empty})
        status = "" if profile.status == "ok" else f"({words.name(profile.status)})"
        title = Markup("<b>{}</b> {}").format(words.product(product), status)
        place = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0, "y": 1, "yanchor": "bottom"}
        layout["annotations"].append({"text": title, "showarrow": False, **place})
    return chart(traces, layout, height=45 + rows * _ROW_HEIGHT, name=name)


def _panel(profile: Profile, scale: Scale, words: Words) -> list[Row]:
    total = profile.total_mw
    traces = [
        _bars(words("week-normal"), profile.normal_mw, COLOURS["blue"]),
        _bars(words("week-contingency"), profile.contingency_mw, COLOURS["orange"]),
    ]
    if scale.line_mw:
        line = {"color": "rgba(31, 41, 51, 0.5)", "dash": "dash", "width": 1.2}
        traces.append(
            {
                "name": scale.line_name,
                "x": [0, 24],
                "y": [scale.line_mw] * 2,
                "mode": "lines",
                "line": line,
            }
        )
    if len(total) <= 8:
        labels = [words("week-no_figure") if np.isnan(mw) else number(mw) for mw in total]
    else:
        labels = ["×" if np.isnan(mw) else "" for mw in total]
    text = {
        "mode": "text",
        "text": labels,
        "textposition": "top center",
        "textfont": {"size": 11, "shadow": "auto"},
    }
    place = {"x0": 12 / len(total), "dx": 24 / len(total), "y": np.nan_to_num(total)}
    return [
        *traces,
        {
            "name": "total",
            "showlegend": False,
            "hoverinfo": "skip",
            "cliponaxis": False,
            **text,
            **place,
        },
    ]


def coincidence(name: str, month: str, profiles: Mapping[str, Profile], words: Words) -> list[Row]:
    """複合 against the four products stacked, in the blocks that have all five; else nothing."""
    names = [*PRODUCT_COLOURS, "composite"]
    if any(product not in profiles for product in names):
        return []
    totals = [profiles[product].total_mw for product in names]
    blocks = np.lcm.reduce([len(each) for each in totals])
    table = np.array([each.repeat(blocks // len(each)) for each in totals])
    table[:, np.isnan(table).any(axis=0)] = np.nan
    *parts, composite = table
    if not np.nansum(parts):
        return []
    traces = [
        _bars(PRODUCTS[product].name_ja, values, colour)
        for (product, colour), values in zip(PRODUCT_COLOURS.items(), parts, strict=True)
    ]
    style = {
        "mode": "lines+markers",
        "line": {"color": "#1f2933"},
        "marker": {"size": 7 if blocks <= 8 else 3},
    }
    traces.append({"name": PRODUCTS["composite"].name_ja, **style, **_over_day(composite)})
    layout = {
        "barmode": "stack",
        "xaxis": hour_axis(words, 3),
        "yaxis": {"title": {"text": "MW"}},
        "legend": {"traceorder": "normal"},
        "margin": {"b": 26},
    }
    note = words("week-coincidence_note", pct=100 * np.nansum(composite) / np.nansum(parts))
    figure = chart(traces, layout, height=230, name=name)
    return [
        {
            "caption": words("week-coincidence", month=month),
            "note": note,
            "chart": figure,
            "wide": False,
        }
    ]
