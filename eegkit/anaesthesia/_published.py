"""The two published feature sets for depth of anaesthesia (Shahbakhti 2024, chapter 4)."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks, filters, measures
from eegkit._checks import Floats, InputError
from eegkit.anaesthesia._fuzzy import KINDS, fuzzy_entropies
from eegkit.recording import Recording

EPOCH = 5.0  # seconds: one BIS value
_BLOCK = 80_000  # samples split into bands at a time, so that a long operation needs little memory

Measure = Callable[[Floats], Floats]


def _fuzzy(x: ArrayLike, kind: str) -> Floats:
    return fuzzy_entropies(x, [kind])[..., 0]


ENTROPIES: dict[str, Measure] = {
    "fuzzy_gaussian": partial(_fuzzy, kind="fuzzy_gaussian"),
    "fuzzy_exponential": partial(_fuzzy, kind="fuzzy_exponential"),
    "slope": partial(measures.slope_entropy, m=6, angles=(0, 45)),
    "sample": partial(measures.sample_entropy, m=2, r=0.2),
    "approximate": partial(measures.approximate_entropy, m=2, r=0.2),
    "spectral": measures.spectral_entropy,
    "standardised_gaussian": partial(_fuzzy, kind="standardised_gaussian"),
    "standardised_exponential": partial(_fuzzy, kind="standardised_exponential"),
}


def sub_bands(
    epochs: ArrayLike, fs: float, swt: bool = True, keep_approximation: bool = False
) -> dict[str, Floats]:
    """Delta to gamma of each epoch: 0.5 to 50 Hz, SWT-kurtosis if `swt`, then zero-phase filters.

    Each epoch is filtered alone, along the last axis. A flat one gives zeros.
    `keep_approximation` is the second reading of `artifacts.swt_kurtosis`.

    >>> sub_bands(np.random.default_rng(0).normal(size=(3, 625)), 125)["alpha"].shape
    (3, 625)
    """
    x = _checks.finite(epochs, "epochs", min_length=8)
    x = filters.bandpass(x - x[..., :1], fs, 0.5, 50)
    if swt:
        from eegkit.artifacts import swt_kurtosis

        x = swt_kurtosis(
            x, fs, segment=x.shape[-1] / fs, keep_approximation=keep_approximation
        ).cleaned
    return filters.filter_bands(x, fs)


def features(
    recording: Recording, swt: bool = True, keep_approximation: bool = False
) -> dict[str, Any]:
    """The 65 features of each 5 s: 13 measures of 5 bands, named such as "alpha_katz".

    A recipe for `learn.feature_table`. It reads the first channel. An epoch that is flat or has
    lost samples gives NaN.

    >>> noise = Recording(np.random.default_rng(0).normal(size=1250), 125)
    >>> len(features(noise)) - len(["onset", "label"])
    65
    """
    chosen: dict[str, Measure] = {
        "log_energy": measures.log_energy_entropy,
        "shannon": measures.shannon_entropy,
        "spectral": measures.spectral_entropy,
        "bubble": partial(measures.bubble_entropy, m=8),
        "power": measures.band_power,
        "mean_frequency": partial(measures.mean_frequency, fs=recording.fs),
        "median_frequency": partial(measures.median_frequency, fs=recording.fs),
        "katz": measures.katz_fd,
        "hurst": measures.hurst_exponent,
        "sad": measures.sum_abs_diff,
        "lrsd": measures.log_root_sum_diff,
        "mobility": measures.hjorth_mobility,
        "complexity": lambda band: measures.hjorth_complexity(band) ** 2,  # as the thesis has it
    }

    def measure(waves: Floats) -> dict[str, Floats]:
        return {name: function(waves) for name, function in chosen.items()}

    return _by_band(recording, list(chosen), measure, swt, keep_approximation)


def entropies(
    recording: Recording,
    kinds: Sequence[str] = tuple(ENTROPIES),
    swt: bool = True,
    keep_approximation: bool = False,
) -> dict[str, Any]:
    """Each of `kinds` of entropy in the 5 bands of each 5 s, named such as "beta_slope".

    A recipe like `features`. `ENTROPIES` has the kinds, with their published parameters.
    """
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if not len(kinds):
        raise InputError("kinds is empty: choose at least one entropy.")
    for kind in kinds:
        _checks.one_of(kind, "An entropy", ENTROPIES)
    fuzzy = [kind for kind in kinds if kind in KINDS]

    def measure(waves: Floats) -> dict[str, Floats]:
        found = dict(zip(fuzzy, fuzzy_entropies(waves, fuzzy).T, strict=True)) if fuzzy else {}
        return found | {kind: ENTROPIES[kind](waves) for kind in kinds if kind not in fuzzy}

    return _by_band(recording, kinds, measure, swt, keep_approximation)


def _by_band(
    recording: Recording,
    names: Sequence[str],
    measure: Callable[[Floats], dict[str, Floats]],
    swt: bool,
    keep_approximation: bool,
) -> dict[str, Any]:
    epochs = recording.epochs(EPOCH)
    x = epochs.data[:, 0]
    columns = {f"{b}_{name}": np.full(len(x), np.nan) for b in filters.BANDS for name in names}
    usable = np.flatnonzero(np.isfinite(x).all(axis=1) & (x != x[:, :1]).any(axis=1))
    step = max(1, _BLOCK // x.shape[1])
    for first in range(0, len(usable), step):
        rows = usable[first : first + step]
        for band, waves in sub_bands(x[rows], epochs.fs, swt, keep_approximation).items():
            for name, values in measure(waves).items():
                columns[f"{band}_{name}"][rows] = values
    return {"onset": epochs.onsets, "label": epochs.labels, **columns}
