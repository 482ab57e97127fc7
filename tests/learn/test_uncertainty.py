"""The interval covers, and luck seldom beats the chance level. `pytest -s` prints how often."""

import os

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, ttest_1samp

from eegkit import learn

STUDIES = int(os.environ.get("STUDIES", 50))


def cohort(rng, people, effect=0.0, features=5, sizes=(8, 8)):
    """Two recordings a person, each with an offset of its own, so that epochs are alike."""
    label = np.tile(np.repeat([0, 1], sizes), people)
    who = np.repeat(np.arange(people), sum(sizes))
    x = rng.normal(size=(len(who), features))
    x += rng.normal(size=(2 * people, features))[2 * who + label]
    x[:, 0] += effect * label
    return who, label, x


def rule(x, label):
    """The nearer class mean: a model that is fitted in microseconds."""
    a, b = x[label == 0].mean(axis=0), x[label == 1].mean(axis=0)
    return lambda new: (new - (a + b) / 2) @ (b - a)


def evaluation(who, label, score):
    columns = {"subject": who, "label": label, "predicted": (score > 0) * 1, "score": score}
    return learn.Evaluation(pd.DataFrame(columns), False, 1)


def loso(who, label, x):
    scores = [rule(x[who != i], label[who != i])(x[who == i]) for i in np.unique(who)]
    return evaluation(who, label, np.concatenate(scores))


@pytest.mark.slow
@pytest.mark.parametrize(("people", "effect"), [(6, 2), (20, 2), (20, 0)])
def test_the_interval_covers_the_score_on_new_people(people, effect):
    """It is exact for one model. The models of LOSO share their training, which costs a little."""
    rng, covered = np.random.default_rng(people), []
    _, truth, new = cohort(rng, 1000, effect)
    for _ in range(3 * STUDIES):
        who, label, x = cohort(rng, people, effect)
        model, (*others, unseen) = rule(x, label), cohort(rng, people, effect)
        accuracy = np.mean((model(new) > 0) == truth)
        results = evaluation(*others, model(unseen)), loso(who, label, x)
        covered.append(
            [low <= accuracy <= high for low, high in (r.interval("accuracy") for r in results)]
        )
    one_model, by_loso = np.mean(covered, axis=0)
    print(f"{people} people, effect {effect}: covered {one_model:.3f}, by LOSO {by_loso:.3f}")
    assert 0.9 <= one_model <= 0.99 and by_loso >= (0.85 if effect else 0.75)


@pytest.mark.slow
@pytest.mark.parametrize(("features", "sizes"), [(40, (8, 8)), (3, (18, 6))])
def test_luck_beats_the_chance_level_once_in_twenty_times_at_most(features, sizes):
    rng = np.random.default_rng(features)
    found = [loso(*cohort(rng, 12, 0, features, sizes)) for _ in range(STUDIES)]
    for metric in ("accuracy", "auc"):
        lucky = sum(result.chance(metric).p <= 0.05 for result in found)
        print(f"{features} features, {metric}: p <= 0.05 in {lucky / STUDIES:.3f}")
        assert lucky <= binom.ppf(0.95, STUDIES, 0.05)


def test_a_real_effect_beats_it_and_two_people_cannot():
    rng = np.random.default_rng(0)
    found = loso(*cohort(rng, 20, effect=2))
    level, limit, p = found.chance("auc")
    assert level == pytest.approx(0.5, abs=0.02) and level < limit < found.scores["auc"]
    assert p < 0.05
    perfect = loso(*cohort(rng, 2, effect=50, sizes=(200, 200)))
    assert perfect.scores["accuracy"] == 1 and perfect.chance("accuracy").p > 0.2


def test_always_naming_the_larger_class_is_chance():
    who, label, _ = cohort(np.random.default_rng(0), 20, sizes=(18, 6))
    found = evaluation(who, label, -np.ones(len(who)))
    assert found.chance("accuracy") == pytest.approx((0.75, 0.75, 1))


def test_people_of_one_class_exchange_with_each_other():
    who = np.repeat(np.arange(12), 5)
    level, _, p = evaluation(who, who % 2, who % 2 - 0.5).chance("accuracy")
    assert level == pytest.approx(0.5, abs=0.03) and p < 0.05


def test_values_are_shifted_in_time_so_that_two_drifts_are_no_finding():
    rng = np.random.default_rng(0)
    label, other = rng.normal(size=(2, 8, 200)).cumsum(axis=-1).reshape(2, -1)

    def judged(predicted):
        columns = {"subject": np.arange(1600) // 200, "label": label, "predicted": predicted}
        return learn.Evaluation(pd.DataFrame(columns).assign(score=0), True, averaged=True)

    good, useless = judged(label + other / 3), judged(other)
    assert good.chance("cc").p < 0.02 and good.chance("mae").p < 0.02
    assert good.chance("mae").level > good.chance("mae").limit > good.scores["mae"]
    assert useless.chance("cc").p > 0.05 and useless.chance("cc").limit > 0.15
    usual = ttest_1samp(good.per_subject["mae"], 0).confidence_interval()
    assert good.interval("mae") == pytest.approx(tuple(usual))
