"""What lesson 01 says, held against its figures at the settings that it names."""

import numpy as np
import pytest

from eegkit import filters


def test_a_short_view_shows_the_samples(lesson):
    markers = [lesson.at("show_trace", seconds=s).axes[2].lines[0].get_marker() for s in (2, 0.2)]
    assert markers == ["", "."]


def test_the_samples_of_a_fast_wave_trace_a_slow_one(lesson):
    for frequency, alias in (20, 20), (45, 45), (55, 45), (90, 10):
        shown = lesson.at("show_alias", frequency=frequency)
        samples = shown.curve("Samples")
        assert shown.numbers == [alias]
        assert samples.y == pytest.approx(np.cos(2 * np.pi * alias * samples.x), abs=1e-9)


def test_the_tallest_bar_is_the_sine_that_fits_best(lesson):
    tallest = int(lesson.at("show_sine").curve("Size").y.argmax()) + 1
    best, first = lesson.at("show_sine", frequency=tallest), lesson.at("show_sine")
    errors = [np.std(s.curve("EEG").y - s.curve("Best sine").y) for s in (best, first)]
    assert errors[0] < errors[1]


def test_one_long_window_is_fine_but_ragged(lesson):
    short, long = (lesson.at("show_spectrum", window=window) for window in (0.5, 20))
    assert (short.numbers[0], long.numbers) == (2, [0.05, 1])
    ragged = [np.median(abs(np.diff(np.log(s.curve("Spectrum").y), 2))) for s in (short, long)]
    assert ragged[1] > 2 * ragged[0]


def test_power_falls_with_a_bump_near_ten_hertz(lesson):
    spectrum = lesson.at("show_spectrum").curve("Spectrum")
    edges = (1, 4), (5, 8), (8, 13), (14, 20), (30, 40)
    slow, before, bump, after, fast = (
        spectrum.y[(low <= spectrum.x) & (spectrum.x <= high)] for low, high in edges
    )
    assert slow.mean() > before.mean() > after.mean() > fast.mean()
    assert bump.max() > 1.5 * before.mean()


def test_a_blink_inflates_the_sd_and_hardly_moves_the_median(lesson):
    x = lesson.names["example"](lesson.at("show_sine").values["dataset"], 200)[:1000]
    blinked = x + 150 * np.exp(-(((np.arange(1000) - 500) / 24) ** 2))
    assert blinked.std() > 1.5 * x.std()
    assert abs(np.median(blinked) - np.median(x)) < 0.2 * x.std()


def test_the_challenge_needs_a_steep_edge_in_the_right_place(lesson):
    assert not lesson.at("show_filter").challenge.met
    assert not lesson.at("show_filter", order=10).challenge.met
    assert not lesson.at("show_filter", high=36).challenge.met
    assert lesson.at("show_filter", order=8, high=36).challenge.met


def test_a_causal_filter_is_late_and_lets_more_hum_through(lesson):
    both, forwards = (lesson.at("show_filter", causal=causal) for causal in (False, True))
    lags = []
    for shown in both, forwards:
        y, x = (np.diff(shown.curve(name, 1).y) for name in ("Filtered", "Original"))
        lags.append(np.correlate(y, x, "full").argmax() - (len(x) - 1))
    assert lags[0] == 0 < lags[1]
    twice, once = (float(s.challenge.state.split("%")[0]) / 100 for s in (both, forwards))
    assert twice == pytest.approx(once**2, abs=0.002)
    assert once == pytest.approx((1 + (50 / 30) ** 4) ** -0.5, abs=0.1)


def test_the_squares_of_the_relative_powers_add_up_to_about_one(lesson):
    shares = lesson.at("show_rhythms").axes[1].containers[0].datavalues
    assert shares.sum() > 1.5
    assert np.sum(shares**2) == pytest.approx(1, abs=0.1)


def test_filtered_noise_swells_and_fades_like_alpha(lesson):
    shown = lesson.at("show_rhythms", noise=True)
    y = shown.curve("alpha").y + 3
    assert 8 <= np.sum(np.diff(y > 0)) / 2 / 4 <= 13
    sizes = y.reshape(-1, 25).std(axis=1)
    assert sizes.max() > 2 * sizes.min()


def test_the_branches_add_up_and_move_with_the_rate(lesson):
    shown = lesson.at("show_tree", step=1)
    x = lesson.names["example"](shown.values["dataset"], 100)
    bands = filters.dwt_bands(x)
    slow = (bands["delta"] + bands["theta"] + bands["alpha"])[:400] / (5 * x.std())
    assert shown.curve("A2").y + 3 == pytest.approx(slow)

    published, fast = (lesson.at("show_tree", step=3, fs=fs) for fs in (100, 256))
    assert 60 < published.numbers[1] < 90
    assert fast.numbers[1] < 15
    assert "D3: 16 to 32 Hz" in [text.get_text() for text in fast.axes[0].texts]
    assert lesson.questions[3].about["answer"][0] == filters.dwt_edges(256)["alpha"][0]
