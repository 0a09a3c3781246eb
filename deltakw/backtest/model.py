"""The adaptive model: a location, a scale, and a level read from held-out residuals.

    volume = location(features) + scale(features) × z

Location and scale are each the mean of a penalised linear model, on splines and kernel features,
and a forest. Both are cross-fitted by whole weeks, so z comes from residuals of weather that the
predicting models had not seen.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.base import RegressorMixin, clone
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import GammaRegressor, Ridge
from sklearn.pipeline import FeatureUnion, make_pipeline
from sklearn.preprocessing import FunctionTransformer, SplineTransformer, StandardScaler

from deltakw.backtest.features import CURVED, FOREST, SITUATION, SKEWED
from deltakw.grid.periods import SLOTS_PER_DAY

SEED = 0
FOLDS = 5
LOCATION_WEIGHT = 0.8
"""The far tail moves less than the mean does, so only part of the predicted bias is passed on."""


@dataclass(frozen=True)
class _Ensemble:
    """A linear model and a forest per fold; a new slot gets the mean of them all."""

    members: list[tuple[RegressorMixin, RegressorMixin]]
    held_out: np.ndarray

    @classmethod
    def fit(
        cls,
        linear: RegressorMixin,
        design: np.ndarray,
        raw: np.ndarray,
        target: np.ndarray,
    ) -> "_Ensemble":
        forest = ExtraTreesRegressor(
            n_estimators=40,
            min_samples_leaf=10,
            max_features=0.3,
            bootstrap=True,
            max_samples=0.3,
            n_jobs=1,
        )
        folds = np.arange(len(target)) // (7 * SLOTS_PER_DAY) % FOLDS
        members, held_out = [], np.empty(len(target))
        for fold in range(FOLDS):
            out = folds == fold
            line = clone(linear).fit(design[~out], target[~out])
            trees = clone(forest).set_params(random_state=SEED + fold).fit(raw[~out], target[~out])
            held_out[out] = (line.predict(design[out]) + trees.predict(raw[out])) / 2
            members.append((line, trees))
        return cls(members, held_out)

    def predict(self, design: np.ndarray, raw: np.ndarray) -> np.ndarray:
        each = [(line.predict(design) + trees.predict(raw)) / 2 for line, trees in self.members]
        return np.asarray(np.mean(each, axis=0))


class TailModel:
    """A high quantile of `target` given `features`, in the target's own unit.

    `scale_power` below 1 draws the predicted scales towards their mean.
    """

    def __init__(self, features: pd.DataFrame, target: np.ndarray, scale_power: float) -> None:
        self._scale_power = scale_power
        self._encoder = _encoder().fit(features)
        design, raw = self._encoder.transform(features), features[list(FOREST)].to_numpy()
        # A few wild readings must not bend the fit; they still count in full towards z.
        tamed = np.clip(target, *np.quantile(target, [0.001, 0.999]))
        self._location = _Ensemble.fit(Ridge(alpha=200), design, raw, tamed)
        miss = abs(tamed - self._location.held_out)
        relative_miss = miss / (miss.mean() or 1.0) + 0.01
        self._scale = _Ensemble.fit(
            GammaRegressor(alpha=0.01, max_iter=500), design, raw, relative_miss
        )
        centred = target - LOCATION_WEIGHT * self._location.held_out
        self._residuals = np.sort(centred / self._scale.held_out**scale_power)

    def quantile(self, features: pd.DataFrame, levels: np.ndarray) -> np.ndarray:
        """The value that each row's target stays under with the probability in `levels`."""
        design, raw = self._encoder.transform(features), features[list(FOREST)].to_numpy()
        count = len(self._residuals)
        ranks = [min(math.ceil(level * (count + 1)), count) for level in levels]
        z = self._residuals[np.array(ranks) - 1]
        scale = self._scale.predict(design, raw) ** self._scale_power
        return np.asarray(LOCATION_WEIGHT * self._location.predict(design, raw) + scale * z)


def _encoder() -> FeatureUnion:
    """Inputs of the linear models, bounded so that a day unlike any before cannot run away."""
    splines = SplineTransformer(n_knots=5, degree=2, extrapolation="constant")
    straight = make_pipeline(StandardScaler(), FunctionTransformer(_bounded, kw_args={"by": 0.2}))
    apart = ColumnTransformer([("curved", splines, list(CURVED))], remainder=straight)
    together = make_pipeline(
        FunctionTransformer(_situation),
        StandardScaler(),
        FunctionTransformer(_bounded, kw_args={"by": np.array(list(SITUATION.values()))}),
        Nystroem(gamma=0.06, n_components=150, random_state=SEED),
    )
    return FeatureUnion(
        [("apart", apart), ("together", together)], transformer_weights={"together": 4}
    )


def _bounded(standardised: np.ndarray, by: np.ndarray | float) -> np.ndarray:
    return np.asarray(by * np.clip(standardised, -3, 3))


def _situation(features: pd.DataFrame) -> np.ndarray:
    roots = {name: np.sqrt(features[name].clip(lower=0)) for name in SKEWED}
    return np.asarray(features[list(SITUATION)].assign(**roots))
