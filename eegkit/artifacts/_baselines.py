"""The plain methods that any other must beat: a high-pass filter and wavelet thresholding."""

import numpy as np
import pywt
from numpy.typing import ArrayLike

from eegkit import _checks, filters
from eegkit.artifacts import _results, _segments, _thresholds

_SEGMENT = 3.0  # seconds that share a threshold


def high_pass(x: ArrayLike, fs: float, cutoff: float = 1.0) -> _results.Cleaned:
    """Remove everything slower than `cutoff` Hz, artifact or not, along the last axis.

    >>> bool(np.abs(high_pass(np.full(500, 80.0), 100).cleaned).max() < 1e-6)
    True
    """
    return _results.Cleaned(filters.bandpass(x, fs, low=_checks.positive(cutoff, "cutoff")))


def dwt_threshold(x: ArrayLike, fs: float, scale: float = 1.5) -> _results.Cleaned:
    """Zero every large wavelet coefficient, blink or not (Khatun et al. 2016).

    The wavelet is bior4.4, and a coefficient is large beyond `scale` standard deviations of its
    level: the statistical threshold.

    It is built from the outline in Shahbakhti 2024. Ours: the 1.5, segments of 3 s, and going
    down until the approximation lies below about 4 Hz.

    >>> t = np.arange(600) / 200
    >>> x = 10 * np.sin(2 * np.pi * 20 * t) + 150 * np.exp(-(((t - 1.5) / 0.08) ** 2))
    >>> bool(np.ptp(dwt_threshold(x, 200).cleaned) < 80)
    True
    """
    _checks.number(fs, "fs", 32)
    data = _checks.trace(x, min_length=round(fs / 2))
    _checks.positive(scale, "scale")
    index = _segments.segments(len(data), round(_SEGMENT * fs))
    rest = np.median(data[index], axis=1, keepdims=True)
    parts = _thresholds.dwt(data[index] - rest, "bior4.4", round(np.log2(fs / 8)))
    kept = [c * (np.abs(c) <= scale * c.std(axis=1, keepdims=True)) for c in parts]
    cleaned = np.empty(len(data))
    cleaned[index] = rest + pywt.waverec(kept, "bior4.4")[:, : index.shape[1]]
    return _results.Cleaned(cleaned)
