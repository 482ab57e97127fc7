"""Uncertainty within one recording. Neighbouring windows are alike, so it is blocks that count."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from eegkit._checks import Floats

MOST, _ENOUGH = 10, 5  # blocks
_SHORTEST, _LONG = 10.0, 30.0  # seconds in one: once there are enough, longer ones are safer


def leaving_out(values: NDArray[Any], step: float, window: float) -> Floats:
    """The mean of the rows without each block in turn; no row if there are too few for two."""
    seconds = len(values) * step
    count = int(
        min(seconds / max(_SHORTEST, 2 * window, step), max(seconds / _LONG, _ENOUGH), MOST)
    )
    blocks = np.array_split(values, count) if count > 1 else []
    total = values.sum(axis=0, dtype=float)
    rests = [(total - b.sum(axis=0, dtype=float)) / (len(values) - len(b)) for b in blocks]
    return np.reshape(rests, (len(rests), *values.shape[1:]))


def estimate(value: float, low: float, high: float) -> str:
    """A value with its interval, in as many decimals as that can bear.

    >>> estimate(10.312, 10.15, 10.474), estimate(np.nan, 0, 0), estimate(1234.5, np.nan, np.nan)
    ('10.31 (10.15–10.47)', 'none', '1234 (no interval)')
    """
    if np.isnan(value):
        return "none"
    width = max(high - low, abs(value) / 1000) if np.isfinite(high - low) else abs(value) / 10
    places = int(np.clip(1 - np.floor(np.log10(width or 1)), 0, 6))
    ends = f"{low:.{places}f}{' to ' if low < 0 else '–'}{high:.{places}f}"
    return f"{value:.{places}f} ({ends if np.isfinite(high - low) else 'no interval'})"
