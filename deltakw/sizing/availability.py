"""Saying what is missing when a window has no samples."""

from deltakw.grid.series import to_micros
from deltakw.rules import Parameters
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.window import Window
from deltakw.support.messages import Message

_GATE_CLOSURE = "renewable_forecast_gc_mw"
_ERROR = ("residual_actual_mw", "demand_plan_mw", _GATE_CLOSURE)
_QUANTITIES = {
    **dict.fromkeys(("primary", "secondary1"), ()),
    **dict.fromkeys(("secondary2", "tertiary1", "composite"), _ERROR),
    "tertiary2": ("renewable_actual_mw", _GATE_CLOSURE, "renewable_forecast_ahead_mw"),
}
NEEDS = {name: {q: Message(f"sizing-{q}") for q in own} for name, own in _QUANTITIES.items()}


def missing_for(inputs: AreaInputs, product: str, window: Window, parameters: Parameters) -> str:
    """Why `product` has no samples in a block of `window`."""
    months = {to_micros(month) for month in window.months}
    lacking = [
        Message("sizing-no", what=label)
        for quantity, label in NEEDS[product].items()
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
