"""A day of residual demand, split into the components that the products answer."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
from duckdb import DuckDBPyConnection

from deltakw.grid.periods import SLOTS_PER_DAY, midnight, month_start
from deltakw.grid.series import DAY, SECOND, Series, to_micros
from deltakw.report.page import COLOURS, chart
from deltakw.report.week import Row, Week
from deltakw.report.weekly.block_charts import PRODUCT_COLOURS, hour_axis
from deltakw.report.words import Words
from deltakw.rules import Parameters
from deltakw.sizing.kernel import fast_components, thin
from deltakw.store.warehouse import records

_POINT_S = 120  # a chart has a point for this long, which keeps the page small
_PANEL_HEIGHT = 84

_DAYS = """
    with chosen as (
        select area, product, set_at::date as day from marts.monthly_requirements
        where rules = ? and month between ? and ? and set_at is not null
        qualify 1 = row_number() over (
            partition by area order by product = 'composite' desc, normal_mw desc, set_at, product
        )
    )
    select area, product, day, quantile_disc(step_s, 0.5) as step_s
    from chosen left join (select area, slot_start::date as day, step_s from marts.telemetry_slots)
        using (area, day)
    group by all
"""


def day_figures(
    connection: DuckDBPyConnection, week: Week, parameters: Mapping[str, Parameters], words: Words
) -> dict[str, list[Row]]:
    """By area, the day that set its highest 複合, or else its highest other product."""
    figures = {}
    for chosen in records(connection, _DAYS, [week.rules, month_start(week.start), week.days[-1]]):
        area, day, step_s = chosen["area"], chosen["day"], chosen["step_s"]
        if area not in parameters:
            continue
        slots = _slots(connection, area, day)
        level, panels = [_steps(words("week-residual"), slots["actual"], "#1f2933")], []
        if step_s and step_s <= parameters[area].secondary1_max_step_s:
            series = _telemetry(connection, area, day, parameters[area].long_mean_s)
            level, *panels = _from_telemetry(series, day, step_s, parameters[area], words)
        if not np.isnan(slots["error"]).all():
            level.append(
                _steps(words("week-plan"), slots["actual"] - slots["error"], COLOURS["purple"])
            )
            panels.append(
                [
                    _steps(words("week-error"), slots["error"], COLOURS["grey"]),
                    _steps(words("week-step"), slots["step"], PRODUCT_COLOURS["secondary2"]),
                    _steps(
                        words("week-persistent"), slots["persistent"], PRODUCT_COLOURS["tertiary1"]
                    ),
                ]
            )
        figures[area] = [
            {
                "caption": words("week-components", day=day),
                "note": words("week-components_note", product=words.products([chosen["product"]])),
                "chart": _stacked(f"{area} day", [level, *panels], words),
                "wide": True,
            }
        ]
    return figures


def _slots(connection: DuckDBPyConnection, area: str, day: date) -> dict[str, np.ndarray]:
    table = np.full((SLOTS_PER_DAY, 4), np.nan)
    query = """
        select hour(slot_start) * 2 + minute(slot_start) // 30,
            residual_actual_mw, error_mw, step_mw, persistent_mw
        from marts.slot_errors where area = ? and slot_start >= ? and slot_start < ?
    """
    for slot, *values in connection.execute(query, [area, day, day + timedelta(days=1)]).fetchall():
        table[slot] = values
    return dict(zip(("actual", "error", "step", "persistent"), table.T, strict=True))


def _telemetry(connection: DuckDBPyConnection, area: str, day: date, margin_s: int) -> Series:
    margin = timedelta(seconds=margin_s)
    table = connection.execute(
        "select epoch_us(timestamp), residual_demand_mw from marts.telemetry "
        "where area = ? and timestamp >= ? and timestamp < ?",
        [area, midnight(day) - margin, midnight(day) + timedelta(days=1) + margin],
    ).fetchnumpy()
    times, values = map(np.asarray, table.values())
    order = times.argsort(kind="stable")
    return Series(times[order], values[order])


def _from_telemetry(
    series: Series, day: date, step_s: int, parameters: Parameters, words: Words
) -> list[list[Row]]:
    """The traces of the residual demand's panel, then of 一次's and 二次①'s."""
    series = thin(series, step_s)
    fast, slow = fast_components(series, step_s, parameters)
    minutes = {"short": parameters.short_mean_s / 60, "long": parameters.long_mean_s / 60}
    point_s = max(_POINT_S, step_s)
    count = -(-DAY // (point_s * SECOND))
    edges = series.times.searchsorted(to_micros(day) + np.arange(count + 1) * point_s * SECOND)
    filled = np.diff(edges) > 0

    def line(name: str, values: np.ndarray, colour: str, pick: np.ufunc = np.fmax) -> Row:
        """The highest (or lowest) value of each point's stretch; a gap where it has none."""
        points = np.full(count, np.nan)
        points[filled] = pick.reduceat(values[: edges[-1]], edges[:-1][filled])
        style = {"mode": "lines", "line": {"color": colour, "width": 1.2}}
        return {"name": name, "x0": 0, "dx": point_s / 3600, "y": points.round(1), **style}

    panels = [[line(words("week-residual"), series.values, "#1f2933")]]
    if step_s <= parameters.primary_max_step_s:
        name = words("week-primary_part", **minutes)
        low, high = (
            line(name, fast, PRODUCT_COLOURS["primary"], pick) for pick in (np.fmin, np.fmax)
        )
        panels.append([low | {"showlegend": False}, high])
    return [
        *panels,
        [line(words("week-secondary1_part", **minutes), slow, PRODUCT_COLOURS["secondary1"])],
    ]


def _steps(name: str, slots: np.ndarray, colour: str) -> Row:
    line = {"color": colour, "width": 1.4, "shape": "hv"}
    values = np.append(slots, slots[-1]).round(1)
    return {"name": name, "x0": 0, "dx": 0.5, "y": values, "mode": "lines", "line": line}


def _stacked(name: str, panels: list[list[Row]], words: Words) -> str:
    """Panels one above another on one axis of hours, each with its legend at its side."""
    count, traces = len(panels), []
    layout: Row = {"margin": {"t": 6, "b": 26, "r": 250}, "showlegend": True, "hovermode": "x"}
    for index, panel in enumerate(panels):
        suffix, top = str(index + 1) if index else "", 1 - index / count
        layout[f"yaxis{suffix}"] = {
            "domain": [max(top - 0.84 / count, 0), top],
            "nticks": 4,
            "tickfont": {"size": 11},
        }
        layout[f"legend{suffix}"] = {
            "orientation": "v",
            "x": 1.01,
            "y": top,
            "yanchor": "top",
            "font": {"size": 12},
            "tracegroupgap": 0,
        }
        traces += [trace | {"yaxis": f"y{suffix}", "legend": f"legend{suffix}"} for trace in panel]
    layout["xaxis"] = hour_axis(words, 3) | {
        "anchor": "free",
        "position": 0,
        "showgrid": True,
        "hoverformat": ".2f",
    }
    return chart(traces, layout, height=32 + count * _PANEL_HEIGHT, name=name)
