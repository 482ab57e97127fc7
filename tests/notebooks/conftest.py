"""`lesson` is the lesson that a test file is named after, on simulated and then on real data."""

import os
import warnings

import ipywidgets as w
import lessons
import pytest


@pytest.fixture(autouse=True)
def _no_warnings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():  # a warning is a red box on the page
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("error", UserWarning)
        yield


@pytest.fixture(scope="module", params=["simulated", "real"])
def lesson(request):
    [path] = [p for p in lessons.LESSONS if request.path.name.startswith(f"test_{p.name[:2]}")]
    with pytest.MonkeyPatch.context() as patch:
        if real := request.param == "real":
            patch.setenv("EEGKIT_DATA", os.fspath(request.getfixturevalue("shared") / "data"))
        done = lessons.run(path, lazily=True)
        done.real = real
        yield done
    w.Widget.close_all()
