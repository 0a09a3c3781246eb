"""The adaptive method: a day-ahead volume per slot for the 30-minute products. Advisory only.

A model is fitted once per delivery month, on what was known when bids for its first day closed.
Its features follow the errors day by day. A day's figure is thus the same whichever span of days
is asked for.
"""

from datetime import timedelta

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from deltakw.backtest import ADAPTIVE_PRODUCTS
from deltakw.backtest.features import slot_features
from deltakw.backtest.model import TailModel
from deltakw.grid.periods import SLOT_MINUTES, SLOTS_PER_DAY, bids_close, month_start
from deltakw.support.messages import Message

COLUMNS = ("ahead_mw", "demand_error_mw", "renewable_error_mw", *ADAPTIVE_PRODUCTS)
"""Of the input frame: the ahead forecast, the two parts of e(k), and each product's need."""

HISTORY_DAYS = 730
MINIMUM_DAYS = 60
STALE_DAYS = 30

_IDLE_DRAW = 0.0025
"""Idle plant draws a little power: output may be this share of a high forecast below zero."""

SLOT = pd.Timedelta(minutes=SLOT_MINUTES)


def adaptive_cover(slots: pd.DataFrame, product: str, levels: pd.Series) -> pd.DataFrame:
    """`cover_mw` and `note` for the slots that index `levels`, each at its own level.

    `slots` is one area's `COLUMNS` by slot start, with any gaps, and may run past the slots asked
    for. Where the method has no figure, `cover_mw` is NaN and `note` says why.
    """
    months = levels.groupby(levels.index.to_period("M"))
    with threadpool_limits(limits=1):
        return pd.concat(_month(slots, product, each) for _, each in months)


def _month(slots: pd.DataFrame, product: str, levels: pd.Series) -> pd.DataFrame:
    wanted, days = levels.index, sorted(set(levels.index.date))
    month = month_start(days[0])
    first, until = month - timedelta(days=HISTORY_DAYS), days[-1] + timedelta(days=1)
    index = pd.date_range(first, until, freq=SLOT, inclusive="left")
    slots = slots.reindex(index=index, columns=COLUMNS).astype(float)
    result = pd.DataFrame({"cover_mw": np.nan}, index=wanted)
    notes = dict.fromkeys(wanted, "")  # a scalar set into a frame would lose its Message

    fitted_at = bids_close(month, trades_daily=True)
    known = slots[index < fitted_at]
    past = known.index[known[product].notna()]
    if len(past) < MINIMUM_DAYS * SLOTS_PER_DAY:
        held, by = len(past) // SLOTS_PER_DAY, f"{fitted_at:%Y-%m-%d %H:%M}"
        young = Message("backtest-young", days=held, time=by, needed=MINIMUM_DAYS)
        return result.assign(note=pd.Series([young] * len(wanted), wanted, object))

    level = levels.to_numpy()
    features = slot_features(slots, product, known)
    if product == "tertiary2":
        cover = _renewable_cover(slots, features, past, wanted, level)
    else:
        model = TailModel(features.loc[past], slots.loc[past, product].to_numpy(), scale_power=1)
        cover = model.quantile(features.loc[wanted], level)
    result["cover_mw"] = np.maximum(cover, 0).round(3)

    if known.loc[past, "ahead_mw"].notna().mean() > 0.5:
        lacking = wanted[slots.loc[wanted, "ahead_mw"].isna()]
        notes |= dict.fromkeys(lacking, Message("backtest-no-ahead"))
    for day in days:
        close = bids_close(day, trades_daily=True)
        recent = (index >= close - timedelta(days=STALE_DAYS)) & (index < close)
        if not slots.loc[recent, product].count():
            stale = Message("backtest-stale", days=STALE_DAYS)
            notes |= dict.fromkeys(wanted[wanted.date == day], stale)
    result["note"] = pd.Series(list(notes.values()), wanted, object)
    result.loc[result["note"] != "", "cover_mw"] = np.nan
    return result


def _renewable_cover(
    slots: pd.DataFrame,
    features: pd.DataFrame,
    past: pd.DatetimeIndex,
    wanted: pd.DatetimeIndex,
    level: np.ndarray,
) -> np.ndarray:
    """三次②, modelled as √forecast − √actual.

    Output cannot fall far below nothing, so a small forecast can miss only by little. The square
    root builds that in, and the volume never exceeds the loss of all output.
    """
    forecast = slots["ahead_mw"]
    actual = (forecast - slots["tertiary2"]).loc[past]
    high = max(forecast.loc[past].quantile(0.99), 0.0)
    lowest = min(actual.quantile(0.001), -_IDLE_DRAW * high)
    offset = 0.01 * high - lowest

    def root(output_mw: pd.Series) -> np.ndarray:
        return np.asarray(np.sqrt(np.maximum(output_mw.to_numpy() + offset, 0)))

    model = TailModel(features.loc[past], root(forecast.loc[past]) - root(actual), scale_power=0.6)
    low_root = root(forecast.loc[wanted]) - model.quantile(features.loc[wanted], level)
    low_output = np.maximum(np.maximum(low_root, 0) ** 2 - offset, lowest)
    return np.asarray(forecast.loc[wanted].to_numpy() - low_output)
