"""Marking a stretch by dragging across a figure, or by typing its two ends."""

import math
from collections.abc import Callable

import traitlets

from eegkit._checks import InputError
from eegkit.ui._page import widgets as w
from eegkit.ui._workbench.labels import seconds

STATE, BAD, ZOOM = "gives it the state", "marks it bad", "zooms in"


class Marker(w.Wire):
    """Takes the drags on its panel's figure while it is `active`. Show the `parts`.

    `add(start, stop, state)` makes a mark, with None for bad; `undo()` takes back the latest.
    Both give a sentence that says what was done.
    """

    kind = "marker"
    active = traitlets.Bool(True).tag(shown=True)

    def __init__(self, add: Callable[..., str], undo: Callable[[], str]) -> None:
        super().__init__(self._mark, self._typed, self._undo)
        self._add, self._back = add, undo
        self.mode = w.Dropdown(description="Dragging across a stretch", options=[BAD, STATE, ZOOM])
        self.state = w.Text("eyes closed", description="State", disabled=True)
        self.ends = [w.Text(description=label) for label in ("Or type from (s)", "to (s)")]
        self.parts = [self.mode, self.state, w.box(self.ends, "pair"), self]
        self.mode.observe(self._switched, "value")

    def _switched(self, _: object) -> None:
        self.active, self.state.disabled = self.mode.value != ZOOM, self.mode.value != STATE

    def _mark(self, start: float, stop: float) -> str:
        if not all(isinstance(end, int | float) and not math.isnan(end) for end in (start, stop)):
            raise InputError("A stretch runs from one number of seconds to another.")
        if self.mode.value == ZOOM or (self.mode.value == STATE and not self.state.value.strip()):
            raise InputError("Choose to mark it bad, or choose and name a state.")
        return self._add(
            start, stop, self.state.value.strip() if self.mode.value == STATE else None
        )

    def _typed(self) -> str:
        start, stop = (seconds(field.value) for field in self.ends)
        if start is None and stop is None:
            raise InputError("Type where the stretch begins and ends, or drag across it.")
        return self._mark(start or 0, math.inf if stop is None else stop)

    def _undo(self) -> str:
        return self._back()
