"""Zip and gzip files that hold one recording."""

import gzip
import re
import shutil
import stat
import zipfile
from collections.abc import Iterable
from os import PathLike
from pathlib import Path, PurePosixPath

from eegkit.readers._limits import check_unpacked
from eegkit.readers._messages import ReadError, listing

BINARY = (".edf", ".bdf", ".vhdr", ".set", ".fif", ".cnt", ".xdf", ".mat", ".npy", ".npz", ".xlsx")
TEXT = (".csv", ".tsv", ".txt", ".dat", ".asc")
COMPANIONS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
_MOST_ENTRIES = 1000


def recordings_in(paths: Iterable[str | PathLike[str]]) -> list[Path]:
    """Those of some files to call `read` on: all but the ones that belong to another.

    >>> [path.name for path in recordings_in(["a.eeg", "a.vhdr", "a.vmrk", "b.csv"])]
    ['a.vhdr', 'b.csv']
    """
    files = [Path(path) for path in paths]
    headers = {(path.parent, path.suffix.lower()) for path in files}

    def belongs(path: Path) -> bool:
        first = re.sub(r"-\d+(?=\.fif$)", "", path.name)
        first = re.sub(r"(?<=_split-)\d+(?=.*\.fif$)", "01", first)
        later_part = first != path.name and path.parent / first in files
        return later_part or (path.parent, COMPANIONS.get(path.suffix.lower())) in headers

    return [path for path in files if not belongs(path)]


def entries(
    archive: zipfile.ZipFile, path: Path, limit: int | None = None
) -> list[zipfile.ZipInfo]:
    """The files in a zip, once its list of contents has passed every check."""
    found = archive.infolist()
    if len(found) > _MOST_ENTRIES:
        raise ReadError(
            f"It has {len(found):,} entries and the limit is {_MOST_ENTRIES:,}. Zip one recording."
        )
    for entry in found:
        name = PurePosixPath(entry.filename.replace("\\", "/"))
        drive = any(part[1:2] == ":" for part in name.parts)
        if (
            name.is_absolute()
            or ".." in name.parts
            or drive
            or stat.S_ISLNK(entry.external_attr >> 16)
        ):
            raise ReadError(
                f"Its entry {entry.filename[:80]!r} is a link or leads outside the archive. "
                "Zip the recording's own files."
            )
        # Other methods unpack in steps of unlimited size.
        if entry.flag_bits & 1 or entry.compress_type not in (
            zipfile.ZIP_STORED,
            zipfile.ZIP_DEFLATED,
        ):
            raise ReadError("It has a password or an unusual compression. Unzip it first.")
    check_unpacked(sum(entry.file_size for entry in found), path.stat().st_size, limit)
    return [entry for entry in found if not entry.is_dir()]


def unzip(path: Path, folder: Path) -> tuple[Path, list[str]]:
    """Unpack the one recording of a zip into `folder`. Returns its main file and notes."""
    with zipfile.ZipFile(path) as archive:
        files = {Path(e.filename.replace("\\", "/")): e for e in entries(archive, path)}
        files = {
            name: entry
            for name, entry in files.items()
            if not name.name.startswith(".") and "__MACOSX" not in name.parts
        }
        mains = recordings_in(files)
        tables = [
            name
            for name in mains
            if name.suffix.lower() in TEXT
            and not re.search(
                r"(?i)^(read_?me|licen[cs]e|notes?)\b|_(events|channels)\.tsv", name.name
            )
        ]
        chosen = [name for name in mains if name.suffix.lower() in BINARY]
        chosen += [name for name in tables if not (chosen and name.suffix.lower() == ".txt")]
        if len(chosen) != 1:
            names = listing([name.name for name in chosen or files]) or "nothing"
            what = "several recordings" if chosen else "no recording in a known format"
            raise ReadError(f"It holds {what} ({names}). Unzip it and read one file at a time.")
        main = chosen[0]
        for name, entry in files.items():
            if name == main or (name.parent == main.parent and name not in mains):
                with archive.open(entry) as source, (folder / name.name).open("wb") as target:
                    shutil.copyfileobj(source, target)
    others = [name.name for name in mains if name != main]
    ignored = f"; left out: {listing(others)}" if others else ""
    return folder / main.name, [f"Read {main.name} from the zip{ignored}."]


def gunzip(path: Path, folder: Path) -> tuple[Path, list[str]]:
    """Unpack a gzip file into `folder`. It states no size, so the limits apply as it grows."""
    target = folder / (re.sub(r"(?i)\.gz$|(?<=\.xdf)z$", "", path.name).lstrip(".") or "data")
    with path.open("rb") as packed, gzip.open(packed) as source, target.open("wb") as file:
        while chunk := source.read(1 << 20):
            check_unpacked(file.tell() + len(chunk), packed.tell())
            file.write(chunk)
    return target, []
