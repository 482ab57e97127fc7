"""Variational mode extraction, and VME-DWT, the blink remover built on it."""

from dataclasses import dataclass

import numpy as np
import pywt
from numpy.typing import ArrayLike

from eegkit import _checks, filters
from eegkit._checks import Floats, Ints
from eegkit._threads import one_thread
from eegkit.artifacts import _results, _segments, _thresholds

_ROUNDS = 300
_TOLERANCE = 1e-8  # change in the mode's spectrum in one round, as a share of its energy
_CAP = 8  # DWT levels; by then an interval's approximation is all padding


@dataclass(frozen=True, eq=False)
class Mode:
    """What `vme` extracted."""

    mode: Floats
    centre: Floats  # Hz, where the centre frequency settled
    frequencies: Floats  # Hz
    gain: Floats  # the share of each frequency that the mode keeps


@dataclass(frozen=True, eq=False)
class VmeDwt(_results.Blinks):
    """The steps of `vme_dwt`."""

    mode: Floats  # a value a sample
    theta: Floats  # the universal threshold on the mode, a value a sample
    skewness: list[Floats]  # for each interval: |skewness| of the approximation at level 1, 2, ...
    levels: Ints  # for each interval: the level whose approximation was dropped


@one_thread
def vme(x: ArrayLike, fs: float, alpha: float = 3000, centre: float = 3.0) -> Mode:
    """Extract the one narrow-band wave nearest `centre` Hz (Nazari & Sakhaei 2018).

    With K = α²(ω − ω_d)⁴ it repeats û ← (f̂ + K·û) / ((1 + K)(1 + 2K)) and moves ω_d to the
    centre of û's power. A larger `alpha` gives a narrower band. As ω is in cycles per sample,
    the band in Hz also depends on the rate: alpha · (fs / 200)² keeps the band that `alpha`
    gives at 200 Hz. Works along the last axis of any shape.

    >>> t = np.arange(600) / 200
    >>> found = vme(np.cos(2 * np.pi * 4 * t) + np.cos(2 * np.pi * 20 * t), 200)
    >>> round(float(found.centre), 1)
    4.0
    """
    data = _checks.finite(x, min_length=4)
    _checks.positive(alpha, "alpha")
    _checks.number(centre, "centre", 0, _checks.positive(fs, "fs") / 2)
    n, half = data.shape[-1], data.shape[-1] // 2
    spectra = np.fft.rfft(np.pad(data.reshape(-1, n), [(0, 0), (half, n - half)], "symmetric"))
    omega, power = np.fft.rfftfreq(2 * n), np.abs(spectra) ** 2
    # With τ = 0 the mode is always a real gain times the spectrum, so the gain is what we update.
    gain, centres = np.zeros(power.shape), np.full(len(power), centre / fs)
    moving = np.flatnonzero(power.any(axis=1))
    for _ in range(_ROUNDS):
        if not len(moving):
            break
        k = np.square(alpha * np.square(omega - centres[moving, None]))
        new = (1 + k * gain[moving]) / ((1 + k) * (1 + 2 * k))
        change = np.vecdot(np.square(new - gain[moving]), power[moving])
        kept = np.square(new) * power[moving]
        energy = kept.sum(axis=1)
        gain[moving], centres[moving] = new, kept @ omega / energy
        moving = moving[change > _TOLERANCE * energy]
    mode = np.fft.irfft(gain * spectra)[:, half : half + n]
    shape = data.shape[:-1]
    return Mode(
        mode.reshape(data.shape),
        centres.reshape(shape) * fs,
        omega * fs,
        gain.reshape(*shape, n + 1),
    )


@one_thread
def vme_dwt(
    x: ArrayLike,
    fs: float,
    alpha: float = 3000,
    threshold: float = 0.1,
    centre: float = 3.0,
    polarity: int = 1,
    segment: float = 3.0,
) -> VmeDwt:
    """Find blinks with `vme` and remove them with a wavelet transform (Shahbakhti et al. 2021).

    A blink is a peak of the mode above the universal threshold of its `segment` seconds. From
    125 ms before it to 375 ms after, a db4 DWT goes down until the absolute skewness of the
    approximation changes by more than `threshold`, and that approximation is dropped. Blinks
    must point up, or down with `polarity=-1`. A signal longer than a segment is cut into
    overlapping ones, so no blink is lost at a seam.

    >>> t = np.arange(600) / 200
    >>> x = 10 * np.sin(2 * np.pi * 12 * t) + 150 * np.exp(-(((t - 1.5) / 0.08) ** 2))
    >>> vme_dwt(x, 200).intervals.tolist()
    [[275, 375]]
    """
    from scipy.signal import find_peaks

    _checks.number(fs, "fs", 32)
    data = _checks.trace(x, min_length=round(fs / 2))
    _checks.number(threshold, "threshold", 0)
    _checks.one_of(polarity, "polarity", (1, -1))
    length = round(_checks.number(segment, "segment", 0.5) * fs)
    index = _segments.segments(len(data), length, hop=length // 2)
    steady = filters.bandpass(data, fs, low=0.5)
    blocks = np.split(index, range(64, len(index), 64))  # keeps the memory small
    modes = np.vstack([vme(steady[block], fs, alpha, centre).mode for block in blocks])
    mode = _segments.blend(modes, index)
    theta = _segments.blend(_thresholds.universal_threshold(modes)[:, None], index)
    peaks = find_peaks(polarity * mode, height=theta + _thresholds.rounding(data))[0]
    intervals = _segments.blink_intervals(peaks, fs, len(data))
    cleaned, skewness, levels = data.copy(), [], []
    for start, stop in intervals:
        rest = _segments.resting_level(data, start, stop, fs)
        piece = data[start:stop] - rest
        skewness.append(_skewness_by_level(piece))
        jumps = np.flatnonzero(np.abs(np.diff(skewness[-1])) > threshold)
        levels.append(jumps[0] + 2 if len(jumps) else _CAP)
        details = _thresholds.dwt(piece, "db4", levels[-1])[1:]
        cleaned[start:stop] = rest + pywt.waverec([None, *details], "db4")[: stop - start]
    return VmeDwt(cleaned, peaks, intervals, mode, theta, skewness, np.array(levels, np.int64))


def _skewness_by_level(approximation: Floats) -> Floats:
    skewness = np.zeros(_CAP)
    for level in range(_CAP):
        approximation = pywt.dwt(approximation, "db4")[0]
        centred = approximation - approximation.mean()
        if energy := centred @ centred:
            skewness[level] = abs(centred**2 @ centred) / energy**1.5 * len(centred) ** 0.5
    return skewness
