"""The market model's report: what forecast error costs."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from deltakw.report.page import COLOURS, Markup, chart, write_page
from deltakw.simulation.clearing import (
    SLOTS_PER_BLOCK,
    dispatch,
    expected_price,
    reserve_awards,
    reserve_bids,
)
from deltakw.simulation.experiment import Experiment, Market, forecast, share_of_flat_blocks
from deltakw.simulation.results import by_error, status, warnings
from deltakw.support.messages import ENGLISH, Wording

_FUEL_COLOURS = [COLOURS[name] for name in ("grey", "sky", "red", "green", "purple", "orange")]
_AGAINST_ERROR = (  # column, caption, unit, divisor
    ("reserve_mean_mw", "model-bought", "model-mean-mw", 1),
    ("reserve_cost_yen", "model-reserve-cost", "model-billion", 1e9),
    ("reserve_price_yen_per_kw_h", "model-reserve-price", "model-yen-kw-h", 1),
    ("energy_cost_yen", "model-energy-cost", "model-billion", 1e9),
)
_CLIFF_SHARE = 0.1  # a step in cost is a cliff if it is this share of the cost below it


def write_simulation_report(experiment: Experiment, folder: Path, t: Wording = ENGLISH) -> Path:
    """Write the report, named for its year and for the rule set if 複合 volumes were bought."""
    market, options = experiment.market, experiment.options
    scenarios = experiment.scenarios.to_pandas().astype(float)
    context = {
        "options": options,
        "fleet": market.fleet,
        "status": status(experiment),
        "warnings": map(t.say, warnings(experiment)),
        "rows": by_error(scenarios).reset_index().to_dict("records"),
        "demand_twh": market.demand_mw.sum() / 2e6,
        "flat_blocks": [100 * share_of_flat_blocks(market.demand_mw, x) for x in (0.03, 0.1)],
        "spreads": [
            (t(caption), _spread(t, scenarios, column, t(unit), divisor))
            for column, caption, unit, divisor in _AGAINST_ERROR
        ],
        "merit_order": _merit_order(t, market),
        "day": _peak_day(t, experiment),
    }
    suffix = f"-{options.composite_rules}" if options.composite_rules else ""
    return write_page(
        folder / f"market-fy{options.fiscal_year}{suffix}.html",
        "simulation.html",
        context,
        title=t("model-title", year=str(options.fiscal_year)),
        language=t.language,
        synthetic=market.synthetic_demand,
    )


def _axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **more}


def _spread(t: Wording, scenarios: pd.DataFrame, column: str, unit: str, divisor: float) -> Markup:
    values = (scenarios[column] / divisor).groupby(scenarios["error_pct"])
    mean = values.mean()
    trace = {
        "x": mean.index,
        "y": mean,
        "mode": "lines+markers",
        "error_y": {"array": values.max() - mean, "arrayminus": mean - values.min(), "width": 7},
    }
    layout = {"xaxis": _axis(t("model-mean-error"), ticksuffix="%"), "yaxis": _axis(unit)}
    return chart([trace], layout, height=280, name=column)


def _fuels(market: Market) -> dict[str, str]:
    """Each fuel's colour, cheapest fuel first."""
    names = dict.fromkeys(market.fleet.fuel.tolist())
    return {fuel: _FUEL_COLOURS[n % len(_FUEL_COLOURS)] for n, fuel in enumerate(names)}


def _merit_order(t: Wording, market: Market) -> Markup:
    fleet = market.fleet
    width = fleet.capacity_mw / 1000
    end = width.cumsum()
    traces = [
        {
            "type": "bar",
            "name": t.name(fuel, "fuel"),
            "x": (end - width / 2)[fleet.fuel == fuel],
            "y": fleet.cost[fleet.fuel == fuel],
            "width": width[fleet.fuel == fuel],
            "customdata": fleet.unit[fleet.fuel == fuel],
            "marker": {"color": colour, "line": {"width": 0.6, "color": colour}},
            "hovertemplate": Markup("%{customdata}<br>%{y:.2f} ")
            + t("model-yen-kwh")
            + Markup("<extra></extra>"),
        }
        for fuel, colour in _fuels(market).items()
    ]
    steps = np.diff(fleet.cost)
    cliffs = [n for n in np.argsort(-steps)[:3] if steps[n] > _CLIFF_SHARE * fleet.cost[n]]
    marks = zip(
        ("lowest", "median", "peak"), np.quantile(market.demand_mw, [0, 0.5, 1]), strict=True
    )
    layout = {
        "barmode": "overlay",
        "showlegend": True,
        "xaxis": _axis(t("model-capacity")),
        "yaxis": _axis(t("model-marginal-cost"), range=[0, 1.2 * fleet.cost[-1]]),
        "annotations": [
            {"x": end[n], "y": fleet.cost[n + 1], "ax": -45, "ay": -25}
            | {"text": t("model-cliff", step=f"{steps[n]:.2f}")}
            for n in cliffs
        ],
        "shapes": [
            {
                "type": "line",
                "x0": mw / 1000,
                "x1": mw / 1000,
                "y0": 0,
                "y1": 1,
                "yref": "paper",
                "line": {"dash": "dot", "width": 1},
                "label": {
                    "text": t(f"model-{name}"),
                    "textposition": "end",
                    "textangle": 0,
                    "xanchor": "right",
                    "yanchor": "top",
                },
            }
            for name, mw in marks
        ],
    }
    return chart(traces, layout, height=380, name="merit_order")


def _peak_day(t: Wording, experiment: Experiment) -> dict[str, Any]:
    """The day of the highest demand, with no error and in the first draw of the largest."""
    market, options, base = experiment.market, experiment.options, experiment.base
    fleet, error = market.fleet, options.errors[-1]
    days = market.block_start.astype("datetime64[D]")
    day = days[market.demand_mw.max(axis=1).argmax()]
    blocks = days == day
    times, demand = market.slot_start[blocks].ravel(), market.demand_mw[blocks]
    predicted = forecast(market.demand_mw, error, options.seed, draw=1)
    mistaken = market.outcome(predicted)
    bids = reserve_bids(fleet, expected_price(fleet, demand))
    output = dispatch(fleet, reserve_awards(fleet, bids, base.required_mw[blocks]), demand)

    def line(name: str, values: np.ndarray, colour: str) -> dict[str, Any]:
        per_slot = values.ravel() if values.ndim == 2 else values.repeat(SLOTS_PER_BLOCK)
        style = {"color": COLOURS[colour], "shape": "hv"}
        return {"name": name, "x": times, "y": per_slot, "mode": "lines", "line": style}

    def plot(name: str, unit: str, traces: list[dict[str, Any]]) -> Markup:
        layout = {
            "xaxis": {"tickformat": "%H:%M"},
            "yaxis": _axis(unit, rangemode="tozero"),
            "legend": {"traceorder": "normal"},
        }
        return chart(traces, layout, height=280, name=name)

    def compare(name: str, unit: str, field: str, divisor: float = 1) -> Markup:
        cases = (
            (t("model-no-error"), base, "blue"),
            (t("model-with-error", error=f"{error:g}"), mistaken, "orange"),
        )
        return plot(
            name,
            unit,
            [
                line(label, getattr(case, field)[blocks] / divisor, colour)
                for label, case, colour in cases
            ],
        )

    supply = [
        {
            "name": t.name(fuel, "fuel"),
            "x": times,
            "y": output[:, :, fleet.fuel == fuel].sum(axis=2).ravel() / 1000,
            "stackgroup": "supply",
            "line": {"color": colour, "shape": "hv", "width": 0},
        }
        for fuel, colour in _fuels(market).items()
    ]
    demands = [
        line(t("model-demand"), demand / 1000, "blue"),
        line(t("model-forecast"), predicted[blocks] / 1000, "orange"),
    ]
    return {
        "date": day,
        "error": error,
        "figures": [
            (
                t("model-day-output"),
                plot("day_output", "GW", supply + demands),
            ),
            (t("model-day-price"), compare("day_price", t("model-yen-kwh"), "price")),
            (t("model-bought"), compare("day_reserve", "MW", "bought_mw")),
            (
                t("model-reserve-cost"),
                compare("day_cost", t("model-million-block"), "reserve_cost_yen", 1e6),
            ),
        ],
    }
