"""The monitor's model: an estimate of BIS, and how far off it may be in a new patient."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.impute import SimpleImputer
from sklearn.kernel_approximation import Nystroem
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import check_is_fitted

from eegkit._checks import Floats, Ints
from eegkit._threads import one_thread

LEVEL = 0.9  # the share of BIS values that an interval should hold
_LANDMARKS = 300
_FOLDS = 8
_GAMMA, _PENALTY = 0.06, 0.02
_TREES = 0.3  # their share of the estimate
_OUTLIER = 3  # BIS points; a larger error counts by its size, not its square
_SQUEEZED = [0, 60, 100], [0, 60, 84]  # so that the leap to waking does not rule the fit


class MonitorRegressor(RegressorMixin, BaseEstimator):
    """Kernel ridge regression, which is smooth, blended with boosted trees, which turn sharply.

    Patients differ by an offset that the EEG does not explain. So the kernel part is fitted with
    two thirds of each patient's mean taken off, and learns from changes within patients.
    """

    @one_thread
    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """`groups` names each row's patient. With none or one, runs of rows stand for patients."""
        imputer = SimpleImputer(strategy="mean", keep_empty_features=True)
        self.scaler_ = make_pipeline(imputer, StandardScaler()).fit(X)
        rows, bis = self._scaled(X), np.clip(np.asarray(y, float), 0, 100)
        patient = np.unique([] if groups is None else groups, return_inverse=True)[1]
        if not patient.any():
            patient = np.arange(len(bis)) * min(_FOLDS, len(bis)) // len(bis)

        self.trees_ = HistGradientBoostingRegressor(
            learning_rate=0.15,
            max_iter=50,
            max_leaf_nodes=15,
            min_samples_leaf=30,
            max_features=0.15,
            max_bins=31,
            early_stopping=False,
            random_state=0,
        ).fit(rows, bis)
        landmarks = min(_LANDMARKS, len(rows))
        self.kernel_ = Nystroem(
            gamma=_GAMMA / rows.shape[1], n_components=landmarks, random_state=0
        )
        self.centre_ = self.kernel_.fit(rows).transform(rows[::8]).mean(axis=0)
        basis, target = self._basis(rows), np.interp(bis, *_SQUEEZED)

        both = np.column_stack([basis, target])
        member = patient == np.arange(patient.max() + 1)[:, None]
        both -= 0.67 * ((member / member.sum(axis=1, keepdims=True)) @ both)[patient]
        first, _ = _ridge(both, patient, _PENALTY)
        miss = np.abs(both[:, -1] - both[:, :-1] @ first)
        both *= np.sqrt(_OUTLIER / np.maximum(miss, _OUTLIER))[:, None]
        self.weights_, without = _ridge(both, patient, _PENALTY)

        # The interval rests on the errors made on patients who were left out. A second ridge
        # learns where those are large, and is scaled until it holds LEVEL of them.
        error = np.abs(bis - _unsqueezed(np.sum(basis * without, axis=1)))
        self.spread_, without = _ridge(np.column_stack([basis, np.log1p(error)]), patient, 3)
        self.reach_ = np.quantile(error / np.exp(np.sum(basis * without, axis=1)), LEVEL)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The estimates, from 0 to 100."""
        return self.predict_interval(X)[0]

    @one_thread
    def predict_interval(self, X: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The estimates, and the low and high ends of their 90 % intervals."""
        check_is_fitted(self)
        rows = self._scaled(X)
        basis = self._basis(rows)
        smooth = _unsqueezed(basis @ self.weights_)
        middle = np.clip(smooth + _TREES * (self.trees_.predict(rows) - smooth), 0, 100)
        reach = self.reach_ * np.exp(basis @ self.spread_)
        return middle, np.maximum(middle - reach, 0), np.minimum(middle + reach, 100)

    def _scaled(self, X: ArrayLike) -> Floats:
        return np.clip(self.scaler_.transform(X), -4, 4)

    def _basis(self, rows: Floats) -> Floats:
        """The kernel's features, and a constant so large that the penalty does not touch it."""
        return np.column_stack(
            [self.kernel_.transform(rows) - self.centre_, np.full(len(rows), 100)]
        )


def _unsqueezed(value: Floats) -> Floats:
    return np.interp(value, *_SQUEEZED[::-1])


def _ridge(table: Floats, patient: Ints, penalty: float) -> tuple[Floats, Floats]:
    """Weights that give the last column from the others; and for each row, those found without
    its patient's fold."""
    fold = patient % _FOLDS
    sums = [part.T @ part for part in (table[fold == i] for i in range(fold.max() + 1))]
    whole = np.sum(sums, axis=0) + penalty * np.eye(table.shape[1])
    found = [
        solve(s[:-1, :-1], s[:-1, -1], assume_a="pos") for s in (whole - s for s in [0, *sums])
    ]
    return found[0], np.array(found[1:])[fold]
