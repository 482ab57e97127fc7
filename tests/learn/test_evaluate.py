"""`evaluate`: nothing leaks from the test rows, and the scores are the usual ones."""

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.feature_selection import SelectKBest

from eegkit import learn
from eegkit._checks import InputError
from eegkit.studies._rows import rows

SPLITS = ("published", "kfold", "loso", "grouped")


def people(count=6, epochs=20, features=3, effect=0.0, quirk=0.0, seed=0):
    """Each has a "drowsy" recording, moved by `effect` in f0, an "alert" one, and a quirk."""
    rng = np.random.default_rng(seed)
    who = np.repeat(np.arange(count), epochs)
    drowsy = np.tile(np.arange(epochs) >= epochs / 2, count)
    X = rng.normal(size=(len(who), features)) + quirk * rng.normal(size=(count, features))[who]
    X[:, 0] += effect * drowsy
    label = np.where(drowsy, "drowsy", "alert")
    subject = np.char.add("s", who.astype(str))
    keys = {"subject": subject, "recording": np.char.add(subject, label), "label": label}
    return pd.concat([pd.DataFrame(keys), pd.DataFrame(X).add_prefix("f")], axis=1)


class Witness(ClassifierMixin, BaseEstimator):
    """Keeps what each fold was given."""

    folds = None

    def fit(self, X, y, groups=None):
        self.classes_ = np.unique(y)
        self.folds.append({"train": X, "groups": groups})
        return self

    def predict(self, X):
        self.folds[-1]["test"] = X
        return np.full(len(X), self.classes_[0])


@pytest.fixture
def seen(monkeypatch):
    monkeypatch.setattr(Witness, "folds", [])
    return Witness.folds


def test_labels_that_depend_only_on_the_subject_score_at_chance_on_new_subjects():
    found = []
    for seed in range(4):
        table = people(20, 15, 8, quirk=4, seed=seed)
        table["label"] = table["subject"].str[1:].astype(int) % 2
        knn = learn.Search(learn.model("knn"), {"n_neighbors": [1, 5]}, "grid", cv=0.3)
        result = learn.evaluate(table, knn, select=SelectKBest(k=5))
        found.append([result[split].scores["accuracy"] for split in ("published", "loso")])
    shuffled, loso = np.mean(found, axis=0)
    assert shuffled > 0.95
    assert 0.35 < loso < 0.62  # 80 tosses of a coin have an SD of 0.056


def test_a_real_effect_survives_on_new_subjects():
    result = learn.evaluate(people(effect=5, quirk=0.3), "svm", select=learn.NCA(steps=40))["loso"]
    assert result.scores["accuracy"] > 0.95
    assert all("f0" in kept for kept in result.selected)


def test_selection_inside_the_folds_finds_nothing_in_noise():
    table = people(5, 20, 2000)
    features, select = learn.feature_columns(table), SelectKBest(k=20)
    peeked = select.fit(table[features], table["label"]).get_feature_names_out()
    assert learn.evaluate(table, "knn", peeked)["loso"].scores["accuracy"] > 0.75
    assert learn.evaluate(table, "knn", select=select)["loso"].scores["accuracy"] < 0.62


@pytest.mark.parametrize("split", SPLITS)
def test_what_a_fold_learns_does_not_depend_on_its_test_rows(split, seen):
    table = people()
    table.loc[::7, "f1"] = np.nan
    table.loc[3, "f2"] = np.inf
    first = learn.evaluate(table, Witness(), select=SelectKBest(k=2), splits=split)[split]
    tested, count = first.predictions.query("fold == 0").index, len(seen)
    table.loc[tested, ["f0", "f1", "f2"]] += [1e3, -1e3, 50]
    learn.evaluate(table, Witness(), select=SelectKBest(k=2), splits=split)
    before, after = seen[0], seen[count]
    assert np.array_equal(before["train"], after["train"])
    assert not np.array_equal(before["test"], after["test"])
    assert before["train"].std(axis=0) == pytest.approx(1)
    assert (before["groups"] is not None) == (split in ("loso", "grouped"))


@pytest.mark.parametrize(("split", "count"), [("loso", 12), ("grouped", 2)])
@pytest.mark.parametrize("group", ["recording", "block"])
def test_any_column_can_be_kept_whole_and_scaling_left_out(split, count, group, seen):
    table = people().assign(block=np.arange(120) // 10)
    table["f0"] = table["block"]
    result = learn.evaluate(table, Witness(), splits=split, group=group, folds=2, scale=False)
    assert len(seen) == count
    for fold in seen:
        assert fold["train"].shape[1] == (3 if group == "block" else 4)
        assert sorted([*set(fold["train"][:, 0]), *set(fold["test"][:, 0])]) == list(range(12))
    assert result[split].predictions.index.tolist() == table.index.tolist()


def test_thinning_spares_the_test_rows_and_unlabelled_rows_are_left_out(seen):
    table = people()
    table.loc[:4, "label"] = None
    result = learn.evaluate(table, Witness(), splits="loso", max_train=30)["loso"]
    assert {len(fold["train"]) for fold in seen} == {30}
    assert result.per_subject["epochs"].tolist() == [15, 20, 20, 20, 20, 20]


@pytest.mark.parametrize("name", ["lda", "knn"])  # a decision function, and probabilities with ties
@pytest.mark.parametrize("positive", ["drowsy", "alert"])
def test_class_scores_agree_with_scikit_learn(name, positive):
    result = learn.evaluate(people(effect=1.5), name, positive=positive)["loso"]
    true, called = (result.predictions[column] == positive for column in ("label", "predicted"))
    assert result.scores == pytest.approx(
        {
            "accuracy": metrics.accuracy_score(true, called),
            "sensitivity": metrics.recall_score(true, called),
            "specificity": metrics.recall_score(~true, ~called),
            "auc": metrics.roc_auc_score(true, result.predictions["score"]),
            "f1": metrics.f1_score(true, called),
        }
    )
    assert result.scores["auc"] > 0.7


def test_three_classes_get_means_over_the_classes():
    table = people()
    table["label"] = np.digitize(table["f0"], [-0.5, 0.5])
    result = learn.evaluate(table, "knn")["loso"]
    true, called = result.predictions["label"], result.predictions["predicted"]
    assert result.scores["f1"] == pytest.approx(metrics.f1_score(true, called, average="macro"))
    assert "auc" not in result.scores


def test_values_are_scored_as_means_over_held_out_subjects():
    table = people(epochs=40).iloc[25:]
    table = table.assign(label=50 + 10 * table["f0"] + 3 * table["f2"])
    result = learn.evaluate(table, "svm", ["f0", "f1"])
    each = [
        (part["label"].corr(part["predicted"]), (part["label"] - part["predicted"]).abs().mean())
        for _, part in result["loso"].predictions.groupby("subject")
    ]
    assert list(result["loso"].scores.values()) == pytest.approx(np.mean(each, axis=0))
    pooled = result["published"].predictions
    cc = result["published"].scores["cc"]
    assert 0.85 < cc == pytest.approx(pooled["label"].corr(pooled["predicted"]))
    low, high = result["loso"].interval("mae")
    assert low < result["loso"].scores["mae"] < high


def test_the_interval_narrows_with_more_people_but_not_with_more_epochs():
    def width(count, epochs):
        table = people(count, epochs)
        right = table["subject"].str[1:].astype(int) % 2 == 0
        table["predicted"] = table["label"].where(right, "wrong")
        low, high = learn.Evaluation(table.assign(score=0), False, "drowsy").interval("accuracy")
        return high - low

    assert width(10, 200) == pytest.approx(width(10, 4))
    assert width(40, 4) == pytest.approx(2 * 1.96 * np.sqrt(0.25 / 40), abs=0.03)
    assert np.isnan(width(1, 20))


def test_a_subject_with_one_class_has_no_sensitivity():
    table = people(effect=4).query("recording != 's0drowsy'")
    result = learn.evaluate(table, "lda")["loso"]
    assert result.per_subject["sensitivity"].isna().tolist() == [True] + [False] * 5
    assert result.scores["sensitivity"] > 0.9


def test_one_subject_can_still_be_split_at_random():
    result = learn.evaluate(people(1, 40, effect=6), "lda", splits="published", repeats=3)
    assert result["published"].predictions.groupby("fold").size().tolist() == [12, 12, 12]


def test_rows_for_a_study():
    result = learn.evaluate(people(12, effect=2), "lda", splits=("kfold", "loso"))
    found = rows("study", "data", "lda", result, {"published": {"auc": 0.9}})
    assert [(row.split, row.metric) for row in found if row.published] == [("published", "auc")]
    assert {row.metric: row.value for row in found if row.split == "loso"} == result["loso"].scores
    assert {row.subjects for row in found} == {12}
    for row in found:
        if row.split == "loso":
            assert row.chance < row.low < row.value < row.high and row.p < 0.05
        else:
            assert (row.low, row.high, row.chance, row.p) == (None,) * 4


TABLE = people()


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (people(1), {}, "one subject out needs at least two"),
        (TABLE.assign(label="alert"), {}, "one class"),
        (TABLE.assign(label=40.0), {}, "one value"),
        (TABLE.assign(label=["rare"] * 2 + ["usual"] * 118), {}, "rare has too few epochs"),
        (TABLE.assign(label=TABLE["subject"] == "s2"), {}, "Without subject s2, only one class"),
        (TABLE.assign(label=None), {}, "no labelled epoch"),
        (TABLE.assign(subject=None), {}, "have no subject"),
        (TABLE.drop(columns="subject"), {}, "no column 'subject'"),
        (TABLE.to_numpy(), {}, "DataFrame"),
        (TABLE, {"features": []}, "no feature"),
        (TABLE, {"features": ["f9"]}, "no numeric feature 'f9'"),
        (TABLE, {"splits": "random"}, "split must be one of"),
        (TABLE, {"positive": "tired"}, "positive must be one of"),
        (TABLE, {"test_size": 0.99}, "too few"),
        (TABLE, {"select": SelectKBest(k=0)}, "kept no feature"),
        (TABLE, {"select": "nca"}, "select must be"),
        (TABLE.assign(label=TABLE.index * 1.0), {"select": learn.NCA()}, "regression=True"),
        (TABLE, {"model": 3}, "model must be"),
        (TABLE, {"model": learn.model("svm", regression=True)}, "needs numbers"),
        (TABLE, {"model": learn.model("knn", n_neighbors=500)}, "84 training epochs"),
        (TABLE.assign(label=TABLE["f0"]), {"model": learn.model("svm")}, "continuous"),
    ],
)
def test_what_cannot_work_gets_a_sentence(table, options, cause):
    with pytest.raises(InputError, match=cause):
        learn.evaluate(table, **{"model": "knn", **options})
