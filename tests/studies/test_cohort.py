"""The two-state studies on eegmat, the personal baseline, and the tests over people."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_rel

from eegkit import Recording, Span, datasets, drowsiness, learn, pipeline, simulate, studies
from eegkit.studies import _fusion_searches, _personal, _rows, fatigue_fusion

REST = {"Subject00": 180, "Subject04": 168, "Subject10": 186, "Subject31": 78}


def recording(name):
    """eegmat's shape, with a task that is unmistakable."""
    subject, task = name.split("_")
    seconds, state, gain = (REST[subject], "rest", 1) if task == "1" else (60, "arithmetic", 4)
    seed = 100 * int(subject[-2:]) + 10 * int(task)
    data = [simulate.eeg(seconds, 128, seed + i, 1, {"beta": gain}) for i in range(4)]
    channels, labels = ["Fp1", "Fp2", "T3", "T4"], [Span(0, seconds, state)]
    return Recording(np.array(data), 128, channels, subject=subject, labels=labels)


@pytest.fixture
def cohort(monkeypatch):
    names = [f"{subject}_{task}" for subject in REST for task in "12"]
    monkeypatch.setattr("eegkit.datasets.eegmat.available", lambda: names)
    monkeypatch.setattr("eegkit.datasets.eegmat.load", recording)


@pytest.mark.slow
@pytest.mark.parametrize("study", ["fatigue_fusion", "zero_crossings", "headband_network"])
def test_a_study_takes_everyone_on_disk_whatever_their_lengths(study, cohort, monkeypatch):
    monkeypatch.setattr(fatigue_fusion, "model", lambda *_, **__: learn.model("logistic"))
    monkeypatch.setattr(fatigue_fusion, "selector", lambda: learn.NCA(steps=10))
    monkeypatch.setattr("eegkit.studies.headband_network.model", lambda _: learn.model("lda"))
    monkeypatch.setattr("eegkit.studies._fusion_paper.BY_TYPE", {})
    monkeypatch.setattr("eegkit.learn._scores._PERMUTATIONS", 10)
    rows = pd.DataFrame(studies.reproduce(study, "eegmat"))
    assert not rows.duplicated(["method", "split", "metric"]).any()
    loso = rows.query("split == 'loso' and metric in ('accuracy', 'auc')")
    loso = loso[loso["subjects"] > 1]
    assert loso[["low", "high", "chance", "p"]].notna().all(axis=None)
    recipes = loso[~loso["method"].str.contains("baseline")].query("metric == 'accuracy'")
    assert (recipes["subjects"] == 4).all() and recipes["value"].max() > 0.9
    assert recipes["chance"].to_numpy() == pytest.approx(0.5, abs=0.01)
    note = getattr(studies, study).STAND_IN["eegmat"]
    assert "not drowsiness" in note and "Rest always came first" in note
    assert studies._default_data(getattr(studies, study)) != ["eegmat"]


def test_a_headband_gets_the_end_of_rest(cohort):
    rest, task = drowsiness.recordings("eegmat", before=60, people=1)
    assert (rest.labels, task.labels) == ([Span(0, 60, "drowsy")], [Span(0, 60, "alert")])
    np.testing.assert_array_equal(rest.data[:, -1], recording("Subject00_1").data[:, -1])


def aucs(table):
    rows = _personal.baseline_rows("study", "eegmat", table, "rest", 20)
    return {r.method[5:]: r.value for r in rows if (r.method[:3], r.metric) == ("SVM", "auc")}


@pytest.mark.slow
def test_the_controls_expose_a_feature_that_only_drifts():
    rng, time = np.random.default_rng(0), np.tile(np.arange(0, 240, 20), 8)
    table = pd.DataFrame({"subject": np.arange(96) // 12, "onset": time % 180})
    table["label"] = table["recording"] = np.where(time < 180, "rest", "arithmetic")
    noise = rng.normal(size=96) + 10 * rng.normal(size=8)[table["subject"]]
    drift, state = (
        aucs(table.assign(x=noise + time / 10)),
        aucs(table.assign(x=noise + 5 * (time >= 180))),
    )
    assert min(drift["personal baseline"], state["personal baseline"]) > 0.95
    control = "personal baseline, early against late rest"
    assert drift[control] > 0.95 and state[control] < 0.7


def test_a_personal_baseline_reaches_075_on_eegmat_and_time_in_rest_does_not(real_data):
    found = aucs(learn.feature_table("eegmat", fatigue_fusion.features))
    assert found.pop("personal baseline, early against late rest") < 0.65
    assert found.pop("no baseline") + 0.05 < found["personal baseline"]
    assert min(found.values()) >= 0.75


def test_the_pipeline_scores_nothing_of_the_baseline(cohort):
    recordings = list(datasets.load_all("eegmat"))
    stretches = [(r.name, 10, None, r.labels[0].label, r.subject) for r in recordings]
    del stretches[2]
    settings = pipeline.Settings(stretches=stretches, calibration=30, blinks=False, step=4)
    assert pipeline.Settings.from_json(settings.to_json()) == settings
    found = pipeline.classify(recordings, settings)
    for result in (found.honest, found.shuffled):
        first = result.predictions.groupby("label")["onset"].min()
        assert first.to_dict() == {"rest": 42, "arithmetic": 10}
    assert found.honest.scores["auc"] > 0.9 and found.notes[-1].endswith("Subject04.")


def test_a_change_is_tested_over_people_and_not_over_epochs():
    alert, tired = np.array([10.0, 20, 15, 12]), np.array([14.0, 21, 22, 11])
    table = pd.DataFrame({"subject": list("abcd") * 2, "blink_rate": [*alert, *tired]})
    table = pd.concat([table.assign(label=np.repeat(["alert", "tired"], 4))] * 50)
    *means, change = _rows.by_state("study", "data", table, ("alert", "tired"))
    assert [row.value for row in means] == [14.25, 17]
    assert (change.value, change.p) == pytest.approx((2.75, ttest_rel(tired, alert).pvalue))


def test_the_search_finds_the_setting_that_tells_the_states_apart():
    columns = _fusion_searches.COLUMNS
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40, len(columns))), columns=columns)
    table = table.assign(subject="a", label=[0, 1] * 20)
    table["dispersion (3, 5) beta"] += 9 * table["label"]
    rows = _fusion_searches.settings("data", table)
    found = {r.metric: (r.value, r.published) for r in rows if r.method == "tuning, dispersion"}
    assert (found["best_m"], found["best_c"]) == ((3, 4), (5, 2))
    assert len(fatigue_fusion.PUBLISHED_CHOICE) == 18
