"""Which columns of a table are EEG, time, counter and markers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eegkit._checks import Floats
from eegkit._gaps import equal_runs
from eegkit.readers import _channel_names, _units
from eegkit.readers._channel_names import Name
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size
from eegkit.readers._messages import ReadError, count, listing, no_eeg
from eegkit.readers._time import _counter, _dates
from eegkit.readers._time._rate import Evidence
from eegkit.recording import Span

CODES = ("marker", "filled")  # roles of the columns that say something about a row
_MOST_LABELS = 100_000


@dataclass(eq=False)
class Table:
    """The top of a table, and what has been made of it so far."""

    names: list[Name]  # with empty labels where there is no header
    top: Floats  # columns × the first rows; NaN for text
    timing: Evidence = field(default_factory=Evidence)
    device: str = ""
    notes: list[str] = field(default_factory=list)

    def having(self, *roles: str) -> list[int]:
        return [i for i, name in enumerate(self.names) if name.role in roles]

    def assign(self, column: int, role: str, **changes: Any) -> None:
        self.names[column] = self.names[column]._replace(role=role, **changes)

    def set_units(self, words: Sequence[str]) -> None:
        """Take a word for each of the last columns as its unit, of voltage or of time."""
        for i, word in zip(range(len(self.names))[::-1], words[::-1], strict=False):
            name = self.names[i]
            foreign = name.role == "unknown" and not _channel_names.is_signal("", word)
            tick = _channel_names.tick_of(word) or name.tick
            role = "other" if foreign and not tick else name.role
            self.assign(i, role, unit=_units.named(word) or name.unit, tick=tick)

    def first_row(self) -> int:
        """The first with a sample: events may come before it."""
        return int(np.isfinite(self.top[self.having("eeg", "unknown")]).any(axis=0).argmax())

    def title(self, column: int) -> str:
        return self.names[column].label or f"column {column + 1}"


def choose(table: Table) -> None:
    """Leave each column in its final role, with one time column and one counter at most."""
    _refuse_long_form(table)
    for i in table.having("counter"):  # "sample" may be the signal, and "index" a time
        if table.names[i].label.casefold() in ("sample", "samples") and _wanders(table.top[i]):
            table.assign(i, "unknown")
    for i in table.having("time", "counter", *CODES):  # as "EEG resting state"
        x, label = table.top[i], table.names[i].label
        named = _channel_names.rank(label) == _channel_names.EEG
        if named and _wanders(x) and np.mean(np.diff(x) < 0) > 0.2 and len(np.unique(x)) > 20:
            table.assign(i, "eeg")
    for i in table.having("unknown"):
        x = table.top[i]
        if not np.isfinite(x).any():
            table.assign(i, "other")
        elif not table.having("time") and rises(x) and np.nanmedian(np.diff(x)) != 1:
            first = i == 0 or table.having("counter") == [i - 1]
            if (first and not _wraps(x)) or np.nanmin(x) > 5e8:
                table.notes.append(f"The values in {table.title(i)} rise, and are taken as time.")
                table.assign(i, "time")
        if table.names[i].role == "unknown" and _counts(x):
            table.assign(i, "counter")
    for i in table.having("rate"):
        if len(rates := np.unique(table.top[i][table.top[i] > 0])) == 1:
            table.timing.fs = table.timing.fs or float(rates[0])
    for i in table.having("time"):
        x = table.top[i][table.first_row() :]
        days = _dates.from_days(x[0]) if 0 < np.ptp(x) < 1e-6 * len(x) else None
        table.timing.start = _dates.from_unix(x[0]) or table.timing.start or days
    times = sorted(table.having("time"), key=lambda i: _fineness(table.top[i]), reverse=True)
    counters = [i for i in table.having("counter") if _counts(table.top[i])]
    for i in table.having("time", "counter"):
        if i not in times[:1] + counters[:1]:
            table.assign(i, "other")
    axes = [re.sub(r"[xyz]$|^[xyz](?=[\W_])", "*", name.label.casefold()) for name in table.names]
    for i in table.having("unknown"):  # ax, ay and az are a motion sensor's
        if "*" in axes[i] and axes.count(axes[i]) == 3:
            table.assign(i, "other")
    if not table.having("eeg", "unknown"):
        raise no_eeg([table.title(i) for i in range(len(table.names))])
    check_size(len(table.having("eeg", "unknown")))


def draft(table: Table, data: Floats, others: Mapping[int, NDArray[Any]]) -> Draft:
    """Put the signal columns (`data`) together with the time, counter and marker columns."""
    signals = table.having("eeg", "unknown")
    unused = table.having("other", "rate")
    flags = [
        k for k, i in enumerate(signals) if table.names[i].role == "unknown" and _is_flag(data[k])
    ]
    if flags and len(flags) < len(signals):
        unused += [signals[k] for k in flags]
        signals = [i for k, i in enumerate(signals) if k not in flags]
        data = np.delete(data, flags, axis=0)
    elif flags and all(np.fmax.reduce(x) > np.fmin.reduce(x) for x in data):
        raise no_eeg([f"flags or a steady rise in {table.title(i)}" for i in signals])
    if unused := [i for i in sorted(unused) if table.names[i].label or _any(table.top[i])]:
        table.notes.append(f"Left out as not EEG: {listing([table.title(i) for i in unused])}.")
    for i in table.having("time"):
        table.timing.stamps, table.timing.tick = others[i], table.names[i].tick
    for i in table.having("counter"):
        table.timing.counter = others[i]
        table.notes.append(f"The sample counter is {table.title(i)}.")
    for i in table.having("filled"):
        blank_filled(data, others[i], table.notes)
    labels = [
        s for i in table.having("marker") for s in spans(others[i], table.title(i), table.notes)
    ]
    channels = [_channel_names.usual_case(table.names[i].label) for i in signals]
    channels = [name or f"ch{k + 1}" for k, name in enumerate(channels)]
    units: list[str | float | None] = [table.names[i].unit for i in signals]
    return Draft(data, channels, units, table.timing, labels, table.notes, table.device)


def rises(x: Floats) -> bool:
    """Whether values climb as time does: at an even pace, but for jitter and a few gaps."""
    x = x[np.abs(x) < 1e20]
    if len(x) < 3 or x[-1] <= x[0]:
        return False
    steps = np.diff(x)
    if x[0] > 5e8:  # Unix time, however rough
        return bool(steps.min() > -0.5 * (x[-1] - x[0]))
    coarse = np.diff(x[:: max(len(x) // 16, 1)])
    paced = np.mean(np.abs(coarse - np.median(coarse)) < 0.3 * np.median(coarse)) > 0.7
    return bool(coarse.min() > 0 and paced and np.mean(steps < 0) < 0.2)


def _any(x: Floats) -> bool:
    return bool(np.isfinite(x).any())


def _counts(x: Floats) -> bool:
    return _counter.follow(x) is not None


def _wraps(x: Floats) -> bool:
    counted = _counter.follow(x)
    return bool(counted and counted.cycle)


def _wanders(x: Floats) -> bool:
    return not _counts(x) and not rises(x)


def _fineness(x: Floats) -> tuple[bool, int]:
    return rises(x), len(np.unique(x[np.isfinite(x)]))


def _is_flag(x: Floats) -> bool:
    """Whether a column that no name vouches for holds codes or a ramp rather than a signal."""
    some = x[:: len(x) // 5000 | 1]
    some = some[np.abs(some) < 1e30]
    if len(some) < 32:
        return False
    if (np.diff(some) >= 0).all():
        return True
    levels = np.unique(some)
    seldom = np.mean(x[1:5000] != x[: len(x[1:5000])]) < 0.1
    return len(levels) <= 10 and not (levels % 1).any() and bool(seldom or len(levels) <= 2)


def _refuse_long_form(table: Table) -> None:
    for i, name in enumerate(table.names):
        if name.label.casefold() in ("channel", "electrode", "sensor", "ch", "chan"):
            x = table.top[i][np.isfinite(table.top[i])]
            if len(table.having("eeg", "unknown")) > 1 and not (x % 1).any():
                raise ReadError(
                    f"Its column {name.label!r} says which channel each row belongs to. "
                    "Save one column for each channel and one row for each moment."
                )


def blank_filled(data: Floats, flags: NDArray[Any], notes: list[str]) -> None:
    """Put NaN where the recorder flags that it made up a sample for one that was lost."""
    words = flags.dtype == object
    filled = np.isin(flags, ["1", "True", "true", "TRUE"]) if words else flags > 0
    if filled.any():
        data[:, filled] = np.nan
        notes.append(f"{count(filled.sum(), 'sample')} flagged as interpolated: not measured.")


def spans(marks: NDArray[Any], title: str, notes: list[str]) -> list[Span]:
    """Each run of one mark as a span of rows. Zero, like an empty cell, means no mark."""
    if marks.dtype.kind == "f":
        marks = np.where(np.isfinite(marks), marks, 0)
    edges = equal_runs(marks)
    if len(edges) > 2 * _MOST_LABELS:
        notes.append(f"{title} changes too often to be markers: left out.")
        return []
    found = []
    for start, stop in edges.tolist():
        mark = marks[start]
        text = mark.strip().removeprefix("#* ") if isinstance(mark, str) else f"{mark:.15g}"
        if text not in ("", "0"):
            found.append(Span(start, stop, text))
    if found:
        notes.append(f"{count(len(found), 'label')} taken from {title}.")
    return found
