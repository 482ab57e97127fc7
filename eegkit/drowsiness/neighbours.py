"""Giveki and Setarehdan's learning: a Mann-Whitney screen and ninety nearest-neighbour models."""

from itertools import product
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.distance import cdist
from scipy.stats import mannwhitneyu
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.model_selection import LeaveOneGroupOut, StratifiedKFold

from eegkit import _checks
from eegkit._checks import Floats, InputError

__all__ = ["DISTANCES", "KS", "WEIGHTS", "MannWhitney", "Neighbours", "knn_map"]

DISTANCES: dict[str, dict[str, Any]] = {
    "Euclidean": {"metric": "euclidean"},
    "Manhattan": {"metric": "cityblock"},
    "Chebyshev": {"metric": "chebyshev"},
    "Minkowski": {"metric": "minkowski", "p": 3},
    "standardised": {"metric": "seuclidean"},
    "Canberra": {"metric": "canberra"},
}
WEIGHTS = {"uniform": 0, "1/d": 1, "1/d²": 2}
KS = (3, 5, 7, 9, 11)


class MannWhitney(SelectorMixin, BaseEstimator):
    """Keep the features that differ between two classes at p < `alpha`; if none does, the best."""

    def __init__(self, alpha: float = 0.01) -> None:
        self.alpha = alpha

    def fit(self, x: ArrayLike, y: ArrayLike) -> Self:
        """Test each column; the p values are then in `p_`."""
        data, (_, second) = _checks.finite(x), _two_classes(y)
        self.p_ = np.nan_to_num(mannwhitneyu(data[second], data[~second]).pvalue, nan=1.0)
        self.n_features_in_ = data.shape[1]
        return self

    def _get_support_mask(self) -> NDArray[np.bool_]:
        keep = self.p_ < _checks.number(self.alpha, "alpha", 0, 1)
        keep[np.argmin(self.p_)] = True
        return keep


class Neighbours(ClassifierMixin, BaseEstimator):
    """Two-class kNN with the study's `DISTANCES` and `WEIGHTS`; by default its best setting.

    With `search`, the setting is the best of the ninety in five folds of the training rows.

    >>> Neighbours(k=1).fit([[1.0], [5.0]], ["alert", "drowsy"]).predict([[4.0]]).tolist()
    ['drowsy']
    """

    def __init__(
        self, k: int = 7, distance: str = "Canberra", weights: str = "1/d²", search: bool = False
    ) -> None:
        self.k, self.distance, self.weights, self.search = k, distance, weights, search

    def fit(self, x: ArrayLike, y: ArrayLike) -> Self:
        """Remember the rows; `setting_` is the (distance, weights, k) that will be used."""
        _checks.one_of(self.distance, "distance", DISTANCES)
        _checks.one_of(self.weights, "weights", WEIGHTS)
        self.x_, (self.classes_, self.second_) = _checks.finite(x), _two_classes(y)
        self.setting_ = (self.distance, self.weights, _checks.whole(self.k, "k", 1))
        if self.search:
            self.setting_ = knn_map(x, y).stack().idxmax()
        return self

    def nearest(self, x: ArrayLike) -> tuple[Floats, NDArray[np.intp]]:
        """The distances and row numbers of each row's neighbours, nearest first."""
        return _nearest(self.x_, _checks.finite(x), self.setting_[0], self.setting_[2])

    def predict_proba(self, x: ArrayLike) -> Floats:
        """Each class's share of the weighted vote."""
        distances, rows = self.nearest(x)
        share = _vote(distances, self.second_[rows], self.setting_[1])
        return np.column_stack([1 - share, share])

    def predict(self, x: ArrayLike) -> NDArray[Any]:
        """The class that wins the vote."""
        return self.classes_[(self.predict_proba(x)[:, 1] > 0.5).astype(int)]


def knn_map(
    x: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None, alpha: float | None = None
) -> pd.DataFrame:
    """The accuracy of all ninety settings: a row a distance and weighting, a column a k.

    The folds are five shuffled ones, or one for each of `groups`. With `alpha`, each fold
    screens its own features. One search for neighbours serves the fifteen models of a distance.
    """
    data, (_, second) = _checks.finite(x), _two_classes(y)
    if groups is None:
        if (fewest := min(second.sum(), (~second).sum())) < 5:
            raise InputError(
                f"5 folds need 5 epochs of each state, and one has {fewest}: "
                "use shorter epochs or more recordings."
            )
        folds = StratifiedKFold(5, shuffle=True, random_state=0).split(data, second)
    elif len(np.unique(groups)) < 2:
        raise InputError("Leaving one group out needs at least two groups, got one.")
    else:
        folds = LeaveOneGroupOut().split(data, groups=groups)
    correct = np.zeros((len(DISTANCES), len(WEIGHTS), len(KS)))
    for train, test in folds:
        known, answers = data[train], second[train]
        kept = (
            slice(None) if alpha is None else MannWhitney(alpha).fit(known, answers).get_support()
        )
        for i, distance in enumerate(DISTANCES):
            d, rows = _nearest(known[:, kept], data[test][:, kept], distance, max(KS))
            for (j, weights), (n, k) in product(enumerate(WEIGHTS), enumerate(KS)):
                share = _vote(d[:, :k], answers[rows[:, :k]], weights)
                correct[i, j, n] += np.count_nonzero((share > 0.5) == second[test])
    settings = pd.MultiIndex.from_product([DISTANCES, WEIGHTS], names=["distance", "weights"])
    return pd.DataFrame(correct.reshape(-1, len(KS)) / len(data), settings, pd.Index(KS, name="k"))


def _two_classes(y: ArrayLike) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    classes, codes = np.unique(np.asarray(y), return_inverse=True)
    if len(classes) != 2:
        raise InputError(f"There must be epochs of exactly two states, got {len(classes)}.")
    return classes, codes == 1


def _nearest(known: Floats, new: Floats, distance: str, k: int) -> tuple[Floats, NDArray[np.intp]]:
    options: dict[str, Any] = dict(DISTANCES[distance])
    if distance == "standardised":  # SciPy would take the variances from the test rows too
        options["V"] = np.where(np.ptp(known, axis=0) > 0, known.var(axis=0), np.inf)
    d = cdist(new, known, **options)
    rows = np.argsort(d, axis=1, kind="stable")[:, :k]
    return np.take_along_axis(d, rows, axis=1), rows


def _vote(distances: Floats, second: NDArray[np.bool_], weights: str) -> Floats:
    weight = np.maximum(distances, 1e-12) ** -WEIGHTS[weights]
    return (weight * second).sum(axis=1) / weight.sum(axis=1)
