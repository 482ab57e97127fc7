"""Araújo's headband pre-processing, from four electrodes to spectra and band powers."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks, filters
from eegkit._checks import Floats, InputError
from eegkit.measures._batch import each_epoch
from eegkit.recording import Recording

_MEANS = {
    "frontal": ("AF7", "AF8"),
    "temporal": ("TP9", "TP10"),
    "all": ("AF7", "AF8", "TP9", "TP10"),
}


def electrodes(recording: Recording) -> list[str]:
    """The names that `electrode` takes: the channels, then those means that they allow.

    >>> electrodes(Recording(np.zeros((2, 9)), 256, ["AF7", "AF8"]))
    ['AF7', 'AF8', 'frontal']
    """
    means = [name for name, parts in _MEANS.items() if set(parts) <= set(recording.channels)]
    return [*recording.channels, *means]


def electrode(recording: Recording, name: str | None = None) -> Recording:
    """One channel (by default the first), or a Muse's "frontal", "temporal" or "all" mean."""
    if name in _MEANS and name not in recording.channels:
        mean = recording.pick(*_MEANS[name]).data.mean(axis=0)
        return replace(recording, data=mean, channels=[name])
    return recording.pick(name or recording.channels[0])


def preprocess(
    x: ArrayLike,
    fs: float,
    band: tuple[float, float] = (1, 30),
    limit: float = 100,
    median: int = 3,
) -> dict[str, Floats]:
    """Each step of Araújo 2019 on half-second pieces (last axis), in order and by name.

    A piece is centred on its median and clipped at ± `limit` µV. Then come a running median of
    `median` samples, a 6th-order Butterworth `band` in Hz and a notch at 22 Hz.

    >>> list(preprocess(np.zeros(128), 256))
    ['centred', 'clipped', 'median', 'band-pass', 'notch']
    """
    from scipy.ndimage import median_filter
    from scipy.signal import filtfilt, iirnotch

    data = _checks.finite(x, min_length=16)
    limit = _checks.positive(limit, "limit")
    if _checks.positive(fs, "fs") <= 44:
        raise InputError(f"fs must be above 44 Hz for a notch at 22 Hz, got {fs:g}.")
    if _checks.whole(median, "median", 1, data.shape[-1]) % 2 == 0:
        raise InputError(f"median must be an odd number of samples, got {median}.")
    centred = data - np.median(data, axis=-1, keepdims=True)
    clipped = np.clip(centred, -limit, limit)
    smooth = median_filter(clipped, size=int(median), axes=[-1], mode="nearest")
    passed = filters.bandpass(smooth, fs, *band, order=6)
    return {
        "centred": centred,
        "clipped": clipped,
        "median": smooth,
        "band-pass": passed,
        "notch": filtfilt(*iirnotch(22, 30, fs=fs), passed),
    }


def periodogram(x: ArrayLike, fs: float) -> tuple[Floats, Floats]:
    """Frequencies from 0 to 40 Hz and the power at each, in µV²/Hz: 21 bins for half a second.

    >>> periodogram(np.zeros(128), 256)[0][[0, 1, -1]]
    array([ 0.,  2., 40.])
    """
    from scipy import signal

    data = _checks.finite(x, min_length=2)
    frequencies, power = signal.periodogram(data, _checks.number(fs, "fs", 80), detrend=False)
    keep = frequencies <= 40 + 1e-9
    return frequencies[keep], power[..., keep]


def welch_bands(x: ArrayLike, fs: float) -> dict[str, Floats]:
    """Araújo's power in µV² of delta to gamma along the last axis: Simpson's rule on 1 Hz bins.

    Gamma ends at 40 Hz, as in the thesis. Delta starts at 1 Hz, the first bin above zero. The rule
    weighs the bins unevenly, so it misjudges a narrow peak by a ninth, and more at a band's edge.
    It is here to repeat that study: for your own work use `measures.welch_power`.

    >>> power = welch_bands(10 * np.sin(2 * np.pi * 10 * np.arange(512) / 256), 256)
    >>> max(power, key=power.get)
    'alpha'
    """
    from scipy.integrate import simpson
    from scipy.signal import welch

    window = round(_checks.number(fs, "fs", 80))
    spacing = fs / window

    def measure(x: Floats) -> Floats:
        density = welch(x - x[:, :1], fs, nperseg=window)[1]  # a flat epoch becomes exactly 0
        hertz = np.round(np.arange(density.shape[1]) * spacing, 9)
        bands = [(hertz >= low) & (hertz <= min(high, 40)) for low, high in filters.BANDS.values()]
        return np.column_stack([simpson(density[:, band], dx=spacing) for band in bands])

    powers = each_epoch(measure, x, window, settings=f"fs={fs:g}", flat_too=True, shape=(5,))
    return dict(zip(filters.BANDS, np.moveaxis(powers, -1, 0), strict=True))
