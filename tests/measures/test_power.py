"""Band powers against Parseval's theorem and MNE."""

from itertools import pairwise

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from eegkit import InputError, filters, measures, simulate


@pytest.mark.parametrize(("fs", "seconds"), [(100, 1), (256, 4), (173.61, 7.3), (125, 30)])
def test_bands_add_up_wherever_they_are_cut(fs, seconds):
    x = simulate.eeg(seconds, fs)
    edges = [0, 0.5, 4, 4.01, 10.123, 30, fs / 2]
    parts = [measures.welch_power(x, fs, *band) for band in pairwise(edges)]
    shares = [measures.welch_power(x, fs, *band, relative=True) for band in pairwise(edges)]
    assert sum(parts) == approx(measures.welch_power(x, fs, 0, fs / 2))
    assert_allclose(shares, parts / sum(parts))


@pytest.mark.parametrize("length", [399, 400])
def test_all_the_power_is_the_variance_under_the_window(length):
    x = np.random.default_rng(0).normal(5, 10, length)
    hann = np.sin(np.pi * np.arange(length) / length) ** 2
    variance = np.average((x - np.average(x, weights=hann)) ** 2, weights=hann**2)
    assert measures.welch_power(x, 100, 0, 50) == approx(variance, rel=1e-12)


def test_sines_and_white_noise_have_their_variance():
    t = np.arange(30_000) / 100
    for hertz in 1, 2.37, 10, 10.5, 49:
        wave = 10 * np.sin(2 * np.pi * hertz * t[:400] + 1)
        assert measures.welch_power(wave, 100, hertz - 0.5, hertz + 0.5) == approx(50, rel=2e-3)
    noise = np.random.default_rng(0).normal(0, 10, len(t))
    assert measures.welch_power(noise, 100, 0, 50) == approx(noise.var(), rel=0.01)
    assert measures.welch_power(noise, 100, 13, 30) == approx(100 * 17 / 50, rel=0.03)


def test_the_end_of_an_epoch_counts_as_much_as_its_start():
    x = simulate.eeg(7.5, 100) * np.linspace(1, 5, 750)
    assert measures.welch_power(x, 100, 8, 13) == approx(
        measures.welch_power(x[::-1], 100, 8, 13), rel=0.02
    )


def agrees_with_mne(x, fs):
    window = round(4 * fs)
    density, hertz = mne.time_frequency.psd_array_welch(
        x, fs, n_fft=64 * window, n_per_seg=window, n_overlap=window // 2, window="hann", verbose=0
    )
    for low, high in filters.BANDS.values():
        theirs = density[(hertz >= low) & (hertz < high)].sum() * hertz[1]
        assert measures.welch_power(x, fs, low, high) == approx(theirs, rel=0.02)


@pytest.mark.parametrize("fs", [100, 256])
def test_simulated_eeg_against_mne(fs):
    agrees_with_mne(simulate.eeg(60, fs), fs)


def test_real_eeg_against_mne(real_data):
    from eegkit import datasets

    for name in "eeglab", "eegmat", "dreams":
        recording = datasets.load(name).crop(0, 60)
        agrees_with_mne(recording.channel(), recording.fs)


def test_an_empty_band_is_refused():
    with pytest.raises(InputError, match="low must be below high"):
        measures.welch_power(np.arange(400), 100, 9, 8)
