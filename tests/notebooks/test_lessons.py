"""Every lesson, found by its file name: its controls, its scripts and its exercises.

nbmake alone is not enough, because it passes a notebook whose widget callback raises.
"""

import fresh
import ipywidgets as w
import lessons
import pytest
from lessons import LESSONS

from eegkit import ui
from eegkit._checks import InputError
from eegkit.ui._page import panel

each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def outcome(explorer):
    try:
        return lessons.fingerprint(lessons.look(explorer, explorer._canvas).axes)
    except InputError as refusal:
        return str(refusal)


def enable(explorer, widget):
    """Find a choice to which a disabled control applies."""
    for other in explorer._inputs():
        before = other.value
        for position in lessons.positions(other) if widget.disabled else ():
            other.value = position
            explorer._values()
            if not widget.disabled:
                return
        other.value = before


@panel._answering()  # as from a page: explorers that share a control wait to be seen
def drive(explorer, wanted=lambda position: True):
    """Put each control at its ends and its middle, starting from the defaults. Gives the faults."""
    faults, title = [], explorer._key
    for widget, control in explorer._inputs().items():
        if not widget.description:  # lesson 15's unseen signal from another explorer
            continue
        name, seen = f"{title}: {widget.description}", {}
        with explorer._silenced():
            enable(explorer, widget)
            for position in filter(wanted, lessons.positions(widget)):
                widget.value = position
                try:
                    seen.setdefault(outcome(explorer), []).append(widget.value)
                except Exception as error:
                    faults.append(f"{name} at {widget.value!r}: {error!r}")
            faults += [f"{name} is never enabled"] * widget.disabled
        if not isinstance(control, ui.Choice) or not control.source():  # two files can be alike
            faults += [f"{name} draws the same at {same}" for same in seen.values() if same[1:]]
        lessons.rewind(explorer)
    return faults


def opens(explorer):
    """Draw the defaults for a laptop. The test of the whole site draws them for a phone."""
    explorer.draw()
    assert explorer.error is None, f"{explorer._key}: {explorer.error!r}"
    assert explorer.source, f"{explorer._key} does not say which data it shows"


@each_lesson
def test_without_data(path):
    done = lessons.run(path, lazily=True)
    assert len(done.explorers) >= 2
    for explorer in done.explorers + [q.figure for q in done.questions if q.figure]:
        opens(explorer)
        assert "Data:" not in explorer.source
    for explorer in done.explorers:  # Copy Python
        drawn = lessons.fingerprint(lessons.look(explorer).axes)
        assert fresh.figure_of(script := explorer.toolbar.code) == drawn, script
    assert not [fault for explorer in done.explorers for fault in drive(explorer)]
    for cell, solution in lessons.exercises(path):
        verdict = lessons.answer(cell, solution, done.names)
        assert verdict.passed, verdict
        for wrong in ["", *cell.metadata["wrong"]]:
            assert not lessons.answer(cell, wrong, done.names).passed, wrong
    w.Widget.close_all()


@each_lesson
def test_with_real_data(path, real_data):
    """Explorers behind a button, which can take minutes on real data, are run once."""
    done, faults = lessons.run(path, lazily=True), []
    for explorer in done.explorers:
        explorer.draw()
        assert explorer.error is None, f"{explorer._key}: {explorer.error!r}"
        if "Data:" in explorer.source and not explorer.button:
            faults += drive(explorer, lambda option: not str(option).startswith("simulated_"))
    assert not faults
    assert any("Data:" in explorer.source for explorer in done.explorers)
    for cell, solution in lessons.exercises(path):
        assert lessons.answer(cell, solution, done.names).passed
    w.Widget.close_all()


def test_driving_finds_a_callback_that_raises_and_a_control_that_does_nothing():
    def plot(ax, n, idle, on):
        ax.plot([0, 1 / n, min(idle, 2)])

    controls = {"n": ui.Slider("n", 1, 0, 5), "idle": ui.Slider("idle", 1, 0, 4)}
    explorer = ui.explore(plot, alt="", **controls, on=ui.Switch("on", when=lambda n: n > 9))
    assert drive(explorer) == [
        "plot: n at 0: ZeroDivisionError('division by zero')",
        "plot: idle draws the same at [2, 4]",
        "plot: on is never enabled",
        "plot: on draws the same at [False, True]",
    ]
