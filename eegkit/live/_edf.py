"""EDF+ and BDF+, written a second at a time, so that the file is whole after each.

edfio and MNE write only a recording that is complete, and choose its scale from all of it.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import IO

import numpy as np

from eegkit._checks import Floats, Ints
from eegkit._gaps import Mask, bridged, runs
from eegkit.recording import Span

_STEP = {2: 1 / 4, 3: 1 / 32}  # µV, by the bytes in a sample: ±8 mV for EDF, ±262 mV for BDF
_NOTES = 660  # bytes for the annotations of a second
_GAPS = 12  # in a second; beyond that the closest are joined
_ALONE = 3  # channels that can have a gap of their own in a second; more share theirs
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


class Writer:
    """`add` samples in µV, then `finish`. `file` is empty, and unbuffered if it is on a disk.

    Each channel's range is centred on its first second. If its level drifts by more than half of
    the range, the excess is taken out along a ramp, and an annotation says from when.
    """

    def __init__(
        self,
        file: IO[bytes],
        fs: float,
        channels: list[str],
        start: datetime,
        about: str,
        bdf: bool = False,
        labels: Iterable[Span] = (),
    ) -> None:
        self._file, self._channels, self._about = file, channels, about
        self._fs, self._size = fs, round(fs)
        self._seconds = f"{self._size / fs:.6f}"[:8].rstrip("0").rstrip(".")  # of a record
        self._start, self._depth = start.astimezone(UTC), 2 + bdf
        self._most = 2 ** (8 * self._depth - 1) - 32  # so that the range is in whole µV
        self._waiting = np.empty((len(channels), 0))
        self._centre, self._drift, self._level = np.zeros((3, len(channels)))
        self._notes = [self._note(*span) for span in labels]
        self.records = self.lost = 0  # written; and the samples in them that were lost
        self.drifted: list[str] = []

    def add(self, samples: Floats) -> None:
        """Write every second that is now complete. If that fails, the file is left whole."""
        self._waiting = np.hstack([self._waiting, samples])
        while self._waiting.shape[1] >= self._size:
            record, self._waiting = np.hsplit(self._waiting, [self._size])
            self._write(record)

    def finish(self) -> None:
        """Write the rest, filled up to a second under the annotation that MNE uses for that."""
        rest, self._waiting = self._waiting, self._waiting[:, :0]
        if rest.size:
            self._write(rest)

    def _write(self, x: Floats) -> None:
        at, length = self.records * self._size, x.shape[1]
        missing = ~np.isfinite(x)
        lost = missing.all(axis=0)
        if len(partly := np.flatnonzero((missing & ~lost).any(axis=1))) > _ALONE:
            lost, partly = missing.any(axis=0), partly[:0]
        # A gap is filled with a straight line, which disturbs another program's filters least.
        x = bridged(np.where(missing.all(axis=1, keepdims=True), self._level[:, None], x))
        self._level = x[:, -1]
        if not self.records:
            self._centre = np.round(np.median(x, axis=1)).clip(-9e6, 9e6)
        steps = self._steps(np.pad(x, [(0, 0), (0, self._size - length)], "edge"), at / self._fs)
        gaps = _few(np.asarray(lost), _GAPS)
        beyond = _few((np.abs(steps) > self._most).any(axis=0), 1)
        marks = [(first, last, "BAD_gap") for first, last in gaps]
        marks += [(first, last, "BAD_clipped") for first, last in beyond]
        for row in partly:  # MNE's way to name one channel
            [[first, last]] = _few(missing[row] & ~lost, 1)
            marks.append((first, last, f"BAD_gap@@{self._channels[row][:16]}"))
        marks += [(length, self._size, "BAD_ACQ_SKIP")] * (length < self._size)
        notes = self._note(self.records * float(self._seconds), None, "")
        for first, last, text in marks:
            notes += self._note((at + first) / self._fs, (at + last) / self._fs, text)
        while self._notes and len(notes) + len(self._notes[0]) <= _NOTES:
            notes += self._notes.pop(0)
        words = steps.clip(-self._most, self._most).astype("<i4", order="C").view(np.uint8)
        record = words.reshape(-1, 4)[:, : self._depth].tobytes() + notes.ljust(_NOTES, b"\0")
        self._append((b"" if self.records else self._header()) + record)
        self.records += 1
        self.lost += int(np.diff(gaps).sum())
        self._file.seek(236)
        self._file.write(_field(self.records, 8))

    def _steps(self, x: Floats, now: float) -> Floats:
        """The samples as the whole numbers to be stored."""
        x, half = x - self._centre[:, None], self._most * _STEP[self._depth] / 2
        level, before = np.median(x, axis=1), self._drift
        if self._depth == 2:
            self._drift = before.clip(level - half, level + half)
        for name, moved in zip(self._channels, self._drift != before, strict=True):
            if moved and name not in self.drifted:
                self.drifted.append(name)
                self._notes.append(self._note(now, now, f"Drift taken out of {name} from here"))
        return np.round((x - np.linspace(before, self._drift, self._size).T) / _STEP[self._depth])

    def _append(self, data: bytes) -> None:
        end = self._file.seek(0, 2)
        try:
            while data:  # a disk that is nearly full takes a part
                data = data[self._file.write(data) :]
        except OSError:
            with suppress(OSError):
                self._file.truncate(end)
            raise

    def _note(self, start: float, stop: float | None, text: object) -> bytes:
        """Times count from the header's whole second."""
        length = "" if stop is None else f"\x15{stop - start:.6f}"
        plain = re.sub(r"[\x00-\x1f]", " ", str(text))[:100]
        return f"+{start + self._start.microsecond / 1e6:.6f}{length}\x14{plain}\x14\0".encode()

    def _header(self) -> bytes:
        start, kind, count = self._start, "EDF" if self._depth == 2 else "BDF", len(self._channels)
        reach, most = round(self._most * _STEP[self._depth]), 2 ** (8 * self._depth - 1)
        date = f"{start.day:02}-{_MONTHS[start.month - 1]}-{start.year}"
        head = [
            ("X X X X", 80),
            (f"Startdate {date} X X eegkit UTC {self._about}", 80),
            (f"{start:%d.%m.%y%H.%M.%S}", 16),
            (256 * (count + 2), 8),
            (f"{kind}+C", 44),
            (1, 8),
            (self._seconds, 8),
            (count + 1, 4),
        ]
        signals = [
            (name, "", "uV", mid - reach, mid + reach, -self._most, self._most, "", self._size, "")
            for name, mid in zip(self._channels, map(int, self._centre), strict=True)
        ]
        notes = (
            f"{kind} Annotations",
            "",
            "",
            -1,
            1,
            -most,
            most - 1,
            "",
            _NOTES // self._depth,
            "",
        )
        widths = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
        head += [(row[i], width) for i, width in enumerate(widths) for row in (*signals, notes)]
        version = b"0       " if kind == "EDF" else b"\xffBIOSEMI"
        return version + b"".join(_field(*field) for field in head)


def _field(value: object, width: int) -> bytes:
    return re.sub("[^ -~]", "?", str(value))[:width].ljust(width).encode()


def _few(mask: Mask, most: int) -> Ints:
    """The runs of True, with the closest joined until there are no more than `most`.

    >>> _few(np.array([1, 0, 1, 0, 0, 1], bool), 2).tolist()
    [[0, 3], [5, 6]]
    """
    found = runs(mask)
    if len(found) <= most:
        return found
    kept = np.sort(np.argsort(found[:-1, 1] - found[1:, 0], kind="stable")[: most - 1])
    return np.column_stack([found[np.append(0, kept + 1), 0], found[np.append(kept, -1), 1]])
