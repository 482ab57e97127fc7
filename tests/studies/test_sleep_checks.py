"""The sleep chapter's searches and tests, on data whose answer is known."""

import numpy as np
import pandas as pd
import pytest

from eegkit import learn, simulate
from eegkit.studies import _sleep_checks, sleep_onset

ASLEEP = np.arange(100) % 2 == 0


def figures(found):
    return {(method, metric): value for method, metric, value, _ in found}


def test_the_search_finds_the_setting_that_tells_the_states_apart(monkeypatch):
    def measure(x, kmax):
        return x[..., 0] + ASLEEP * np.array([[0], [3 / (1 + abs(kmax - 7))]])

    search = {"Higuchi": (measure, {"kmax": range(4, 17)}, (12,))}
    monkeypatch.setattr(_sleep_checks, "_SEARCHES", search)
    bands = dict(zip("ab", np.random.default_rng(0).normal(size=(2, 100, 1)), strict=True))
    found = figures(_sleep_checks.searches(bands, ASLEEP))
    assert found["search, Higuchi", "best_kmax"] == 7
    assert found["search, Higuchi", "z_at_best"] > found["search, Higuchi", "z_at_published"] + 2


def test_folds_and_tests_tell_a_useful_feature_from_noise():
    noise = np.random.default_rng(0).normal(size=(2, 100))
    table = pd.DataFrame({"useful": noise[0] - 3 * ASLEEP, "noise": noise[1]})
    z = figures(_sleep_checks.separations(table, ASLEEP))
    assert z["useful", "z"] < -7 and abs(z["noise", "z"]) < 2
    sets = {name: [name] for name in table}
    found = figures(_sleep_checks.folds("", table, ASLEEP, sets, learn.model("knn", n_neighbors=1)))
    assert found["noise, ten folds", "training_accuracy"] == 1
    assert found["noise, ten folds", "validation_accuracy"] == pytest.approx(0.5, abs=0.15)
    assert found["useful, ten folds", "test_sensitivity"] > 0.8
    assert found["useful against noise", "t_test_p_sensitivity"] < 0.01


def test_only_the_second_reading_keeps_slow_waves():
    x = 40 + simulate.eeg(20, 100)
    dropped, kept = (sleep_onset.bands(x, keep_approximation=keep) for keep in (False, True))
    assert abs(sum(kept.values()).mean()) < 1e-9
    whole = sleep_onset.bands(x, swt=False)["delta"].std()
    assert kept["delta"].std() == pytest.approx(whole, rel=0.02)
    assert dropped["delta"].std() < 0.8 * whole
