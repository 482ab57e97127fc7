"""Twelve drivers in a simulator (Min, Wang & Hu 2017, doi:10.6084/m9.figshare.5202739).

Each zip holds five minutes of alert and five of fatigued driving as 32-bit Neuroscan files.
They are streamed from the zip, so nothing is unpacked and 36 of the 40 channels are never held.
MNE cannot do that, as it needs a file on disk; the tests hold this reader to MNE's values.
"""

import struct
import zipfile
from typing import IO

import numpy as np

import data_fetch
from eegkit._checks import Floats
from eegkit.datasets import _plausible
from eegkit.datasets._files import reading
from eegkit.recording import Recording, Span

TITLE = "Driver fatigue (two forehead channels, and one at the eye)"

_MEMBERS = {"alert": "normal state.cnt", "fatigued": "fatigue state.cnt"}
_LARGEST = 500_000_000  # bytes; a true file has 48 million
_SETUP, _ELECTRODE = 900, 75  # bytes in the general header and in each channel's


def available() -> list[str]:
    """Names such as "01_alert" and "01_fatigued"."""
    files = data_fetch.present("driver_fatigue")
    return [f"{i:02}_{state}" for i in range(1, 13) if f"{i}.zip" in files for state in _MEMBERS]


def load(name: str) -> Recording:
    """One drive: Fp1, Fp2 and the vertical EOG, which is the upper electrode less the lower."""
    subject, state = name.split("_")
    file, wanted = f"{int(subject)}.zip", _MEMBERS[state]
    with reading("driver_fatigue", file) as path, zipfile.ZipFile(path) as archive:
        members = [m for m in archive.infolist() if m.filename.lower().split("/")[-1] == wanted]
        if len(members) != 1:
            raise ValueError(f"it should hold one {wanted.capitalize()!r}, not {len(members)}")
        if members[0].file_size > _LARGEST:
            raise ValueError(f"it unpacks to an implausible {members[0].file_size:,} bytes")
        with archive.open(members[0]) as stream:
            (fp1, fp2, upper, lower), fs = _read_cnt(stream, ("FP1", "FP2", "VEOU", "VEOL"))
    recording = Recording(np.array([fp1, fp2, upper - lower]), fs, ["Fp1", "Fp2", "EOG"])
    recording.subject, recording.labels = subject, [Span(0.0, recording.duration, state)]
    return _plausible.check(recording, f"{wanted.capitalize()} in {file}", 1000, (20, 3600))


def _read_cnt(stream: IO[bytes], channels: tuple[str, ...]) -> tuple[Floats, float]:
    """These channels in µV, and the sampling rate."""
    setup = stream.read(_SETUP)
    count, fs = struct.unpack_from("<H4xH", setup, 370)
    events_at, block = struct.unpack_from("<i4xi", setup, 886)
    headers = [stream.read(_ELECTRODE) for _ in range(count)]
    names = [header[:10].split(b"\0")[0].decode("latin-1").strip().upper() for header in headers]
    if missing := [channel for channel in channels if channel not in names]:
        raise ValueError(f"it has no channel {', '.join(missing)}")
    rows = [names.index(channel) for channel in channels]

    # The header's sample count is garbage. The samples end where the table of events begins.
    run = max(block // 4, 1)  # how many samples of one channel lie side by side
    frame = 4 * count * run
    left = (events_at - _SETUP - _ELECTRODE * count) // frame * frame
    if left <= 0:
        raise ValueError("its header leaves no room for samples")
    pieces = []
    while left:
        size = min(left, max(2**21 // frame, 1) * frame)
        if len(chunk := stream.read(size)) < size:
            raise ValueError("it ends before its last sample")
        counts = np.frombuffer(chunk, "<i4").reshape(-1, count, run)[:, rows]
        pieces.append(counts.swapaxes(0, 1).reshape(len(rows), -1))
        left -= size
    stream.read()  # a zip checks its checksum on reaching the end

    scales = np.array([struct.unpack_from("<h10xf8xf", headers[row], 47) for row in rows])
    baseline, sensitivity, calibration = scales.T[:, :, None]
    return (np.hstack(pieces) - baseline) * (sensitivity * calibration / 204.8), float(fs)
