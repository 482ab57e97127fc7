"""BIS from 65 features of five bands (Shahbakhti 2024, 4.2), and from our own causal monitor.

A quarter of the patients, six of 24, choose the features by NCA and the hyperparameters by a
Bayesian search. They are then left out, and a forest and an SVR are scored on the others.
"""

from typing import Any

import pandas as pd

from eegkit import anaesthesia, datasets, learn
from eegkit._checks import InputError
from eegkit._progress import track
from eegkit.learn import _resume
from eegkit.studies import Row, _anaesthesia_monitor
from eegkit.studies._anaesthesia_checks import READINGS, compared
from eegkit.studies._rows import rows

DATA = ("anaesthesia", "simulated_operations")
PUBLISHED = {
    "RF": {"published": {"cc": 0.86, "mae": 5.3}, "loso": {"cc": 0.80, "mae": 7.1}},
    "SVR": {"published": {"cc": 0.81, "mae": 5.9}, "loso": {"cc": 0.65, "mae": 9.3}},
    "monitor": {"loso": _anaesthesia_monitor.PUBLISHED},
}
# The monitor was designed on these; no choice in it rests on the other twelve.
DEVELOPMENT = tuple(f"case{number}" for number in range(1, 25, 2))

_STUDY = "anaesthesia_features"
_PUBLISHED_SD = {"RF": {"cc": 0.05, "mae": 1.4}, "SVR": {"cc": 0.09, "mae": 1.9}}  # over patients
# The thesis draws its 34 features in a figure. Its text names these, in all five bands.
_NAMED = ("mean_frequency", "median_frequency", "mobility")
_SPACES: dict[str, dict[str, Any]] = {
    "RF": {"min_samples_leaf": (2, 10), "max_features": (0.15, 0.3)},
    "SVR": {"C": (0.1, 10.0), "gamma": (0.003, 0.3)},
}
_TO_SEARCH = {"RF": 4000, "SVR": 2000}  # the most epochs
# LOSO fits a model for every patient, so there it gets fewer trees, or fewer epochs.
_TREES = {"published": 80, "loso": 30}
_SVR_EPOCHS = {"published": 10_000, "loso": 3000}


def run(data: str) -> list[Row]:
    """The forest and the SVR after each SWT-kurtosis and without it, then the monitor."""
    names = list(datasets.available(data))
    if 0 < len(names) < 3:
        raise InputError(
            f"This study needs at least three patients, and {data} has {len(names)} on disk. "
            f"Get them all with: python -m data_fetch {data}"
        )
    aside = names[: max(1, len(names) // 4)]
    found = [row for how in track(READINGS, "Pre-processing") for row in _reading(data, how, aside)]
    return found + _anaesthesia_monitor.run(data, DEVELOPMENT)


def _reading(data: str, reading: str, set_aside: list[str]) -> list[Row]:
    options = READINGS[reading]
    table = learn.feature_table(data, anaesthesia.features, **options).dropna(subset="label")
    choosing = table["subject"].isin(set_aside)
    aside, rest = table[choosing].dropna(), table[~choosing]
    weights = _weights(aside)
    kept = list(weights.index)

    def row(method: str, split: str | None, metric: str, value: Any, cited: float | None) -> Row:
        people = rest["subject"].nunique() if split else len(set_aside)
        cited = cited if options["swt"] else None
        return Row(_STUDY, data, method + reading, split, metric, float(value), cited, people)

    found, loso = [], {}
    for name in track(_SPACES, "Model"):
        model = _tuned(name, aside, kept)
        scores: dict[str, learn.Evaluation] = {}
        for split in ("published", "loso"):
            if name == "RF":
                model.set_params(n_estimators=_TREES[split], n_jobs=-1)
            most = _SVR_EPOCHS[split] if name == "SVR" else None
            scores |= learn.evaluate(rest, model, kept, splits=[split], max_train=most)
        found += rows(
            _STUDY, data, name + reading, scores, PUBLISHED[name] if options["swt"] else None
        )
        loso[name] = scores["loso"]
        for metric, cited in _PUBLISHED_SD[name].items():
            found.append(
                row(name, "loso", f"{metric}_sd", loso[name].per_subject[metric].std(), cited)
            )
    return [
        *found,
        *compared(_STUDY, data, f"RF against SVR{reading}", loso["RF"], loso["SVR"]),
        row("NCA", None, "kept", len(kept), 34),
        row("NCA", None, "kept_of_those_named", sum(name.endswith(_NAMED) for name in kept), 15),
        *(row("NCA", None, f"weight_{name}", weight, None) for name, weight in weights.items()),
    ]


@_resume.step
def _weights(table: pd.DataFrame) -> pd.Series:
    """The features that NCA keeps, and their weights."""
    columns = learn.feature_columns(table)
    nca = learn.NCA(regression=True, penalty=1 / len(table), steps=1000)
    return pd.Series(nca.fit(table[columns], table["label"]).weights_, columns)[nca.get_support()]


@_resume.step
def _tuned(name: str, table: pd.DataFrame, kept: list[str]) -> Any:
    """The model with the best of ten settings, tried on a random split of `table`."""
    if name == "RF":  # every tree sees every epoch, so fewer of them will do
        model = learn.model("forest", True, n_estimators=30, bootstrap=False)
    else:
        model = learn.model("svm", True, epsilon=0.2)
    table = table[:: 1 + len(table) // _TO_SEARCH[name]]
    standard = (table[kept] - table[kept].mean()) / table[kept].std()
    search = learn.Search(model, _SPACES[name], trials=10, cv=0.3)
    return search.fit(standard.fillna(0), table["label"]).best_estimator_
