"""What Windows does to a command: a code page in place of UTF-8, and no expanding of wildcards."""

import io
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from eegkit import studies
from eegkit.cli import main


def redirected(*command, cwd, **variables):
    """The output of `python -m COMMAND > file`. Opening a text file with no encoding fails it."""
    strict = ["-X", "warn_default_encoding", "-W", "always::EncodingWarning"]
    env = os.environ | {"PYTHONIOENCODING": "cp1252"} | variables
    done = subprocess.run(
        [sys.executable, *strict, "-m", *command], cwd=cwd, env=env, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    out, notes = done.stdout.decode("utf-8"), done.stderr.decode("utf-8")
    assert not re.search(r"(eegkit|data_fetch)[\w/\\]*\.py:\d+: EncodingWarning", notes)
    return out, notes


def record(*paths):
    x = np.random.default_rng(0).normal(0, 20, 3000)
    for path in paths:
        path.parent.mkdir(exist_ok=True)
        np.savetxt(path, x, header="Fp1", comments="")


@pytest.mark.parametrize(
    ("terminal", "shown"), [(False, "θ/α in µV".encode()), (True, b"\\u03b8/\\u03b1 in \xb5V")]
)
def test_a_table_with_greek_letters_is_printed(terminal, shown, monkeypatch):
    row = studies.Row("blinks", "klados", "θ/α in µV", None, "CC", 0.5, None, 3)
    monkeypatch.setattr(studies, "reproduce", lambda *_: [row])
    out = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    out.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stdout", out)
    assert main(["reproduce", "blinks"]) == 0
    assert shown in out.buffer.getvalue()


def test_a_data_folder_with_a_greek_name_is_listed(tmp_path):
    out, _ = redirected("data_fetch", cwd=tmp_path, EEGKIT_DATA="θα")
    assert out.startswith("Data folder: θα")


def test_lessons_go_to_a_folder_with_a_greek_name(tmp_path):
    assert "to θα" in redirected("eegkit", "handout", "θα", cwd=tmp_path)[0]


@pytest.mark.slow
def test_features_name_a_greek_file_in_the_table_and_the_notes(tmp_path):
    record(tmp_path / "θα.csv")
    out, notes = redirected("eegkit", "features", "*.csv", "--fs=100", cwd=tmp_path)
    assert "\nθα.csv,Fp1," in out and "θα.csv: " in notes


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("*.csv", ["a.csv", "b10.csv"]),
        ("?.csv", ["a.csv"]),
        ("day [1]/*.csv", ["day [1]/c.csv"]),
        ("*/c.*", ["day [1]/c.csv"]),
    ],
)
def test_wildcards_are_expanded_in_order(pattern, found, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record(*(tmp_path / name for name in ("b10.csv", "a.csv", "day [1]/c.csv")))
    assert main(["features", pattern, "--fs=100", "-o", "out.txt"]) == 0
    assert list(pd.read_csv("out.txt")["recording"].unique()) == list(map(os.path.normpath, found))


def test_a_wildcard_that_matches_nothing_or_the_output_is_refused(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    record(tmp_path / "a.csv")
    assert main(["features", "*.edf"]) == 1
    assert "*.edf: FAILED" in capsys.readouterr().err
    assert main(["features", "*.csv", "--fs=100", "-o", "a.csv"]) == 2
    assert "one of the inputs" in capsys.readouterr().err
