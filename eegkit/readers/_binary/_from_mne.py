"""From an MNE `Raw` to a draft."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from eegkit._checks import Floats
from eegkit.readers import _channel_names
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size
from eegkit.readers._messages import count, listing, no_eeg
from eegkit.readers._time._rate import Evidence
from eegkit.recording import Span

GAPS = ("BAD_ACQ_SKIP", "BAD_gap")  # as MNE and eegkit write them
_JOINS = ("boundary", "new segment", "edge boundary")


def tidy(label: str) -> str:
    return label.strip(" \0").rstrip(".")


def draft(raw: Any, unit: str, notes: Sequence[str] = ()) -> Draft:
    """The EEG and EOG of a file that stores them in `unit`, V or µV."""
    kinds = raw.get_channel_types()
    picks = [
        i
        for i, label in enumerate(raw.ch_names)
        if kinds[i] in ("eeg", "eog", "ecog", "seeg") and _channel_names.is_signal(label)
    ]
    if not picks:
        raise no_eeg(raw.ch_names)
    check_size(len(picks), int(raw.n_times))
    data = raw.get_data(picks=picks, verbose="error")
    if unit == "µV":
        data *= 1e6
    channels = [tidy(raw.ch_names[i]) for i in picks]
    date = raw.info["meas_date"]
    timing = Evidence(float(raw.info["sfreq"]), start=date and date + timedelta(0, raw.first_time))
    labels = _annotations(raw, data, [raw.ch_names[i] for i in picks])
    result = Draft(data, channels, [unit] * len(picks), timing, labels, list(notes))
    if others := [label for i, label in enumerate(raw.ch_names) if i not in picks]:
        result.notes.append(f"Left out as not EEG: {listing(others)}.")
    if bad := [label for label in raw.info["bads"] if tidy(label) in channels]:
        result.notes.append(f"Marked as bad in the file, and kept: {listing(bad)}.")
    joins = [s for s in result.labels if str(s.label).lower().startswith(_JOINS) and s.start > 1]
    if joins:
        result.notes.append(
            f"The recording was paused or cut at {count(len(joins), 'place')} (first at "
            f"{joins[0].start / raw.info['sfreq']:.2f} s). The file closes these gaps; the labels "
            "mark them."
        )
    return result


def _annotations(raw: Any, data: Floats, names: Sequence[str]) -> list[Span]:
    """The labels, in rows. Where one says that the samples are only filling, they become NaN."""
    marks, fs, labels = raw.annotations, raw.info["sfreq"], []
    starts = (marks.onset - raw.first_time) * fs
    stops = starts + np.nan_to_num(marks.duration) * fs
    for start, stop, text, only in zip(
        starts, stops, marks.description, marks.ch_names, strict=True
    ):
        if text in GAPS:
            rows = [i for i, name in enumerate(names) if name in only or not only]
            data[rows, max(round(start), 0) : round(stop)] = np.nan
        else:
            labels.append(Span(start, stop, str(text)))
    return labels
