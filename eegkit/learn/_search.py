"""Hyperparameter search as an estimator, so that it runs inside whatever fold it is fitted on."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn import model_selection as selection
from sklearn.base import BaseEstimator, MetaEstimatorMixin, clone, is_classifier
from sklearn.compose import TransformedTargetRegressor
from sklearn.metrics import check_scoring
from sklearn.utils import Tags, get_tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from eegkit import _checks
from eegkit._checks import InputError
from eegkit._threads import one_thread

# By how the estimator's class name begins.
_SPACES: dict[str, dict[str, Any]] = {
    "SV": {"C": (0.01, 100.0), "gamma": (0.001, 1.0)},
    "LinearDiscriminant": {"solver": ["lsqr"], "shrinkage": (0.0, 1.0)},
    "KNeighbors": {"n_neighbors": (1, 15), "weights": ["uniform", "distance"], "p": [1, 2]},
    "GentleBoost": {"n_estimators": (10, 150), "learning_rate": (0.01, 1.0), "max_depth": (1, 4)},
    "MLP": {"hidden_layer_sizes": [(5,), (10,), (20,), (40,)], "alpha": (1e-5, 1.0)},
    "RandomForest": {"min_samples_leaf": (1, 20), "max_features": (0.1, 1.0)},
    "Logistic": {"C": (0.001, 10.0)},
}


def _offers(method: str) -> Callable[[Any], bool]:
    return lambda search: hasattr(getattr(search, "best_estimator_", search.estimator), method)


class Search(MetaEstimatorMixin, BaseEstimator):
    """Choose `estimator`'s hyperparameters by cross-validation, then refit it with the best.

    `space` maps a name to a list of choices or a (low, high) range. A range of whole numbers stays
    whole, and one that spans a factor of 100 is searched by its logarithm. The models of
    `learn.model` have a default space. `method` is "optuna" (Bayesian, `trials` settings) or
    "grid" (every combination, with five points for a range). `cv` is a number of folds, or the
    share to hold out once. Given `groups`, as `evaluate` does when it splits by subject, folds
    keep each group whole. Afterwards see `best_params_`, `best_score_` and `results_`.

    >>> from eegkit.learn import model
    >>> X = np.arange(40.0)[:, None]
    >>> Search(model("knn"), {"n_neighbors": [3, 31]}, "grid").fit(X, X[:, 0] < 10).best_params_
    {'n_neighbors': 3}
    """

    def __init__(
        self,
        estimator: Any,
        space: dict[str, Any] | None = None,
        method: str = "optuna",
        trials: int = 20,
        cv: float = 5,
        scoring: Any = None,
        random_state: int | None = 0,
    ) -> None:
        self.estimator = estimator
        self.space = space
        self.method = method
        self.trials = trials
        self.cv = cv
        self.scoring = scoring
        self.random_state = random_state

    @one_thread
    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Try the settings and keep the best. One that cannot be fitted scores NaN."""
        _checks.one_of(self.method, "method", ("optuna", "grid"))
        rows, labels = validate_data(self, X, y, ensure_min_samples=2)
        space, folds = self._space(), self._folds(labels, groups)
        scorer = check_scoring(self.estimator, self.scoring)
        results: list[dict[str, Any]] = []
        errors = []

        def score(params: dict[str, Any]) -> float:
            candidate = clone(self.estimator).set_params(**params)
            try:
                scores = [
                    scorer(clone(candidate).fit(rows[a], labels[a]), rows[b], labels[b])
                    for a, b in folds
                ]
            except ValueError as error:  # such as more neighbours than rows
                errors.append(str(error))
                scores = [np.nan]
            results.append({"params": params, "score": float(np.mean(scores))})
            return results[-1]["score"]

        if self.method == "grid":
            for params in selection.ParameterGrid({k: _points(v) for k, v in space.items()}):
                score(params)
        else:
            _optimise(score, space, _checks.whole(self.trials, "trials", 1), self.random_state)
        if len(errors) == len(results):
            raise InputError(f"No setting in the search could be fitted: {errors[0]}")
        best = max(results, key=lambda result: np.nan_to_num(result["score"], nan=-np.inf))
        self.results_, self.best_params_, self.best_score_ = results, best["params"], best["score"]
        self.best_estimator_ = clone(self.estimator).set_params(**best["params"]).fit(rows, labels)
        if is_classifier(self):
            self.classes_ = self.best_estimator_.classes_
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """The best estimator's predictions."""
        return self._ask("predict", X)

    @available_if(_offers("predict_proba"))
    def predict_proba(self, X: ArrayLike) -> NDArray[Any]:
        """The best estimator's probabilities."""
        return self._ask("predict_proba", X)

    @available_if(_offers("decision_function"))
    def decision_function(self, X: ArrayLike) -> NDArray[Any]:
        """The best estimator's scores."""
        return self._ask("decision_function", X)

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """The score that the search maximised, on other data."""
        check_is_fitted(self)
        rows = validate_data(self, X, reset=False)
        return float(check_scoring(self.estimator, self.scoring)(self.best_estimator_, rows, y))

    @one_thread
    def _ask(self, method: str, X: ArrayLike) -> NDArray[Any]:
        check_is_fitted(self)
        return getattr(self.best_estimator_, method)(validate_data(self, X, reset=False))

    def _space(self) -> dict[str, Any]:
        wrapped = isinstance(self.estimator, TransformedTargetRegressor)
        inner = self.estimator.regressor if wrapped else self.estimator
        kind = type(inner).__name__
        space = self.space or next((s for k, s in _SPACES.items() if kind.startswith(k)), None)
        if not space:
            raise InputError(f"There is no default space for {kind}: give one.")
        for name, values in space.items():
            _checks.one_of(name, f"A hyperparameter of {kind}", inner.get_params())
            if isinstance(values, str) or not np.iterable(values) or not list(values):
                raise InputError(f"{name} needs a list of choices or (low, high), got {values!r}.")
        return {("regressor__" if wrapped else "") + name: v for name, v in space.items()}

    def _folds(self, labels: NDArray[Any], groups: ArrayLike | None) -> list[Any]:
        """As many folds as asked for, or as the groups and the rarest class allow."""
        once = 0 < _checks.number(self.cv, "cv") < 1
        count = max(2, round(1 / self.cv)) if once else _checks.whole(self.cv, "cv", 2)
        kinds, most = (selection.KFold, selection.GroupKFold), len(labels)
        if is_classifier(self):
            check_classification_targets(labels)
            kinds = (selection.StratifiedKFold, selection.StratifiedGroupKFold)
            sizes = np.unique(labels, return_counts=True)[1]
            if len(sizes) < 2:
                raise InputError("A search needs two classes or more, got one class.")
            most = max(2, sizes.min())
        if groups is not None and len(np.unique(groups)) > 1:
            folds = kinds[1](min(count, most, len(np.unique(groups)))).split(labels, labels, groups)
        else:
            splitter = kinds[0](min(count, most), shuffle=True, random_state=self.random_state)
            folds = splitter.split(labels, labels)
        # Subjects of one class each can leave a fold with nothing to learn, or nothing to test.
        usable = [(a, b) for a, b in folds if len(b) and len(np.unique(labels[a])) > 1]
        if not usable:
            raise InputError("Too few subjects or epochs are left to cross-validate a search.")
        return usable[:1] if once else usable

    def __sklearn_tags__(self) -> Tags:
        tags, inner = super().__sklearn_tags__(), get_tags(self.estimator)
        tags.estimator_type = inner.estimator_type
        tags.classifier_tags, tags.regressor_tags = inner.classifier_tags, inner.regressor_tags
        if tags.classifier_tags:
            tags.classifier_tags.multi_label = False
        tags.target_tags.required = True
        return tags


def _range(values: Any) -> tuple[Any, Any, bool, bool] | None:
    """Low, high, whether whole and whether logarithmic; None for a list of choices."""
    if not isinstance(values, tuple) or len(values) != 2:
        return None
    if not all(type(value) in (int, float) for value in values):
        return None
    low, high = sorted(values)
    return low, high, type(low) is type(high) is int, low > 0 and high >= 100 * low


def _points(values: Any) -> list[Any]:
    if (limits := _range(values)) is None:
        return list(values)
    low, high, whole, log = limits
    points = np.geomspace(low, high, 5) if log else np.linspace(low, high, 5)
    return sorted({round(p) if whole else float(p) for p in points})


def _optimise(score: Callable[..., float], space: dict[str, Any], trials: int, seed: Any) -> None:
    import optuna

    def suggest(trial: optuna.Trial, name: str) -> Any:
        if (limits := _range(space[name])) is None:  # by position: Optuna stores only plain values
            choices = list(space[name])
            return choices[trial.suggest_categorical(name, range(len(choices)))]
        low, high, whole, log = limits
        return (trial.suggest_int if whole else trial.suggest_float)(name, low, high, log=log)

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=max(3, trials // 3))
        study = optuna.create_study(direction="maximize", sampler=sampler)
        study.optimize(lambda trial: score({k: suggest(trial, k) for k in space}), trials)
    finally:
        optuna.logging.set_verbosity(verbosity)
