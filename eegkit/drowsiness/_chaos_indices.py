"""Abdi's nine indices of chaos, with the settings of the thesis."""

import timeit
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks, measures
from eegkit._checks import Floats, InputError

# Each takes windows and the embedding delay in samples.
_INDICES: dict[str, Callable[[ArrayLike, int], Floats]] = {
    "correlation dimension": lambda x, delay: measures.correlation_dimension(x, 8, delay),
    "Lyapunov": lambda x, delay: measures.lyapunov_exponent(x, 8, delay),
    "Higuchi": lambda x, _: measures.higuchi_fd(x, kmax=6),
    "Petrosian": lambda x, _: measures.petrosian_fd(x, rule="sd"),
    "Katz": lambda x, _: measures.katz_fd(x, distance="euclidean"),
    "approximate entropy": lambda x, delay: measures.approximate_entropy(x, delay=delay),
    "sample entropy": lambda x, delay: measures.sample_entropy(x, delay=delay),
    "fuzzy entropy": lambda x, delay: measures.fuzzy_entropy(x, delay=delay),
    "permutation entropy": lambda x, delay: measures.permutation_entropy(x, delay=delay),
}
INDICES = tuple(_INDICES)


def index(name: str, x: ArrayLike, fs: float) -> Floats:
    """One of `INDICES` along the last axis, with the settings of Abdi 2023.

    The embedding has 8 dimensions and a delay of 10 ms, the thesis's 5 samples at 500 Hz.
    Where an index is undefined it is NaN.

    >>> round(float(index("Higuchi", np.arange(300.0), 100)), 2)
    1.0
    """
    _checks.one_of(name, "index", INDICES)
    delay = max(round(0.01 * _checks.positive(fs, "fs")), 1)
    values = _INDICES[name](x, delay)
    return np.where(np.isfinite(values), values, np.nan)


def run_time(name: str, x: ArrayLike, fs: float) -> float:
    """The seconds that an index takes for one of the windows in `x` (a row each).

    It is the best of five runs, so that neither loading code nor a busy moment counts.
    """
    rows = np.atleast_2d(_checks.floats(x))
    if not len(rows):
        raise InputError("x holds no window to time.")
    return min(timeit.repeat(lambda: index(name, rows, fs), repeat=5, number=1)) / len(rows)
