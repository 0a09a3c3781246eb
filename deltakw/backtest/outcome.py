"""One method's volumes set against every sample, and the summary of that."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from deltakw.backtest import scores
from deltakw.grid.series import MINUTE, SLOT, Floats, Ints, Series

_LEAST_EPISODE = 6
"""A run of shortfalls is taken to last at least this many samples, and at least a slot."""


@dataclass(frozen=True)
class Outcome:
    slots: pd.DataFrame
    """The covers, with each slot's largest sample (`need_mw`), the share of the slot that was
    `measured`, and totals over its samples."""
    ratios: Floats
    """need ÷ cover of every scored sample that has a need."""
    longest_shortfall: int
    """In microseconds."""

    @cached_property
    def scored(self) -> pd.DataFrame:
        return self.slots.dropna(subset=["need_mw", "cover_mw"])

    @cached_property
    def sample_count(self) -> int:
        return int(self.scored["sample_count"].sum())

    def volume_for(self, coverage: float) -> float:
        """Mean volume in MW once every cover is multiplied by the least factor that gives
        `coverage`. NaN if none does, because too many samples met a cover of 0."""
        allowed = scores.allowed_shortfalls(coverage, self.sample_count)
        factor = scores.least_factor(self.ratios, allowed)
        return factor * float(self.scored["cover_mw"].mean()) if math.isfinite(factor) else math.nan


def set_against(covers: pd.DataFrame, needs: Iterable[tuple[Series, int]]) -> Outcome:
    """`covers` has `cover_mw` and `level` for consecutive slots; `needs` lie within them."""
    first = int(covers.index.to_numpy("datetime64[us]").astype(np.int64)[0])
    cover_mw, level, count = covers["cover_mw"].to_numpy(), covers["level"].to_numpy(), len(covers)
    largest = np.full(count, np.nan)
    names = ("sample_count", "measured", "short_count", "shortfall", "pinball")
    totals = {name: np.zeros(count) for name in names}
    ratios: list[Floats] = [np.empty(0)]
    starts: list[Ints] = [np.empty(0, np.int64)]
    ends = starts.copy()
    for (times, need), spacing in needs:
        slot = (times - first) // SLOT
        cover = cover_mw[slot]
        shortfall = scores.shortfall(need, cover)
        np.fmax.at(largest, slot, need)
        totals["sample_count"] += np.bincount(slot, minlength=count)
        totals["measured"] += np.bincount(slot, minlength=count) * spacing / SLOT
        totals["short_count"] += np.bincount(slot, shortfall > 0, count)
        totals["shortfall"] += np.bincount(slot, shortfall, count)
        totals["pinball"] += np.bincount(slot, scores.pinball_loss(need, cover, level[slot]), count)
        ratio = scores.cover_ratios(need, cover)
        ratios.append(ratio[ratio > 0])
        # A sample lasts until the next one, unless that is missing.
        gap = np.diff(times, append=times[-1:] + spacing)
        starts.append(times[shortfall > 0])
        ends.append((times + np.where(gap < 1.5 * spacing, gap, spacing))[shortfall > 0])
    longest = scores.longest_run(np.concatenate(starts), np.concatenate(ends))
    return Outcome(covers.assign(need_mw=largest, **totals), np.concatenate(ratios), longest)


def summarise(outcome: Outcome) -> dict[str, Any]:
    """The scores of the slots that have both a volume and a sample; none if no slot has."""
    scored, samples = outcome.scored, outcome.sample_count
    short = int(scored["short_count"].sum())
    counts = {"slot_count": len(scored), "sample_count": samples, "short_count": short}
    if not samples:
        return counts
    daily = scored[["short_count", "sample_count"]].resample("D").sum()
    low, high = scores.coverage_interval(
        daily["short_count"].to_numpy(),
        daily["sample_count"].to_numpy(),
        max(_LEAST_EPISODE, samples / len(scored)),
    )
    level = round(float(np.average(scored["level"], weights=scored["sample_count"])), 9)
    need, cover = scored["need_mw"].to_numpy(), scored["cover_mw"].to_numpy()
    return counts | {
        "level": level,
        "coverage": 1 - short / samples,
        "coverage_low": low,
        "coverage_high": high,
        "mean_volume_mw": float(cover.mean()),
        "mean_shortfall_mw": float(scored["shortfall"].sum()) / short if short else 0.0,
        "largest_shortfall_mw": float(scores.shortfall(need, cover).max()),
        "longest_shortfall_minutes": outcome.longest_shortfall / MINUTE,
        "pinball_loss_mw": float(scored["pinball"].sum()) / samples,
        "volume_at_level_mw": outcome.volume_for(level),
        "equal_coverage_volume_mw": outcome.volume_for(1 - short / samples),
    }


def compare(outcome: Outcome, rule: Outcome) -> dict[str, float]:
    """A 30-minute product's savings at equal coverage, on the slots both sized."""
    both = outcome.scored.join(rule.scored["cover_mw"].rename("rule_mw"), how="inner")
    if both.empty:
        return {"equal_coverage_volume_mw": math.nan}
    need, cover, official = (both[name].to_numpy() for name in ("need_mw", "cover_mw", "rule_mw"))
    found = {
        "equal_coverage_volume_mw": scores.volume_for(need, cover, scores.coverage(need, official))
    }
    days, target = both.index.normalize().to_numpy(), round(float(both["level"].mean()), 9)
    for name, level in (("saving", None), ("saving_at_level", target)):
        low, high = scores.saving_interval(need, cover, official, level, days)
        found[name] = scores.saving(need, cover, official, level)
        found |= {f"{name}_low": low, f"{name}_high": high}
    return found
