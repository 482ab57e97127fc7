"""What a column that counts samples shows of lost ones."""

from typing import NamedTuple

import numpy as np

from eegkit._checks import Floats


class Counted(NamedTuple):
    """The reading of a sample counter."""

    skipped: Floats  # before each row; negative where the count goes back
    cycle: int  # samples until it starts again; 0 if it never does


def follow(counter: Floats) -> Counted | None:
    """Read a counter that rises by one or two a row and may wrap; None if it is no such thing.

    >>> follow(np.delete(np.arange(400.0) % 16, [14, 15, 16])).skipped[12:16]
    array([0., 0., 3., 0.])
    """
    known = np.flatnonzero(np.abs(counter) < 2**53)
    if len(known) < 3:
        return None
    values = counter[known]
    steps = np.diff(values)
    stride = np.median(steps[:10_000])
    if stride not in (1, 2) or np.mean(steps == stride) < 0.8 or (values[:1000] % 1).any():
        return None
    cycle = 0
    if (wraps := np.flatnonzero(steps < -4)).size:
        low = np.quantile(values[wraps + 1], 0.25, method="lower")
        high = np.quantile(values[wraps], 0.75, method="higher")
        # One wrap may itself fall in a gap, so a near miss of a power of two is that power.
        span, power = high - low + stride, 2 ** np.ceil(np.log2(max(values.max(), 1) + 1))
        span = power if len(wraps) < 3 and 0.8 * power < span < power else span
        if span > 4:
            steps[wraps] += span
            cycle = int(span / stride)
    skipped = np.zeros(len(counter))
    skipped[known[1:]] = np.round(steps / stride) - np.diff(known)
    return Counted(skipped, cycle)
