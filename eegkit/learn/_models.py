"""The models of the studies, by name."""

from typing import Any

from sklearn.compose import TransformedTargetRegressor
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR

from eegkit import _checks
from eegkit._checks import InputError
from eegkit.learn._gentleboost import GentleBoost

_NETWORK = {"hidden_layer_sizes": (20,), "learning_rate_init": 0.01, "random_state": 0}
# name: classifier, regressor, and where our defaults differ from scikit-learn's
_MODELS: dict[str, tuple[Any, Any, dict[str, Any]]] = {
    "svm": (SVC, SVR, {}),
    "lda": (LinearDiscriminantAnalysis, None, {}),
    "knn": (KNeighborsClassifier, KNeighborsRegressor, {}),
    "gentleboost": (GentleBoost, None, {}),
    "network": (MLPClassifier, MLPRegressor, _NETWORK),
    "forest": (RandomForestClassifier, RandomForestRegressor, {"random_state": 0}),
    "logistic": (LogisticRegression, None, {"C": 0.1, "class_weight": "balanced"}),
}


def model(name: str, regression: bool = False, **hyperparameters: Any) -> Any:
    """A seeded estimator: "svm", "lda", "knn", "gentleboost", "network", "forest" or "logistic".

    Hyperparameters have scikit-learn's names. For regression the SVM and the network learn a
    standardised target, so that their defaults suit labels in any unit.

    >>> model("knn", n_neighbors=7)
    KNeighborsClassifier(n_neighbors=7)
    """
    _checks.one_of(name, "model", _MODELS)
    classifier, regressor, defaults = _MODELS[name]
    kind = regressor if regression else classifier
    if kind is None:
        raise InputError(f"{name} tells classes apart; it cannot do regression.")
    for parameter in hyperparameters:
        _checks.one_of(parameter, f"A hyperparameter of {name}", kind().get_params())
    estimator = kind(**{**defaults, **hyperparameters})
    if regression and name in ("svm", "network"):
        return TransformedTargetRegressor(estimator, transformer=StandardScaler())
    return estimator
