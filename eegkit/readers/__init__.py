"""Your own file as a Recording: what was assumed is in its notes, and what is unclear is asked."""

import warnings
import zlib
from gzip import BadGzipFile
from os import PathLike
from pathlib import Path
from zipfile import BadZipFile

from eegkit import _checks
from eegkit.readers import _archives, _draft, _formats, _units
from eegkit.readers._archives import recordings_in
from eegkit.readers._limits import LIMITS
from eegkit.readers._messages import ReadError, damaged
from eegkit.readers._units import UNITS
from eegkit.recording import Recording

__all__ = ["LIMITS", "SUFFIXES", "UNITS", "ReadError", "read", "recordings_in"]

SUFFIXES = tuple(
    dict.fromkeys([*_archives.BINARY, *_archives.TEXT, *_archives.COMPANIONS, ".zip", ".gz"])
)


def read(
    path: str | PathLike[str], fs: float | None = None, unit: str | float | None = None
) -> Recording:
    """Read the EEG in a file, or in a zip that holds one recording, as µV. Lost samples are NaN.

    `fs` (Hz) and `unit` overrule the file. `unit` is what the stored numbers are in: one of
    `UNITS`, or the µV that one stored unit stands for. Whatever was assumed, mended or dropped is
    in `.notes`. Raises `ReadError`, whose `needs` says if `fs` or `unit` would settle it.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder) / "nap.csv"
    ...     _ = path.write_text("Time (ms);Fp1 (mV)\\n0;0,012\\n4;-0,02\\n8;0,005\\n")
    ...     recording = read(path)
    >>> recording.fs, recording.channels, recording.data
    (250.0, ['Fp1'], array([[ 12., -20.,   5.]]))
    """
    fs = None if fs is None else _checks.positive(fs, "fs")
    unit = _units.checked(unit)
    file = Path(path)
    try:
        if not file.is_file():
            raise ReadError("There is no such file. Check its name and folder.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # what matters of these is in the notes
            return _draft.finish(_formats.load(file.absolute()), file.name, fs, unit)
    except ReadError as error:
        raise ReadError(f"{file.name}: {error}", error.needs) from None
    except MemoryError:
        raise ReadError(
            f"{file.name}: It does not fit in memory. Save fewer channels or a shorter stretch."
        ) from None
    except Exception as error:  # on a damaged file the libraries raise nearly anything
        raise ReadError(f"{file.name}: {_cause(error, file)}") from error


def _cause(error: Exception, file: Path) -> str:
    """Our words for an error that no check foresaw. A library's own would mislead."""
    if isinstance(error, PermissionError):
        return "It may not be opened. Close it in other programs, and check its permissions."
    if isinstance(error, BadZipFile | BadGzipFile | zlib.error) or (
        isinstance(error, EOFError) and file.suffix.lower() == ".gz"
    ):
        return str(damaged("its compressed data are cut short or corrupt"))
    return (
        "It is damaged, or a kind of file that eegkit does not know. "
        "Copy it again, or export it as EDF or CSV."
    )
