"""SWT-kurtosis: the published remover of electrical shifts and linear trends."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegkit import _checks
from eegkit._checks import Floats, Ints
from eegkit.artifacts._results import Cleaned
from eegkit.artifacts._segments import segments
from eegkit.artifacts._thresholds import universal_threshold

_BLOCK = 40_000  # samples worked on at once: few enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class SwtKurtosis(Cleaned):
    """The steps of `swt_kurtosis`. For one channel each has a row a segment."""

    kurtosis: Floats  # of the approximation at level 1, 2, ... up to the cap; NaN if flat
    levels: Ints  # where the decomposition stopped
    capped: NDArray[np.bool_]  # True where it ran to the cap without the kurtosis jumping


def swt_kurtosis(
    x: ArrayLike,
    fs: float,
    threshold: float = 0.1,
    segment: float = 5.0,
    keep_approximation: bool = False,
) -> SwtKurtosis:
    """Remove shifts and trends with a stationary Haar wavelet transform (Shahbakhti 2024, 1.1).

    In each `segment` seconds it goes down a level at a time until the kurtosis of the
    approximation changes by more than `threshold`. That approximation is dropped, and so are
    details above the universal threshold. It always drops something, so clean EEG loses its
    slow waves. The published loop need not end; here it stops at the deepest level that fits
    the segment. Works along the last axis of any shape.

    That is the thesis's Algorithm 1. Its sleep chapter calls the step hard thresholding, which
    allows a second reading, `keep_approximation`: only the large details go, so slow waves, slow
    drift and the offset all stay. Which of the two the author ran as pre-processing is unknown.

    >>> eeg = np.random.default_rng(0).normal(size=1000)
    >>> result = swt_kurtosis(eeg + 20 * (np.arange(1000) > 400), 200)
    >>> bool(np.corrcoef(eeg, result.cleaned)[0, 1] > 0.9)
    True
    """
    data = _checks.finite(x, min_length=8)
    _checks.number(threshold, "threshold", 0)
    length = round(_checks.number(segment, "segment", 8 / _checks.positive(fs, "fs")) * fs)
    index = segments(data.shape[-1], length)
    pieces = data[..., index]  # a copy, cleaned in place
    rows = pieces.reshape(-1, index.shape[1])
    cap = int(np.log2(index.shape[1]))
    kurtosis = np.empty((len(rows), cap))
    levels, capped = np.empty(len(rows), np.int64), np.empty(len(rows), bool)
    step = max(_BLOCK // index.shape[1], 1)
    for first in range(0, len(rows), step):
        block = slice(first, first + step)
        # The transform wraps around, so mirror each segment: its two ends then meet smoothly.
        offset = rows[block, :1].copy()
        mirrored = np.hstack([rows[block], rows[block, ::-1]]) - offset
        kurtosis[block] = _kurtosis_by_level(mirrored, cap)
        jumps = np.abs(np.diff(kurtosis[block])) > threshold
        capped[block] = ~jumps.any(axis=1)
        levels[block] = np.where(capped[block], cap, jumps.argmax(axis=1) + 2)
        rebuilt = _rebuild(mirrored, levels[block], keep_approximation)[:, : index.shape[1]]
        rows[block] = rebuilt + offset if keep_approximation else rebuilt
    cleaned, shape = np.empty(data.shape), pieces.shape[:-1]
    cleaned[..., index] = rows.reshape(pieces.shape)
    return SwtKurtosis(
        cleaned, kurtosis.reshape(*shape, cap), levels.reshape(shape), capped.reshape(shape)
    )


def _unpadded(coefficients: Floats, level: int) -> Floats:
    """The coefficients centred on the segment itself, not on its mirror image."""
    lag, n = 2 ** (level - 1), coefficients.shape[1] // 2
    return coefficients[:, lag : lag + n]


def _kurtosis_by_level(approximation: Floats, cap: int) -> Floats:
    kurtosis = np.empty((len(approximation), cap))
    for level in range(1, cap + 1):
        approximation = approximation + np.roll(approximation, 2 ** (level - 1), axis=1)
        part = _unpadded(approximation, level)
        squares = np.square(part - part.mean(axis=1, keepdims=True))
        with np.errstate(invalid="ignore", divide="ignore"):
            ratio = np.vecdot(squares, squares) / squares.sum(axis=1) ** 2
        kurtosis[:, level - 1] = part.shape[1] * ratio
    return kurtosis


def _rebuild(signal: Floats, stops: Ints, keep: bool, level: int = 1) -> Floats:
    """Split each row in two, clean both halves and put it together again."""
    lag = 2 ** (level - 1)
    detail = (signal - np.roll(signal, lag, axis=1)) / 2
    approximation = signal - detail
    deeper = stops > level
    if deeper.any():
        approximation[deeper] = _rebuild(approximation[deeper], stops[deeper], keep, level + 1)
    if not keep:
        approximation[~deeper] = 0
    detail *= np.abs(detail) <= universal_threshold(_unpadded(detail, level))[:, None]
    return (approximation + detail + np.roll(approximation - detail, -lag, axis=1)) / 2
