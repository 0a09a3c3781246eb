"""The folds' models are scikit-learn's, fitted with less work."""

import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.linear_model import GammaRegressor, Ridge

from deltakw.backtest.folds import FOLDS, TREES, LinearFolds, forests, held_out

RANDOM = np.random.default_rng(0)
DESIGN = RANDOM.normal(size=(2000, 6)) @ RANDOM.normal(size=(6, 6)) + 3
TARGET = np.exp(DESIGN[:, 0] / 2) * RANDOM.exponential(size=2000) + 0.01
OUT = held_out(2000)


def test_a_fold_leaves_out_every_fifth_week():
    assert OUT.sum(axis=1).tolist() == [1] * 2000
    assert np.flatnonzero(OUT[:, 0]).tolist() == [*range(336), *range(1680, 2000)]


@pytest.mark.parametrize(
    ("kind", "slow"),
    [("ridge", Ridge(alpha=200)), ("gamma", GammaRegressor(alpha=0.01, tol=1e-9, max_iter=900))],
)
def test_linear_models(kind, slow):
    found = getattr(LinearFolds(DESIGN), kind)(TARGET, slow.alpha)(DESIGN)
    for fold in range(FOLDS):
        used = ~OUT[:, fold]
        expected = slow.fit(DESIGN[used], TARGET[used]).predict(DESIGN)
        assert found[:, fold] == pytest.approx(expected, rel=1e-3)


def test_forests():
    raw, out = DESIGN.astype(np.float32), OUT[:, 2]
    predict, unseen = forests(raw, TARGET)
    slow = ExtraTreesRegressor(
        TREES, min_samples_leaf=10, max_features=0.3, bootstrap=True, max_samples=0.3
    )
    expected = slow.set_params(random_state=2).fit(raw[~out], TARGET[~out]).predict(raw)
    assert predict(raw)[:, 2] == pytest.approx(expected)
    assert unseen[out] == pytest.approx(expected[out])
