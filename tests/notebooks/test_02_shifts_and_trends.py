"""What lesson 02 says, held against its figures at the settings that it names."""

import numpy as np
import pytest
from scipy.stats import kurtosis

from eegkit import artifacts, filters
from eegkit.studies._shift_shapes import drift


def mixture(lesson, size=5):
    return lesson.names["mix"](lesson.at("show_high_pass").values["rec"], "rectangular", size)


def test_no_cut_off_undoes_shifts_because_their_edges_pass(lesson):
    mix, cutoffs = mixture(lesson), np.arange(0.25, 8.1, 0.25)
    best = max(
        artifacts.cc(mix.clean, artifacts.high_pass(mix.signal, 200, c).cleaned) for c in cutoffs
    )
    assert best < 0.65
    assert lesson.at("show_high_pass", shape="Trends").numbers[1] > 0.85
    blunt = np.convolve(np.pad(mix.artifact, 100, "edge"), np.hanning(201) / 100, "valid")
    sharp, smooth = (
        np.abs(artifacts.high_pass(a, 200).cleaned).max() for a in (mix.artifact, blunt)
    )
    assert smooth < sharp / 4


def test_the_tree_that_is_drawn_is_the_methods_own(lesson):
    x = mixture(lesson).signal
    drawn = [kurtosis(approximation, fisher=False) for approximation, _ in lesson.names["tree"](x)]
    assert drawn == pytest.approx(artifacts.swt_kurtosis(x, 200).kurtosis[0])
    shown = lesson.at("show_tree")
    assert shown.numbers[0] == 2 + np.argmax(shown.axes[2].containers[0].datavalues > 0.1)


def test_an_early_stop_costs_eeg_and_a_late_one_leaves_artifact(lesson):
    mix, thresholds = mixture(lesson), (0.01, 0.1, 0.5)
    levels = [lesson.at("show_tree", threshold=t).numbers[0] for t in thresholds]
    assert levels == sorted(set(levels))
    early, usual, late = (
        lesson.at("show_cost", threshold=t).curve("Cleaned", 1).y for t in thresholds
    )
    assert early.std() < 0.7 * usual.std()
    assert artifacts.cc(mix.artifact, late) > artifacts.cc(mix.artifact, usual) + 0.3
    scores = [artifacts.cc(mix.clean, x) for x in (early, usual, late)]
    assert np.argmax(scores) == 1


def test_clean_eeg_loses_its_slow_waves(lesson):
    shown = lesson.at("show_cost", size=0)
    (hertz, true), (_, left) = (
        filters.spectrum(shown.curve(name, 1).y, 200) for name in ("True EEG", "Cleaned")
    )
    slow, fast = (left[band].sum() / true[band].sum() for band in (hertz < 4, hertz > 20))
    assert slow < 0.3 and fast > 0.8


def test_the_challenge_is_open_at_first_and_can_be_solved(lesson):
    assert not lesson.at("show_cost").challenge.met
    assert not lesson.at("show_cost", size=0).challenge.met
    assert lesson.at("show_cost", size=1, threshold=0.01).challenge.met


def test_remove_shifts_takes_only_the_offset_from_clean_eeg(lesson):
    assert lesson.at("show_methods", size=0).curve("Removed").y.std() < 0.01


def test_ours_beside_the_published_scores(lesson):
    shown = [lesson.at("show_published", size=size) for size in (6, 1.5)]
    usual, small = (each.axes[0].containers[0].datavalues for each in shown)
    assert small[2] > small[1] and usual[2] < usual[1]  # the high-pass, and SWT-kurtosis
    if not lesson.real:
        assert len(usual) == 4
        assert "published" not in shown[0].text
        return
    _, swt, _, awica, eawica, _ = usual
    assert max(awica, eawica) + 0.2 < swt < 0.9
    assert small[1] < 0.9
    assert shown[0].numbers == pytest.approx([swt, 0.92, max(awica, eawica)], abs=0.005)


def test_on_a_smooth_drift_remove_shifts_does_no_better_than_a_high_pass(lesson):
    clean, rng = mixture(lesson).clean, np.random.default_rng(0)
    mixed = np.array([clean + 6 * clean.std() * drift("smooth", 1000, 200, rng) for _ in range(10)])
    ours = np.mean([artifacts.cc(clean, artifacts.remove_shifts(x, 200).cleaned) for x in mixed])
    best = max(
        np.mean([artifacts.cc(clean, y) for y in artifacts.high_pass(mixed, 200, cutoff).cleaned])
        for cutoff in (0.5, 0.75, 1, 1.5, 2)
    )
    assert ours < best + (0.02 if lesson.real else -0.02)


def test_simulated_eeg_gets_a_drift_on_which_the_high_pass_wins(lesson):
    rec = "simulated_clean · person1"
    ours, plain = (
        lesson.at("show_real", rec=rec, method=method).numbers[0]
        for method in ("remove_shifts", "High-pass, 1 Hz")
    )
    assert ours < plain


def test_the_traces_set_their_own_limits(lesson):
    """Limits that are left to the explorer hold still, and would hide what a late stop leaves."""
    assert not any(ax.get_autoscaley_on() for ax in lesson.at("show_cost").axes)
