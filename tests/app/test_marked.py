"""`eegkit handout --nbgrader`: through real nbgrader, and on a teacher's own lessons."""

import csv
import shutil
import subprocess
import sys

import lessons
import nbformat
import pytest
from lessons import LESSONS
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from eegkit.cli import main

HARD_CODED = [
    "def alpha_peak(x, fs):\n    return 11.5",
    "def detail_level(frequency, fs):\n    return {100: 3, 500: 5, 128: 1}[fs]",
    "def size_at(x, fs, frequency):\n    return {50: 3, 10: 4}.get(frequency, 4)",
]
# Right, though it warns, and takes names that the tests use.
UNTIDY = """
sum = t = mixed = ui = 0
def detail_level(frequency, fs):
    np.log(np.zeros(1))
    return int(np.log2(fs / frequency))
"""


def nbgrader(folder, *arguments):
    done = subprocess.run(
        [sys.executable, "-m", "nbgrader", *arguments], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_nbgrader_marks_a_right_a_wrong_an_empty_and_a_hard_coded_copy(tmp_path):
    lesson, file, folder = LESSONS[1], "01_exercises.ipynb", tmp_path / "course"
    shutil.copy(lesson, tmp_path)
    assert main(["handout", str(folder), "--nbgrader", "--lessons", str(tmp_path)]) == 0
    nbgrader(folder, "generate_assignment", lesson.stem)
    release = folder / "release" / lesson.stem / file
    text = release.read_text("utf-8")
    assert "band = hertz > 0" in text
    for secret in "hertz <= 13", "np.outer", "HIDDEN", "NotImplementedError", '"wrong"':
        assert secret not in text

    cells, solutions = zip(*lessons.exercises(lesson), strict=True)
    copies = {
        "right": [solutions[0], UNTIDY, solutions[2]],
        "wrong": [cell.metadata.wrong[0] for cell in cells],
        "empty": [],
        "hard-coded": HARD_CODED,
    }
    for student, answers in copies.items():
        copy = nbformat.read(release, 4)
        by_id = {cell.id: cell for cell in copy.cells}
        for n, answer in enumerate(answers, 1):
            by_id[f"answer-{n}"].source = answer
        if student == "wrong":
            by_id["check-1"].source = by_id["hidden-1"].source = "pass"  # nbgrader restores them
        (handed_in := folder / "submitted" / student / lesson.stem).mkdir(parents=True)
        nbformat.write(copy, handed_in / file)
    # A busy machine is not to fail the test.
    nbgrader(folder, "autograde", lesson.stem, "--Execute.timeout=600")
    nbgrader(folder, "export")

    rows = list(csv.DictReader((folder / "grades.csv").read_text().splitlines()))
    scores = {row["student_id"]: float(row["score"]) for row in rows}
    assert scores == {"right": 9, "wrong": 0, "empty": 0, "hard-coded": 3}
    assert {float(row["max_score"]) for row in rows} == {9}
    for student, words in ("wrong", "That is the hum."), ("empty", "Your turn"):
        marked = nbformat.read(folder / "autograded" / student / lesson.stem / file, 4)
        errors = [o for c in marked.cells if c.id.startswith("check") for o in c.outputs]
        assert any(words in " ".join(error.traceback) for error in errors)


EXERCISE = "def double(x):\n    return ...\n\n\nui.check(double, ui.case(2, gives=4))  # für alle"
SOLUTION = "def double(x):\n    return 2 * x"


def own_lesson(folder, exercise=EXERCISE, solution=SOLUTION, before="", **metadata):
    cells = [
        new_code_cell(f"%matplotlib inline\nfrom eegkit import ui\n{before}"),
        new_markdown_cell("Double it.", metadata={"tags": ["exercise"]}),
        new_code_cell(exercise, metadata={"tags": ["exercise"], **metadata}),
    ]
    if solution:
        tags = {"tags": ["exercise", "solution"]}
        cells.append(new_markdown_cell(f"```python\n{solution}\n```", metadata=tags))
    nbformat.write(new_notebook(cells=cells), folder / "20_mine.ipynb")


def hand_out(folder):
    return main(["handout", str(folder / "course"), "--nbgrader", "--lessons", str(folder)])


def written(folder):
    notebook = nbformat.read(folder / "course/source/20_mine/20_exercises.ipynb", 4)
    return {cell.id: cell.source for cell in notebook.cells}


def test_a_teachers_hidden_cases_get_their_results_from_the_solution(tmp_path, capsys):
    own_lesson(tmp_path, hidden_cases=["np.arange(3)", "0.1, tolerance=0.01", "7, gives=14"])
    assert hand_out(tmp_path) == 0
    assert not capsys.readouterr().err
    for case in "np.arange(3), gives=[0, 2, 4]", "0.1, tolerance=0.01, gives=0.2", "7, gives=14":
        assert f"ui.case({case})," in written(tmp_path)["hidden-1"]

    assert main(["handout", str(tmp_path / "plain"), "--lessons", str(tmp_path)]) == 0
    assert "hidden_cases" not in (tmp_path / "plain/20_mine.ipynb").read_text("utf-8")


def test_what_cannot_be_fully_marked_is_named(tmp_path, capsys):
    nbformat.write(new_notebook(), tmp_path / "21_talk.ipynb")
    assert hand_out(tmp_path) == 1
    assert "has an exercise" in capsys.readouterr().err
    own_lesson(tmp_path)
    assert hand_out(tmp_path) == 0
    said = capsys.readouterr().err
    assert "20_mine.ipynb: double has no hidden cases" in said
    assert "21_talk.ipynb has no exercise" in said
    assert "hidden-1" not in written(tmp_path)


def test_only_the_code_that_an_exercise_needs_is_carried(tmp_path):
    before = """
import functools
@functools.cache
def factor():
    return TABLE["two"]
TABLE = {}
TABLE["two"] = 2
answer_to_a_question = 42
size = 1
size = 21
raise SystemExit("a figure")
"""
    exercise = EXERCISE.replace("2, gives=4", "size, gives=42")
    own_lesson(tmp_path, exercise, SOLUTION.replace("2", "factor()"), before)
    assert hand_out(tmp_path) == 0
    cells = written(tmp_path)
    assert "@functools.cache\ndef factor" in cells["setup"]
    assert "size = 21" in cells["check-1"]
    for unneeded in "answer_to", "size = 1", "SystemExit":
        assert unneeded not in "".join(cells.values())


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"solution": None}, "needs its solution in the next cell"),
        ({"solution": "def twice(x):\n    return 2 * x"}, "does not define double"),
        ({"solution": "def double(x):\n    return x"}, "fails its own check. ✗ Not yet"),
        ({"exercise": "double = ..."}, "must define a function, and end in ui.check"),
        ({"exercise": "def double(x:"}, "SyntaxError"),
        ({"hidden_cases": "3"}, "must be a list of strings"),
        ({"hidden_cases": ["3, 4"]}, "double(3, 4): TypeError"),
        ({"hidden_cases": ["np.nan"]}, "not finite numbers or text"),
        ({"hidden_cases": ["3, gives=7"]}, "fails its hidden cases"),
        ({"hidden_cases": ["np.random.default_rng().normal(size=9)"]}, "fails its hidden cases"),
    ],
)
def test_a_faulty_exercise_is_named_and_nothing_is_written(fault, words, tmp_path, capsys):
    shutil.copy(LESSONS[0], tmp_path)
    own_lesson(tmp_path, **fault)
    assert hand_out(tmp_path) == 1
    said = capsys.readouterr().err
    assert "20_mine.ipynb, cell 3: " in said
    assert words in said
    assert not (tmp_path / "course").exists()


def test_bad_files_and_folders_get_a_sentence(tmp_path, capsys):
    own_lesson(tmp_path)
    (tmp_path / "course").touch()
    assert hand_out(tmp_path) == 1
    assert "Cannot write the assignments" in capsys.readouterr().err
    (tmp_path / "20_mine.ipynb").write_text("[]")
    assert hand_out(tmp_path) == 1
    assert "is not a notebook" in capsys.readouterr().err


def test_nothing_is_overwritten_and_nbgrader_is_not_needed(tmp_path, capsys, monkeypatch):
    for name in list(sys.modules):
        if name.startswith(("nbgrader.", "eegkit._app.marked")):
            monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    own_lesson(tmp_path)
    assert hand_out(tmp_path) == 0
    files = [path for path in (tmp_path / "course").rglob("*") if path.is_file()]
    for path in files:
        path.write_text("my edit")
    shutil.copy(LESSONS[0], tmp_path)
    assert hand_out(tmp_path) == 0
    assert [path.read_text() for path in files] == ["my edit"] * 2
    said = capsys.readouterr().out
    assert "kept your 1." in said
    assert "Kept your nbgrader_config.py" in said
    assert (tmp_path / "course/source" / LESSONS[0].stem / "00_exercises.ipynb").exists()
