"""What lesson 06 says, held against its figures at the settings that it names."""

import numpy as np
import pytest

from eegkit import filters


def offered(lesson):
    return ["fatwake", "eegmat"] if lesson.real else ["simulated_driving"]


def test_the_chosen_dot_is_the_epoch_whose_eeg_is_drawn(lesson):
    shown = lesson.at("show_vote", epoch=40)
    dataset = shown.values["dataset"]
    fs = lesson.names["six_people"](dataset)[0].fs
    hertz, power = filters.spectrum(shown.axes[1].lines[0].get_ydata(), fs)
    theta = np.log10(power[(hertz >= 4) & (hertz < 8)].mean())
    assert shown.axes[0].lines[-1].get_xdata()[0] == pytest.approx(theta, abs=0.01)


def test_neighbours_are_often_the_same_person(lesson):
    same, luck = lesson.at("show_vote", colour_by="Person").numbers
    assert same > 2 * luck


def test_a_fold_tests_one_person_and_trains_on_the_others(lesson):
    for step in (0, 1, 6):
        shown = lesson.at("show_folds", step=step)
        train, right, wrong = (set(line.get_ydata()) for line in shown.axes[0].lines)
        assert right | wrong == ({step - 1} if step else set(range(6)))
        assert train == set(range(6)) - {step - 1}


def test_the_shuffled_score_is_high_and_a_strangers_much_lower(lesson):
    for dataset in offered(lesson):
        shown = lesson.at("show_folds", step=6, dataset=dataset)
        shuffled = shown.axes[1].containers[0].datavalues[0]
        assert shuffled > 0.9
        assert shown.numbers[0] < shuffled - 0.15


def test_overlap_lets_coin_tosses_be_looked_up(lesson):
    low, high = lesson.questions[1].about["answer"]
    for dataset in offered(lesson):
        assert low <= lesson.at("show_overlap", overlap=95, dataset=dataset).numbers[0] <= high
        assert 0.4 < lesson.at("show_overlap", dataset=dataset).numbers[0] < 0.6


def test_more_noise_scores_higher_only_if_chosen_before_the_split(lesson):
    def accuracy(**settings):
        return lesson.at("show_selection", **settings).axes[1].containers[0].datavalues.mean()

    assert accuracy(offered=3000) > accuracy() + 0.1
    assert accuracy(offered=3000, before=False) == pytest.approx(0.5, abs=0.08)


def test_the_challenge_is_open_at_first_and_can_be_solved(lesson):
    assert not lesson.at("show_selection").challenge.met
    assert not lesson.at("show_selection", offered=1000).challenge.met
    assert lesson.at("show_selection", offered=1000, keep=30).challenge.met


@pytest.mark.parametrize("classifier", ["kNN", "SVM"])
def test_the_honest_score_survives_only_on_the_simulated_drivers(lesson, classifier):
    for dataset in offered(lesson):
        chosen = {"classifier": classifier, "dataset": dataset}
        accuracy, low, high, _ = lesson.at("show_leaks", leaks=[], **chosen).numbers
        assert low < 0.5 < high if lesson.real else 0.6 < accuracy < 0.9


def test_with_every_leak_open_knn_scores_high_on_any_data(lesson):
    for dataset in offered(lesson):
        assert lesson.at("show_leaks", dataset=dataset).numbers[0] > 0.9


def test_the_caption_names_the_leak_that_is_left(lesson):
    leaks = ["1: epochs overlap", "2: features chosen first"]
    assert "choice of features still leaks" in lesson.at("show_leaks", leaks=leaks).text
    assert "honest" in lesson.at("show_leaks", leaks=leaks[:1]).text


def test_knowing_the_people_lifts_the_score_with_no_other_leak(lesson):
    known, strangers = (
        lesson.at("show_leaks", leaks=leaks).numbers[0]
        for leaks in (["3: same people on both sides"], [])
    )
    assert known > strangers + 0.1


def test_a_baseline_lifts_the_score_well_above_chance(lesson):
    shown = lesson.at("show_baseline")
    people, without, _, _, with_it, low, _ = shown.numbers
    assert (shown.values["dataset"], people) == (
        ("eegmat", 20) if lesson.real else ("simulated_driving", 8)
    )
    assert with_it > without + 0.1 and low > 0.65
    assert lesson.at("show_baseline", step=1).curve("baseline").y == pytest.approx(0)
    if lesson.real:
        assert lesson.at("show_baseline", dataset="fatwake").numbers[5] < 0.5


def test_the_quiet_state_is_blue_as_in_later_lessons(lesson):
    for key in "show_vote", "show_baseline":
        assert lesson.at(key).axes[0].lines[0].get_label() in ("rest", "alert")
