"""Signals and tables as files that other programs open."""

import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import nullcontext
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from eegkit._checks import InputError
from eegkit._gaps import runs
from eegkit._progress import track
from eegkit.recording import Recording

if TYPE_CHECKING:
    import pandas as pd

Target = str | os.PathLike[str] | IO[bytes]

_CELLS = 500_000  # written at a time
_YEARS = range(1985, 2085)  # what the two digits in an EDF header can mean
# Where a cell may begin, in any spreadsheet's idea of CSV, with a sign that starts a formula.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def write_csv(data: "Recording | pd.DataFrame", file: Target, header: bool = True) -> None:
    """Write a recording (time, then a column a channel) or a table, in UTF-8. NaN is left empty.

    Text that a spreadsheet would run as a formula gets an apostrophe before it.

    >>> from io import BytesIO
    >>> write_csv(Recording([1.5, np.nan], 100, ["=Fp1"]), file := BytesIO())
    >>> file.getvalue().decode().splitlines()
    ["time (s),'=Fp1 (uV)", '0.0,1.5', '0.01,']
    """
    tables = _intervals(data) if isinstance(data, Recording) else [data]
    with open(file, "wb") if isinstance(file, str | os.PathLike) else nullcontext(file) as out:
        for count, table in enumerate(tables):
            safe = table.apply(lambda c: c if c.dtype.kind in "biuf" else c.map(_inert))
            safe.columns = [_inert(name) for name in table.columns]
            text = safe.to_csv(index=False, header=header and not count, lineterminator="\n")
            out.write(text.encode(errors="replace"))


def write_edf(recording: Recording, file: Target) -> None:
    """Write EDF+, with the start and with the labels as annotations.

    EDF has no value for a lost sample and holds only whole records of about a second. Gaps, and
    the padding of the last record, are zeros under the annotation "BAD_gap". Names are cut to 16
    ASCII characters, and each channel's range is divided into 65,535 steps.

    The start is written as its own clock shows it, since EDF has no time zones. A date outside
    1985 to 2084 goes into an annotation, and the header says that it is unknown.
    """
    import edfio

    fs, length = recording.fs, recording.data.shape[1]
    record = max(round(fs), 1)  # samples
    seconds = float(f"{record / fs:.6f}"[:8])  # the header has eight characters for it
    rate, padding = record / seconds, -length % record
    notes = [
        edfio.EdfAnnotation(s.start, s.stop - s.start, _line(s.label)) for s in recording.labels
    ]
    lost = np.pad(~np.isfinite(recording.data), [(0, 0), (0, padding)], constant_values=True)
    everywhere = np.logical_and.reduce(lost)
    signals, labels = [], _labels(recording.channels)
    gaps = {"BAD_gap": everywhere}
    for x, gone, label in zip(recording.data, lost, labels, strict=True):
        filled = np.where(gone, 0, np.pad(x, (0, padding)))
        if (reach := max(np.abs(filled).max(), 1e-3)) > 9_999_999:
            raise InputError(
                f"{label} reaches {reach:.3g} µV, more than EDF holds: check the unit."
            )
        reach = np.ceil(reach * 1000) / 1000
        signals.append(
            edfio.EdfSignal(
                filled,
                rate,
                label=label,
                physical_dimension="uV",
                physical_range=(-reach, reach),
                digital_range=(-32767, 32767),  # symmetric, so that zero stays zero
            )
        )
        gaps[f"BAD_gap@@{label}"] = gone & ~everywhere  # MNE's way to name one channel
    for text, mask in gaps.items():
        notes += [edfio.EdfAnnotation(a / rate, (b - a) / rate, text) for a, b in runs(mask)]
    start = recording.start
    fits = start is not None and start.year in _YEARS
    if start and not fits:
        notes.append(edfio.EdfAnnotation(0, None, f"Recording began {start.isoformat()}"))
    edf = edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=start.date() if start and fits else None),
        starttime=start.time() if start else None,
        data_record_duration=seconds,
        annotations=notes,
    )
    if isinstance(file, str | os.PathLike):
        edf.write(os.fspath(file))
    else:
        file.write(edf.to_bytes())


def _intervals(recording: Recording) -> Iterator["pd.DataFrame"]:
    import pandas as pd

    names = ["time (s)", *(f"{name} (uV)" for name in recording.channels)]
    rows = max(_CELLS // len(names), 1)
    for at in track(range(0, recording.data.shape[1], rows), "Writing"):
        block = recording.data[:, at : at + rows]
        times = (at + np.arange(block.shape[1])) / recording.fs
        yield pd.DataFrame(np.vstack([times.round(8), block.round(4)]).T, columns=names)


def _inert(value: Any) -> Any:
    return _FORMULA.sub(r"\1'", value).replace("\r", " ") if isinstance(value, str) else value


def _line(text: Any) -> str:
    """Without the control characters that EDF+ uses to end an annotation."""
    return re.sub(r"[\x00-\x1f]", " ", str(text))


def _labels(channels: list[str]) -> list[str]:
    labels: list[str] = []
    for number, name in enumerate(channels, start=1):
        plain = re.sub(r"[^ -~]", "", unicodedata.normalize("NFKD", name)).strip()[:16].strip()
        if not plain or plain in (*labels, "EDF Annotations"):
            plain = f"{plain[:11]}#{number}"
        labels.append(plain)
    return labels
