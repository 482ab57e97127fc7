"""The header of an EDF or BDF file, read as leniently as the devices write it."""

import math
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from eegkit.readers._limits import check_size
from eegkit.readers._messages import damaged
from eegkit.readers._tables._lines import decode
from eegkit.readers._time import _dates


class Signal(NamedTuple):
    label: str
    transducer: str
    unit: str
    low: float  # the physical range
    high: float
    least: float  # the digital range
    most: float
    place: slice  # its bytes in a record
    samples: int  # in a record

    @property
    def gain(self) -> float:
        """Physical units a step; 0 if the ranges give no scale."""
        gain = (self.high - self.low) / ((self.most - self.least) or math.nan)
        return gain if math.isfinite(gain) else 0.0


class Header(NamedTuple):
    signals: list[Signal]
    size: int  # bytes
    depth: int  # bytes in a sample
    records: float  # as claimed; -1 for unknown
    seconds: float  # in a record
    has_gaps: bool
    start: datetime | None
    remarks: list[str]  # the words that `eegkit record` adds to the recording's description


def is_edf(start: bytes, suffix: str) -> bool:
    """Whether a file begins with such a header. Not every device writes the version as 0."""
    if start.startswith(b"\xffBIOSEMI") or (suffix == ".edf" and start.startswith(b"0       ")):
        return True
    one_line = b"\n" not in start[168:] and b"\r" not in start[168:]
    sized = _text(start[184:192]).isdigit() and _text(start[252:256]).isdigit()
    dated = re.fullmatch(rb"(\d\d\.\d\d\.\d\d){2}", start[168:184]) is not None
    versioned = re.match(rb"0[ \0]{7}[^\r\n]*\Z", start) is not None
    return versioned or (one_line and sized and (dated or suffix in (".edf", ".bdf")))


def read(path: Path) -> Header:
    with path.open("rb") as file:
        head = file.read(256)
        if len(head) < 256:
            raise damaged("it is cut off within its header")
        number = int(_needed(head[252:256], "number of signals"))
        check_size(number - 1)  # one may hold annotations
        rest = file.read(256 * max(number, 0))
    if number < 1 or len(rest) < 256 * number:
        raise damaged(f"its header claims {number} channels and does not describe them")
    size = 256 * (number + 1)
    if (stated := _needed(head[184:192], "header size")) != size:
        raise damaged(
            f"its header-size field says {stated:,.0f} bytes, but the header size for {number} "
            f"signals is {size:,}"
        )
    is_bdf = head[0] == 0xFF or (path.suffix.lower() == ".bdf" and _text(head[:8]) != "0")
    depth, signals, place = 2 + is_bdf, [], 0

    def field(offset: int, width: int, i: int) -> bytes:
        return rest[offset * number + i * width :][:width]

    for i in range(number):
        samples = int(_needed(field(216, 8, i), "number of samples in a record"))
        if samples < 0:
            raise damaged("its header gives a negative number of samples")
        label, transducer, unit = (_text(field(*at, i)) for at in [(0, 16), (16, 80), (96, 8)])
        low, high, least, most = (_number(field(at, 8, i)) for at in (104, 112, 120, 128))
        where = slice(place, place := place + depth * samples)
        signals.append(Signal(label, transducer, unit, low, high, least, most, where, samples))
    if not place:
        raise damaged("its records hold no samples")
    start = _dates.from_edf(f"{_text(head[168:176])} {_text(head[176:184])}")
    remarks = _text(head[88:168]).partition(" eegkit ")[2].split()
    return Header(
        signals,
        size,
        depth,
        _needed(head[236:244], "number of records") if _text(head[236:244]) else -1,
        _needed(head[244:252], "duration of a record"),
        head[192:197] in (b"EDF+D", b"BDF+D"),
        start.replace(tzinfo=UTC) if start and "UTC" in remarks else start,
        remarks,
    )


def _text(field: bytes) -> str:
    return decode(field.lstrip(b" \0").split(b"\0")[0]).strip()


def _number(field: bytes) -> float:
    text = _text(field).replace(",", ".")
    plain = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?0?\d\d?)?", text, re.ASCII)
    return float(text) if plain else math.nan


def _needed(field: bytes, name: str) -> float:
    if math.isnan(value := _number(field)):
        raise damaged(f"its EDF header has {_text(field)!r} for the {name}")
    return value
