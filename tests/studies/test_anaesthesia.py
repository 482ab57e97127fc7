"""The two anaesthesia studies, and the monitor's accuracy on real patients."""

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import ConvergenceWarning

from eegkit import anaesthesia, datasets, learn, studies
from eegkit._checks import InputError
from eegkit.datasets import simulated_operations
from eegkit.studies import _anaesthesia_monitor, anaesthesia_entropy, anaesthesia_features
from eegkit.studies._anaesthesia_network import Network

SIMULATED = "simulated_operations"


@pytest.fixture
def three_inductions(monkeypatch):
    """The first six minutes of three simulated operations."""
    load = simulated_operations.load
    monkeypatch.setattr(simulated_operations, "_PATIENTS", 3)
    monkeypatch.setattr(simulated_operations, "load", lambda name: load(name).crop(0, 360))


def by_key(rows):
    return {(row.method, row.split, row.metric): row for row in rows}


@pytest.mark.slow
def test_the_entropy_study_has_every_row(three_inductions):
    rows = by_key(studies.reproduce("anaesthesia_entropy", SIMULATED))
    readings = ("", ", approximation kept", ", no SWT")
    assert {key for key in rows if key[2] in ("cc", "mae")} == {
        (method + reading, split, metric)
        for method in anaesthesia_entropy.METHODS
        for reading in readings
        if "standardised" not in method or "kept" not in reading
        for split in ("published", "loso")
        for metric in ("cc", "mae")
    }
    assert all(np.isfinite(row.value) and row.published is None for row in rows.values())
    assert rows["both fuzzy", "published", "cc"].value > 0.8
    assert len({rows[f"slope{reading}", "loso", "mae"].value for reading in readings}) == 3
    shares = [row.value for key, row in rows.items() if key[:2] == ("both fuzzy", "loso")][2:]
    assert len(shares) == 5 and sum(shares) == pytest.approx(1)
    assert rows["slope against sample", "loso", "mae_difference"].value == pytest.approx(
        rows["slope", "loso", "mae"].value - rows["sample", "loso", "mae"].value
    )
    assert sum(metric == "mann_whitney_p" for _, _, metric in rows) == 3 * 12


def test_the_quick_network_is_scikit_learns():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(2500, 5))
    y = 50 + 10 * (np.sin(x).sum(axis=1) + rng.normal(size=2500))
    shape = {"hidden_layer_sizes": (24, 12), "activation": "tanh", "alpha": 1, "solver": "lbfgs"}
    with pytest.warns(ConvergenceWarning):
        theirs = learn.model("network", True, max_iter=20, **shape).fit(x, y)
    assert Network(20).fit(x, y).predict(x) == pytest.approx(theirs.predict(x), abs=0.01)


@pytest.mark.slow
def test_the_features_study_leaves_out_those_who_chose_the_features(three_inductions, monkeypatch):
    monkeypatch.setattr(anaesthesia_features, "DEVELOPMENT", ["patient1"])
    rows = by_key(anaesthesia_features.run(SIMULATED))
    assert {
        method: row.subjects for (method, _, metric), row in rows.items() if metric == "cc"
    } == {
        **{
            name + reading: 2 for name in ("RF", "SVR") for reading in anaesthesia_features.READINGS
        },
        "monitor": 3,
        "monitor, development patients": 1,
        "monitor, other patients": 2,
    }
    assert rows["RF", "loso", "mae"].published == 7.1
    assert rows["RF, approximation kept", "loso", "mae_sd"].published == 1.4
    weights = [row.value for key, row in rows.items() if key[0] == "NCA" and "weight" in key[2]]
    assert len(weights) == rows["NCA", None, "kept"].value and min(weights) > 0.5
    assert rows["RF, no SWT", "loso", "mae"].published is None
    whole, seen, other = (
        rows[f"monitor{part}", "loso", "mae"].value
        for part in ("", ", development patients", ", other patients")
    )
    assert whole == pytest.approx((seen + 2 * other) / 3)


def test_too_few_patients_get_a_sentence(monkeypatch):
    monkeypatch.setattr(simulated_operations, "_PATIENTS", 2)
    with pytest.raises(InputError, match="at least three patients"):
        studies.reproduce("anaesthesia_features", SIMULATED)


def test_maintenance_leaves_out_the_ends_and_keeps_no_signal():
    onset = np.arange(0, 2400, 5.0)
    bis, middle = 50 + 10 * np.sin(onset / 100), (onset >= 900) & (onset < 1500)
    lost = onset % 50 == 0
    one = pd.DataFrame({"onset": onset, "label": bis, "flat": lost, "clipped": False, "x": bis})
    table = pd.concat([one.assign(subject=name) for name in "ab"], ignore_index=True)
    seen = _anaesthesia_monitor.held_out(table)
    assert list(seen["maintenance"]) == 2 * list(middle) and len(seen) == len(table)

    wrong = np.tile(np.where(middle, np.where(lost, 12, 2), 0), 2)
    seen = seen.assign(predicted=seen["label"] + wrong).eval("low = predicted - 3")
    rows = by_key(_anaesthesia_monitor.report("x", seen.eval("high = predicted + 3"), []))
    expected = {"mae": 3, "bias": 3, "no_signal": 0.1, "mae_no_signal": 12, "coverage": 0.9}
    found = {metric: rows["monitor, maintenance", "loso", metric].value for metric in expected}
    assert found == pytest.approx(expected)
    assert rows["monitor", "loso", "mae"].value == pytest.approx(3 / 4)


def test_the_monitor_is_accurate_on_real_patients_it_never_saw(real_data):
    """Three folds of eight patients: a harder and cheaper test than leaving one out."""
    table = learn.feature_table("anaesthesia", anaesthesia.monitor_features)
    names = datasets.available("anaesthesia")
    seen = pd.concat(_anaesthesia_monitor._without(table, names[i::3]) for i in range(3))
    assert seen["label"].count() == 33_828
    rows = by_key(_anaesthesia_monitor.report("anaesthesia", seen, []))
    whole, maintenance = (
        {metric: row.value for (method, _, metric), row in rows.items() if method == name}
        for name in ("monitor", "monitor, maintenance")
    )
    assert whole["cc"] >= 0.93 and whole["mae"] <= 4
    assert 0.72 <= maintenance["cc"] < whole["cc"] - 0.1
    assert maintenance["mae"] <= min(3.3, whole["mae"])
    assert whole["coverage"] == pytest.approx(0.9, abs=0.03)


def test_fuzzy_entropy_follows_real_bis_better_in_microvolts_than_standardised(real_data):
    """Two short operations; the published figures need all 24 and take minutes."""
    table = learn.feature_table("anaesthesia", anaesthesia.entropies, ["case1", "case5"])
    errors = [
        anaesthesia_entropy.score(table, table.filter(like=kind).columns)["published"].scores["mae"]
        for kind in ("_fuzzy_", "_standardised_")
    ]
    assert errors[0] < 0.8 * errors[1]
