"""From a headband's uneven time stamps to evenly spaced samples.

A headband samples evenly, but its samples are stamped when they reach the computer, in bursts.
A late burst is followed by an early one; after a loss the stamps stay late for good.
"""

from bisect import bisect, insort
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats, InputError, Ints
from eegkit._gaps import opened

__all__ = ["Evened", "even_out"]

_MOST_LOST = 50_000_000  # samples; a longer gap is a clock that was reset, and would fill memory


@dataclass(frozen=True, eq=False)
class Evened:
    """Samples on an even grid."""

    data: Floats  # NaN where samples were lost
    slots: Ints  # where on the grid each stamped sample went
    gaps: list[tuple[float, float]]  # start and length, in seconds
    notes: list[str]


def even_out(stamps: ArrayLike, data: ArrayLike, fs: float, tolerance: float = 0.02) -> Evened:
    """Put samples (last axis) stamped in seconds on a grid of `fs` Hz, leaving gaps as NaN.

    No value is changed. A gap is a jump after which the stamps stay more than `tolerance`
    seconds later than before; anything less counts as jitter. Where packets are late by about
    that much on average, a gap can be misplaced or invented.

    >>> even_out([0.0, 0.11, 0.2, 0.5, 0.6], [1, 2, 3, 4, 5], fs=10).data
    array([ 1.,  2.,  3., nan, nan,  4.,  5.])
    """
    times = _checks.trace(stamps, "stamps", min_length=2)
    values = _checks.floats(data, "data")
    fs = _checks.positive(fs, "fs")
    if values.shape[-1] != len(times):
        raise InputError(f"There are {len(times)} stamps for {values.shape[-1]} samples.")
    back = np.diff(times).min()
    if back < -1:
        raise InputError(f"stamps must run forwards, but they jump back by {-back:g} s.")
    lost = _lost_before(times - times[0], fs, _checks.positive(tolerance, "tolerance"))
    if lost.sum() > _MOST_LOST:
        raise InputError(
            f"The stamps leave {lost.sum() / fs:g} s empty: are they in seconds, from one clock?"
        )
    even, slots = opened(values, lost)
    gaps = [(float(slots[i] - lost[i]) / fs, float(lost[i]) / fs) for i in np.flatnonzero(lost)]
    notes = [f"Time stamps were evened out to {fs:g} Hz."]
    if gaps:
        notes.append(
            f"{lost.sum() / fs:.2f} s were lost in {len(gaps)} gap{'s' * (len(gaps) > 1)} "
            f"(the longest {lost.max() / fs:.2f} s) and are left empty."
        )
    return Evened(even, slots, gaps, notes)


def _lost_before(times: Floats, fs: float, tolerance: float) -> Floats:
    """How many samples are missing just before each one."""
    lag = times - np.arange(len(times)) / fs
    jump = np.diff(lag, prepend=lag[0])
    reach = max(round(fs), 2)  # within a second, some burst arrives on time
    suspects = np.flatnonzero(jump > max(tolerance, 0.5 / fs))
    edges = [0, len(times)]

    def delay(start: int, i: int, stop: int) -> float:
        after, further = lag[i : min(i + reach, stop)].min(), lag[i : i + reach].min()
        if after - further > tolerance:  # a loss is never made up, so these were merely late
            after = further
        return float(after - lag[max(i - reach, start) : i].min())

    # Longest jumps first, so that a late burst beside a gap is not taken for the gap.
    for i in suspects[np.argsort(-jump[suspects], kind="stable")].tolist():
        place = bisect(edges, i)
        # With few samples to follow it, a burst that is merely late has no chance to catch up.
        doubt = np.clip(np.sqrt(reach / (edges[place] - i)), 1, 4)
        if delay(edges[place - 1], i, edges[place]) > doubt * tolerance:
            insort(edges, i)
    lost = np.zeros(len(times))  # only now, or two gaps close together would count one loss twice
    for start, i, stop in zip(edges, edges[1:], edges[2:], strict=False):
        lost[i] = max(round(delay(start, i, stop) * fs), 0)
    return lost
