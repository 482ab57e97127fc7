"""VME-PCA-DWT: blinks found on one forehead channel and removed from a few."""

from dataclasses import dataclass

import numpy as np
import pywt
from numpy.typing import ArrayLike

from eegkit import _checks, filters
from eegkit._checks import Floats, InputError, Ints
from eegkit._threads import one_thread
from eegkit.artifacts import _results, _segments, _thresholds
from eegkit.artifacts._vme import vme

_RATE = 256  # Hz, the rate that the method was published for
_SEGMENT = 20.0  # seconds that share a mode and a threshold
_TOGETHER = 0.5  # seconds within which peaks share an interval


@dataclass(frozen=True, eq=False)
class VmePcaDwt(_results.Blinks):
    """The steps of `vme_pca_dwt` on the first channel, a value a sample."""

    mode: Floats
    theta: Floats  # `scale` times the universal threshold of the mode


@one_thread
def vme_pca_dwt(
    x: ArrayLike, fs: float, alpha: float = 3000, scale: float = 0.5, polarity: int = 1
) -> VmePcaDwt:
    """Find blinks on the first channel and remove them from all (Shahbakhti 2024, 3.1).

    `x` is channels × samples; as published, Fp1 and Fp2 at 256 Hz, filtered to 1 to 30 Hz. A blink
    is a peak of the `vme` mode above `scale` times the universal threshold of its 20 s. Its
    interval runs from the mode's zero crossing before it to the third after. There the channels
    are turned into principal components; one whose variance exceeds mean + SD / √samples of the
    variances loses its db4 coefficients above the universal threshold.

    Ours: that threshold comes from the same component of the surrounding 20 s; the five levels
    become one more with each doubling of the rate; and a lone channel is its own blink component.

    >>> t = np.arange(5120) / 256
    >>> blink = 150 * np.exp(-(((t - 7) / 0.08) ** 2))
    >>> x = 10 * np.sin(2 * np.pi * np.outer([10, 11], t)) + blink
    >>> bool(vme_pca_dwt(x, 256).cleaned.max() < 40)
    True
    """
    from scipy.signal import find_peaks

    _checks.number(fs, "fs", 32)
    given = channels(x, round(fs))
    data = np.atleast_2d(given)
    _checks.positive(scale, "scale")
    _checks.one_of(polarity, "polarity", (1, -1))
    n = data.shape[1]
    filtered = filters.bandpass(data, fs, low=0.5)  # in case x still has its offset
    index = _segments.segments(n, round(_SEGMENT * fs))
    mode, theta = np.empty(n), np.empty(n)
    for segment in index:
        mode[segment] = vme(filtered[0, segment], fs, alpha).mode
        theta[segment] = scale * _thresholds.universal_threshold(mode[segment])
    peaks = find_peaks(polarity * mode, height=theta + _thresholds.rounding(data))[0]
    intervals = _intervals(mode, peaks, fs)

    levels = max(5 + round(np.log2(fs / _RATE)), 1)
    cleaned = data.copy()
    around = _thresholds.dwt(filtered[:, index], "db4", levels)
    for start, stop in intervals:
        rest = np.array([[_segments.resting_level(row, start, stop, fs)] for row in data])
        piece = data[:, start:stop] - rest
        for axis in _blink_axes(piece):
            parts = _thresholds.dwt(axis @ piece, "db4", levels)
            for part, context in zip(parts, around, strict=True):
                limit = _thresholds.universal_threshold(axis @ context[:, start // index.shape[1]])
                part[np.abs(part) <= limit] = 0
            blink = pywt.waverec(parts, "db4")[: stop - start]
            cleaned[:, start:stop] -= np.outer(axis, blink)
    return VmePcaDwt(cleaned.reshape(given.shape), peaks, intervals, mode, theta)


def channels(x: ArrayLike, min_length: int) -> Floats:
    """One channel or a few, all finite."""
    data = _checks.finite(x, min_length=min_length)
    if data.ndim > 2 or not data.size:
        raise InputError(f"x must be channels × samples, got shape {data.shape}.")
    return data


def _intervals(mode: Floats, peaks: Ints, fs: float) -> Ints:
    """From one zero crossing before the first of a run of peaks to three after the last."""
    n = len(mode)
    crossings = np.concatenate([[0], np.flatnonzero(np.diff(mode > 0)) + 1, [n, n, n]])
    firsts = peaks[np.diff(peaks, prepend=-np.inf) >= _TOGETHER * fs]
    lasts = peaks[np.diff(peaks, append=np.inf) >= _TOGETHER * fs]
    starts = crossings[np.searchsorted(crossings, firsts, side="right") - 1]
    return _segments.merge(
        starts, crossings[np.searchsorted(crossings, lasts, side="right") + 2], n
    )


def _blink_axes(piece: Floats) -> Floats:
    """The principal axes, a row each, along which the variance stands out."""
    if len(piece) == 1:
        return np.ones((1, 1))
    variances, axes = np.linalg.eigh(np.cov(piece))
    return axes.T[variances > variances.mean() + variances.std(ddof=1) / np.sqrt(piece.shape[1])]
