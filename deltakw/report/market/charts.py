"""The charts of one product. Each holds every area's traces, and the page shows one area's."""

from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

from deltakw.analysis.market import Row
from deltakw.report.page import COLOURS, Markup, chart
from deltakw.report.words import Words

Trace = dict[str, Any]
_KINDS = {"battery": "green", "vpp": "purple", "hydro": "sky", "thermal": "grey"}
_VOLUMES = {
    "awarded": {"color": COLOURS["blue"], "width": 1.5},
    "shortfall": {"color": COLOURS["red"], "width": 1.5},
    "offered": {"color": COLOURS["green"], "width": 1.5},
    "tendered": {"color": "#1f2933", "width": 2},
    "ours": {"color": COLOURS["purple"], "width": 2.5},
}
_PRICES = {
    "mean": ("mean_price", {"color": COLOURS["blue"], "width": 2}),
    "highest": ("max_price", {"color": COLOURS["purple"], "width": 1.5}),
    "cap": ("cap", {"color": "#1f2933", "width": 1.5, "dash": "dot"}),
}
_HEIGHT = 270


def kind_name(words: Words, kind: str) -> str:
    return words(f"market-{kind}") if kind in _KINDS else kind


@dataclass(frozen=True)
class Charts:
    words: Words
    product: str
    shown: str
    """The area that is shown first."""

    def volumes(self, rows: list[Row], by: str) -> Markup:
        columns = {name: (f"{name}_mw", line) for name, line in _VOLUMES.items()}
        return self._chart("volumes", by, self._lines(rows, by, columns, 1), "MW")

    def prices(self, rows: list[Row], by: str) -> Markup:
        traces = self._lines(rows, by, _PRICES, 2)
        return self._chart("prices", by, traces, self.words("market-yen"))

    def kinds(self, rows: list[Row], by: str) -> Markup:
        traces = []
        for kind in dict.fromkeys([*_KINDS, *(row["resource_kind"] for row in rows)]):
            if own := [row for row in rows if row["resource_kind"] == kind]:
                traces.append(
                    {
                        "type": "bar",
                        "name": kind_name(self.words, kind),
                        "x": [row[by] / 2 + 0.25 if by == "slot" else row[by].day for row in own],
                        "y": [_rounded(row["share_pct"], 1) for row in own],
                        "marker": {"color": COLOURS[_KINDS.get(kind, "orange")]},
                    }
                )
        return self._chart("kinds", by, traces, "%", barmode="stack", bargap=0)

    def shortfalls(self, rows: list[Row]) -> Markup:
        traces = []
        for area, group in groupby(rows, itemgetter("area")):
            short = {(r["delivery_date"].day, r["slot"]): r["shortfall_mw"] for r in group}
            days = range(min(short)[0], max(short)[0] + 1)
            traces.append(
                {
                    "type": "heatmap",
                    "x": [day - 0.5 for day in (*days, days.stop)],
                    "y": [slot / 2 for slot in range(49)],
                    "z": [[_rounded(short.get((d, n)), 1) for d in days] for n in range(48)],
                    "zmin": 0,
                    "zmax": max(1, *filter(None, short.values()), 1),
                    "colorscale": [[0, "#f4f6f8"], [0.5, "#f0a66e"], [1, "#8f3300"]],
                    "colorbar": {"title": {"text": "MW"}, "thickness": 12, "tickformat": ","},
                    "hoverongaps": False,
                    "hovertemplate": Markup("%{z:,.1f} MW<extra></extra>"),
                    "meta": area,
                    "visible": area == self.shown,
                }
            )
        hours = self._axis("slot") | {"range": [24, 0]}
        layout = {"xaxis": self._axis("delivery_date"), "yaxis": hours, "margin": {"t": 10}}
        return chart(traces, layout, height=_HEIGHT, name=f"{self.product}-shortfall")

    def _lines(
        self, rows: list[Row], by: str, columns: dict[str, tuple[str, Any]], digits: int
    ) -> list[Trace]:
        """A line for each area and column that has a value. A day without results is a gap."""
        traces = []
        for area, group in groupby(rows, itemgetter("area")):
            if by == "slot":
                at = {row["slot"]: row for row in group}
                points = [(slot / 2, at.get(min(slot, 47))) for slot in range(49)]
            else:
                at = {row["delivery_date"].day: row for row in group}
                points = [(day, at.get(day)) for day in range(min(at), max(at) + 1)]
            for name, (column, line) in columns.items():
                values = [row and _rounded(row[column], digits) for _, row in points]
                if any(value is not None for value in values):
                    has_markers = by != "slot" and name != "cap"
                    traces.append(
                        {
                            "name": self.words(f"market-{name}"),
                            "x": [x for x, _ in points],
                            "y": values,
                            "mode": "lines+markers" if has_markers else "lines",
                            "marker": {"size": 4},
                            "line": line | {"shape": "hv" if by == "slot" else "linear"},
                            "meta": area,
                            "visible": area == self.shown,
                        }
                    )
        return traces

    def _axis(self, by: str) -> dict[str, Any]:
        if by == "slot":
            return {"title": {"text": self.words("market-hour-axis")}, "range": [0, 24], "dtick": 3}
        title = {"text": self.words("market-day-axis")}
        return {"title": title, "tickvals": [1, 5, 10, 15, 20, 25, 30], "zeroline": False}

    def _chart(self, what: str, by: str, traces: list[Trace], unit: str, **more: Any) -> Markup:
        layout = {
            "xaxis": self._axis(by),
            "yaxis": {"title": {"text": unit}, "rangemode": "tozero"},
            "hovermode": "x unified",
            "showlegend": True,
            "legend": {"traceorder": "normal", "font": {"size": 12}, "itemwidth": 30},
        }
        return chart(traces, layout | more, height=_HEIGHT, name=f"{self.product}-{what}-{by}")


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)
