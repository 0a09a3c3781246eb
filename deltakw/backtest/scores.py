"""How well a volume covered the need. Plain functions of arrays, in MW."""

import math

import numpy as np
from scipy.stats import gamma, norm, t

CONFIDENCE = 0.95
DEPENDENT_DAYS = 7
"""Shortfalls up to this many days apart may share a cause, such as a spell of weather."""

_TAILS = ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)
_RESAMPLES = 1000


def shortfall(need: np.ndarray, cover: np.ndarray) -> np.ndarray:
    """How far the need exceeded the cover. Less than half a kW, the rounding of a volume, is 0."""
    excess = need - cover
    return np.where(excess > 0.0005, excess, 0.0)


def pinball_loss(need: np.ndarray, cover: np.ndarray, level: np.ndarray | float) -> np.ndarray:
    """The loss whose mean is least when the cover is the need's true quantile at `level`."""
    return np.asarray(np.maximum(level * (need - cover), (1 - level) * (cover - need)))


def coverage_interval(
    short_by_day: np.ndarray, samples_by_day: np.ndarray, least_episode: float
) -> tuple[float, float]:
    """A 95% interval for coverage, from counts for consecutive days.

    Shortfalls come in episodes, so their count varies far more than a binomial one. Its variance
    is taken from the daily counts, with Bartlett weights on neighbouring days, and the bounds from
    a gamma distribution of that mean and variance. The unfavourable bound allows for one more
    episode than was seen, of at least `least_episode` samples, so a clean record proves no 100%.
    """
    short, samples = float(short_by_day.sum()), float(samples_by_day.sum())
    excess = short_by_day - samples_by_day * short / samples
    same_day = float(excess @ excess)
    across_days = sum(
        2 * (1 - lag / (DEPENDENT_DAYS + 1)) * float(excess[lag:] @ excess[:-lag])
        for lag in range(1, DEPENDENT_DAYS + 1)
    )
    days = np.count_nonzero(samples_by_day)
    spread = same_day + max(across_days, 0) if days > 1 else short**2
    # The spread is itself uncertain: widen it as Student's t does, by the independent weeks in it.
    freedom = max(1.5 * days / (DEPENDENT_DAYS + 1), 2)
    variance = max(spread * (t.ppf(_TAILS[1], freedom) / norm.ppf(_TAILS[1])) ** 2, short)
    episode = max(spread / short if short else 0, least_episode)

    def bound(mean: float, variance: float, tail: float) -> float:
        return float(gamma.ppf(tail, mean**2 / variance, scale=variance / mean)) if mean else 0.0

    most = bound(short + episode, variance + episode**2, _TAILS[1])
    return max(1 - most / samples, 0.0), 1 - bound(short, variance, _TAILS[0]) / samples


def longest_run(starts: np.ndarray, ends: np.ndarray) -> int:
    """The length of the longest unbroken stretch made of the ordered spans [start, end)."""
    if not len(starts):
        return 0
    breaks = starts[1:] > ends[:-1]
    return int((ends[np.r_[breaks, True]] - starts[np.r_[True, breaks]]).max())


def cover_ratios(need: np.ndarray, cover: np.ndarray) -> np.ndarray:
    """The factor on its cover that each sample needs: 0 for no need, infinite for no cover."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(need > 0, need / cover, 0.0)
    return np.where(shortfall(need, cover) > 0, ratios, np.minimum(ratios, 1.0))


def allowed_shortfalls(level: float, samples: int) -> int:
    """The most samples that may fall short at a coverage of `level`."""
    return math.floor(round((1 - level) * samples, 6))


def least_factor(ratios: np.ndarray, allowed: int) -> float:
    """The least factor on every cover that leaves at most `allowed` samples short."""
    if allowed >= len(ratios):
        return 0.0
    rank = len(ratios) - 1 - allowed
    return float(np.partition(ratios, rank)[rank])


def coverage(need: np.ndarray, cover: np.ndarray) -> float:
    return 1 - int(np.count_nonzero(shortfall(need, cover))) / len(need)


def volume_for(need: np.ndarray, cover: np.ndarray, level: float) -> float:
    """The mean of `cover` once scaled to just reach a coverage of `level`; NaN if it cannot."""
    factor = least_factor(cover_ratios(need, cover), allowed_shortfalls(level, len(need)))
    return factor * float(cover.mean()) if math.isfinite(factor) else math.nan


def saving(need: np.ndarray, cover: np.ndarray, rule: np.ndarray, level: float | None) -> float:
    """The share of volume saved at equal coverage: `level`, or if None the rule's own.

    The rule is scaled as well, so that its slack does not pass for a saving.
    """
    level = coverage(need, rule) if level is None else level
    ours, theirs = volume_for(need, cover, level), volume_for(need, rule, level)
    return 1 - ours / theirs if theirs > 0 else math.nan


def saving_interval(
    need: np.ndarray, cover: np.ndarray, rule: np.ndarray, level: float | None, day: np.ndarray
) -> tuple[float, float]:
    """A 95% interval for the saving, by a seeded bootstrap of week-long runs of days.

    NaN below four such runs, or if the saving is undefined in over a twentieth of the resamples.
    """
    rows = [np.flatnonzero(day == each) for each in np.unique(day)]
    if len(rows) < 4 * DEPENDENT_DAYS:
        return math.nan, math.nan
    random = np.random.default_rng(0)
    savings = np.empty(_RESAMPLES)
    for n in range(_RESAMPLES):
        firsts = random.integers(len(rows), size=(math.ceil(len(rows) / DEPENDENT_DAYS), 1))
        days = (firsts + np.arange(DEPENDENT_DAYS)).ravel()[: len(rows)] % len(rows)
        drawn = np.concatenate([rows[each] for each in days])
        savings[n] = saving(need[drawn], cover[drawn], rule[drawn], level)
    if np.isnan(savings).mean() > 1 - CONFIDENCE:
        return math.nan, math.nan
    low, high = np.nanquantile(savings, _TAILS)
    return float(low), float(high)
