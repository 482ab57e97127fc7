"""What the readers refuse: too much data, and any way out of the recording's own folder."""

from pathlib import Path
from typing import NamedTuple

from eegkit.readers._messages import ReadError


class Limits(NamedTuple):
    """The most that `read` takes. A night of 32 channels at 256 Hz has 236 million values."""

    file_bytes: int = 8_000_000_000
    unpacked_bytes: int = 8_000_000_000
    channels: int = 512
    values: int = 500_000_000  # channels × samples


LIMITS = Limits()
_TIGHTEST_PACKING = 200  # recordings shrink 2 to 30 times; only repetition shrinks further
_HARMLESS_BYTES = 50_000_000


def check_size(channels: float, samples: float = 0) -> None:
    """Refuse a shape beyond the limits, before anything is allocated for it."""
    if channels > LIMITS.channels:
        raise ReadError(
            f"It has {channels:,.0f} channels and the limit is {LIMITS.channels}. "
            "Save only the channels you need."
        )
    if not channels * samples <= LIMITS.values:
        raise ReadError(
            f"It claims {channels * samples:,.0f} values (channels × samples) and the limit is "
            f"{LIMITS.values:,}. If it is not damaged, save fewer channels or a shorter stretch."
        )


def check_unpacked(unpacked: int, packed: int, limit: int | None = None) -> None:
    """Refuse compressed data that would unpack to too much."""
    limit = limit or LIMITS.unpacked_bytes
    if unpacked > limit:
        raise ReadError(
            f"It unpacks to {unpacked / 1e9:,.1f} GB or more and the limit is {limit / 1e9:g} GB. "
            "Save fewer channels or a shorter stretch."
        )
    if unpacked > max(_HARMLESS_BYTES, _TIGHTEST_PACKING * packed):
        raise ReadError(
            f"It unpacks to over {_TIGHTEST_PACKING} times its size, which is the limit: no "
            "recording is that repetitive. If it is one, save it without compression."
        )


def beside(header: Path, name: str) -> Path | None:
    """The file that a header names, in any letter case; None if its folder has no such file."""
    name = name.removeprefix("./")
    if name == ".." or any(mark in name for mark in "/\\\0") or name[1:2] == ":":
        raise ReadError(
            f"Its header names {name[:80]!r}, which is not a plain file name. Put all files of "
            "the recording in one folder and name them in the header without a path."
        )
    folder = header.parent
    alike = [path for path in folder.iterdir() if path.name.casefold() == name.casefold()]
    for path in sorted(alike, key=lambda path: path.name != name):
        if path.resolve().parent != folder.resolve():
            raise ReadError(
                f"{name!r} is a link that leads outside the recording's folder. "
                "Put the file itself there."
            )
        if path.is_file():
            return path
    return None


def companion(header: Path, name: str, suffix: str) -> Path:
    """The data file that a header names or, if both were renamed, that shares its name."""
    found = beside(header, name) or beside(header, header.stem + suffix)
    if found is None:
        raise ReadError(
            f"Its data file {name[:80]!r} is missing. Put it in the same folder, or upload the "
            "files together or as a zip."
        )
    if found.stat().st_size > LIMITS.file_bytes:
        raise ReadError(
            f"Its data file is beyond the limit of {LIMITS.file_bytes / 1e9:g} GB. "
            "Save fewer channels or a shorter stretch."
        )
    return found
