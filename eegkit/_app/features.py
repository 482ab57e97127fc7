"""`eegkit features`: files in, one table of measures out, and a report if asked."""

import glob
import os
import re
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import eegkit
from eegkit import pipeline
from eegkit._checks import InputError
from eegkit.pipeline._marks import Bad, belongs
from eegkit.pipeline._settings import LARGEST

if TYPE_CHECKING:
    import pandas as pd

    from eegkit.ui._report.report import Report

Name = str | os.PathLike[str]

# How the files that may be replaced begin.
_BEGINNINGS = {
    "table of features": b"recording,channel,onset,",
    "report": b'<!doctype html>\n<html lang="en-GB">\n<meta name="generator" content="eegkit">',
}


def run(
    files: Sequence[Name],
    output: Name | None = None,
    fs: float | None = None,
    unit: str | None = None,
    channel: str | None = None,
    settings: Name | None = None,
    channels: str | None = None,
    reference: str | None = None,
    report: Name | None = None,
) -> int:
    """Write the features of every file that can be read, each as soon as it is done.

    The other options override those in the `settings` file; `channels` and `reference` are names
    with commas between. Notes and failures go to standard error. The exit status is 0 if all went
    well, 1 if a file failed, and 2 if the settings or an output cannot be used.
    """
    files = [match for file in files for match in _expanded(os.fspath(file))]
    try:
        given: dict[str, Any] = {"fs": fs, "unit": unit, "channel": channel}
        with suppress(ValueError):  # a number is the µV that one stored unit stands for
            given["unit"] = float(unit or "")
        given["channels"] = _names(channels, "all") if channels else () if channel else None
        given["reference"] = None if reference is None else _names(reference, "average")
        chosen = replace(_load(settings), **{k: v for k, v in given.items() if v is not None})
        for target, kind in zip((output, report), _BEGINNINGS, strict=True):
            if target is not None:
                _check_output(Path(target), [*files, *([settings] if settings else [])], kind)
        if output and report and Path(output).resolve() == Path(report).resolve():
            raise InputError("The table and the report need different names.")
        _check_marks(files, chosen)
        return _write(files, output, chosen, report)
    except BrokenPipeError:  # as after `| head`; Python would complain again on its way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        _say(f"{error.filename or output}: {error.strerror}.")
    except InputError as error:
        _say(str(error))
    return 2


def _names(option: str, word: str) -> str | list[str]:
    return word if option == word else [name.strip() for name in option.split(",") if name.strip()]


def _marks(settings: pipeline.Settings) -> list[pipeline.Stretch | Bad]:
    return [*settings.stretches, *settings.bad]


def _check_marks(files: Sequence[str], settings: pipeline.Settings) -> None:
    """Say when bad stretches would go unused, or a name could mean several files."""
    for mark in {mark.recording: mark for mark in _marks(settings)}.values():
        count = len({file for file in files if belongs(mark, file)})
        if count > 1:
            _say(f"The stretches of {mark.recording} are applied to {count} files of that name.")
        elif not count and mark in settings.bad:
            _say(f"The settings mark bad stretches in {mark.recording}, which is not an input.")


def _expanded(name: str) -> list[str]:
    """The files that `*` and `?` stand for: Windows' shells leave that to the program."""
    if os.path.exists(name):
        return [name]
    # With no match the name stays, and fails as a missing file. Brackets mean themselves.
    return sorted(glob.glob(name.replace("[", "[[]"))) or [name]


def _write(
    files: Sequence[Name], output: Name | None, settings: pipeline.Settings, page: Name | None
) -> int:
    out: IO[bytes] | None = None
    failed, report = 0, None
    if page:
        from eegkit.ui._report.report import Report

        report = Report(settings)
    # A report shows no folders, as in the lesson, unless they tell two files apart.
    short = len({Path(file).name for file in files}) == len(files)
    short &= not any(re.search(r"[/\\]", m.recording) for m in _marks(settings))
    with ExitStack() as stack:
        for file in files:
            name = Path(file).name if short else os.fspath(file)
            try:
                table = _measure(file, name, settings, report)
            except Exception as error:  # whatever one file does, the others are still measured
                kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
                words = str(error).removeprefix(f"{Path(file).name}: ")
                option = f" (--{needs})" if (needs := getattr(error, "needs", None)) else ""
                _say(f"{file}: FAILED. {kind}{words}{option}")
                if report:
                    report.failed.append(f"{name}: {kind}{words}")
                failed += 1
                continue
            first = out is None
            if out is None:  # only now, so that a run with no result leaves an older one alone
                out = stack.enter_context(open(output, "wb")) if output else sys.stdout.buffer
            pipeline.write_csv(table, out, header=first)
            out.flush()
    if report and page and failed < len(files):
        report.write(page)
    if failed and len(files) > 1:
        _say(f"{failed} of {len(files)} files failed.")
    return 1 if failed else 0


def _measure(
    file: Name, name: str, settings: pipeline.Settings, report: "Report | None"
) -> "pd.DataFrame":
    recording = eegkit.read(file, fs=settings.fs, unit=settings.unit)
    for note in recording.notes:
        _say(f"{file}: {note}")
    named = replace(recording, name=name)
    table = report.add(named) if report else pipeline.features(named, settings)
    table["recording"] = os.fspath(file)
    empty = int(table[list(settings.measures)].isna().all(axis=1).sum())
    channels = ", ".join(table["channel"].unique())
    faults = "lost, flat, clipped or bad" if settings.bad else "lost, flat or clipped"
    _say(
        f"{file}: {len(table)} windows of {channels} at {recording.fs:g} Hz"
        + (f"; {empty} left empty, as {faults}." if empty else ".")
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


def _check_output(output: Path, inputs: Sequence[Name], kind: str) -> None:
    """Refuse, before any work, an output that cannot be written or would destroy a recording."""
    if output.is_dir() or not output.parent.is_dir():
        raise InputError(f"{output} cannot be written: name a file in a folder that exists.")
    if not output.is_file():
        return
    if any(os.path.exists(file) and output.samefile(file) for file in inputs):
        raise InputError(f"{output} is one of the inputs: choose another name for the output.")
    # `-o *.edf` makes the first recording the output, and a header's data file is an input too.
    with output.open("rb") as file:
        start = file.read(len(_BEGINNINGS[kind]))
    if start and start != _BEGINNINGS[kind]:
        raise InputError(f"{output} exists and is no {kind}: choose another name.")


def _say(words: str) -> None:
    """One line on standard error. Names from a file cannot steer the terminal."""
    print("".join(c if c.isprintable() else " " for c in words), file=sys.stderr)
