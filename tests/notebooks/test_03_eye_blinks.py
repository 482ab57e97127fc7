"""What lesson 03 says, held against its figures at the settings that it names."""

import numpy as np
import pytest

from eegkit import artifacts, filters


def test_a_blink_adds_most_power_where_the_question_says(lesson):
    one, (low, high) = lesson.names["ONE"], lesson.questions[0].about["answer"]
    frequencies, power = filters.spectrum(one.artifact, 200, window=1)
    assert power[(low <= frequencies) & (frequencies <= high)].sum() > 0.7 * power.sum()


def test_the_band_closes_on_the_blink_but_only_from_nearby(lesson):
    centres = [lesson.at("show_rounds", step=step).numbers[0] for step in range(5)]
    assert centres == sorted(centres, reverse=True)
    assert centres[-1] < 4
    assert lesson.at("show_rounds", step=4, start=16).numbers[0] > 8


def test_a_narrower_band_finds_fewer_blinks(lesson):
    found = [len(lesson.at("show_vme", alpha=a).curve("Detected").x) for a in (3000, 100_000)]
    assert found[1] < found[0] / 2 + 1


def test_the_challenge_is_open_at_first_and_can_be_solved(lesson):
    assert not lesson.at("show_vme").challenge.met
    solved = lesson.at("show_vme", alpha=500)
    assert solved.challenge.met
    assert solved.curve("Detected").y.max() < lesson.at("show_vme").axes[1].get_ylim()[1]


def test_an_early_stop_drops_eeg_and_a_late_one_leaves_blink(lesson):
    early, late = (lesson.at("show_skewness", threshold=t) for t in (0.1, 1.4))
    edge, overall, under = early.numbers
    assert edge > late.numbers[0]
    assert overall > under + 0.2
    truth = early.curve("True EEG").y
    assert early.curve("Cleaned").y.std() < truth.std()
    assert late.curve("Cleaned").y.max() > 1.5 * truth.max()
    assert not late.axes[1].get_autoscaley_on()  # held still, the axis would hide that blink
    titles = [shown.axes[2].get_title("left") for shown in (early, late)]
    assert titles == ["It stops at the red bar", "No bar passes T"]


def test_a_low_threshold_invents_blinks(lesson):
    assert lesson.at("show_msd", scale=0.2).numbers[1] > lesson.at("show_msd").numbers[1] + 10


def test_subtracting_a_shape_keeps_more_than_dropping_a_band(lesson):
    scores = [lesson.at("show_methods", piece=piece).axes[2] for piece in range(1, 6)]
    scores = [ax.containers[0].datavalues for ax in scores]
    ours, vme_dwt, *_ = np.mean(scores, axis=0)
    assert ours > vme_dwt


def test_runs_of_blinks_lift_the_threshold_and_escape(lesson):
    table = lesson.at("show_real").table
    assert table.loc["VME-DWT", "Missed"] > 2 * table.loc["remove_blinks", "Missed"]
    if lesson.real:
        assert table["Invented"].idxmax() == "MSD-DWT"
    else:
        assert not table["Invented"].any()
    t = np.arange(1800) / 200
    eeg = np.resize(lesson.names["ONE"].clean, len(t))
    one, run = (
        artifacts.vme_dwt(eeg + sum(150 * np.exp(-(((t - at) / 0.08) ** 2)) for at in times), 200)
        for times in ([4.5], np.arange(2.5, 7, 0.5))
    )
    assert run.theta[900] > 2 * one.theta[900]
    assert (len(one.peaks), len(run.peaks) < 9) == (1, True)


def test_four_times_alpha_keeps_the_band_at_twice_the_rate(lesson):
    x = lesson.names["ONE"].signal
    published = artifacts.vme(x, 200, 3000)
    doubled = artifacts.vme(filters.resample(x, 200, 400), 400, 12_000)
    assert doubled.gain[:200] == pytest.approx(published.gain[:200], abs=0.02)


@pytest.mark.slow
def test_mixtures_and_labelled_blinks_rank_the_published_methods_differently(lesson):
    names = ("klados", "blinks") if lesson.real else ("simulated_clean", "simulated_blinks")
    leads = []
    for name in names:
        shown = lesson.at("show_published", dataset=name)
        methods = [label.get_text() for label in shown.axes[0].get_yticklabels()]
        scores = dict(zip(methods, shown.axes[0].containers[0].datavalues, strict=True))
        leads.append(scores["VME-DWT"] - scores["MSD-DWT"])
        assert ("as published" in shown.text) == lesson.real
    assert 0 < leads[0] < 0.05
    assert leads[1] < -0.1
