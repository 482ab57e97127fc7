"""Every lesson, found by its file name: its form, its controls and its exercises.

nbmake alone is not enough, because it passes a notebook whose widget callback raises.
"""

import re
import warnings

import ipywidgets as w
import lessons
import nbformat
import pytest
from lessons import LESSONS

from eegkit._checks import InputError

each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)


@pytest.fixture(autouse=True)
def _tidy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():  # a warning is a red box on the page
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("error", UserWarning)
        yield
    w.Widget.close_all()


def drive(explorer, wanted=lambda position: True):
    """Put each control in each position, starting from the defaults. Returns the faults."""
    faults = []

    def look():
        if explorer.button:
            explorer.button.click()
        return explorer.error, bytes(explorer.image.value), explorer.caption.value

    title = explorer.toolbar.filename
    first = look()
    if explorer.error:
        return [f"{title} fails at its defaults: {explorer.error!r}"]
    if not explorer.source:
        faults.append(f"{title} does not say which data it shows")
    for name, control in explorer.controls.items():
        for widget in control.inputs:
            for position in filter(wanted, lessons.positions(widget)):
                if position == widget.value:
                    continue
                widget.value = position
                error = look()[0]
                if error and not isinstance(error, InputError):
                    faults.append(f"{title} with {name} at {position!r}: {error!r}")
        with explorer._silenced():  # back to the defaults, without the cost of a picture
            for other in explorer.controls.values():
                other.reset()
                explorer._values()
    explorer.reset()
    if look()[0] is not first[0]:
        faults.append(f"{title} does not recover after a reset: {explorer.error!r}")
    return faults


@each_lesson
def test_without_data(lesson):
    done = lessons.run(lesson)
    assert len(done.explorers) >= 2
    assert not [fault for explorer in done.explorers for fault in drive(explorer)]
    for explorer in done.explorers:
        assert "Data:" not in explorer.source
    for cell, solution in lessons.exercises(lesson):
        verdict = lessons.answer(cell, solution, done.names)
        assert verdict.passed, verdict
        for wrong in ["", *cell.metadata["wrong"]]:
            assert not lessons.answer(cell, wrong, done.names).passed, wrong


@each_lesson
def test_with_real_data(lesson, real_data):
    """Explorers behind a button, which can take minutes on real data, are run once."""
    done = lessons.run(lesson)
    faults = []
    for explorer in done.explorers:
        if explorer.button:
            explorer.button.click()
            faults += [f"{explorer.toolbar.filename}: {explorer.error!r}"] * bool(explorer.error)
        else:
            faults += drive(explorer, lambda option: not str(option).startswith("simulated_"))
    assert not faults
    assert any("Data:" in explorer.source for explorer in done.explorers)
    for cell, solution in lessons.exercises(lesson):
        assert lessons.answer(cell, solution, done.names).passed


@each_lesson
def test_form(lesson):
    notebook = nbformat.read(lesson, 4)
    nbformat.validate(notebook)
    assert notebook.metadata.voila.template == "eegkit"
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert notebook.cells[0].source.startswith(f"# {lesson.name[:2]} · ")
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    for part in ("**Aims", "**Time", "**Predict", "## Exercises", "## Take-aways", "## References"):
        assert part in prose
    tasks = list(lessons.exercises(lesson))
    assert 2 <= len(tasks) <= 3
    assert all(cell.metadata["wrong"] for cell, _ in tasks)
    assert prose.count("<summary>Hint") >= len(tasks)


@each_lesson
def test_links_to_its_neighbours(lesson):
    place = LESSONS.index(lesson)
    neighbours = {other.name for other in LESSONS[max(place - 1, 0) : place + 2]} - {lesson.name}
    links = [re.findall(r"\]\((\w+\.ipynb)", cell.source) for cell in lessons.cells(lesson)]
    assert neighbours <= set(links[-1])
    assert {link for found in links for link in found} <= {other.name for other in LESSONS}


def test_driving_finds_a_callback_that_raises():
    from eegkit import ui

    def plot(ax, n):
        ax.plot([0, 1 / n])

    explorer = ui.explore(plot, alt="A line", source="None", n=ui.Slider("n", 1, 0, 5))
    assert drive(explorer) == ["plot.png with n at 0: ZeroDivisionError('division by zero')"]
