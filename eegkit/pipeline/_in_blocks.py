"""Blink removal and filters for a signal of any length, in little memory."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from eegkit import artifacts
from eegkit._checks import Floats, Ints
from eegkit._progress import track

_LONGEST = 1200.0  # seconds at a time
_MARGIN = 60.0  # seconds seen beyond each end: a blink is judged by those within a minute


def without_blinks(x: Floats, fs: float) -> tuple[Floats, Ints]:
    """The cleaned signal and the blinks' peaks."""
    blocks, margin = _blocks(x, fs), round(_MARGIN * fs)
    cleaned, peaks = np.empty(len(x)), []
    for start, stop in track(blocks, "Finding blinks") if len(blocks) > 1 else blocks:
        first = max(start - margin, 0)
        found = artifacts.remove_blinks(x[first : stop + margin], fs)
        cleaned[start:stop] = found.cleaned[start - first : stop - first]
        at = first + found.peaks
        peaks.append(at[(at >= start) & (at < stop)])
    return cleaned, np.concatenate(peaks)


def filtered(method: Callable[..., Floats], x: Floats, fs: float, *edges: float | None) -> Floats:
    """`method(x, fs, *edges)`. Each block sees enough beyond its ends for the filter to forget."""
    margin, y = round(max(60, 20 / min(filter(None, edges))) * fs), np.empty(len(x))
    for start, stop in _blocks(x, fs):
        first = max(start - margin, 0)
        y[start:stop] = method(x[first : stop + margin], fs, *edges)[start - first : stop - first]
    return y


def _blocks(x: Floats, fs: float) -> list[tuple[int, int]]:
    edges = np.linspace(0, len(x), int(np.ceil(len(x) / fs / _LONGEST)) + 1).astype(int)
    return list(pairwise(edges))
