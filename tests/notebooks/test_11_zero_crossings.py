"""What lesson 11 says, held against its figures at the settings that it names."""

import re

import numpy as np
import pytest


def counts(lesson, **settings):
    """The crossings marked in the alert second and in the drowsy one."""
    shown = lesson.at("show_count", **settings)
    return np.array([len(shown.curve("Crossings", panel).x) for panel in (1, 2)])


def test_slow_waves_cross_less_and_derivatives_favour_fast_ones(lesson):
    signal, slope, bend = (counts(lesson, step=step) for step in (2, 3, 4))
    assert signal[0] > 2 * signal[1]
    assert (signal < slope).all()
    assert (slope < bend).all()
    title = lesson.at("show_count", step=2).axes[2].get_title("left")
    assert re.findall(r"\d+", title) == [str(signal[1])]


def test_a_sine_crosses_twice_a_cycle(lesson):
    sine = np.sin(2 * np.pi * 6 * np.arange(257) / 256 + 0.1)
    assert len(lesson.names["crossings"](sine)) == 12


def test_drift_fools_the_signal_but_not_its_derivatives(lesson):
    kept = [counts(lesson, step=s, drift=40) / counts(lesson, step=s) for s in (2, 3, 4)]
    assert counts(lesson, step=2, drift=40)[0] <= counts(lesson, step=2)[1]  # alert as drowsy
    assert (kept[0] < np.min(kept[1:], axis=0)).all()
    assert np.array(kept[1:]) == pytest.approx(1, abs=0.15)


def test_it_opens_on_a_clear_case_which_the_muse_does_not_repeat(lesson):
    shown = lesson.at("show_rates")
    alert, drowsy = (line.get_ydata() for line in shown.axes[0].lines[:2])
    assert np.percentile(drowsy, 75) < np.percentile(alert, 25)
    falls, people = shown.numbers
    assert falls > people / 2
    if lesson.real:
        falls, people = lesson.at("show_rates", dataset="muse_states").numbers
        assert falls < people / 2


def test_shorter_epochs_shrink_the_smallest_p(lesson):
    bars = [lesson.at("show_screen", seconds=s).axes[2].containers[0] for s in (2, 10, 30)]
    short, usual, long = (max(each.datavalues) for each in bars)
    assert short > 2 * usual > 4 * long


def test_the_winner_on_noise_falls_back_to_chance(lesson):
    search, fresh = lesson.names["search"], lesson.names["fresh_score"]
    best = {batch: search(batch)[2] for batch in range(1, 21)}
    assert np.mean([scores.max() for scores in best.values()]) > 57
    lucky = [fresh(batch, *s.idxmax()) for batch, s in best.items() if round(s.max()) >= 65]
    assert lucky == pytest.approx([50] * len(lucky), abs=3)
    assert len(lucky) >= 3


def test_the_challenge_is_open_at_first_and_can_be_solved(lesson):
    assert not lesson.at("show_search").challenge.met
    distance, weights, k = lesson.names["search"](3)[2].idxmax()
    shown = lesson.at("show_search", batch=3, distance=distance, weights=weights, k=int(k))
    assert shown.challenge.met


def test_the_best_on_a_new_person_is_below_the_median_on_shuffled_epochs(lesson):
    for dataset in ("muse_states", "eegmat") if lesson.real else ("simulated_headband",):
        shuffled, new, honest = lesson.names["searched"](dataset, True)
        assert new.max() < shuffled.median()
        assert 100 * honest.scores["accuracy"] < new.max()


def test_the_baseline_works_on_eegmat_and_time_alone_does_not(lesson):
    raw, calibrated, time = (lesson.at("show_baseline", step=step).numbers for step in range(3))
    assert calibrated[0] > 0.85 > raw[0]
    if lesson.real:
        assert raw[1] < 0.5 < raw[2]
        assert time[1] < 0.5 < time[2]


def test_the_baseline_is_compared_on_the_same_epochs(lesson):
    dataset = lesson.at("show_baseline").values["dataset"]
    raw, calibrated = (lesson.names["baseline"](dataset, step)[0] for step in (0, 1))
    assert raw.index.equals(calibrated.index)
