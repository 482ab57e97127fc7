"""EDF and BDF: the samples, annotations and gaps.

The records are plain integers, and are read here: MNE refuses headers that devices write.
"""

import re
from datetime import timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eegkit._checks import Floats
from eegkit.readers import _channel_names, _units
from eegkit.readers._binary import _edf_header
from eegkit.readers._binary._edf_header import Header, Signal
from eegkit.readers._binary._from_mne import GAPS, tidy
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size
from eegkit.readers._messages import ReadError, damaged, listing
from eegkit.readers._tables import _columns, _lines
from eegkit.readers._time._rate import Evidence
from eegkit.recording import Span

Records = NDArray[np.uint8]  # records × bytes

_ANNOTATION = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)\x14")
_QUIETEST = 5.0  # µV within a second; unfiltered EEG from an OpenBCI board has more


def read(path: Path) -> Draft:
    header = _edf_header.read(path)
    signals = [s for s in header.signals if not _is_annotations(s)]
    if not signals:
        raise ReadError("It holds annotations only. Read the file with the signals.")
    if opensignals := any(s.label == "nSeq" for s in signals):  # its O1 and O2 are switches
        signals = [s for s in signals if not re.fullmatch(r"DI|[IO][1-4]", s.label)]
    notes: list[str] = []
    chosen = _choose(signals, notes)
    width, samples = header.signals[-1].place.stop, chosen[0].samples
    number = (path.stat().st_size - header.size) // width
    check_size(len(chosen), samples * max(number, 1))
    if number < 1:
        raise damaged("it is cut short before the end of its first record")
    if header.records not in (number, -1):
        notes.append(
            f"The header claims {header.records:,.0f} records but the file holds {number:,}, which "
            "are read: it was cut short or not closed."
        )
    records = np.asarray(np.memmap(path, np.uint8, "r", header.size, (number, width)))
    data = np.empty((len(chosen), number * samples))
    for x, signal in zip(data, chosen, strict=True):
        x[:] = _values(records, signal, header.depth)
    names, fs = [tidy(s.label) for s in chosen], header.seconds and samples / header.seconds
    units = [_unit(signal, opensignals) for signal in chosen]
    draft = Draft(data, names, units, Evidence(fs or None, start=header.start), notes=notes)
    draft.simulated = "SIMULATED" in header.remarks
    if draft.simulated or "PLAYED" in header.remarks:
        notes.append(f"The signal is {'SIMULATED' if draft.simulated else 'PLAYED BACK'}.")
    _mend_openbci(draft, chosen)
    _emotiv_flags(draft, records, header, samples)
    if fs:
        _annotate(draft, records, header, fs)
    return draft


def _is_annotations(signal: Signal) -> bool:
    return signal.label.endswith("DF Annotations")


def _choose(signals: list[Signal], notes: list[str]) -> list[Signal]:
    wanted = [s for s in signals if s.samples and _channel_names.is_signal(s.label, s.unit)]
    if unscaled := [s.label for s in wanted if not s.gain]:
        if len(unscaled) == len(wanted):
            raise damaged("its header gives the channels no range, so they have no scale")
        notes.append(f"Left out for lack of a scale: {listing(unscaled)}.")
    signals = [s for s in signals if s.gain or s not in wanted]
    described = [(tidy(s.label), s.unit, s.samples) for s in signals]
    return [signals[i] for i in _channel_names.at_one_rate(described, notes)]


def _values(records: Records, signal: Signal, depth: int) -> Floats:
    """One signal from end to end, in its physical unit."""
    stored = np.ascontiguousarray(records[:, signal.place]).reshape(-1, depth)
    if depth == 3:  # a low byte is added, and shifted out again with the sign kept
        digital = np.pad(stored, [(0, 0), (1, 0)]).view("<i4") >> 8
    else:
        digital = stored.view("<i2")
    return digital.ravel() * signal.gain + (signal.low - signal.least * signal.gain)


def _unit(signal: Signal, opensignals: bool) -> str | float | None:
    """The stated unit, unless the signal is a converter's raw output, as OpenSignals saves it."""
    full_scale = any(signal.high in (2**bits - 1, 2**bits) for bits in (8, 10, 12, 16, 24))
    if (signal.low == 0 and full_scale) or (opensignals and signal.gain == 1):
        return "counts"
    return _units.named(signal.unit)


def _mend_openbci(draft: Draft, signals: list[Signal]) -> None:
    """Version 5 of the OpenBCI GUI stores whole µV under the header that it had for counts."""
    first = signals[0]
    if (first.transducer, first.most) != ("AgAgCl electrode", 2**23 - 1) or any(
        s.high not in (187_500, 15_686) or s.gain != first.gain for s in signals
    ):
        return
    if max(draft.data.max(), -draft.data.min()) / first.gain > 1.01 * first.high:
        return  # as µV, the stored numbers would be beyond the amplifier's range
    factor, size = 1 / first.gain, _units.typical_size(draft.data, first.samples)
    fault = f"Some versions of the OpenBCI GUI write a scale that is {factor:.1f} times too small"
    if 0 < size < _QUIETEST:
        draft.units = [factor] * len(signals)
        draft.notes.append(
            f"{fault}. By this file's scale a typical second varies by only {size:.2g} µV, so it "
            "is taken to be one of them. To keep the file's scale, give the unit as µV."
        )
    else:
        draft.notes.append(
            f"{fault}. This file's scale is believable and is kept; if the GUI showed larger "
            f"amplitudes, give {factor:.2f} as the unit."
        )


def _emotiv_flags(draft: Draft, records: Records, header: Header, samples: int) -> None:
    """Emotiv keeps markers, and a flag on the samples that it made up, as signals."""
    fitting = [s for s in header.signals if s.samples == samples and s.gain]
    roles = [_channel_names.parse(s.label).role for s in fitting]
    for signal, role in zip(fitting, roles, strict=True) if "filled" in roles else ():
        if role in ("filled", "marker"):
            codes = np.round(_values(records, signal, header.depth))
            if role == "filled":
                _columns.blank_filled(draft.data, codes, draft.notes)
            elif np.ptp(codes):
                draft.labels += _columns.spans(codes, signal.label, draft.notes)


def _annotate(draft: Draft, records: Records, header: Header, fs: float) -> None:
    """Add the labels and the gaps. The first annotation of a record says when it begins."""
    onsets, marks = np.full(len(records), np.nan), []
    for k, signal in enumerate(filter(_is_annotations, header.signals)):
        for i, record in enumerate(records[:, signal.place]):
            for j, (onset, length, texts) in enumerate(_ANNOTATION.findall(record.tobytes())):
                if k == j == 0 and texts[:1] in (b"", b"\x14"):
                    onsets[i] = float(onset)
                words = [_lines.decode(text) for text in texts.split(b"\x14") if text]
                marks += [(float(onset), float(length or 0), word) for word in words]
    first, rows = np.nan_to_num(onsets[0]), draft.data.shape[1]
    if draft.timing.start and abs(first) < 1e8:
        draft.timing.start += timedelta(seconds=first)
    samples = rows // len(records)
    skipped = np.zeros(len(records))
    if header.has_gaps:
        if (unknown := np.isnan(onsets)).any():
            raise damaged(f"it has gaps, and record {unknown.argmax() + 1} does not say its time")
        skipped[1:] = np.round((np.diff(onsets) - header.seconds) * fs)
        if skipped.min() < -1:
            raise damaged("its records overlap in time")
        draft.timing.lost = np.zeros(rows)
        draft.timing.lost[::samples] = skipped = skipped.clip(0)
    begins = np.arange(len(records)) * samples + np.cumsum(skipped)

    def row(seconds: float) -> float:
        """The place among the stored samples, which have no gaps yet."""
        place = max((seconds - first) * fs, 0)
        record = int(np.searchsorted(begins, place, side="right")) - 1
        return float(record * samples + min(place - begins[record], samples))

    for onset, length, text in sorted(marks, key=lambda mark: mark[:2]):
        start, stop = row(onset), row(onset + length)
        label, _, only = text.partition("@@")  # MNE's way to name one channel
        if label in GAPS:
            channels = [i for i, name in enumerate(draft.channels) if tidy(only) in (name, "")]
            draft.data[channels, round(start) : round(stop)] = np.nan
        elif onset + length >= first and (onset - first) * fs <= begins[-1] + samples:
            span = Span(start, stop, label if tidy(only) in draft.channels else text)
            draft.labels += [span] * (not only or span not in draft.labels[-1:])
