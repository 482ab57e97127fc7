"""EDF and BDF. MNE reads the samples; the header is checked here, and gaps and units mended."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eegkit._checks import Floats
from eegkit.readers import _channel_names, _units
from eegkit.readers._binary import _from_mne
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size
from eegkit.readers._messages import ReadError, damaged, listing, no_eeg
from eegkit.readers._tables import _lines
from eegkit.readers._time._rate import Evidence
from eegkit.recording import Span

_NOT_VOLTS = r"%|bpm|deg ?c|.{0,2}c|g|mg|m/s.*|deg/s|mmhg|cmh2o|k?ohms?|l/min|.{0,2}s|boolean"


class _Signal(NamedTuple):
    label: str
    unit: str
    scaled: bool  # whether its ranges give a scale
    samples: int  # in a record


def read(path: Path) -> Draft:
    import mne

    with path.open("rb") as file:
        head = file.read(256)
        number = int(_number(head[252:256]))
        check_size(number - 1)  # one may hold annotations
        signals = _signals(file.read(256 * max(number, 0)), number)
    depth = 3 if head[0] == 0xFF else 2
    start, record = 256 * (number + 1), depth * sum(signal.samples for signal in signals)
    claimed, seconds = _number(head[236:244]), _number(head[244:252])
    notes: list[str] = []
    chosen = _choose(signals, notes)
    records = (path.stat().st_size - start) // record
    check_size(len(chosen), chosen[0].samples * max(claimed, records))
    if records < 1 or claimed > 1000 * records or _number(head[184:192]) != start:
        raise damaged(f"its header claims {claimed:,.0f} records and the file holds {records:,}")
    if claimed not in (records, -1):
        notes.append(
            f"The header claims {claimed:,.0f} records but the file holds {records:,}, which are "
            "read: it was cut short or not closed."
        )
    with path.open("rb") as file:
        raw = (mne.io.read_raw_bdf if depth == 3 else mne.io.read_raw_edf)(
            file,
            exclude=[signal.label for signal in signals if signal not in chosen],
            stim_channel=None,
            encoding="latin1",
            preload=True,
            verbose="error",
        )
    data = raw.get_data()
    # Back to the stored numbers: MNE takes every unit that it does not know for volts.
    data /= raw._raw_extras[0]["units"][:, None]
    if len(data) != len(chosen):
        raise damaged("its channels cannot be told apart")
    _from_mne.blank_gaps(raw, data, raw.ch_names)
    timing = Evidence(chosen[0].samples / seconds if seconds else None)
    labels = [
        Span(start, stop, _lines.decode(str(text).encode("latin-1", "replace")))
        for start, stop, text in _from_mne.labels(raw)
    ]
    if head[192:197] in (b"EDF+D", b"BDF+D") and timing.fs:
        onsets = _onsets(path, signals, depth, records)
        timing.lost = np.zeros(data.shape[1])
        timing.lost[:: chosen[0].samples][1:] = np.round((np.diff(onsets) - seconds) * timing.fs)
        if timing.lost.min() < -1:
            raise damaged("its records overlap in time")
        timing.lost = timing.lost.clip(0)
        if timing.lost.any() and labels:  # MNE has cut them to the length without gaps
            labels = []
            notes.append("The annotations of a recording with gaps are left out.")
    units = [_units.named(_lines.decode(signal.unit.encode("latin-1"))) for signal in chosen]
    return Draft(
        data, [_from_mne.tidy(signal.label) for signal in chosen], units, timing, labels, notes
    )


def _number(field: bytes) -> float:
    text = field.split(b"\0")[0].strip().replace(b",", b".")
    if not re.fullmatch(rb"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?", text):
        raise damaged(f"its EDF header has {text.decode('latin-1')!r} in place of a number")
    return float(text)


def _signals(header: bytes, number: int) -> list[_Signal]:
    if number < 1 or len(header) < 256 * number:
        raise damaged(f"its header claims {number} channels and does not describe them")

    def fields(offset: int, size: int) -> list[bytes]:
        return [header[offset * number + i * size :][:size].strip() for i in range(number)]

    low, high, least, most, samples = (
        [_number(field) for field in fields(offset, 8)] for offset in (104, 112, 120, 128, 216)
    )
    if min(samples) < 0 or not any(samples):
        raise damaged("its records hold no samples")
    return [
        _Signal(
            label.decode("latin-1"),
            unit.decode("latin-1"),
            low[i] != high[i] and least[i] != most[i],
            int(samples[i]),
        )
        for i, (label, unit) in enumerate(zip(fields(0, 16), fields(96, 8), strict=True))
    ]


def _choose(signals: list[_Signal], notes: list[str]) -> list[_Signal]:
    """The EEG and EOG channels that share one rate. MNE would resample the others unasked."""
    signals = [signal for signal in signals if not signal.label.endswith("DF Annotations")]
    if not signals:
        raise ReadError("It holds annotations only. Read the file with the signals.")
    roles = {signal: _channel_names.parse(signal.label).role for signal in signals}
    possible = [
        signal
        for signal in signals
        if signal.samples
        and (
            roles[signal] == "eeg"
            or (roles[signal] == "unknown" and not re.fullmatch(_NOT_VOLTS, signal.unit.lower()))
        )
    ]
    if not possible:
        raise no_eeg([signal.label for signal in signals])
    scaled = [signal for signal in possible if signal.scaled]
    if not scaled:
        raise damaged("its header gives the channels a range of zero, so they have no scale")
    eeg = [s for s in scaled if roles[s] == "eeg" and "EOG" not in s.label.upper()] or scaled
    rates = Counter(signal.samples for signal in eeg)
    samples = max(rates, key=lambda samples: (rates[samples], samples))
    chosen = [signal for signal in scaled if signal.samples == samples]
    for whole, part, why in [
        (signals, possible, "as not EEG"),
        (possible, scaled, "for lack of a scale"),
        (scaled, chosen, "for having another rate"),
    ]:
        if names := [_from_mne.tidy(signal.label) for signal in whole if signal not in part]:
            notes.append(f"Left out {why}: {listing(names)}.")
    return chosen


def _onsets(path: Path, signals: list[_Signal], depth: int, records: int) -> Floats:
    """When each record of a discontinuous file begins: its first annotation says."""
    sizes = [depth * signal.samples for signal in signals]
    places = [i for i, signal in enumerate(signals) if signal.label.endswith("DF Annotations")]
    onsets = np.empty(records)
    with path.open("rb") as file:
        for i in range(records):
            file.seek(
                256 * (len(signals) + 1) + i * sum(sizes) + sum(sizes[: min(places, default=0)])
            )
            if not places or not (found := re.match(rb"[+-]\d+\.?\d*(?=\x14)", file.read(40))):
                raise damaged(f"it has gaps, and record {i + 1} does not say when it begins")
            onsets[i] = float(found[0])
    return onsets
