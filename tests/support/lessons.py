"""Run a lesson's cells in this process, and work its controls as a learner would."""

import ast
import hashlib
import re
import uuid
from dataclasses import dataclass, field
from unittest import mock

import ipywidgets as w
import nbformat
import numpy as np

from eegkit._app import course
from eegkit._app.pages import lesson as served
from eegkit.ui._exercises.questions import Challenge, Question
from eegkit.ui._explorer import explorer as exploring
from eegkit.ui._explorer.canvas import Canvas
from eegkit.ui._explorer.series import drawn_on
from eegkit.ui._page import widgets

LESSONS = course.lessons()


def cells(lesson, tag=None):
    found = nbformat.read(lesson, 4).cells
    return [cell for cell in found if tag is None or tag in cell.metadata.get("tags", [])]


def evaluate(source, names, place="answer"):
    """Run a cell and return what it would show."""
    run = names.setdefault("__run__", uuid.uuid4().hex)
    return served.evaluate(source, names, f"<{run}>/{place}")


@dataclass
class Shown:
    """What an explorer shows: its `axes`, the `values` it was called with, what it returned."""

    axes: list
    values: dict
    result: tuple

    @property
    def text(self):
        return " ".join(part for part in self.result if isinstance(part, str))

    @property
    def numbers(self):
        """The numbers in the caption, in order."""
        return [float(n) for n in re.findall(r"-?\d+(?:\.\d+)?", self.text.replace("−", "-"))]

    @property
    def table(self):
        return next(part for part in self.result if hasattr(part, "to_html"))

    @property
    def challenge(self):
        return next((part for part in self.result if isinstance(part, Challenge)), None)

    def curve(self, label, panel=None):
        """The line, points or bars with this label, which have `.x` and `.y`."""
        axes = self.axes if panel is None else [self.axes[panel]]
        return next(series for ax in axes for series in drawn_on(ax) if series.name == label)


@dataclass
class Run:
    """A lesson's variables, its explorers (but for those inside questions) and its questions."""

    names: dict = field(default_factory=lambda: {"__name__": "__main__"})
    explorers: list = field(default_factory=list)
    questions: list = field(default_factory=list)
    real: bool = False

    def explorer(self, key):
        return next(explorer for explorer in self.explorers if explorer._key == key)

    def at(self, key, **settings):
        """This function's explorer, at its defaults but for `settings`, as the page has them."""
        explorer = self.explorer(key)
        with explorer._silenced():
            for other in self.explorers:  # some share their controls
                with other._silenced():
                    rewind(other, values=other is explorer)
            for name, control in explorer.controls.items():
                if name in settings:
                    put(control, settings.pop(name))
                    explorer._values()
        assert not settings, f"{key} has no such controls"
        return look(explorer)


def run(lesson, lazily=False):
    """Every cell in order. With `lazily`, nothing is drawn until it is asked for."""
    done = Run()
    exploring._alts.clear()  # another lesson may have a function of the same name
    make, ask = exploring.Explorer.__init__, Question.__init__

    def making(self, *args, **kwargs):
        done.explorers.append(self)
        make(self, *args, **kwargs)

    def asking(self, *args, **kwargs):
        ask(self, *args, **kwargs)
        done.questions.append(self)
        done.explorers[:] = [each for each in done.explorers if each is not self.figure]

    token = exploring.postponed.set(lazily)
    with (
        mock.patch.object(exploring.Explorer, "__init__", making),
        mock.patch.object(Question, "__init__", asking),
    ):
        try:
            for place, cell in enumerate(cells(lesson)):
                if cell.cell_type == "code":
                    evaluate(cell.source, done.names, place)
        finally:
            exploring.postponed.reset(token)
    return done


def put(control, value):
    """Set a control as a learner could, and fail if it has no such setting."""
    if len(control.inputs) > 1:
        assert set(value) <= {box.description for box in control.inputs}
        for box in control.inputs:
            box.value = box.description in value
    elif isinstance(control.widget, w.SelectionSlider) and not isinstance(value, str):
        control.widget.value = value
    else:
        widgets.assign(control.widget, value)
        assert widgets.shown(control.widget) == value, f"{value!r} is not one of its settings"


def rewind(explorer, values=True):
    """Back to the defaults, without the cost of a picture."""
    with explorer._silenced():
        for control in explorer.controls.values():
            control.reset()
            if values:
                explorer._values()


def look(explorer, canvas=None):
    """Plot the present settings without making pixels of them: on new axes, or on `canvas`."""
    canvas, values = canvas or Canvas(*explorer._shape), explorer._values()
    result = explorer._plot(canvas.blank(), **values)
    canvas.finish()
    axes = sorted(canvas.figure.axes, key=_letter)
    return Shown(axes, values, result if isinstance(result, tuple | list) else (result,))


def _letter(ax):
    return ax.get_label() if ax.get_label().isalpha() else "~"


def fingerprint(axes):
    """The same for two figures that draw the same things in the same places."""
    digest = hashlib.sha256()
    for ax in sorted(axes, key=_letter):
        parts = [np.array([ax.get_xlim(), ax.get_ylim()]), ax.get_xscale(), ax.get_yscale()]
        parts += [(text.get_text(), text.get_position()) for text in ax.texts]
        parts += [ax.get_title("left"), ax.get_xlabel(), ax.get_ylabel()]
        for line in ax.lines:
            parts += [line.get_xydata(), line.get_color(), line.get_alpha(), line.get_linewidth()]
        for patch in ax.patches:
            path = patch.get_patch_transform().transform_path(patch.get_path())
            parts += [path.vertices, patch.get_facecolor(), patch.get_edgecolor()]
        for many in ax.collections:
            parts += [many.get_offsets(), many.get_facecolor(), many.get_array()]
            parts += (
                [] if hasattr(many, "get_coordinates") else [p.vertices for p in many.get_paths()]
            )
        parts += [image.get_array() for image in ax.images]
        if ax.get_xlabel().startswith("Processor time"):  # no two runs take the same
            parts = [line.get_xydata()[:, 1] for line in ax.lines]
        for part in parts:
            exact = isinstance(part, np.ndarray)
            digest.update(
                np.ma.getdata(part).astype("f4").tobytes() if exact else repr(part).encode()
            )
    return digest.hexdigest()


def positions(widget):
    """A slider's two ends and its middle; every option of anything else."""
    if isinstance(widget, w.IntSlider | w.FloatSlider):
        steps = round((widget.max - widget.min) / widget.step)
        found = [widget.min, widget.min + steps // 2 * widget.step, widget.max]
    elif isinstance(widget, w.SelectionSlider):
        found = [value for _, value in widget.options]
        if "eegkit-steps" not in widget._dom_classes:
            found = [found[0], found[len(found) // 2], found[-1]]
    else:
        found = list(widget.options) if isinstance(widget, w.Dropdown) else [False, True]
    return list(dict.fromkeys(found))


def exercises(lesson):
    """Each exercise's cell with the code of the solution that follows it."""
    found = cells(lesson, "exercise")
    for cell, after in zip(found, [*found[1:], None], strict=True):
        if cell.cell_type == "code":
            assert after and "solution" in after.metadata.tags, "a solution follows each exercise"
            yield cell, re.search(r"```python\n(.*?)```", after.source, re.S)[1]


def answer(cell, code, names):
    """The verdict on `code` written in place of the cell's unfinished function."""
    *unfinished, check = map(ast.unparse, ast.parse(cell.source).body)
    return evaluate("\n".join([*unfinished, code, check]), dict(names))
