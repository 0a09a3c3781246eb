"""Models fitted once per fold of whole weeks, each on the weeks outside its fold.

A prediction has a column per fold. The linear models of all folds, and of both targets, share one
pass over the design for their cross-products, which is most of the work of fitting them.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from sklearn import config_context
from sklearn.tree import ExtraTreeRegressor

from deltakw.grid.periods import SLOTS_PER_DAY

SEED = 0
FOLDS = 5
TREES = 40
"""In each fold's forest."""
_DRAWN = 0.3
"""Each tree draws this share of its fold's rows, with replacement."""

Predictor = Callable[[np.ndarray], np.ndarray]


def held_out(count: int) -> np.ndarray:
    """For each row and fold, whether the fold leaves the row out."""
    return (np.arange(count) // (7 * SLOTS_PER_DAY) % FOLDS)[:, None] == np.arange(FOLDS)


class LinearFolds:
    """Penalised linear models on one design. The intercept is not penalised."""

    def __init__(self, design: np.ndarray) -> None:
        out = held_out(len(design))
        self._design, self._used = np.c_[design, np.ones(len(design))], ~out
        apart = np.array([rows.T @ rows for rows in map(self._design.__getitem__, out.T)])
        self._products = apart.sum(axis=0) - apart
        self._penalised = np.r_[np.ones(design.shape[1]), 0.0]

    def ridge(self, target: np.ndarray, alpha: float) -> Predictor:
        """Least squares, as scikit-learn's `Ridge(alpha)`."""
        moments = (self._used.T * target) @ self._design
        penalty = np.diag(alpha * self._penalised)
        weights = np.linalg.solve(self._products + penalty, moments[..., None])[..., 0]
        return lambda design: design @ weights[:, :-1].T + weights[:, -1]

    def gamma(self, target: np.ndarray, alpha: float) -> Predictor:
        """A positive target on a log link, as scikit-learn's `GammaRegressor(alpha)`.

        The expected curvature of this loss is the cross-products, whatever the weights. Searching
        in coordinates that make it the identity takes a tenth of the steps.
        """
        counts, penalty = self._used.sum(axis=0), alpha * self._penalised
        shares = (self._used / counts).T
        curvature = self._products / counts[:, None, None] + np.diag(penalty)
        whitening = np.linalg.inv(np.linalg.cholesky(curvature))
        start = np.log(shares @ target)[:, None] * (1 - self._penalised)

        def weights_at(point: np.ndarray) -> np.ndarray:
            return np.asarray(start + (point.reshape(FOLDS, 1, -1) @ whitening)[:, 0])

        def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
            weights = weights_at(point)
            log_mean = weights @ self._design.T
            ratio = target * np.exp(-log_mean)
            value = np.sum(shares * (log_mean + ratio)) + np.sum(penalty * weights**2) / 2
            slope = (shares * (1 - ratio)) @ self._design + penalty * weights
            return value, (whitening @ slope[..., None]).ravel()

        found = minimize(
            loss, np.zeros(start.size), jac=True, method="L-BFGS-B", options={"gtol": 1e-4}
        )
        weights = weights_at(found.x)
        return lambda design: np.exp(design @ weights[:, :-1].T + weights[:, -1])


@config_context(assume_finite=True, skip_parameter_validation=True)
def forests(raw: np.ndarray, target: np.ndarray) -> tuple[Predictor, np.ndarray]:
    """Extremely randomised trees on float32 features, and each row's held-out prediction.

    They are those of scikit-learn's `ExtraTreesRegressor`, but a tree is handed only the rows it
    drew, and its input is not checked again.
    """
    grown, unseen, random = [], np.empty(len(target)), np.random.RandomState()
    for fold, out in enumerate(held_out(len(target)).T):
        used, trees = np.flatnonzero(~out), []
        for seed in np.random.RandomState(SEED + fold).randint(2**31 - 1, size=TREES):
            random.seed(seed)
            drawn = random.randint(len(used), size=int(_DRAWN * len(used)))
            counts = np.bincount(drawn)
            rows, times = used[counts.nonzero()], counts[counts.nonzero()]
            random.seed(seed)
            tree = ExtraTreeRegressor(min_samples_leaf=10, max_features=0.3, random_state=random)
            tree.fit(raw.take(rows, axis=0), target[rows], times, check_input=False)
            trees.append(tree)
        unseen[out] = _mean(trees, raw[out])
        grown.append(trees)
    return lambda new: np.transpose([_mean(trees, new) for trees in grown]), unseen


def _mean(trees: list[ExtraTreeRegressor], raw: np.ndarray) -> np.ndarray:
    return np.asarray(np.mean([tree.predict(raw, check_input=False) for tree in trees], axis=0))
