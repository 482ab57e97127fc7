"""Filters, held to their textbook responses."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegkit import filters
from eegkit._checks import InputError

FS = 200
NOISE = np.random.default_rng(0).normal(size=(2, 3, 1000))
STEPS = {
    "bandpass": lambda x: filters.bandpass(x, FS, 1, 30),
    "causal": lambda x: filters.bandpass(x, FS, 1, 30, causal=True),
    "notch": lambda x: filters.notch(x, FS),
    "resample": lambda x: filters.resample(x, FS, 128),
    "spectrum": lambda x: filters.spectrum(x, FS)[1],
    "filter_bands": lambda x: filters.filter_bands(x, FS)["theta"],
    "dwt_bands": lambda x: filters.dwt_bands(x)["theta"],
}


def sine(frequency, fs=FS, seconds=20):
    return np.sin(2 * np.pi * frequency * np.arange(round(seconds * fs)) / fs)


def middle(x):
    return x[len(x) // 4 : -len(x) // 4]


def gain(y):
    return middle(y).std() * 2**0.5


@pytest.mark.parametrize("order", [1, 4, 8])
@pytest.mark.parametrize("frequency", [5, 20, 30])
def test_the_response_is_butterworths_once_or_twice(order, frequency):
    warped = np.tan(np.pi * frequency / FS) / np.tan(np.pi * 20 / FS)
    once = (1 + warped ** (2 * order)) ** -0.5
    for causal, expected in [(True, once), (False, once**2)]:
        y = filters.bandpass(sine(frequency), FS, high=20, order=order, causal=causal)
        assert gain(y) == pytest.approx(expected, rel=0.01)


def test_the_pass_band_is_not_delayed_and_the_rest_is_gone():
    y = filters.bandpass(sine(1) + sine(10) + sine(40) + 5000, FS, 8, 13)
    assert np.allclose(middle(y), middle(sine(10)), atol=0.002)


def test_a_causal_filter_neither_looks_ahead_nor_rings_on_an_offset():
    x = NOISE[0, 0]
    assert np.array_equal(STEPS["causal"](x)[:300], STEPS["causal"](x[:300]))
    assert np.allclose(STEPS["causal"](x + 5000), STEPS["causal"](x), atol=1e-5)


def test_an_edge_beyond_half_the_rate_cuts_nothing():
    assert np.array_equal(filters.bandpass(NOISE, FS, 1, 100), filters.bandpass(NOISE, FS, 1))
    assert np.array_equal(filters.bandpass(NOISE, FS, high=150), NOISE)


def test_the_notch_takes_the_hum_and_leaves_its_neighbour():
    y = filters.notch(sine(60) + sine(40), FS, 60)
    assert np.allclose(middle(y), middle(sine(40)), atol=0.01)


@pytest.mark.parametrize("phase", [0, 1, 2])
def test_the_notch_leaves_no_hum_at_the_ends(phase):
    hum = 100 * np.sin(2 * np.pi * 50 * np.arange(len(sine(7))) / FS + phase)
    y = filters.notch(10 * sine(7) + hum + 800, FS, 50)
    assert np.abs(y - 10 * sine(7) - 800).max() < 1


@pytest.mark.parametrize(("fs", "to"), [(128, 100), (500, 100), (100, 256), (173.6, 100), (99, 99)])
def test_resampling_keeps_a_wave_and_its_offset(fs, to):
    y = filters.resample(sine(7, fs) + 5000, fs, to)
    assert len(y) == 20 * to
    assert np.allclose(middle(y) - 5000, middle(sine(7, to)), atol=0.01)


def test_resampling_does_not_alias():
    assert gain(filters.resample(sine(70), FS, 100)) < 0.01


def test_the_spectrum_integrates_to_the_variance():
    frequencies, power = filters.spectrum(3 * sine(10), FS, window=4)
    assert (frequencies[1], frequencies[power.argmax()]) == (0.25, 10)
    assert power.sum() * 0.25 == pytest.approx(4.5)


@pytest.mark.parametrize("band", filters.BANDS)
def test_a_tone_lands_in_its_band(band):
    by_filter = filters.filter_bands(sine(np.mean(filters.BANDS[band])), FS)
    by_wavelet = filters.dwt_bands(sine(np.mean(filters.dwt_edges(100)[band]), 100))
    for bands in (by_filter, by_wavelet):
        assert gain(bands[band]) > 0.9


@given(length=st.integers(250, 1000), wavelet=st.sampled_from(["haar", "db4", "sym8", "bior4.4"]))
def test_wavelet_bands_add_up_to_the_signal(length, wavelet):
    x = NOISE[0, :, :length]
    assert np.allclose(sum(filters.dwt_bands(x, wavelet).values()), x)


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_any_shape_and_layout_gives_the_same(step):
    frozen = np.asfortranarray(NOISE)
    frozen.flags.writeable = False
    assert np.allclose(step(frozen)[1, 2], step(NOISE[1, 2].tolist()))
    counts = (NOISE * 5000).astype(np.int16)
    assert np.allclose(step(counts), step(counts.astype(float)))


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
@pytest.mark.parametrize(
    ("x", "cause"), [(np.full(500, np.nan), "NaN"), ([1.0], "too short"), (["a"] * 500, "numbers")]
)
def test_bad_signals_are_refused(step, x, cause):
    with pytest.raises(InputError, match=cause):
        step(x)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda x: filters.bandpass(x, FS), "low, high or both"),
        (lambda x: filters.bandpass(x, FS, 13, 8), "below the high edge"),
        (lambda x: filters.bandpass(x, FS, 100), "half the sampling rate"),
        (lambda x: filters.bandpass(x, FS, 1, order=0), "order"),
        (lambda x: filters.notch(x, 100, 50), "half the sampling rate"),
        (lambda x: filters.notch(x, FS, 50, quality=0.1), "quality"),
        (lambda x: filters.resample(x, FS, 0), "to must be above 0"),
        (lambda x: filters.resample(x, FS, 0.001), "too low"),
        (lambda x: filters.filter_bands(x, 50), "fs"),
        (lambda x: filters.dwt_bands(x, "morl"), "wavelet"),
    ],
)
def test_impossible_settings_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call(NOISE)
