"""`eegkit features`: files in, one table of measures out."""

import glob
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import eegkit
from eegkit import pipeline
from eegkit._checks import InputError
from eegkit.pipeline._settings import LARGEST

if TYPE_CHECKING:
    import pandas as pd

Name = str | os.PathLike[str]

_FIRST_COLUMNS = b"recording,channel,onset,"


def run(
    files: Sequence[Name],
    output: Name | None = None,
    fs: float | None = None,
    unit: str | None = None,
    channel: str | None = None,
    settings: Name | None = None,
) -> int:
    """Write the features of every file that can be read, each as soon as it is done.

    `fs`, `unit` and `channel` override those in the `settings` file. Notes and failures go to
    standard error. The exit status is 0 if all went well, 1 if a file failed, and 2 if the
    settings or the output cannot be used.
    """
    files = [match for file in files for match in _expanded(os.fspath(file))]
    try:
        given: dict[str, Any] = {"fs": fs, "unit": unit, "channel": channel}
        with suppress(ValueError):  # a number is the µV that one stored unit stands for
            given["unit"] = float(unit or "")
        chosen = replace(_load(settings), **{k: v for k, v in given.items() if v is not None})
        if output is not None:
            _check_output(Path(output), [*files, *([settings] if settings else [])])
        return _write(files, output, chosen)
    except BrokenPipeError:  # as after `| head`; Python would complain again on its way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        _say(f"{error.filename or output}: {error.strerror}.")
    except InputError as error:
        _say(str(error))
    return 2


def _expanded(name: str) -> list[str]:
    """The files that `*` and `?` stand for: Windows' shells leave that to the program."""
    if os.path.exists(name):
        return [name]
    # With no match the name stays, and fails as a missing file. Brackets mean themselves.
    return sorted(glob.glob(name.replace("[", "[[]"))) or [name]


def _write(files: Sequence[Name], output: Name | None, settings: pipeline.Settings) -> int:
    out: IO[bytes] | None = None
    failed = 0
    with ExitStack() as stack:
        for file in files:
            try:
                table = _measure(file, settings)
            except Exception as error:  # whatever one file does, the others are still measured
                kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
                words = str(error).removeprefix(f"{Path(file).name}: ")
                option = f" (--{needs})" if (needs := getattr(error, "needs", None)) else ""
                _say(f"{file}: FAILED. {kind}{words}{option}")
                failed += 1
                continue
            first = out is None
            if out is None:  # only now, so that a run with no result leaves an older one alone
                out = stack.enter_context(open(output, "wb")) if output else sys.stdout.buffer
            pipeline.write_csv(table, out, header=first)
            out.flush()
    if failed and len(files) > 1:
        _say(f"{failed} of {len(files)} files failed.")
    return 1 if failed else 0


def _measure(file: Name, settings: pipeline.Settings) -> "pd.DataFrame":
    recording = eegkit.read(file, fs=settings.fs, unit=settings.unit)
    for note in recording.notes:
        _say(f"{file}: {note}")
    table = pipeline.features(replace(recording, name=os.fspath(file)), settings)
    empty = int(table[list(settings.measures)].isna().all(axis=1).sum())
    _say(
        f"{file}: {len(table)} windows of {table['channel'].iloc[0]} at {recording.fs:g} Hz"
        + (f"; {empty} left empty, as lost, flat or clipped." if empty else ".")
    )
    return table


def _load(settings: Name | None) -> pipeline.Settings:
    if settings is None:
        return pipeline.Settings()
    with open(settings, "rb") as file:
        try:
            return pipeline.Settings.from_json(file.read(LARGEST + 1))
        except InputError as error:
            raise InputError(f"{settings}: {error}") from None


def _check_output(output: Path, inputs: Sequence[Name]) -> None:
    """Refuse, before any work, an output that cannot be written or would destroy a recording."""
    if output.is_dir() or not output.parent.is_dir():
        raise InputError(f"{output} cannot be written: name a file in a folder that exists.")
    if not output.is_file():
        return
    if any(os.path.exists(file) and output.samefile(file) for file in inputs):
        raise InputError(f"{output} is one of the inputs: choose another name for the output.")
    # `-o *.edf` makes the first recording the output, and a header's data file is an input too.
    with output.open("rb") as file:
        start = file.read(len(_FIRST_COLUMNS))
    if start and start != _FIRST_COLUMNS:
        raise InputError(f"{output} exists and is no table of features: choose another name.")


def _say(words: str) -> None:
    """One line on standard error. Names from a file cannot steer the terminal."""
    print("".join(c if c.isprintable() else " " for c in words), file=sys.stderr)
