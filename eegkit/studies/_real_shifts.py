"""The shift removers on recordings with nothing added: real drifts, real pops and deep sleep."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from eegkit import artifacts, datasets, filters
from eegkit._checks import Floats
from eegkit._progress import track
from eegkit.recording import Recording
from eegkit.studies import Row

DATA = ("dreams", "blinks", "anaesthesia")
_SEEN = ("excerpt1", "excerpt3", "excerpt5", "excerpt7")  # `remove_shifts` was developed on these

Remover = Callable[[Floats, float], Floats]


def run(data: str, methods: Mapping[str, Remover], count: int) -> list[Row]:
    """Mean scores over all deep sleep, or over `count` stretches a recording that a rule picks."""
    scores: dict[tuple[str, str], list[tuple[str, float]]] = {}
    find, score = {
        "dreams": (_deep_sleep, _score_sleep),
        "blinks": (_drifts, _score_drift),
        "anaesthesia": (_pops, _score_pop),
    }[data]
    for name in track(datasets.available(data) or [None], "Cleaning"):
        rec = datasets.load(data, name)
        stretches = find(rec)
        suffixes = ["", "_held_out"] if data == "dreams" and name not in _SEEN else [""]
        step = 1 if data == "dreams" else len(stretches) // (count + 1) + 1
        for x in stretches[::step]:
            for method, remove in methods.items():
                for metric, value in score(x, remove(x[None], rec.fs)[0], rec.fs).items():
                    for suffix in suffixes:
                        scores.setdefault((method, metric + suffix), []).append(
                            (rec.subject, value)
                        )
    return [
        Row("shifts", data, method, None, metric, float(np.mean(values)), None, len(set(people)))
        for method, metric in sorted(scores, key=lambda key: list(methods).index(key[0]))
        for people, values in [zip(*scores[method, metric], strict=True)]
    ]


def _windows(rec: Recording, seconds: float) -> Floats:
    """Channels × windows × samples."""
    n = round(seconds * rec.fs)
    return rec.data[:, : rec.data.shape[1] // n * n].reshape(len(rec.data), -1, n)


def _deep_sleep(rec: Recording) -> Floats:
    epochs = rec.epochs(20)
    return epochs.data[epochs.labels == "N3", 0]


def _drifts(rec: Recording) -> Floats:
    """Windows of 5 s with no labelled artifact, in which all below 0.3 Hz outweighs the rest."""
    windows = _windows(rec, 5)
    slow = filters.bandpass(windows, rec.fs, high=0.3)
    wanted = slow.std(axis=-1) > (windows - slow).std(axis=-1)
    for start, stop, _ in rec.labels:
        wanted[:, int(start // 5) : int(stop // 5) + 1] = False
    return windows[wanted]


def _pops(rec: Recording) -> Floats:
    """Windows of 10 s with a step of ten times the usual size of the EEG, away from their ends."""
    windows = _windows(rec, 10)[0]
    usual, steps = np.median(np.abs(windows), axis=1) / 0.6745, np.abs(np.diff(windows))
    inside = np.abs(steps.argmax(axis=1) / rec.fs - 5) < 4
    return windows[(steps.max(axis=1) > 10 * usual) & (usual > 2) & inside]


def _score_sleep(x: Floats, cleaned: Floats, fs: float) -> dict[str, float]:
    kept = _kept(x, cleaned, fs, 0.5, 2)
    return {"cc_clean": float(artifacts.cc(x, cleaned)), "slow_waves_kept": kept}


def _score_drift(x: Floats, cleaned: Floats, fs: float) -> dict[str, float]:
    kept = partial(_kept, x, cleaned, fs)
    return {"drift_left": kept(None, 0.3), "delta_kept": kept(1, 4), "faster_kept": kept(4, 30)}


def _score_pop(x: Floats, cleaned: Floats, fs: float) -> dict[str, float]:
    after = np.abs(np.arange(len(x)) - np.abs(np.diff(x)).argmax() - fs / 4) < fs / 4
    left = np.linalg.norm(cleaned[after] - cleaned.mean()) / np.linalg.norm(x[after] - x.mean())
    return {"pop_left": float(left), "faster_kept": _kept(x, cleaned, fs, 4, 30, np.median)}


def _kept(
    x: Floats, cleaned: Floats, fs: float, low: float | None, high: float, mean: Callable = np.mean
) -> float:
    """The RMS in a band, after over before. With a median, that of the usual sample."""
    before, after = (mean(filters.bandpass(y - y.mean(), fs, low, high) ** 2) for y in (x, cleaned))
    return float(np.sqrt(after / before))
