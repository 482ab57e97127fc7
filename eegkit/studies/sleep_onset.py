"""Wake against sleep stage 1 from one channel (Shahbakhti 2024, chapter 2).

SWT-kurtosis, five wavelet bands, two fractal dimensions and two entropies of each, and an SVM.
"""

from collections.abc import Collection
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from eegkit import _checks, artifacts, datasets, filters, learn, measures
from eegkit._checks import Floats, InputError
from eegkit.recording import Epochs, Recording
from eegkit.studies import Row, _epochs, _sleep_checks
from eegkit.studies._rows import rows

DATA = ("sleep_telemetry", "dreams", "simulated_sleep")
STAND_IN = {
    "dreams": "Eight half hours from a central channel stand in for the 20 whole DREAMS nights "
    "on Fp1 that the published figures come from."
}
FS, SECONDS, STATES = 100, _epochs.SECONDS, ("wake", "N1")

_RATIOS = ["alpha/delta", "alpha/theta", "beta/delta", "beta/theta", "theta/delta"]
_NONLINEAR = [
    f"{measure}_{band}"
    for measure in ("higuchi", "katz", "bubble", "dispersion")
    for band in filters.BANDS
]
_BAND_POWER = [f"rbp_{band}" for band in filters.BANDS] + _RATIOS
FEATURES = {"nonlinear": _NONLINEAR, "band power": _BAND_POWER, "both": _NONLINEAR + _BAND_POWER}
PUBLISHED = {
    "sleep_telemetry": {
        "nonlinear": {"sensitivity": 0.826, "auc": 0.91},
        "band power": {"sensitivity": 0.718, "auc": 0.79},
    },
    "dreams": {
        "nonlinear": {"accuracy": 0.92, "sensitivity": 0.876, "auc": 0.97},
        "band power": {"accuracy": 0.88, "sensitivity": 0.718, "auc": 0.89},
    },
}
# Which of the first two the author ran is unknown, so the published figures stand beside both.
_READINGS: dict[str, dict[str, Any]] = {
    "": {},
    ", approximation kept": {"keep_approximation": True},
    ", no SWT": {"swt": False},
}
_MANY = 1500  # epochs; with more, fitting and tuning an SVM for each subject takes too long


def epochs(recording: Recording, stages: Collection[str] | None = None) -> Epochs:
    """The first channel at 100 Hz: the first 20 s of each scored epoch, or of these `stages`."""
    step = 30 if recording.dataset == "sleep_telemetry" else SECONDS
    return _epochs.cut(recording.pick(recording.channels[0]), FS, step=step, only=stages)


def bands(x: ArrayLike, swt: bool = True, keep_approximation: bool = False) -> dict[str, Floats]:
    """The five wavelet bands of epochs at 100 Hz, about zero, after SWT-kurtosis or without it."""
    data = _checks.finite(x)
    if swt:
        data = artifacts.swt_kurtosis(data, FS, keep_approximation=keep_approximation).cleaned
    if keep_approximation or not swt:
        data = data - data.mean(axis=-1, keepdims=True)
    return filters.dwt_bands(data)


def features(
    recording: Recording,
    swt: bool = True,
    stages: Collection[str] | None = None,
    keep_approximation: bool = False,
) -> pd.DataFrame:
    """Onset, label and the 30 columns of `FEATURES["both"]`, a row for each of `epochs`.

    >>> from eegkit import datasets
    >>> features(datasets.load("simulated_sleep").crop(0, 60)).shape
    (3, 32)
    """

    def measure(x: Floats) -> dict[str, Floats]:
        parts, found = bands(x[:, 0], swt, keep_approximation), {}
        whole = sum(parts.values())
        for name, band in parts.items():
            found[f"higuchi_{name}"] = measures.higuchi_fd(band, kmax=12)
            found[f"katz_{name}"] = measures.katz_fd(band)
            found[f"bubble_{name}"] = measures.bubble_entropy(band, m=22)
            found[f"dispersion_{name}"] = measures.dispersion_entropy(band, m=2, c=6)
            found[f"rbp_{name}"] = measures.relative_band_power(band, whole)
        for ratio in _RATIOS:
            top, bottom = ratio.split("/")
            found[ratio] = found[f"rbp_{top}"] / found[f"rbp_{bottom}"]
        return found

    return _epochs.table(epochs(recording, stages), measure, FEATURES["both"])


def model(tuned: bool = False) -> Any:
    """An SVM with a Gaussian kernel; if `tuned`, with C and γ from a Bayesian search."""
    return learn.Search(learn.model("svm"), trials=15) if tuned else learn.model("svm")


def latency(onsets: ArrayLike, asleep: ArrayLike, in_a_row: int = 1) -> float:
    """Seconds from the first epoch until `in_a_row` epochs of sleep begin; NaN if they never do.

    >>> latency([0, 20, 40, 60, 80], [False, True, False, True, True], in_a_row=2)
    60.0
    """
    times, sleep = _checks.trace(onsets, "onsets"), _checks.trace(asleep, "asleep")
    if len(times) != len(sleep):
        raise InputError(f"There are {len(times)} onsets but {len(sleep)} values of asleep.")
    count = _checks.whole(in_a_row, "in_a_row", 1)
    so_far = np.cumsum(np.append(0, sleep != 0))
    runs = np.flatnonzero(so_far[count:] - so_far[:-count] == count)
    return float(times[runs[0]] - times[0]) if len(runs) else np.nan


def run(data: str) -> list[Row]:
    """Each feature set after each reading of SWT-kurtosis and without it, by both kinds of SVM."""
    found, checks = [], []
    for reading, options in _READINGS.items():
        table = learn.feature_table(data, features, stages=STATES, **options)
        large = len(table) > _MANY
        svms = {
            "tuned": model(True).set_params(cv=0.3) if large else model(True),
            "default": model(),
        }
        for (kind, svm), (name, columns) in product(svms.items(), FEATURES.items()):
            score = partial(learn.evaluate, table, svm, columns, positive="N1")
            scores = score(splits=["published"], repeats=1 if large else 5)
            scores |= score(splits=["loso"], max_train=_MANY)
            as_published = kind == "tuned" and options.get("swt", True)
            cited = PUBLISHED.get(data, {}).get(name, {}) if as_published else {}
            method = f"{name}, {kind} SVM{reading}"
            found += rows("sleep_onset", data, method, scores, {"published": cited})
        if not options:
            checks = _beside_the_scores(data, table, svms["tuned"])
    return found + checks


def _beside_the_scores(data: str, table: pd.DataFrame, svm: Any) -> list[Row]:
    asleep, step = (table["label"] == "N1").to_numpy(), len(table) // _MANY + 1
    cuts = [epochs(recording, STATES) for recording in datasets.load_all(data)]
    x = np.concatenate([cut.data[::step, 0] for cut in cuts])
    labels = np.concatenate([cut.labels[::step] for cut in cuts])
    rivals = {name: FEATURES[name] for name in ("nonlinear", "band power")}
    figures = chain(
        _sleep_checks.searches(bands(x), labels == "N1"),
        _sleep_checks.separations(table[_NONLINEAR], asleep),
        _sleep_checks.folds(data, table, asleep, rivals, svm),
    )
    people = table["subject"].nunique()
    return [
        Row("sleep_onset", data, method, None, metric, float(value), cited, people)
        for method, metric, value, cited in figures
    ]
