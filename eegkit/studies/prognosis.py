"""Abdi 2023: nine indices of chaos slide along one channel, and four of them feed an SVM.

Beside the thesis's comparisons stands a causal alarm, which the thesis does not have.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from eegkit import drowsiness, learn, measures
from eegkit._progress import track
from eegkit.recording import Recording
from eegkit.studies import Row, _stand_ins
from eegkit.studies._rows import gain, rows

__all__ = ["DATA", "FUSED", "STAND_IN", "features", "model", "run", "timeline"]

DATA = ("sleep_telemetry", "dreams", "driver_fatigue", "fatwake", "simulated_headband")
STAND_IN = {name: _stand_ins.STAND_IN[name] for name in DATA[:-1]}
FUSED = ("Higuchi", "Katz", "fuzzy entropy", "permutation entropy")

_RATE = 500  # Hz, the thesis's
_SIDE = 180  # seconds each side of the transition
_WATCHED = 900  # seconds of wake, at most, in which the alarm can ring falsely
_MEANS = {  # alert and drowsy, from the thesis's tables 6.1 and 6.2
    "correlation dimension": (7.2568, 6.8451),
    "Lyapunov": (0.6112, 0.5945),
    "Higuchi": (1.7359, 1.6403),
    "Petrosian": (1.2952, 1.2703),
    "Katz": (1.9753, 1.9026),
    "approximate entropy": (1.2531, 1.1237),
    "sample entropy": (1.652, 1.3324),
    "fuzzy entropy": (0.5865, 0.5105),
    "permutation entropy": (0.6286, 0.5586),
}
_SCORES = {  # its table 6.5
    "Higuchi": {"accuracy": 0.788, "f1": 0.872},
    "Katz": {"accuracy": 0.814, "f1": 0.934},
    "fuzzy entropy": {"accuracy": 0.809, "f1": 0.889},
    "permutation entropy": {"accuracy": 0.807, "f1": 0.884},
    "fusion of four": {"accuracy": 0.963, "f1": 0.93},
}


def features(
    recording: Recording,
    indices: Sequence[str] = FUSED,
    seconds: float = 3,
    step: float = 2,
    rate: float | None = None,
) -> pd.DataFrame:
    """The `indices` of the first channel in windows of `seconds`, each from its own samples alone.

    The indices depend on the sampling rate, so give recordings that are to be compared the same
    `rate`. By default it is the recording's own, and at most the thesis's 500 Hz.
    """
    rate = min(recording.fs, _RATE) if rate is None else rate
    epochs = drowsiness.windows(drowsiness.electrode(recording), seconds, step, rate)
    values = {name: drowsiness.index(name, epochs.data[:, 0], rate) for name in indices}
    return pd.DataFrame({"onset": epochs.onsets, "label": epochs.labels, **values})


def model(search: bool = True) -> Any:
    """An RBF SVM for standardised features; with `search`, C and γ come from a five-fold grid."""
    svm = learn.model("svm")
    grid = {"C": [0.1, 1, 10], "gamma": [0.01, 0.1, 1]}
    return learn.Search(svm, grid, "grid") if search else svm


def timeline(
    recordings: Sequence[Recording],
    indices: Sequence[str] = drowsiness.INDICES,
    seconds: float = 3,
    rate: float | None = None,
) -> pd.DataFrame:
    """The `features` of all recordings at one rate, by default their lowest (100 to 500 Hz).

    The added column `time` counts seconds from the transition to the end of each window, which
    is when its value is known. It is NaN in a recording without a transition.
    """
    rate = _common_rate(recordings) if rate is None else rate
    table = learn.feature_table(
        recordings, features, indices=tuple(indices), seconds=seconds, rate=rate
    )
    events = {recording.name: drowsiness.transition(recording) for recording in recordings}
    return table.assign(
        time=table["onset"] + seconds - table["recording"].map(events).astype(float)
    )


def run(data: str) -> list[Row]:
    """The ranking of the indices, single ones against their fusion, turning points and alarms."""
    from scipy.stats import binomtest

    recordings = drowsiness.recordings(data, before=_WATCHED)
    watched = timeline(recordings)
    table = watched[~(watched["time"] - 3 < -_SIDE)]
    people = table["subject"].nunique()
    found = []

    def note(method: str, values: Any, split: str | None = None, **published: float) -> None:
        for metric, value in values.items():
            if np.isfinite(value):
                cited = published.get(metric)
                found.append(Row("prognosis", data, method, split, metric, value, cited, people))

    rate = _common_rate(recordings)
    sample = drowsiness.windows(recordings[0], 3, 2, rate).data[:30, 0]
    for name, ranks in drowsiness.rank_indices(table).iterrows():
        ranks["run_time"] = _SIDE * drowsiness.run_time(name, sample, rate)  # for six minutes
        names = {"warning": "warning_s", "run_time": "run_time_s"}
        note(name, ranks.rename(names), alert=_MEANS[name][0], drowsy=_MEANS[name][1])

    for state in ("alert", "drowsy"):
        note(f"embedding, {state}", _embedding(recordings, state, rate), delay_ms=10, dimension=8)

    new_people = {}
    for name in track(_SCORES, "Training SVMs"):
        columns = [name] if name in FUSED else FUSED
        scored = learn.evaluate(table, model(), columns, splits=("kfold", "loso"), max_train=600)
        found += rows("prognosis", data, f"SVM, {name}", scored, {"published": _SCORES[name]})
        new_people[name] = scored["loso"]
    for name in FUSED:
        found.append(
            gain("prognosis", data, f"fusion over {name}", scored["loso"], new_people[name])
        )

    if table["time"].notna().any():
        for split, fused in zip(("published", "loso"), scored.values(), strict=True):
            verdicts = drowsiness.turning_points(table, fused.predictions["predicted"])["verdict"]
            for kind in ("early", "correct", "delayed"):
                note("turning point, fusion of four", {kind: (verdicts == kind).mean()}, split)
                if split == "loso":
                    low, high = binomtest(sum(verdicts == kind), len(verdicts)).proportion_ci()
                    found[-1] = replace(found[-1], low=low, high=high)
        names = {"warning": "warning_s", "false_alarms": "false_alarms_per_hour"}
        for name in FUSED:
            for level, outcome in drowsiness.trade_off(watched, name, (1, 2)).iterrows():
                note(f"causal alarm, {name}, {level} SD", outcome.rename(names))
    return found


def _embedding(recordings: Sequence[Recording], state: str, rate: float) -> dict[str, float]:
    """The thesis's two searches, as medians over up to five windows of each recording."""
    cuts = (drowsiness.windows(drowsiness.electrode(r), 3, 3, rate) for r in recordings)
    x = np.concatenate([cut.data[cut.labels == state, 0][-5:] for cut in cuts])
    delays = pd.Series(measures.embedding_delay(x))
    dimensions = pd.Series(measures.embedding_dimension(x, max(round(0.01 * rate), 1))).dropna()
    return {
        "delay_ms": 1000 * delays.median() / rate,
        "dimension": dimensions.median(),
        "share_that_saturates": len(dimensions) / len(x),
    }


def _common_rate(recordings: Sequence[Recording]) -> float:
    return max(100, min([_RATE, *(recording.fs for recording in recordings)]))
