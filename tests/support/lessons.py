"""Run a lesson's cells in this process, and work its controls as a learner would."""

import ast
import re
from dataclasses import dataclass, field
from unittest import mock

import ipywidgets as w
import nbformat

from eegkit._app import course
from eegkit.ui._explorer.explorer import Explorer

LESSONS = course.lessons()


def cells(lesson, tag=None):
    found = nbformat.read(lesson, 4).cells
    return [cell for cell in found if tag is None or tag in cell.metadata.get("tags", [])]


def evaluate(source, names):
    """Run a cell and return what it would show."""
    body = ast.parse(source).body
    last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
    exec(compile(ast.Module(body, []), "<cell>", "exec"), names)
    return eval(compile(ast.Expression(last.value), "<cell>", "eval"), names) if last else None


@dataclass
class Run:
    names: dict = field(default_factory=lambda: {"__name__": "__main__"})
    explorers: list = field(default_factory=list)


def run(lesson):
    """Every cell in order. Returns the lesson's variables and its explorers."""
    done, create = Run(), Explorer.__init__

    def noting(self, *args, **kwargs):
        done.explorers.append(self)
        create(self, *args, **kwargs)

    with mock.patch.object(Explorer, "__init__", noting):
        for cell in cells(lesson):
            if cell.cell_type == "code":
                evaluate(cell.source, done.names)
    return done


def positions(widget):
    """A slider's two ends; every option of anything else."""
    if isinstance(widget, w.IntSlider | w.FloatSlider):
        return [widget.min, widget.max]
    if isinstance(widget, w.SelectionSlider):
        return [widget.options[0][1], widget.options[-1][1]]
    if isinstance(widget, w.Dropdown):
        return list(widget.options)
    return [not widget.value]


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
