"""Which channels are used, and against which reference. They come one at a time, to save memory."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from eegkit._checks import Floats, InputError
from eegkit._gaps import Mask
from eegkit.pipeline import _marks
from eegkit.pipeline._quality import faults
from eegkit.recording import Recording, _row

if TYPE_CHECKING:
    from eegkit.pipeline._settings import Settings

_FOREHEAD = ("fp1", "fpz", "fp2", "af7", "af8", "af3", "af4", "afz", "f7", "f8", "f3", "f4", "fz")
_NOT_EEG = re.compile("eog|ecg|ekg|emg|aux", re.IGNORECASE)


class Trace(NamedTuple):
    """A channel against its reference, NaN where it is marked bad."""

    name: str
    x: Floats
    masks: dict[str, Mask]  # lost, flat and clipped, in it or in its reference; and bad


def forehead(channels: Sequence[str]) -> str:
    """The channel nearest the forehead by its name, or else the first.

    >>> forehead(["TP9", "AF7", "AF8"]), forehead(["EEG Cz", "EEG FP1-A2"]), forehead(["a", "b"])
    ('AF7', 'EEG FP1-A2', 'a')
    """

    def distance(name: str) -> int:
        site = next((part for part in re.findall(r"[a-z0-9]+", name.lower()) if part != "eeg"), "")
        return _FOREHEAD.index(site) if site in _FOREHEAD else len(_FOREHEAD)

    return min(channels, key=distance)


def chosen(recording: Recording, settings: "Settings") -> list[int]:
    """The rows that the settings ask for."""
    names = recording.channels
    against = [] if settings.reference == "average" else members(recording, settings)
    others = [row for row in range(len(names)) if [row] != against] or [0]
    rows = others
    if settings.channels != "all":
        asked = settings.channels or [settings.channel or forehead([names[row] for row in others])]
        rows = list(dict.fromkeys(_row(name, names) for name in asked))
    if len(against) == 1 and against[0] in rows:
        raise InputError(f"{names[against[0]]} against itself is zero: choose another reference.")
    return rows


def members(recording: Recording, settings: "Settings") -> list[int]:
    """The rows whose mean is the reference; none if it stays as it is.

    The average leaves out eye, heart and muscle channels, and any that is faulty half of the time.
    """
    if not settings.reference or any(n.startswith(_title(settings)) for n in recording.notes):
        return []
    if settings.reference != "average":
        return list(dict.fromkeys(_row(name, recording.channels) for name in settings.reference))
    rows = [
        row
        for row, (name, x) in enumerate(zip(recording.channels, recording.data, strict=True))
        if not _NOT_EEG.search(name) and sum(map(np.mean, faults(x, recording.fs).values())) < 0.5
    ]
    if len(rows) < 2:
        raise InputError(f"An average needs two sound EEG channels, and there are {len(rows)}.")
    return rows


def reference_notes(recording: Recording, settings: "Settings") -> list[str]:
    """What was done about the reference. The note also keeps it from being done twice."""
    names = ", ".join(recording.channels[row] for row in members(recording, settings))
    return [_title(settings) + f"{names}." * (settings.reference == "average")] if names else []


def _title(settings: "Settings") -> str:
    if settings.reference == "average":
        return "Referenced to the average of "
    names = settings.reference or ()
    return f"Referenced to {'the mean of ' * (len(names) > 1)}{' and '.join(names)}."


def traces(recording: Recording, settings: "Settings") -> Iterator[Trace]:
    """Each chosen channel. Faults are sought first, since subtracting a reference hides them."""
    rows, against = chosen(recording, settings), members(recording, settings)
    bad = _marks.mask(settings.bad, recording)

    def checked(row: int) -> tuple[Floats, dict[str, Mask]]:
        x = recording.data[row]
        found = faults(x := np.where(bad, np.nan, x) if bad.any() else x, recording.fs)
        return x, found | {"lost": ~np.isfinite(recording.data[row])}

    shared = {fault: np.zeros_like(bad) for fault in ("lost", "flat", "clipped")}
    reference = np.zeros(len(bad) if against else 0)
    for row in against:
        x, found = checked(row)
        reference += np.where(found["lost"], np.nan, x) / len(against)
        shared = {fault: shared[fault] | found[fault] for fault in shared}
    for row in rows:
        x, found = checked(row)
        if against:
            lost, flat, clipped = (shared[fault] | found[fault] for fault in shared)
            found = {"lost": lost, "flat": flat & ~lost, "clipped": clipped & ~flat & ~lost}
            x = x - reference
            x[flat] = np.nan  # or the living one of the two would pass for their difference
        yield Trace(recording.channels[row], x, found | {"bad": bad})


def picked(recording: Recording, settings: "Settings") -> Recording:
    """The chosen channels against their reference, with the stretches as labels."""
    rows, notes = chosen(recording, settings), reference_notes(recording, settings)
    data = recording.data[rows]
    for place, trace in enumerate(traces(recording, replace(settings, bad=())) if notes else ()):
        data[place] = trace.x
    return replace(
        _marks.labelled(recording, settings.stretches),
        data=data,
        channels=[recording.channels[row] for row in rows],
        notes=[*recording.notes, *notes],
    )
