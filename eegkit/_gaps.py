"""Runs of samples: finding them, and working around those that were lost."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from eegkit._checks import Floats, Ints

Mask = NDArray[np.bool_]

SHORTEST = 1.0  # seconds: a longer gap splits the signal, and a shorter piece is of no use


def runs(mask: Mask) -> Ints:
    """Start and stop of each run of True, a row each.

    >>> runs(np.array([True, True, False, True])).tolist()
    [[0, 2], [3, 4]]
    """
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def equal_runs(values: NDArray[Any]) -> Ints:
    """Start and stop of each run of one value, a row each.

    >>> equal_runs(np.array(["wake", "wake", "N1"])).tolist()
    [[0, 2], [2, 3]]
    """
    starts = np.flatnonzero(np.append(len(values) > 0, values[1:] != values[:-1]))
    return np.column_stack([starts, np.append(starts, len(values))[1:]])


def pieces(x: Floats, fs: float) -> list[slice]:
    """The parts between long gaps that are long enough to filter. They may hold short gaps."""
    known = runs(np.isfinite(x))
    if not len(known):
        return []
    apart = known[1:, 0] - known[:-1, 1] > SHORTEST * fs
    starts, stops = known[np.append(True, apart), 0], known[np.append(apart, True), 1]
    least = max(round(SHORTEST * fs), 10)
    return [slice(a, b) for a, b in zip(starts, stops, strict=True) if b - a >= least]


def bridged(x: Floats) -> Floats:
    """A copy with straight lines across the gaps along the last axis."""
    filled, lost = x.copy(), ~np.isfinite(x)
    for row in map(tuple, np.argwhere(lost.any(axis=-1))):
        gap = lost[row]
        filled[row][gap] = np.interp(np.flatnonzero(gap), np.flatnonzero(~gap), x[row][~gap])
    return filled


def opened(data: Floats, lost: Floats) -> tuple[Floats, Ints]:
    """`data` with `lost[i]` NaN before sample i (last axis), and where each sample went.

    >>> opened(np.array([1.0, 2.0]), np.array([0, 2]))
    (array([ 1., nan, nan,  2.]), array([0, 3]))
    """
    slots = np.arange(len(lost)) + np.cumsum(lost.astype(np.int64))
    even = np.full((*data.shape[:-1], slots[-1] + 1), np.nan)
    for row in np.ndindex(data.shape[:-1]):
        even[row][slots] = data[row]
    return even, slots
