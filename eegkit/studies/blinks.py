"""Finding and removing eye blinks (Shahbakhti 2024, 1.2 and 3.2).

On clean EEG: segments of 3 s at 200 Hz get one blink each, at −8 to +3 dB. `fpr` counts false
peaks per blink-free half second. Two checks are ours: `cc_clean`, with no blink added, and
`cc_other_shapes`, with blinks unlike both the simulator's and the one `remove_blinks` expects.

On labelled blinks: the first 180 s of Fp1, filtered to 1 to 40 Hz, pooled over the recordings.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from eegkit import artifacts, datasets, filters, simulate
from eegkit._checks import Floats
from eegkit.artifacts import Detection
from eegkit.recording import Span
from eegkit.studies import Row
from eegkit.studies._segments import segments

DATA = ("klados", "blinks", "eegmat", "simulated_clean", "simulated_blinks")
EVERY = True  # by default, run on each data set that is on disk
STAND_IN = {
    "klados": "klados is one recording of the set behind the published figures; the blinks are "
    "simulated.",
    "eegmat": "The published figures are for Klados & Bamidis's recordings, not for eegmat.",
    "blinks": "The published CSI is for blinks of drivers, not for these recordings.",
}
PUBLISHED = {
    "VME-DWT": {"cc": 0.92, "rrmse": 0.42, "tpr": 0.958, "fpr": 0.0057},
    "AVMD": {"cc": 0.83, "rrmse": 0.59},
    "DWT": {"cc": 0.58, "rrmse": 0.87},
}
PUBLISHED_CSI = {"MSD-DWT": 0.968}  # the paper's 0.944 for "VME" is VME-PCA-DWT's

_RATE = 200  # Hz, for which VME's α was published
_SEEN = ("rest1", "rest3", "rest5")  # the recordings that `remove_blinks` was developed on
_DETECTORS: dict[str, Callable[[Floats, float], Any]] = {
    "remove_blinks": artifacts.remove_blinks,
    "VME-DWT": lambda x, fs: artifacts.vme_dwt(x, fs, alpha=3000 * (fs / _RATE) ** 2),
    "MSD-DWT": artifacts.msd_dwt,
}
_METHODS = _DETECTORS | {
    "AVMD": artifacts.avmd,
    "DWT": artifacts.dwt_threshold,
    "no cleaning": lambda x, fs: artifacts.Cleaned(x),
}


def run(data: str, count: int = 30) -> list[Row]:
    """Score detection where blinks are labelled, and else removal on about `count` segments."""
    return _detection(data) if data.endswith("blinks") else _removal(data, count)


def _detection(data: str) -> list[Row]:
    recordings = [rec.crop(0, 180) for rec in datasets.load_all(data)]
    held_out = [rec.name not in _SEEN and not rec.simulated for rec in recordings]
    rows = []
    for method, detect in _DETECTORS.items():
        each = []
        for rec in recordings:
            peaks = detect(filters.bandpass(rec.channel(), rec.fs, 1, 40), rec.fs).peaks
            each.append(artifacts.score_detection(peaks, rec.fs, rec.labels))
        for metric in ("csi", "tpr", "fdr"):
            value = getattr(sum(each, Detection()), metric)
            cited = PUBLISHED_CSI.get(method) if metric == "csi" else None
            rows.append(Row("blinks", data, method, None, metric, value, cited, len(each)))
        if unseen := [score for score, out in zip(each, held_out, strict=True) if out]:
            value = sum(unseen, Detection()).csi
            rows.append(Row("blinks", data, method, None, "csi_held_out", value, None, len(unseen)))
    return rows


def _removal(data: str, count: int) -> list[Row]:
    scores: dict[tuple[str, str], list[tuple[str, float]]] = defaultdict(list)
    rng = np.random.default_rng(0)
    for clean, fs, subject, held_out in segments(data, 3, count):
        for x, unseen in zip(filters.resample(clean, fs, _RATE), held_out, strict=True):
            mixture = simulate.add_blinks(
                x, _RATE, rng.uniform(-8, 3), seed=int(rng.integers(10**9))
            )
            other = x + _other_shape(mixture, rng)
            for method in _METHODS:
                found = _score(method, mixture, other)
                if method == "remove_blinks" and unseen:
                    found["cc_held_out"] = found["cc"]
                for metric, value in found.items():
                    scores[method, metric].append((subject, value))
    rows = []
    for method, metric in sorted(scores, key=lambda key: list(_METHODS).index(key[0])):
        people, values = zip(*scores[method, metric], strict=True)
        mean, cited = float(np.mean(values)), PUBLISHED.get(method, {}).get(metric)
        rows.append(Row("blinks", data, method, None, metric, mean, cited, len(set(people))))
    return rows


def _score(method: str, mixture: simulate.Mixture, other: Floats) -> dict[str, Any]:
    remove, clean = _METHODS[method], mixture.clean
    result: Any = remove(mixture.signal, _RATE)
    found: dict[str, Any] = {
        "cc": artifacts.cc(clean, result.cleaned),
        "rrmse": artifacts.rrmse(clean, result.cleaned),
        "cc_other_shapes": artifacts.cc(clean, remove(other, _RATE).cleaned),
        "cc_clean": artifacts.cc(clean, remove(clean, _RATE).cleaned),
    }
    if method in _DETECTORS:
        moment = mixture.peaks[0] / _RATE
        counts = artifacts.score_detection(result.peaks, _RATE, [Span(moment, moment, "blink")])
        found |= {"tpr": counts.tpr, "fpr": counts.fp / 5}  # of six half seconds, five are free
    return found


def _other_shape(mixture: simulate.Mixture, rng: np.random.Generator) -> Floats:
    """A symmetric, a long-tailed or an undershooting blink, with the power of the mixture's."""
    t = (np.arange(len(mixture.clean)) - mixture.peaks[0]) / _RATE
    rise = np.maximum(t / 0.05 + 2, 0)
    blink = [
        np.cos(np.pi * t / 0.35) ** 2 * (np.abs(t) < 0.175),
        rise**2 * np.exp(-rise),
        np.exp(-((t / 0.08) ** 2)) - 0.25 * np.exp(-(((t - 0.2) / 0.12) ** 2)),
    ][rng.integers(3)]
    return blink * np.linalg.norm(mixture.artifact) / np.linalg.norm(blink)
