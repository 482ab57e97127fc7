"""Fatigue from the EEG and the blinks of one Fp1 channel (Shahbakhti et al. 2023).

MSD-DWT, eight measures of five wavelet bands and three of the blinks, NCA, and six classifiers.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from eegkit import _checks, artifacts, filters, learn, measures
from eegkit._checks import Floats
from eegkit._progress import track
from eegkit.recording import Epochs, Recording
from eegkit.studies import Row, _epochs
from eegkit.studies._rows import rows

DATA = ("driver_fatigue", "fatwake", "simulated_driving")
STAND_IN = {
    "fatwake": "People at rest, with one wearable channel, stand in for the 12 drivers that the "
    "published figures come from. Expect chance by subject."
}
FS, SECONDS, STATES = 100, _epochs.SECONDS, ("alert", "fatigued")
CLASSIFIERS = ("svm", "lda", "knn", "gentleboost", "network", "forest")
MEASURES = ("rbp", "log_energy", "shannon", "dispersion", "bubble", "higuchi", "katz", "hurst")

_EEG = [f"{measure}_{band}" for measure in MEASURES for band in filters.BANDS]
_BLINKS = ["blink_rate", "blink_amplitude", "blink_distance"]
FEATURES = {"band power": _EEG[:5], "nonlinear": _EEG[5:], "all EEG": _EEG, "blinks": _BLINKS}
PUBLISHED = {  # accuracy of each of CLASSIFIERS: the paper's Table II, then its test results
    "band power": (0.61, 0.63, 0.59, 0.67, 0.61, 0.63),
    "nonlinear": (0.71, 0.69, 0.68, 0.78, 0.66, 0.72),
    "all EEG": (0.76, 0.71, 0.74, 0.81, 0.71, 0.78),
    "blinks": (0.52, 0.56, 0.60, 0.70, 0.61, 0.67),
    "NCA": (0.837, None, None, 0.884, None, None),
}
_TABLE_III = {
    "delta": "rbp dispersion log_energy",
    "theta": "katz log_energy shannon",
    "alpha": "higuchi katz",
    "beta": "rbp higuchi",
    "gamma": "dispersion bubble higuchi katz hurst log_energy",
}
PUBLISHED_CHOICE = [  # the 18 features that NCA kept in the paper
    *(f"{name}_{band}" for band, names in _TABLE_III.items() for name in names.split()),
    *_BLINKS[:2],
]
_PUBLISHED_BEST = {"sensitivity": 0.902, "specificity": 0.877, "auc": 0.94}  # NCA, GentleBoost


def epochs(recording: Recording, states: Sequence[str] | None = None) -> Epochs:
    """The first channel: 1 to 40 Hz, 100 Hz, 20 s."""
    return _epochs.cut(recording.pick(recording.channels[0]), FS, (1, 40), only=states)


def features(
    recording: Recording, states: Sequence[str] | None = None, polarity: int = 1
) -> pd.DataFrame:
    """Onset, label and the 43 features. An epoch with too few blinks has NaN among the last two.

    >>> from eegkit import datasets
    >>> features(datasets.load("simulated_driving").crop(0, 40)).shape
    (2, 45)
    """

    def measure(block: Floats) -> dict[str, Any]:
        raw = block[:, 0]
        results = [artifacts.msd_dwt(x, FS, polarity=polarity) for x in raw]
        blinks = [
            artifacts.blink_features(x, FS, r.peaks) for x, r in zip(raw, results, strict=True)
        ]
        found, cleaned = dict(pd.DataFrame(blinks)), np.array([r.cleaned for r in results])
        for name, band in filters.dwt_bands(cleaned).items():
            found[f"rbp_{name}"] = measures.relative_band_power(band, cleaned)
            found[f"log_energy_{name}"] = measures.log_energy_entropy(band)
            found[f"shannon_{name}"] = measures.shannon_entropy(band)
            found[f"dispersion_{name}"] = measures.dispersion_entropy(band, m=4, c=2)
            found[f"bubble_{name}"] = measures.bubble_entropy(band, m=8)
            found[f"higuchi_{name}"] = measures.higuchi_fd(band, kmax=4)
            found[f"katz_{name}"] = measures.katz_fd(band)
            found[f"hurst_{name}"] = measures.hurst_exponent(band)
        return found

    return _epochs.table(epochs(recording, states), measure, _EEG + _BLINKS)


def selector(cutoff: float = 0.5) -> Any:
    """NCA, which keeps the features whose weight exceeds `cutoff`."""
    return learn.NCA(cutoff)


def model(name: str = "gentleboost", tuned: bool = False) -> Any:
    """One of `CLASSIFIERS`, by default the paper's best; if `tuned`, by a Bayesian search."""
    _checks.one_of(name, "name", CLASSIFIERS)
    smaller = {"n_estimators": 50} if name in ("forest", "gentleboost") else {}
    classifier = learn.model(name).set_params(**smaller)
    return learn.Search(classifier, trials=10, cv=3) if tuned else classifier


def run(data: str) -> list[Row]:
    """Each classifier: tuned, on NCA's choice (70/30); untuned, on each feature type (10 folds)."""
    table = learn.feature_table(data, features, states=STATES)
    found = []
    for kind, accuracies in track(list(PUBLISHED.items())[::-1], "Feature types"):
        for name, accuracy in zip(CLASSIFIERS, accuracies, strict=True):
            cited = {"accuracy": accuracy} if accuracy else {}
            if kind == "NCA":
                scores = learn.evaluate(table, model(name, tuned=True), select=selector())
                cited |= _PUBLISHED_BEST if name == "gentleboost" else {}
            else:
                splits = ("kfold", "loso")
                scores = learn.evaluate(table, model(name), FEATURES[kind], splits=splits, folds=10)
            found += rows("fatigue_fusion", data, f"{kind}, {name}", scores, {"published": cited})
    return found
