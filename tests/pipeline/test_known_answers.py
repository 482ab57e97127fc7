"""Every exported column and every number of a quality report, on signals whose answer is known."""

from dataclasses import replace
from functools import reduce
from math import erf, log

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from eegkit import Recording, Span, filters, pipeline, simulate

FS = 128
AS_IT_IS = pipeline.Settings(low=None, high=None, mains=None, blinks=False)
SHARES = [f"{band}_share" for band in filters.BANDS]


def sine(hertz, seconds=12, fs=FS, size=20, phase=0.0):
    return size * np.sin(2 * np.pi * hertz * np.arange(round(seconds * fs)) / fs + phase)


def measured(x, names, fs=FS, settings=AS_IT_IS, **changes):
    table = pipeline.features(Recording(x, fs), replace(settings, measures=names, **changes))
    return table[names].to_numpy()


@pytest.mark.parametrize(("fs", "window"), [(256, 4), (125, 1), (100, 2), (173.61, 2.5), (128, 30)])
def test_a_sine_lands_in_its_own_band_and_the_shares_add_up(fs, window):
    lows, blur = np.array([low for low, _ in filters.BANDS.values()]), 1 / min(window, 4)
    for hertz in 0.5, 0.7, 1, 2, 3.5, 3.9, 4, 4.3, 6, 7.7, 8, 9, 12.5, 13, 14, 29.5, 30, 41.3, 49.9:
        x = sine(hertz, window + 2, fs, phase=1) + 300
        shares = measured(x, SHARES, fs, window=window, step=0.3)
        assert 0.9 <= shares.sum(axis=1).min() <= shares.sum(axis=1).max() <= 1 + 1e-12
        # On the border of two bands a wave belongs to both.
        least = 0.94 if np.abs(lows[1:] - hertz).min() >= blur else 0.49
        assert shares[:, lows.searchsorted(hertz, "right") - 1].min() > least, hertz


def test_the_shares_of_cleaned_eeg_and_of_a_slow_wave_add_up():
    for x in simulate.eeg(60, 256), sine(1, 60, 256), sine(0.6, 60, 256, size=100):
        sums = measured(x, SHARES, 256, pipeline.Settings()).sum(axis=1)
        assert 0.9 <= sums.min() <= sums.max() <= 1 + 1e-12


def test_power_outside_the_bands_is_in_no_share():
    assert_allclose(measured(sine(10) + sine(60), SHARES).sum(axis=1), 0.5, atol=1e-3)


def bubble_entropy_of_noise(m=8):
    """The swaps that sort a random order are a sum of even draws from 1, 2, ... m values."""
    short, long = (
        reduce(np.convolve, [np.ones(k) / k for k in range(1, size + 1)]) for size in (m, m + 1)
    )
    return log(np.sum(short**2) / np.sum(long**2)) / log((m + 1) / (m - 1))


N = 120 * FS
rng = np.random.default_rng(0)
NOISE = rng.normal(0, 10, N)
COIN = rng.choice([-10, 10], N) + NOISE / 1000
SLOPES = np.cumsum(rng.choice([-3, -0.5, 0.5, 3], N))
SINE = sine(2, 120)  # 240 cycles
CHORD = sum(sine(f, 120, size=size) for f, size in {2: 1, 6: 2, 10: 4, 20: 3, 35: 5}.items())
POWERS = np.array([1, 4, 16, 9, 25]) / 55

KNOWN = {  # the signal, the answer, and what chance or the signal's ends may add
    "sd": (SINE + 300, 20 / np.sqrt(2), 1e-9),
    **{name: (CHORD, share, 1e-6) for name, share in zip(SHARES, POWERS, strict=True)},
    **{f"{b}_power": (CHORD, 55 / 2 * p, 1e-5) for b, p in zip(filters.BANDS, POWERS, strict=True)},
    "peak_alpha_frequency": (sine(9.3, 120) + NOISE, 9.3, 0.02),
    "theta_over_alpha": (CHORD, 1 / 4, 1e-6),
    "mean_frequency": (CHORD, POWERS @ [2, 6, 10, 20, 35], 1e-9),
    "median_frequency": (CHORD, 20, 0),
    "spectral_entropy": (CHORD, -POWERS @ np.log2(POWERS), 1e-9),
    "zero_crossing_rate": (sine(2, 120, phase=1), 2 * 2 / FS, 1e-4),
    "hjorth_mobility": (SINE, 2 * np.sin(np.pi * 2 / FS), 1e-4),
    "hjorth_complexity": (SINE, 1, 1e-3),
    "sample_entropy": (NOISE, -log(erf(0.1)), 0.02),
    "approximate_entropy": (COIN, log(2), 0.002),
    # Two tosses less their mean are alike 3 times in 8, and one SD apart half the time.
    "fuzzy_entropy": (COIN, log((3 / 8 + np.exp(-1 / 0.2) / 2) / (5 / 32)), 0.01),
    "permutation_entropy": (np.cumsum(NOISE), 2.5 * log(2) / log(6), 0.005),  # ¼, ¼ and 4 × ⅛
    "dispersion_entropy": (NOISE, 2 * log(6), 0.005),
    "bubble_entropy": (NOISE, bubble_entropy_of_noise(), 0.04),  # three SDs
    "slope_entropy": (SLOPES, 5 * 2, 0.06),  # five steps of four kinds
    "higuchi_fd": (np.cumsum(NOISE), 1.5, 0.02),
    "katz_fd": (SINE, log(N) / log(N / (4 * 240)), 1e-3),
    "petrosian_fd": (SINE, log(N) / log(N * N / (N + 0.4 * 2 * 240)), 1e-6),
    "hurst_exponent": (SINE, log(np.sqrt(2) * FS / (2 * np.pi)) / log(N), 1e-3),
}


@pytest.mark.parametrize("name", pipeline.MEASURES)
def test_each_measure(name):
    x, answer, tolerance = KNOWN[name]
    assert measured(x, [name], window=120).item() == approx(answer, abs=tolerance)


@pytest.mark.parametrize("fs", [100, 173.61, 500])
def test_hertz_and_microvolts_survive_the_cleaning_at_any_rate(fs):
    x = sine(10.1, 20, fs) + 800 + (sine(50, 20, fs, size=100, phase=1) if fs > 102 else 0)
    names = ["sd", "mean_frequency", "median_frequency", "alpha_share"]
    found = measured(x, names, fs, pipeline.Settings(blinks=False))
    assert_allclose(found, [[20 / np.sqrt(2), 10.1, 10.1, 1]] * len(found), rtol=0.02)


@pytest.mark.parametrize("hertz", [0.6, 1.1, 10.1])
def test_the_mean_frequency_of_a_wave_that_does_not_fit_its_window(hertz):
    assert_allclose(measured(sine(hertz, fs=500), ["mean_frequency"], 500), hertz, atol=0.01)


def test_the_columns_that_describe_a_window():
    x = NOISE[:1000].copy()
    x[190:230], x[450:500], x[700:720] = np.nan, 1, 900
    labels = [Span(0, 4, "rest"), Span(5, 10, 42.0)]
    rec = Recording([-x, x], 100, ["Cz", "Fp1"], name="nap", labels=labels)
    table = pipeline.features(rec, replace(AS_IT_IS, window=2, measures=["sd"]))
    assert table.drop(columns="sd").to_dict("list") == {
        "recording": ["nap"] * 5,
        "channel": ["Fp1"] * 5,
        "onset": [0, 2, 4, 6, 8],
        "label": ["rest", "rest", None, 42, 42],
        "lost": [0.05, 0.15, 0, 0, 0],
        "flat": [0, 0, 0.25, 0, 0],
        "clipped": [0, 0, 0, 0.1, 0],
    }


@pytest.mark.parametrize("fs", [125, 256, 511.7])
@pytest.mark.parametrize(("mains", "hertz"), [(50, 50), (50, 49.8), (60, 60), (60, 60.25)])
def test_the_hum_is_its_rms(fs, mains, hertz):
    found = pipeline.quality(simulate.eeg(10, fs) + sine(hertz, 10, fs) + 800, fs)
    assert (found.mains, found.hum) == (mains, approx(20 / np.sqrt(2), rel=0.03))


@pytest.mark.parametrize("fault", ["packets lost", "mostly lost", "mostly flat"])
def test_the_hum_is_that_of_what_was_recorded(fault):
    x = simulate.eeg(30, 256) + sine(50, 30, 256)
    if fault == "packets lost":
        x.reshape(-1, 12)[np.random.default_rng(0).random(len(x) // 12) < 0.15] = np.nan
    else:
        x[2000:7000] = np.nan if fault == "mostly lost" else 0
    found = pipeline.quality(x, 256)
    assert (found.mains, found.hum) == (50, approx(20 / np.sqrt(2), rel=0.05))


def test_the_clipped_samples_are_those_beyond_the_rails():
    for x in simulate.eeg(30, FS), simulate.eeg(30, FS).round(), sine(1.37, 30):
        low, high = np.quantile(x, [0.1, 0.85], method="nearest")
        found = pipeline.quality(x.clip(low, high), FS)
        assert np.array_equal(found.clipped, (x <= low) | (x >= high))


def test_a_short_stay_on_rails_far_from_the_eeg_is_clipped():
    x = simulate.eeg(30, FS)
    x[1000:1010], x[2000:2010] = 187_500, -187_500
    assert np.array_equal(pipeline.quality(x, FS).clipped, np.abs(x) > 1000)


@pytest.mark.parametrize(
    ("decimals", "waves"), [(0, [2.13, 6.07, 10.3]), (2, [2, 6, 10, 20]), (20, [10, 25, 32])]
)
@pytest.mark.parametrize("fs", [100, 256])
def test_a_stored_sine_is_not_clipped(fs, decimals, waves):
    for hertz in waves:
        for size in 20, 20.4, 50:
            found = pipeline.quality(sine(hertz, 4.05, fs, size).round(decimals), fs)
            assert not found.clipped.any(), (hertz, size)


def test_blinks_are_counted_over_the_time_in_which_they_could_be_seen():
    t = np.arange(120 * FS) / FS
    x = simulate.eeg(120, FS) + sum(150 * np.exp(-(((t - at) / 0.09) ** 2)) for at in t[320::640])
    assert pipeline.quality(x, FS).blink_rate == 12
    x[20 * FS : 50 * FS], x[70 * FS : 100 * FS] = np.nan, 0
    found = pipeline.quality(x, FS)
    assert (len(found.blinks), found.blink_rate) == (12, 12)
    assert (found.lost.mean(), found.flat.mean()) == (0.25, 0.25)
    assert np.isnan(pipeline.quality(np.zeros(1000), FS).blink_rate)
