"""`remove_blinks`: what must not matter to it, awkward signals, and its aims on real recordings."""

import numpy as np
import pytest
import unconscious
from scipy.ndimage import gaussian_filter1d

from eegkit import filters, simulate
from eegkit.artifacts import Detection, cc, remove_blinks, score_detection
from eegkit.studies._blink_labels import labelled

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
EARLIER = {
    "nothing": lambda x, fs: x,
    "1 to 40 Hz": lambda x, fs: filters.bandpass(x, fs, 1, 40),
    "0.1 to 20 Hz": lambda x, fs: filters.bandpass(x, fs, 0.1, 20),
    "an amplifier's": lambda x, fs: filters.bandpass(x - x[0], fs, 0.5, 40, order=2, causal=True),
}


def bumps(n, fs, moments, height=150, width=0.08):
    t = np.arange(n) / fs
    return sum(height * np.exp(-(((t - at) / width) ** 2)) for at in moments)


def pooled(scores):
    return sum(scores, Detection())


def as_labels(peaks, fs):
    return [(peak / fs, peak / fs, "blink") for peak in peaks]


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("fs", [100, 128, 173.61, 256, 500, 1000])
def test_blinks_at_any_rate_and_polarity(fs, polarity):
    mixture = simulate.add_blinks(simulate.eeg(30, fs, seed=2), fs, -8, polarity=polarity)
    result = remove_blinks(mixture.signal + 5000, fs)
    assert result.polarity == polarity
    np.testing.assert_allclose(result.peaks, mixture.peaks, atol=0.03 * fs)
    assert cc(mixture.clean, result.cleaned) > 0.95


@pytest.mark.parametrize("gap", [0.25, 0.4, 0.7])
def test_each_blink_of_a_run_is_found(gap):
    clean, moments = simulate.eeg(20, 200, seed=3), 5 + gap * np.arange(8)
    result = remove_blinks(clean + bumps(4000, 200, moments), 200)
    np.testing.assert_allclose(result.peaks / 200, moments, atol=0.03)
    assert cc(clean, result.cleaned) > 0.85


def test_blinks_at_both_ends():
    x = simulate.eeg(10, 200) + bumps(2000, 200, [0.15, 5, 9.85])
    np.testing.assert_allclose(remove_blinks(x, 200).peaks, [30, 1000, 1970], atol=5)


def test_blinks_with_no_eeg_at_all():
    result = remove_blinks(bumps(2000, 200, [3, 7]), 200)
    np.testing.assert_allclose(result.peaks, [600, 1400], atol=3)
    assert np.abs(result.cleaned).max() < 15


@pytest.mark.parametrize("trouble", ["mains", "drift", "step", "flat", "rail", "coarse", "knock"])
def test_blinks_are_found_through_other_trouble(trouble):
    moments = [2, 6, 9, 13, 17]
    x, t = simulate.eeg(60, 250, seed=4) + bumps(15000, 250, moments), np.arange(15000) / 250
    x = {
        "mains": x + 200 * np.sin(2 * np.pi * 50 * t),
        "drift": x + 30 * t + 200 * np.sin(0.5 * t),
        "step": x + 300 * (t > 30),
        "flat": np.where(t > 20, x[5000], x),
        "rail": np.where((t > 30) & (t < 33), 900, x),
        "coarse": 20 * np.round(x / 20),
        "knock": x + bumps(15000, 250, [40], height=5000),
    }[trouble]
    peaks = remove_blinks(x, 250).peaks / 250
    np.testing.assert_allclose(peaks[np.abs(peaks - 40) > 0.1], moments, atol=0.03)


@pytest.mark.slow
def test_an_hour_of_blinks_at_an_odd_rate_stays_in_step():
    fs = 173.61
    mixture = simulate.add_blinks(simulate.eeg(3600, fs), fs, snr=-8)
    result = remove_blinks(mixture.signal, fs)
    labels = as_labels(mixture.peaks, fs)
    assert score_detection(result.peaks, fs, labels, tolerance=0.03).csi > 0.95
    assert cc(mixture.clean[-20_000:], result.cleaned[-20_000:]) > 0.95


@pytest.mark.parametrize("gain", [-1, 1e-6, -4096])
def test_gain_and_sign_change_nothing(gain):
    x = simulate.add_blinks(simulate.eeg(30, 200), 200).signal
    plain, scaled = remove_blinks(x, 200), remove_blinks(gain * x, 200)
    assert len(plain.peaks) and np.array_equal(scaled.peaks, plain.peaks)
    np.testing.assert_allclose(scaled.cleaned / gain, plain.cleaned, atol=1e-4)


@pytest.mark.parametrize("earlier", ["nothing", "1 to 40 Hz", "0.1 to 20 Hz"])
def test_a_glance_or_a_shut_lid_is_no_blink_after_a_zero_phase_filter(earlier):
    t, moments = np.arange(6000) / 200, [2, 9, 16, 28]
    held = 200 * (abs(t - 5.5) < 1) - 150 * (abs(t - 12.5) < 0.8) + 150 * (abs(t - 22) < 2)
    x = simulate.eeg(30, 200) + bumps(6000, 200, moments, 200) + gaussian_filter1d(1.0 * held, 5)
    peaks = remove_blinks(EARLIER[earlier](x, 200), 200).peaks
    np.testing.assert_allclose(peaks / 200, moments, atol=0.05)


@pytest.mark.parametrize("seconds", [10, 30, 300])
@pytest.mark.parametrize("moments", [[4], [4, 4.35], [2, 8]])
def test_one_or_two_blinks_are_enough(seconds, moments):
    x = simulate.eeg(seconds, 100, seed=1) + bumps(100 * seconds, 100, moments, 200, 0.1)
    np.testing.assert_allclose(remove_blinks(x, 100).peaks / 100, moments, atol=0.03)


@pytest.mark.parametrize("seconds", [10, 30, 300])
def test_without_blinks_the_signal_comes_back_as_it_was(seconds):
    for seed in range(4):
        x = simulate.eeg(seconds, 100, seed)
        result = remove_blinks(x, 100)
        assert len(result.peaks) == len(result.intervals) == 0
        assert np.array_equal(result.cleaned, x)


def test_threshold_and_polarity_are_obeyed():
    x = simulate.eeg(20, 200) + bumps(4000, 200, [5, 15], 300)
    assert len(remove_blinks(x, 200, polarity=1).peaks) == 2
    assert len(remove_blinks(x, 200, polarity=-1).peaks) == 0
    assert len(remove_blinks(x, 200, threshold=remove_blinks(x, 200).score.max() + 1).peaks) == 0


@pytest.mark.parametrize(
    ("earlier", "fs", "gain"),
    [*((name, 128, 1) for name in EARLIER), ("nothing", 100, -1), ("1 to 40 Hz", 1000, -1e-6)],
)
def test_labelled_blinks_whatever_was_done_to_them(real_data, earlier, fs, gain):
    """On the people whom the settings were chosen on; benchmarks/blinks.py leaves each out."""
    scores, agreement = [], []
    for rec in labelled("blinks"):
        x = gain * filters.resample(EARLIER[earlier](rec.channel(), rec.fs), rec.fs, fs)
        peaks, plain = remove_blinks(x, fs).peaks, remove_blinks(rec.channel(), rec.fs).peaks
        scores.append(score_detection(peaks, fs, rec.labels))
        agreement.append(score_detection(peaks, fs, as_labels(plain, rec.fs), tolerance=0.15))
    assert pooled(scores).csi >= 0.93
    assert pooled(agreement).csi >= 0.93


@pytest.mark.parametrize("seconds", [10, 30])
def test_labelled_blinks_a_short_stretch_at_a_time(real_data, seconds):
    parts = [r.crop(t, t + seconds) for r in labelled("blinks") for t in range(0, 180, seconds)]
    scores = [
        score_detection(remove_blinks(p.channel(), p.fs).peaks, p.fs, p.labels) for p in parts
    ]
    assert pooled(scores).csi >= 0.88


def test_clear_blinks_from_other_amplifiers(real_data):
    found = pooled(
        score_detection(remove_blinks(rec.channel(), rec.fs).peaks, rec.fs, rec.labels)
        for rec in labelled("muse_states") + labelled("eeglab")
    )
    assert found.tp > 100 and found.tpr >= 0.97


@pytest.mark.parametrize("data", ["anaesthesia", "dreams"])
def test_at_most_one_false_blink_a_minute_in_unconscious_people(real_data, data):
    rates = [
        len(remove_blinks(x, rec.fs).peaks) / 5
        for rec in unconscious.recordings(data, held_out=True)
        for x in unconscious.stretches(rec, 300, 2)
    ]
    assert len(rates) >= 8 and np.mean(rates) <= 1
