"""From a board to a file, as it goes."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eegkit import _checks
from eegkit._checks import Floats, InputError
from eegkit.live._board import Board
from eegkit.live._edf import Writer

_POLL = 0.1  # seconds between two reads


class Recorded(NamedTuple):
    """What is in the file."""

    seconds: float
    lost: float  # seconds of those, in marked gaps
    drifted: list[str]  # channels whose slow drift had to be taken out, to fit into EDF


Watch = Callable[[Recorded, Floats], bool | None]


def record(
    board: Board,
    path: str | os.PathLike[str],
    seconds: float | None = None,
    watch: Watch | None = None,
) -> Recorded:
    """Write a new .edf or .bdf file, for `seconds` or until Ctrl-C, and close the board.

    `watch(so_far, samples)` is called ten times a second with the new samples, and ends the
    recording by returning True. A full disk or a lost connection raises `InputError`; the file
    then holds what came before.
    """
    with board:
        return _record(board, unused(path), seconds, watch)


def _record(board: Board, path: Path, seconds: float | None, watch: Watch | None) -> Recorded:
    wanted = np.inf if seconds is None else _checks.positive(seconds, "seconds") * board.fs
    try:
        file = path.open("xb", buffering=0)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    about, bdf = f"{board.name} {board.mark}", path.suffix.lower() == ".bdf"
    writer, count = Writer(file, board.fs, board.channels, board.start, about, bdf), 0

    def so_far() -> Recorded:
        return Recorded(count / board.fs, writer.lost / board.fs, writer.drifted)

    def copy() -> Floats:
        nonlocal count
        samples = board.read()
        samples = samples[:, : int(min(np.ceil(wanted) - count, samples.shape[1]))]
        count += samples.shape[1]
        writer.add(samples)
        return samples

    try:
        with file:
            try:
                synced = time.monotonic()
                while count < wanted and not board.ended:
                    time.sleep(_POLL)
                    samples = copy()
                    if time.monotonic() - synced > 1:  # against a flat battery
                        os.fsync(file.fileno())
                        synced = time.monotonic()
                    if watch and watch(so_far(), samples):
                        break
            except KeyboardInterrupt:
                pass
            except InputError:  # the board's: the disk can still take the rest
                writer.finish()
                raise
            board.close()
            with suppress(InputError):
                copy()
            writer.finish()
    except (OSError, InputError) as error:
        cause = f"Writing failed: {error.strerror}." if isinstance(error, OSError) else error
        kept = min(writer.records, count / board.fs)
        result = f"The first {kept:,.1f} s are in {path}." if kept else "Nothing was recorded."
        raise InputError(f"{cause} {result}") from None
    finally:
        if not writer.records:
            path.unlink(missing_ok=True)
    return so_far()


def unused(path: str | os.PathLike[str]) -> Path:
    """The path, if a recording can be made there."""
    path = Path(path)
    if os.path.lexists(path):
        raise InputError(f"{path} exists already, and is never overwritten. Name a new file.")
    if path.suffix.lower() not in (".edf", ".bdf"):
        raise InputError(f"The file's name must end in .edf or .bdf, got {path}.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}.")
    return path
