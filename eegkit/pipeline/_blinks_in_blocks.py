"""`artifacts.remove_blinks` for a signal of any length, in little memory."""

from itertools import pairwise

import numpy as np

from eegkit import artifacts
from eegkit._checks import Floats, Ints
from eegkit._progress import track

_LONGEST = 1200.0  # seconds at a time
_MARGIN = 60.0  # seconds seen beyond each end: a blink is judged by those within a minute


def without_blinks(x: Floats, fs: float) -> tuple[Floats, Ints]:
    """The cleaned signal and the blinks' peaks."""
    edges = np.linspace(0, len(x), int(np.ceil(len(x) / fs / _LONGEST)) + 1).astype(int)
    blocks, margin = list(pairwise(edges)), round(_MARGIN * fs)
    cleaned, peaks = np.empty(len(x)), []
    for start, stop in track(blocks, "Finding blinks") if len(blocks) > 1 else blocks:
        first = max(start - margin, 0)
        found = artifacts.remove_blinks(x[first : stop + margin], fs)
        cleaned[start:stop] = found.cleaned[start - first : stop - first]
        at = first + found.peaks
        peaks.append(at[(at >= start) & (at < stop)])
    return cleaned, np.concatenate(peaks)
