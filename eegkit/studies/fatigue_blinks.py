"""Blinks as noise, as signal and as both, in telling fatigue (Shahbakhti 2024, 3.1).

Relative theta, alpha and beta power on Fp1 and Fp2, before and after blink removal, with and
without the blinks' own rate and amplitude, into an SVM.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from eegkit import _checks, artifacts, filters, learn, measures
from eegkit._checks import Floats
from eegkit.recording import Epochs, Recording
from eegkit.studies import Row, _epochs, _two_channels
from eegkit.studies._rows import by_state, gain, rows

DATA = ("driver_fatigue", "fatwake", "blinks", "eeglab", "simulated_driving")
STAND_IN = {
    "fatwake": "People at rest stand in for drivers. With one channel there is no PCA, MAICA has "
    "half its inputs, and there are three band powers, not six. "
    "On new people, expect no better than a guess.",
    "blinks": "No fatigue here: people at rest test the finding and removal of blinks alone.",
    "eeglab": "No fatigue here: FPz and Fz of one person test the removal of blinks alone.",
}
FS, SECONDS, STATES = 256, _epochs.SECONDS, ("alert", "fatigued")
VERSIONS = ("raw", "maica", "cleaned")  # of the EEG; "cleaned" is by VME-PCA-DWT

SCENARIOS = {  # how the names of each one's features begin
    "blinks alone": ("blink",),
    "raw EEG": ("raw",),
    "MAICA": ("maica",),
    "cleaned": ("cleaned",),
    "raw + blinks": ("raw", "blink"),
    "cleaned + blinks": ("cleaned", "blink"),
}
PUBLISHED = {
    "blinks alone": {"accuracy": 0.601, "sensitivity": 0.614, "specificity": 0.586},
    "raw EEG": {"accuracy": 0.643, "sensitivity": 0.640, "specificity": 0.658},
    "MAICA": {"accuracy": 0.677, "sensitivity": 0.681, "specificity": 0.676},
    "cleaned": {"accuracy": 0.711, "sensitivity": 0.724, "specificity": 0.707},
    "raw + blinks": {"accuracy": 0.712, "sensitivity": 0.721, "specificity": 0.701},
    "cleaned + blinks": {"accuracy": 0.781, "sensitivity": 0.807, "specificity": 0.752},
}
_BANDS = ("theta", "alpha", "beta")
_CLAIMS = (("raw EEG", "blinks alone"), ("cleaned", "MAICA"), ("cleaned + blinks", "raw + blinks"))


def epochs(recording: Recording, states: Sequence[str] | None = None) -> Epochs:
    """Fp1 and Fp2, or else the first channel alone: 1 to 30 Hz, 256 Hz, 20 s."""
    names = [name.casefold() for name in recording.channels]
    both = names[0] == "fp1" and "fp2" in names
    picked = recording.pick("Fp1", "Fp2") if both else recording.pick(recording.channels[0])
    return _epochs.cut(picked, FS, (1, 30), only=states)


def features(
    recording: Recording,
    versions: Sequence[str] = ("cleaned",),
    states: Sequence[str] | None = None,
    polarity: int = 1,
) -> pd.DataFrame:
    """Onset, label, blink rate and amplitude, and band powers of these `versions` of the EEG.

    The default is the published best, "cleaned + blinks". A digit numbers the channel.

    >>> from eegkit import datasets
    >>> list(features(datasets.load("simulated_driving").crop(0, 20)))[2:6]
    ['blink_rate', 'blink_amplitude', 'cleaned_theta_1', 'cleaned_theta_2']
    """
    for version in versions:
        _checks.one_of(version, "A version", VERSIONS)
    cut = epochs(recording, states)
    numbers = range(1, len(cut.channels) + 1)
    names = [f"{version}_{band}_{i}" for version in versions for band in _BANDS for i in numbers]

    def measure(raw: Floats) -> dict[str, Any]:
        results = [artifacts.vme_pca_dwt(x, FS, polarity=polarity) for x in raw]
        blinks = [
            artifacts.blink_features(x[0], FS, r.peaks) for x, r in zip(raw, results, strict=True)
        ]
        eeg = {"raw": raw, "cleaned": np.array([result.cleaned for result in results])}
        if "maica" in versions:
            eeg["maica"] = np.array([artifacts.maica(x, FS).cleaned for x in raw])
        found = dict(pd.DataFrame(blinks))
        for version in versions:
            for band in _BANDS:
                part = filters.bandpass(eeg[version], FS, *filters.BANDS[band])
                power = measures.relative_band_power(part, eeg[version])
                found |= {f"{version}_{band}_{i}": power[:, i - 1] for i in numbers}
        return found

    return _epochs.table(cut, measure, ["blink_rate", "blink_amplitude", *names])


def model(tuned: bool = False) -> Any:
    """An SVM with a Gaussian kernel; if `tuned`, with C and γ from a grid search."""
    grid = {"C": [0.1, 1, 10, 100], "gamma": [0.01, 0.1, 1]}
    return learn.Search(learn.model("svm"), grid, "grid") if tuned else learn.model("svm")


def run(data: str) -> list[Row]:
    """The six scenarios, by ten shuffled folds and by subject; or blink removal alone."""
    if data in _two_channels.CHANNELS:
        return _two_channels.run(data)
    table = learn.feature_table(data, features, versions=VERSIONS, states=STATES)
    found, new_people = by_state("fatigue_blinks", data, table, STATES), {}
    for name, beginnings in SCENARIOS.items():
        columns = [column for column in table if column.startswith(beginnings)]
        scores = learn.evaluate(
            table, model(tuned=True), columns, splits=("kfold", "loso"), folds=10
        )
        found += rows("fatigue_blinks", data, name, scores, {"published": PUBLISHED[name]})
        new_people[name] = scores["loso"]
    return found + [
        gain("fatigue_blinks", data, f"{one} over {other}", new_people[one], new_people[other])
        for one, other in _CLAIMS
    ]
