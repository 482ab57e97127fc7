"""Programs, files and lesson folders made with the released commit keep working.

Anything may be added that breaks no caller. `record_release.py` says where release.json comes from.
"""

import io
import json
import subprocess
import sys
import warnings
from pathlib import Path

import browser
import ipywidgets as w
import lessons
import loopback
import numpy as np
import pandas as pd
import pytest
import record_release as record
import requests

import data_fetch
import eegkit
from eegkit import cli, learn, pipeline

COMMIT = "241e0b6"
HERE = Path(__file__).parent
RELEASE = json.loads((HERE / "release.json").read_text(encoding="utf-8"))
LESSONS = list(RELEASE["lessons"].values())
FILES = {name: record.unpack(text) for name, text in RELEASE["files"].items()}


def broken_calls(before, now):
    """The arguments whose change would break a call that worked before."""
    before, now = ([(*a.split(" ", 2), None)[:3] for a in side] for side in (before, now))
    today = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for place, (name, kind, default) in enumerate(before):
        if kind in ("*", "**"):
            places = [at for at, new_kind, _ in today.values() if new_kind == kind]
            kept = places == [place] if kind == "*" else bool(places)
        elif kept := name in today:
            new_place, new_kind, new_default = today[name]
            kept = (
                new_kind in (kind, "either")
                and (kind == "keyword" or new_place == place)
                and default in (None, new_default)
            )
        if not kept:
            yield name
    known = [name for name, *_ in before]
    for name, kind, default in now:
        if name not in known and kind not in ("*", "**") and default is None:
            yield name


def breaks(before, now):
    """What a surface has lost, in words."""
    for name, old in before.items():
        if name not in now:
            yield f"{name} is gone"
            continue
        new = now[name]
        if "arguments" in old and "arguments" not in new:
            yield f"{name} cannot be called"
        for argument in broken_calls(old.get("arguments", []), new.get("arguments", [])):
            yield f"{name}: {argument} has changed"
        for lost in set(old.get("holds", [])) - set(new.get("holds", [])):
            yield f"{name} has lost {lost}"
        if old.get("takes") != new.get("takes"):
            yield f"{name} took {old.get('takes')}, and takes {new.get('takes')}"


def test_names_arguments_commands_and_flags():
    assert list(breaks(RELEASE["surface"], record.surface(RELEASE["surface"]))) == []
    assert eegkit.__version__


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (lambda x, fs=1, *, m=2: 0, False),
        (lambda x=0, fs=1.0, more=0, m=2, **rest: 0, False),
        (lambda x, fs=1: 0, True),
        (lambda y, fs=1, *, m=2: 0, True),
        (lambda x, fs=2, *, m=2: 0, True),
        (lambda x, fs, *, m=2: 0, True),
        (lambda x, more=0, fs=1, *, m=2: 0, True),
        (lambda x, *, fs=1, m=2: 0, True),
        (lambda x, /, fs=1, *, m=2: 0, True),
        (lambda x, fs=1, *, m=2, more: 0, True),
    ],
)
def test_a_changed_signature_is_noticed(now, broken):
    before = record.arguments(lambda x, fs=1, *, m=2: 0)
    assert bool(list(broken_calls(before, record.arguments(now)))) == broken


def test_a_lost_name_choice_or_default_is_noticed():
    before = {"a": {}, "b": {"holds": ["x"]}, "c": {"takes": "1"}, "d": {"arguments": []}}
    assert len(list(breaks(before, {"b": {"holds": ["y"]}, "c": {"takes": "2"}, "d": {}}))) == 4


@pytest.mark.slow
@pytest.mark.parametrize("program", ["eegkit", "data_fetch", "eegkit.measures"])
def test_programs_start(program):
    subprocess.run([sys.executable, "-m", program], check=True, capture_output=True)


def test_a_settings_file_opens():
    assert pipeline.Settings.from_json(json.dumps(RELEASE["settings"])) == record.settings()


@pytest.mark.parametrize("name", ["signal.csv", "signal.edf"])
def test_an_exported_signal_opens_whole(name, tmp_path):
    (tmp_path / name).write_bytes(FILES[name])
    opened, saved = eegkit.read(tmp_path / name), record.recording()
    assert (opened.channels, opened.fs) == (saved.channels, pytest.approx(saved.fs))
    np.testing.assert_allclose(opened.data, saved.data, atol=1e-3)
    if name.endswith(".edf"):
        assert saved.labels[0] in opened.labels


def test_exports_keep_their_columns():
    today = record.exports(RELEASE["surface"]["eegkit.pipeline.MEASURES"]["holds"])
    for name in ("signal.csv", "features.csv"):
        before, now = (pd.read_csv(io.BytesIO(files[name])) for files in (FILES, today))
        assert list(now)[: before.shape[1]] == list(before)
        assert len(now) == len(before)


def test_the_data_and_mirror_variables(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGKIT_DATA", str(tmp_path))
    file = next(iter(data_fetch.DATASETS["klados"].files))
    loopback.cut_off(monkeypatch)
    with loopback.serve() as server:
        loopback.publish(monkeypatch, server, "klados", {file: b"samples"})
        server.files = {f"/mirror/klados/{file}": b"samples"}
        monkeypatch.setenv("EEGKIT_MIRROR", f"{server.url}/mirror")
        data_fetch.fetch("klados")
    assert (tmp_path / "klados" / file).read_bytes() == b"samples"


def test_the_cache_variable(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGKIT_CACHE", str(tmp_path))
    learn.feature_table(record.recording(), lambda recording: {"onset": [0], "label": ["a"]})
    assert list(tmp_path.rglob("*.*"))


def test_lessons_keep_their_names(tmp_path):
    """A name is also a route, and what tells `eegkit lab` that a learner has that lesson."""
    assert cli.main(["lab", str(tmp_path), "--copy-only"]) == 0
    assert set(LESSONS) <= {path.name for path in tmp_path.iterdir()}


@pytest.fixture(scope="module")
def copied(tmp_path_factory):
    """A lesson folder as the release wrote it."""
    folder = tmp_path_factory.mktemp("lessons")
    for name in LESSONS:
        show = ["git", "show", f"{COMMIT}:notebooks/{name}"]
        try:
            shown = subprocess.run(show, cwd=HERE, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            pytest.skip(f"needs git, and the history back to {COMMIT}")
        (folder / name).write_bytes(shown.stdout)
    return folder


@pytest.mark.slow
def test_routes_and_the_token_variable(copied):
    options = ("--lessons", copied, "--base-url", "/course")
    with browser.serve(*options, env={"EEGKIT_TOKEN": "sesame"}) as server, requests.Session() as s:
        s.trust_env = False
        home, first = f"{server.url}/course/", f"voila/render/{LESSONS[0]}"
        assert "/course/login" in s.get(home, allow_redirects=False).headers["Location"]
        page = s.get(f"{home}?token=sesame", timeout=180)
        assert (page.status_code, page.url) == (200, home + first)
        assert "eegkit" in page.text
        assert s.get(f"{home}voila/tree", timeout=180).status_code == 200


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_a_copied_lesson_runs(name, copied, tmp_path, monkeypatch):
    """Every cell, every explorer at its defaults, and every exercise's solution."""
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():  # a warning is a red box on the page
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("error", UserWarning)
        done = lessons.run(copied / name)
        assert done.explorers
        for explorer in done.explorers:
            if explorer.button:
                explorer.button.click()
            assert explorer.error is None, explorer.toolbar.filename
        for cell, solution in lessons.exercises(copied / name):
            assert lessons.answer(cell, solution, done.names).passed
    w.Widget.close_all()
