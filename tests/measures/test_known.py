"""Values known from theory, or from the literature on Lorenz, Hénon and the logistic map."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

from eegkit import measures
from eegkit._checks import InputError
from eegkit.simulate import chaos

NOISE = np.random.default_rng(0).normal(size=10_000)
each_start = pytest.mark.parametrize("seed", range(3))


@each_start
def test_lorenz(seed):
    x = chaos.lorenz(10_000, 0.02, seed)
    delay = int(measures.embedding_delay(x))
    assert delay * 0.02 == approx(0.17, abs=0.03)
    assert measures.correlation_dimension(x, 5, delay) == approx(2.05, abs=0.1)
    assert measures.lyapunov_exponent(x, 5, delay, steps=(25, 125)) / 0.02 == approx(0.91, abs=0.09)
    assert measures.embedding_dimension(x[:5000], delay, 6) in (3, 4)


@each_start
def test_henon(seed):
    x = chaos.henon(5000, seed)
    assert measures.correlation_dimension(x, 3, 1) == approx(1.2, abs=0.05)
    assert measures.lyapunov_exponent(x, 2, 1) == approx(0.42, abs=0.025)


@each_start
def test_logistic(seed):
    x = chaos.logistic(2000, seed=seed)
    assert measures.lyapunov_exponent(x, 2, 1) == approx(np.log(2), abs=0.01)
    # A fall never follows a fall, so only five of the six orders occur.
    assert measures.permutation_entropy(x) < np.log(5) / np.log(6)


def test_a_cycle_does_not_diverge():
    for period in 40, 40.3717:  # the first repeats to within rounding error
        x = np.sin(2 * np.pi * np.arange(2000) / period)
        assert measures.lyapunov_exponent(x, 4, 10) == approx(0, abs=1e-3)


def test_a_few_distinct_points_have_no_dimension():
    assert np.isnan(measures.correlation_dimension([0, 1, 2] * 200))


def test_white_noise():
    from scipy.special import erf

    assert measures.sample_entropy(NOISE) == approx(-np.log(erf(0.1)), abs=0.02)
    assert measures.permutation_entropy(NOISE) == approx(1, abs=0.001)
    assert measures.dispersion_entropy(NOISE) == approx(2 * np.log(6), abs=0.01)
    assert measures.higuchi_fd([NOISE, np.cumsum(NOISE)]) == approx([2, 1.5], abs=0.03)
    assert measures.hurst_exponent(NOISE) == approx(0.5, abs=0.06)
    assert measures.correlation_dimension(NOISE[:3000], 3, 1) == approx(3, abs=0.15)
    assert measures.zero_crossing_rate(NOISE) == approx(1 / 2, abs=0.02)
    assert measures.zero_crossing_rate(NOISE, 1) == approx(2 / 3, abs=0.02)
    assert measures.zero_crossing_rate(NOISE, 2) == approx(np.arccos(-2 / 3) / np.pi, abs=0.02)
    assert measures.mean_frequency(NOISE, 100) == approx(25, abs=0.5)
    assert measures.median_frequency(NOISE, 100) == approx(25, abs=1)


def test_undefined_values_are_not_plausible_numbers():
    assert np.isnan(measures.sample_entropy(NOISE[:100], r=1e-6))
    assert measures.sample_entropy([0, 0, 1, 0, 0, 2, 5, 9], r=0.01) == np.inf
    assert np.isnan(measures.fuzzy_entropy(NOISE[:50], 6, 1e-9))
    assert np.isnan(measures.higuchi_fd([0, 1] * 50))
    assert np.isnan(measures.katz_fd([0, 1] * 50))
    assert np.isnan(measures.hjorth_complexity(np.arange(100) * 0.1))


def test_two_sines():
    t = np.arange(2000) / 100
    theta, alpha = 20 * np.sin(2 * np.pi * 5 * t), 10 * np.sin(2 * np.pi * 10 * t)
    x = theta + alpha
    assert measures.band_power(alpha) == approx(10 / np.sqrt(2))
    assert measures.relative_band_power([theta, alpha], x) == approx(np.sqrt([0.8, 0.2]))
    assert measures.mean_frequency(x + 300, 100) == approx(0.8 * 5 + 0.2 * 10)
    assert measures.median_frequency(x + 300, 100) == 5
    with pytest.raises(InputError, match="matching shapes"):
        measures.relative_band_power(alpha[1:], x)


@pytest.mark.parametrize("length", [2000, 2001])
def test_surrogates_keep_the_spectrum_and_lose_the_chaos(length):
    x = chaos.henon(length)
    copies = measures.surrogates(x)
    assert_allclose(abs(np.fft.rfft(copies)), [abs(np.fft.rfft(x))] * 19, atol=1e-9)
    assert measures.correlation_dimension(copies, 3, 1).min() > 2.5
    assert_array_equal(copies, measures.surrogates(x))
    assert not np.allclose(copies, measures.surrogates(x, seed=1))
