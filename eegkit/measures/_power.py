"""How much power a signal has, and how that is spread over frequency and over time."""

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats, InputError
from eegkit.measures._batch import each_epoch

WELCH_WINDOW = 4.0  # seconds: two waves of the slowest delta


def band_power(band: ArrayLike) -> Floats:
    """The root mean square of an already filtered band (PB), in the signal's unit.

    >>> float(band_power([3, -3, 3, -3]))
    3.0
    """
    return each_epoch(_rms, band, 1, flat_too=True, name="band")


def relative_band_power(band: ArrayLike, x: ArrayLike) -> Floats:
    """The RMS of a band over the RMS of the signal `x` it came from (RBP). NaN where `x` is flat.

    The two broadcast, so (bands, epochs, samples) goes with (epochs, samples).

    >>> float(relative_band_power([1, -1], [4, -4]))
    0.25
    """
    part, whole = band_power(band), each_epoch(_rms, x, 2)
    shapes = np.shape(band), np.shape(x)
    sizes = zip(part.shape[::-1], whole.shape[::-1], strict=False)
    if shapes[0][-1] != shapes[1][-1] or any(a != b and 1 not in (a, b) for a, b in sizes):
        raise InputError(f"band and x must have matching shapes, got {shapes[0]} and {shapes[1]}.")
    return part / whole


def welch_power(x: ArrayLike, fs: float, low: float, high: float, relative: bool = False) -> Floats:
    """The power from `low` to `high` Hz in µV², or if `relative` as a share of all the power.

    It is the area under Welch's spectrum, cut exactly at the edges, so that neighbouring bands add
    up. Hann windows of 4 s (or the whole epoch, if shorter) cover the epoch and overlap by half or
    more. A window of T seconds blurs each frequency by about 1/T Hz, so a wave nearer than that
    to an edge is shared with the next band. A flat epoch has power 0 and no relative power.

    >>> alpha = 10 * np.sin(2 * np.pi * 10 * np.arange(1000) / 100)
    >>> round(float(welch_power(alpha, 100, 8, 13)), 3)  # half the amplitude squared
    50.0
    """
    fs = _checks.number(fs, "fs", 2, 1e6)
    low, high = _checks.number(low, "low", 0, fs / 2), _checks.number(high, "high", 0, fs / 2)
    if low >= high:
        raise InputError(f"low must be below high, got {low:g} to {high:g} Hz.")

    def measure(x: Floats) -> Floats:
        edges, density = _welch(x - x[:, :1], fs)  # a flat epoch becomes exactly 0
        power = np.sum(density * np.diff(edges.clip(low, high)), axis=1)
        return power / np.sum(density * np.diff(edges), axis=1) if relative else power

    return each_epoch(measure, x, round(fs), settings=f"fs={fs:g}", flat_too=not relative)


def mean_frequency(x: ArrayLike, fs: float) -> Floats:
    """The centre of gravity of the periodogram, in Hz.

    >>> round(float(mean_frequency(np.sin(2 * np.pi * 10 * np.arange(200) / 100), 100)), 6)
    10.0
    """
    fs = _checks.positive(fs, "fs")
    return each_epoch(lambda x: fs * cycles_per_sample(x), x, 4)


def median_frequency(x: ArrayLike, fs: float) -> Floats:
    """The first frequency of the periodogram by which half of the power is reached, in Hz.

    >>> float(median_frequency(np.sin(2 * np.pi * 10 * np.arange(200) / 100), 100))
    10.0
    """
    fs = _checks.positive(fs, "fs")

    def measure(x: Floats) -> Floats:
        return np.argmax(np.cumsum(_spectrum(x), axis=1) >= 0.5, axis=1) * fs / x.shape[1]

    return each_epoch(measure, x, 4)


def spectral_entropy(x: ArrayLike) -> Floats:
    """How evenly power is spread over frequency, in bits: 0 for a sine, most for white noise.

    Shannon entropy of the periodogram, scaled to sum to 1 (Inouye et al. 1991).

    >>> t = np.arange(200) / 100
    >>> round(float(spectral_entropy(np.sin(2 * np.pi * 5 * t) + np.sin(2 * np.pi * 9 * t))), 6)
    1.0
    """
    return each_epoch(lambda x: _bits(_spectrum(x)), x, 4)


def shannon_entropy(x: ArrayLike) -> Floats:
    """How evenly energy is spread over time, in bits: −Σ p log2 p with p = x² / Σx².

    >>> float(shannon_entropy([1, -1, 1, -1]))
    2.0
    """
    return each_epoch(lambda x: _bits(_shares(x**2)), x, 2)


def log_energy_entropy(x: ArrayLike) -> Floats:
    """−Σ (log2 p)² with p = x² / Σx² (Shahbakhti 2024). Samples of exactly zero are left out.

    >>> float(log_energy_entropy([1, -1, 1, -1]))
    -16.0
    """
    return each_epoch(lambda x: -np.sum(_log2(_shares(x**2)) ** 2, axis=1), x, 2)


def cycles_per_sample(x: Floats) -> Floats:
    """The mean frequency of (epochs, samples) at a sampling rate of 1."""
    return np.sum(_spectrum(x) * np.fft.rfftfreq(x.shape[1]), axis=1)


def faded(x: Floats) -> Floats:
    """Less its mean and under a Hann window, scaled so that a steady signal keeps its power."""
    hann = np.hanning(x.shape[-1] + 1)[:-1]
    return (x - np.average(x, axis=-1, weights=hann, keepdims=True)) * (hann / _rms(hann))


def _rms(x: Floats) -> Floats:
    return np.sqrt(np.mean(x**2, axis=-1))


def _welch(x: Floats, fs: float) -> tuple[Floats, Floats]:
    """The edges of the bins in Hz, and each epoch's power in them in µV²/Hz."""
    length = min(round(WELCH_WINDOW * fs), x.shape[1])
    spare = x.shape[1] - length
    starts = np.linspace(0, spare, 1 + int(np.ceil(2 * spare / length))).round().astype(int)
    pieces = np.lib.stride_tricks.sliding_window_view(x, length, axis=1)[:, starts]
    # Padding with zeros gives finer bins, so that a band's edge cuts a peak in the right place.
    waves = np.fft.rfft(faded(pieces), 2 * length)
    density = np.mean(waves.real**2 + waves.imag**2, axis=1) * 2 / (fs * length)
    return ((np.arange(length + 2) - 0.5) * fs / (2 * length)).clip(0, fs / 2), density


def _spectrum(x: Floats) -> Floats:
    """The one-sided periodogram of each epoch less its mean, as shares of the power."""
    waves = np.fft.rfft(x - x.mean(axis=1, keepdims=True))
    power = waves.real**2 + waves.imag**2
    power[:, 1 : (x.shape[1] + 1) // 2] *= 2  # these also stand for their negative frequencies
    return _shares(power)


def _shares(energy: Floats) -> Floats:
    return energy / energy.sum(axis=1, keepdims=True)


def _log2(p: Floats) -> Floats:
    return np.log2(np.where(p > 0, p, 1))


def _bits(p: Floats) -> Floats:
    return 0.0 - np.sum(p * _log2(p), axis=1)  # never −0.0
