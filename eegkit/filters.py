"""Filters, resampling and the two ways to split EEG into its rhythms. All work on the last axis.

SciPy's signal module takes half a second to import, so each function imports what it uses.
"""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats, InputError

__all__ = [
    "BANDS",
    "bandpass",
    "dwt_bands",
    "dwt_edges",
    "filter_bands",
    "notch",
    "resample",
    "spectrum",
]

BANDS = {
    "delta": (0.5, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 50.0),
}


def bandpass(
    x: ArrayLike,
    fs: float,
    low: float | None = None,
    high: float | None = None,
    order: int = 4,
    causal: bool = False,
) -> Floats:
    """Butterworth filter that keeps `low` to `high` Hz; leave one out for a low- or high-pass.

    It runs forwards and backwards, so nothing shifts in time. With `causal` it runs forwards
    only, as a live monitor must. A `high` at or above fs / 2 has nothing to cut and is ignored.

    >>> t = np.arange(1000) / 100
    >>> y = bandpass(np.sin(2 * np.pi * 10 * t) + 50, 100, 8, 13)
    >>> round(float(y[200:-200].std()), 2)
    0.71
    """
    from scipy import signal

    data = _checks.finite(x, min_length=2)
    nyquist = _checks.positive(fs, "fs") / 2
    if low is None and high is None:
        raise InputError("Give low, high or both.")
    if low is not None and _checks.positive(low, "low") >= nyquist:
        raise InputError(f"low must be below half the sampling rate, {nyquist:g} Hz; got {low:g}.")
    if high is not None and _checks.positive(high, "high") <= (low or 0):
        raise InputError(f"The low edge ({low:g} Hz) must be below the high edge ({high:g} Hz).")
    if high is not None and high >= nyquist:
        high = None
    if low is None and high is None:
        return data.copy()
    sos = _butterworth(float(fs), low, high, _checks.whole(order, "order", 1, 20))
    if causal:  # start as if the first value had always been there, so an offset does not ring
        state = np.moveaxis(np.multiply.outer(data[..., 0], signal.sosfilt_zi(sos)), -2, 0)
        return signal.sosfilt(sos, data, zi=state)[0]
    # Mirror three cycles of the slowest wave kept: SciPy's few samples leave a swing at each end.
    padding = min(data.shape[-1] - 1, round(3 * fs / (low or high or fs)) + 6 * len(sos))
    return signal.sosfiltfilt(sos, data, padtype="even", padlen=padding)


@lru_cache(maxsize=256)
def _butterworth(fs: float, low: float | None, high: float | None, order: int) -> Floats:
    from scipy import signal

    if low is None:
        return signal.butter(order, high, "lowpass", fs=fs, output="sos")
    if high is None:
        return signal.butter(order, low, "highpass", fs=fs, output="sos")
    return signal.butter(order, (low, high), "bandpass", fs=fs, output="sos")


def notch(x: ArrayLike, fs: float, frequency: float = 50, quality: float = 30) -> Floats:
    """Remove one frequency, such as mains hum. The notch is `frequency / quality` Hz wide."""
    from scipy import signal

    data = _checks.finite(x, min_length=10)
    if _checks.positive(frequency, "frequency") >= _checks.positive(fs, "fs") / 2:
        raise InputError(
            f"frequency must be below half the sampling rate, {fs / 2:g} Hz; got {frequency:g}."
        )
    b, a = signal.iirnotch(frequency, _checks.number(quality, "quality", low=1), fs=fs)
    # The filter takes a while to find the hum, so the hum must run on beyond both ends.
    settle = min(round(1.5 * fs * quality / frequency), data.shape[-1] - 1)
    wave = np.sin(2 * np.pi * frequency / fs * np.arange(settle + 1))
    before, after = _mirrored(data, wave)[..., ::-1], _mirrored(data[..., ::-1], wave)
    padded = np.concatenate([before, data, after], axis=-1)
    return signal.filtfilt(b, a, padded)[..., settle:-settle]


def _mirrored(x: Floats, sine: Floats) -> Floats:
    """The start of `x` as its own past, outwards. A mirror would flip `sine`; this undoes that."""
    head, weights = x[..., : len(sine)], sine * np.linspace(1, 0, len(sine)) ** 2
    size = np.sum((head - head.mean(axis=-1, keepdims=True)) * weights, axis=-1, keepdims=True)
    return (head - 2 * size / np.sum(sine * weights) * sine)[..., 1:]


def resample(x: ArrayLike, fs: float, to: float) -> Floats:
    """Change the rate from `fs` to `to` Hz, first removing what the new rate cannot hold.

    >>> resample(np.zeros(256), 256, 100).shape
    (100,)
    """
    from scipy import signal

    data = _checks.finite(x, min_length=2)
    ratio = Fraction(_checks.positive(to, "to") / _checks.positive(fs, "fs"))
    ratio = ratio.limit_denominator(10_000)
    if not ratio:
        raise InputError(f"A rate of {to:g} Hz is too low to reach from {fs:g} Hz in one step.")
    offset = data.mean(axis=-1, keepdims=True)  # an electrode's offset would come back as ripple
    up, down = ratio.as_integer_ratio()
    return signal.resample_poly(data - offset, up, down, axis=-1, padtype="reflect") + offset


def spectrum(x: ArrayLike, fs: float, window: float = 2.0) -> tuple[Floats, Floats]:
    """Welch's spectrum: frequencies in Hz and power in µV²/Hz.

    Hann windows of `window` seconds (or the whole signal, if shorter) overlap by half.
    """
    from scipy import signal

    data = _checks.finite(x, min_length=2)
    length = round(_checks.positive(window, "window") * _checks.positive(fs, "fs"))
    return signal.welch(data, fs, nperseg=min(max(length, 2), data.shape[-1]))


def filter_bands(x: ArrayLike, fs: float, causal: bool = False) -> dict[str, Floats]:
    """Delta to gamma by Butterworth filters with the edges in `BANDS`."""
    _checks.number(fs, "fs", low=64)
    return {name: bandpass(x, fs, *edges, causal=causal) for name, edges in BANDS.items()}


def dwt_edges(fs: float) -> dict[str, tuple[float, float]]:
    """The nominal edges in Hz of `dwt_bands` at this rate.

    >>> dwt_edges(100)["alpha"]
    (6.25, 12.5)
    """
    edges = [0.0, *(_checks.positive(fs, "fs") / 2**level for level in (5, 4, 3, 2, 1))]
    return {name: (edges[i], edges[i + 1]) for i, name in enumerate(BANDS)}


def dwt_bands(x: ArrayLike, wavelet: str = "db4") -> dict[str, Floats]:
    """Delta to gamma as A4, D4, D3, D2 and D1 of a wavelet transform. They add up to `x`.

    Each level halves the band, so the names fit a signal sampled at 100 Hz: resample first.

    >>> x = np.random.default_rng(0).normal(size=500)
    >>> bool(np.allclose(sum(dwt_bands(x).values()), x))
    True
    """
    import pywt

    _checks.one_of(wavelet, "wavelet", pywt.wavelist(kind="discrete"))
    data = _checks.finite(x, min_length=16 * (pywt.Wavelet(wavelet).dec_len - 1))
    # PyWavelets refuses read-only arrays, hence the copy.
    parts = pywt.mra(data.copy(), wavelet, level=4, transform="dwt", mode="symmetric")
    return dict(zip(BANDS, parts, strict=True))
