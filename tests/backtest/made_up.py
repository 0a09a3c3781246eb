"""A synthetic area whose forecast errors grow with the forecast, and ways to tamper with it."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from deltakw.backtest.run import Task
from deltakw.grid.periods import days_between
from deltakw.grid.series import DAY, Series
from deltakw.rules import load_rules
from deltakw.sizing.adjustments import Adjustments
from deltakw.sizing.inputs import AreaInputs, DayStep, RenewableSlots
from deltakw.sizing.request import Request

MEASURED = [
    "demand_actual_mw",
    "demand_plan_mw",
    "renewable_actual_mw",
    "renewable_forecast_gc_mw",
]
AHEAD = "renewable_forecast_ahead_mw"


def noise(random, count, memory=0.8):
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=count))


def slots(first, until, seed=1):
    """The `slots` feed of a solar area, by slot start."""
    index = pd.date_range(first, until, freq="30min", inclusive="left", name="slot_start")
    random, count = np.random.default_rng(seed), len(index)
    hour = index.hour + index.minute / 60
    sun = np.maximum(np.sin((hour - 6) / 12 * np.pi), 0).to_numpy()
    ahead = 20 + 4000 * sun * np.repeat(random.uniform(0.1, 1, count // 48), 48)
    actual = ahead * np.maximum(1 + 0.15 * noise(random, count), 0)
    demand = 9000 + 1000 * sun
    return pd.DataFrame(
        {
            "demand_actual_mw": demand + 40 * noise(random, count),
            "demand_plan_mw": demand,
            "renewable_actual_mw": actual,
            "renewable_forecast_gc_mw": (actual + ahead) / 2,
            AHEAD: ahead,
            "renewable_capacity_mw": 5000.0,
        },
        index=index,
    ).round(2)


def telemetry(first, until, step_s, seed=2):
    index = pd.date_range(first, until, freq=f"{step_s}s", inclusive="left", name="timestamp")
    wander = 50 * noise(np.random.default_rng(seed), len(index), 0.9)
    return pd.Series(8000 + wander, index, name="residual_demand_mw").round(2)


def tampered(feed, cut_off, day):
    """Every value changed that was not known at `cut_off` for delivery on `day`."""
    changed, random = feed.copy(), np.random.default_rng(3)
    after = feed.index >= pd.Timestamp(cut_off)
    later_days = feed.index >= pd.Timestamp(day) + pd.Timedelta(days=1)
    for column in feed:
        rows = after if column in MEASURED else later_days
        changed.loc[rows, column] *= random.uniform(1.05, 1.3, rows.sum())
    return changed


def series(values):
    values = values.dropna()
    return Series(values.index.to_numpy("datetime64[us]").astype(np.int64), values.to_numpy())


@dataclass
class HeldTelemetry:
    samples: Series

    @property
    def days(self):
        times = pd.Series(self.samples.times)
        steps = times.diff().groupby(times // DAY * DAY).median()
        return {day: DayStep(int(step / 1e6)) for day, step in steps.items()}

    def read(self, start, end):
        return self.samples.between(start, end)


def area(feed, readings=None, ahead_is_plan=False, excluded=False):
    error = (feed["demand_actual_mw"] - feed["renewable_actual_mw"]) - (
        feed["demand_plan_mw"] - feed["renewable_forecast_gc_mw"]
    )
    before = error.shift(freq="30min").reindex(error.index)
    count = len(feed)
    return AreaInputs(
        "tohoku",
        HeldTelemetry(Series.join([]) if readings is None else series(readings)),
        series(error),
        {"secondary2": series(error - before), "tertiary1": series(np.minimum(error, before))},
        RenewableSlots(
            feed.index.to_numpy("datetime64[us]").astype(np.int64),
            feed["renewable_actual_mw"].to_numpy(),
            feed["renewable_forecast_gc_mw"].to_numpy(),
            feed[AHEAD].to_numpy(),
            feed["renewable_capacity_mw"].to_numpy(),
            np.asarray(feed.get("renewable_curtailed_mw", np.full(count, np.nan))),
            np.broadcast_to(ahead_is_plan, count),
            np.broadcast_to(excluded, count),
            np.zeros(count, bool),
        ),
    )


def task(inputs, product, first, last=None, method="rule", rules="original", **options):
    days = days_between(date.fromisoformat(first), date.fromisoformat(last or first))
    adjustments = options.pop("adjustments", Adjustments())
    request = Request(load_rules(rules), tuple(days), ("tohoku",), (product,), **options)
    return Task(inputs, adjustments, request, product, method)
