"""Each product's samples over a stretch of time, a day to a piece."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

import numpy as np

from deltakw.grid.periods import add_months
from deltakw.grid.series import DAY, SECOND, Series, to_micros
from deltakw.rules import Parameters
from deltakw.sizing import kernel
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.tails import Tail

TELEMETRY_PRODUCTS = ("primary", "secondary1", "composite")
SLOT_PRODUCTS = ("secondary2", "tertiary1")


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
        if "primary" in found or "secondary1" in found:
            own = slice(*series.times.searchsorted((day, day + DAY)))
            components = kernel.fast_components(series, step_s, parameters)
            for product, values in zip(("primary", "secondary1"), components, strict=True):
                if product in found:
                    samples = Series(series.times[own], values[own])
                    found[product].append(samples.where(~np.isnan(samples.values)))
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
        self._kept: dict[tuple[object, ...], dict[str, Tail]] = {}

    def of(
        self,
        product: str,
        months: Sequence[date],
        step_s: int,
        parameters: Parameters,
        snapped: bool = False,
    ) -> list[Tail]:
        means = (parameters.short_mean_s, parameters.long_mean_s, parameters.mean_min_share)
        keys = {(month, step_s, means, snapped): month for month in months}
        for key in [key for key in self._kept if key[0] not in months]:
            del self._kept[key]
        for key, month in keys.items():
            if key not in self._kept:
                self._kept[key] = self._tails(month, step_s, parameters, snapped)
        return [self._kept[key][product] for key in keys]

    def _tails(
        self, month: date, step_s: int, parameters: Parameters, snapped: bool
    ) -> dict[str, Tail]:
        inputs = self._inputs

        def again(product: str, start: int, end: int) -> list[Series]:
            found = telemetry_samples(inputs, start, end, step_s, parameters, [product], snapped)
            return found[product]

        start, end = to_micros(month), to_micros(add_months(month, 1))
        found = telemetry_samples(inputs, start, end, step_s, parameters, self._products, snapped)
        return {
            product: Tail(
                days, min(levels_of(product, parameters).values()), partial(again, product)
            )
            for product, days in found.items()
        }


def levels_of(product: str, parameters: Parameters) -> dict[str, float]:
    """The 3σ level as `full`, and as `base` the lower one at which the product is bought."""
    has_base = product in parameters.base_level_products
    return {"full": parameters.level} | ({"base": parameters.base_level} if has_base else {})
