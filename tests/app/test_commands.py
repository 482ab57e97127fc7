"""The commands that need no server."""

import json
import subprocess
import sys

import nbformat
import pytest
from lessons import LESSONS

from eegkit import studies
from eegkit._app import course
from eegkit.cli import main


def test_importing_eegkit_imports_nothing_heavy():
    code = "import sys, eegkit; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "scipy", "matplotlib", "mne", "pandas"} & set(loaded)


def test_a_learners_edits_are_never_overwritten(tmp_path):
    assert main(["lab", str(tmp_path / "mine"), "--copy-only"]) == 0
    edited, lost = (tmp_path / "mine" / lesson.name for lesson in LESSONS[:2])
    edited.write_text("my work")
    lost.unlink()
    assert course.copy_to(tmp_path / "mine") == [lost.name]
    assert edited.read_text() == "my work"


def test_a_handout_has_the_exercises_and_no_solutions(tmp_path, capsys):
    assert main(["handout", str(tmp_path)]) == 0
    for lesson in LESSONS:
        original, copy = (nbformat.read(path, 4) for path in (lesson, tmp_path / lesson.name))
        nbformat.validate(copy)
        text = (tmp_path / lesson.name).read_text(encoding="utf-8")
        assert "<summary>Solution" not in text
        assert '"wrong": [' not in text
        assert len(original.cells) - len(copy.cells) == text.count("ui.check(") >= 2
    assert main(["handout", str(tmp_path)]) == 1
    assert "Name a new folder" in capsys.readouterr().err


def test_a_folder_that_cannot_be_made_gets_a_sentence(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["handout", str(tmp_path / "file")]) == 1
    assert "Cannot write the lessons" in capsys.readouterr().err


@pytest.fixture
def tiny_study(monkeypatch):
    from eegkit.studies import blinks

    def run(data):
        return [
            studies.Row("blinks", data, "mine", None, "CC", value, 0.92, 3)
            for value in (0.5, float("nan"))
        ]

    monkeypatch.setattr(blinks, "run", run)


def test_reproduce_prints_json_and_never_cites_beside_simulated_data(tiny_study, capsys):
    assert main(["reproduce", "blinks", "--data", "simulated_clean", "--json"]) == 0
    printed = capsys.readouterr()
    rows = json.loads(printed.out)
    keys = "study data method split metric value published subjects low high chance p"
    assert " ".join(rows[0]) == keys
    assert [(row["value"], row["published"]) for row in rows] == [(0.5, None), (None, None)]
    assert "SIMULATED" in printed.err


def test_reproduce_prints_the_published_figure_beside_ours(tiny_study, capsys):
    assert main(["reproduce", "blinks", "--data", "klados"]) == 0
    first_row = capsys.readouterr().out.splitlines()[1]
    assert first_row.split() == ["klados", "3", "mine", "CC", "0.5", "0.92"]


@pytest.mark.parametrize(
    ("data", "words"), [("klados", "python -m data_fetch klados"), ("tea", "must be one of")]
)
def test_reproduce_says_which_data_it_needs(data, words, capsys):
    assert main(["reproduce", "blinks", "--data", data]) == 1
    assert words in capsys.readouterr().err


def test_reproduce_prefers_real_data(tiny_study, real_data):
    real = {"klados", "blinks", "eegmat", "eeglab", "muse_states"}
    assert {row.data for row in studies.reproduce("blinks")} == real
