"""What lesson 12 says, held against its figures at the settings that it names."""

import numpy as np
import pytest

from eegkit import drowsiness, filters


def test_stamps_are_uneven_spreading_moves_samples_and_gaps_do_not(lesson):
    stamped, spread, gaps = (lesson.at("show_link", step=step).numbers for step in range(3))
    assert stamped[1] < 1 < 10 < stamped[2]
    assert spread[1] > spread[2] == 3.9  # one spacing, wider than the true one
    assert len(spread) == 3
    assert gaps[0] < 4 < 40 < spread[0]
    assert lesson.at("show_link", step=2, jitter=40).numbers[0] > 40


def test_every_step_of_the_first_slider_loses_one_more_packet(lesson):
    arrived = [len(lesson.names["radio"](lost, 10)[0]) for lost in range(21)]
    assert set(np.diff(arrived)) == {-12}


def test_spreading_over_a_tenth_lost_slows_a_wave_by_a_tenth(lesson):
    taken, guesses = lesson.names["radio"](20, 10)
    wave = np.sin(2 * np.pi * 10 * taken + 0.1)
    fs = 1 / np.diff(guesses["Spread evenly"]).mean()
    hz, power = filters.spectrum(wave, fs, window=1)
    assert np.average(hz, weights=power**2) == pytest.approx(9, abs=0.3)


def test_a_wide_median_flattens_fast_waves(lesson):
    shown = lesson.at("show_steps", step=1, median=15)
    before, after = (shown.curve(label, 2) for label in ("Before", "After"))
    assert (len(before.x), set(np.diff(before.x))) == (21, {2})
    assert after.y[before.x >= 16].sum() < 0.4 * before.y[before.x >= 16].sum()


def test_the_notch_turns_down_22_hz(lesson):
    shown = lesson.at("show_steps", step=3)
    before, after = (shown.curve(label, 2) for label in ("Before", "After"))
    assert after.y[before.x == 22] < before.y[before.x == 22]


def test_the_periodogram_jumps_from_one_piece_to_the_next(lesson):
    opening = lesson.at("show_steps").values
    pieces = opening["piece"], opening["piece"] + 1
    assert len({lesson.names["halves"](opening["dataset"]).labels[n - 1] for n in pieces}) == 1
    one, two = (lesson.at("show_steps", step=1, piece=n).curve("After", 2).y for n in pieces)
    assert np.median(np.abs(np.log2(one / two))) > 1


def test_it_opens_on_a_clear_case(lesson):
    shown = lesson.at("show_spectra")
    [(alert, drowsy)] = [n.get_ydata() for n in shown.axes[1].lines if n.get_color() == "black"]
    assert drowsy > 1.4 * alert
    assert int(lesson.at("show_network").challenge.state.split()[0]) >= 75


def test_the_drawn_network_is_the_one_that_judges(lesson):
    shown = lesson.at("show_network")
    dataset, person = shown.values["dataset"], shown.values["person"]
    x, _, third, _ = lesson.names["inputs"](dataset, person)
    nets, output = lesson.names["networks"](dataset, person, 5)
    for row in 0, len(x) // 4, len(x) - 1:
        assert lesson.names["forward"](nets[third[row]], x[row])[2] == pytest.approx(output[row])
    assert shown.axes[0].texts[0].get_text() == f"{output[39]:.2f}"
    assert "221 weights" in shown.challenge.state
    small = lesson.names["train"](x, third == 0, 3)[1]
    assert sum(part.size for part in small.coefs_ + small.intercepts_) == 133


def test_the_challenge_needs_a_small_network_and_some_averaging(lesson):
    assert not lesson.at("show_network").challenge.met
    assert not lesson.at("show_network", hidden=2).challenge.met
    assert not lesson.at("show_network", wait=8).challenge.met
    assert lesson.at("show_network", hidden=2, wait=8).challenge.met


def test_more_rows_help_more_than_more_units(lesson):
    shown = lesson.at("show_data")
    small, large = (shown.curve(f"{n} hidden units").y for n in (5, 42))
    by_rows, by_units = small[-1] - small[0], large[0] - small[0]
    assert by_rows > 2 * by_units > 0


def test_on_a_muse_ours_scores_less_and_a_borrowed_network_is_at_chance(lesson):
    own, borrowed, low, high = lesson.at("show_published").numbers
    assert own > borrowed
    if lesson.real:
        assert own < 70.8
        assert low < 50 < high
    else:
        assert low > 50


def test_a_larger_signal_in_one_state_raises_the_score(lesson):
    shown = lesson.at("show_network")
    x, drowsy, third, _ = lesson.names["inputs"](shown.values["dataset"], shown.values["person"])
    train, test = third != 1, third == 1
    plain, refitted = (
        lesson.names["train"](rows[train], drowsy[train], 5).score(rows[test], drowsy[test])
        for rows in (x, x * np.where(drowsy, 4, 1)[:, None])
    )
    assert refitted > plain
    piece = np.sin(np.arange(128.0))
    once, twice = (drowsiness.periodogram(gain * piece, 256)[1] for gain in (1, 2))
    assert twice == pytest.approx(4 * once)
