"""Araújo 2019: the spectra of two half-seconds feed a small network, one person at a time."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from eegkit import _checks, drowsiness, learn
from eegkit._checks import InputError
from eegkit._progress import track
from eegkit._threads import one_thread
from eegkit.recording import Recording
from eegkit.studies import Row, _stand_ins
from eegkit.studies._rows import rows

__all__ = ["BANDS", "DATA", "HIDDEN", "STAND_IN", "features", "folds", "model", "powers", "run"]

DATA = _stand_ins.FOR_A_HEADBAND
ON_REQUEST = ("eegmat",)
STAND_IN = {name: _stand_ins.STAND_IN[name] for name in DATA[:-1]}
BANDS = ((1, 21), (1, 30), (4, 13), (4, 30))
HIDDEN = (5, 10, 20, 42)

_FS = 256
_INPUTS = [f"{half} {hz} Hz" for half in ("first", "second") for hz in range(0, 41, 2)]
# Test and training accuracy in the thesis's tables 6.4 to 6.7. Each comparison is of one person.
_BY_BAND = [(0.542, 0.723), (0.738, 0.813), (0.531, 0.686), (0.717, 0.805)]
_BY_HIDDEN = [(0.742, 0.757), (0.733, 0.775), (0.712, 0.801), (0.688, 0.828)]
_BY_ELECTRODE = {
    "AF7": (0.758, 0.815),
    "AF8": (0.554, 0.656),
    "TP9": (0.767, 0.778),
    "TP10": (0.788, 0.831),
    "frontal": (0.692, 0.724),
    "temporal": (0.762, 0.793),
    "all": (0.571, 0.709),
}
_CHOSEN = (0.811, 0.856)  # the mean of its three people
_EXTREMES = {"lowest_accuracy": 0.708, "highest_accuracy": 0.967}  # among them
_POWERS = {  # their medians in tables 6.2 and 6.3: relative power from delta to gamma, then θ/α
    "alert": (0.106, 0.069, 0.290, 0.369, 0.151, 0.239),
    "drowsy": (0.221, 0.136, 0.210, 0.286, 0.110, 0.650),
}


def features(
    recording: Recording, electrode: str | None = None, band: tuple[float, float] = (1, 30)
) -> pd.DataFrame:
    """The 42 inputs, every half second: the 21-bin spectra of two neighbouring half-seconds.

    `electrode` is one of `drowsiness.electrodes`; by default the first channel.
    """
    epochs = drowsiness.windows(drowsiness.electrode(recording, electrode), 1, 0.5, _FS)
    halves = epochs.data.reshape(-1, 2, _FS // 2)
    inputs = np.empty((len(halves), len(_INPUTS)))
    for start in range(0, len(halves), 2000):  # in blocks, so that a whole night fits in memory
        clean = drowsiness.preprocess(halves[start : start + 2000], _FS, band)["notch"]
        inputs[start : start + 2000] = drowsiness.periodogram(clean, _FS)[1].reshape(len(clean), -1)
    columns = dict(zip(_INPUTS, inputs.T, strict=True))
    return pd.DataFrame({"onset": epochs.onsets, "label": epochs.labels, **columns})


def model(hidden: int = 5) -> Any:
    """One sigmoid hidden layer for standardised inputs.

    A fifth of the training rows is kept back, and the weights that do best on it are the result.
    """
    return learn.model(
        "network",
        hidden_layer_sizes=(_checks.whole(hidden, "hidden", 1),),
        activation="logistic",
        learning_rate_init=0.03,
        early_stopping=True,
        validation_fraction=0.2,
        n_iter_no_change=20,
    )


def folds(table: pd.DataFrame, by: str = "time") -> pd.DataFrame:
    """The labelled rows of `table`, with a column `block` to hold out within each person.

    By "time", each state of each recording is cut into three blocks, and a row that shares
    samples with the block before is dropped. By "recording", block n is a person's nth recording
    of each state; people who have fewer than two of either state are left out.
    """
    _checks.one_of(by, "by", ("time", "recording"))
    table = table[table["label"].notna()]
    if by == "time":
        runs = table.groupby(["recording", "label"])["onset"]
        block = (3 * (runs.rank() - 1) // runs.transform("size")).astype(int)
        first = block.groupby([table["recording"], table["label"]]).diff() > 0
        return table.assign(block=block)[~first]
    sessions = table.groupby(["subject", "label"])["recording"]
    table = table.assign(block=sessions.transform(lambda names: pd.factorize(names)[0]))
    enough = sessions.nunique().unstack(fill_value=0).min(axis=1) > 1
    return table[table["subject"].map(enough).astype(bool)].astype({"block": int})


def powers(recording: Recording, electrode: str | None = None) -> pd.DataFrame:
    """Welch's power in each rhythm, in µV², for each 4 s of one electrode."""
    epochs = drowsiness.windows(drowsiness.electrode(recording, electrode), 4, 4, _FS)
    bands = drowsiness.welch_bands(epochs.data[:, 0], _FS)
    return pd.DataFrame({"onset": epochs.onsets, "label": epochs.labels, **bands})


def run(data: str) -> list[Row]:
    """Band powers; the chosen network under each split; then bands, hidden units, electrodes."""
    # In eegmat, as much rest as there is arithmetic.
    recordings = drowsiness.recordings(data, before=60 if data == "eegmat" else 180)
    recordings = [recording for recording in recordings if recording.duration >= 4]
    names = drowsiness.electrodes(recordings[0])
    settings: dict[str, tuple[Any, Any]] = {"chosen network": ((None, (1, 30), 5), _CHOSEN)}
    for band, cited in zip(BANDS, _BY_BAND, strict=True):
        settings[f"band {band[0]}-{band[1]} Hz"] = (None, band, 10), cited
    for hidden, cited in zip(HIDDEN, _BY_HIDDEN, strict=True):
        settings[f"{hidden} hidden units"] = (None, (1, 30), hidden), cited
    for name in names if len(names) > 1 else []:
        setting = (None if name == names[0] else name, (1, 30), 5)
        settings[f"electrode {name}"] = setting, _BY_ELECTRODE.get(name, (None, None))

    found, done = _power_rows(data, recordings), {}
    for method, (setting, cited) in track(settings.items(), "Training networks"):
        if setting not in done:
            done[setting] = _network_rows(data, recordings, *setting)
        published = dict(zip(("accuracy", "training_accuracy"), cited, strict=True))
        published |= _EXTREMES if method == "chosen network" else {}
        for row in done[setting]:
            if method == "chosen network" or row.metric in published:
                value = published.get(row.metric) if row.split == "published" else None
                found.append(replace(row, method=method + row.method, published=value))
    if data == "muse_states":
        other = drowsiness.recordings(data, against="concentrating")
        for row in _network_rows(data, other, None, (1, 30), 5):
            found.append(replace(row, method=f"against concentrating{row.method}"))
    return found


def _network_rows(
    data: str, recordings: list[Recording], electrode: Any, band: Any, hidden: int
) -> list[Row]:
    """One setting under each split. A row's method is what to add to the setting's name."""
    table = learn.feature_table(recordings, features, electrode=electrode, band=band)
    table = table[table["label"].notna()]
    scored = {"published": _each_person(table, hidden, splits=["published"], test_size=0.2)}
    scored |= learn.evaluate(table, model(hidden), splits=["loso"], max_train=2000)
    found = rows("headband_network", data, "", scored)
    training = _training_accuracy(table, scored["published"].predictions, hidden)
    found.insert(1, replace(found[0], metric="training_accuracy", value=training))
    own = scored["published"].per_subject["accuracy"]
    for metric, value in zip(_EXTREMES, (own.min(), own.max()), strict=True):
        found.append(replace(found[0], metric=metric, value=value))
    for by in ("time", "recording"):
        if len(blocks := folds(table, by)):
            held = {"": _each_person(blocks, hidden, splits=["loso"], group="block")}
            method = ", by block of time" if by == "time" else ", by recording"
            found += [replace(r, split=None) for r in rows("headband_network", data, method, held)]
    return found


def _each_person(table: pd.DataFrame, hidden: int, **split: Any) -> Any:
    """A network for each person who has both states, with their predictions pooled."""
    people = [own for _, own in table.groupby("subject") if own["label"].nunique() == 2]
    if not people:
        raise InputError("Nobody here was recorded in both states.")
    results = [learn.evaluate(own, model(hidden), _INPUTS, **split).popitem()[1] for own in people]
    return learn.Evaluation(pd.concat(r.predictions for r in results), False, "drowsy")


@one_thread
def _training_accuracy(table: pd.DataFrame, tested: pd.DataFrame, hidden: int) -> float:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.preprocessing import scale

    correct = []
    known = table[table["subject"].isin(tested["subject"])].drop(tested.index)
    for _, own in known.groupby("subject"):
        x, y = scale(own[_INPUTS].to_numpy()), np.array(own["label"].tolist())
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            correct += list(model(hidden).fit(x, y).predict(x) == y)
    return float(np.mean(correct))


def _power_rows(data: str, recordings: list[Recording]) -> list[Row]:
    """Absolute and relative power and θ/α in each state, as medians over people."""
    table = learn.feature_table(recordings, powers)
    power = table.groupby(["label", "subject"])[learn.feature_columns(table)].mean()
    shares = power.div(power.sum(axis=1), axis=0)
    values = pd.concat([power.add_suffix("_power"), shares.add_prefix("relative_")], axis=1)
    values["theta_over_alpha"] = ratio = power["theta"] / power["alpha"]
    change = (ratio["drowsy"] - ratio["alert"]).dropna()
    found = []
    for role, medians in values.groupby("label").median().iterrows():
        cited = dict(zip(values.columns[-6:], _POWERS[role], strict=True))
        row = Row("headband_network", data, f"Welch, {role}", None, "", 0, None, len(change))
        found += [
            replace(row, metric=m, value=v, published=cited.get(m)) for m, v in medians.items()
        ]
    rises = float((change > 0).mean())
    return [*found, replace(found[0], method="θ/α", metric="rises", value=rises, published=1.0)]
