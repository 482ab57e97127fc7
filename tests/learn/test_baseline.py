"""`calibrate`: the baseline is never scored, and nothing but it shapes the rest."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from eegkit import Recording, Span, learn
from eegkit._checks import InputError


def levels(recording):
    epochs = recording.epochs(20, step=5)
    return {"onset": epochs.onsets, "label": epochs.labels, "level": epochs.data[:, 0].mean(1)}


def person(number, rest=150):
    """A level of their own, and a task that adds one to it."""
    rng = np.random.default_rng(number)
    own = rng.normal(0, 10)
    return [
        Recording(
            own + task + rng.normal(size=10 * seconds),
            10,
            name=f"{number}{state}",
            subject=str(number),
            labels=[Span(0, seconds, state)],
        )
        for task, (state, seconds) in enumerate([("rest", rest), ("task", 60)])
    ]


def table_of(recordings):
    parts = [
        pd.DataFrame(levels(r)).assign(subject=r.subject, recording=r.name) for r in recordings
    ]
    return pd.concat(parts, ignore_index=True)


PEOPLE = [recording for number in range(6) for recording in person(number)]
TABLE = table_of(PEOPLE)


def test_it_takes_off_what_is_personal():
    calibrated = learn.calibrate(TABLE, "rest", 20)
    before, after = (
        learn.evaluate(table, "logistic", splits="loso")["loso"].scores["auc"]
        for table in (TABLE.loc[calibrated.index], calibrated)
    )
    assert before < 0.7 and after == 1


@pytest.mark.parametrize("second", [0, 41, 59.9, 60, 75, 149])
def test_no_sample_is_both_baseline_and_test(second):
    """A spike in the baseline moves all of its owner's rows alike. A later one, only its own."""
    data = PEOPLE[0].data.copy()
    data[0, round(10 * second)] += 1e4
    spiked = table_of([replace(PEOPLE[0], data=data), *PEOPLE[1:]])
    before, after = (learn.calibrate(table, "rest", 20) for table in (TABLE, spiked))
    moved, own = after["level"] - before["level"], before["subject"] == "0"
    assert (moved[~own] == 0).all()
    if second < 60:
        assert moved[own].max() < -1 and np.ptp(moved[own]) < 1e-9
    else:
        holds = (before["recording"] == "0rest") & (second - before["onset"]).between(0, 19.99)
        assert holds.any() and ((moved != 0) == holds).all()


def test_the_labels_of_scored_rows_change_nothing():
    before = learn.calibrate(TABLE, "rest", 20)
    relabelled = TABLE.copy()
    relabelled.loc[before.index, "label"] = before["label"].to_numpy()[::-1]
    assert learn.calibrate(relabelled, "rest", 20)["level"].equals(before["level"])


def test_short_or_missing_rest_and_unusable_values():
    table = table_of([*person(0), *person(1, rest=78), person(2)[1]])
    table.loc[0, "level"] = np.inf
    untouched = table.copy()
    found = learn.calibrate(table, "rest", 20)
    assert found["recording"].unique().tolist() == ["0rest", "0task", "1task"]
    assert found.query("label == 'task'")["level"].between(0.7, 1.3).all()
    assert_frame_equal(table, untouched)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((TABLE, "sleep", 20), "quiet must be one of 'rest', 'task'"),
        ((TABLE, "rest", 20, 10), "seconds of baseline must be at least 20"),
        ((TABLE, "rest", 20, 140), "leaves nothing of 'rest'"),
        ((TABLE.drop(columns="onset"), "rest", 20), "no column onset"),
    ],
)
def test_what_cannot_work_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        learn.calibrate(*arguments)


def test_balance_keeps_the_end_of_the_longer_state():
    onsets = learn.balance(TABLE).groupby(["label", "subject"])["onset"]
    assert (onsets.size() == 9).all() and (onsets.max()["rest"] == 130).all()
