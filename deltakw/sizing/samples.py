"""Each product's samples over a stretch of time, a day to a piece."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby

import numpy as np

from deltakw.grid.periods import SLOTS_PER_DAY, add_months
from deltakw.grid.series import DAY, SECOND, SLOT, Ints, Series, to_micros
from deltakw.rules import Parameters
from deltakw.sizing import kernel
from deltakw.sizing.inputs import AreaInputs

TELEMETRY_PRODUCTS = ("primary", "secondary1", "composite")
SLOT_PRODUCTS = ("secondary2", "tertiary1")
_SLOT_EDGES = np.arange(SLOTS_PER_DAY + 1) * SLOT


class SampleSet:
    """Samples that can be drawn by slot of the day without touching the others."""

    def __init__(self, days: Iterable[Series]) -> None:
        self.days = [day for day in days if len(day.times)]
        self._edges = [
            d.times.searchsorted(d.times[0] // DAY * DAY + _SLOT_EDGES) for d in self.days
        ]

    @staticmethod
    def by_day(series: Series) -> "SampleSet":
        midnights = np.unique(series.times // DAY) * DAY
        return SampleSet(series.between(start, start + DAY) for start in midnights)

    def counts(self) -> Ints:
        """The number of samples in each slot of the day."""
        return sum((np.diff(edges) for edges in self._edges), np.zeros(SLOTS_PER_DAY, np.int64))

    def draw(self, slots: Sequence[int]) -> "Drawn":
        """The samples in these slots of the day (ascending), in order of time."""
        runs = [[slot for _, slot in run] for _, run in groupby(enumerate(slots), _run_key)]
        return Drawn(
            [
                Series(day.times[cut], day.values[cut])
                for day, edges in zip(self.days, self._edges, strict=True)
                for cut in (slice(edges[run[0]], edges[run[-1] + 1]) for run in runs)
            ]
        )


def _run_key(numbered: tuple[int, int]) -> int:
    return numbered[1] - numbered[0]


class Drawn:
    """One cell's values in a single array; their times are looked up only where needed."""

    def __init__(self, pieces: Sequence[Series]) -> None:
        self._pieces = pieces
        self._offsets = np.cumsum([0, *(len(piece.times) for piece in pieces)])
        self.values = np.concatenate([piece.values for piece in pieces] or [np.empty(0)])

    def time_at(self, position: int) -> int:
        index = int(self._offsets.searchsorted(position, side="right")) - 1
        return int(self._pieces[index].times[position - self._offsets[index]])

    def positions_between(self, start: int, end: int) -> tuple[int, int]:
        """The half-open range of positions whose times lie between the two."""
        return self._count_before(start), self._count_before(end)

    def _count_before(self, moment: int) -> int:
        for offset, piece in zip(self._offsets, self._pieces, strict=False):
            if len(piece.times) and piece.times[-1] >= moment:
                return int(offset + piece.times.searchsorted(moment))
        return len(self.values)


def readings(
    inputs: AreaInputs, start: int, end: int, step_s: int, margin: int = 0, snapped: bool = False
) -> Iterator[tuple[int, Series]]:
    """Each day's telemetry at `step_s`, with `margin` of its neighbours, by its midnight.

    Finer days are thinned, coarser days and excluded periods are left out.
    """
    days = inputs.telemetry.days
    plain = {day for day, own in days.items() if own.step_s == step_s and not own.has_finer}
    margin = -(-margin // (step_s * SECOND)) * step_s * SECOND

    def part(stored: Series, day: int, first: int, last: int) -> Series:
        if day not in days or days[day].step_s > step_s:
            return Series.join([])
        series = stored.between(first, last)
        return series if day in plain else kernel.thin(series, step_s)

    for day in range(start, end, DAY):
        if day not in days or days[day].step_s > step_s:
            continue
        series = inputs.telemetry.read(day - margin, day + DAY + margin)
        if snapped:
            series = kernel.snap(series, step_s)
        if any(day + shift not in plain for shift in (-DAY, 0, DAY)):
            before = part(series, day - DAY, day - margin, day)
            after = part(series, day + DAY, day + DAY, day + DAY + margin)
            series = Series.join([before, part(series, day, day, day + DAY), after])
        series = inputs.exclusions.removed_from(series)
        if len(series.times):
            yield day, series


def telemetry_samples(
    inputs: AreaInputs,
    start: int,
    end: int,
    step_s: int,
    parameters: Parameters,
    products: Sequence[str],
    snapped: bool = False,
) -> dict[str, list[Series]]:
    """The samples of `products`, a Series per day, between two midnights up to a month apart."""
    found: dict[str, list[Series]] = {product: [] for product in products}
    share = parameters.mean_min_share
    margin = (parameters.long_mean_s // 2 + snapped * step_s) * SECOND
    for day, series in readings(inputs, start, end, step_s, margin, snapped):
        own = slice(*series.times.searchsorted((day, day + DAY)))
        components = {}
        if "primary" in found or "secondary1" in found:
            means = kernel.MovingMeans(series, step_s, share)
            short = means.over(parameters.short_mean_s)
            if "primary" in found:
                components["primary"] = kernel.primary_samples(means, short)
            if "secondary1" in found:
                long = means.over(parameters.long_mean_s)
                components["secondary1"] = kernel.secondary1_samples(short, long)
        for product, values in components.items():
            found[product].append(
                Series(series.times[own], values[own]).where(~np.isnan(values[own]))
            )
        if "composite" in found:
            variation = kernel.within_slot_variation(series.between(day, day + DAY), step_s, share)
            errors = inputs.errors.between(day, day + DAY)
            found["composite"].append(kernel.composite_samples(variation, errors))
    return found


class MonthlySamples:
    """Keeps the months last computed, since consecutive windows share all but one."""

    def __init__(self, inputs: AreaInputs, products: Sequence[str]) -> None:
        self._inputs = inputs
        self._products = [each for each in TELEMETRY_PRODUCTS if each in products]
        self._kept: dict[tuple[object, ...], dict[str, list[Series]]] = {}

    def of(
        self,
        product: str,
        months: Sequence[date],
        step_s: int,
        parameters: Parameters,
        snapped: bool = False,
    ) -> SampleSet:
        means = (parameters.short_mean_s, parameters.long_mean_s, parameters.mean_min_share)
        keys = {(month, step_s, means, snapped): month for month in months}
        for key in [key for key in self._kept if key[0] not in months]:
            del self._kept[key]
        for key, month in keys.items():
            if key not in self._kept:
                start, end = to_micros(month), to_micros(add_months(month, 1))
                self._kept[key] = telemetry_samples(
                    self._inputs, start, end, step_s, parameters, self._products, snapped
                )
        return SampleSet(day for key in keys for day in self._kept[key][product])
