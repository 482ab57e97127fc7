"""A table in which a learner labels stretches of recordings."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from eegkit import datasets
from eegkit._checks import InputError
from eegkit.pipeline import Stretch
from eegkit.recording import Recording
from eegkit.ui._page import widgets as w

_MOST = 100  # rows
_SHORTEST = 5.0  # seconds: a shorter annotation marks an event, not a state


class Labels:
    """A row of fields for each stretch. `changed` is called after every edit by the learner."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed, self._names, self._quiet = changed, [""], False
        self.rows = w.box([], "rows")
        self.add = w.Button(description="Add a stretch")
        self.add.on_click(lambda _: self._append())
        self.widget = w.box([self.rows, self.add], "labels")

    @property
    def stretches(self) -> list[Stretch]:
        """What the fields say."""
        found = []
        for row in self.rows.children:
            name, start, stop, state, person = (field.value for field in row.children[:5])
            times = _seconds(start) or 0, _seconds(stop)
            found.append(Stretch(name, *times, state.strip(), person.strip()))
        return found

    def show(self, stretches: Iterable[Stretch]) -> None:
        """Replace the rows."""
        self.rows.children = [self._row(stretch) for stretch in list(stretches)[:_MOST]]

    def offer(self, names: list[str], suggested: Iterable[Stretch]) -> None:
        """Change the recordings: rows of those that have gone go too, and new ones get rows."""
        self._quiet, before, self._names = True, self._names, names
        kept = [row for row in self.rows.children if row.children[0].value in names]
        for row in kept:
            name = row.children[0].value
            row.children[0].options, row.children[0].value = names, name
        new = [stretch for stretch in suggested if stretch.recording not in before]
        self.rows.children = [*kept, *map(self._row, new[: max(_MOST - len(kept), 0)])]
        self._quiet = False

    def _append(self) -> None:
        row = self._row(Stretch(self._names[0], 0, None, ""))
        if self.rows.children:  # go on where the last stretch stopped
            name, _, stop, _, person = (f.value for f in self.rows.children[-1].children[:5])
            for place, value in ((0, name), (1, stop or "0"), (4, person)):
                row.children[place].value = value
        self.rows.children = [*self.rows.children, row]

    def _row(self, stretch: Stretch) -> Any:
        def text(label: str, value: str, blank: str) -> Any:
            return w.Text(value, description=label, placeholder=blank)

        fields = [
            w.Dropdown(description="Recording", options=self._names, value=stretch.recording),
            text("From (s)", f"{stretch.start:.10g}", "start"),
            text("To (s)", "" if stretch.stop is None else f"{stretch.stop:.10g}", "end"),
            text("State", stretch.state, "not used"),
            text("Person", stretch.person, "unknown"),
        ]
        for field in fields:
            field.add_class("eegkit-control").observe(self._edited, "value")
        remove = w.Button(description="Remove")
        row = w.box([*fields, remove], "row")
        remove.on_click(lambda _: self._remove(row))
        return row

    def _remove(self, row: Any) -> None:
        self.rows.children = [other for other in self.rows.children if other is not row]
        self._changed()

    def _edited(self, _: object) -> None:
        if not self._quiet:
            self._changed()


def suggest(recording: Recording) -> list[Stretch]:
    """Stretches for a recording's two longest states; with no labels, one for all of it."""
    joined: list[Stretch] = []
    for start, stop, label in sorted(recording.labels, key=lambda span: span.start):
        if isinstance(label, str) and not label.startswith("BAD") and stop - start >= _SHORTEST:
            last = joined[-1] if joined else None
            if last and last.state == label and start <= (last.stop or 0) + 1e-6:
                start = joined.pop().start
            start = max(round(start, 2), 0)
            joined.append(Stretch(recording.name, start, round(stop, 2), label, recording.subject))
    seconds: Counter[str] = Counter()
    for stretch in joined:
        seconds[stretch.state] += round((stretch.stop or 0) - stretch.start)
    longest = dict(seconds.most_common(2))
    found = [stretch for stretch in joined if stretch.state in longest]
    return found or [Stretch(recording.name, 0, None, "")]


def examples(dataset: str) -> list[Recording]:
    """All the recordings of a data set's first two people."""
    found: list[Recording] = []
    for recording in datasets.load_all(dataset):
        if len({recording.subject, *(other.subject for other in found)}) > 2:
            break
        found.append(recording)
    return found


def _seconds(typed: str) -> float | None:
    try:
        return float(typed.replace(",", ".")) if typed.strip() else None
    except ValueError:
        raise InputError(f"From and To are numbers of seconds, got {typed!r}.") from None
