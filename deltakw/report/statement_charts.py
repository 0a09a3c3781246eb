"""The charts of a statement: the month's slots, and the response in those that failed."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import pyarrow as pa

from deltakw.assessment.seconds import opposes
from deltakw.assessment.timeline import SLOT, SLOT_S
from deltakw.report.page import COLOURS, Markup, chart
from deltakw.report.words import Words

Row = dict[str, Any]

OUTCOMES = {
    "pass": "#a8dcc8",
    "not-assessed": "#c9d1d9",
    "short": COLOURS["orange"],
    "fail": "#c0262d",
    "no-verdict": COLOURS["purple"],
}
_BAND = "#d5ebf8"
_POINT = ("response_kw", "band_low_kw", "band_high_kw", "frequency_hz")


def month_map(month: date, t: Words, slot_start: np.ndarray, outcome: np.ndarray) -> Markup | None:
    if not len(outcome):
        return None
    index = (slot_start - np.datetime64(month)) // np.timedelta64(30, "m")
    cells = np.full(31 * 48, None)
    cells[index] = outcome.tolist()
    days = sum((month + timedelta(days=day)).month == month.month for day in range(31))
    count = len(OUTCOMES)
    scale = [
        [(number + edge) / count, colour]
        for number, colour in enumerate(OUTCOMES.values())
        for edge in (0, 1)
    ]
    first, last = int((index % 48).min()) // 6 * 6, int((index % 48).max()) // 6 * 6 + 6
    times = [f"{slot // 2:02}:{slot % 2 * 30:02}" for slot in range(first, last)]
    trace = {
        "type": "heatmap",
        "x": list(range(1, days + 1)),
        "y": times,
        "z": cells.reshape(31, 48)[:days, first:last].T,
        "zmin": -0.5,
        "zmax": count - 0.5,
        "colorscale": scale,
        "showscale": False,
        "xgap": 3,
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": Markup(f"{month:%m}-%{{x:02d}} %{{y}}<extra></extra>"),
    }
    ticks = times[:: 2 if len(times) <= 12 else 6]
    layout = {
        "xaxis": {
            "dtick": 1,
            "showgrid": False,
            "zeroline": False,
            "title": {"text": t("statement-day")},
        },
        "yaxis": {"type": "category", "tickvals": ticks, "autorange": "reversed"},
        "margin": {"t": 8},
    }
    return chart([trace], layout, height=110 + 6 * len(times), name="month")


def by_block(minutes: pa.Table, failed: Sequence[Row], t: Words) -> list[Row]:
    """Charts of the slots that are tested by the minute or by their mean."""
    blocks = minutes["timestamp"].to_numpy().astype("datetime64[h]").astype(np.int64) // 3
    own = [slot for slot in failed if slot["test"] not in ("summed", "slope")]
    return [_block(minutes.filter(blocks == block), own, t) for block in np.unique(blocks)]


def _block(minutes: pa.Table, failed_slots: Sequence[Row], t: Words) -> Row:
    """The chart of one 3-hour block. A minute that is not in the table is a gap."""
    first = minutes["timestamp"][0].as_py()
    start = first.replace(hour=first.hour // 3 * 3, minute=0)
    end = start + timedelta(hours=3)
    at = (minutes["timestamp"].to_numpy() - np.datetime64(start)) // np.timedelta64(1, "m")

    def values(name: str) -> np.ndarray:
        dense = np.full(180, np.nan)
        dense[at] = minutes[name].to_numpy()
        return dense.round(1)

    def line(name: str, kw: np.ndarray, **style: Any) -> Row:
        return {"x0": start, "dx": 60_000, "y": kw, "name": name, "mode": "lines"} | style

    def marks(name: str, where: np.ndarray, kw: np.ndarray, symbol: str) -> Row:
        times = [start + timedelta(minutes=minute) for minute in np.flatnonzero(where).tolist()]
        marker = {"color": OUTCOMES["fail"], "size": 8, "symbol": symbol}
        return {"x": times, "y": kw[where], "name": name, "mode": "markers", "marker": marker}

    tested, metered, command = map(values, ("response_kw", "metered_response_kw", "command_kw"))
    low, high, outside = values("band_low_kw"), values("band_high_kw"), values("in_band") == 0
    missing = outside & np.isnan(tested)
    averaged = not np.array_equal(tested, metered, equal_nan=True)
    grey = {"color": COLOURS["grey"], "width": 0.7}
    traces = [
        line(
            t("statement-band"),
            high - low,
            type="bar",
            base=low,
            width=60_000,
            marker={"color": _BAND},
            text=[f"{a:,.0f} – {b:,.0f}" for a, b in zip(low, high, strict=True)],
            textposition="none",
            hovertemplate=Markup("%{text}"),
        ),
        line(
            t("statement-command"), command, line={"color": "#1f2933", "width": 1.2, "shape": "hvh"}
        ),
        *([line(t("statement-metered"), metered, line=grey)] if averaged else []),
        line(t("statement-tested"), tested, line={"color": COLOURS["blue"], "width": 2}),
        marks(t("statement-failed-minute"), outside & ~missing, tested, "circle"),
        marks(t("statement-missing-minute"), missing, command, "x"),
    ]
    within = [slot for slot in failed_slots if start <= slot["slot_start"] < end]
    failed = [slot["slot_start"] for slot in within]
    half = timedelta(seconds=30)
    strips = [
        {"x0": slot - half, "x1": slot + timedelta(minutes=30) - half, "y0": 0, "y1": 1}
        | {"type": "rect", "yref": "paper", "layer": "below", "fillcolor": "#c0262d1f"}
        | {
            "line": {"width": 0},
            "name": t("statement-failed-slot"),
            "showlegend": slot == failed[0],
        }
        for slot in failed
    ]
    layout = {
        "xaxis": {
            "type": "date",
            "range": [start - half, end - half],
            "tickformat": "%H:%M",
            "dtick": 1_800_000,
        },
        "yaxis": {"title": {"text": t("statement-response-axis")}},
        "shapes": strips,
        "hovermode": "x unified",
    }
    return {
        "start": start,
        "end": end,
        "averaged": averaged,
        "failed": bool(failed),
        "yen": sum(slot["penalty2_yen"] or 0 for slot in within),
        "caption": t("statement-minutes-failed", count=int(outside.sum())),
        "chart": chart(traces, layout, name="block"),
    }


def by_slot(points: pa.Table, failed: Sequence[Row], t: Words) -> Iterator[Row]:
    """Charts of the failed slots by the second that have all their points kept."""
    times = points["timestamp"].to_numpy()
    for slot in failed:
        start = slot["slot_start"]
        first, last = times.searchsorted([np.datetime64(start), np.datetime64(start + SLOT)])
        if slot["test"] not in ("summed", "slope") or (last - first) * slot["step_s"] < SLOT_S:
            continue
        kw, low, high, hz = (points[name][first:last].to_numpy() for name in _POINT)
        about = {"start": start, "end": start + SLOT, "averaged": False, "failed": True}
        about["yen"] = slot["penalty2_yen"] or 0
        caption = t.say(slot["note"])
        if slot["test"] == "summed" or slot["trip_passed"] is False:
            yield about | {"caption": caption, "chart": _in_time(slot, t, kw, low, high)}
        slopes = np.array([slot["slope_kw_per_hz"], slot["upward_slope_kw_per_hz"]], float)
        if not np.isnan(slopes[0]) and not opposes(slopes).any():
            yield about | {"caption": caption, "chart": _against_frequency(slot, t, kw, hz)}


def _in_time(slot: Row, t: Words, kw: np.ndarray, low: np.ndarray, high: np.ndarray) -> Markup:
    """The response inside its band. Where there is no upper edge, the band reaches the top."""

    def line(name: str, kw: np.ndarray, **style: Any) -> Row:
        steps = {"x0": slot["slot_start"], "dx": 1000 * slot["step_s"]}
        return steps | {"y": kw.round(1), "name": name, "mode": "lines"} | style

    outside = np.where((kw < low - 5e-7) | (kw > high + 5e-7), kw, np.nan)
    time: Row = {"type": "date", "tickformat": "%H:%M", "hoverformat": "%H:%M:%S"}
    if slot["test"] == "summed":
        high = np.where(np.isnan(high), np.nanmax([kw, low, high]), high)
        edge = {"line": {"width": 0}, "legendgroup": "band"}
        traces = [
            line(t("statement-band"), low, showlegend=False, **edge),
            line(t("statement-band"), high, fill="tonexty", fillcolor=_BAND, **edge),
        ]
    else:
        traces = [line(t("statement-trip-floor"), low, line={"color": "#1f2933", "width": 2})]
        tested = np.flatnonzero(~np.isnan(low))[[0, -1]] * slot["step_s"] + [-60, 60]
        time["range"] = [slot["slot_start"] + timedelta(seconds=at) for at in tested.tolist()]
        time["tickformat"] = "%H:%M:%S"
    marker = {"color": OUTCOMES["fail"], "size": 4}
    traces += [
        line(t("statement-tested"), kw, line={"color": COLOURS["blue"], "width": 1.2}),
        line(t("statement-outside"), outside, mode="markers", marker=marker),
    ]
    layout = {
        "xaxis": time,
        "yaxis": {"title": {"text": t("statement-response-axis")}},
        "hovermode": "x unified",
        "legend": {"traceorder": "normal"},
    }
    return chart(traces, layout, name="slot")


def _against_frequency(slot: Row, t: Words, kw: np.ndarray, hz: np.ndarray) -> Markup:
    """Each pair of the slope test, and the lines fitted to them."""
    paired = ~np.isnan(kw + hz)
    kw, hz = kw[paired], hz[paired]
    marker = {"color": COLOURS["blue"], "size": 4, "opacity": 0.4}
    dots = {"x": hz.round(4), "y": kw.round(1), "mode": "markers", "marker": marker}
    traces = [dots | {"name": t("statement-tested")}]
    nominal = round(float(hz.mean()), -1)
    for key, slope, kept, dash in (
        ("statement-fit", slot["slope_kw_per_hz"], hz > 0, "solid"),
        ("statement-upward-fit", slot["upward_slope_kw_per_hz"], hz <= nominal + 1e-9, "dash"),
    ):
        if slope is not None:
            ends = np.array([hz[kept].min(), hz[kept].max()])
            fitted = {"x": ends, "y": kw[kept].mean() + slope * (ends - hz[kept].mean())}
            style = {"mode": "lines", "line": {"color": OUTCOMES["fail"], "dash": dash}}
            traces.append(fitted | style | {"name": t(key, slope=round(slope, 2) + 0.0)})
    layout = {
        "xaxis": {"title": {"text": t("statement-frequency-axis")}},
        "yaxis": {"title": {"text": t("statement-response-axis")}},
    }
    return chart(traces, layout, name="slope")
