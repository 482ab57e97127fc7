"""How well an index agrees with BIS, in the terms that anaesthetists use."""

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats, InputError


def agreement(bis: ArrayLike, estimate: ArrayLike) -> dict[str, float]:
    """The Bland-Altman `bias`, `lower_limit` and `upper_limit`, and the probability `pk`.

    The bias is the mean of estimate less BIS, and the limits lie 1.96 SD to each side of it. The
    prediction probability Pk is the chance that, of two moments with different BIS, the estimate
    ranks them the same way, a tie counting half: 1 is perfect and 0.5 a coin. Moments with a NaN
    are left out, and Pk is NaN if BIS never changes.

    >>> agreement([40, 50, 60, 70], [42, 56, 54, 72])["pk"]  # five of six pairs
    0.8333333333333...
    """
    from scipy.stats import kendalltau

    x, y = _checks.floats(bis, "bis"), _checks.floats(estimate, "estimate")
    if x.ndim != 1 or x.shape != y.shape:
        raise InputError(f"bis and estimate must be rows of one length, got {x.shape}, {y.shape}.")
    known = np.isfinite(x) & np.isfinite(y)
    if known.sum() < 2:
        raise InputError("Agreement needs at least two moments with both a BIS and an estimate.")
    x, y = x[known], y[known]
    bias, reach = np.mean(y - x), 1.96 * np.std(y - x, ddof=1)
    pk = 0.5 if np.ptp(x) else np.nan
    if np.ptp(x) and np.ptp(y):  # Pk is (1 + Somers' d) / 2, and d is Kendall's τ rescaled
        pk += kendalltau(x, y).statistic * np.sqrt(_unequal_pairs(y) / _unequal_pairs(x)) / 2
    found = {"bias": bias, "lower_limit": bias - reach, "upper_limit": bias + reach, "pk": pk}
    return {name: float(value) for name, value in found.items()}


def _unequal_pairs(x: Floats) -> float:
    return float(len(x) ** 2 - np.sum(np.unique(x, return_counts=True)[1] ** 2)) / 2
