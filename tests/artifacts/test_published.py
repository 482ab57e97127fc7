"""What every artifact method promises, and the published ones against their definitions."""

import numpy as np
import pytest
import pywt
from scipy import stats

from eegkit import InputError, artifacts, simulate
from eegkit.artifacts import Detection, _avmd
from eegkit.recording import Span

FS = 200
DETECTORS = [artifacts.remove_blinks, artifacts.vme_dwt, artifacts.msd_dwt]
ONE_CHANNEL = [
    *DETECTORS,
    artifacts.remove_shifts,
    artifacts.swt_kurtosis,
    artifacts.avmd,
    artifacts.dwt_threshold,
    artifacts.high_pass,
]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


@pytest.fixture(scope="module")
def mixture():
    return simulate.add_blinks(simulate.eeg(12.3, FS, seed=1), FS, snr=-8, rate=10, seed=1)


@pytest.mark.parametrize("method", ONE_CHANNEL)
class TestEveryMethod:
    def test_takes_any_kind_of_array_and_leaves_it_alone(self, method, mixture):
        x = mixture.signal.round()
        x.flags.writeable = False
        expected = method(x, FS).cleaned
        assert expected.shape == x.shape and not np.shares_memory(expected, x)
        for same in (x.astype(np.int16), x.astype(np.float32), list(x), np.repeat(x, 2)[::2]):
            np.testing.assert_allclose(method(same, FS).cleaned, expected, atol=1e-6)

    def test_the_unit_does_not_matter(self, method, mixture):
        in_volts = method(mixture.signal * 1e-6, FS).cleaned
        np.testing.assert_allclose(in_volts * 1e6, method(mixture.signal, FS).cleaned, atol=1e-3)

    @pytest.mark.parametrize("level", [0, -3000.7])
    def test_a_flat_trace_stays_flat(self, method, level):
        result = method(np.full(1500, level), FS)
        assert np.ptp(result.cleaned) < 1e-6
        assert len(getattr(result, "peaks", [])) == 0

    @pytest.mark.parametrize("fs", [100, 173.61, 1000])
    def test_one_second_is_enough(self, method, fs):
        assert np.isfinite(method(simulate.eeg(1, fs), fs).cleaned).all()

    @pytest.mark.parametrize(
        ("x", "fs", "words"),
        [
            ([1.0], FS, "too short"),
            ([np.nan] * 900, FS, "NaN"),
            (["a"] * 900, FS, "real numbers"),
            (np.ones(900), 0, "fs must be"),
        ],
    )
    def test_refuses_bad_input_by_name(self, method, x, fs, words):
        with pytest.raises(InputError, match=words):
            method(x, fs)


@pytest.mark.parametrize("method", DETECTORS)
class TestEveryDetector:
    def test_changes_nothing_outside_its_intervals(self, method, mixture):
        result = method(mixture.signal, FS)
        outside = np.ones(len(result.cleaned), bool)
        for start, stop in result.intervals:
            outside[start:stop] = False
        assert np.array_equal(result.cleaned[outside], mixture.signal[outside])
        assert not outside[result.peaks].any()
        assert artifacts.cc(mixture.clean, result.cleaned) > 0.75

    def test_downward_blinks_mirror_upward_ones(self, method, mixture):
        up, down = method(mixture.signal, FS), method(-mixture.signal, FS, polarity=-1)
        np.testing.assert_allclose(up.peaks, mixture.peaks, atol=0.05 * FS)
        assert np.array_equal(down.peaks, up.peaks)
        np.testing.assert_allclose(down.cleaned, -up.cleaned, atol=1e-6)

    def test_an_offset_is_kept_and_is_no_blink(self, method, mixture):
        plain, raised = method(mixture.signal, FS), method(mixture.signal + 20_000, FS)
        assert np.array_equal(raised.peaks, plain.peaks)
        assert np.abs(raised.cleaned - 20_000 - plain.cleaned).max() < 1.5 * mixture.clean.std()


def test_vme_equals_the_published_iteration(mixture):
    x, alpha = mixture.signal[:600], 3000
    spectrum = np.fft.rfft(np.concatenate([x[:300][::-1], x, x[300:][::-1]]))
    omega, centre, mode = np.fft.rfftfreq(1200), 3 / FS, 0
    for _ in range(300):
        k = alpha**2 * (omega - centre) ** 4
        mode = (spectrum + k * mode) / ((1 + k) * (1 + 2 * k))
        centre = np.average(omega, weights=np.abs(mode) ** 2)
    found = artifacts.vme(x, FS)
    assert found.centre == pytest.approx(centre * FS, abs=0.01)
    assert artifacts.rrmse(np.fft.irfft(mode)[300:900], found.mode) < 0.01


def test_scaling_alpha_keeps_the_band_in_hertz():
    def gain_at_7_hz(fs, alpha):
        found = artifacts.vme(np.cos(2 * np.pi * 3 * np.arange(3 * fs) / fs), fs, alpha)
        return np.interp(7, found.frequencies, found.gain)

    assert gain_at_7_hz(500, 3000 * 2.5**2) == pytest.approx(gain_at_7_hz(200, 3000), abs=0.01)
    assert gain_at_7_hz(500, 3000) > 3 * gain_at_7_hz(200, 3000)


@pytest.mark.parametrize("moment", [1.5, 2.95, 3.0, 3.05, 6.0])
def test_vme_dwt_loses_no_blink_at_a_seam(moment):
    x = simulate.eeg(9, FS) + 150 * np.exp(-(((np.arange(1800) / FS - moment) / 0.08) ** 2))
    result = artifacts.vme_dwt(x, FS)
    (peak,) = result.peaks
    assert peak / FS == pytest.approx(moment, abs=0.03)
    assert result.intervals.tolist() == [[peak - 25, peak + 75]]


def test_vme_dwt_drops_the_approximation_where_the_skewness_jumps(mixture):
    result = artifacts.vme_dwt(mixture.signal, FS, threshold=0.05)
    (start, stop), level = result.intervals[0], result.levels[0]
    piece = mixture.signal[start:stop]
    skew = [abs(stats.skew(pywt.downcoef("a", piece, "db4", level=j + 1))) for j in range(level)]
    assert (np.abs(np.diff(skew)) > 0.05).tolist() == [False] * (level - 2) + [True]
    approximation, *details = pywt.wavedec(piece, "db4", level=level)
    expected = pywt.waverec([0 * approximation, *details], "db4")
    np.testing.assert_allclose(result.cleaned[start:stop], expected, atol=1e-9)


def test_blinks_under_half_a_second_apart_share_an_interval():
    t = np.arange(1200) / FS
    x = simulate.eeg(6, FS) + sum(200 * np.exp(-(((t - at) / 0.05) ** 2)) for at in (3, 3.4))
    result = artifacts.vme_dwt(x, FS, alpha=1000)
    first, second = result.peaks
    assert result.intervals.tolist() == [[first - 25, second + 75]]


def test_the_moving_sd_covers_the_whole_window():
    result = artifacts.msd_dwt(simulate.eeg(20, 100), 100)
    assert result.msd[510] == pytest.approx(result.filtered[500:520].std(ddof=1))
    np.testing.assert_allclose(result.theta, 0.5 * artifacts.universal_threshold(result.msd))


def test_swt_kurtosis_agrees_with_pywavelets():
    x = simulate.add_shifts(simulate.eeg(4, 256), 256, size=3).signal
    result = artifacts.swt_kurtosis(x, 256)
    (level,) = result.levels
    assert (np.abs(np.diff(result.kurtosis[0, :level])) > 0.1).nonzero()[0].tolist() == [level - 2]
    approximation, *details = pywt.swt(np.append(x, x[::-1]), "db1", level, trim_approx=True)
    assert result.kurtosis[0, level - 1] == pytest.approx(
        stats.kurtosis(approximation, fisher=False), abs=0.02
    )
    kept = []
    for j, d in zip(range(level, 0, -1), details, strict=True):
        unpadded = np.roll(d, 2 ** (j - 1) - 1)[:1024]
        kept.append(d * (np.abs(d) <= artifacts.universal_threshold(unpadded)))
    expected = pywt.iswt([0 * approximation, *kept], "db1")[:1024]
    np.testing.assert_allclose(result.cleaned, expected, atol=1e-9)
    second_reading = artifacts.swt_kurtosis(x, 256, keep_approximation=True).cleaned
    expected = pywt.iswt([approximation, *kept], "db1")[:1024]
    np.testing.assert_allclose(second_reading, expected, atol=1e-8)


def test_swt_kurtosis_says_when_it_hits_the_cap_and_takes_any_shape():
    x = np.array([[simulate.eeg(10, 100, seed)] for seed in range(3)])
    result = artifacts.swt_kurtosis(x, 100, threshold=1000)
    assert result.capped.all() and (result.levels == 8).all() and result.levels.shape == (3, 1, 2)
    alone = artifacts.swt_kurtosis(x[2, 0], 100).cleaned
    np.testing.assert_allclose(artifacts.swt_kurtosis(x, 100).cleaned[2, 0], alone)


def test_vmd_separates_two_tones():
    t = (np.arange(600) + 0.5) / FS
    tones = np.cos(2 * np.pi * np.array([[3], [30]]) * t)
    modes, centres = _avmd._vmd(tones.sum(axis=0), FS, 2)
    np.testing.assert_allclose(centres, [3, 30], atol=0.05)
    np.testing.assert_allclose(modes, tones, atol=0.02)


@pytest.mark.parametrize("method", [artifacts.avmd, artifacts.dwt_threshold])
def test_the_comparisons_shrink_a_blink(method):
    mixture = simulate.add_blinks(simulate.eeg(3, FS), FS, snr=-8)
    error = artifacts.rrmse(mixture.clean, method(mixture.signal, FS).cleaned)
    assert error < 0.5 * artifacts.rrmse(mixture.clean, mixture.signal)


@pytest.mark.parametrize("method", [artifacts.awica, artifacts.eawica])
def test_wavelet_ica_shrinks_an_artifact_that_channels_share(method):
    clean = np.array([simulate.eeg(5, FS, seed) for seed in range(8)])
    spikes = 300 * np.exp(-((((np.arange(1000) / FS) % 1 - 0.5) / 0.01) ** 2))
    x = clean + np.outer([1, 0.8, 0, 0, 0, 0, 0, 0], spikes - spikes.mean())
    result = method(x, FS)
    assert np.std(result.cleaned - clean) < 0.8 * np.std(x - clean)
    assert (result.rejected.all(axis=1) == result.rejected.any(axis=1)).all() == (
        method is artifacts.awica
    )
    assert not method(np.zeros((3, 1000)), FS).cleaned.any()
    with pytest.raises(InputError, match="at least two channels"):
        method(clean[0], FS)


def test_scores_work_along_the_last_axis():
    a, b = np.random.default_rng(0).normal(size=(2, 3, 50))
    np.testing.assert_allclose(artifacts.cc(a, b), np.diag(np.corrcoef(a, b), 3))
    np.testing.assert_allclose(artifacts.snr(a, b), -20 * np.log10(artifacts.rrmse(a, b)))
    assert np.isnan(artifacts.cc([1, 1], [1, 2]))
    with pytest.raises(InputError, match="one shape"):
        artifacts.cc(a, b[0])


def test_detection_is_scored_by_span():
    labels = [Span(1, 1.3, "blink"), Span(3, 3.3, "blink"), Span(5, 6, "muscle-artifact")]
    score = artifacts.score_detection([91, 120, 345, 550, 700], 100, labels)
    assert score == Detection(tp=1, fp=2, fn=1)
    assert ((score + score).csi, score.tpr, score.fdr) == (1 / 4, 1 / 2, 2 / 3)
    assert np.isnan(artifacts.score_detection([], 100, []).csi)
