"""Each measure equals the library whose definition it follows, on noise, real EEG and ties."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eegkit import datasets, filters, measures


@pytest.fixture(scope="module")
def ant():
    with pytest.MonkeyPatch.context() as patch:  # or it compiles for 13 s as it loads
        patch.setattr("numba.config.DISABLE_JIT", True)
        import antropy

    return antropy


@pytest.fixture(scope="module")
def hub():
    with warnings.catch_warnings():  # about its own source
        warnings.simplefilter("ignore")
        import EntropyHub

    return EntropyHub


REAL = [pytest.param(name, marks=pytest.mark.slow) for name in ("EEG", "alpha band")]


@pytest.fixture(params=["noise", "integers", "walk of integers", *REAL])
def x(request):
    rng = np.random.default_rng(1)
    if request.param == "noise":
        return 3 * rng.normal(size=625)
    if request.param == "integers":
        return rng.integers(-3, 4, 500).astype(float)
    if request.param == "walk of integers":  # with steps of exactly 0° and 45°
        return np.cumsum(rng.integers(-2, 3, 400)).astype(float)
    request.getfixturevalue("real_data")
    eeg = datasets.load("anaesthesia", "case1").channel()[100_000:102_000]  # quantised: has ties
    return (eeg if request.param == "EEG" else filters.bandpass(eeg, 125, 8, 13))[700:1325].copy()


def equal(ours, theirs, tolerance=1e-9):
    assert np.isfinite(theirs)
    assert_allclose(ours, theirs, rtol=0, atol=tolerance)


@pytest.mark.parametrize(("m", "r"), [(2, 0.2), (3, 0.55)])
def test_sample_and_approximate_entropy(ant, x, m, r):
    equal(measures.sample_entropy(x, m, r), ant.sample_entropy(x, m, r * x.std()))
    equal(measures.approximate_entropy(x, m, r), ant.app_entropy(x, m, r * x.std()))


def test_sample_and_approximate_entropy_with_a_delay(hub, x):
    equal(measures.sample_entropy(x, 2, 0.2, 3), hub.SampEn(x, 2, 3, 0.2 * x.std())[0][-1])
    equal(measures.approximate_entropy(x, 2, 0.2, 3), hub.ApEn(x, 2, 3, 0.2 * x.std())[0][-1])


def test_fuzzy_entropy(hub, x):
    z = (x - x.mean()) / x.std()
    equal(measures.fuzzy_entropy(x), hub.FuzzEn(z, 2, 1, (0.2, 2))[0][-1], 1e-6)
    equal(measures.fuzzy_entropy(x, 4, 0.0018, 4), hub.FuzzEn(z, 4, 1, (0.0018, 4))[0][-1], 1e-6)
    gaussian = measures.fuzzy_entropy(x, 3, 0.253, membership="gaussian", delay=2)
    equal(gaussian, hub.FuzzEn(z, 3, 2, 0.253, "gaussian")[0][-1], 1e-6)


@pytest.mark.parametrize(("m", "delay"), [(3, 1), (4, 2), (6, 1), (9, 1)])
def test_permutation_entropy(ant, x, m, delay):
    equal(measures.permutation_entropy(x, m, delay), ant.perm_entropy(x, m, delay, normalize=True))


@pytest.mark.parametrize(("m", "delay", "length"), [(8, 1, 625), (22, 1, 150), (3, 4, 625)])
def test_bubble_entropy(hub, x, m, delay, length):
    x = x[:length]
    equal(measures.bubble_entropy(x, m, delay), hub.BubbEn(x, m, delay)[0][-1])


@pytest.mark.parametrize(("m", "c", "delay"), [(2, 6, 1), (4, 2, 1), (3, 5, 2)])
def test_dispersion_entropy(hub, x, m, c, delay):
    equal(measures.dispersion_entropy(x, m, c, delay), hub.DispEn(x, m, delay, c)[0])


def test_slope_entropy(hub, x):
    equal(measures.slope_entropy(x), hub.SlopEn(x, 6, Lvls=(1e-12, 45))[-1])  # it refuses 0°
    equal(measures.slope_entropy(x, 3, (5, 70)), hub.SlopEn(x, 3, Lvls=(5, 70))[-1])


def test_spectral_entropy_and_hjorth(ant, x):
    for part in x, x[1:]:  # with and without a Nyquist bin
        equal(measures.spectral_entropy(part), ant.spectral_entropy(part, 100))
    mobility, complexity = ant.hjorth_params(x)
    equal(measures.hjorth_mobility(x), mobility)
    equal(measures.hjorth_complexity(x), complexity)


@pytest.mark.parametrize("kmax", [4, 12, 40])  # below 4, antropy's own guard against 0/0 shows
def test_higuchi(ant, x, kmax):
    equal(measures.higuchi_fd(x, kmax), ant.higuchi_fd(x, kmax))


def test_katz_and_petrosian(ant, x):
    equal(measures.katz_fd(x), ant.katz_fd(x))
    equal(measures.petrosian_fd(x), ant.petrosian_fd(x))
