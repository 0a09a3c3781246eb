"""Saying what is missing when a window has no samples."""

from deltakw.grid.series import to_micros
from deltakw.rules import Parameters
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.window import Window

_ERROR_NEEDS = {
    "residual_actual_mw": "actual residual demand (telemetry, or demand and renewable actuals)",
    "demand_plan_mw": "BG demand plan (demand_plan_mw)",
    "renewable_forecast_gc_mw": "gate-closure renewable forecast (renewable_forecast_gc_mw)",
}
_TERTIARY2_NEEDS = {
    "renewable_actual_mw": "renewable actuals (renewable_actual_mw)",
    "renewable_forecast_gc_mw": _ERROR_NEEDS["renewable_forecast_gc_mw"],
    "renewable_forecast_ahead_mw": "ahead renewable forecast (renewable_forecast_ahead_mw)",
}
NEEDS = {
    "primary": {},
    "secondary1": {},
    "secondary2": _ERROR_NEEDS,
    "tertiary1": _ERROR_NEEDS,
    "composite": _ERROR_NEEDS,
    "tertiary2": _TERTIARY2_NEEDS,
}


def missing_for(inputs: AreaInputs, product: str, window: Window, parameters: Parameters) -> str:
    """Why `product` has no samples in a block of `window`."""
    months = {to_micros(month) for month in window.months}
    lacking = [
        f"no {label}"
        for quantity, label in NEEDS[product].items()
        if not months & inputs.months_with.get(quantity, frozenset())
    ]
    if product in ("primary", "secondary1", "composite"):
        limit = parameters.step_limits_s(product)[1]
        steps = inputs.steps_between(window.start, window.end)
        if not steps:
            lacking.insert(0, "no telemetry of residual demand")
        elif min(steps) > limit:
            lacking.insert(0, f"no telemetry of {limit} s or finer (the finest is {min(steps)} s)")
    if not lacking and inputs.exclusions.within(window.start, window.end).spans:
        lacking = ["no usable samples in this block outside the exclusions"]
    return f"{', '.join(lacking) or 'no usable samples in this block'} for {window}"
