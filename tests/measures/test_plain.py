"""Each fast measure equals its plain version, whatever the signal and the settings."""

import measures_plain as plain
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from eegkit import measures
from eegkit.measures import _match_kernels


@st.composite
def signals(draw):
    """Noise or a random walk, smooth or rounded until it is full of ties."""
    x = np.random.default_rng(draw(st.integers(0, 2**16))).normal(size=draw(st.integers(70, 200)))
    x = np.cumsum(x) if draw(st.booleans()) else x
    return np.round(x * draw(st.sampled_from([1, 3]))) if draw(st.booleans()) else x


delays = st.integers(1, 4)
tolerances = st.floats(0.1, 1.5)


def same(name, x, *settings, tolerance=1e-10):
    expected = getattr(plain, name)(x, *settings)
    # Second in a batch, where anything left over from the epoch before would show.
    fast = getattr(measures, name)([np.sin(np.arange(len(x))), x], *settings)[1]
    assert_allclose(fast, expected, rtol=1e-12, atol=tolerance)


@given(signals(), st.integers(1, 6), tolerances, delays)
def test_sample_and_approximate_entropy(x, m, r, delay):
    same("sample_entropy", x, m, r, delay)
    same("approximate_entropy", x, m, r, delay)


@given(signals())
def test_the_longest_templates_and_the_shortest_signals(x):
    for name in ("sample_entropy", "approximate_entropy"):
        same(name, x, 32, 3.0, 2)
        same(name, x[:62], 2, 1.0, 30)
    same("bubble_entropy", x[:62], 2, 30)
    same("higuchi_curve", x[:62], 31)


@given(signals(), st.sampled_from([0, 1e6, 1e13]), st.sampled_from([0, 30, 1e9]), tolerances)
def test_templates_beside_a_large_offset_or_spike(x, offset, spike, r):
    x = x + offset
    x[40] += spike
    same("sample_entropy", x, 2, r, 1)
    same("approximate_entropy", x, 2, r, 1)
    same("fuzzy_entropy", x, 2, r / 20, 1, "exponential", 1, tolerance=1e-6)


@given(signals(), tolerances, delays)
def test_the_loops_for_the_usual_settings(x, r, delay):
    same("sample_entropy", x, 2, r, delay)
    same("permutation_entropy", x, 3, delay)


@pytest.mark.parametrize("r", [0.2, 3, 100])
def test_packed_counts_do_not_overflow(r, monkeypatch):
    x = np.random.default_rng(0).normal(size=_match_kernels.LONGEST_FOR_PAIRS)
    by_rank = measures.sample_entropy(x, r=r)
    monkeypatch.setattr(_match_kernels, "LONGEST_FOR_PAIRS", 0)
    assert by_rank == measures.sample_entropy(x, r=r)
    same("permutation_entropy", np.cumsum(x[:3000] + r), 3, 1)


@given(signals(), st.sampled_from([0.0005, 0.002, 0.01]), st.sampled_from([1, 2, 2.5]))
def test_fuzzy_entropy_where_few_pairs_count(x, r, n):
    same("fuzzy_entropy", x, 2, r ** (n / 2), n, "exponential", 1, tolerance=1e-6)


def test_a_difference_of_exactly_r_matches_only_in_approximate_entropy():
    x = np.random.default_rng(0).permutation([-1.0, 1.0] * 50)  # SD 1, differences 0 or 2
    assert measures.approximate_entropy(x, r=2) == 0
    assert measures.sample_entropy(x, r=2) == measures.sample_entropy(x, r=1) > 0.5


@given(
    signals(),
    st.integers(1, 11),
    st.sampled_from([0.05, 0.2, 0.5, 1.5]),
    st.sampled_from([0.1, 1, 1.5, 2, 3, 4, 7, 8]),
    st.sampled_from(["exponential", "gaussian"]),
    delays,
)
def test_fuzzy_entropy(x, m, r, n, membership, delay):
    if n < 1:  # a root would magnify the rounding in tied templates
        x = x + np.sin(np.arange(len(x)))
    same("fuzzy_entropy", x, m, r, n, membership, delay, tolerance=1e-6)


@given(signals(), st.integers(2, 12), delays)
def test_permutation_and_bubble_entropy(x, m, delay):
    same("permutation_entropy", x, m, delay)
    same("bubble_entropy", x, m, delay)


@given(signals(), st.integers(1, 8), st.integers(2, 12), delays)
def test_dispersion_entropy(x, m, c, delay):
    same("dispersion_entropy", x, m, c, delay)


@given(signals(), st.integers(2, 12), st.sampled_from([(0, 45), (5, 45), (45, 80), (30, 90)]))
def test_slope_entropy(x, m, angles):
    same("slope_entropy", x, m, angles)


@given(signals(), st.integers(2, 30))
def test_fractal_dimensions(x, kmax):
    same("higuchi_curve", x, kmax)
    same("katz_fd", x, "amplitude")
    same("katz_fd", x, "euclidean")
    same("petrosian_fd", x, "sign")
    same("petrosian_fd", x, "sd")


@given(signals(), st.integers(1, 9), st.integers(1, 3), st.integers(0, 8))
def test_correlation_sum(x, dimension, delay, theiler):
    radii, shares = measures.correlation_sum(x, dimension, delay, theiler)
    below, above = (
        plain.correlation_sum(x, dimension, delay, theiler, radii * (1 + slack))
        for slack in (-1e-12, 1e-12)  # a distance equal to a radius may fall on either side
    )
    assert np.all((below <= shares) & (shares <= above))


@given(signals(), st.integers(1, 9), st.integers(1, 3), st.integers(0, 8), st.integers(1, 8))
def test_divergence_curve(x, dimension, delay, theiler, steps):
    same("divergence_curve", x, dimension, delay, theiler, steps)
