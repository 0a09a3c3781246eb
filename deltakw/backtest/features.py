"""What is known about a slot when its bids close, at 14:00 the day before.

That is the calendar, the ahead forecast up to the end of the delivery day, and the errors of slots
that have ended. Every grid here has a row per day and a column per slot. Errors reach a feature
only through `_at_close` and `_same_slot`, which hold the cut-off.
"""

import holidays
import numpy as np
import pandas as pd
from scipy.ndimage import convolve1d, maximum_filter1d, minimum_filter1d

from deltakw.grid.periods import SLOTS_PER_DAY

Grid = np.ndarray

ENDED_AT_CLOSE = 28
"""Slots of the day before delivery that have ended by 14:00."""

CURVED = ("forecast", "wind", "sun", "slot", "clearness")
"""Features whose effect is not monotonic, and so get a spline in the linear models."""

SITUATION = {
    "forecast": 1.5,
    "wind": 1.5,
    "sun": 1.0,
    "night": 1.0,
    "morning": 0.7,
    "winter": 0.7,
    "roughness": 0.7,
    "ramp": 0.7,
    "day_mean": 0.7,
    "broken_cloud": 0.7,
    "clearness": 0.5,
    "wind_trend": 0.5,
    "bulge": 0.5,
    "day_off": 0.4,
}
"""Features that act together, each with its weight in judging how alike two slots are."""

SKEWED = ("forecast", "wind", "sun", "roughness", "broken_cloud")
"""Those of them that are compared by their square roots."""

FOREST = (
    *SITUATION,
    "slot",
    "movement",
    "above_trough",
    "below_peak",
    "clear_sky",
    "spread_week",
    "like_40",
)
"""What the forests see. Given every running mean, they would learn to recognise single weeks."""

_BEFORE_DAWN, _AFTER_DUSK = slice(4, 9), slice(42, 46)


def slot_features(slots: pd.DataFrame, product: str, known: pd.DataFrame) -> pd.DataFrame:
    """A row of features per slot, without gaps.

    `slots` holds whole days at 30 minutes. `known` is the part of it that had ended when the model
    was fitted; it alone sets the limits that keep one bad reading from swaying weeks of features.
    """
    forecast = _filled(_grid(slots["ahead_mw"]))
    errors = {
        name: slots[name].clip(known[name].quantile(0.002), known[name].quantile(0.998))
        for name in dict.fromkeys(("demand_error_mw", "renewable_error_mw", "tertiary2", product))
    }
    grids = _calendar(slots.index[::SLOTS_PER_DAY]) | _forecast_shape(forecast)
    grids["above_usual"] = forecast - _same_slot(slots["ahead_mw"] - slots["tertiary2"], 10)
    for name, error in errors.items():
        grids |= {f"{name}_{key}": grid for key, grid in _recent_bias(error).items()}
    grids |= _recent_spread(errors[product])
    grids |= _bias_at_like_forecast(errors[product], forecast, known["ahead_mw"].quantile(0.99))
    columns = {name: np.broadcast_to(grid, forecast.shape).ravel() for name, grid in grids.items()}
    return pd.DataFrame(columns, index=slots.index).fillna(0.0)


def _grid(series: pd.Series) -> Grid:
    return series.to_numpy(dtype=float).reshape(-1, SLOTS_PER_DAY)


def _filled(forecast: Grid) -> Grid:
    """A missing forecast takes its slot's recent mean, so that its neighbours see no false ramp."""
    days = pd.DataFrame(forecast)
    return days.fillna(days.ewm(halflife=7).mean()).fillna(0.0).to_numpy()


def _at_close(running: pd.Series) -> Grid:
    """For each day, a running statistic as it stood when that day's bids closed."""
    return np.r_[np.nan, _grid(running)[:-1, ENDED_AT_CLOSE - 1]][:, None]


def _same_slot(series: pd.Series, halflife_days: float, width: int = 1) -> Grid:
    """The recent mean at this time of day: up to yesterday before 14:00, else the day before."""
    means = pd.DataFrame(_grid(series)).ewm(halflife=halflife_days).mean()
    ended = np.where(np.arange(SLOTS_PER_DAY) < ENDED_AT_CLOSE, means.shift(1), means.shift(2))
    return _around(ended, width)


def _around(grid: Grid, width: int) -> Grid:
    """Means of centred windows along each row, which therefore never reach into the next day."""
    known = ~np.isnan(grid)
    total, count = (
        convolve1d(each, np.ones(width), mode="constant")
        for each in (np.where(known, grid, 0.0), known.astype(float))
    )
    return np.asarray(total / np.where(count > 0, count, np.nan))


def _calendar(days: pd.DatetimeIndex) -> dict[str, Grid]:
    slot = np.arange(SLOTS_PER_DAY, dtype=float)
    national = holidays.country_holidays("JP", years=days.year.unique())
    day_off = [day.weekday() >= 5 or day in national for day in days.date]
    since_solstice = days.day_of_year.to_numpy() + 10
    return {
        "slot": slot,
        "half_hour": slot % 2,
        "night": np.cos(2 * np.pi * slot / SLOTS_PER_DAY),
        "morning": np.sin(2 * np.pi * slot / SLOTS_PER_DAY),
        "winter": np.cos(2 * np.pi * since_solstice / 365.25)[:, None],
        "day_off": np.array(day_off, dtype=float)[:, None],
    }


def _forecast_shape(forecast: Grid) -> dict[str, Grid]:
    """Level, ramps and roughness of the forecast, and its split into wind and sun.

    The feed gives solar and wind as one figure. A line from before dawn to after dusk stands in
    for wind, and the rest for sun; clearness is the day's sun over the best of three weeks.
    """
    yesterday = np.r_[forecast[:1], forecast[:-1]]
    both = np.c_[yesterday, forecast]
    change = np.diff(both, prepend=both[:, :1])

    def near(grid: Grid, width: int) -> Grid:
        return _around(grid, width)[:, SLOTS_PER_DAY:]

    trough, peak = (
        extreme(both, 9, mode="nearest")[:, SLOTS_PER_DAY:]
        for extreme in (minimum_filter1d, maximum_filter1d)
    )
    dawn = forecast[:, _BEFORE_DAWN].mean(axis=1, keepdims=True)
    dusk = forecast[:, _AFTER_DUSK].mean(axis=1, keepdims=True)
    daytime = np.interp(
        np.arange(SLOTS_PER_DAY), [_BEFORE_DAWN.stop - 1, _AFTER_DUSK.start], [0, 1]
    )
    line = np.minimum(dawn + (dusk - dawn) * daytime, forecast)
    wind = np.where((daytime > 0) & (daytime < 1), line, forecast)
    sun = forecast - wind
    clear_sky = pd.DataFrame(sun).rolling(21, min_periods=1).max().to_numpy()
    clearness = sun.sum(axis=1, keepdims=True) / (clear_sky.sum(axis=1, keepdims=True) + 1e-9)
    return {
        "forecast": forecast,
        "day_mean": forecast.mean(axis=1, keepdims=True),
        "above_yesterday": forecast - yesterday,
        "step": change[:, SLOTS_PER_DAY:],
        "ramp": near(change, 3),
        "long_ramp": near(change, 9),
        "movement": near(abs(change), 7),
        "roughness": near(abs(np.diff(change, prepend=change[:, :1])), 9),
        "bulge": forecast - near(both, 13),
        "above_trough": forecast - trough,
        "below_peak": peak - forecast,
        "wind": wind,
        "wind_trend": dusk - dawn,
        "wind_change": abs(dusk - dawn),
        "sun": sun,
        "clear_sky": clear_sky,
        "clearness": clearness,
        "broken_cloud": clear_sky * clearness * (1 - clearness),
    }


def _recent_bias(error: pd.Series) -> dict[str, Grid]:
    """Mean error over the last hours, days and weeks, and at this time of day."""
    usual = error.ewm(halflife=20 * SLOTS_PER_DAY).mean()
    # Where readings stop, the short means fade to the long one instead of going stale.
    fading = error.fillna(usual)
    return {
        "hours": _at_close(fading.ewm(halflife=6).mean()),
        "day": _at_close(fading.ewm(halflife=SLOTS_PER_DAY).mean()),
        "days": _at_close(fading.ewm(halflife=5 * SLOTS_PER_DAY).mean()),
        "weeks": _at_close(usual),
        "slot_days": _same_slot(error, 3, width=3),
        "slot_weeks": _same_slot(error, 14, width=3),
    }


def _recent_spread(need: pd.Series) -> dict[str, Grid]:
    deviation = (need - need.ewm(halflife=10 * SLOTS_PER_DAY).mean()).abs()
    return {
        "own_slot": _same_slot(need, 14),
        "spread_day": _at_close(deviation.ewm(halflife=SLOTS_PER_DAY).mean()),
        "spread_week": _at_close(deviation.ewm(halflife=7 * SLOTS_PER_DAY).mean()),
        "spread_slot": _same_slot(deviation, 14, width=5),
    }


def _bias_at_like_forecast(need: pd.Series, forecast: Grid, high_mw: float) -> dict[str, Grid]:
    """The recent mean need among slots whose forecast was about as high as this one's."""
    high_mw = high_mw if high_mw > 0 else 1.0  # an area may have no ahead forecast at all
    levels = np.linspace(0, 1.2, 9)
    likeness = np.exp(-0.5 * ((forecast[..., None] / high_mw - levels) / 0.11) ** 2)

    def weighted(values: pd.Series, halflife_days: int) -> Grid:
        by_level = pd.DataFrame(likeness.reshape(len(values), -1) * values.to_numpy()[:, None])
        running = by_level.ewm(halflife=halflife_days * SLOTS_PER_DAY).mean()
        return np.sum([_at_close(running[n]) * likeness[..., n] for n in running], axis=0)

    ones = need * 0 + 1
    return {
        f"like_{days}": weighted(need, days) / (weighted(ones, days) + 0.01) for days in (10, 40)
    }
