"""A table in which a learner labels stretches of recordings, or calls them bad."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from eegkit import datasets
from eegkit._checks import InputError
from eegkit.pipeline import _marks
from eegkit.pipeline._marks import Bad, Stretch
from eegkit.recording import Recording
from eegkit.ui._page import widgets as w

MOST = 500  # rows
Mark = Stretch | Bad


class Labels:
    """A row of fields for each stretch. `changed` is called after every edit by the learner."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed, self._names, self._quiet = changed, [""], False
        self._history: list[list[Mark]] = []  # the table before each of the latest drags
        self.rows = w.box([], "rows")
        self.add = w.Button(description="Add a stretch")
        self.add.on_click(lambda _: self._append())
        self.widget = w.box([self.rows, self.add], "labels")

    @property
    def marks(self) -> list[Mark]:
        """What the fields say."""
        found: list[Mark] = []
        for row in self.rows.children:
            name, start, stop, state, person, bad = (field.value for field in row.children[:6])
            where = name, seconds(start) or 0, seconds(stop)
            found.append(Bad(*where) if bad else Stretch(*where, state.strip(), person.strip()))
        return found

    def show(self, marks: Iterable[Mark]) -> None:
        """Replace the rows."""
        self._history = []
        self._fill(marks)

    def paint(self, new: Mark) -> None:
        """Add a mark. A state takes the place of any other in that stretch, and its person."""
        before = self.marks
        marks: list[Mark] = []
        for old in before:
            if isinstance(old, Stretch) and isinstance(new, Stretch) and old[0] == new[0]:
                new = new._replace(person=old.person or new.person)
                end, last = math.inf if old.stop is None else old.stop, new.stop or math.inf
                if old.state and old.start < new.start:
                    marks.append(old._replace(stop=min(end, new.start)))
                if old.state and end > last:
                    marks.append(old._replace(start=max(old.start, last)))
            else:
                marks.append(old)
        if len(marks) >= MOST:
            raise InputError(f"The table is full, at {MOST} stretches: remove some.")
        self._history.append(before)
        self._fill([*marks, new])

    def undo(self) -> bool:
        """Take back the latest `paint`, if the table has not been changed since."""
        if possible := bool(self._history):
            self._fill(self._history.pop())
        return possible

    def offer(self, names: list[str], suggested: Iterable[Mark]) -> None:
        """Change the recordings: rows of those that have gone go too, and new ones get rows."""
        self._quiet, before, self._names = True, self._names, names
        self._history = self._history if names == before else []
        kept = [row for row in self.rows.children if row.children[0].value in names]
        for row in kept:
            name = row.children[0].value
            row.children[0].options, row.children[0].value = names, name
        new = [mark for mark in suggested if mark.recording not in before]
        self.rows.children = [*kept, *map(self._row, new[: max(MOST - len(kept), 0)])]
        self._quiet = False

    def _fill(self, marks: Iterable[Mark]) -> None:
        self.rows.children = [self._row(mark) for mark in list(marks)[:MOST]]
        self._changed()

    def _append(self) -> None:
        row = self._row(Stretch(self._names[0], 0, None, ""))
        if self.rows.children:  # go on where the last stretch stopped
            name, _, stop, _, person = (f.value for f in self.rows.children[-1].children[:5])
            for place, value in ((0, name), (1, stop or "0"), (4, person)):
                row.children[place].value = value
        self.rows.children = [*self.rows.children, row]

    def _row(self, mark: Mark) -> Any:
        def text(label: str, value: str, blank: str) -> Any:
            return w.Text(value, description=label, placeholder=blank)

        def grey(_: object = None) -> None:
            fields[3].disabled = fields[4].disabled = fields[5].value

        fields = [
            w.Dropdown(description="Recording", options=self._names, value=mark.recording),
            text("From (s)", f"{mark.start:.10g}", "start"),
            text("To (s)", "" if mark.stop is None else f"{mark.stop:.10g}", "end"),
            text("State", getattr(mark, "state", ""), "none"),
            text("Person", getattr(mark, "person", ""), "unknown"),
            w.Checkbox(isinstance(mark, Bad), description="Bad"),
        ]
        for field in fields:
            field.add_class("eegkit-control").observe(self._edited, "value")
        fields[5].observe(grey, "value")
        grey()
        remove = w.Button(description="Remove")
        row = w.box([*fields, remove], "row")
        remove.on_click(lambda _: self._remove(row))
        return row

    def _remove(self, row: Any) -> None:
        self.rows.children = [other for other in self.rows.children if other is not row]
        self._edited(row)

    def _edited(self, _: object) -> None:
        if not self._quiet:
            self._history = []
            self._changed()


def suggest(recording: Recording) -> list[Mark]:
    """A recording's two longest states, and whatever its own labels call BAD."""
    called = [span for span in recording.labels if _marks.is_bad(span) and span.stop > 0]
    bad = [Bad(recording.name, max(start, 0), stop) for start, stop, _ in called]
    return [*_marks.suggest(recording), *bad]


def examples(dataset: str) -> list[Recording]:
    """All the recordings of a data set's first two people."""
    found: list[Recording] = []
    for recording in datasets.load_all(dataset):
        if len({recording.subject, *(other.subject for other in found)}) > 2:
            break
        found.append(recording)
    return found


def seconds(typed: str) -> float | None:
    """The number in a field, or None if it is blank."""
    try:
        return float(typed.replace(",", ".")) if typed.strip() else None
    except ValueError:
        raise InputError(f"From and To are numbers of seconds, got {typed!r}.") from None
