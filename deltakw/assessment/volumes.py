"""A slot's awards added up: their capped prices, the three parts assessed, and their test."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from deltakw.assessment.case import AwardSlots, Case
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.timeline import Flags, Floats, Objects

PRODUCTS = ("primary", "secondary1", "secondary2", "tertiary1", "tertiary2")


class Parts(NamedTuple):
    """A value for each slot."""

    primary_kw: Floats
    """QP."""
    lfc_kw: Floats
    """QL."""
    edc_kw: Floats
    """QE."""
    holds: dict[str, Flags]
    """For each of `PRODUCTS`, whether it has any volume."""

    @property
    def by_second(self) -> Flags:
        return (self.primary_kw > 0) | (self.lfc_kw > 0)

    @property
    def primary_alone(self) -> Flags:
        return (self.primary_kw > 0) & (self.lfc_kw + self.edc_kw == 0)

    @property
    def pickable(self) -> Flags:
        """The operator tests only some slots of 一次, or of 二次① with another product."""
        return (self.primary_kw > 0) | ((self.lfc_kw > 0) & (self.edc_kw > 0))

    @property
    def test(self) -> Objects:
        by_minute = self.holds["secondary2"] | self.holds["tertiary1"]
        cases = [self.primary_alone, self.by_second, by_minute, self.edc_kw > 0]
        return np.select(cases, ["slope", "summed", "minutes", "mean"], np.array(None))

    @property
    def product(self) -> Objects:
        """What a failure counts against. A mix is 複合, ignoring 三次②."""
        held = [self.holds[name] for name in PRODUCTS]
        mixed = np.sum(held[:-1], axis=0) > 1
        return np.select([mixed, *held], ["composite", *PRODUCTS], np.array(None))


def per_slot(case: Case, values: Floats | Flags) -> Floats:
    """A value of each award, summed by slot."""
    total = np.bincount(case.award_slots.slot, weights=values, minlength=case.timeline.slots)
    return total.astype(np.float64)


def add_up(case: Case) -> Parts:
    """QP = 一次, QL = 二次①, QE = 三次② + each other award's larger of 二次② and 三次①."""
    awards, q = case.award_slots, case.award_slots.assessed_kw
    kw = {name: np.minimum(getattr(awards, f"{name}_kw"), q) for name in PRODUCTS[:-1]}
    kw["tertiary2"] = q * (awards.product == "tertiary2")
    return Parts(
        per_slot(case, kw["primary"]),
        per_slot(case, kw["secondary1"]),
        per_slot(case, kw["tertiary2"] + np.maximum(kw["secondary2"], kw["tertiary1"])),
        {name: per_slot(case, own) > 0 for name, own in kw.items()},
    )


def with_capped_prices(case: Case, rules: Parameters) -> Case:
    """Each award at its own price or the cap (上限価格), whichever is lower, and in that order."""
    awards, price = case.award_slots, case.award_slots.price_yen_per_kw.copy()
    for product in set(awards.product):
        caps = case.timeline.by_day(partial(rules.price_cap, case.resource.area, product))
        cap = caps[awards.slot]
        own = (awards.product == product) & np.not_equal(cap, np.array(None))
        price[own] = np.minimum(price[own], cap[own])
    order = np.lexsort((price.astype(np.float64), awards.slot))
    capped = awards._replace(price_yen_per_kw=price)
    return replace(case, award_slots=AwardSlots._make(column[order] for column in capped))
