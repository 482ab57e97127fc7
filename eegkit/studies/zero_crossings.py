"""Giveki and Setarehdan 2024: zero crossings of the EEG and its two derivatives, and a kNN."""

from dataclasses import replace
from typing import Any

import pandas as pd

from eegkit import _checks, drowsiness, learn, measures
from eegkit.recording import Recording
from eegkit.studies import Row, _stand_ins
from eegkit.studies._personal import baseline_rows
from eegkit.studies._rows import gain, rows

__all__ = ["DATA", "KERNELS", "ORDERS", "STAND_IN", "features", "model", "run", "selector"]

DATA = _stand_ins.FOR_A_HEADBAND
ON_REQUEST = ("eegmat",)
STAND_IN = {name: _stand_ins.STAND_IN[name] for name in DATA[:-1]}
STAND_IN["muse_states"] += " The files last a minute, so epochs are 10 s unless a row says 30 s."
ORDERS = ("signal", "1st derivative", "2nd derivative")
KERNELS = {"linear": "linear", "RBF": "rbf", "polynomial": "poly", "sigmoid": "sigmoid"}

_KNN = "kNN (7, Canberra, 1/d²)"
_PUBLISHED = {  # accuracy, sensitivity and specificity
    "five folds": (0.864, 0.893, 0.834),
    "test part": (0.861, 0.882, 0.841),
    "linear": (0.720, 0.749, 0.693),
    "RBF": (0.721, 0.783, 0.664),
    "polynomial": (0.719, 0.752, 0.685),
    "sigmoid": (0.716, 0.736, 0.696),
}
_P_VALUES = {  # its table 2, for each of ORDERS
    "TP9": (1.5e-7, 0.002, 2.5e-8),
    "AF7": (5e-16, 2.9e-11, 5.8e-10),
    "AF8": (5.4e-50, 6.2e-5, 1.8e-14),
    "TP10": (0.52, 7.1e-11, 1.3e-29),
}
_BEST_TEN = {  # its table 3: the accuracy for a distance and k, all with weights of 1/d²
    "Canberra": {5: 0.838, 7: 0.864, 9: 0.842},
    "Manhattan": {7: 0.843},
    "Minkowski": {5: 0.843, 7: 0.838, 9: 0.842},
    "standardised": {5: 0.840, 9: 0.841},
    "Euclidean": {7: 0.840},
}


def features(recording: Recording, seconds: float = 30, overlap: float = 0.5) -> pd.DataFrame:
    """Three zero-crossing rates a channel, after 0.1 to 40 Hz filtering and at 256 Hz.

    Columns are named like "AF7 1st derivative"; a lone channel goes unnamed.
    """
    step = _checks.positive(seconds, "seconds") * (1 - _checks.number(overlap, "overlap", 0, 0.95))
    epochs = drowsiness.windows(recording, seconds, step, 256, band=(0.1, 40))
    table = {"onset": epochs.onsets, "label": epochs.labels}
    for derivative, order in enumerate(ORDERS):
        rates = measures.zero_crossing_rate(epochs.data, derivative)
        for channel, rate in zip(epochs.channels, rates.T, strict=True):
            table[f"{channel} {order}" if len(epochs.channels) > 1 else order] = rate
    return pd.DataFrame(table)


def selector() -> Any:
    """The Mann-Whitney screen at p < 0.01."""
    from eegkit.drowsiness.neighbours import MannWhitney

    return MannWhitney()


def model(search: bool = False) -> Any:
    """The study's best kNN, or with `search` the best of its ninety. It takes unscaled rates."""
    from eegkit.drowsiness.neighbours import Neighbours

    return Neighbours(search=search)


def run(data: str) -> list[Row]:
    """The screen, the kNN in five folds and on the test part, the ninety settings, four SVMs."""
    recordings = drowsiness.recordings(data)
    seconds = 10 if data == "muse_states" else 30
    # Rest lasts three times as long as arithmetic, which would flatter every accuracy.
    level = learn.balance if data == "eegmat" else pd.DataFrame.copy
    whole = _table(recordings, seconds)
    table = level(whole)
    found: list[Row] = []

    def score(method: str, table: pd.DataFrame, estimator: Any, cite: str = "", **how: Any) -> Any:
        how = {"splits": ("kfold", "loso"), "scale": False, "select": selector(), **how}
        scored = learn.evaluate(table, estimator, test_size=0.2, **how)
        metrics = ("accuracy", "sensitivity", "specificity")
        cited = dict(zip(metrics, _PUBLISHED.get(cite, ()), strict=False))
        found.extend(rows("zero_crossings", data, method, scored, {"published": cited}))
        return scored

    tested = score(f"{_KNN}, test part", table, model(), "test part", splits=["published"])
    rest = table.drop(tested["published"].predictions.index)
    score(_KNN, rest, model(), "five folds", splits=["kfold"])
    knn = score(_KNN, table, model(), splits=["loso"])["loso"]
    score("kNN, best of 90", table, model(search=True), "test part", splits=("published", "loso"))
    for name, kernel in KERNELS.items():
        svm = learn.model("svm", kernel=kernel)
        score(f"SVM, {name}", rest, svm, name, splits=["kfold"], scale=True)
        other = score(f"SVM, {name}", table, svm, splits=["loso"], scale=True)["loso"]
        found.append(gain("zero_crossings", data, f"kNN over SVM, {name}", knn, other))
    score(f"{_KNN}, no screen", table, model(), select=None)
    score(f"{_KNN}, no overlap", level(_table(recordings, seconds, overlap=0)), model())
    if data == "muse_states":
        score(f"{_KNN}, 30 s", _table(recordings, 30), model(), "five folds")
        other = _table(drowsiness.recordings(data, against="concentrating"), seconds)
        score(f"{_KNN}, against concentrating", other, model(), "five folds")
    if data == "eegmat":
        found += baseline_rows("zero_crossings", data, whole, "drowsy", seconds)
    return _screen(data, rest) + _map(data, table, rest) + found


def _table(recordings: list[Recording], seconds: float, overlap: float = 0.5) -> pd.DataFrame:
    long = [recording for recording in recordings if recording.duration >= seconds]
    table = learn.feature_table(long, features, seconds=seconds, overlap=overlap)
    return table[table["label"].notna()]


def _screen(data: str, table: pd.DataFrame) -> list[Row]:
    """How many features pass the screen, and each one's p value."""
    columns, people = learn.feature_columns(table), table["subject"].nunique()
    screen = selector().fit(table[columns], table["label"])
    kept, cited = float(screen.get_support().sum()), 11 if len(columns) == 12 else None
    method = f"Mann-Whitney screen of {len(columns)}"
    row = Row("zero_crossings", data, method, "published", "features_kept", kept, cited, people)
    published = {
        f"{channel} {order}": p
        for channel, values in _P_VALUES.items()
        for order, p in zip(ORDERS, values, strict=True)
    }
    return [row] + [
        replace(row, method=name, metric="p", value=p, published=published.get(name))
        for name, p in zip(columns, screen.p_, strict=True)
    ]


def _map(data: str, table: pd.DataFrame, rest: pd.DataFrame) -> list[Row]:
    """The study's ten best settings, and the spread of accuracy over all ninety."""
    from eegkit.drowsiness.neighbours import Neighbours, knn_map

    columns, people = learn.feature_columns(table), table["subject"].nunique()
    row = Row("zero_crossings", data, "all 90 kNN settings", "published", "", 0, None, people)
    shuffled = knn_map(rest[columns], rest["label"], alpha=0.01).stack()
    new = knn_map(table[columns], table["label"], table["subject"], alpha=0.01).stack()
    found = []
    for kind in ("min", "median", "max"):
        row = replace(row, metric=f"{kind}_accuracy")
        cited = _PUBLISHED["five folds"][0] if kind == "max" else None
        found.append(replace(row, value=shuffled.agg(kind), published=cited))
        # The setting nearest that score lends its interval and chance level.
        distance, weights, k = (new - new.agg(kind)).abs().idxmin()
        scored = learn.evaluate(
            table, Neighbours(k, distance, weights), None, selector(), "loso", scale=False
        )
        accuracy = rows(row.study, data, row.method, scored)[0]
        found.append(replace(accuracy, metric=row.metric, value=new.agg(kind)))
    for distance, accuracies in _BEST_TEN.items():
        for k, cited in accuracies.items():
            method, value = f"its best ten: {k}, {distance}", shuffled[distance, "1/d²", k]
            found.append(
                replace(row, method=method, metric="accuracy", value=value, published=cited)
            )
    return found
