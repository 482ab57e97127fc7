"""Neuroscan CNT. Its header does not say whether samples have 16 or 32 bits."""

import re
import struct
from datetime import datetime
from pathlib import Path

import numpy as np

from eegkit.readers._binary import _from_mne
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size
from eegkit.readers._messages import ReadError, damaged
from eegkit.readers._time import _dates


def read(path: Path) -> Draft:
    import mne

    with path.open("rb") as file:
        head = file.read(900)
        if not head.startswith(b"Version") or len(head) < 900:
            raise ReadError("It is no Neuroscan file (ANT Neuro uses .cnt too). Export it as EDF.")
        (channels,) = struct.unpack_from("<H", head, 370)
        (claimed,) = struct.unpack_from("<i", head, 864)
        (events,) = struct.unpack_from("<i", head, 886)
        (block,) = struct.unpack_from("<i", head, 894)
        check_size(channels, max(claimed, block))
        start, size = 900 + 75 * channels, path.stat().st_size
        if not channels or not start < events <= size - 9:
            raise damaged("its header does not fit its size, as when a file is cut short")
        file.seek(events)
        if not 0 <= struct.unpack("<xi", file.read(5))[0] <= size - events:
            raise damaged("its table of events is longer than the file")
        file.seek(start)
        depth = _depth(file.read(min(events - start, 1_000_000)), channels, claimed, events - start)
    room = (events - start) // (channels * depth)
    raw = mne.io.read_raw_cnt(
        path,
        data_format=f"int{8 * depth}",
        recompute_n_samples=not 0 < claimed <= room,
        verbose="error",
    )
    notes = [f"The samples are read as {8 * depth}-bit numbers."]
    if claimed != room:
        notes.append(
            f"The header gives {claimed:,} samples and the file has room for {room:,}; "
            f"{raw.n_times:,} are read."
        )
    draft = _from_mne.draft(raw, "µV", notes)
    draft.timing.start = _start(head)
    return draft


def _start(head: bytes) -> datetime | None:
    """The header's date has day and month in either order, and often two digits for the year."""
    date, time = (head[a:b].split(b"\0")[0].decode("latin-1") for a, b in [(225, 235), (235, 247)])
    if re.fullmatch(r"\d\d?/\d\d?/\d\d", date):
        date = date[:-2] + ("19" if date[-2:] > "70" else "20") + date[-2:]
    return _dates.from_text(f"{date} {time}")


def _depth(start: bytes, channels: int, claimed: int, size: int) -> int:
    """Bytes in a sample. The upper half of a 32-bit sample hardly moves beside the lower."""
    frames = len(start) // (4 * channels)
    if frames > 1:
        halves = np.frombuffer(start, "<i2", 2 * channels * frames).reshape(frames, channels, 2)
        lower, upper = np.abs(np.diff(halves.astype(np.float64), axis=0)).mean(axis=(0, 1))
        by_content = 4 if upper < lower / 30 else 2 if upper > lower / 5 else 0
        by_header = size / (channels * claimed) if claimed > 0 else 0
        if by_header in (2, 4) or by_content:
            return int(by_header) if by_header == 2 or not by_content else by_content
    raise ReadError("Its samples could have 16 or 32 bits. Export it as EDF.")
