"""VME-PCA-DWT, MAICA and the blink features."""

import numpy as np
import pytest

from eegkit import artifacts, datasets, filters, simulate, studies
from eegkit._checks import InputError

FS = 256
each_method = pytest.mark.parametrize("method", [artifacts.vme_pca_dwt, artifacts.maica])


def forehead(seed, seconds=20, fs=FS):
    """Clean Fp1 and Fp2, the same with blinks, and where the blinks peak."""
    common, left, right = (simulate.eeg(seconds, fs, 3 * seed + i, seed) for i in range(3))
    clean = 0.9 * common + 0.45 * np.array([left, right])
    blinks = simulate.add_blinks(common, fs, snr=-8, rate=12, seed=seed)
    return clean, clean + np.outer([1, 0.9], blinks.artifact), blinks.peaks


@each_method
@pytest.mark.parametrize("fs", [128, 256, 500])
def test_the_error_falls_by_half(method, fs):
    cases = [forehead(seed, fs=fs) for seed in range(4)]
    before = np.mean([artifacts.rrmse(clean, x) for clean, x, _ in cases])
    after = np.mean([artifacts.rrmse(clean, method(x, fs).cleaned) for clean, x, _ in cases])
    assert after < before / 2


@each_method
def test_one_channel_works_and_keeps_its_shape(method):
    clean, x, _ = forehead(1)
    cleaned = method(x[0], FS).cleaned
    assert cleaned.shape == x[0].shape
    assert artifacts.rrmse(clean[0], cleaned) < artifacts.rrmse(clean[0], x[0]) / 2


@each_method
def test_an_offset_is_no_blink_and_the_input_is_kept(method):
    clean, x, _ = forehead(2)
    x.flags.writeable = False
    high, low = (method(x + offset, FS).cleaned - offset for offset in (5000, -3000))
    np.testing.assert_allclose(high, low, atol=0.1)
    assert (
        artifacts.rrmse(clean, high).mean()
        < 1.2 * artifacts.rrmse(clean, method(x, FS).cleaned).mean()
    )


@each_method
def test_flat_and_repeated_channels(method):
    np.testing.assert_array_equal(method(np.full((2, 1000), 7.0), FS).cleaned, 7)
    x = forehead(3)[1][0]
    for other in (x, 0 * x):
        assert np.ptp(method([x, other], FS).cleaned) < np.ptp(x)


@each_method
@pytest.mark.parametrize(
    ("x", "words"),
    [
        (np.ones((5120, 2)), "too short"),
        (np.ones((2, 2, 512)), "channels × samples"),
        (np.full((2, 512), np.nan), "NaN"),
    ],
)
def test_bad_input(method, x, words):
    with pytest.raises(InputError, match=words):
        method(x, FS)


def test_vme_pca_dwt_finds_every_blink_and_touches_only_its_intervals():
    _, x, peaks = forehead(4, seconds=50)
    result = artifacts.vme_pca_dwt(x, FS)
    assert np.abs(result.peaks[:, None] - peaks).min(axis=0).max() < 0.05 * FS
    inside = np.zeros(x.shape[1], bool)
    for start, stop in result.intervals:
        inside[start:stop] = True
    assert inside[peaks].all() and inside.mean() < 0.5
    np.testing.assert_array_equal(result.cleaned[:, ~inside], x[:, ~inside])
    upside_down = artifacts.vme_pca_dwt(-x, FS, polarity=-1)
    np.testing.assert_allclose(upside_down.cleaned, -result.cleaned, atol=1e-9)


def test_an_interval_runs_from_one_zero_crossing_before_to_three_after():
    result = artifacts.vme_pca_dwt(forehead(5)[1], FS, scale=1.5)
    lone = [
        (a, b) for a, b in result.intervals if np.sum((result.peaks > a) & (result.peaks < b)) == 1
    ]
    assert lone
    for start, stop in lone:
        above = result.mode[start - 1 : stop + 1] > 0
        assert not above[0] and above[1] and above[-2] and not above[-1]
        assert np.count_nonzero(np.diff(above)) == 4


def test_pca_spares_what_the_two_channels_do_not_share():
    t = np.arange(20 * FS) / FS
    blink, apart = 200 * np.exp(-(((t - 7) / 0.08) ** 2)), 20 * np.exp(-(((t - 7.3) / 0.02) ** 2))
    noise = np.random.default_rng(0).normal(size=len(t))
    left, right = artifacts.vme_pca_dwt([blink + noise + apart, blink + noise - apart], FS).cleaned
    assert (left + right).max() / 2 < 20
    assert artifacts.cc(apart, left - right) > 0.95


def test_maica_rejects_a_spiky_source_and_leaves_clean_eeg_alone():
    clean, x, peaks = forehead(6)
    result = artifacts.maica(x, FS)
    assert len(result.sources) == 6
    assert np.abs(result.sources[result.rejected][:, peaks]).max(axis=0).min() > 2
    np.testing.assert_array_equal(artifacts.maica(clean, FS).cleaned, clean)


def test_blink_features():
    x = np.arange(2000.0)
    found = artifacts.blink_features(x, 100, [1000, 100, 400])
    assert found == {"blink_rate": 9, "blink_amplitude": 500, "blink_distance": 4.5}
    np.testing.assert_equal([*artifacts.blink_features(x, 100, [7]).values()], [3, 7, np.nan])
    np.testing.assert_equal([*artifacts.blink_features(x, 100, []).values()], [0, np.nan, np.nan])
    for peak in (-1, 2000, 1.5):
        with pytest.raises(InputError, match="sample numbers from 0 to 1999"):
            artifacts.blink_features(x, 100, [peak])


def test_on_real_blinks(real_data):
    for data in ("eeglab", "blinks"):
        found = {(r.method, r.metric): r.value for r in studies.reproduce("fatigue_blinks", data)}
        assert max(found[m, "blink_rms_left"] for m in ("VME-PCA-DWT", "MAICA")) < 0.5
        assert found["VME-PCA-DWT", "cc_between"] > found["MAICA", "cc_between"]
    assert found["VME-PCA-DWT", "tpr"] > 0.92


def test_removal_lowers_the_likeness_to_a_real_eog(real_data):
    x = filters.bandpass(datasets.load("eeglab").pick("FPz", "Fz", "EOG1").data, 128, 1, 30)
    cleaned, eog = artifacts.vme_pca_dwt(x[:2], 128).cleaned, x[0] - x[2]
    assert artifacts.cc(eog, cleaned[0]) < artifacts.cc(eog, x[0]) / 2
