"""Fatigue from the EEG and the blinks of one Fp1 channel (Shahbakhti et al. 2023).

MSD-DWT, eight measures of five wavelet bands and three of the blinks, NCA, and six classifiers.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from eegkit import artifacts, filters, learn, measures
from eegkit._checks import Floats
from eegkit._progress import track
from eegkit.recording import Epochs, Recording
from eegkit.studies import Row, _epochs, _fusion_paper, _fusion_searches, _stand_ins
from eegkit.studies._personal import baseline_rows
from eegkit.studies._rows import by_state, gain, rows

DATA = ("driver_fatigue", "fatwake", "eegmat", "simulated_driving")
ON_REQUEST = ("eegmat",)
STAND_IN = {
    "fatwake": "People at rest, with one wearable channel, stand in for the 12 drivers that the "
    "published figures come from. On new people, expect no better than a guess.",
    "eegmat": _stand_ins.STAND_IN["eegmat"] + " Its authors removed the blinks.",
}
FS, SECONDS, STATES = 100, _epochs.SECONDS, ("alert", "fatigued")
CLASSIFIERS = ("svm", "lda", "knn", "gentleboost", "network", "forest")
MEASURES = ("rbp", "log_energy", "shannon", "dispersion", "bubble", "higuchi", "katz", "hurst")

_EEG = [f"{measure}_{band}" for measure in MEASURES for band in filters.BANDS]
_BLINKS = ["blink_rate", "blink_amplitude", "blink_distance"]
FEATURES = {"band power": _EEG[:5], "nonlinear": _EEG[5:], "all EEG": _EEG, "blinks": _BLINKS}
PUBLISHED = {  # accuracy of each of CLASSIFIERS: the paper's Table II, then its test results
    **{kind: tuple(s[0] for s in scores) for kind, scores in _fusion_paper.BY_TYPE.items()},
    "NCA": (0.837, None, None, 0.884, None, None),
}
PUBLISHED_CHOICE = [name for name, weight in _fusion_paper.WEIGHTS.items() if weight > 0.5]
_PUBLISHED_BEST = {"sensitivity": 0.902, "specificity": 0.877, "auc": 0.94}  # NCA, GentleBoost
_STUDY, _METRICS = "fatigue_fusion", ("accuracy", "sensitivity", "specificity")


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
    smaller = {"n_estimators": 50} if name in ("forest", "gentleboost") else {}
    classifier = learn.model(name).set_params(**smaller)
    return learn.Search(classifier, trials=10, cv=3) if tuned else classifier


def run(data: str) -> list[Row]:
    """Blinks by state, tuning, NCA, the six classifiers, and what a personal baseline adds."""
    states = ("arithmetic", "rest") if data == "eegmat" else STATES
    # Rest lasts three times as long as arithmetic, and the paper's classes are equal.
    level = learn.balance if data == "eegmat" else pd.DataFrame.copy
    whole = learn.feature_table(data, features, states=states)
    table = level(whole)
    found = by_state(_STUDY, data, table, states)
    found += _fusion_searches.settings(
        data, level(learn.feature_table(data, _tried, states=states))
    )
    found += _weights(data, table) + _selected(data, table)
    for kind, published in track(_fusion_paper.BY_TYPE.items(), "Feature types"):
        for name, figures in zip(CLASSIFIERS, published, strict=True):
            splits, cited = ("kfold", "loso"), dict(zip(_METRICS, figures, strict=True))
            scores = learn.evaluate(table, model(name), FEATURES[kind], splits=splits, folds=10)
            found += rows(_STUDY, data, f"{kind}, {name}", scores, {"published": cited})
    quiet = "rest" if data == "eegmat" else "alert"
    return found + baseline_rows(_STUDY, data, whole, quiet, SECONDS)


def _tried(recording: Recording, states: Sequence[str]) -> pd.DataFrame:
    def measure(block: Floats) -> dict[str, Floats]:
        return _fusion_searches.measure([artifacts.msd_dwt(x, FS).cleaned for x in block[:, 0]])

    return _epochs.table(epochs(recording, states), measure, _fusion_searches.COLUMNS)


def _weights(data: str, table: pd.DataFrame) -> list[Row]:
    """NCA on all epochs, and how its choice overlaps the paper's beside a choice by lot."""
    from scipy.stats import hypergeom

    values = table[_EEG + _BLINKS].replace([np.inf, -np.inf], np.nan)
    nca = selector().fit(values.fillna(values.median()).fillna(0), table["label"])
    kept = set(nca.get_feature_names_out())
    shared = len(kept & set(PUBLISHED_CHOICE))
    lot = hypergeom(values.shape[1], len(PUBLISHED_CHOICE), len(kept))
    row = Row(_STUDY, data, "NCA", None, "features_kept", len(kept), 18, table["subject"].nunique())
    luck: dict[str, Any] = {"published": None, "chance": lot.mean(), "p": lot.sf(shared - 1)}
    return [row, replace(row, metric="kept_by_the_paper_too", value=shared, **luck)] + [
        replace(
            row, method="NCA weight", metric=name, value=w, published=_fusion_paper.WEIGHTS[name]
        )
        for name, w in zip(values, nca.weights_, strict=True)
    ]


def _selected(data: str, table: pd.DataFrame) -> list[Row]:
    """Each classifier tuned on NCA's choice: tested, then validated within its training part."""
    found, new_people = [], {}
    for name, accuracy in track(
        dict(zip(CLASSIFIERS, PUBLISHED["NCA"], strict=True)).items(), "Tuning"
    ):
        cited = {"accuracy": accuracy} if accuracy else {}
        cited |= _PUBLISHED_BEST if name == "gentleboost" else {}
        scores = learn.evaluate(table, model(name, tuned=True), select=selector())
        found += rows(_STUDY, data, f"NCA, {name}", scores, {"published": cited})
        tested, new_people[name] = scores["published"], scores["loso"]

        known = table.drop(tested.predictions.index)
        tuned = model(name).set_params(**tested.params[0])
        scores = learn.evaluate(known, tuned, tested.selected[0], splits="kfold", folds=10)
        cited = dict(zip(_METRICS, _fusion_paper.VALIDATION[name], strict=True))
        found += rows(_STUDY, data, f"NCA, {name}, validation", scores, {"published": cited})
    best = new_people.pop("gentleboost")
    return found + [
        gain(_STUDY, data, f"NCA, gentleboost over {name}", best, other)
        for name, other in new_people.items()
    ]
