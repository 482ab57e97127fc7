"""The 20 s epochs that the sleep and fatigue studies share, and tables of their features."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from eegkit import filters
from eegkit._checks import Floats, InputError
from eegkit._gaps import bridged
from eegkit.recording import Epochs, Recording

SECONDS = 20
_BLOCK = 100  # epochs worked on at once, so that a whole night's sub-bands are never in memory


def cut(
    recording: Recording,
    fs: float,
    band: tuple[float, float] | None = None,
    step: float = SECONDS,
    only: Collection[Any] | None = None,
) -> Epochs:
    """Filter to `band`, resample to `fs` and cut an epoch every `step` seconds.

    The count starts afresh with each labelled span, so epochs lie on the scorer's grid. Flat
    epochs and those with lost samples are left out, and so are labels that are not in `only`.
    """
    if recording.duration < SECONDS:
        raise InputError(
            f"An epoch of {SECONDS} s is longer than the recording, {recording.duration:g} s."
        )
    spans = [span for span in recording.labels if span.stop - span.start >= SECONDS]
    edges = sorted({0.0, recording.duration, *(max(span.start, 0) for span in spans)})
    pairs = zip(edges, np.minimum(edges[1:], recording.duration), strict=False)
    onsets = np.concatenate([np.arange(a, b - SECONDS + 1e-6, step) for a, b in pairs])
    labels = np.full(len(onsets), None, dtype=object)
    for start, stop, label in spans:
        labels[(onsets >= start) & (onsets + SECONDS <= stop + 1e-6)] = label

    def wanted(onset: float, label: Any) -> bool:
        x = recording.data[:, round(onset * recording.fs) : round((onset + SECONDS) * recording.fs)]
        return (only is None or label in only) and bool(np.isfinite(x).all() and np.ptp(x[0]))

    kept = np.array([wanted(*epoch) for epoch in zip(onsets, labels, strict=True)], bool)
    length = round(SECONDS * fs)
    data = np.empty((kept.sum(), len(recording.channels), length))
    for row, x in enumerate(recording.data if kept.any() else []):
        x = bridged(x)
        x = filters.bandpass(x, recording.fs, *band) if band else x
        x = x if recording.fs == fs else filters.resample(x, recording.fs, fs)
        starts = np.round(onsets[kept] * fs).astype(int)
        data[:, row] = x.take(starts[:, None] + np.arange(length), mode="clip")
    return Epochs(data, fs, recording.channels, onsets[kept], labels[kept], recording.subject)


def table(
    epochs: Epochs, measure: Callable[[Floats], Mapping[str, Any]], names: Sequence[str]
) -> pd.DataFrame:
    """Onset, label and the columns `names`, which `measure` gives for a block of epochs."""
    blocks = [
        pd.DataFrame(measure(epochs.data[first : first + _BLOCK]))[list(names)].to_numpy(float)
        for first in range(0, len(epochs), _BLOCK)
    ]
    found = pd.DataFrame(np.vstack([np.empty((0, len(names))), *blocks]), columns=list(names))
    found.insert(0, "label", epochs.labels)
    found.insert(0, "onset", epochs.onsets)
    return found
