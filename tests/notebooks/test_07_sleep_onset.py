"""What lesson 07 says, held against its figures at the settings that it names."""

import numpy as np
import pytest


def theta_gain(shown):
    return np.median(shown.curve("Stage 1", 0).y) / np.median(shown.curve("Wake", 0).y)


def test_it_opens_on_a_clear_case_and_names_a_hard_one(lesson):
    assert theta_gain(lesson.at("show_states")) > 2.5
    hard = "dreams · excerpt7" if lesson.real else "simulated_sleep · sleeper4"
    assert theta_gain(lesson.at("show_states", rec=hard)) < 1.5


def test_every_cleaning_is_shown_on_the_same_two_epochs(lesson):
    views = [lesson.at("show_chain", step=1, reading=each) for each in lesson.names["READINGS"]]
    for panel in 1, 2:
        first, *others = (shown.curve("Recorded", panel).y for shown in views)
        assert all(np.array_equal(first, other) for other in others)


def test_the_two_epochs_of_the_chain_end_on_their_own_sides(lesson):
    wake, asleep = (ax.lines[-1].get_xdata()[0] for ax in lesson.at("show_chain", step=4).axes[1:])
    assert wake < 0 < asleep


def test_a_lower_threshold_trades_specificity_for_sensitivity(lesson):
    usual, low = (lesson.at("show_roc", threshold=t).axes[1] for t in (0, -0.5))
    assert np.all(low.lines[-1].get_xydata() > usual.lines[-1].get_xydata())
    assert low.get_title("left") == usual.get_title("left")
    assert float(usual.get_title("left").split()[1]) > 0.8  # it works on strangers


def test_the_challenge_is_open_at_first_and_can_be_solved(lesson):
    assert not lesson.at("show_roc").challenge.met
    assert not lesson.at("show_roc", threshold=-2).challenge.met
    assert lesson.at("show_roc", threshold=-0.2 if lesson.real else -0.3).challenge.met


@pytest.mark.parametrize("split", ["Shuffled epochs", "New people (LOSO)"])
def test_dropping_the_approximation_lowers_the_score(lesson, split):
    [ax] = lesson.at("show_contest", split=split).axes
    nonlinear, power, _ = (each.datavalues for each in ax.containers)
    ours, rivals, _ = (np.array(lines.get_segments())[..., 1] for lines in ax.collections)
    assert all(ours[:, 0] < rivals[:, 1]) and all(rivals[:, 0] < ours[:, 1])  # intervals overlap
    dropped, kept, uncleaned = nonlinear
    assert dropped < kept - 0.02 and kept == pytest.approx(uncleaned, abs=0.04)
    assert nonlinear[2] > 0.8
    lead = nonlinear - power
    if "LOSO" in split and lesson.real:
        assert lead[0] > lead[2] + 0.05 and abs(lead[2]) < 0.03 and abs(lead[1]) < 0.05
    elif "LOSO" in split:
        assert lead[0] < 0 < min(lead[1:])


def test_a_longer_run_stops_the_clock_later(lesson):
    low, high = lesson.questions[2].about["answer"]
    assert low < 100 * (1 - 0.9**30) < high
    one, six = (lesson.at("show_latency", in_a_row=n).axes[1].lines[1].get_ydata() for n in (1, 6))
    assert np.nanmean(six - one) > 0.5
    opening = lesson.at("show_latency").values["night"] - 1
    assert (six - one)[opening] == np.nanmax(six - one) > 3


def test_a_clock_that_never_stops_is_named(lesson):
    for night in range(1, 5):
        shown = lesson.at("show_latency", night=night, in_a_row=6, threshold=0.5)
        assert ("never stops" in shown.text) == np.isnan(shown.axes[1].lines[2].get_ydata()[0])


def test_the_best_cell_is_less_good_in_other_people(lesson):
    dataset = lesson.at("show_tuning").values["dataset"]
    tuning, others = abs(lesson.names["separation"](dataset).reshape(2, -1) - 0.5)
    assert others[tuning.argmax()] < tuning.max()


def test_some_peoples_scores_run_to_one_side(lesson):
    dataset = lesson.at("show_roc").values["dataset"]
    result = lesson.names["tested"](dataset, lesson.names["KEEP"], "both")
    people = result.per_subject
    assert (people["sensitivity"] - people["specificity"]).abs().max() > 0.5
