"""`remove_shifts` on awkward signals, and the studies' figures on real ones."""

import numpy as np
import pytest
import pywt
from scipy.ndimage import gaussian_filter1d

from eegkit import InputError, datasets, filters, simulate
from eegkit.artifacts import (
    _thresholds,
    cc,
    msd_dwt,
    remove_blinks,
    remove_shifts,
    universal_threshold,
)
from eegkit.studies import blinks, shifts

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
RATES = [100, 128, 173.61, 256, 500, 1000]


def figures(rows):
    return {(row.method, row.metric): row.value for row in rows}


@pytest.mark.parametrize("shape", ["rectangular", "triangular"])
@pytest.mark.parametrize("fs", RATES)
def test_shifts_at_any_rate(fs, shape):
    mixture = simulate.add_shifts(simulate.eeg(12, fs, seed=2), fs, shape, 0.33, 6)
    result = remove_shifts(mixture.signal - 8000, fs)
    assert cc(mixture.clean, result.cleaned) > 0.95
    np.testing.assert_allclose(result.cleaned + result.trend, mixture.signal - 8000)


@pytest.mark.parametrize("trouble", ["one step", "smeared", "drift", "mains", "coarse", "flat"])
def test_shifts_that_are_no_tidy_wave(trouble):
    clean, t = simulate.eeg(40, 250, seed=5), np.arange(10_000) / 250
    steps = 200.0 * (t > 7.3) - 350 * (t > 21) + 120 * (t > 22.5)
    if trouble == "mains":
        clean = clean + 30 * np.sin(2 * np.pi * 50 * t)
    if trouble == "coarse":
        clean = 10 * np.round(clean / 10)
    if trouble == "flat":
        clean = clean * (t < 24)
    added = {"one step": 5000 * (t > 14), "smeared": gaussian_filter1d(steps, 2), "drift": 25 * t}
    assert cc(clean, remove_shifts(clean + added.get(trouble, steps), 250).cleaned) > 0.95


@pytest.mark.parametrize("size", [40, 100, 1000])
def test_a_shift_that_fades_is_never_made_worse(size):
    clean, t = simulate.eeg(10, 200), np.arange(2000) / 200
    x = clean + size * (t > 6) * np.exp(-np.abs(t - 6) / 0.3)
    assert cc(clean, remove_shifts(x, 200).cleaned) >= cc(clean, x) - 1e-9


def test_eeg_without_shifts_is_left_alone():
    for seed in range(5):
        clean = simulate.eeg(60, 200, seed)
        assert cc(clean, remove_shifts(clean, 200).cleaned) > 0.995


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (remove_blinks, {"threshold": 0}),
        (remove_blinks, {"polarity": 2}),
        (remove_shifts, {"penalty": -1}),
    ],
)
def test_bad_settings_are_named(method, settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        method(np.ones(900), 200, **settings)


def test_labelled_blinks_reach_the_target(real_data):
    found = figures(blinks.run("blinks"))
    assert found["remove_blinks", "csi"] >= 0.93
    assert found["remove_blinks", "csi"] > found["MSD-DWT", "csi"] > 0.7
    assert found["MSD-DWT", "csi_scale_0.75"] > found["MSD-DWT", "csi_scale_0.5"]
    assert found["MSD-DWT", "csi_scale_0.5"] == found["MSD-DWT", "csi"]
    assert found["VME-PCA-DWT", "p_against_msd"] > 0.05
    assert found["VME-DWT", "cc_between"] > found["DWT", "cc_between"]


def test_the_published_snr_falls_with_cleaning(real_data):
    found = figures(blinks.run("eeglab"))
    assert found["MSD-DWT", "tpr"] == 1 and found["MSD-DWT", "snr"] < found["no cleaning", "snr"]


def test_blink_mixtures_reach_the_targets(real_data):
    found = figures(blinks.run("klados", count=9))
    assert found["remove_blinks", "cc"] >= 0.95
    assert found["VME-DWT", "cc"] >= 0.92 and found["VME-DWT", "rrmse"] <= 0.42
    assert found["VME-DWT", "tpr_below_-6dB"] > found["VME-DWT", "tpr_above_0dB"]
    assert found["VME-DWT", "cc_q1"] > found["AVMD", "cc_q3"]


def test_msd_dwt_does_better_with_the_threshold_of_its_segment(real_data):
    """Against one from each interval's own coefficients. Run with -s to see both."""
    scores = []
    for seed, x in enumerate(filters.resample(datasets.load("klados").data[:, :4000], 200, 100)):
        mixture = simulate.add_blinks(x, 100, snr=-5, seed=seed)
        result, other = msd_dwt(mixture.signal, 100), mixture.signal
        for start, stop in result.intervals:
            parts = _thresholds.dwt(other[start:stop], "db4", 3)
            kept = [c * (np.abs(c) <= universal_threshold(c)) for c in parts]
            other[start:stop] = pywt.waverec(kept, "db4")[: stop - start]
        scores.append([cc(x, result.cleaned), cc(x, other)])
    segment, interval = np.mean(scores, axis=0)
    print(f"CC {segment:.2f} with the segment's threshold, {interval:.2f} with the interval's")
    assert segment > interval + 0.1


def test_shifts_reach_the_targets(real_data):
    rows = shifts.run("klados", count=3)
    found = figures(rows)
    assert found["remove_shifts", "cc_rectangular"] >= 0.9
    assert found["remove_shifts", "cc_triangular"] >= 0.9
    assert found["remove_shifts less best high-pass", "cc_irregular_held_out"] >= 0.03
    assert found["best high-pass", "cc_irregular"] >= found["high-pass", "cc_irregular"]
    assert {row.method for row in rows if row.published} >= set(shifts.PUBLISHED)


@pytest.mark.parametrize(
    ("study", "data"),
    [(shifts, "simulated_clean"), (blinks, "simulated_clean"), (blinks, "simulated_blinks")],
)
def test_the_studies_run_without_data(study, data):
    rows = study.run(data, count=4)
    assert all(np.isfinite(row.value) for row in rows)
    some = ("dB", "_alpha_", "_threshold_")  # an SNR band or a search holds only some segments
    assert all(row.subjects == 4 for row in rows if not any(part in row.metric for part in some))
    assert not any("held_out" in row.metric for row in rows)


@pytest.mark.parametrize("study", [shifts, blinks])
def test_a_study_says_how_to_get_missing_data(study):
    with pytest.raises(InputError, match="python -m data_fetch klados"):
        study.run("klados")
