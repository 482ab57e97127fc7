"""One HTML file with all that a thesis needs to say about its recordings."""

import os
import platform
from collections.abc import Iterable
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import eegkit
from eegkit import pipeline
from eegkit._checks import InputError
from eegkit.pipeline import Settings, _marks
from eegkit.pipeline._classify import Classified, balanced
from eegkit.pipeline._export import Target
from eegkit.recording import Recording
from eegkit.ui._report import document, methods
from eegkit.ui._report.document import items, table, text

if TYPE_CHECKING:
    import pandas as pd

_LIBRARIES = ("numpy", "scipy", "pandas", "scikit-learn", "pywavelets", "mne", "matplotlib")


def write_report(
    recordings: Recording | Iterable[Recording], file: Target, settings: Settings | None = None
) -> None:
    """Write a report that needs no other file: quality, figures, results, methods and settings.

    If the settings' stretches name two states, it tells how well they can be told apart. Settings
    with no stretches take the two longest states of each recording's own labels.
    """
    report = Report(settings or Settings())
    for recording in [recordings] if isinstance(recordings, Recording) else recordings:
        report.add(recording)
    report.write(file)


class Report:
    """Takes recordings one at a time, and keeps only those that the classifier needs."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._chapters: dict[str, str] = {}
        self._done: list[methods.Done] = []
        self._labelled: list[Recording] = []
        self._suggested: list[_marks.Stretch] = []
        self.failed: list[str] = []  # files that are missing from it, and why

    def add(self, recording: Recording) -> "pd.DataFrame":
        """Analyse a recording, and give its table of features."""
        from eegkit.ui._report.chapter import Chapter

        if recording.name in self._chapters:
            raise InputError("The recordings of a report need different names.")
        chapter = Chapter(recording, self._settings)
        self._chapters[recording.name] = chapter.html
        self._done += chapter.done
        own = [] if self._settings.stretches else _marks.suggest(recording)
        self._suggested += own
        if _marks.spans(own or self._settings.stretches, recording):
            self._labelled.append(recording)
        return chapter.features

    def write(self, file: Target) -> None:
        """Classify, and write the page. The same input gives the same bytes, in any order."""
        if not self._chapters:
            raise InputError("A report needs a recording.")
        names, (states, found) = sorted(self._chapters), self._states()
        done = sorted(self._done, key=lambda each: each.recording)
        paragraph = methods.paragraph(done, self._settings, found)
        versions = [f"eegkit {eegkit.__version__}", f"Python {platform.python_version()}"]
        versions += [f"{name} {version(name)}" for name in _LIBRARIES]
        parts = [
            text("SIMULATED data: no brain made them.", "strong") * any(d.simulated for d in done),
            text("Not for diagnosis. Muscle and movement are not detected, only marked by you."),
            text("Not in this report", "h2") + items(self.failed) if self.failed else "",
            *(self._chapters[name] for name in names),
            text("Telling two states apart", "h2"),
            *states,
            text("Methods", "h2"),
            text(paragraph),
            text("References", "h3"),
            items(methods.references(paragraph)),
            text("Settings and versions", "h2"),
            text("Saved as a file, these repeat the analysis: eegkit features --settings FILE."),
            text(self._settings.to_json(), "pre"),
            text(", ".join(versions) + "."),
        ]
        title = f"EEG report: {names[0] if len(names) == 1 else f'{len(names)} recordings'}"
        content = document.page(title, filter(None, parts))
        if isinstance(file, str | os.PathLike):
            Path(file).write_bytes(content)
        else:
            file.write(content)

    def _states(self) -> tuple[list[str], Classified | None]:
        """The classifier's section, and its result if the labels allow one."""
        given = self._settings.stretches or sorted(self._suggested, key=lambda s: s[:2])
        here = [
            stretch._replace(recording=recording.name)
            for stretch in given
            for recording in self._labelled
            if stretch.state and _marks.belongs(stretch, recording.name)
        ]
        try:
            found = pipeline.classify(self._labelled, replace(self._settings, stretches=here))
        except InputError as error:
            return [text(f"No classifier was tested. {error}")], None
        rows, (low, high) = found.honest.predictions, found.interval
        right = (rows["predicted"] == rows["label"]).groupby(rows["label"]).agg(["size", "mean"])
        notes = [
            *found.notes,
            "The stretches are the files' own labels." * (not self._settings.stretches),
            "Stretches of recordings that are not here were left out."
            * (len(here) < sum(bool(stretch.state) for stretch in given)),
            f"Shuffled windows give {balanced(found.shuffled.predictions):.0%}. They share "
            "samples and sessions with their training data: do not report that score.",
        ]
        score = (
            f"Held out by {found.held_out}, the balanced accuracy is {found.score:.0%} (95% "
            f"interval {low:.0%} to {high:.0%}). Guessing gives 50%."
        )
        score += " The interval includes guessing." * (low <= 0.5 <= high)
        states = [(state, size, f"{share:.0%}") for state, size, share in right.itertuples()]
        parts = [text(score), table(states, ["State", "Windows", "Right"])]
        return [*parts, items(filter(None, notes))], found
