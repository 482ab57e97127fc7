"""Where a page's uploads are kept: a private folder that does not outlive the kernel."""

import os
import re
import subprocess
import sys
import tempfile
import weakref
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import ClassVar

from filelock import FileLock

from eegkit._checks import InputError
from eegkit.ui._page.widgets import CHUNK

MOST_BYTES = 500_000_000  # for one page, all its files together
MOST_FILES = 100

# A killed kernel cannot tidy up, but its end of a pipe closes however it dies.
_JANITOR = "import shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"


class Inbox:
    """Takes files piece by piece: `begin`, then `add` until the size is reached."""

    shared: ClassVar[tuple[Path, int] | None] = None  # a server's folder and bytes for all pages

    def __init__(self, limit: int = MOST_BYTES) -> None:
        self.limit = limit
        self.files: dict[str, Path] = {}  # the complete ones, by the names they came with
        self._arrived: list[str] = []
        self._coming: tuple[str, int] | None = None
        self._received = 0
        self._folder: Path | None = None

    @property
    def folder(self) -> Path:
        """Made when the first file comes, for this user's eyes only."""
        if self._folder is None:
            inside = self.shared[0] if self.shared else None
            self._folder = Path(tempfile.mkdtemp(prefix="eegkit-upload-", dir=inside)).resolve()
            janitor = subprocess.Popen(
                [sys.executable, "-I", "-S", "-c", _JANITOR, self._folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Jupyter kills the kernel's whole process group
            )
            weakref.finalize(self, janitor.communicate)
        return self._folder

    def begin(self, name: str, size: int) -> int:
        """Make room for a file, in place of any of that name. Gives the size of a piece."""
        self._abandon()
        name = re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", str(name))[-255:]
        others = [path for known, path in self.files.items() if known != name]
        used = sum(path.stat().st_size for path in others)
        if not 0 <= size <= self.limit - used:
            free = f", of which {_amount(used)} is in use (remove a file)" if used else ""
            raise InputError(
                f"At {_amount(size)} it is too large. The limit for an upload is "
                f"{_amount(self.limit)}{free}."
            )
        if len(others) >= MOST_FILES:
            raise InputError(f"The limit is {MOST_FILES} files: remove one first.")
        self._reserve(self._draft, size)
        self._coming, self._received = (name, size), 0
        self._settle()
        return CHUNK

    def add(self, offset: int, piece: bytes) -> None:
        """Append the next piece."""
        expected = self._coming and offset == self._received
        if not (self._coming and expected and offset + len(piece) <= self._coming[1]):
            self._abandon()
            raise InputError("The upload was interrupted: send the file again.")
        with self._draft.open("r+b") as file:
            file.seek(offset)
            self._received += file.write(piece)
        self._settle()

    def arrivals(self) -> list[str]:
        """The names of the files completed since the last call. Half a file is thrown away."""
        self._abandon()
        names, self._arrived = self._arrived, []
        return list(dict.fromkeys(names))

    def remove(self, name: str) -> None:
        """Delete a file."""
        self.files.pop(name).unlink()

    @contextmanager
    def as_scratch(self, name: str) -> Iterator[None]:
        """While a file is read, have what it unpacks to made here, where the janitor sweeps."""
        room = self.folder / ".unpacking"
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(self.files[name]) as archive:
            if self.shared:
                self._reserve(room, sum(member.file_size for member in archive.infolist()))
        usual, tempfile.tempdir = tempfile.tempdir, str(self.folder)
        try:
            yield
        finally:
            tempfile.tempdir = usual
            room.unlink(missing_ok=True)

    def _reserve(self, path: Path, size: int) -> None:
        """Make an empty file of this size, which the other pages count as taken."""
        if not self.shared:
            return path.touch()
        folder, limit = self.shared
        with FileLock(folder / ".lock"):
            if _bytes_in(folder) + size > limit:
                raise InputError(
                    f"The server has no room for {_amount(size)} now: all its visitors together "
                    f"may keep {_amount(limit)}. Try a smaller file, or try again later."
                )
            with path.open("wb") as file:
                file.truncate(size)

    @property
    def _draft(self) -> Path:
        return self.folder / ".arriving"  # no upload's name begins with a dot

    def _abandon(self) -> None:
        if self._coming:
            self._coming = None
            self._draft.unlink(missing_ok=True)

    def _settle(self) -> None:
        if self._coming and self._received == self._coming[1]:
            name, self._coming = self._coming[0], None
            self.files[name] = self._draft.replace(self.files.get(name) or self._place(name))
            self._arrived.append(name)

    def _place(self, name: str) -> Path:
        """A free name in the folder: the file's own where possible, as a header may refer to it."""
        plain = re.sub(r'[/\\<>:"|?*]|^\.|[. ]$', "_", name)
        plain = re.sub(r"(?i)^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))", "_", plain)  # on Windows
        plain = plain.encode()[-200:].decode(errors="ignore").lstrip(".") or "_"
        path, count = self.folder / plain, 1
        while path.exists():
            count += 1
            path = self.folder / f"{count}_{plain}"
        return path


def _bytes_in(folder: Path) -> int:
    total = 0
    for inside, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # its page has just closed
                total += os.path.getsize(os.path.join(inside, name))
    return total


def _amount(size: float) -> str:
    return f"{size / 1e6:,.4g} MB" if size < 1e10 else f"{size / 1e9:,.0f} GB"
