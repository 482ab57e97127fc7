"""AWICA and EAWICA: the several-channel methods that SWT-kurtosis was compared with."""

from dataclasses import dataclass

import numpy as np
import pywt
from numpy.typing import ArrayLike, NDArray

from eegkit import _checks
from eegkit._checks import Floats, InputError
from eegkit._threads import one_thread
from eegkit.artifacts import _ica, _results, _segments, _thresholds

_EPOCH = 1.0  # seconds over which the markers are taken
_SHARE = 0.2  # of its epochs must be marked for a component to be suspect
_BINS = 16


@dataclass(frozen=True, eq=False)
class WaveletIca(_results.Cleaned):
    """The steps of `awica` and `eawica`."""

    suspect: NDArray[np.bool_]  # rhythms (delta first) × channels: what went into the ICA
    rejected: NDArray[np.bool_]  # sources × epochs


@one_thread
def awica(
    x: ArrayLike, fs: float, first: float = 1.0, second: float = 1.4, order: float = 2
) -> WaveletIca:
    """Automatic wavelet ICA (Mammone et al. 2012) on channels × samples.

    Each channel is split into rhythms. Those whose kurtosis or Rényi entropy of this `order` lies
    more than `first` standard deviations from the rest go into an ICA, and sources that lie more
    than `second` from the rest are rejected whole.

    It is built from the outline in Shahbakhti 2024. Ours: db4 and four rhythms (below about 4, 8
    and 16 Hz, and the rest), FastICA, entropy from a 16-bin histogram, markers taken each second,
    and the rule that a component is marked when more than a fifth of its seconds are.

    >>> awica(np.random.default_rng(0).normal(size=(4, 1000)), 200).cleaned.shape
    (4, 1000)
    """
    return _wavelet_ica(x, fs, first, second, order, whole=True)


@one_thread
def eawica(
    x: ArrayLike, fs: float, first: float = 1.2, second: float = 1.0, order: float = 6
) -> WaveletIca:
    """Enhanced `awica` (Mammone & Morabito 2014): only the marked seconds of a source are rejected.

    The details that are ours are listed under `awica`.

    >>> eawica(np.random.default_rng(0).normal(size=(4, 1000)), 200).suspect.shape
    (4, 4)
    """
    return _wavelet_ica(x, fs, first, second, order, whole=False)


def _wavelet_ica(
    x: ArrayLike, fs: float, first: float, second: float, order: float, whole: bool
) -> WaveletIca:
    _checks.number(fs, "fs", 64)
    data = _checks.finite(x, min_length=round(2 * fs))
    if data.ndim != 2 or len(data) < 2:
        raise InputError(f"x must be at least two channels × samples, got shape {data.shape}.")
    _checks.number(first, "first", 0)
    _checks.number(second, "second", 0)
    _checks.number(order, "order", 1.1)
    centred = data - data.mean(axis=1, keepdims=True)
    bands = pywt.mra(centred, "db4", round(np.log2(fs / 8)), transform="dwt", mode="symmetric")
    rhythms = np.vstack([*bands[:3], sum(bands[3:])])
    epochs = _segments.segments(data.shape[1], round(_EPOCH * fs))
    suspect = _marked(rhythms[:, epochs], first, order).mean(axis=1) > _SHARE

    mixing, sources = _ica.unmix(rhythms[suspect], 1e3 * _thresholds.rounding(data))
    rejected = _marked(sources[:, epochs], second, order)
    if whole:
        rejected[:] = rejected.mean(axis=1, keepdims=True) > _SHARE
    dropped = np.zeros_like(sources)
    dropped[:, epochs] = sources[:, epochs] * rejected[..., None]
    artifact = np.zeros_like(rhythms)
    artifact[suspect] = mixing @ dropped
    cleaned = centred - artifact.reshape(4, *data.shape).sum(axis=0)
    return WaveletIca(cleaned, suspect.reshape(4, -1), rejected)


def _marked(epochs: Floats, threshold: float, order: float) -> NDArray[np.bool_]:
    """For components × epochs × samples: where either marker is far from the other components'."""
    marked = np.zeros(epochs.shape[:2], bool)
    if len(epochs) < 2:
        return marked
    z = _standardised(epochs, axis=-1)
    bins = np.digitize(z, np.linspace(-4, 4, _BINS - 1))
    shares = np.array([(bins == i).mean(axis=-1) for i in range(_BINS)])
    entropy = np.log((shares**order).sum(axis=0)) / (1 - order)
    for marker in (np.square(np.square(z)).mean(axis=-1), entropy):
        marked |= np.abs(_standardised(marker, axis=0)) > threshold
    return marked


def _standardised(x: Floats, axis: int) -> Floats:
    return (x - x.mean(axis, keepdims=True)) / (x.std(axis, keepdims=True) + 1e-300)
