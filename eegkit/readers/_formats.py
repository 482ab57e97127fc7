"""Which reader a file needs, by its first bytes where they tell, else by its suffix."""

import tempfile
import zipfile
from pathlib import Path

from eegkit.readers import _archives, _unread_formats
from eegkit.readers._binary import (
    _arrays,
    _brainvision,
    _edf,
    _edf_header,
    _eeglab,
    _fif,
    _labchart,
    _matlab,
    _neuroscan,
    _xdf,
)
from eegkit.readers._draft import Draft
from eegkit.readers._limits import LIMITS, beside
from eegkit.readers._messages import ReadError, damaged


def load(path: Path, packed: bool = False) -> Draft:
    """The contents of a file. `packed` says that it came out of an archive."""
    size, suffix = path.stat().st_size, path.suffix.lower()
    if size > LIMITS.file_bytes:
        raise ReadError(
            f"It has {size / 1e9:,.1f} GB and the limit is {LIMITS.file_bytes / 1e9:g} GB. "
            "Save fewer channels or a shorter stretch."
        )
    if not size:
        raise ReadError("It is empty. Record or export it again.")
    with path.open("rb") as file:
        start = file.read(256)
    if suffix in _archives.COMPANIONS:
        name = path.stem + _archives.COMPANIONS[suffix]
        if header := beside(path, name):
            return load(header, packed)
    _unread_formats.refuse(path, start)
    if suffix in _archives.COMPANIONS and suffix not in _archives.TEXT:
        raise ReadError(f"It is one part of a recording. Read it together with {name}.")
    if start.startswith((b"PK\3\4", b"PK\5\6", b"\x1f\x8b")):
        return _container(path, start, packed)
    if _edf_header.is_edf(start, suffix):
        return _edf.read(path)
    if start.startswith(b"XDF:"):
        return _xdf.read(path)
    if start.startswith(b"\x93NUMPY"):
        return _arrays.read_npy(path)
    if start.startswith(b"\0\0\0\x64\0\0\0\x1f"):
        return _fif.read(path)
    if b"Data Exchange Header File" in start[:80] or suffix == ".vhdr":
        return _brainvision.read(path)
    if suffix == ".set":
        return _eeglab.read(path)
    if start.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or suffix == ".mat":
        variables = _matlab.load(path)
        is_labchart = variables.keys() >= _labchart.VARIABLES
        return (_labchart.read if is_labchart else _arrays.from_variables)(variables)
    if start.startswith(b"Version 3.0\0") or suffix == ".cnt":
        return _neuroscan.read(path)
    if suffix in (*_archives.BINARY, ".zip"):
        raise damaged(f"it does not begin as a {suffix} file does")
    from eegkit.readers._tables import _text  # brings pandas

    with path.open("rb") as file:
        return _text.read(file)


def _container(path: Path, start: bytes, packed: bool) -> Draft:
    if zipped := start.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
        if "xl/workbook.xml" in names:
            from eegkit.readers._tables import _excel

            return _excel.read(path)
        if names and all(name.endswith(".npy") for name in names):
            return _arrays.read_npz(path)
    if packed:
        raise ReadError("It is an archive within an archive. Unpack it first.")
    with tempfile.TemporaryDirectory() as folder:
        inner, notes = (_archives.unzip if zipped else _archives.gunzip)(path, Path(folder))
        draft = load(inner, packed=True)
    draft.notes[:0] = notes
    return draft
