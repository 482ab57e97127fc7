"""What our monitor sees: the shape of the spectrum over the recent past. Nothing looks ahead."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegkit import _checks, filters
from eegkit._checks import Floats, Ints
from eegkit.anaesthesia._published import EPOCH
from eegkit.recording import Recording

_EDGES = (0.5, 2, 4, 7, 10, 13, 17, 21, 26, 32, 40, 47)  # Hz; the last stays clear of mains hum
_BANDS = [f"{low:g}-{high:g}Hz" for low, high in pairwise(_EDGES)]
_FLAT = 0.2  # seconds without a change
_FEWEST_VALUES = 5  # in a second; a dead input may still flicker by a step or two
_AT_RAIL = 3  # samples in a second
_LOUD = {"total": 0.4, "32-40Hz": 0.6}  # log10 of power above its median over four memories
# Each view of the past: the two quantiles between which it averages, then its length and how long
# ago it ends, in memories. Artifacts only ever add power, so low quantiles see the EEG between.
_VIEWS = {
    "now": (0.25, 0.75, 1 / 3, 0),
    "recent": (0.25, 0.75, 5 / 6, 1 / 3),
    "earlier": (0.25, 0.75, 1, 5 / 6),
    "before": (0.25, 0.75, 4 / 3, 3 / 2),
    "trend": (0.25, 0.75, 6, 0),
    "quiet": (0.1, 0.3, 1, 0),
    "quiet_trend": (0.1, 0.3, 3, 0),
}


def monitor_features(recording: Recording, memory: float = 30) -> dict[str, Any]:
    """Features of each 5 s from the EEG up to its end, and the flags `flat` and `clipped`.

    A recipe for `learn.feature_table`. Every second it takes the spectrum of the last two. Seconds
    that are flat, lost, clipped or suddenly loud are passed over. The rest are summed up by trimmed
    means, from a third of `memory` seconds long to six times it. Powers are relative, so the
    amplifier's gain does not matter. The labels are handed on and never read.

    >>> x = np.random.default_rng(0).normal(size=2500)
    >>> x[700:900] = 0
    >>> monitor_features(Recording(x, 125))["flat"]
    array([False,  True, False, False])
    """
    memory = _checks.number(memory, "memory", 1, 3600)
    fs = _checks.number(recording.fs, "The sampling rate", 2 * _EDGES[-1])
    epochs = recording.epochs(EPOCH)
    per_epoch = round(EPOCH)
    edges = np.arange(len(epochs) * per_epoch + 1) * epochs.data.shape[-1] // per_epoch

    raw = pd.Series(recording.channel()[: edges[-1]])
    raw = raw.where(np.isfinite(raw))
    flat, clipped = _faults(raw.to_numpy(), fs, edges)
    x = filters.bandpass(raw.ffill().fillna(0), fs, 0.1, order=2, causal=True)
    seconds = _spectra(x, fs, edges[1:])
    spoilt = pd.Series(flat | clipped)
    spoilt |= spoilt.shift(fill_value=True)  # a spectrum also covers the second before
    # A burst is an artifact. What stays loud moves the median, and is then believed.
    power = seconds[list(_LOUD)].mask(spoilt, axis=0)
    usual = power.rolling(round(4 * memory), min_periods=1).median()
    loud = (power - usual > pd.Series(_LOUD)).any(axis=1)
    spoilt |= loud | loud.shift(fill_value=False)
    seconds["32-40Hz"] = _between_spikes(x, fs, edges)

    last = np.arange(per_epoch - 1, len(seconds), per_epoch)  # each epoch's last second
    usable, known = seconds[~spoilt], np.cumsum(~spoilt.to_numpy())
    columns: dict[str, Floats] = {}
    for name, (low, high, length, ago) in _VIEWS.items():
        ends = known[np.maximum(last - round(ago * memory), 0)]
        ends = np.where(ends, ends, known[last])  # with no past yet, the present stands in
        view = _trimmed_means(usable, ends, max(1, round(length * memory)), low, high)
        level = view[_BANDS].mean(axis=1)
        view[[*_BANDS, "total"]] = view[[*_BANDS, "total"]].sub(level, axis=0)
        columns |= {f"{name}_{part}": view[part].to_numpy() for part in view}
    return {
        "onset": epochs.onsets,
        "label": epochs.labels,
        "flat": flat.reshape(-1, per_epoch).any(axis=1),
        "clipped": clipped.reshape(-1, per_epoch).any(axis=1),
        "spoilt": spoilt.rolling(round(memory), min_periods=1).mean().to_numpy()[last],
        **columns,
    }


def _trimmed_means(
    rows: pd.DataFrame, ends: Ints, length: int, low: float, high: float
) -> pd.DataFrame:
    """Each column's mean between two quantiles, over the `length` rows before each of `ends`.

    A long window is sampled at 30 to 60 rows. One that would start too early repeats what there is.
    """
    back = np.arange(0, length, max(1, length // 30))
    taken = np.where(ends[:, None], ends[:, None] - back % np.maximum(ends, 1)[:, None], 0)
    kept = slice(int(low * len(back)), int(np.ceil(high * len(back))))
    return pd.DataFrame(
        {
            name: np.sort(np.r_[np.nan, values][taken])[:, kept].mean(axis=1)
            for name, values in zip(rows, rows.to_numpy().T, strict=True)
        }
    )


def _between_spikes(x: Floats, fs: float, edges: Ints) -> Floats:
    """Log power from 32 to 40 Hz in each second's quietest fifth. Spikes miss it, not muscle."""
    power = filters.bandpass(x, fs, 32, 40, order=2, causal=True) ** 2
    starts = (edges[:-1, None] + np.diff(edges)[:, None] * np.arange(5) // 5).ravel()
    fifths = np.add.reduceat(power, starts) / np.diff(starts, append=len(x))
    return np.log10(fifths.reshape(-1, 5).min(axis=1) / 8 + 1e-30)


def _faults(x: Floats, fs: float, edges: Ints) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which seconds are flat or lost, and which are clipped.

    The amplifier's limits are not known in advance, so the extremes so far stand for them.
    """
    at = np.arange(len(x))
    changed = np.maximum.accumulate(np.where(np.diff(x, prepend=np.nan) == 0, 0, at))
    high, low = np.fmax.accumulate(x), np.fmin.accumulate(x)
    flat = (at - changed >= round(_FLAT * fs)) | np.isnan(x)
    # A sample that sets a new extreme shows that the limit had not been reached.
    again = np.r_[False, ((x[1:] == high[:-1]) | (x[1:] == low[:-1])) & (high > low)[1:]]
    starts = edges[:-1]
    seconds = sliding_window_view(x, np.diff(edges).min())[starts]
    seconds.sort()
    values = 1 + np.count_nonzero(seconds[:, 1:] != seconds[:, :-1], axis=1)
    return (
        (np.add.reduceat(flat, starts) > 0) | (values < _FEWEST_VALUES),
        np.add.reduceat(again, starts) >= _AT_RAIL,
    )


def _spectra(x: Floats, fs: float, ends: Ints) -> pd.DataFrame:
    """For the two seconds before each of `ends`: log powers, and the median and edge frequency."""
    length = round(2 * fs)
    windows = sliding_window_view(np.pad(x, (length, 0)), length)
    hertz = np.fft.rfftfreq(length, 1 / fs)
    bins = np.searchsorted(hertz, np.array(_EDGES) - 0.1)  # the bins are about 0.5 Hz apart
    below_muscle = slice(bins[0], np.searchsorted(hertz, 29.9))
    taper = np.blackman(length) / fs  # so that powers are the same at any rate
    parts = []
    for block in np.array_split(ends, 1 + len(ends) * length // 500_000):
        power = np.abs(np.fft.rfft(windows[block] * taper)) ** 2 + 1e-30
        part = {
            name: np.log10(power[:, low:high].mean(axis=1))
            for name, (low, high) in zip(_BANDS, pairwise(bins), strict=True)
        }
        # Recorders weaken the slowest waves, to which BIS still responds, so they weigh most.
        slow = slice(*bins[:2])
        part[_BANDS[0]] = np.log10(np.average(power[:, slow], axis=1, weights=hertz[slow] ** -4))
        part["total"] = np.log10(power[:, bins[0] : bins[-1]].mean(axis=1))
        running = np.cumsum(power[:, below_muscle], axis=1)
        for name, share in (("median", 0.5), ("edge", 0.95)):
            part[name] = hertz[below_muscle][(running >= share * running[:, -1:]).argmax(axis=1)]
        parts.append(pd.DataFrame(part))
    return pd.concat(parts, ignore_index=True)
