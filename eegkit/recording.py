"""A recording and the epochs cut from it: microvolts, hertz, seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegkit import _checks
from eegkit._checks import Floats, InputError


class Span(NamedTuple):
    """A labelled stretch in seconds: a state such as "wake", or a value such as a BIS reading."""

    start: float
    stop: float
    label: str | float


@dataclass(frozen=True, eq=False)
class Epochs:
    """Pieces of equal length from one recording."""

    data: Floats  # epochs × channels × samples, µV
    fs: float
    channels: list[str]
    onsets: Floats  # seconds from the start of the recording
    labels: NDArray[Any]  # None where no span covers the whole epoch
    subject: str

    def __len__(self) -> int:
        return len(self.data)


@dataclass(eq=False, repr=False)
class Recording:
    """EEG in µV, channels × samples, with what is known about it. Lost samples are NaN.

    >>> rec = Recording(np.zeros(1000), 100, ["Fp1"], labels=[Span(0, 4, "wake")])
    >>> rec.duration, list(rec.epochs(4).labels)
    (10.0, ['wake', None])
    """

    data: Floats
    fs: float
    channels: list[str] = field(default_factory=list)
    name: str = ""  # within its data set, or the name of the user's file
    dataset: str = ""  # empty for a user's file
    subject: str = ""
    labels: list[Span] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # whatever was assumed, mended or dropped
    simulated: bool = False
    start: datetime | None = None  # of the first sample; without a zone, by the recorder's clock

    def __post_init__(self) -> None:
        self.data = np.atleast_2d(_checks.floats(self.data, "data"))
        if self.data.ndim != 2:
            raise InputError(f"data must be channels × samples, got shape {self.data.shape}.")
        self.fs = _checks.positive(self.fs, "fs")
        self.channels = list(self.channels) or [f"ch{i + 1}" for i in range(len(self.data))]
        if len(self.channels) != len(self.data):
            raise InputError(
                f"data has {len(self.data)} rows but there are {len(self.channels)} channel names."
            )

    def __repr__(self) -> str:
        kind = "simulated " if self.simulated else ""
        size = f"{len(self.channels)} × {self.duration:g} s at {self.fs:g} Hz"
        return f"<{kind}Recording {self.name!r}: {size}>"

    @property
    def duration(self) -> float:
        """Length in seconds."""
        return self.data.shape[1] / self.fs

    @property
    def times(self) -> Floats:
        """The time of each sample in seconds."""
        return np.arange(self.data.shape[1], dtype=np.float64) / self.fs

    def channel(self, name: str | None = None) -> Floats:
        """One channel by name, in any letter case; by default the first."""
        return self.data[0 if name is None else _row(name, self.channels)]

    def pick(self, *names: str) -> "Recording":
        """A recording of these channels alone, in this order."""
        if not names:
            raise InputError("Name at least one channel.")
        rows = [_row(name, self.channels) for name in names]
        return replace(self, data=self.data[rows], channels=[self.channels[i] for i in rows])

    def crop(self, start: float = 0, stop: float | None = None) -> "Recording":
        """The part from `start` to `stop` seconds (or to the end), with its clock set to zero."""
        first = round(_checks.number(start, "start", 0) * self.fs)
        end = self.duration if stop is None else min(_checks.number(stop, "stop"), self.duration)
        last = round(end * self.fs)
        if last <= first:
            raise InputError(
                f"Nothing is left from {start:g} s to {end:g} s: "
                f"the recording lasts {self.duration:g} s."
            )
        labels = [
            Span(max(span.start, start) - start, min(span.stop, end) - start, span.label)
            for span in self.labels
            if (span.stop > start or span.start >= start) and span.start < end
        ]
        began = self.start and self.start + timedelta(seconds=first / self.fs)
        return replace(self, data=self.data[:, first:last], labels=labels, start=began)

    def epochs(self, seconds: float, step: float | None = None) -> Epochs:
        """Cut epochs of `seconds`, one every `step` seconds (by default side by side).

        An epoch takes the label of a span that covers all of it.
        """
        length = round(_checks.positive(seconds, "seconds") * self.fs)
        hop = length if step is None else round(_checks.positive(step, "step") * self.fs)
        if min(length, hop) < 1:
            raise InputError(f"seconds and step must be at least one sample, {1 / self.fs:g} s.")
        if length > self.data.shape[1]:
            raise InputError(
                f"An epoch of {seconds:g} s is longer than the recording, {self.duration:g} s."
            )
        windows = np.lib.stride_tricks.sliding_window_view(self.data, length, axis=1)[:, ::hop]
        starts = np.arange(windows.shape[1]) * hop
        labels = np.full(len(starts), None, dtype=object)
        for span in self.labels:
            first = np.searchsorted(starts, round(span.start * self.fs))
            last = np.searchsorted(starts, round(span.stop * self.fs) - length, side="right")
            labels[first:last] = span.label
        data = windows.swapaxes(0, 1)
        return Epochs(data, self.fs, self.channels, starts / self.fs, labels, self.subject)

    def to_mne(self) -> Any:
        """The same as an MNE `Raw`, in volts, with the labels as annotations."""
        import mne

        info = mne.create_info(self.channels, self.fs, "eeg")
        raw = mne.io.RawArray(self.data * 1e-6, info, verbose="error")
        if self.start:  # MNE knows only UTC, and takes a time without a zone for that
            raw.set_meas_date(self.start.replace(tzinfo=self.start.tzinfo or UTC).astimezone(UTC))
        annotations = mne.Annotations(
            [span.start for span in self.labels],
            [span.stop - span.start for span in self.labels],
            [str(span.label) for span in self.labels],
        )
        return raw.set_annotations(annotations, verbose="error")

    @classmethod
    def from_mne(cls, raw: Any, channels: Sequence[str] | None = None) -> "Recording":
        """The named channels of an MNE `Raw`; by default all its EEG and EOG channels."""
        if channels is None:
            kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
            channels = [name for name, kind in kinds if kind in ("eeg", "eog")]
        if not channels:
            raise InputError("raw has no EEG or EOG channel.")
        rows = [_row(name, raw.ch_names) for name in channels]
        data = raw.get_data(picks=rows)
        data *= 1e6
        marks = raw.annotations
        labels = [
            Span(float(onset), float(onset + duration), str(text))
            for onset, duration, text in zip(
                marks.onset - raw.first_time, marks.duration, marks.description, strict=True
            )
        ]
        names, date = [raw.ch_names[i] for i in rows], raw.info["meas_date"]
        start = date and date + timedelta(seconds=float(raw.first_time))
        return cls(data, raw.info["sfreq"], names, labels=labels, start=start)


def _row(name: str, channels: list[str]) -> int:
    if name in channels:
        return channels.index(name)
    folded = [channel.casefold() for channel in channels]
    if str(name).casefold() not in folded:
        raise InputError(f"There is no channel {name!r}; there are {', '.join(channels)}.")
    return folded.index(str(name).casefold())
