"""What happened: each product's samples, by the definitions that size it."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby

import numpy as np
import pandas as pd

from deltakw.backtest import ADAPTIVE_PRODUCTS, adaptive
from deltakw.grid.periods import SLOTS_PER_DAY, month_start
from deltakw.grid.series import DAY, SECOND, SLOT, Series, to_micros
from deltakw.sizing.basis import basis_standing, wind_standing
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.request import Request
from deltakw.sizing.samples import SLOT_PRODUCTS, telemetry_samples
from deltakw.sizing.status import Standing, approximate
from deltakw.sizing.window import Window
from deltakw.support.messages import Message

_COMPOSITE_SPACING_S = 60


def slot_history(inputs: AreaInputs, add_back_curtailment: bool) -> pd.DataFrame:
    """The adaptive method's `COLUMNS` for every slot. Excluded slots keep only their forecast."""
    slots = inputs.renewables
    ahead = np.where(slots.ahead_is_plan, np.nan, slots.ahead)
    metered = np.where(slots.excluded, np.nan, slots.actual)
    actual = metered + np.nan_to_num(slots.curtailed) if add_back_curtailment else metered
    columns = {
        "ahead_mw": Series(slots.times, ahead),
        "tertiary2": Series(slots.times, ahead - actual),
        "renewable_error_mw": Series(slots.times, slots.gate_closure - metered),
        "error_mw": inputs.errors,
        **inputs.slot_samples,
    }
    frame = pd.DataFrame(
        {
            name: pd.Series(values, index=times.astype("datetime64[us]"), dtype=float)
            for name, (times, values) in columns.items()
        }
    ).sort_index()
    frame["demand_error_mw"] = frame["error_mw"] - frame["renewable_error_mw"]
    return frame[list(adaptive.COLUMNS)]


def needs(inputs: AreaInputs, request: Request, product: str) -> Iterator[tuple[Series, int]]:
    """The samples of the request's days in pieces, in order, each with its spacing in µs.

    Telemetry counts at each day's own step, whatever step the volume was sized at.
    """
    start, end = to_micros(request.days[0]), to_micros(request.days[-1]) + DAY
    if product in ADAPTIVE_PRODUCTS:
        need = slot_history(inputs, request.add_back_curtailment)[product].dropna()
        times = need.index.to_numpy("datetime64[us]").astype(np.int64)
        yield Series(times, need.to_numpy()).between(start, end), SLOT
        return

    steps = {day: each.step_s for day, each in inputs.telemetry.days.items()}
    for (_, step_s, parameters), run in groupby(
        request.days,
        lambda day: (
            month_start(day),
            steps.get(to_micros(day), 0),
            request.rules.at(day, inputs.area),
        ),
    ):
        if not 0 < step_s <= parameters.step_limits_s(product)[1]:
            continue
        days = [to_micros(day) for day in run]
        found = telemetry_samples(inputs, days[0], days[-1] + DAY, step_s, parameters, [product])
        spacing_s = max(step_s, _COMPOSITE_SPACING_S) if product == "composite" else step_s
        yield from ((piece, spacing_s * SECOND) for piece in found[product])


def measurement(inputs: AreaInputs, request: Request, product: str) -> pd.DataFrame:
    """Per slot of the request's days: whether a sample is `expected`, and any `stand_in` in it."""
    starts = to_micros(request.days[0]) + SLOT * np.arange(len(request.days) * SLOTS_PER_DAY)
    expected = ~inputs.exclusions.widened_to(SLOT).contain(starts)
    if product == "tertiary2":
        expected &= ~np.isin(starts, inputs.renewables.times[inputs.renewables.excluded])
    elif product in SLOT_PRODUCTS:
        # A slot that has an error lacks a sample only for want of the slot before, counted there.
        sampled = np.isin(starts, inputs.slot_samples[product].times)
        expected &= sampled | ~np.isin(starts, inputs.errors.times)
    notes = [_days_standing(inputs, request, product, day).note for day in request.days]
    frame = pd.DataFrame({"expected": expected}, starts.astype("datetime64[us]"))
    stand_in = np.array(notes, object).repeat(SLOTS_PER_DAY)
    return frame.assign(stand_in=pd.Series(stand_in, frame.index, object))


def _days_standing(inputs: AreaInputs, request: Request, product: str, day: date) -> Standing:
    # Wind shows only over three nights running, and any three of these five include the day's.
    around = Window(day - timedelta(days=2), day + timedelta(days=3))
    own = Window(day, day + timedelta(days=1))
    standing = samples_standing(inputs, product, own, around)
    if product not in ADAPTIVE_PRODUCTS:
        ok_s, max_s = request.rules.at(day, inputs.area).step_limits_s(product)
        steps = inputs.coarser_than(ok_s, own.start, own.end).values
        if used := steps[steps <= max_s].tolist():
            standing += approximate(Message("backtest-step", step=f"{max(used):.0f}", wanted=ok_s))
    return standing


def samples_standing(inputs: AreaInputs, product: str, days: Window, nights: Window) -> Standing:
    """What stands in, or is on another basis, in the samples of `days`; for wind, of `nights`."""
    slots = inputs.renewables.between(nights.start, nights.end)
    slots = slots.where(~slots.excluded)
    standing = basis_standing(inputs.off_basis, product, days, range(SLOTS_PER_DAY))
    if product == "tertiary2":
        return standing + wind_standing(slots.times, slots.actual, slots.ahead, "ahead")
    if product in (*SLOT_PRODUCTS, "composite"):
        standing += wind_standing(slots.times, slots.actual, slots.gate_closure, "gate-closure")
        if np.diff(inputs.coarse_slots.searchsorted((days.start, days.end)))[0]:
            standing += approximate(Message("backtest-coarse"))
    return standing
