"""The one contract, checked over every function in `eegkit.measures`."""

import inspect
import re
import tracemalloc
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eegkit import measures
from eegkit._checks import InputError

REQUIRED = {"fs": 100, "low": 8, "high": 13}
VARIANTS = [
    ("fuzzy_entropy", {"membership": "gaussian"}),
    ("fuzzy_entropy", {"n": 2.5}),
    ("permutation_entropy", {"m": 10}),
    ("katz_fd", {"distance": "euclidean"}),
    ("petrosian_fd", {"rule": "sd"}),
    ("embedding_delay", {"method": "autocorrelation"}),
    ("welch_power", {"relative": True}),
    ("zero_crossing_rate", {"derivative": 2}),
]
# What a flat epoch of 7 µV gives, where that is not NaN.
FLAT = {"band_power": 7, "welch_power": 0, "sum_abs_diff": 0, "zero_crossing_rate": 0}
# These change with the unit of the signal.
SIZED = {"band_power", "welch_power", "sum_abs_diff", "log_root_sum_diff", "slope_entropy"}
SIZED |= {"surrogates", "higuchi_curve"}


def call(name, settings, x, **changes):
    """Any measure as a function of one array."""
    function = getattr(measures, name)
    wanted = inspect.signature(function).parameters
    settings = {key: value for key, value in REQUIRED.items() if key in wanted} | settings | changes
    if name == "relative_band_power":
        return function(x, x)
    if name == "embedding_dimension":  # so that D2 saturates even for noise
        settings = {"max_dimension": 3, "tolerance": 5} | settings
    result = function(x, **settings)
    return result[1] if name == "correlation_sum" else result


# `embed` only rearranges samples, so it has a test of its own.
CASES = [(name, {}) for name in measures.__all__ if name != "embed"] + VARIANTS


@pytest.fixture(
    params=CASES, ids=lambda case: "-".join([case[0], *map(str, case[1].values())]), name="measure"
)
def _measure(request):
    return partial(call, *request.param)


def epochs(*shape):
    noise = np.random.default_rng(0).normal(size=shape)
    return 3 * noise + np.cumsum(noise, axis=-1) / 2


def test_works_along_the_last_axis(measure):
    x = epochs(2, 3, 240)
    one = measure(x[1, 2])
    assert np.isfinite(one).all()
    assert one.dtype == np.float64
    assert one.ndim or isinstance(one, float)
    result = measure(x)
    assert result.shape == (2, 3, *one.shape)
    assert_allclose(result, [[measure(epoch) for epoch in row] for row in x], 1e-12, 1e-12)
    assert measure(np.empty((0, 240))).shape == (0, *one.shape)


def test_takes_any_kind_of_array_and_leaves_it_alone(measure):
    whole = np.random.default_rng(0).integers(-120, 120, (2, 240))  # steps overflow an int8
    x = whole.astype(float)
    expected = measure(x)
    assert_array_equal(x, whole)
    read_only = x.copy()
    read_only.flags.writeable = False
    kinds = [whole.tolist(), whole, whole.astype(np.int8), x.astype(np.float32), x.astype(">f8")]
    views = [np.repeat(x, 2, axis=1)[:, ::2], x[:, ::-1].copy()[:, ::-1], np.asfortranarray(x)]
    for same in [*kinds, *views, read_only]:
        assert_array_equal(measure(same), expected)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_lost_sample_gives_nan_for_its_epoch_alone(measure, bad):
    x = epochs(5, 240)
    expected = measure(x)
    x[0, 0] = x[2, 100] = x[4, -1] = bad
    expected[::2] = np.nan
    assert_allclose(measure(x), expected, 1e-12, 1e-12)
    assert np.isnan(measure(np.ma.masked_equal(np.arange(240), 9))).all()


def test_a_flat_epoch_gives_the_documented_value(measure):
    name, settings = measure.args
    x = epochs(3, 240)
    expected = measure(x)
    x[1], expected[1] = 7, np.nan if "relative" in settings else FLAT.get(name, np.nan)
    assert_allclose(measure(x), expected, 1e-12, 1e-12)
    if np.isnan(expected[1]).all():  # the mean of these is not exactly 0.1, nor their SD 0
        assert np.isnan(measure(np.full(240, 0.1))).all()


def test_does_not_depend_on_the_unit_unless_it_says_so(measure):
    name, settings = measure.args
    x = epochs(240)
    unitless = "relative" in settings or (name not in SIZED and "distance" not in settings)
    assert np.allclose(measure(x * 1e-6), measure(x), 1e-6, 1e-6) == unitless


def test_too_short_a_signal_is_told_the_true_limit(measure):
    with pytest.raises(InputError, match=r"(x|band) is too short.*at least \d+ samples, got 0"):
        measure([])
    length = 0
    while True:  # each refusal names a limit; at that limit it must work
        try:
            measure(epochs(length))
            break
        except InputError as error:
            limit = int(re.search(r"at least (\d+)", str(error))[1])
            assert limit > length
            length = limit
    with pytest.raises(InputError, match=f"at least {length} samples, got {length - 1}"):
        measure(epochs(length - 1))


def test_refuses_what_is_not_a_signal(measure):
    for x in 3.0, None, "signal", epochs(240) * 1j, [[1, 2], [3]]:
        with pytest.raises(InputError, match=r"(x|band) must be an array"):
            measure(x)


def test_an_impossible_setting_is_named(measure):
    names = list(inspect.signature(getattr(measures, measure.args[0])).parameters)
    for name in set(names) - {"x", "band", "relative"}:
        for value in -1, np.nan, np.inf, "many", (3, 1):
            with pytest.raises(InputError, match=rf"^{name} must .*got"):
                measure(epochs(240), **{name: value})


def peak_bytes(function, *arguments):
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_memory_grows_with_the_length_not_its_square(measure):
    """At ten times the usual length, where even an N × N matrix of bits is 2500 bytes a sample."""
    slow = measure.args[1] == {"n": 2.5}
    length = 10 * (625 if slow else 2000)
    measure(epochs(240))
    assert peak_bytes(measure, epochs(length)) < min(1000, length / 8) * length


def test_the_memory_check_sees_inside_a_kernel():
    from eegkit.measures._count_kernels import code_entropy

    codes, terms = np.zeros((1, 2), np.int64), np.zeros(3)
    code_entropy(codes, 1, terms)
    assert peak_bytes(code_entropy, codes, 10**6, terms) > 8e6  # its table of counts


def test_embed_is_a_view_of_any_shape():
    x = epochs(2, 3, 10)
    points = measures.embed(x, 3, 4)
    assert_array_equal(points[1, 2], [x[1, 2, [0, 4, 8]], x[1, 2, [1, 5, 9]]])
    assert np.shares_memory(points, x)
    with pytest.raises(InputError, match="dimension=4, delay=4: it needs at least 13 samples"):
        measures.embed(x, 4, 4)
