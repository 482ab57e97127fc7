"""Measures over time, a row a window."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from eegkit._checks import Floats, InputError
from eegkit._gaps import bridged
from eegkit._progress import track
from eegkit.pipeline._clean import clean_trace, digest
from eegkit.pipeline._columns import BY_NAME
from eegkit.pipeline._quality import faults
from eegkit.pipeline._settings import Settings
from eegkit.recording import Recording

if TYPE_CHECKING:
    import pandas as pd

MOST_LOST = 0.02  # of a window: about one radio packet a few seconds
MOST_STUCK = 0.1  # flat or clipped
_BLOCK = 2**20  # samples measured at a time

_latest: dict[bytes, Floats] = {}  # one cleaned signal: trying another measure costs no cleaning


def features(recording: Recording, settings: Settings | None = None) -> "pd.DataFrame":
    """Clean the chosen channel and measure it in windows.

    The columns are recording, channel, onset (s) and label; the shares of the window that were
    lost, flat and clipped; and the measures. A window more than 2 % lost, or more than 10 % flat
    or clipped, keeps its row but has NaN for each measure.
    """
    import pandas as pd

    settings = settings or Settings()
    if not settings.measures:
        raise InputError("Choose at least one measure.")
    one = settings.pick(recording)
    if round(settings.window * one.fs) > one.data.shape[1]:
        raise InputError(
            f"The recording lasts {one.duration:g} s, less than a window of {settings.window:g} s: "
            "set a shorter window."
        )
    key = digest(one.channel(), one.fs, settings)
    if (cleaned := _latest.get(key)) is None:
        _latest.clear()
        cleaned = _latest[key] = clean_trace(one.channel(), one.fs, settings)[0]
    epochs = replace(one, data=cleaned).epochs(settings.window, settings.step)
    windows = epochs.data[:, 0]
    starts, length = np.round(epochs.onsets * one.fs).astype(int), windows.shape[1]
    shares = {}
    for fault, mask in faults(one.channel(), one.fs).items():
        where = np.flatnonzero(mask)
        shares[fault] = (where.searchsorted(starts + length) - where.searchsorted(starts)) / length
    stuck, size = shares["flat"] + shares["clipped"], max(_BLOCK // length, 1)
    values = [
        measure(windows[at : at + size], one.fs, settings.measures, stuck[at : at + size])
        for at in track(range(0, len(windows), size), "Measuring")
    ]
    about = {"recording": one.name, "channel": one.channels[0], "onset": epochs.onsets}
    measured = dict(zip(settings.measures, np.hstack(values), strict=True))
    return pd.DataFrame({**about, "label": epochs.labels, **shares, **measured})


def measure(windows: Floats, fs: float, names: Sequence[str], stuck: Floats) -> Floats:
    """A row for each measure and a column for each window; NaN where a window is unfit."""
    fit = (np.isnan(windows).mean(axis=1) <= MOST_LOST) & (stuck <= MOST_STUCK)
    values = np.full((len(names), len(windows)), np.nan)
    if fit.any():
        whole = bridged(windows[fit])
        with np.errstate(divide="ignore", invalid="ignore"):
            values[:, fit] = [BY_NAME[name](whole, fs) for name in names]
    return np.where(np.isfinite(values), values, np.nan)
