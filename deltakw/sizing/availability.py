"""Saying what is missing when a window has no samples."""

from deltakw.grid.series import to_micros
from deltakw.rules import Parameters
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.window import Window
from deltakw.support.messages import Message

_ERROR_NEEDS = ("residual_actual_mw", "demand_plan_mw", "renewable_forecast_gc_mw")
NEEDS = {
    "primary": (),
    "secondary1": (),
    "secondary2": _ERROR_NEEDS,
    "tertiary1": _ERROR_NEEDS,
    "composite": _ERROR_NEEDS,
    "tertiary2": ("renewable_actual_mw", "renewable_forecast_gc_mw", "renewable_forecast_ahead_mw"),
}


def missing_for(inputs: AreaInputs, product: str, window: Window, parameters: Parameters) -> str:
    """Why `product` has no samples in a block of `window`."""
    months = {to_micros(month) for month in window.months}
    lacking = [
        Message(f"sizing-no-{quantity}")
        for quantity in NEEDS[product]
        if not months & inputs.months_with.get(quantity, frozenset())
    ]
    if product in ("primary", "secondary1", "composite"):
        limit = parameters.step_limits_s(product)[1]
        steps = inputs.steps_between(window.start, window.end)
        if not steps:
            lacking.insert(0, Message("sizing-no-telemetry"))
        elif min(steps) > limit:
            lacking.insert(0, Message("sizing-no-fine-telemetry", limit=limit, finest=min(steps)))
    if not lacking and inputs.exclusions.within(window.start, window.end).spans:
        lacking = [Message("sizing-all-excluded")]
    return Message("sizing-lacks", lacking=lacking or Message("sizing-no-samples"), window=window)
