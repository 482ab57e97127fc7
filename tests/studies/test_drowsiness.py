"""The three headband studies and the contest of recipes, end to end."""

import numpy as np
import pandas as pd
import pytest

from eegkit import Recording, Span, datasets, drowsiness, simulate, studies
from eegkit._checks import InputError
from eegkit.studies import prognosis, recipes

STUDIES = ("prognosis", "zero_crossings", "headband_network")


def figures(study, data):
    rows = pd.DataFrame(studies.reproduce(study, data)).fillna({"split": ""})
    rows = rows.set_index(["method", "split", "metric"]).sort_index()
    assert rows.index.is_unique and np.isfinite(rows["value"]).all()
    return rows


def person(number, state, seconds, fs):
    """EEG in which drowsiness is unmistakable."""
    rhythms = {"theta": 4, "beta": 0.4} if state else {}
    return simulate.eeg(seconds, fs, seed=2 * number + state, person=1, rhythms=rhythms)


def night(name):
    x = np.r_[person(int(name), 0, 150, 100), person(int(name), 1, 150, 100)]
    labels = [Span(0, 150, "wake"), Span(150, 180, "N1"), Span(180, 300, "N2")]
    return Recording(x, 100, ["Fpz-Cz"], labels=labels)


def driver(name):
    number, state = name.split("_")
    x = [person(int(number) + i, state == "fatigued", 120, 1000) for i in (0, 10)]
    data, labels = np.array([*x, np.zeros(120_000)]), [Span(0, 120, state)]
    return Recording(data, 1000, ["Fp1", "Fp2", "EOG"], subject=number, labels=labels)


@pytest.fixture
def downloads(monkeypatch):
    """Two people in the shape that the loaders of the two large data sets give."""
    drives = [f"{number}_{state}" for number in "12" for state in ("alert", "fatigued")]
    for data, names, load in ("sleep_telemetry", "12", night), ("driver_fatigue", drives, driver):
        monkeypatch.setattr(f"eegkit.datasets.{data}.available", names.__iter__)
        monkeypatch.setattr(f"eegkit.datasets.{data}.load", load)


@pytest.mark.parametrize("data", ["sleep_telemetry", "driver_fatigue"])
@pytest.mark.parametrize(
    ("study", "method"),
    [
        ("prognosis", "SVM, fusion of four"),
        ("zero_crossings", "kNN (7, Canberra, 1/d²)"),
        ("headband_network", "chosen network"),
    ],
)
@pytest.mark.slow
def test_a_plain_difference_is_found_under_both_splits(downloads, study, method, data):
    rows = figures(study, data)
    for split in ("published", "loso"):
        assert rows.loc[(method, split, "accuracy"), "value"] > 0.85
    assert rows.loc[(method, "published", "accuracy"), "published"] > 0.8
    assert rows.xs("loso", level="split")["published"].isna().all()
    if study == "prognosis":
        assert ("turning point, fusion of four" in rows.index) == (data == "sleep_telemetry")
    if study == "headband_network":
        assert rows.loc[(f"{method}, by block of time", "", "accuracy"), "value"] > 0.85
        assert rows.loc[("θ/α", "", "rises"), "value"] == 1


def test_shuffling_flatters_the_knn_on_the_muse_recordings(real_data):
    accuracy = figures("zero_crossings", "muse_states")["value"].xs("accuracy", level="metric")
    knn = accuracy["kNN (7, Canberra, 1/d²), no screen"]
    assert knn["published"] > 0.95 and 0.6 < knn["loso"] < 0.85


def test_higuchi_falls_in_every_real_passage(real_data):
    passages = drowsiness.recordings("dreams")
    ranks = drowsiness.rank_indices(prognosis.timeline(passages))
    assert len(passages) == 5 and list(ranks.index) == list(drowsiness.INDICES)
    assert ranks.loc["Higuchi", "falls"] == 1


@pytest.mark.parametrize("study", STUDIES)
def test_every_real_data_set_says_what_it_stands_in_for(study):
    module = getattr(studies, study)
    assert set(module.STAND_IN) == {d for d in module.DATA if not datasets.is_simulated(d)}


@pytest.mark.parametrize("name", recipes.RECIPES)
def test_a_recipe_takes_any_channel_at_any_rate_with_gaps(name):
    recipe = recipes.RECIPES[name]
    x = simulate.eeg(60, 250)
    x[:2000] = np.nan
    one = recipe.features(Recording(x, 250, ["mine"]))
    two = recipe.features(Recording(np.tile(simulate.eeg(20, 128), (2, 1)), 128, ["Fp1", "Fp2"]))
    assert list(one) == list(two) and one["onset"].min() >= 8
    assert len(two) and two["onset"].max() + recipe.seconds <= 20
    assert recipe.features(Recording(np.zeros(6000), 100)).empty


def test_the_contest_gives_every_recipe_the_same_verdicts(downloads):
    result = recipes.compare(drowsiness.recordings("sleep_telemetry"))
    assert list(result.index) == list(recipes.RECIPES)
    assert (result["verdicts"] == 28).all() and (result["accuracy"] > 0.75).all()
    assert result["accuracy"].between(result["low"], result["high"]).all()


def test_the_contest_holds_people_out():
    """Each person has one state and a rhythm of their own, so only a leak could score well."""
    people = [
        Recording(
            simulate.eeg(80, 100, person=i, rhythms={"theta": 1.7**i}),
            100,
            name=str(i),
            labels=[Span(0, 80, ("alert", "drowsy")[i % 2])],
        )
        for i in range(6)
    ]
    assert recipes.compare(people, ["Zero crossings"])["accuracy"].item() < 0.6
    with pytest.raises(InputError, match="No stretch"):
        recipes.compare([people[0].crop(0, 10)])
