"""Fractal dimensions of the trace as a curve: near 1 when smooth, more as it fills the page."""

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats
from eegkit.measures._batch import each_epoch, standardised


def higuchi_fd(x: ArrayLike, kmax: int = 12) -> Floats:
    """How fast the curve shortens when read at every kth sample: 1 for a line, 2 for white noise.

    Minus the slope of log L(k) on log k, for k = 1 to `kmax` (Higuchi 1988). NaN if the trace
    repeats exactly within `kmax` samples, since some L(k) is then 0.

    >>> round(float(higuchi_fd(np.arange(100.0))), 6)
    1.0
    """
    lengths = higuchi_curve(x, kmax)
    log_k = np.log(np.arange(1, lengths.shape[-1] + 1))
    log_k -= log_k.mean()
    log_lengths = np.log(np.where(lengths > 0, lengths, np.nan))
    return np.einsum("...k,k", log_lengths, -log_k / np.sum(log_k**2))


def higuchi_curve(x: ArrayLike, kmax: int = 12) -> Floats:
    """The lengths L(1) to L(kmax) behind `higuchi_fd`, along the last axis.

    >>> higuchi_curve(np.arange(13.0), kmax=3).round(6)
    array([12.,  6.,  4.])
    """
    kmax = _checks.whole(kmax, "kmax", 2)

    def measure(x: Floats) -> Floats:
        from eegkit.measures._count_kernels import curve_lengths

        return curve_lengths(x, kmax)

    return each_epoch(measure, x, 2 * kmax, settings=f"kmax={kmax}", shape=(kmax,))


def katz_fd(x: ArrayLike, distance: str = "amplitude") -> Floats:
    """How crooked a trace is: 1 for a straight line, more as it wanders.

    D = log(L / a) / log(d / a), where L is the path length, a the mean step and d the greatest
    distance from the first sample (Katz 1988). Distances are differences in "amplitude", or
    "euclidean" in the plane of sample number and amplitude, which depends on the unit.
    NaN if the trace never gets further from its start than one mean step.

    >>> float(katz_fd(np.arange(100.0)))
    1.0
    """
    _checks.one_of(distance, "distance", ("amplitude", "euclidean"))

    def measure(x: Floats) -> Floats:
        steps = x.shape[1] - 1
        if distance == "amplitude":
            from eegkit.measures._count_kernels import length_and_reach

            length, reach = length_and_reach(x)
        else:
            length = np.sqrt(1 + np.diff(x) ** 2).sum(axis=1)
            reach = np.sqrt((np.arange(steps + 1) ** 2 + (x - x[:, :1]) ** 2).max(axis=1))
        extent = reach / (length / steps)
        return np.where(extent > 1 + 1e-12, np.log(steps) / np.log(extent), np.nan)

    return each_epoch(measure, x, 3)


def petrosian_fd(x: ArrayLike, rule: str = "sign") -> Floats:
    """A quick fractal dimension from how often the trace turns; always close to 1.

    D = log N / (log N + log(N / (N + 0.4 Δ))) (Petrosian 1995). Δ counts the changes in the "sign"
    of the step, a level step counting as a rise, or with rule "sd" the changes in whether the step
    is larger than the signal's SD.

    >>> float(petrosian_fd(np.arange(100.0)))
    1.0
    """
    _checks.one_of(rule, "rule", ("sign", "sd"))

    def measure(x: Floats) -> Floats:
        n = x.shape[1]
        if rule == "sign":
            from eegkit.measures._count_kernels import turns

            changes = turns(x)
        else:
            changes = np.diff(np.abs(np.diff(x)) > x.std(axis=1, keepdims=True)).sum(axis=1)
        return np.log(n) / (np.log(n) + np.log(n / (n + 0.4 * changes)))

    return each_epoch(measure, x, 3)


def hurst_exponent(x: ArrayLike) -> Floats:
    """How long the signal stays on one side of its mean: about 0.5 for white noise, more if slow.

    log(R / S) / log N on the one window, where R is the range of the running sum of deviations
    from the mean and S the SD (Hurst 1951).

    >>> float(hurst_exponent([1, -1] * 50))
    0.0
    """

    def measure(x: Floats) -> Floats:
        return np.log(np.ptp(np.cumsum(standardised(x), axis=1), axis=1)) / np.log(x.shape[1])

    return each_epoch(measure, x, 3)
