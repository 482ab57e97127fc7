"""Cutting a recording with gaps into windows fit to be measured."""

from dataclasses import replace

import numpy as np

from eegkit import _checks, filters
from eegkit._checks import InputError
from eegkit._gaps import bridged
from eegkit.recording import Epochs, Recording

_LOST = 0.02  # the share of a window's samples that may be missing


def windows(
    recording: Recording,
    seconds: float,
    step: float,
    rate: float | None = None,
    band: tuple[float, float] | None = None,
) -> Epochs:
    """The epochs that are not flat and lack at most 2 % of their samples, at `rate` Hz.

    Missing samples are bridged by straight lines. A `band` in Hz filters the whole recording,
    forwards and backwards; without it, a window depends on nothing outside itself.

    >>> x = np.sin(np.arange(400.0))
    >>> x[150:180] = np.nan
    >>> windows(Recording(x, 100), 1, 1).onsets
    array([0., 2., 3.])
    """
    epochs = recording.epochs(seconds, step)
    known = np.isfinite(epochs.data)
    varied = np.fmax.reduce(epochs.data, axis=-1) > np.fmin.reduce(epochs.data, axis=-1)
    keep = (known.mean(axis=-1) >= 1 - _LOST).all(axis=1) & varied.any(axis=1)
    if band is not None and keep.any():
        passed = filters.bandpass(bridged(recording.data), recording.fs, *band)
        epochs = replace(recording, data=passed).epochs(seconds, step)
    data, fs = bridged(epochs.data[keep]), recording.fs
    if rate is not None and _checks.positive(rate, "rate") != fs:
        have, wanted = data.shape[-1], round(seconds * rate)
        if min(have, wanted) < 2:
            raise InputError(f"A window of {seconds:g} s is too short to resample.")
        shape = (*data.shape[:-1], wanted)
        data = filters.resample(data, have, wanted)[..., :wanted] if len(data) else np.empty(shape)
        fs = rate
    return replace(epochs, data=data, fs=fs, onsets=epochs.onsets[keep], labels=epochs.labels[keep])
