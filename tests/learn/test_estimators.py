"""NCA, GentleBoost, the named models and the search."""

import tracemalloc

import numpy as np
import pytest
from scipy.special import logit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.utils.estimator_checks import check_estimator

from eegkit import learn
from eegkit._checks import InputError

PLANTED = [3, 11, 27]


def noise(rows, columns=40, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, columns))


def shell(X):
    """Near the origin or far from it, in three features. None of them correlates with that."""
    return (X[:, PLANTED] ** 2).sum(axis=1) > 2.37


@pytest.mark.parametrize(
    "estimator",
    [
        learn.NCA(steps=5),
        learn.NCA(steps=5, regression=True),
        learn.GentleBoost(n_estimators=5),
        learn.Search(LogisticRegression(), {"C": [1.0]}, "grid", cv=2),
        learn.Search(Ridge(), {"alpha": (0.01, 0.1)}, trials=2, cv=2),
    ],
    ids=["nca", "nca-regression", "gentleboost", "grid", "optuna"],
)
@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_scikit_learns_own_checks(estimator):
    check_estimator(estimator)


@pytest.mark.parametrize("seed", [0, 1])
def test_nca_finds_planted_features_in_any_unit(seed):
    X = noise(1000, seed=seed)
    labels = np.where(shell(X), "far", "near")
    nca = learn.NCA().fit(X * np.geomspace(1e-6, 1e6, 40) + 5, labels)
    assert nca.get_support(indices=True).tolist() == PLANTED


def test_nca_finds_planted_features_for_regression():
    X = noise(1000)
    values = 50 + 10 * (np.sin(2 * X[:, 3]) + X[:, 11] * X[:, 27] + 0.1 * noise(1000, 1, 1)[:, 0])
    assert learn.NCA(regression=True).fit(X, values).get_support(indices=True).tolist() == PLANTED


def test_nca_takes_30000_rows_in_the_memory_of_a_few_copies():
    X = noise(30_000)
    tracemalloc.start()
    try:
        nca = learn.NCA().fit(X, shell(X))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert nca.get_support(indices=True).tolist() == PLANTED
    assert peak < 5 * X.nbytes < len(X) ** 2 / 10


@pytest.mark.parametrize("regression", [False, True])
def test_the_nca_gradient_is_the_slope_of_the_published_loss(regression):
    X = noise(20, 4).astype(np.float32)
    y = X[:, 0].astype(float) if regression else (X[:, 0] > 0).astype(int)

    def loss(w):
        kernel = np.exp(-np.abs(X[:, None] - X) @ w**2) * (1 - np.eye(20))
        return np.mean((kernel * np.abs(y[:, None] - y)).sum(axis=1) / kernel.sum(axis=1))

    w = np.array([0.5, 1.0, 1.5, 0.8])
    slope = [(loss(w + step) - loss(w - step)) / 2e-5 for step in 1e-5 * np.eye(4)]
    assert learn.NCA(regression=regression)._gradient(X, y, w) == pytest.approx(slope, abs=1e-5)


def test_nca_ignores_a_constant_and_always_keeps_one_feature():
    X = np.column_stack([np.full(100, 7.0), noise(100, 2)])
    nca = learn.NCA(cutoff=1e6, steps=50).fit(X, X[:, 2] > 0)
    assert nca.weights_[0] == 0
    assert nca.get_support().tolist() == [False, False, True]


def test_gentleboost_estimates_the_log_odds():
    X = np.repeat([[0.0], [1.0]], 100, axis=0)
    y = np.repeat([0, 1, 0, 1], [80, 20, 10, 90])
    # One round is the mean of ±1 on each side of the split. AdaBoost would give each the same size.
    first = learn.GentleBoost(n_estimators=1).fit(X, y).decision_function([[0], [1]])
    assert first == pytest.approx([-0.6, 0.8])
    boosted = learn.GentleBoost(n_estimators=20).fit(X, y)
    assert boosted.decision_function([[0], [1]]) == pytest.approx(logit([0.2, 0.9]) / 2)
    assert boosted.predict_proba([[0], [1]])[:, 1] == pytest.approx([0.2, 0.9])


def test_gentleboost_adds_stumps_up_to_a_round_boundary():
    X = noise(1500, 28)
    X, y = X[:, PLANTED], shell(X)
    scores = [
        learn.GentleBoost(count, max_depth=1).fit(X[:1000], y[:1000]).score(X[1000:], y[1000:])
        for count in (1, 100)
    ]
    assert scores[0] < 0.7 < 0.92 < scores[1]


@pytest.mark.parametrize("method", ["optuna", "grid"])
def test_a_search_finds_the_setting_that_works_and_repeats_itself(method):
    X = noise(200, 2)
    y = X[:, 0] * X[:, 1] > 0
    search = learn.Search(learn.model("svm"), {"gamma": (1e-4, 1e4)}, method, trials=8, cv=3)
    best = search.fit(X, y).best_params_
    assert min(result["score"] for result in search.results_) < 0.7 < 0.88 < search.best_score_
    assert 0.01 < best["gamma"] < 100
    assert search.fit(X, y).best_params_ == best


@pytest.mark.parametrize(
    ("name", "regression"),
    [(name, False) for name in ("svm", "lda", "knn", "gentleboost", "network", "forest")]
    + [("svm", True), ("network", True)],
)
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_every_named_model_has_a_space_to_search(name, regression):
    X = noise(60, 2)
    y = 50 + 20 * X[:, 0] if regression else X[:, 0] > 0
    small = {"n_estimators": 10} if name == "forest" else {}
    search = learn.Search(learn.model(name, regression, **small), trials=3, cv=0.3).fit(X, y)
    assert search.score(X, y) > 0.8


def test_a_search_keeps_groups_whole():
    class Strict(ClassifierMixin, BaseEstimator):
        def __init__(self, option=0):
            self.option = option

        def fit(self, X, y):
            self.seen_, self.classes_ = set(X[:, 0]), np.unique(y)
            return self

        def score(self, X, y):
            return float(self.seen_.isdisjoint(X[:, 0]))

    groups, y = np.repeat(np.arange(4), 10), np.arange(40) % 2
    search = learn.Search(Strict(), {"option": [0]}, "grid")
    assert search.fit(groups[:, None], y, groups=groups).best_score_ == 1
    assert search.fit(groups[:, None], y).best_score_ == 0


def test_a_setting_that_cannot_be_fitted_loses():
    X = noise(30, 2)
    search = learn.Search(learn.model("knn"), {"n_neighbors": [500, 3]}, "grid")
    assert search.fit(X, X[:, 0] > 0).best_params_ == {"n_neighbors": 3}


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: learn.model("tree"), "model must be one of"),
        (lambda: learn.model("lda", regression=True), "cannot do regression"),
        (lambda: learn.model("svm", k=3), "A hyperparameter of svm"),
        (lambda: learn.NCA(cutoff=-1), "cutoff"),
        (lambda: learn.GentleBoost(n_estimators=0), "n_estimators"),
        (lambda: learn.Search(learn.model("svm"), method="random"), "method"),
        (lambda: learn.Search(learn.model("svm"), {"C": 1}), "list of choices"),
        (lambda: learn.Search(DummyClassifier()), "no default space"),
        (lambda: learn.Search(learn.model("knn"), {"n_neighbors": [99]}, "grid"), "No setting"),
    ],
)
def test_impossible_settings_are_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make().fit(noise(20, 2), np.arange(20) % 2)
