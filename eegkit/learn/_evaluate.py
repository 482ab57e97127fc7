"""The one way to score a model: a random split beside leaving one subject out."""

import warnings
from collections.abc import Sequence
from typing import Any

import joblib
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import clone, is_regressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import has_fit_parameter

from eegkit import _checks
from eegkit._checks import Floats, InputError
from eegkit._progress import track
from eegkit._threads import one_thread
from eegkit.learn import _models, _resume, _splits
from eegkit.learn._scores import Evaluation
from eegkit.learn._table import KEYS, feature_columns


@_resume.step
def evaluate(
    table: pd.DataFrame,
    model: Any,
    features: Sequence[str] | None = None,
    select: Any = None,
    splits: Sequence[str] = ("published", "loso"),
    positive: Any = None,
    test_size: float = 0.3,
    group: str = "subject",
    seed: int = 0,
    *,
    folds: int = 5,
    repeats: int = 1,
    max_train: int | None = None,
    scale: bool = True,
) -> dict[str, Evaluation]:
    """Train and test `model`, any scikit-learn estimator or a name for `learn.model`, on `table`.

    The splits are "published" (a random `test_size` of the epochs, drawn `repeats` times), "kfold"
    (`folds` shuffled folds), "loso" (each value of the column `group` held out in turn) and
    "grouped" (`folds` folds of whole groups). Only the last two say how a new person would fare.

    In each fold the training rows alone set the medians that fill NaN, the z-scores (unless
    `scale` is off), the features that the selector `select` keeps, and the outcome of a `Search`.
    `max_train` thins them evenly to save time; test rows are never thinned. Rows without a label
    are left out. Sensitivity refers to the class `positive`: by default, of two, the one that
    sorts last.

    >>> x = np.random.default_rng(0).normal(size=60)
    >>> table = pd.DataFrame({"subject": list("abc") * 20, "label": x > 0, "x": x + 3 * (x > 0)})
    >>> evaluate(table, "lda")["loso"].scores["accuracy"]
    1.0
    """
    table, features = _usable(table, features, group)
    if isinstance(model, str):
        model = _models.model(model, regression=table["label"].dtype.kind == "f")
    if not (hasattr(model, "predict") and hasattr(model, "get_params")):
        raise InputError(f"model must be a scikit-learn estimator or a name, got {model!r}.")
    regression = is_regressor(model)
    if select is not None and not hasattr(select, "fit_transform"):
        raise InputError(f"select must be a selector such as learn.NCA(), got {select!r}.")
    if regression and not getattr(select, "regression", True):
        raise InputError("Beside a regressor, NCA needs regression=True.")
    labels = np.array(table["label"].tolist())
    if regression and labels.dtype.kind not in "biuf":
        raise InputError(f"A regressor needs numbers as labels, got {labels[0]}.")
    _splits.check_labels(labels, regression)
    positive = None if regression else _positive(labels, positive)
    rows = table[features].to_numpy(float, na_value=np.nan)
    rows = np.where(np.isfinite(rows), rows, np.nan)
    groups = pd.factorize(table[group])[0]
    folds, seed = _checks.whole(folds, "folds", 2), _checks.whole(seed, "seed")

    plans = {}  # all of them first, so that a split that cannot work fails at once
    for split in [splits] if isinstance(splits, str) else splits:
        _checks.one_of(split, "split", _splits.SPLITS)
        if split == "published":
            plan = _splits.shuffled(labels, regression, test_size, repeats, seed)
        elif split == "kfold":
            plan = _splits.kfold(labels, regression, folds, seed)
        else:
            plan = _splits.by_group(labels, groups, group, folds if split == "grouped" else None)
        plans[split] = [(_thin(train, max_train), test) for train, test in plan]
        for train, test in plans[split]:
            if not regression and len(np.unique(labels[train])) < 2:
                held = ", ".join(map(str, table[group].iloc[test].unique()))
                raise InputError(f"Without {group} {held}, only one class is left to train on.")

    steps: list[Any] = []
    if np.isnan(rows).any():
        steps.append(SimpleImputer(strategy="median", keep_empty_features=True))
    if scale:
        steps.append(StandardScaler())
    if select is not None:
        steps.append(select)
    found = {}
    for split, plan in plans.items():
        inner = groups if split in _splits.BY_GROUP else None
        jobs = (
            joblib.delayed(_fold)(steps, model, rows, labels, inner, positive, *fold)
            for fold in plan
        )
        done = track(joblib.Parallel(return_as="generator")(jobs), f"Testing ({split})", len(plan))
        predicted, scores, kept, params = zip(*done, strict=True)
        tested = np.concatenate([test for _, test in plan])
        shown = [name for name in dict.fromkeys([*KEYS, group]) if name in table]
        predictions = (
            table[shown]
            .iloc[tested]
            .assign(
                predicted=np.concatenate(predicted),
                score=np.concatenate(scores),
                fold=np.repeat(np.arange(len(plan)), [len(test) for _, test in plan]),
            )
        )
        found[split] = Evaluation(
            predictions.iloc[np.argsort(tested, kind="stable")],
            regression,
            positive,
            averaged=regression and inner is not None,
            selected=[[features[i] for i in columns] for columns in kept],
            params=list(params),
        )
    return found


def _usable(
    table: pd.DataFrame, features: Sequence[str] | None, group: str
) -> tuple[pd.DataFrame, list[str]]:
    """The labelled rows, and the names of the features."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"table must be a pandas DataFrame, got {type(table).__name__}.")
    for name in ("subject", "label", group):
        if name not in table:
            raise InputError(f"The table has no column {name!r}.")
    table = table[table["label"].notna()].infer_objects()
    if table.empty:
        raise InputError("The table has no labelled epoch.")
    for name in ("subject", group):
        if table[name].isna().any():
            raise InputError(f"Some epochs have no {name}.")
    numeric = feature_columns(table)
    if features is None:
        features = [name for name in numeric if name != group]
    features = [features] if isinstance(features, str) else list(features)
    if not features:
        raise InputError("There is no feature to learn from: choose at least one.")
    if unknown := sorted(set(features) - set(numeric), key=str):
        raise InputError(f"The table has no numeric feature {', '.join(map(repr, unknown))}.")
    return table, features


def _positive(labels: NDArray[Any], positive: Any) -> Any:
    classes = np.unique(labels).tolist()
    if positive is None:
        return classes[-1] if len(classes) == 2 else None
    _checks.one_of(positive, "positive", classes)
    return positive


def _thin(train: NDArray[np.intp], most: int | None) -> NDArray[np.intp]:
    if most is None or len(train) <= _checks.whole(most, "max_train", 2):
        return train
    return np.sort(train)[np.linspace(0, len(train) - 1, int(most)).astype(int)]


@_resume.step
@one_thread
def _fold(
    steps: list[Any],
    model: Any,
    rows: Floats,
    labels: NDArray[Any],
    groups: NDArray[np.intp] | None,
    positive: Any,
    train: NDArray[np.intp],
    test: NDArray[np.intp],
) -> tuple[NDArray[Any], Floats, NDArray[np.intp], dict[str, Any]]:
    """Fit all on `train`; give the predictions and scores on `test`, and what was chosen."""
    known, unseen, steps, model = rows[train], rows[test], clone(steps), clone(model)
    # scikit-learn's own searches take groups too, if their folds are of that kind.
    wants = has_fit_parameter(model, "groups") or "Group" in type(getattr(model, "cv", 0)).__name__
    extra = {"groups": groups[train]} if wants and groups is not None else {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # the test score is the judge
            warnings.filterwarnings("ignore", "No features were selected")
            for step in steps:
                known, unseen = step.fit_transform(known, labels[train]), step.transform(unseen)
            if not known.shape[1]:
                raise InputError("The selection kept no feature: make it less strict.")
            predicted = model.fit(known, labels[train], **extra).predict(unseen)
            score = _score(model, unseen, predicted, positive)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            f"The model cannot work with {len(train)} training epochs: {error}"
        ) from error
    support = getattr(steps[-1], "get_support", None) if steps else None
    kept = support(indices=True) if support else np.arange(rows.shape[1])
    return predicted, score, kept, getattr(model, "best_params_", {})


def _score(model: Any, rows: Floats, predicted: NDArray[Any], positive: Any) -> Floats:
    """A number that rises with the model's belief in the positive class, for ROC curves."""
    if positive is None:
        return predicted.astype(float) if is_regressor(model) else np.full(len(rows), np.nan)
    classes = list(model.classes_)
    if positive not in classes:
        return np.full(len(rows), -np.inf)
    for method in ("decision_function", "predict_proba"):
        if hasattr(model, method):
            score = getattr(model, method)(rows)
            both = np.column_stack([-score, score]) if score.ndim == 1 else score
            return both[:, classes.index(positive)]
    return (predicted == positive).astype(float)
