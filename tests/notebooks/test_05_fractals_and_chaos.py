"""What lesson 05 says, held against its figures at the settings that it names."""

import numpy as np
import pytest

from eegkit import filters, measures


def eeg(lesson):
    return lesson.names["stretch"](lesson.at("show_rulers").values["rec"])


def dimension(lesson, **settings):
    return lesson.at("show_rulers", step=4, **settings).numbers[0]


def test_twice_the_ruler_halves_a_smooth_line_and_quarters_noise(lesson):
    for signal, percent in ("Smooth", 50), ("White noise", 25):
        shown = lesson.at("show_rulers", step=1, signal=signal)
        assert shown.numbers[0] == pytest.approx(percent, abs=1)
    low, high = lesson.questions[0].about["answer"]
    assert low <= dimension(lesson, signal="White noise") <= high
    assert dimension(lesson, signal="Smooth") == pytest.approx(1, abs=0.1)


def test_the_dimension_of_eeg_grows_with_kmax_and_falls_with_a_low_pass(lesson):
    short, usual, long = (dimension(lesson, kmax=kmax) for kmax in (3, 12, 50))
    assert short < usual < long
    assert usual == pytest.approx(measures.higuchi_fd(eeg(lesson), 12), abs=0.005)
    assert measures.higuchi_fd(filters.bandpass(eeg(lesson), 100, high=10), 12) < usual - 0.1


def test_a_bump_collapses_katz_and_hardly_moves_petrosian(lesson):
    table = lesson.at("show_short_cuts", bump=150).table
    change = table.loc["With the bump"] / table.loc["EEG"] - 1
    assert change.abs().idxmin() == "Petrosian"
    assert change.Katz < -0.3
    assert change.Hurst > 0.02
    assert table.Katz.max() > 2
    assert table.Petrosian.between(1, 1.05).all()


def test_a_tiny_delay_squashes_the_attractor_and_the_information_dips(lesson):
    tiny, long = (lesson.at("show_embedding", step=4, delay=delay) for delay in (1, 50))
    alike = [np.corrcoef(shown.axes[1].lines[0].get_xydata().T)[0, 1] for shown in (tiny, long)]
    assert alike[0] > 0.98
    assert abs(alike[1]) < 0.3
    information = tiny.curve("Mutual information").y
    assert 5 <= np.argmax(np.diff(information) > 0) <= 15


@pytest.mark.slow
def test_only_the_attractor_levels_off(lesson):
    lorenz, noisy, brain, noise = (
        lesson.at("show_dimension", signal=signal).curve("D₂").y
        for signal in ("Lorenz", "Noisy Lorenz", "EEG", "White noise")
    )
    assert lorenz[3:] == pytest.approx(2.05, abs=0.07)
    assert (noisy[3:] > lorenz[3:] + 0.15).all()
    assert (np.diff([brain, noise]) > 0.3).all()
    assert noise[-1] < 7.5


def test_the_challenge_needs_the_straight_part(lesson):
    assert not lesson.at("show_parting").challenge.met
    assert not lesson.at("show_parting", first=1, last=1.5).challenge.met
    shown = lesson.at("show_parting", first=0.5, last=2.5)
    assert shown.challenge.met
    gap = abs(shown.curve("A point").y - shown.curve("Its neighbour").y)
    assert gap[-100:].mean() > 10 * gap[:50].mean()
    assert np.ptp(shown.curve("All pairs").y[-100:]) < 0.3


@pytest.mark.slow
def test_surrogates_part_too_and_only_lorenz_stands_far_outside(lesson):
    own, lowest, _ = lesson.at("show_surrogates", signal="Lorenz").numbers
    assert 0 < own < lowest / 2
    stretches = [lesson.at("show_surrogates", start=start) for start in range(0, 100, 20)]
    assert all(min(shown.numbers) > 0 for shown in stretches)
    assert sum("among" in shown.text for shown in stretches) >= 3


def test_a_figure_of_lorenz_neither_offers_nor_names_a_recording(lesson):
    for signal in "Lorenz", "EEG":
        lesson.at("show_embedding", signal=signal)
        control = lesson.explorer("show_embedding").controls["rec"]
        assert bool(control.source()) == (not control.widget.disabled) == (signal == "EEG")
