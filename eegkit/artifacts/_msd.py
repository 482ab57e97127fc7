"""MSD-DWT: blinks found by a moving standard deviation."""

from dataclasses import dataclass

import numpy as np
import pywt
from numpy.typing import ArrayLike

from eegkit import _checks, filters
from eegkit._checks import Floats
from eegkit.artifacts import _results, _segments, _thresholds

_RATE = 100  # Hz, the rate that the method was published for
_SEGMENT = 20.0  # seconds that share a threshold
_REACH = 0.2  # seconds within which two candidates are one blink


@dataclass(frozen=True, eq=False)
class MsdDwt(_results.Blinks):
    """The steps of `msd_dwt`, a value a sample."""

    filtered: Floats  # 1 to 40 Hz
    msd: Floats  # its moving standard deviation
    theta: Floats  # `scale` times the universal threshold of `msd`


def msd_dwt(
    x: ArrayLike, fs: float, window: float = 0.2, scale: float = 0.5, polarity: int = 1
) -> MsdDwt:
    """Find blinks by their standard deviation and remove them by DWT (Shahbakhti et al. 2023).

    A blink is a peak of the standard deviation over `window` seconds that exceeds `scale` (the
    paper's A) times the universal threshold of its 20 s. From 125 ms before the EEG's nearest
    maximum (minimum with `polarity=-1`) to 375 ms after, db4 coefficients above the universal
    threshold are zeroed. That threshold comes from the same level of the surrounding 20 s: an
    interval is mostly blink, so its own would be too high. The published three levels are for
    100 Hz; each doubling of the rate adds one.

    >>> t = np.arange(2000) / 100
    >>> x = 10 * np.sin(2 * np.pi * 10 * t) + 150 * np.exp(-(((t - 7.02) / 0.08) ** 2))
    >>> msd_dwt(x, 100).peaks.tolist()
    [702]
    """
    from scipy.ndimage import uniform_filter1d
    from scipy.signal import find_peaks

    _checks.number(fs, "fs", 32)
    data = _checks.trace(x, min_length=round(fs / 2))
    width = round(_checks.number(window, "window", 2 / fs, _SEGMENT) * fs)
    _checks.positive(scale, "scale")
    _checks.one_of(polarity, "polarity", (1, -1))
    filtered = filters.bandpass(data, fs, 1, 40)
    variance = uniform_filter1d(filtered**2, width) - uniform_filter1d(filtered, width) ** 2
    msd = np.sqrt(np.maximum(variance, 0) * width / (width - 1))
    index = _segments.segments(len(data), round(_SEGMENT * fs))
    as_at_100_hz = np.sqrt(np.log(index.shape[1] * _RATE / fs) / np.log(index.shape[1]))
    theta = np.empty(len(data))
    theta[index] = scale * as_at_100_hz * _thresholds.universal_threshold(msd[index])[:, None]

    reach = round(_REACH * fs)
    candidates = find_peaks(msd, height=theta + _thresholds.rounding(data), distance=reach)[0]
    near = np.clip(candidates[:, None] + np.arange(-reach, reach + 1), 0, len(data) - 1)
    peaks = np.unique(near[np.arange(len(near)), (polarity * filtered[near]).argmax(axis=1)])
    intervals = _segments.blink_intervals(peaks, fs, len(data))

    levels = max(3 + round(np.log2(fs / _RATE)), 1)
    parts = _thresholds.dwt(filtered[index], "db4", levels)
    limits = np.array([_thresholds.universal_threshold(c) for c in parts]).T
    cleaned = data.copy()
    for start, stop in intervals:
        rest = _segments.resting_level(data, start, stop, fs)
        parts = _thresholds.dwt(data[start:stop] - rest, "db4", levels)
        here = limits[start // index.shape[1]]
        kept = [c * (np.abs(c) <= limit) for c, limit in zip(parts, here, strict=True)]
        cleaned[start:stop] = rest + pywt.waverec(kept, "db4")[: stop - start]
    return MsdDwt(cleaned, peaks, intervals, filtered, msd, theta)
