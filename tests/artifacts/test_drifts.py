"""`remove_shifts` on drifts that never repeat, on pops, on deep sleep and on real files."""

import numpy as np
import pytest

import eegkit
from eegkit import datasets, simulate
from eegkit.artifacts import _cosines, cc, high_pass, remove_shifts
from eegkit.studies import _real_shifts, shifts
from eegkit.studies._shift_shapes import drift

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_the_cosines_of_ramps_and_pops_are_those_of_their_samples():
    t = (np.arange(4000) + 0.5) / 4000
    pops = (t > 0.3)[:, None] * np.exp(-np.outer(t - 0.3, [0, 7]))
    found = np.hstack([_cosines.ramps(np.array([0.3]), 40), _cosines.pops(0.3, np.r_[0, 7], 40)])
    expected = _cosines.of(np.column_stack([np.maximum(t - 0.3, 0), pops]))[:40]
    np.testing.assert_allclose(found, expected, atol=1e-5)
    np.testing.assert_allclose(_cosines.trace(_cosines.of(t)), t - 0.5, atol=1e-12)


@pytest.mark.parametrize("fading", [0.25, 1, 4])
@pytest.mark.parametrize("size", [150, -5000])
def test_a_pop_is_removed_with_its_recovery(size, fading):
    clean, t = simulate.eeg(10, 200, seed=3), np.arange(2000) / 200
    x = clean + size * (t > 4) * np.exp(-np.abs(t - 4) / fading)
    assert cc(clean, remove_shifts(x, 200).cleaned) > 0.93


def test_a_drift_is_found_under_mains_far_larger_than_it():
    clean, t = simulate.eeg(10, 250), np.arange(2500) / 250
    hum = 500 * np.sin(2 * np.pi * 50 * t)
    cleaned = remove_shifts(clean + hum + 150 * np.abs(t / 3 - 1), 250).cleaned
    assert cc(clean, cleaned - hum) > 0.9


@pytest.mark.parametrize("shape", [lambda t: t, lambda t: t > 3, lambda t: np.abs(t - 3)])
def test_an_artifact_with_no_eeg_at_all(shape):
    x = 100.0 * shape(np.arange(1000) / 100)
    assert remove_shifts(x, 100).cleaned.std() < 0.01 * x.std()


def test_the_same_drift_goes_every_time_unless_the_penalty_forbids():
    x = simulate.eeg(10, 100) + 100 * drift("corners", 1000, 100, np.random.default_rng(0))
    cleaned = remove_shifts(x, 100).cleaned
    np.testing.assert_allclose(remove_shifts(-1e-6 * x, 100).cleaned, -1e-6 * cleaned, atol=1e-9)
    assert cleaned.std() < x.std() / 2
    assert np.ptp(remove_shifts(x, 100, penalty=1e9).trend) < 1e-6


@pytest.mark.parametrize("kind", ["irregular", "corners", "pops"])
def test_it_beats_the_best_high_pass_across_windows_on_new_people(real_data, kind):
    """Stretches of 24 s, where the study has 5. Run with -s to see the figures."""
    rng, scores = np.random.default_rng(0), []
    for person in range(6, 20):
        rec = datasets.load("eegmat", f"Subject{person:02}_1")
        clean = rec.crop(60, 84).data[person - 6]
        x = clean + clean.std() * rng.uniform(3, 10) * drift(kind, len(clean), rec.fs, rng)
        rivals = [high_pass(x, rec.fs, cutoff) for cutoff in shifts._CUTOFFS]
        scores.append([cc(clean, each.cleaned) for each in (remove_shifts(x, rec.fs), *rivals)])
    ours, *theirs = np.mean(scores, axis=0)
    print(f"\n{kind}: {ours:.3f} against {max(theirs):.3f}")
    assert ours > max(theirs) + 0.03


def test_real_eeg_without_shifts_is_left_alone(real_data):
    """klados is cut before the real step in its last second."""
    for rec in datasets.load("klados"), datasets.load("eegmat", "Subject12_1"):
        rows = rec.crop(0, 28).data
        assert np.mean([cc(x, remove_shifts(x, rec.fs).cleaned) for x in rows]) > 0.99


def test_deep_sleep_keeps_its_slow_waves(real_data):
    found = {(row.method, row.metric): row.value for row in shifts.run("dreams")}
    assert found["remove_shifts", "cc_clean_held_out"] > 0.99
    assert found["remove_shifts", "slow_waves_kept_held_out"] == pytest.approx(1, abs=0.02)
    assert found["high-pass", "slow_waves_kept_held_out"] < 0.7


def test_real_drifts_go_and_the_eeg_above_them_stays(real_data):
    found = {(row.method, row.metric): row.value for row in shifts.run("blinks", count=4)}
    assert found["remove_shifts", "drift_left"] < 0.05
    assert found["remove_shifts", "faster_kept"] > 0.95
    assert found["remove_shifts", "delta_kept"] > found["SWT-kurtosis", "delta_kept"]


@pytest.mark.parametrize("name", ["brainflow.csv", "more/brainflow.csv", "openbci_v6.txt"])
def test_the_drift_of_a_real_amplifier_goes(shared, name):
    rec = eegkit.read(shared / "formats" / name)
    x = rec.data[0, 50:]
    cleaned = remove_shifts(x, rec.fs).cleaned
    left = _real_shifts._kept(x, cleaned, rec.fs, None, 0.3)
    kept = _real_shifts._kept(x, cleaned, rec.fs, 4, 30, np.median)  # a pop has such power too
    print(f"\n{name}: {left:.3f} of the drift is left, {kept:.3f} of 4 to 30 Hz")
    assert left < 0.02 and kept == pytest.approx(1, abs=0.05)
