"""Finding and removing eye blinks (Shahbakhti 2024, 1.2 and 3.2).

On clean EEG: segments of 3 s at 200 Hz get one blink each, at −8 to +3 dB. Two checks are ours:
`cc_clean`, with no blink added, and `cc_other_shapes`, with blinks unlike both the simulator's and
the one `remove_blinks` expects. The source's searches use every third segment.

On real blinks: one channel, filtered to 1 to 40 Hz, pooled over the recordings.
`fpr` counts false peaks per blink-free half second.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from eegkit import artifacts, datasets, filters, simulate
from eegkit._checks import Floats
from eegkit._progress import track
from eegkit.artifacts import Detection
from eegkit.recording import Recording, Span
from eegkit.studies import Row
from eegkit.studies._blink_labels import BY_RULE, labelled
from eegkit.studies._rows import with_cc_interval, with_csi_interval
from eegkit.studies._segments import segments

DATA = ("klados", "blinks", "eegmat", *BY_RULE, "simulated_clean", "simulated_blinks")
EVERY = True  # by default, run on each data set that is on disk
STAND_IN = {
    "klados": "klados is one recording of the set behind the published figures; the blinks are "
    "simulated.",
    "eegmat": "The published figures are for Klados & Bamidis's recordings, not for eegmat.",
    "blinks": "The published CSI is for blinks of drivers, not for these recordings.",
    **dict.fromkeys(BY_RULE, "Only the clear blinks count here. They are model-labelled, by rule."),
}
PUBLISHED = {
    "VME-DWT": {"cc": 0.92, "rrmse": 0.42, "tpr": 0.958, "fpr": 0.0057}
    | {"tpr_above_0dB": 0.9954, "tpr_-6_to_0dB": 0.9645, "tpr_below_-6dB": 0.9134}
    | {"fpr_above_0dB": 0.0004, "fpr_-6_to_0dB": 0.0032, "fpr_below_-6dB": 0.0136},
    "AVMD": {"cc": 0.83, "rrmse": 0.59},
    "DWT": {"cc": 0.58, "rrmse": 0.87},
}
# VME-DWT has none: the paper's 0.944 for "VME" is VME-PCA-DWT's.
PUBLISHED_CSI = {"MSD-DWT": 0.968, "VME-DWT": np.nan}

Method = Callable[..., Any]
Figures = Iterator[tuple[str, str, Any]]  # method, metric, value

_BY_PERSON = ("cc", "cc_held_out")  # the metrics of mixtures that get an interval
_RATE = 200  # Hz, for which VME's α was published
_DETECTORS: dict[str, Method] = {
    "remove_blinks": artifacts.remove_blinks,
    "VME-DWT": lambda x, fs, **more: artifacts.vme_dwt(x, fs, 3000 * (fs / _RATE) ** 2, **more),
    "MSD-DWT": artifacts.msd_dwt,
}
_METHODS = _DETECTORS | {
    "AVMD": artifacts.avmd,
    "DWT": artifacts.dwt_threshold,
    "no cleaning": lambda x, fs: artifacts.Cleaned(x),
}
_SEARCHES: dict[str, dict[str, tuple[float, ...]]] = {
    "VME-DWT": {"alpha": tuple(range(2000, 8000, 1000)), "threshold": (0.05, 0.1, 0.15, 0.2, 0.25)},
    "MSD-DWT": {"window": (0.1, 0.15, 0.2, 0.25, 0.3), "scale": (0.25, 0.5, 0.75, 1)},
}


def run(data: str, count: int = 30) -> list[Row]:
    """Score the methods on real blinks, or else on blinks added to about `count` segments."""
    if data not in BY_RULE and not data.endswith("blinks"):
        return _removal(data, count)
    recordings = labelled(data)
    people, rows = [rec.subject for rec in recordings], []
    figures = _clear(data, recordings) if data in BY_RULE else _labelled(recordings)
    for method, metric, value in figures:
        cited = PUBLISHED_CSI[method] if (method, metric) == ("MSD-DWT", "csi") else None
        pooled = metric == "csi"  # it comes as each recording's counts
        score = sum(value, Detection()).csi if pooled else float(value)
        row = Row("blinks", data, method, None, metric, score, cited, len(set(people)))
        rows.append(with_csi_interval(row, people, value) if pooled else row)
    return rows


def _labelled(recordings: list[Recording]) -> Figures:
    """Tables 1.5, 1.6 and 3.2, and the searches of Figs. 3.9 and 3.10."""
    from scipy.stats import ttest_rel

    free, csi = sum(2 * rec.duration - len(rec.labels) for rec in recordings), {}
    for method, detect in track((_DETECTORS | {"VME-PCA-DWT": _vme_pca_dwt}).items(), "Detectors"):
        each = _detect(detect, recordings)
        total, csi[method] = sum(each, Detection()), [score.csi for score in each]
        yield method, "csi", each
        yield from ((method, metric, getattr(total, metric)) for metric in ("tpr", "fdr"))
        yield method, "fpr", total.fp / free
        yield method, "csi_mean", np.mean(csi[method])
        yield method, "csi_sd", np.std(csi[method], ddof=1)
    for method in ("remove_blinks", "VME-DWT", "VME-PCA-DWT"):
        yield method, "p_against_msd", ttest_rel(csi[method], csi["MSD-DWT"]).pvalue
    for setting, detect in _variants("MSD-DWT", artifacts.msd_dwt):
        yield "MSD-DWT", f"csi_{setting}", sum(_detect(detect, recordings), Detection()).csi
    for method in [*_DETECTORS, "AVMD", "DWT"]:
        pairs = [_between(rec, _METHODS[method]) for rec in recordings]
        for score in (artifacts.cc, artifacts.rrmse):
            yield method, f"{score.__name__}_between", np.mean([score(*pair) for pair in pairs])


def _clear(data: str, recordings: list[Recording]) -> Figures:
    """Table 1.5 on other amplifiers, and where there is an EOG the SNRs of Fig. 3.10."""
    for method, detect in track(_DETECTORS.items(), "Detectors"):
        told = detect if method == "remove_blinks" else partial(detect, polarity=BY_RULE[data][1])
        yield method, "tpr", sum(_detect(told, recordings), Detection()).tpr
    if data == "eeglab":
        rec = datasets.load(data)
        x, above, below = (_filtered(rec.pick(channel)) for channel in ("FPz", "EOG2", "EOG1"))
        yield "no cleaning", "snr", 10 * np.log10(x.var() / np.var(above - below))
        for method, remove in _DETECTORS.items():  # what is left, over what was removed
            yield method, "snr", artifacts.snr(remove(x, rec.fs).cleaned, x)


def _filtered(rec: Recording) -> Floats:
    return filters.bandpass(rec.channel(), rec.fs, 1, 40)


def _detect(detect: Method, recordings: list[Recording]) -> list[Detection]:
    return [
        artifacts.score_detection(detect(_filtered(rec), rec.fs).peaks, rec.fs, rec.labels)
        for rec in recordings
    ]


def _vme_pca_dwt(x: Floats, fs: float) -> artifacts.Blinks:
    return artifacts.vme_pca_dwt(x, fs, alpha=3000 * (fs / 256) ** 2)


def _variants(name: str, method: Method) -> Iterator[tuple[str, Method]]:
    for setting, values in _SEARCHES[name].items():
        for value in values:
            yield f"{setting}_{value:g}", partial(method, **{setting: value})


def _between(rec: Recording, remove: Method) -> tuple[Floats, Floats]:
    """The signal before and after cleaning, where no label is within half a second."""
    x = _filtered(rec)
    free = np.ones(len(x), bool)
    for start, stop, _ in rec.labels:
        free[max(round((start - 0.5) * rec.fs), 0) : round((stop + 0.5) * rec.fs)] = False
    return x[free], remove(x, rec.fs).cleaned[free]


def _removal(data: str, count: int) -> list[Row]:
    """Table 1.4, the searches of Figs. 1.12 and 1.13, and the quartiles of Fig. 1.15."""
    scores: dict[tuple[str, str], list[tuple[str, float]]] = defaultdict(list)
    rng = np.random.default_rng(0)
    for clean, fs, subject, held_out in segments(data, 3, count):
        for x, unseen in zip(filters.resample(clean, fs, _RATE), held_out, strict=True):
            search = len(scores["VME-DWT", "cc"]) % 3 == 0
            for method, metric, value in _mixed(x, rng, search):
                scores[method, metric].append((subject, value))
            if unseen and data == "eegmat":  # klados had a part in choosing the settings
                scores["remove_blinks", "cc_held_out"].append(scores["remove_blinks", "cc"][-1])
    rows = []
    for method, metric in sorted(scores, key=lambda key: list(_METHODS).index(key[0])):
        people, values = zip(*scores[method, metric], strict=True)
        summary = {metric: np.mean(values)}
        if metric in ("cc", "rrmse"):
            summary |= {f"{metric}_q{q}": np.quantile(values, q / 4) for q in (1, 2, 3)}
        for name, figure in summary.items():
            cited, n = PUBLISHED.get(method, {}).get(name), len(set(people))
            row = Row("blinks", data, method, None, name, float(figure), cited, n)
            rows.append(with_cc_interval(row, people, values) if name in _BY_PERSON else row)
    return rows


def _mixed(x: Floats, rng: np.random.Generator, search: bool) -> Figures:
    """Add a blink to `x`, and score each method."""
    snr = rng.uniform(-8, 3)
    band = "above_0dB" if snr >= 0 else "-6_to_0dB" if snr > -6 else "below_-6dB"
    mixture = simulate.add_blinks(x, _RATE, snr, seed=int(rng.integers(10**9)))
    checks = {"cc_other_shapes": x + _other_shape(mixture, rng), "cc_clean": x}
    for method, remove in _METHODS.items():
        for metric, value in _score(remove, mixture).items():
            yield method, metric, value
            if method in _DETECTORS:
                yield method, f"{metric}_{band}", value
        for metric, y in checks.items():
            yield method, metric, artifacts.cc(x, remove(y, _RATE).cleaned)
    for setting, remove in _variants("VME-DWT", artifacts.vme_dwt) if search else ():
        found = _score(remove, mixture)
        for metric in ("tpr", "fpr") if "alpha" in setting else ("cc", "rrmse"):
            yield "VME-DWT", f"{metric}_{setting}", found[metric]


def _score(remove: Method, mixture: simulate.Mixture) -> dict[str, Any]:
    result = remove(mixture.signal, _RATE)
    found = {s.__name__: s(mixture.clean, result.cleaned) for s in (artifacts.cc, artifacts.rrmse)}
    if not isinstance(result, artifacts.Blinks):
        return found
    moment = mixture.peaks[0] / _RATE
    counts = artifacts.score_detection(result.peaks, _RATE, [Span(moment, moment, "blink")])
    return found | {"tpr": counts.tpr, "fpr": counts.fp / 5}  # of six half seconds, five are free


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
