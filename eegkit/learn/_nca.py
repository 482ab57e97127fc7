"""Neighbourhood component analysis as feature weighting."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.preprocessing import StandardScaler
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from eegkit import _checks
from eegkit._checks import Floats, InputError
from eegkit._threads import one_thread

_BATCH = 32  # rows that look for a neighbour in one step
_CANDIDATES = 512  # rows that they choose among


class NCA(SelectorMixin, BaseEstimator):
    """Weigh the features so that each row's nearest neighbour has its label; keep the heavy ones.

    Row i picks row j with a probability in proportion to exp(−Σ w²|xᵢ − xⱼ|). The weights w
    minimise the expected loss plus `penalty` · Σ w² (Yang, Wang & Zuo 2012). The loss is 1 for
    another class or, with `regression`, |yᵢ − yⱼ|. Features and a continuous y are standardised
    first. This is not scikit-learn's NeighborhoodComponentsAnalysis, which learns a projection.

    Each of `steps` stochastic gradient steps compares 32 rows with up to 512, so time and working
    memory do not grow with the table. `penalty` defaults to one over the number compared with.
    Features whose `weights_` exceed `cutoff` are kept, and always the heaviest.

    >>> X = np.random.default_rng(0).normal(size=(600, 6))
    >>> NCA().fit(X, X[:, 1] * X[:, 4] > 0).get_support(indices=True)
    array([1, 4])
    """

    def __init__(
        self,
        cutoff: float = 0.5,
        regression: bool = False,
        penalty: float | None = None,
        steps: int = 300,
        random_state: int | None = 0,
    ) -> None:
        self.cutoff = cutoff
        self.regression = regression
        self.penalty = penalty
        self.steps = steps
        self.random_state = random_state

    @one_thread
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn `weights_`, one for each feature."""
        _checks.number(self.cutoff, "cutoff", 0)
        steps = _checks.whole(self.steps, "steps", 1)
        rows, labels = validate_data(self, X, y, ensure_min_samples=2, y_numeric=self.regression)
        rows = StandardScaler().fit_transform(rows).astype(np.float32)
        target = self._target(labels)
        count, width = rows.shape
        drawn = min(count, _CANDIDATES)
        penalty = 1 / drawn if self.penalty is None else _checks.number(self.penalty, "penalty", 0)

        random = np.random.default_rng(self.random_state)
        # Start with distances of a few units. Larger ones leave only the nearest row a gradient.
        weights = np.full(width, min(1.0, 2 / np.sqrt(width))) * rows.any(axis=0)
        drift, power = np.zeros(width), 0.0
        for step in range(steps):
            picked = random.choice(count, drawn, replace=False)
            slope = self._gradient(rows[picked], target[picked], weights) + 2 * penalty * weights
            # Momentum, and a step scaled by the recent size of the gradient, falling to nothing.
            drift = 0.8 * drift + 0.2 * slope
            power += (np.mean(slope**2) - power) / min(step + 1, 20)
            weights -= 0.1 * (1 - step / steps) * drift / (np.sqrt(power) + 1e-12)
        self.weights_ = np.abs(weights)
        return self

    def _target(self, labels: NDArray[Any]) -> NDArray[Any]:
        if not self.regression:
            check_classification_targets(labels)
        values, codes = np.unique(labels, return_inverse=True)
        if len(values) < 2:
            raise InputError("NCA needs labels that differ, got one class or value.")
        return labels / labels.std() if self.regression else codes

    def _gradient(self, rows: NDArray[np.float32], target: NDArray[Any], weights: Floats) -> Floats:
        """The slope of the expected loss of the first few rows, each choosing among the others."""
        gaps = rows[:_BATCH, None] - rows  # batch × candidates × features
        np.abs(gaps, out=gaps)
        distance = (gaps @ (weights**2).astype(np.float32)).astype(np.float64)
        np.fill_diagonal(distance, np.inf)
        chance = np.exp(np.maximum(distance.min(axis=1, keepdims=True) - distance, -50))
        chance /= chance.sum(axis=1, keepdims=True)
        apart = target[:_BATCH, None] - target
        loss = np.abs(apart) if self.regression else apart != 0
        pull = chance * ((chance * loss).sum(axis=1, keepdims=True) - loss)
        return 2 * weights * np.tensordot(pull.astype(np.float32), gaps, 2) / len(gaps)

    def _get_support_mask(self) -> NDArray[np.bool_]:
        check_is_fitted(self)
        kept = self.weights_ > self.cutoff
        kept[self.weights_.argmax()] = True
        return kept

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
