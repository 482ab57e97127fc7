"""Cutting a signal into segments and blink intervals, and joining them again."""

import numpy as np

from eegkit._checks import Floats, Ints

BEFORE, AFTER = 0.125, 0.375  # seconds of a published blink interval, either side of its peak


def segments(n: int, length: int, hop: int | None = None) -> Ints:
    """Sample numbers of segments that cover `n` samples, a row each.

    The last one moves back to end with the signal, so all have the same length.
    """
    length = min(length, n)
    starts = np.append(np.arange(0, n - length, hop or length), n - length)
    return starts[:, None] + np.arange(length)


def blend(pieces: Floats, index: Ints) -> Floats:
    """Join overlapping segments into one signal, each fading into the next."""
    fade = np.broadcast_to(np.hanning(index.shape[1] + 2)[1:-1], index.shape)
    at = index.ravel()
    return np.bincount(at, (pieces * fade).ravel()) / np.bincount(at, fade.ravel())


def merge(starts: Ints, stops: Ints, n: int) -> Ints:
    """Intervals cut to a signal of `n` samples, with those that overlap made one."""
    order = np.argsort(starts)
    starts = np.clip(starts[order], 0, n)
    stops = np.maximum.accumulate(np.clip(stops[order], 0, n))
    apart = starts[1:] >= stops[:-1]
    first, last = np.append(True, apart)[: len(starts)], np.append(apart, True)[: len(starts)]
    return np.column_stack([starts[first], stops[last]]).astype(np.int64)


def blink_intervals(peaks: Ints, fs: float, n: int) -> Ints:
    """From 125 ms before each peak to 375 ms after; peaks under 500 ms apart share an interval."""
    return merge(peaks - round(BEFORE * fs), peaks + round(AFTER * fs), n)


def resting_level(x: Floats, start: int, stop: int, fs: float) -> float:
    """Where the trace rests around an interval, so that an electrode's offset is not a blink.

    The published methods assume zero, and so it is while zero lies within the EEG's own swing.
    """
    reach = round(1.5 * fs)
    around = np.append(x[max(start - reach, 0) : start], x[stop : stop + reach])
    low, middle, high = np.quantile(around if len(around) else x, [0.16, 0.5, 0.84])
    return 0.0 if low < 0 < high else float(middle)
