"""From an MNE `Raw` to a draft."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eegkit._checks import Floats
from eegkit.readers import _channel_names
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size
from eegkit.readers._messages import count, listing, no_eeg
from eegkit.readers._time._rate import Evidence
from eegkit.recording import Span

_GAPS = ("BAD_ACQ_SKIP", "BAD_gap")  # as MNE and eegkit write them
_JOINS = ("boundary", "new segment", "edge boundary")


def is_signal(label: str) -> bool:
    """Whether a channel's name leaves it possible that it is EEG or EOG."""
    return _channel_names.parse(label).role in ("eeg", "unknown")


def tidy(label: str) -> str:
    return label.strip(" \0").rstrip(".")


def draft(raw: Any, unit: str, notes: Sequence[str] = ()) -> Draft:
    """The EEG and EOG of a file that stores them in `unit`, V or µV."""
    kinds = raw.get_channel_types()
    picks = [
        i
        for i, label in enumerate(raw.ch_names)
        if kinds[i] in ("eeg", "eog", "ecog", "seeg") and is_signal(label)
    ]
    if not picks:
        raise no_eeg(raw.ch_names)
    check_size(len(picks), int(raw.n_times))
    data = raw.get_data(picks=picks, verbose="error")
    if unit == "µV":
        data *= 1e6
    channels = [tidy(raw.ch_names[i]) for i in picks]
    timing = Evidence(float(raw.info["sfreq"]))
    result = Draft(data, channels, [unit] * len(picks), timing, labels(raw), list(notes))
    if others := [label for i, label in enumerate(raw.ch_names) if i not in picks]:
        result.notes.append(f"Left out as not EEG: {listing(others)}.")
    if bad := [label for label in raw.info["bads"] if tidy(label) in channels]:
        result.notes.append(f"Marked as bad in the file, and kept: {listing(bad)}.")
    blank_gaps(raw, data, [raw.ch_names[i] for i in picks])
    joins = [s for s in result.labels if str(s.label).lower().startswith(_JOINS) and s.start > 1]
    if joins:
        result.notes.append(
            f"The recording was paused or cut at {count(len(joins), 'place')} (first at "
            f"{joins[0].start / raw.info['sfreq']:.2f} s). The file closes these gaps; the labels "
            "mark them."
        )
    return result


def labels(raw: Any) -> list[Span]:
    """The annotations, in rows."""
    return [span for span in _spans(raw) if span.label not in _GAPS]


def blank_gaps(raw: Any, data: Floats, names: Sequence[str]) -> None:
    """Put NaN where an annotation says that the samples are only filling."""
    for span, only in zip(_spans(raw), raw.annotations.ch_names, strict=True):
        if span.label in _GAPS:
            rows = [i for i, name in enumerate(names) if name in only or not only]
            data[rows, max(round(span.start), 0) : round(span.stop)] = np.nan


def _spans(raw: Any) -> list[Span]:
    marks, fs = raw.annotations, raw.info["sfreq"]
    starts = (marks.onset - raw.first_time) * fs
    stops = starts + np.nan_to_num(marks.duration) * fs
    return [
        Span(a, b, str(text)) for a, b, text in zip(starts, stops, marks.description, strict=True)
    ]
