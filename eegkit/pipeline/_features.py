"""Measures over time, a row a window."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from eegkit._checks import Floats, InputError, Ints
from eegkit._gaps import Mask, bridged
from eegkit._progress import track
from eegkit.pipeline import _marks
from eegkit.pipeline._alpha_peak import can_show
from eegkit.pipeline._clean import Channel, cleaned_channels
from eegkit.pipeline._columns import BY_NAME
from eegkit.pipeline._settings import Settings
from eegkit.recording import Recording

if TYPE_CHECKING:
    import pandas as pd

MOST_LOST = 0.02  # of a window: about one radio packet a few seconds
MOST_STUCK = 0.1  # flat or clipped
_BLOCK = 2**19  # samples measured at a time


class Windows:
    """A cleaned channel in windows: the `shares` of each fault in them, and which are `fit`."""

    def __init__(self, channel: Channel, recording: Recording, seconds: float, step: float) -> None:
        if round(seconds * recording.fs) > len(channel.cleaned):
            raise InputError(
                f"The recording lasts {recording.duration:g} s, less than a window of "
                f"{seconds:g} s: set a shorter window."
            )
        one = replace(recording, data=channel.cleaned, channels=[channel.name])
        epochs = one.epochs(seconds, step)
        self.data, self.onsets, self.labels = epochs.data[:, 0], epochs.onsets, epochs.labels
        self.length, self._starts = self.data.shape[1], np.round(self.onsets * one.fs).astype(int)
        self.shares = {fault: self._share(mask) for fault, mask in channel.masks.items()}
        stuck = self.shares["flat"] + self.shares["clipped"]
        sound = (self._share(np.isnan(channel.cleaned)) <= MOST_LOST) & (stuck <= MOST_STUCK)
        self.fit = sound & (self.shares["bad"] == 0)

    def batches(self, doing: str) -> Iterator[Ints]:
        """The numbers of the fit windows, as many at a time as take little memory."""
        rows, size = np.flatnonzero(self.fit), max(_BLOCK // self.length, 1)
        return track([rows[at : at + size] for at in range(0, len(rows), size)], doing)

    def _share(self, mask: Mask) -> Floats:
        where = np.flatnonzero(mask)
        first, last = (where.searchsorted(self._starts + at) for at in (0, self.length))
        return (last - first) / self.length


def features(recording: Recording, settings: Settings | None = None) -> "pd.DataFrame":
    """Clean each chosen channel and measure it in windows, one channel below the other.

    The columns are recording, channel, onset (s) and label; the shares of the window that were
    lost, flat and clipped, and bad if the settings mark any stretch so; and the measures. A window
    more than 2 % lost, more than 10 % flat or clipped, or bad at all keeps its row but has NaN for
    each measure.
    """
    import pandas as pd

    settings = settings or Settings()
    tables = [of_channel(c, recording, settings) for c in cleaned_channels(recording, settings)]
    return pd.concat(tables, ignore_index=True)


def of_channel(channel: Channel, recording: Recording, settings: Settings) -> "pd.DataFrame":
    """The rows of one cleaned channel."""
    import pandas as pd

    names, fs = settings.measures, recording.fs
    if not names:
        raise InputError("Choose at least one measure.")
    labelled = _marks.labelled(recording, settings.stretches)
    windows = Windows(channel, labelled, settings.window, settings.step)
    values = np.full((len(names), len(windows.onsets)), np.nan)
    for rows in windows.batches("Measuring"):
        values[:, rows] = measure(windows.data[rows], fs, names, settings)
    about = {"recording": recording.name, "channel": channel.name, "onset": windows.onsets}
    shares = {fault: v for fault, v in windows.shares.items() if fault != "bad" or settings.bad}
    measured = dict(zip(names, values, strict=True))
    return pd.DataFrame({**about, "label": windows.labels, **shares, **measured})


def measure(windows: Floats, fs: float, names: Sequence[str], settings: Settings) -> Floats:
    """A row for each measure and a column for each window; NaN where it has no value."""
    whole, values = bridged(windows), np.full((len(names), len(windows)), np.nan)
    for row, name in enumerate(names):
        if name != "peak_alpha_frequency" or can_show(fs, settings.low, settings.high):
            with np.errstate(divide="ignore", invalid="ignore"):
                values[row] = BY_NAME[name](whole, fs)
    return np.where(np.isfinite(values), values, np.nan)
