"""The adaptive model: a location, a scale, and a level read from held-out residuals.

    volume = location(features) + scale(features) × z

Location and scale are each the mean of a penalised linear model, on splines and kernel features,
and a forest. Both are cross-fitted by whole weeks, so z comes from residuals of weather that the
predicting models had not seen.
"""

import math

import numpy as np
import pandas as pd
from sklearn.compose import ColumnTransformer
from sklearn.kernel_approximation import Nystroem
from sklearn.pipeline import FeatureUnion, make_pipeline
from sklearn.preprocessing import FunctionTransformer, SplineTransformer, StandardScaler

from deltakw.backtest.features import CURVED, FOREST, SITUATION, SKEWED
from deltakw.backtest.folds import SEED, LinearFolds, Predictor, forests, held_out

LOCATION_WEIGHT = 0.8
"""The far tail moves less than the mean does, so only part of the predicted bias is passed on."""


class _Ensemble:
    """A linear model and a forest per fold; a new slot gets the mean of them all."""

    def __init__(
        self, lines: Predictor, design: np.ndarray, raw: np.ndarray, target: np.ndarray
    ) -> None:
        self._lines = lines
        self._forests, unseen = forests(raw, target)
        self.held_out = (lines(design)[held_out(len(target))] + unseen) / 2

    def predict(self, design: np.ndarray, raw: np.ndarray) -> np.ndarray:
        return np.asarray((self._lines(design) + self._forests(raw)).mean(axis=1) / 2)


class TailModel:
    """A high quantile of `target` given `features`, in the target's own unit.

    `scale_power` below 1 draws the predicted scales towards their mean.
    """

    def __init__(self, features: pd.DataFrame, target: np.ndarray, scale_power: float) -> None:
        self._scale_power = scale_power
        self._encoder = _encoder()
        design, raw = self._encoder.fit_transform(features), _for_trees(features)
        linear = LinearFolds(design)
        # A few wild readings must not bend the fit; they still count in full towards z.
        tamed = np.clip(target, *np.quantile(target, [0.001, 0.999]))
        self._location = _Ensemble(linear.ridge(tamed, alpha=200), design, raw, tamed)
        miss = abs(tamed - self._location.held_out)
        relative_miss = miss / (miss.mean() or 1.0) + 0.01
        self._scale = _Ensemble(linear.gamma(relative_miss, alpha=0.01), design, raw, relative_miss)
        centred = target - LOCATION_WEIGHT * self._location.held_out
        self._residuals = np.sort(centred / self._scale.held_out**scale_power)

    def quantile(self, features: pd.DataFrame, levels: np.ndarray) -> np.ndarray:
        """The value that each row's target stays under with the probability in `levels`."""
        design, raw = self._encoder.transform(features), _for_trees(features)
        count = len(self._residuals)
        ranks = [min(math.ceil(level * (count + 1)), count) for level in levels]
        z = self._residuals[np.array(ranks) - 1]
        scale = self._scale.predict(design, raw) ** self._scale_power
        return np.asarray(LOCATION_WEIGHT * self._location.predict(design, raw) + scale * z)


def _for_trees(features: pd.DataFrame) -> np.ndarray:
    return np.ascontiguousarray(features[list(FOREST)], np.float32)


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
