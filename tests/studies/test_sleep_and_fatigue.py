"""The recipes sleep_onset, fatigue_blinks and fatigue_fusion, and their simulated cohorts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from eegkit import Recording, artifacts, datasets, filters, learn, measures, studies
from eegkit._checks import InputError
from eegkit.recording import Span
from eegkit.studies import fatigue_blinks, fatigue_fusion, sleep_onset

each_recipe = pytest.mark.parametrize("study", [sleep_onset, fatigue_blinks, fatigue_fusion])


@pytest.fixture(scope="module")
def drive():
    return datasets.load("simulated_driving").crop(0, 100)


@pytest.mark.parametrize(
    ("data", "study"), [("simulated_sleep", sleep_onset), ("simulated_driving", fatigue_fusion)]
)
def test_simulated_people_differ_as_much_as_their_states(data, study):
    table = learn.feature_table(data, study.features)
    means = table.groupby(["label", "subject"])[[f"rbp_{band}" for band in filters.BANDS]].mean()
    first, second = (means.loc[state] for state in study.STATES)
    between_people = np.mean([np.abs(first[c].values[:, None] - first[c].values) for c in first])
    between_states = np.mean(np.abs(first - second))
    assert 0.7 < between_people / between_states < 2
    scores = learn.evaluate(table, "svm")
    assert 0.6 < scores["loso"].scores["accuracy"] < scores["published"].scores["accuracy"]


def test_simulated_cohorts_are_seeded_and_tell_the_truth(drive):
    np.testing.assert_array_equal(datasets.load("simulated_driving").crop(0, 100).data, drive.data)
    peaks = artifacts.msd_dwt(drive.channel("EOG"), drive.fs).peaks
    assert artifacts.score_detection(peaks, drive.fs, drive.labels).tpr > 0.95
    for sleeper in datasets.load_all("simulated_sleep"):
        assert (sleeper.labels[0].label, sleeper.labels[-1].label) == ("wake", "N1")


@each_recipe
@pytest.mark.parametrize("fs", [50, 220.5])
def test_a_recipe_takes_any_channel_at_any_rate_with_gaps(study, drive, fs):
    x = filters.resample(drive.channel(), drive.fs, fs) + 800
    x[round(25 * fs) : round(27 * fs)] = np.nan
    x[round(59 * fs) : round(81 * fs)] = 800
    table = study.features(Recording(x, fs, ["AF7"]))
    assert table["onset"].tolist() == [0, 40, 80]
    assert table["label"].isna().all()
    assert np.isfinite(table.drop(columns="label").filter(regex="^(?!blink)")).all(axis=None)


@each_recipe
def test_nothing_usable_gives_no_rows_and_too_short_a_sentence(study, drive):
    empty = study.features(replace(drive, data=np.full_like(drive.data, np.nan)))
    assert empty.empty and list(empty) == list(study.features(drive.crop(0, 20)))
    with pytest.raises(InputError, match="longer than the recording"):
        study.features(drive.crop(0, 19))


def test_epochs_follow_the_labels_and_never_straddle_two(drive):
    labels = [Span(5, 50, "a"), Span(12, 12.4, "blink"), Span(50, 130, "b")]
    epochs = fatigue_fusion.epochs(replace(drive, labels=labels))
    assert (epochs.onsets.tolist(), epochs.labels.tolist()) == ([5, 25, 50, 70], list("aabb"))


def test_sleep_features_are_the_published_ones():
    sleeper = datasets.load("simulated_sleep").crop(0, 40)
    row = sleep_onset.features(sleeper).iloc[1]
    cleaned = artifacts.swt_kurtosis(sleeper.channel()[2000:], 100).cleaned
    bands = filters.dwt_bands(cleaned)
    assert [len(columns) for columns in sleep_onset.FEATURES.values()] == [20, 10, 30]
    assert row["higuchi_beta"] == pytest.approx(measures.higuchi_fd(bands["beta"], 12))
    assert row["bubble_theta"] == pytest.approx(measures.bubble_entropy(bands["theta"], 22))
    assert row["rbp_alpha"] == pytest.approx(np.sqrt(np.sum(bands["alpha"] ** 2) / sum(cleaned**2)))
    assert row["beta/theta"] == pytest.approx(row["rbp_beta"] / row["rbp_theta"])


def test_blinks_distort_band_power_and_cleaning_helps(drive):
    table = fatigue_blinks.features(drive, fatigue_blinks.VERSIONS)
    assert table.shape == (5, 2 + 2 + 3 * 6)
    assert (table["cleaned_beta_2"] > table["raw_beta_2"]).all()
    with pytest.raises(InputError, match="A version"):
        fatigue_blinks.features(drive, ["ica"])


def test_latency():
    onsets, asleep = [100, 130, 160, 190, 220], [0, 1, 0, 1, 1]
    found = [sleep_onset.latency(onsets, asleep, count) for count in (1, 2, 3, 9)]
    np.testing.assert_equal(found, [30, 90, np.nan, np.nan])
    with pytest.raises(InputError, match="5 onsets but 4"):
        sleep_onset.latency(onsets, asleep[1:])


def test_dreams_reaches_an_auc_of_085_by_subject(real_data):
    table = learn.feature_table("dreams", sleep_onset.features, swt=False, stages=("wake", "N1"))
    assert learn.evaluate(table, sleep_onset.model(), positive="N1")["loso"].scores["auc"] >= 0.85


def test_dreams_reaches_it_when_the_other_people_alone_choose_the_variant(real_data):
    """The best of several variants is flattered by being chosen, so choose inside each fold."""
    tables = [
        learn.feature_table("dreams", sleep_onset.features, swt=swt, stages=sleep_onset.STATES)
        for swt in (True, False)
    ]
    variants = [(table, columns) for table in tables for columns in sleep_onset.FEATURES.values()]

    def by_subject(table, columns):
        return learn.evaluate(table, sleep_onset.model(), columns, None, "loso", "N1")["loso"]

    held_out = []
    for subject in tables[0]["subject"].unique():
        inner = [by_subject(t[t["subject"] != subject], c).scores["auc"] for t, c in variants]
        tested = by_subject(*variants[np.argmax(inner)]).predictions
        held_out.append(tested[tested["subject"] == subject])
    nested = learn.Evaluation(pd.concat(held_out), regression=False, positive="N1")
    print("AUC", nested.scores["auc"], "95 % interval", nested.interval("auc"))
    assert nested.scores["auc"] >= 0.85


def test_fatwake_gives_no_detector_by_subject(real_data):
    table = learn.feature_table("fatwake", fatigue_fusion.features, states=fatigue_fusion.STATES)
    scores = learn.evaluate(table, fatigue_fusion.model(), splits=("kfold", "loso"))
    assert scores["loso"].scores["accuracy"] < min(0.6, scores["kfold"].scores["accuracy"])


@pytest.mark.parametrize(
    ("study", "methods", "cited"),
    [
        (sleep_onset, 18, ("nonlinear, tuned SVM", "auc", 0.91)),
        (fatigue_blinks, 6, ("cleaned + blinks", "accuracy", 0.781)),
        (fatigue_fusion, 30, ("NCA, gentleboost", "accuracy", 0.884)),
    ],
)
@pytest.mark.slow
def test_a_study_reports_both_splits_beside_the_published_figures(
    study, methods, cited, monkeypatch
):
    """Two simulated people play the published data set, and one quick model plays them all."""
    real, simulated = study.DATA[0], study.DATA[-1]
    names = datasets.available(simulated)[: 2 if study is sleep_onset else 4]
    people = [datasets.load(simulated, name) for name in names]
    monkeypatch.setattr(datasets, "available", lambda _: names)
    monkeypatch.setattr(datasets, "load_all", lambda _: iter(people))
    monkeypatch.setattr(study, "model", lambda *_, **__: learn.model("lda"))
    rows = [row for row in studies.reproduce(study.__name__.rpartition(".")[2], real) if row.split]
    scores = [row for row in rows if row.metric == "f1" and "validation" not in row.method]
    assert len({(row.method, row.split) for row in scores}) == 2 * methods
    assert {(row.split, row.subjects) for row in scores} == {("published", 2), ("loso", 2)}
    assert cited in {(row.method, row.metric, row.published) for row in rows}
    assert all(row.published is None for row in rows if row.split == "loso")


@each_recipe
def test_the_tuned_model_searches(study):
    x = np.random.default_rng(0).normal(size=(40, 2))
    assert study.model(tuned=True).fit(x, x[:, 0] > 0).best_score_ > 0.8
