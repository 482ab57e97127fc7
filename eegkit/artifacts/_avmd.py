"""AVMD: a blink remover that VME-DWT was compared with, and the decomposition under it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegkit import _checks
from eegkit._checks import Floats
from eegkit._progress import track
from eegkit._threads import one_thread
from eegkit.artifacts import _results, _segments

_SEGMENT = 3.0  # seconds
_ALPHA = 2000  # narrowness of a mode at 200 Hz
_FASTEST = 7.5  # Hz, the top of a blink's spectrum
_TOP = 64  # Hz, above which no mode is spent
_ROUNDS, _TOLERANCE = 200, 1e-6


@dataclass(frozen=True, eq=False)
class Avmd(_results.Cleaned):
    """The steps of `avmd`, a row a segment and a column a mode."""

    centres: Floats  # Hz
    rejected: NDArray[np.bool_]


@one_thread
def avmd(x: ArrayLike, fs: float, modes: int = 12) -> Avmd:
    """Remove blinks by variational mode decomposition and regression (Dora & Biswal 2019).

    The signal is split into `modes` narrow-band waves. The sum of the large, slow ones is
    regressed out of it, between blinks as well as during them.

    It is built from the outline in Shahbakhti 2024. Ours: segments of 3 s, α = 2000 at 200 Hz,
    and the rule that a mode is rejected when its centre is below 7.5 Hz and its peak is more than
    twice the median of the modes' peaks.

    >>> t = np.arange(600) / 200
    >>> x = 10 * np.sin(2 * np.pi * 20 * t) + 150 * np.exp(-(((t - 1.5) / 0.08) ** 2))
    >>> bool(np.ptp(avmd(x, 200).cleaned) < 60)
    True
    """
    _checks.number(fs, "fs", 32)
    data = _checks.trace(x, min_length=round(fs / 2))
    count = _checks.whole(modes, "modes", 2, 50)
    index = _segments.segments(len(data), round(_SEGMENT * fs))
    cleaned = data.copy()
    centres, rejected = np.empty((len(index), count)), np.empty((len(index), count), bool)
    for i, samples in enumerate(track(index, "Decomposing")):
        piece = data[samples] - np.median(data[samples])
        waves, centres[i] = _vmd(piece, fs, count)
        peaks = np.abs(waves).max(axis=1)
        rejected[i] = (centres[i] < _FASTEST) & (peaks > 2 * np.median(peaks))
        blink = waves[rejected[i]].sum(axis=0)
        cleaned[samples] = data[samples] - blink * (blink @ piece) / (blink @ blink or 1)
    return Avmd(cleaned, centres, rejected)


def _vmd(x: Floats, fs: float, count: int) -> tuple[Floats, Floats]:
    """Modes, a row each, and their centres in Hz.

    With τ = 0 the modes that VMD settles on for given centres are Wiener filters of `x`, so only
    the centres need to be iterated.
    """
    n = len(x)
    spectrum, hertz = np.fft.rfft(np.append(x, x[::-1])), np.fft.rfftfreq(2 * n, 1 / fs)
    hertz = hertz[hertz <= _TOP]
    spectrum = spectrum[: len(hertz)]
    power = np.abs(spectrum) ** 2 + 1e-200
    centres = np.arange(count) * hertz[-1] / count
    for _ in range(_ROUNDS):
        nearness = 1 / (_ALPHA * np.square((hertz - centres[:, None]) / 200) + 1e-12)
        gains = nearness / (1 + nearness.sum(axis=0))
        kept = np.square(gains) * power
        before, centres = centres, kept @ hertz / kept.sum(axis=1)
        if np.square(centres - before).max() < _TOLERANCE:
            break
    return np.fft.irfft(gains * spectrum, 2 * n)[:, :n], centres
