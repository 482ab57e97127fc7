"""The simulator keeps its promises, and resembles the real recordings."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from eegkit import datasets, filters, simulate
from eegkit._checks import InputError

FS = 200
X = simulate.eeg(30, FS)
ADDERS = [
    simulate.add_blinks,
    simulate.add_mains,
    simulate.add_noise,
    simulate.add_shifts,
    simulate.add_trend,
]


def band_powers(x, fs):
    frequencies, power = filters.spectrum(x, fs, window=4)
    return {
        band: power[(frequencies >= low) & (frequencies < min(high, 40))].sum() / 4
        for band, (low, high) in filters.BANDS.items()
    }


def portrait(x, fs):
    """Size, tails and spectrum of a trace, within the band that all the recordings keep."""
    x = filters.bandpass(x, fs, 0.5, 40)
    sizes = {"sd": x.std(), "99 %": np.percentile(abs(x), 99)}
    return sizes | {"kurtosis": stats.kurtosis(x, fisher=False)} | band_powers(x, fs)


def blink_portrait(recording):
    """Median height, and seconds between the peak and half height on either side."""
    fs = recording.fs
    x = filters.bandpass(recording.channel(), fs, 0.1, 30)
    found = []
    for start, stop, label in recording.labels:
        if label == "blink" and 1 < start < recording.duration - 2:
            peak = round(start * fs) + np.argmax(x[round(start * fs) : round(stop * fs)])
            wave = x - x[peak - round(0.23 * fs) : peak - round(0.17 * fs)].mean()
            low = wave < wave[peak] / 2
            found.append([wave[peak], low[peak::-1].argmax() / fs, low[peak:].argmax() / fs])
    return np.median(found, axis=0)


def test_typical_simulated_eeg_lies_within_the_range_of_real_eeg(real_data):
    recordings = [datasets.load("klados", "clean"), *datasets.load_all("eegmat")]
    real = [portrait(recording.channel(), recording.fs) for recording in recordings]
    made = [portrait(simulate.eeg(60, FS, seed), FS) for seed in range(20)]
    for key in real[0]:
        seen, values = [r[key] for r in real], [m[key] for m in made]
        assert min(seen) < np.median(values) < max(seen), key
        assert min(seen) / 3 < min(values) and max(values) < 3 * max(seen), key


def test_simulated_blinks_have_the_height_and_shape_of_real_ones(real_data):
    real = np.array([blink_portrait(r) for r in datasets.load_all("blinks")])
    made = np.array([blink_portrait(r) for r in datasets.load_all("simulated_blinks")])
    typical = np.median(made, axis=0)
    assert (real.min(axis=0) <= typical).all() and (typical <= real.max(axis=0)).all()
    # The lid opens more slowly than it closes. EEG blurs a small blink's peak: use the truth.
    blink = simulate.add_blinks(simulate.eeg(3, 1000), 1000)
    upper = np.flatnonzero(blink.artifact > blink.artifact.max() / 2) - blink.peaks[0]
    assert upper[-1] / -upper[0] == pytest.approx(np.median(real[:, 2] / real[:, 1]), rel=0.2)


def test_a_seed_repeats_and_another_differs():
    assert np.array_equal(X, simulate.eeg(30, FS))
    assert abs(np.corrcoef(X, simulate.eeg(30, FS, seed=1, person=0))[0, 1]) < 0.2


def test_a_person_is_more_like_themselves_than_like_others():
    spectra = np.log(
        [
            [list(band_powers(simulate.eeg(120, 100, s, p), 100).values()) for s in range(3)]
            for p in range(6)
        ]
    )
    assert spectra.mean(axis=1).std(axis=0).mean() > 3 * spectra.std(axis=1).mean()


def test_the_rate_does_not_change_the_spectrum():
    slow, fast = (band_powers(simulate.eeg(300, fs), fs) for fs in (100, 1000))
    assert fast == pytest.approx(slow, rel=0.25)


def test_a_gain_acts_on_its_own_band_and_at_its_own_time():
    gain = np.repeat([1, 3], len(X) // 2)
    y = simulate.eeg(30, FS, rhythms={"alpha": gain})
    assert np.array_equal(y[gain == 1], X[gain == 1])
    before, after = band_powers(X[gain == 3], FS), band_powers(y[gain == 3], FS)
    assert after["alpha"] / before["alpha"] == pytest.approx(9, rel=0.2)
    assert after["delta"] / before["delta"] == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("add", ADDERS)
@given(snr=st.floats(-30, 30), seed=st.integers(0, 1000))
def test_the_snr_is_exact_whatever_the_offset(add, snr, seed):
    artifact = add(X + 5000, FS, snr=snr, seed=seed).artifact
    assert 10 * np.log10(X.var() / np.mean(artifact**2)) == pytest.approx(snr, abs=1e-6)


@given(rate=st.integers(2, 120), seed=st.integers(0, 1000), polarity=st.sampled_from([1, -1]))
def test_blinks_are_where_the_truth_says(rate, seed, polarity):
    mixture = simulate.add_blinks(X, FS, rate=rate, polarity=polarity, seed=seed)
    assert len(mixture.peaks) == round(rate / 2)
    assert (np.diff(mixture.peaks) >= 0.4 * FS - 1).all()
    upright = polarity * mixture.artifact
    for peak in mixture.peaks:
        assert abs(upright[peak - 10 : peak + 11].argmax() - 10) <= 4


def test_no_blinks_at_rate_zero():
    mixture = simulate.add_blinks(X, FS, rate=0)
    assert np.array_equal(mixture.signal, X) and len(mixture.peaks) == 0


@pytest.mark.parametrize(("shape", "rms"), [("rectangular", 1), ("triangular", 3**-0.5)])
def test_shifts_have_their_shape_size_and_frequency(shape, rms):
    wave = simulate.add_shifts(X, FS, shape, frequency=0.5, size=4).artifact / (4 * X.std())
    assert (wave.min(), wave.max(), wave.std()) == pytest.approx((-1, 1, rms), abs=0.01)
    assert abs(np.fft.rfft(wave)).argmax() / 30 == 0.5


def test_trend_and_mains():
    trend = simulate.add_trend(X, FS, size=2).artifact
    assert np.ptp(trend) == pytest.approx(4 * X.std()) and np.allclose(np.diff(trend, 2), 0)
    assert abs(np.fft.rfft(simulate.add_mains(X, FS, frequency=60).artifact)).argmax() / 30 == 60


@pytest.mark.parametrize("add", ADDERS)
def test_the_truth_is_a_copy_and_bad_signals_are_refused(add):
    mixture = add(X, FS)
    assert np.array_equal(mixture.clean, X) and not np.shares_memory(mixture.clean, X)
    for bad, cause in [(np.ones(999), "flat"), ([X, X], "one channel"), (X * np.nan, "NaN")]:
        with pytest.raises(InputError, match=cause):
            add(bad, FS)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: simulate.eeg(0.001, FS), "two samples"),
        (lambda: simulate.eeg(1, FS, seed=-1), "seed"),
        (lambda: simulate.eeg(1, FS, rhythms={"mu": 1}), "rhythm"),
        (lambda: simulate.eeg(1, FS, rhythms={"alpha": [1, 2]}), "200 values"),
        (lambda: simulate.add_blinks(X[:50], FS), "too short"),
        (lambda: simulate.add_blinks(X, FS, polarity=0), "polarity"),
        (lambda: simulate.add_shifts(X, FS, "round"), "shape"),
        (lambda: simulate.add_mains(X, 100), "half the sampling rate"),
    ],
)
def test_impossible_settings_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
