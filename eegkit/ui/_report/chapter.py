"""One recording's part of the report. Each channel is cleaned once, and then let go."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from eegkit import _jackknife, filters
from eegkit.pipeline import Settings, _channels, _features, _intervals, _marks, _quality, _spectra
from eegkit.pipeline._clean import Channel, cleaned_channels
from eegkit.recording import Recording
from eegkit.ui._explorer.plots import COLOURS, legend, trace
from eegkit.ui._report import document, figures
from eegkit.ui._report.document import items, table, text
from eegkit.ui._report.methods import Done

_PICTURED = 8  # channels that get a spectrogram
_SECONDS = 10  # of the example of cleaning
_FAULTS = ("lost", "flat", "clipped")


class Chapter:
    """`html` is the text, `features` the table of `pipeline.features`, `done` for the methods."""

    def __init__(self, recording: Recording, settings: Settings) -> None:
        self._settings = settings
        self._source = figures.plain(recording.name, 80).replace(r"\$", "$")
        self._source = "SIMULATED data: " * recording.simulated + self._source
        self.done: list[Done] = []
        self._tables: list[pd.DataFrame] = []
        self._summaries: list[pd.DataFrame] = []
        self._removed: list[list[str]] = []
        self._example = self._pictures = ""
        self._reference = _channels.reference_notes(recording, settings)
        for channel in cleaned_channels(recording, settings):
            self._add(channel, recording)
            del channel
        self.features = pd.concat(self._tables, ignore_index=True)
        parts = [text(recording.name, "h2"), *self._read(recording), *self._quality(recording)]
        self.html = "\n".join([*parts, *self._cleaning(recording), *self._results()])

    def _add(self, channel: Channel, recording: Recording) -> None:
        s, fs = self._settings, recording.fs
        self._tables.append(rows := _features.of_channel(channel, recording, s))
        unfit = int((~_features.Windows(channel, recording, s.window, s.step).fit).sum())
        about = recording.name, channel.name, fs, recording.simulated, self._reference
        bad = np.count_nonzero(channel.masks["bad"]) / fs
        self.done.append(Done(*about, channel.steps, bad, len(rows), unfit))
        steps = "; ".join(channel.steps) or "nothing"
        self._removed.append([channel.name, steps, f"{unfit} of {len(rows)}"])
        if not self._example:
            caption = f"Before and after cleaning, where it changed most in {channel.name}."
            self._example = self._figure(partial(_before_and_after, channel, fs), caption, 1, 2.4)
        if recording.duration < 4:
            return
        found = _spectra.of_channel(channel, recording, s)
        self._summaries.append(found.summary().assign(Channel=channel.name))
        if len(self.done) <= _PICTURED:
            caption = (
                f"The spectrogram, and the mean spectrum of each state. Channel {channel.name}, "
                "cleaned. What was left out is white."
            )
            draw = partial(_spectral, found, min(s.high or 50, 50))
            self._pictures += self._figure(draw, caption, "AAB", 3)

    def _figure(self, draw: Any, caption: str, *shape: Any) -> str:
        return document.figure(draw, caption, self._source, *shape)

    def _read(self, rec: Recording) -> list[str]:
        s = self._settings
        facts = [
            f"{rec.duration:,.1f} s at {rec.fs:g} Hz. Channels: {', '.join(rec.channels)}.",
            "These data are SIMULATED." * rec.simulated,
            f"It belongs to the data set {rec.dataset}." * bool(rec.dataset),
            f"It began at {rec.start.isoformat(' ', 'seconds')}." if rec.start else "",
            f"The settings give the rate as {s.fs:g} Hz." if s.fs else "",
            f"The settings give the unit as {s.unit}." if s.unit else "",
            *rec.notes,
        ]
        bad = _marks.mask(s.bad, rec)
        called = [span for span in rec.labels if _marks.is_bad(span) and span.start < rec.duration]
        if kept := sum(
            not bad[round(a * rec.fs) + 1 : int(b * rec.fs)].all() for a, b, _ in called
        ):
            facts.append(
                f"The file calls stretches BAD that the settings do not leave out: {kept}."
            )
        return [text("What was read and assumed", "h3"), items(filter(None, facts))]

    def _quality(self, rec: Recording) -> list[str]:
        rows = []
        for name, x in zip(rec.channels, rec.data, strict=True):
            found, (mains, hum) = _quality.faults(x, rec.fs), _quality.mains(x, rec.fs)
            none = "cannot tell" if np.isnan(hum) else "none found"
            shares = (f"{100 * found[fault].mean():.2f}" for fault in _FAULTS)
            rows.append([name, *shares, f"{hum:.1f} µV at {mains:g} Hz" if mains else none])
        header = ["Channel", *(f"{fault.title()} (%)" for fault in _FAULTS), "Mains hum"]
        caption = "The recording before cleaning, with its faults. Analysed channels are dark."
        draw = partial(figures.stack, recording=rec, settings=self._settings, points=3000)
        picture = self._figure(draw, caption, 1, min(2.2 + 0.3 * len(rows), 9))
        return [text("Quality", "h3"), picture, table(rows, header, "Each channel as recorded.")]

    def _cleaning(self, rec: Recording) -> list[str]:
        bad = [f"{a:g} to {b:g} s" for a, b, _ in sorted(_marks.spans(self._settings.bad, rec))]
        marked = f"Marked bad and left out, {self.done[0].bad:.1f} s in all: {', '.join(bad)}."
        return [
            text("What was removed", "h3"),
            items([*self._reference, marked if bad else "No stretch was marked bad."]),
            table(self._removed, ["Channel", "Cleaning", "Windows left out"]),
            self._example,
        ]

    def _results(self) -> list[str]:
        s, parts = self._settings, [text("Results", "h3"), self._pictures]
        if len(self.done) > _PICTURED:
            parts.append(text(f"Only the first {_PICTURED} channels are pictured."))
        summary = pd.concat(self._summaries) if self._summaries else pd.DataFrame()
        if len(summary):
            names = ["Channel", *summary.columns.drop("Channel")]
            edges = filters.BANDS.items()
            cut = [band for band, (a, b) in edges if a < (s.low or 0) or b > (s.high or np.inf)]
            caption = "Absolute band power in µV² and the alpha peak in Hz, with 95% intervals."
            caption += f" The filter cuts into {', '.join(cut)}." * bool(cut)
            parts.append(table(summary[names].to_numpy(), names, caption))
        for own in self._tables:
            fit = own[list(s.measures)].notna().any(axis=1).to_numpy()
            states = _spectra.groups(own["label"].to_numpy(), fit)
            rows = [["windows", *map(len, states.values())]]
            rows += [[m, *(_mean(own[m].iloc[r], s) for r in states.values())] for m in s.measures]
            caption = f"The mean of each measure in {own['channel'].iloc[0]}, with 95% intervals."
            empty = text(f"No window of {own['channel'].iloc[0]} could be measured.")
            parts.append(table(rows, ["Measure", *states], caption) if states else empty)
        return parts


def _mean(values: pd.Series, s: Settings) -> str:
    known = values.dropna().to_numpy()
    mean = known.mean() if len(known) else np.nan
    reach = _jackknife.reach(_intervals.leaving_out(known, s.step, s.window))
    some = f" in {len(known)} windows" * (0 < len(known) < len(values))
    return _intervals.estimate(mean, mean - reach, mean + reach) + some


def _before_and_after(channel: Channel, fs: float, ax: Any) -> None:
    length = min(round(_SECONDS * fs), len(channel.x))
    starts = range(0, len(channel.x) - length + 1, length)
    changes = [np.std(channel.x[a : a + length] - channel.cleaned[a : a + length]) for a in starts]
    part = slice(at := starts[int(np.argmax(np.nan_to_num(changes, nan=-1)))], at + length)
    x = channel.x[part]
    level = np.median(known) if len(known := x[np.isfinite(x)]) else 0
    trace(ax, x - level, fs, at / fs, color=COLOURS["grey"], label="before, less its median")
    trace(ax, channel.cleaned[part], fs, at / fs, color=COLOURS["green"], label="after")
    legend(ax)


def _spectral(found: _spectra.Spectra, top: float, axes: Any) -> None:
    figures.spectrogram(axes[0], found, top := max(top, 4))
    looks, shown = figures.state_looks(found.labels), found.frequencies <= top
    shown &= found.frequencies >= 1
    for state, power in found.by_state.items():
        if (power[shown] > 0).any():
            axes[1].semilogy(found.frequencies[shown], power[shown], **looks.get(state, {}))
    axes[1].set(xlabel="Frequency (Hz)", ylabel="µV²/Hz", title=figures.plain(found.channel))
