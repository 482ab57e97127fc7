"""The spectrogram, band power and the alpha peak, on signals whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.signal import lfilter, welch

from eegkit import Recording, Span, filters, pipeline

FS = 100
AS_IT_IS = pipeline.Settings(low=None, high=None, mains=None, blinks=False)
PEAK = "peak_alpha_frequency"


def sine(hertz, size, seconds=60, fs=FS):
    return size * np.sin(2 * np.pi * hertz * np.arange(round(seconds * fs)) / fs)


def noise(seconds, slope=1.0, seed=0, fs=FS):
    """10 µV whose power falls as frequency to the power of `slope`."""
    n = round(seconds * fs)
    waves = np.fft.rfft(np.random.default_rng(seed).normal(size=n))
    x = np.fft.irfft(waves / np.maximum(np.fft.rfftfreq(n, 1 / fs), 0.5) ** (slope / 2), n)
    return 10 * x / x.std()


def spectra(x, settings=AS_IT_IS, fs=FS, **more):
    return pipeline.spectra(Recording(x, fs, name="a", **more), settings)["ch1"]


def result(x, measure, **more):
    return spectra(x, **more).table.set_index("measure").loc[measure]


def test_each_state_has_its_own_spectrum_power_and_peak():
    x = np.r_[sine(10.4, 20) + sine(20, 2), sine(6, 10)] + noise(120, 0) / 100
    found = spectra(x, labels=[Span(0, 60, "closed"), Span(60, 120, "open"), Span(9, 9, "beep")])
    assert list(found.by_state) == ["closed", "open"]
    loudest = found.frequencies[found.power.argmax(axis=1)]
    assert set(loudest[found.times <= 58]) == {10.5}
    assert set(loudest[found.times >= 62]) == {6}
    assert_allclose(
        found.by_state["open"][2:-1], welch(x[6000:], FS, nperseg=400)[1][2:-1], rtol=0.01
    )
    values = found.table.set_index(["state", "measure"])["value"]
    assert values["closed"][["alpha_power", "beta_power"]].tolist() == approx([200, 2], rel=0.01)
    assert values["open", "theta_power"] == approx(50, rel=0.01)
    assert values["closed", PEAK] == approx(10.4, abs=0.02)
    assert np.isnan(values["open", PEAK])
    assert set(found.table["seconds"]) == {60}


@pytest.mark.parametrize("fs", [64, 173.61, 500])
def test_band_power_is_that_of_the_feature_table_after_cleaning(fs):
    rec = Recording(sine(10, 20, 30, fs) + noise(30, fs=fs) / 10 + 800, fs)
    names = [f"{band}_power" for band in filters.BANDS]
    settings = pipeline.Settings(measures=names, blinks=False)
    table = pipeline.spectra(rec, settings)["ch1"].table.set_index("measure")["value"]
    assert_allclose(table[names], pipeline.features(rec, settings)[names].mean(), rtol=1e-3)
    assert table[["alpha_power", PEAK]].tolist() == approx([200, 10], rel=0.02)


@pytest.mark.parametrize("slope", [0, 1, 2])
def test_a_peak_on_a_slope_is_found_where_it_is(slope):
    for hertz in 7.6, 10.1, 12.4:
        assert result(noise(60, slope) + sine(hertz, 6), PEAK).value == approx(hertz, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("slope", [0, 1, 2])
def test_noise_has_no_peak(slope):
    for window in 2, 4, 30:
        settings = replace(AS_IT_IS, measures=[PEAK], window=window, step=window)
        table = pipeline.features(Recording(noise(500 * window, slope), FS), settings)
        print(slope, window, table[PEAK].notna().mean())
        assert table[PEAK].notna().mean() <= 0.01


@pytest.mark.parametrize(
    "x",
    [
        sine(2, 20),
        sine(6.5, 20) + noise(60),
        sine(13.6, 20) + noise(60),
        filters.bandpass(noise(60, 0), FS, high=13),
        noise(60) * np.where(np.arange(6000) // 100 == 30, 100, 1),
    ],
    ids=["slow", "theta", "spindles", "a knee", "one loud second"],
)
def test_nor_has_what_only_resembles_one(x):
    assert np.isnan(result(x, PEAK).value)


def test_a_narrow_filter_makes_no_peak():
    narrow = replace(AS_IT_IS, low=8, high=12, measures=[PEAK])
    assert np.isnan(result(noise(60), PEAK, settings=narrow).value)
    assert pipeline.features(Recording(noise(60), FS), narrow)[PEAK].isna().all()


@pytest.mark.slow
def test_the_intervals_hold_the_truth_although_alpha_waxes_and_wanes():
    rng, power, peak = np.random.default_rng(0), [], []
    for seed in range(100):
        slow = lfilter([0.6], [1, -0.8], rng.normal(size=141))[20:]  # variance 1, over seconds
        size = np.sqrt(np.exp(np.interp(np.arange(12000) / FS, np.arange(121), slow) / 2))
        table = spectra(size * sine(10.2, 10, 120) + noise(120, 0, seed)).table
        alpha, found = (table[table["measure"] == name].iloc[0] for name in ("alpha_power", PEAK))
        power.append(alpha.low < 50 * np.exp(0.93 / 8) + 10 < alpha.high)
        peak.append(found.low < 10.2 < found.high)
    print(np.mean(power), np.mean(peak))
    assert 0.88 <= np.mean(power) < 1
    assert np.mean(peak) >= 0.88


def test_what_is_unfit_is_left_out_and_too_little_has_no_interval():
    x = sine(10, 10) + noise(60) / 100
    x[2000:3000] *= 50
    found = spectra(x, replace(AS_IT_IS, bad=[("a", 20, 30)]))
    assert (np.isnan(found.power[:, 0]) == ((found.times > 18) & (found.times < 32))).all()
    alpha = found.table.set_index("measure").loc["alpha_power"]
    assert (alpha.state, alpha.seconds, alpha.value) == ("whole recording", 50, approx(50, 0.01))
    assert np.isnan(result(x[:1500], "alpha_power").low)
    assert spectra(np.zeros(6000)).table.empty
