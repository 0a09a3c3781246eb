"""What is said when the inputs of a sample do not measure the same thing."""

from collections.abc import Mapping, Sequence

import numpy as np

from deltakw.grid.series import DAY, HOUR, SLOT, Floats, Ints, to_datetime
from deltakw.sizing.status import Standing, approximate
from deltakw.sizing.window import Window

_OF_BOTH = {
    "above_plan": "the telemetry stays above the plan on {days}, as if it lacks solar or wind",
}
_OF_ERRORS = {
    "wind_in_forecast": "the telemetry and the forecast differ by wind on {days}, "
    "where no 30-minute actuals can take its place",
    "disputed": "the telemetry and the 30-minute actuals disagree on {days}, as if by solar or "
    "wind, so the actuals are used",
    "far_from_plan": "residual demand stays to one side of the plan on {days}, "
    "as if they differ by solar, wind or part of the demand",
}
_OF_VARIATION = {
    "no_wind": "the telemetry lacks the area's wind on {days}, so its variation is left out",
    "less_output": "the telemetry's residual demand seems to lack solar or wind on {days}, "
    "so its variation is left out",
}
_LEAST_NIGHTS = 3
_LEAST_WIND = 0.01
_NEXT_TO_NOTHING = 0.02
_MOST_RUNS_NAMED = 6


def basis_standing(
    off_basis: Mapping[str, Ints], product: str, window: Window, slots: Sequence[int]
) -> Standing:
    """For the samples in these slots of the day, from the slots that have each fault."""
    notes = _OF_BOTH if product in ("primary", "secondary1") else _OF_BOTH | _OF_ERRORS
    if product in ("secondary2", "tertiary1"):
        slots = [*slots, *((slot - 1) % (DAY // SLOT) for slot in slots)]
    else:
        notes = notes | _OF_VARIATION
    standing = Standing()
    for fault, note in notes.items():
        times = off_basis.get(fault, np.empty(0, np.int64))
        times = times[(times >= window.start) & (times < window.end)]
        if np.isin(times % DAY // SLOT, slots).any():
            standing += approximate(note.format(days=named_days(times)))
    return standing


def wind_standing(times: Ints, actual: Floats, forecast: Floats, which: str) -> Standing:
    """Approximate where, night after night, only one of the two has any output: that is wind."""
    known = ~np.isnan(actual + forecast)
    night = known & ((times + 3 * HOUR) % DAY < 6 * HOUR)
    if not night.any():
        return Standing()
    least = _LEAST_WIND * max(actual[known].max(), forecast[known].max(), 0)
    days, first = np.unique(times[night] // DAY * DAY, return_index=True)
    for low, high in ((actual, forecast), (forecast, actual)):
        floor = np.minimum.reduceat(high[night], first)
        alone = (floor > least) & (
            np.maximum.reduceat(low[night], first) < _NEXT_TO_NOTHING * floor
        )
        if "1" * _LEAST_NIGHTS in "".join(map(str, alone.astype(int))):
            return approximate(
                f"the renewable actuals and the {which} forecast differ by wind on "
                f"{named_days(days[alone])}: only one of them has output at night"
            )
    return Standing()


def named_days(times: Ints) -> str:
    """`2022-05-10 to 2022-05-19, 2022-06-01`; of many runs, the first few and a count."""
    days = np.unique(times // DAY)
    runs = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
    named = ", ".join(
        " to ".join(dict.fromkeys(f"{to_datetime(day * DAY):%Y-%m-%d}" for day in run[[0, -1]]))
        for run in runs[:_MOST_RUNS_NAMED]
    )
    more = sum(map(len, runs[_MOST_RUNS_NAMED:]))
    return f"{named} and {more} more days" if more else named
