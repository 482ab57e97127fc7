"""Buttons that make a file in the kernel and hand it to the browser, with no address to guess."""

import re
import tempfile
from collections.abc import Callable, Mapping
from typing import IO, Any

import traitlets

from eegkit import _progress
from eegkit._checks import InputError
from eegkit.ui._page import messages, widgets

Maker = Callable[[IO[bytes]], str]  # writes the file and gives its name


class Downloads(widgets.Wire):
    """A button for each maker. Show `progress.widget` beside it."""

    kind = "downloads"
    labels = traitlets.List(traitlets.Unicode()).tag(shown=True)

    def __init__(self, makers: Mapping[str, Maker], *answers: Callable[..., Any]) -> None:
        super().__init__(self._make, self._piece, *answers, labels=list(makers))
        self._makers, self.progress = makers, messages.Progress()
        self._file: IO[bytes] | None = None
        self._size = 0

    def _make(self, label: str) -> tuple[str, int]:
        self._discard()
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (nameless: it dies with the kernel)
        self.progress.start()
        try:
            with _progress.listening(self.progress):
                name = self._makers[label](self._file)
        except Exception:
            self._discard()
            raise
        finally:
            self.progress.stop()
        self._size = self._file.tell()
        return re.sub(r"[^\w.-]+", "_", name).lstrip("._-")[-120:], self._size

    def _piece(self, offset: int) -> bytes:
        if self._file is None or not 0 <= offset < self._size:
            raise InputError("The download was interrupted: press the button again.")
        self._file.seek(offset)
        piece = self._file.read(widgets.CHUNK)
        if offset + len(piece) == self._size:
            self._discard()
        return piece

    def _discard(self) -> None:
        if self._file:
            self._file.close()
        self._file = None
