"""Standard output that can carry any text."""

import io
import sys


def allow_any_text() -> None:
    """Write UTF-8 to files and pipes, where Windows would use a code page with no θ or α.

    A terminal keeps its own encoding, and shows what that lacks as an escape.
    """
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a notebook's is not
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
