"""Removing electrical shifts and linear trends (Shahbakhti 2024, 1.1).

Segments of 5 s of clean EEG get a rectangular or a triangular wave of 0.2 to 0.6 Hz. All channels
share the wave, each at its own size of 3 to 10 SD, and each gets white noise at 20 dB. `cc`,
`nrmse` and `psnr` are means over both shapes. The other checks are ours: `cc_clean`, with nothing
added, five kinds of drift that never repeat, and recordings with drifts and pops of their own.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from eegkit import artifacts, simulate
from eegkit._checks import Floats
from eegkit.studies import Row, _real_shifts
from eegkit.studies._rows import with_cc_interval
from eegkit.studies._segments import segments
from eegkit.studies._shift_shapes import KINDS, drift

DATA = ("klados", "eegmat", *_real_shifts.DATA, "simulated_clean")
EVERY = True  # by default, run on each data set that is on disk
STAND_IN = dict.fromkeys(
    DATA[:2], "The published figures are for CHB-MIT's EEG, with artifacts of unstated size."
)
PUBLISHED = {
    "SWT-kurtosis": {"cc": 0.92, "nrmse": 5.4, "psnr": 20.3},
    "AWICA": {"cc": 0.58, "nrmse": 12.2, "psnr": 13.0},
    "EAWICA": {"cc": 0.67, "nrmse": 11.5, "psnr": 13.6},
}

_METHODS: dict[str, _real_shifts.Remover] = {
    "remove_shifts": lambda x, fs: np.array([artifacts.remove_shifts(c, fs).cleaned for c in x]),
    "SWT-kurtosis": lambda x, fs: artifacts.swt_kurtosis(x, fs).cleaned,
    "high-pass": lambda x, fs: artifacts.high_pass(x, fs).cleaned,
    "no cleaning": lambda x, fs: x,
}
_SHAPES = ("rectangular", "triangular")
_THRESHOLDS = (0.05, 0.1, 0.15, 0.2)  # the thesis's search, which chose 0.1
_CUTOFFS = (0.3, 0.4, 0.5, 0.6, 0.75, 0.9, 1, 1.25, 1.5, 2, 3)  # Hz
_CHANNELS = 8  # scored in each segment, taking turns
_SEEN = [f"Subject0{i}" for i in range(6)]  # of eegmat: `remove_shifts` was developed on them


def run(data: str, count: int = 20) -> list[Row]:
    """Score every method on about `count` segments. The ICA methods need several channels."""
    if data in _real_shifts.DATA:
        return _real_shifts.run(data, _METHODS, count)
    table = pd.concat(_scores(data, count), ignore_index=True)
    found = []
    for method, every in table.groupby("method", sort=False):
        scores = _best(every) if method == "best high-pass" else every
        if method == "search for T":
            found += _search(data, scores)
            continue
        rows = _means(data, scores)
        if method in ("remove_shifts", "best high-pass") and every["held_out"].any():
            held_out = _means(data, _best(every[every["held_out"]]))
            rows += [
                replace(r, metric=f"{r.metric}_held_out") for r in held_out if "cc" in r.metric
            ]
        found += rows
    return found + _margins(data, table[table["held_out"]])


def _scores(data: str, count: int) -> Iterator[pd.DataFrame]:
    """A row for each method, setting, kind of artifact, segment and channel."""
    every = list(segments(data, 5, count))
    step = max(len(every) // count, 1)
    for seed, (clean, fs, subject, held_out) in enumerate(every[step - 1 :: step]):
        some = np.unique((seed * _CHANNELS + np.arange(_CHANNELS)) % len(clean))
        unseen = held_out[some] & (subject not in _SEEN)
        for kind, x in _mixtures(clean, fs, seed).items():
            about = {"subject": subject, "held_out": unseen, "kind": kind}
            cleaned = {(name, 0.0): remove(x[some], fs) for name, remove in _METHODS.items()}
            for cutoff in _CUTOFFS:
                cleaned["best high-pass", cutoff] = artifacts.high_pass(x[some], fs, cutoff).cleaned
            for t in _THRESHOLDS if kind in _SHAPES else ():
                cleaned["search for T", t] = artifacts.swt_kurtosis(x[some], fs, t).cleaned
            for ica in (artifacts.awica, artifacts.eawica) if len(x) > 1 else ():
                if kind not in KINDS[1:]:
                    cleaned[ica.__name__.upper(), 0.0] = ica(x, fs).cleaned[some]
            for (method, setting), y in cleaned.items():
                scores = {
                    score.__name__: score(clean[some], y)
                    for score in (artifacts.cc, artifacts.nrmse, artifacts.psnr)
                }
                yield pd.DataFrame({**scores, **about, "method": method, "setting": setting})


def _mixtures(clean: Floats, fs: float, seed: int) -> dict[str, Floats]:
    rng = np.random.default_rng(seed)
    sd, frequency = clean.std(axis=1, keepdims=True), rng.uniform(0.2, 0.6)
    waves = {
        shape: simulate.add_shifts(clean[0], fs, shape, frequency, 1, seed).artifact / sd[0]
        for shape in _SHAPES
    }
    waves |= {kind: np.array([drift(kind, len(x), fs, rng) for x in clean]) for kind in KINDS}
    mixtures = {
        kind: clean + sd * (rng.uniform(3, 10, sd.shape) * wave + rng.normal(0, 0.1, clean.shape))
        for kind, wave in waves.items()
    }
    return mixtures | {"clean": clean}


def _best(scores: pd.DataFrame) -> pd.DataFrame:
    """For each kind of artifact, the rows of the setting that does best, knowing the truth."""
    means = scores.groupby(["kind", "setting"])["cc"].transform("mean")
    return scores[means == means.groupby(scores["kind"]).transform("max")]


def _means(data: str, scores: pd.DataFrame) -> list[Row]:
    method, people = scores["method"].iloc[0], scores["subject"].nunique()
    published = scores.loc[scores["kind"].isin(_SHAPES), ["cc", "nrmse", "psnr"]]
    values = dict(published.mean())
    values |= dict(published.std().add_suffix("_sd")) if method in PUBLISHED else {}
    values |= dict(scores.groupby("kind", sort=False)["cc"].mean().add_prefix("cc_"))
    cited = PUBLISHED.get(method, {})
    cc, *others = (
        Row("shifts", data, method, None, metric, float(value), cited.get(metric), people)
        for metric, value in values.items()
    )
    return [with_cc_interval(cc, scores["subject"][published.index], published["cc"]), *others]


def _search(data: str, scores: pd.DataFrame) -> list[Row]:
    """The thesis's Fig. 1.5: SWT-kurtosis at each threshold, and the one with the highest CC."""
    row = partial(Row, "shifts", data, split=None, subjects=scores["subject"].nunique())
    means = scores.groupby("setting")[["cc", "nrmse"]].mean()
    found = [
        row(f"SWT-kurtosis, T = {t}", metric=metric, value=float(value), published=None)
        for (t, metric), value in means.stack().items()
    ]
    best = float(means["cc"].idxmax())
    return [*found, row("SWT-kurtosis, search", metric="best_t", value=best, published=0.1)]


def _margins(data: str, held_out: pd.DataFrame) -> list[Row]:
    """By how much `remove_shifts` beats the best high-pass, with a 95 % interval over people."""
    if held_out.empty:
        return []
    ours, theirs = (
        _best(held_out[held_out["method"] == method]).pivot_table("cc", "subject", "kind")
        for method in ("remove_shifts", "best high-pass")
    )
    found, method, people = [], "remove_shifts less best high-pass", len(ours)
    for kind in KINDS:
        margins = (ours[kind] - theirs[kind]).to_numpy()
        metric, value = f"cc_{kind}_held_out", float(margins.mean())
        means = np.random.default_rng(0).choice(margins, (1000, people)).mean(axis=1)
        limits = np.quantile(means, [0.025, 0.975]).tolist() if people > 1 else []
        found.append(Row("shifts", data, method, None, metric, value, None, people, *limits))
    return found
