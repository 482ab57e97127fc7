"""Removing electrical shifts and linear trends (Shahbakhti 2024, 1.1).

Segments of 5 s of clean EEG get a rectangular or a triangular wave of 0.2 to 0.6 Hz. All channels
share the wave, each at its own size of 3 to 10 SD, and each gets white noise at 20 dB. `cc`,
`nrmse` and `psnr` are means over both shapes. Two checks are ours: `cc_clean`, with nothing
added, and `cc_irregular`, with straight lines of random length and height that never repeat.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from eegkit import artifacts, simulate
from eegkit._checks import Floats
from eegkit.studies import Row
from eegkit.studies._segments import segments

DATA = ("klados", "eegmat", "simulated_clean")
EVERY = True  # by default, run on each data set that is on disk
STAND_IN = dict.fromkeys(
    DATA[:2], "The published figures are for CHB-MIT's EEG, with artifacts of unstated size."
)
PUBLISHED = {
    "SWT-kurtosis": {"cc": 0.92, "nrmse": 5.4, "psnr": 20.3},
    "AWICA": {"cc": 0.58, "nrmse": 12.2, "psnr": 13.0},
    "EAWICA": {"cc": 0.67, "nrmse": 11.5, "psnr": 13.6},
}

_METHODS: dict[str, Callable[[Floats, float], Floats]] = {
    "remove_shifts": lambda x, fs: np.array([artifacts.remove_shifts(c, fs).cleaned for c in x]),
    "SWT-kurtosis": lambda x, fs: artifacts.swt_kurtosis(x, fs).cleaned,
    "AWICA": lambda x, fs: artifacts.awica(x, fs).cleaned,
    "EAWICA": lambda x, fs: artifacts.eawica(x, fs).cleaned,
    "high-pass": lambda x, fs: artifacts.high_pass(x, fs).cleaned,
    "no cleaning": lambda x, fs: x,
}
_SHAPES = ("rectangular", "triangular")


def run(data: str, count: int = 20) -> list[Row]:
    """Score every method on about `count` segments. The ICA methods need several channels."""
    scores: dict[tuple[str, str], list[float]] = defaultdict(list)
    people: dict[tuple[str, str], set[str]] = defaultdict(set)
    for seed, (clean, fs, subject, held_out) in enumerate(segments(data, 5, count)):
        mixtures = _mixtures(clean, fs, seed)
        for method, remove in _METHODS.items():
            if "ICA" in method and len(clean) < 2:
                continue
            cleaned = {kind: remove(x, fs) for kind, x in mixtures.items()}
            both = np.array([clean, clean]), np.array([cleaned[shape] for shape in _SHAPES])
            found = {f.__name__: f(*both) for f in (artifacts.cc, artifacts.nrmse, artifacts.psnr)}
            found |= {f"cc_{kind}": artifacts.cc(clean, x) for kind, x in cleaned.items()}
            if method == "remove_shifts" and held_out.any():
                found |= {f"{m}_held_out": found[m][..., held_out] for m in ("cc", "cc_clean")}
            for metric, values in found.items():
                scores[method, metric] += values.ravel().tolist()
                people[method, metric].add(subject)
    return [
        Row(
            "shifts",
            data,
            method,
            None,
            metric,
            float(np.mean(scores[method, metric])),
            PUBLISHED.get(method, {}).get(metric),
            len(people[method, metric]),
        )
        for method, metric in sorted(scores, key=lambda key: list(_METHODS).index(key[0]))
    ]


def _mixtures(clean: Floats, fs: float, seed: int) -> dict[str, Floats]:
    rng = np.random.default_rng(seed)
    sd, frequency = clean.std(axis=1, keepdims=True), rng.uniform(0.2, 0.6)
    waves = {
        shape: simulate.add_shifts(clean[0], fs, shape, frequency, 1, seed).artifact / sd[0]
        for shape in _SHAPES
    }
    corners = np.cumsum(rng.uniform(0.8, 2.5, 10)) - 2.5
    heights = rng.uniform(0.5, 1, 10) * (-1) ** np.arange(10)
    waves["irregular"] = np.interp(np.arange(clean.shape[1]) / fs, corners, heights)
    mixtures = {
        kind: clean + sd * (rng.uniform(3, 10, sd.shape) * wave + rng.normal(0, 0.1, clean.shape))
        for kind, wave in waves.items()
    }
    return mixtures | {"clean": clean}
