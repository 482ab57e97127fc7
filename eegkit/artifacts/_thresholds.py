"""What counts as large: the universal threshold, its wavelet transform, rounding error."""

import numpy as np
import pywt
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats


def universal_threshold(x: ArrayLike) -> Floats:
    """The size that Gaussian noise like `x` hardly ever reaches, along the last axis.

    θ = median(|x|) / 0.6745 · √(2 ln N) (Donoho & Johnstone 1994). The median keeps a few large
    artifacts from raising it.

    >>> round(float(universal_threshold(np.full(1000, 0.6745))), 2)
    3.72
    """
    size = np.abs(_checks.floats(x))
    size.sort(axis=-1)  # NumPy's vectorised sort is several times quicker than its median
    n = size.shape[-1]
    return (size[..., (n - 1) // 2] + size[..., n // 2]) / 2 / 0.6745 * np.sqrt(2 * np.log(n))


def dwt(x: Floats, wavelet: str, levels: int) -> list[Floats]:
    """`pywt.wavedec`, without its warning that a short piece is short for so many levels."""
    parts = [x]
    for _ in range(levels):
        parts[:1] = pywt.dwt(parts[0], wavelet)
    return parts


def rounding(x: Floats) -> float:
    """A size below which wiggles in a filtered copy of `x` are rounding error, not signal."""
    return 1e-9 * float(np.abs(x).max())
