"""MAICA: independent component analysis for recordings with too few channels for it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eegkit import _checks
from eegkit._checks import Floats
from eegkit._threads import one_thread
from eegkit.artifacts import _ica, _results, _thresholds
from eegkit.artifacts._vme_pca import channels


@dataclass(frozen=True, eq=False)
class Maica(_results.Cleaned):
    """The steps of `maica`, a row a source."""

    sources: Floats
    kurtosis: Floats  # in excess of a normal distribution's
    rejected: NDArray[np.bool_]


@one_thread
def maica(
    x: ArrayLike, fs: float, windows: Sequence[float] = (0.02, 0.05), kurtosis: float = 2.0
) -> Maica:
    """Remove blinks by moving-average ICA (J. Neural Eng. 2019, doi:10.1088/1741-2552/ab36db).

    ICA finds no more sources than it has channels, so each channel of `x` (channels × samples) is
    joined by its zero-phase moving averages over `windows` seconds. Blink sources are dropped
    whole, which changes the signal between blinks too. Give it an epoch at a time.

    Ours: the windows, FastICA, and the rule that a blink source has an excess kurtosis above
    `kurtosis`. Any other source of rare, large events goes with them.

    >>> t = np.arange(5120) / 256
    >>> blinks = 150 * np.exp(-(((t % 5 - 2) / 0.08) ** 2))
    >>> x = np.random.default_rng(0).normal(0, 5, (2, 5120)) + blinks
    >>> bool(np.ptp(maica(x, 256).cleaned) < 60)
    True
    """
    from scipy.ndimage import uniform_filter1d

    _checks.number(fs, "fs", 32)
    given = channels(x, round(fs))
    data = np.atleast_2d(given)
    _checks.number(kurtosis, "kurtosis", 0)
    seconds = _checks.trace(windows, "windows", min_length=0).tolist()
    # Odd widths shift nothing. Averaging twice is the same as once forwards and once backwards.
    widths = {2 * int(_checks.number(s, "A window", 0, 1) * fs / 2) + 1 for s in seconds}
    centred = data - data.mean(axis=1, keepdims=True)
    averages = [uniform_filter1d(uniform_filter1d(centred, w), w) for w in sorted(widths)]
    mixing, sources = _ica.unmix(np.vstack([centred, *averages]), 1e3 * _thresholds.rounding(data))
    excess = np.square(np.square(sources)).mean(axis=1) - 3
    rejected = excess > kurtosis
    cleaned = data - mixing[: len(data), rejected] @ sources[rejected]
    return Maica(cleaned.reshape(given.shape), sources, excess, rejected)
