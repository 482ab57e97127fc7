"""`eegkit reproduce` shows how far it is, and picks up where Ctrl-C stopped it."""

import io
import signal
import sys
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

from eegkit import _progress, cli, learn, studies
from eegkit.learn import _resume
from eegkit.studies import anaesthesia_entropy
from eegkit.studies._rows import rows

COMMAND = ["reproduce", "anaesthesia_entropy", "--data", "simulated_operations", "--json"]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGKIT_CACHE", str(tmp_path))
    monkeypatch.setattr(_resume, "WORTH_KEEPING", 0)
    return tmp_path


@pytest.fixture
def small(cache, monkeypatch):
    """A study of two models and three people, which counts its fits and can be stopped at one."""
    x = np.random.default_rng(0).normal(size=60)
    fit = Ridge.fit

    class Study:
        table = pd.DataFrame({"subject": list("abc") * 20, "label": x**3, "x": x})
        fits, stop = 0, None

    def counted(self, X, y):
        Study.fits += 1
        if Study.fits == Study.stop:
            signal.raise_signal(signal.SIGINT)
        return fit(self, X, y)

    def run(data):
        found = []
        for alpha in _progress.track([1, 30], "Model"):
            scores = learn.evaluate(Study.table.copy(), Ridge(alpha), splits=["loso"])
            found += rows("small", data, str(alpha), scores)
        return found

    monkeypatch.setattr(Ridge, "fit", counted)
    monkeypatch.setattr(anaesthesia_entropy, "run", run)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield Study
    signal.signal(signal.SIGINT, before)


def test_a_study_resumes_at_the_fold_that_was_interrupted(small, cache, capsys):
    assert cli.main(COMMAND) == 0
    whole, small.fits, small.stop = capsys.readouterr().out, 0, 5
    assert cli.main(COMMAND) == 130
    assert "again to resume" in capsys.readouterr().err
    small.fits, small.stop = 0, None
    assert cli.main(COMMAND) == 0
    assert (small.fits, capsys.readouterr().out) == (2, whole)
    assert not list(cache.rglob("unfinished*"))  # so the next run measures afresh


@pytest.mark.parametrize("change", ["data", "damage"])
def test_nothing_stale_or_damaged_is_resumed(small, cache, change):
    small.stop = 5
    assert cli.main(COMMAND) == 130
    if change == "data":
        small.table.loc[7, "x"] += 1e-9
    for path in cache.rglob("unfinished*") if change == "damage" else ():
        path.write_bytes(path.read_bytes()[:-9])
    small.fits, small.stop = 0, None
    assert (cli.main(COMMAND), small.fits) == (0, 6)


def test_a_terminal_shows_the_outer_loop_too(small, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    assert cli.main(COMMAND) == 0
    assert "Model 2/2: Testing (loso)" in terminal.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("study", studies.NAMES)
def test_every_study_reports_progress_from_its_start(study, cache):
    def stop(label, done, total):
        raise KeyboardInterrupt

    with _progress.listening(stop), pytest.raises(KeyboardInterrupt):
        studies.reproduce(study, import_module(f"eegkit.studies.{study}").DATA[-1])
