"""Assessment I (アセスメントⅠ): was the awarded capacity held?"""

import numpy as np

from deltakw.assessment.timeline import Floats, Ints, round_half_up


def generator_headroom(upper_limit_kw: Floats, plan_kw: Floats) -> Floats:
    """Upper limit less plan, in kW. No plan is no headroom; a plan without a limit is unknown."""
    return np.where(np.isnan(plan_kw), 0, upper_limit_kw - plan_kw)


def demand_headroom(baseline_kw: Floats, planned_reduction_kw: Floats) -> Floats:
    """The baseline less the reduction already sold, in kW. No baseline is no headroom."""
    return np.where(np.isnan(baseline_kw), 0, baseline_kw - np.nan_to_num(planned_reduction_kw))


def available(headroom_kw: Floats, contracted_kw: Floats) -> Floats:
    """Capacity open to the market (供出可能量) in whole kW: headroom less 電源Ⅰ contracts."""
    return round_half_up(np.maximum(headroom_kw - contracted_kw, 0))


def shortfalls(slot: Ints, awarded_kw: Floats, available_kw: Floats) -> Floats:
    """The kW by which each award is not covered, when a slot's awards are filled in turn.

    Awards come sorted by slot and then price, so the dearest falls short first.
    `available_kw` is indexed by slot.
    """
    running = np.cumsum(awarded_kw)
    before_slot = (running - awarded_kw)[np.searchsorted(slot, slot)]
    return np.clip(running - before_slot - available_kw[slot], 0, awarded_kw)
