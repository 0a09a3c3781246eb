"""Sharing a resource with 電源Ⅰ´, as in Chubu Electric Power Grid's paper of 2021-08-30."""

import numpy as np

from deltakw.assessment.timeline import Flags, Floats, at_least


def deemed_baseline(plan_kw: Floats, called_kw: Floats) -> Floats:
    """A generator's baseline during a call (みなしΔkW基準値)."""
    return plan_kw + called_kw


def prime_delivery(
    reference: Floats, baseline: Floats, actual: Floats, awarded: Flags, sign: int
) -> Floats:
    """電源Ⅰ´'s part of the response, in the unit given.

    It runs from the `reference` (a generator's plan, demand's High 4 of 5) to the market's
    baseline, where the market's part begins. Without an award the whole response is 電源Ⅰ´'s.
    """
    return sign * (np.where(awarded, baseline, actual) - reference)


def prime_passes(delivered_kw: Floats, called_kw: Floats, required_share: float) -> Flags:
    return at_least(delivered_kw, required_share * called_kw)


def withheld(contract_kw: Floats, called_kw: Floats, in_season: bool, demand: bool) -> Floats:
    """The 電源Ⅰ´ capacity that Assessment I deducts: the contract, in its season.

    Demand files its baseline net of a call, so the part called is not deducted a second time.
    """
    if not in_season:
        return np.zeros_like(contract_kw)
    return np.maximum(contract_kw - called_kw, 0) if demand else contract_kw


def list_allowed(pattern: frozenset[str], prime_list: frozenset[str], in_season: bool) -> bool:
    """In season the market's customers are exactly 電源Ⅰ´'s; otherwise any part of them."""
    return pattern == prime_list if in_season else pattern <= prime_list
