"""XDF, as LabRecorder saves it: the EEG stream, with marker streams as labels."""

import io
import struct
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np

from eegkit.readers import _units
from eegkit.readers._channel_names import is_signal
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size
from eegkit.readers._messages import ReadError, damaged, listing, no_eeg
from eegkit.readers._time import _dates
from eegkit.readers._time._rate import Evidence
from eegkit.readers._time._seconds import SLOWEST
from eegkit.recording import Span

_STREAM, _SAMPLES = 2, 3


def read(path: Path) -> Draft:
    import pyxdf

    streams, samples, end = _survey(path)
    titles = {key: f"{_text(s, 'name')} ({_text(s, 'type')})" for key, s in streams.items()}
    texts = [key for key in samples if _text(streams[key], "channel_format") == "string"]
    numeric = [key for key in samples if key not in texts]
    eeg = [key for key in numeric if _text(streams[key], "type").lower() in ("eeg", "exg")] or [
        key
        for key in numeric
        if is_signal(titles[key]) and float(_text(streams[key], "nominal_srate")) >= SLOWEST
    ]
    if not eeg:
        raise no_eeg(list(titles.values()) or ["a header"])
    if len(eeg) > 1:
        raise ReadError(
            f"It has several EEG streams: {listing([titles[key] for key in eeg])}. "
            "Record one, or load it with pyxdf and save the one you want."
        )
    notes = []
    if others := [titles[key] for key in numeric if key not in eeg]:
        notes.append(f"Read the stream {titles[eeg[0]]}; left out: {listing(others)}.")
    with path.open("rb") as file:
        cut = end < path.stat().st_size
        if cut:
            notes.append("The file is cut off or damaged; it is read up to its last whole part.")
        source = io.BytesIO(file.read(end)) if cut else file
        loaded, about = pyxdf.load_xdf(source, eeg + texts, dejitter_timestamps=False)
    by_key = {stream["info"]["stream_id"]: stream for stream in loaded}
    header, values, stamps = (
        streams[eeg[0]],
        *(by_key[eeg[0]][k] for k in ("time_series", "time_stamps")),
    )
    if len(values) != samples[eeg[0]]:
        raise damaged("some of its samples cannot be read")
    described = header.findall("desc/channels/channel")
    if len(described) != values.shape[1]:
        described = [ElementTree.Element("channel")] * values.shape[1]
    names = [_text(channel, "label") or _text(channel, "name") for channel in described]
    picks = [
        i
        for i, channel in enumerate(described)
        if is_signal(names[i]) and is_signal(_text(channel, "type"))
    ]
    if not picks:
        raise no_eeg(names)
    if others := [name for i, name in enumerate(names) if i not in picks]:
        notes.append(f"Left out as not EEG: {listing(others)}.")
    # The stamps count from no fixed moment, so the time when the file was opened must do.
    opened = (((about or {}).get("info") or {}).get("datetime") or [""])[0]
    start = _dates.from_text(opened or "")
    return Draft(
        np.ascontiguousarray(values.T[picks], dtype=np.float64),
        [names[i] for i in picks],
        [_units.named(_text(described[i], "unit")) for i in picks],
        Evidence(float(_text(header, "nominal_srate")) or None, stamps, tick=1.0, start=start),
        [span for key in texts for span in _markers(by_key[key], stamps)],
        notes,
    )


def _text(element: ElementTree.Element, name: str) -> str:
    return (element.findtext(name) or "").strip()


def _markers(stream: dict[str, Any], stamps: np.ndarray) -> list[Span]:
    rows = np.searchsorted(np.maximum.accumulate(stamps), stream["time_stamps"]).tolist()
    return [
        Span(row, row, " ".join(words))
        for row, words in zip(rows, stream["time_series"], strict=True)
        if row < len(stamps)
    ]


def _survey(path: Path) -> tuple[dict[int, ElementTree.Element], dict[int, int], int]:
    """The streams' headers and sample counts, and where the last whole chunk ends.

    pyxdf allocates whatever a chunk claims, so each claim is set against the chunk's length.
    """
    streams: dict[int, ElementTree.Element] = {}
    samples: dict[int, int] = {}
    size, end = path.stat().st_size, 4
    with path.open("rb") as file:
        while end < size:
            file.seek(end)
            length = _integer(file)
            if length is None or not 2 <= length <= size - file.tell():
                break
            end = file.tell() + length
            tag, key = struct.unpack("<HI", file.read(6).ljust(6))
            if tag == _STREAM:
                text = file.read(min(max(length - 6, 0), 10_000_000))
                if b"<!ENTITY" in text or key in streams:
                    raise damaged("the header of a stream is not as XDF has it")
                streams[key] = ElementTree.fromstring(text.decode(errors="replace"))
            elif tag == _SAMPLES:
                if key not in streams:
                    raise damaged("it has samples of a stream that it does not describe")
                channels, number = int(_text(streams[key], "channel_count")), _integer(file)
                if number is None or channels < 1 or number * (channels + 1) > length:
                    raise damaged("a chunk claims more samples than it holds")
                if number:
                    samples[key] = samples.get(key, 0) + number
                    check_size(1, channels * samples[key])
    return streams, samples, end


def _integer(file: IO[bytes]) -> int | None:
    size = file.read(1)
    return int.from_bytes(file.read(size[0]), "little") if size in (b"\1", b"\4", b"\x08") else None
