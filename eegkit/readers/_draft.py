"""What each format's reader hands over, and the steps from there to a Recording."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from eegkit._checks import Floats, Ints
from eegkit._gaps import opened
from eegkit.readers import _channel_names, _units
from eegkit.readers._limits import check_size
from eegkit.readers._messages import ReadError, count, listing
from eegkit.readers._time import _dates, _rate
from eegkit.recording import Recording, Span

_LONGEST_PAUSES = 2 * 3600  # s; beyond this the gaps may be ten times the samples, no more


@dataclass(eq=False)
class Draft:
    """Numbers as they are stored, with all that the file says about them."""

    data: Floats  # channels × rows
    channels: list[str]
    units: list[str | float | None]  # for each channel: one of UNITS, the µV in one unit, or None
    timing: _rate.Evidence
    labels: list[Span] = field(default_factory=list)  # start and stop in rows, not seconds
    notes: list[str] = field(default_factory=list)
    device: str = ""  # set when the device, not a header anyone can mistype, fixes the unit
    simulated: bool = False


def finish(draft: Draft, name: str, fs: float | None, unit: str | float | None) -> Recording:
    """Settle rate, gaps and unit, with a note on each."""
    check_size(*draft.data.shape)
    if draft.data.shape[1] < 2:
        raise ReadError("It holds fewer than two samples. Record or export it again.")
    _empty_cells(draft)
    notes = draft.notes
    fs, lost = _rate.settle(draft.timing, fs, notes)
    ranks = [_channel_names.rank(channel) for channel in draft.channels]
    _units.convert(draft.data, draft.channels, draft.units, ranks, fs, unit, draft.device, notes)
    draft.channels = _distinct(draft.channels, notes)
    _eeg_first(draft, ranks)
    data, labels = draft.data, draft.labels
    if lost is not None and lost.any():
        data, slots = _open_gaps(data, lost, fs, notes)
        labels = [_moved(span, slots) for span in labels]
    labels = [Span(float(start / fs), float(stop / fs), label) for start, stop, label in labels]
    began = _dates.believed(draft.timing.start)
    return Recording(
        data,
        fs,
        draft.channels,
        name,
        labels=labels,
        notes=notes,
        simulated=draft.simulated,
        start=began,
    )


def _eeg_first(draft: Draft, ranks: list[int]) -> None:
    """The first channel is the default everywhere, so it must be EEG if the names tell which is."""
    best = int(np.argmin(ranks))
    if ranks[0] <= _channel_names.INPUT or ranks[best] == _channel_names.EYE or not best:
        return
    order = np.argsort(ranks, kind="stable")
    draft.notes.append(
        f"{draft.channels[best]} is put first, as the default channel: "
        f"{draft.channels[0]} is less surely EEG."
    )
    draft.data, draft.channels = draft.data[order], [draft.channels[i] for i in order]


def _empty_cells(draft: Draft) -> None:
    """Make every unusable value NaN, and drop the channels that hold nothing else."""
    missing = np.zeros(len(draft.data), dtype=np.int64)
    for i, x in enumerate(draft.data):
        if not -_units.LARGEST < x.min() <= x.max() < _units.LARGEST:
            bad = ~(np.abs(x) < _units.LARGEST)
            x[bad] = np.nan
            missing[i] = np.count_nonzero(bad)
    empty = missing == draft.data.shape[1]
    if empty.all():
        raise ReadError("Its channels hold no numbers. Record or export it again.")
    if partly := [draft.channels[i] for i in np.flatnonzero((missing > 0) & ~empty)]:
        draft.notes.append(
            f"Empty or missing values are left as NaN: {missing[~empty].sum():,} in "
            f"{listing(partly)}."
        )
    if empty.any():
        names = [draft.channels[i] for i in np.flatnonzero(empty)]
        draft.notes.append(f"Dropped as empty: {listing(names)}.")
        kept = np.flatnonzero(~empty)
        draft.data = draft.data[kept]
        draft.channels = [draft.channels[i] for i in kept]
        draft.units = [draft.units[i] for i in kept]


def _open_gaps(data: Floats, lost: Floats, fs: float, notes: list[str]) -> tuple[Floats, Ints]:
    rows, total = data.shape[1], lost.sum()
    if not total <= max(10 * rows, _LONGEST_PAUSES * min(fs, 1000)):
        raise ReadError(
            f"Its clock jumps by {lost.max() / fs:,.0f} s at sample {lost.argmax() + 1:,}, far "
            "more than was recorded. Split the file there, or remove the time column."
        )
    check_size(len(data), rows + total)
    even, slots = opened(data, lost)
    longest = lost.argmax()
    notes.append(
        f"{count(int(total), 'sample')} ({total / fs:.3f} s) lost in "
        f"{count(np.count_nonzero(lost), 'gap')}, left as NaN; the longest lasts "
        f"{lost[longest] / fs:.3f} s from {(slots[longest] - lost[longest]) / fs:.2f} s."
    )
    return even, slots


def _moved(span: Span, slots: Ints) -> Span:
    first, last = (min(max(int(row), 0), len(slots) - 1) for row in (span.start, span.stop - 1))
    start = span.start + slots[first] - first
    return Span(start, max(start, span.stop + slots[last] - last), span.label)


def _distinct(names: Sequence[str], notes: list[str]) -> list[str]:
    result: list[str] = []
    for i, name in enumerate(names):
        unique = name = name or f"ch{i + 1}"
        copy = 1
        while unique in result:
            copy += 1
            unique = f"{name} ({copy})"
        if copy > 1:
            notes.append(f"A further channel called {name} is now {unique}.")
        result.append(unique)
    return result
