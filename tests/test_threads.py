"""Small linear algebra runs on one thread, and the user's setting comes back."""

import threading

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from threadpoolctl import ThreadpoolController

from eegkit import InputError, _checks, artifacts, learn
from eegkit._threads import one_thread


@pytest.fixture
def threads():
    """Two threads in every library, and a function that tells how many there are now."""
    pools = ThreadpoolController()
    with pools.limit(limits=2):
        if {pool["num_threads"] for pool in pools.info()} != {2}:
            pytest.skip("needs libraries whose threads can be set")
        yield lambda api="blas": {p["num_threads"] for p in pools.select(user_api=api).info()}


def test_the_setting_returns_after_nested_calls_and_errors(threads):
    assert one_thread(lambda: [one_thread(threads)(), threads()])() == [{1}, {1}]
    with pytest.raises(InputError):
        artifacts.remove_shifts([], 100)
    assert threads() == {2}


def test_the_setting_returns_when_the_first_of_two_threads_ends_first(threads):
    inside, leave = threading.Event(), threading.Event()
    first = threading.Thread(target=one_thread(lambda: (inside.set(), leave.wait(60))))
    first.start()
    inside.wait(60)
    one_thread(lambda: (leave.set(), first.join()))()
    assert threads() == {2}


@pytest.mark.parametrize(
    "name",
    "remove_shifts remove_blinks vme vme_dwt vme_pca_dwt avmd maica awica eawica".split(),  # noqa: SIM905
)
def test_artifact_methods(name, threads, monkeypatch):
    def look(*_, **__):
        raise InputError(threads())

    monkeypatch.setattr(_checks, "floats", look)
    with pytest.raises(InputError, match=r"^\{1\}$"):
        getattr(artifacts, name)(np.zeros(1000), 100)


def test_models(threads):
    seen = []

    class Looks(DummyClassifier):
        def predict(self, x):
            seen.append(threads(["blas", "openmp"]))
            return super().predict(x)

    table = pd.DataFrame({"subject": list("abc") * 10, "label": ["x", "y"] * 15, "x": range(30)})
    learn.evaluate(table, Looks())
    search = learn.Search(Looks(), {"strategy": ["prior"]}, method="grid")
    search.fit(table[["x"]], table["label"]).predict(table[["x"]])
    assert len(seen) > 5
    assert all(counts == {1} for counts in seen)
