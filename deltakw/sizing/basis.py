"""What is said when the inputs of a sample do not measure the same thing."""

from collections.abc import Mapping, Sequence

import numpy as np

from deltakw.grid.series import DAY, HOUR, SLOT, Floats, Ints, to_datetime
from deltakw.sizing.status import Standing, approximate
from deltakw.sizing.window import Window
from deltakw.support.messages import Message

_OF_BOTH = ("above_plan",)
_OF_ERRORS = ("wind_in_forecast", "disputed", "far_from_plan", "hourly", "shifted")
_OF_VARIATION = ("no_wind", "less_output")
_LEAST_NIGHTS = 3
_LEAST_WIND = 0.01
_NEXT_TO_NOTHING = 0.02
_MOST_RUNS_NAMED = 6


def basis_standing(
    off_basis: Mapping[str, Ints], product: str, window: Window, slots: Sequence[int]
) -> Standing:
    """For the samples in these slots of the day, from the slots that have each fault."""
    faults = [*_OF_BOTH, *(() if product in ("primary", "secondary1") else _OF_ERRORS)]
    if product == "tertiary2":
        faults = ["hourly_renewables"]
    elif product in ("secondary2", "tertiary1"):
        slots = [*slots, *((slot - 1) % (DAY // SLOT) for slot in slots)]
    else:
        faults += _OF_VARIATION
    standing = Standing()
    for fault in faults:
        times = off_basis.get(fault, np.empty(0, np.int64))
        times = times[(times >= window.start) & (times < window.end)]
        if np.isin(times % DAY // SLOT, slots).any():
            standing += approximate(Message(f"sizing-basis-{fault}", days=named_days(times)))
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
            named, nights = Message(f"sizing-{which}"), named_days(days[alone])
            return approximate(Message("sizing-wind-differs", which=named, days=nights))
    return Standing()


def named_days(times: Ints) -> str:
    """`2022-05-10 to 2022-05-19, 2022-06-01`; of many runs, the first few and a count."""
    days = np.unique(times // DAY)
    runs = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
    ends = [[to_datetime(day * DAY).date() for day in run[[0, -1]]] for run in runs]
    spans = [a if a == z else Message("sizing-span", first=a, last=z) for a, z in ends]
    named = Message("sizing-list", items=spans[:_MOST_RUNS_NAMED])
    more = sum(map(len, runs[_MOST_RUNS_NAMED:]))
    return Message("sizing-more-days", days=named, count=more) if more else named
