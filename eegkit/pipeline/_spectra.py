"""Power by time and frequency, by state and by band."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from eegkit import _jackknife, filters
from eegkit._checks import Floats
from eegkit._gaps import bridged
from eegkit.measures._power import WELCH_WINDOW, _welch
from eegkit.pipeline import _intervals, _marks
from eegkit.pipeline._alpha_peak import alpha_peak, can_show
from eegkit.pipeline._clean import Channel, cleaned_channels
from eegkit.pipeline._columns import band_edges
from eegkit.pipeline._features import Windows
from eegkit.pipeline._settings import Settings
from eegkit.recording import Recording, Span

if TYPE_CHECKING:
    import pandas as pd

WHOLE = "whole recording"  # stands for the state where there are no labels
STEP = WELCH_WINDOW / 2
_TOP = 50.0  # Hz
_MOST_STATES = 12
_FINEST = 0.05  # Hz: a peak is placed between bins of 0.25 Hz, and no better than this


@dataclass(frozen=True, eq=False, repr=False)
class Spectra:
    """What `spectra` found in one channel."""

    channel: str
    times: Floats  # s, the middle of each window
    frequencies: Floats  # Hz
    power: NDArray[np.float32]  # windows × frequencies in µV²/Hz; NaN where a window is unfit
    labels: list[Span]  # the states
    by_state: dict[str, Floats]  # the mean spectrum of each
    table: "pd.DataFrame"  # state, seconds, measure, and its value from low to high (95 %)

    def __repr__(self) -> str:
        return f"<Spectra of {self.channel!r}: {', '.join(self.by_state)}>"

    def summary(self) -> "pd.DataFrame":
        """The table for reading: a row a state, and each value as text with its interval."""
        import pandas as pd

        rows: dict[str, dict[str, str]] = {}
        for state, seconds, measure, *values in self.table.itertuples(index=False):
            name = measure.removesuffix("_power").title() if "power" in measure else "Alpha peak"
            row = rows.setdefault(state, {"State": state, "Seconds": f"{seconds:.0f}"})
            row[name] = _intervals.estimate(*values)
        return pd.DataFrame(list(rows.values()))


def spectra(recording: Recording, settings: Settings | None = None) -> dict[str, Spectra]:
    """For each chosen channel, cleaned: its spectrogram, and each state's spectrum and band power.

    Hann windows of 4 s overlap by half, and are left out by the rules of `features`. The table has
    the power of each band in µV² and the peak alpha frequency in Hz, NaN if there is no peak.

    >>> alpha = 10 * np.sin(2 * np.pi * 10.3 * np.arange(6000) / 100)
    >>> found = spectra(Recording(alpha, 100, ["Fp1"]))["Fp1"].table.set_index("measure")["value"]
    >>> found[["alpha_power", "peak_alpha_frequency"]].round(1).tolist()
    [50.0, 10.3]
    """
    settings = settings or Settings()
    channels = cleaned_channels(recording, settings)
    return {channel.name: of_channel(channel, recording, settings) for channel in channels}


def of_channel(channel: Channel, recording: Recording, settings: Settings) -> Spectra:
    """The spectra of one cleaned channel."""
    import pandas as pd

    fs, labels = recording.fs, _marks.states(_marks.labelled(recording, settings.stretches))
    windows = Windows(channel, replace(recording, labels=labels), WELCH_WINDOW, STEP)
    edges, _ = _welch(np.zeros((1, windows.length)), fs)
    bands = {
        b: band_edges(b, WELCH_WINDOW, fs) for b, (f, _) in filters.BANDS.items() if f < fs / 2
    }
    widths = np.array([np.diff(edges.clip(*ends)) for ends in bands.values()]).T
    frequencies = np.fft.rfftfreq(windows.length, 1 / fs).astype(np.float64)
    frequencies = frequencies[frequencies <= _TOP]
    power = np.full((len(windows.onsets), len(frequencies)), np.nan, np.float32)
    in_bands = np.full((len(power), len(bands)), np.nan)
    for rows in windows.batches("Spectra"):
        density = _welch(bridged(windows.data[rows]), fs)[1]
        power[rows], in_bands[rows] = density[:, ::2][:, : len(frequencies)], density @ widths

    by_state, table = {}, []
    for state, rows in groups(windows.labels, windows.fit).items():
        by_state[state] = power[rows].mean(axis=0, dtype=float)
        found = {f"{band}_power": _mean(in_bands[rows, i]) for i, band in enumerate(bands)}
        found["peak_alpha_frequency"] = (np.nan,) * 3
        if can_show(fs, settings.low, settings.high):
            found["peak_alpha_frequency"] = _peak(frequencies, power[rows])
        seconds = np.minimum(np.diff(windows.onsets[rows]), WELCH_WINDOW).sum() + WELCH_WINDOW
        table += [(state, float(seconds), name, *values) for name, values in found.items()]
    columns = ["state", "seconds", "measure", "value", "low", "high"]
    times, summary = windows.onsets + WELCH_WINDOW / 2, pd.DataFrame(table, columns=columns)
    return Spectra(channel.name, times, frequencies, power, labels, by_state, summary)


def groups(labels: NDArray[Any], fit: NDArray[np.bool_]) -> dict[str, Any]:
    """The fit windows of each of the longest states, as they appear; or else all of them."""
    found: dict[str, list[int]] = {}
    for row in np.flatnonzero(fit).tolist():
        if _marks.is_state(Span(0, 1, labels[row])):
            found.setdefault(labels[row], []).append(row)
    longest = sorted(found, key=lambda state: -len(found[state]))[:_MOST_STATES]
    if not found and fit.any():
        return {WHOLE: np.flatnonzero(fit)}
    return {state: np.array(rows) for state, rows in found.items() if state in longest}


def _mean(power: Floats) -> tuple[float, float, float]:
    """With its interval, which is found for the logarithm, as power cannot be negative."""
    mean = float(power.mean())
    reach = _jackknife.reach(_intervals.leaving_out(power, STEP, WELCH_WINDOW))
    factor = np.exp(reach / mean) if mean else np.nan
    return mean, mean / factor, mean * factor


def _peak(frequencies: Floats, power: NDArray[np.float32]) -> tuple[float, float, float]:
    """It has no interval if it vanishes when a block is left out."""
    # A few loud windows make a mean as rough as if there were no others.
    sizes = power[:, (frequencies >= 3) & (frequencies <= 20)].sum(axis=1, dtype=float)
    seconds = STEP * (1 + sizes.sum() ** 2 / (sizes @ sizes or 1))
    means = np.vstack([power.mean(axis=0), _intervals.leaving_out(power, STEP, WELCH_WINDOW)])
    peak, *rests = alpha_peak(frequencies, means, seconds).tolist()
    reach = np.maximum(_jackknife.reach(rests), _FINEST)
    return peak, peak - reach, peak + reach
