"""The experiment behind each cause that a lesson or a page gives, or rules out.

`pytest -s tests/studies/test_explanations.py` prints the figures.
"""

import numpy as np
import pytest
from scipy.stats import spearmanr

from eegkit import anaesthesia, artifacts, datasets, filters, learn, simulate
from eegkit.artifacts import Detection, cc, score_detection
from eegkit.recording import Span
from eegkit.studies import sleep_onset

BIPOLAR = [  # the chains from front to back, as in CHB-MIT
    pair
    for chain in ("Fp1 F7 T3 T5 O1", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fp2 F8 T4 T6 O2")
    for pair in zip(chain.split(), chain.split()[1:], strict=False)
]


def show(**figures):
    print("\n" + ", ".join(f"{name} {value:.2f}" for name, value in figures.items()))


def mixtures(data, fs, size=(3, 10)):
    """Ten pieces of 5 s, each with the wave of the `shifts` study on every channel."""
    rng, length = np.random.default_rng(0), round(5 * fs)
    for seed, start in enumerate(np.linspace(0, data.shape[1] - length, 10, dtype=int)):
        clean = data[:, start : start + length]
        clean = clean - clean.mean(axis=1, keepdims=True)
        shape, sd = ("rectangular", "triangular")[seed % 2], clean.std(axis=1, keepdims=True)
        wave = simulate.add_shifts(clean[0], fs, shape, rng.uniform(0.2, 0.6), 1, seed).artifact
        noise = rng.normal(0, 0.1, clean.shape)
        yield clean, sd * (rng.uniform(*size, sd.shape) * wave / sd[0] + noise)


def test_a_bipolar_montage_does_not_lift_swt_kurtosis_to_its_published_score(real_data):
    rec = datasets.load("klados")
    bipolar = np.array([rec.channel(a) - rec.channel(b) for a, b in BIPOLAR])
    scores = {
        name: np.mean(
            [cc(x, artifacts.swt_kurtosis(x + a, rec.fs).cleaned) for x, a in mixtures(d, rec.fs)]
        )
        for name, d in (("referential", rec.data), ("bipolar", bipolar))
    }
    show(**scores)
    assert scores["bipolar"] < scores["referential"] + 0.03 < 0.8


@pytest.mark.parametrize("method", [artifacts.awica, artifacts.eawica])
def test_wavelet_ica_fails_as_badly_with_the_wave_on_one_channel(real_data, method):
    rec, scores = datasets.load("klados"), []
    for channel, (clean, added) in enumerate(mixtures(rec.data, rec.fs)):
        x = clean.copy()
        x[channel] += added[channel]
        scores.append([cc(clean, y)[channel] for y in (method(x, rec.fs).cleaned, x)])
    cleaned, uncleaned = np.mean(scores, axis=0)
    show(cleaned=cleaned, uncleaned=uncleaned)
    assert cleaned < uncleaned + 0.1


@pytest.mark.parametrize("method", [artifacts.awica, artifacts.eawica])
def test_the_size_of_the_artifact_decides_wavelet_icas_score(real_data, method):
    """The thesis states no size. At 1.5 SD, doing nothing scores as the published 0.58, 0.67."""
    rec = datasets.load("klados")
    scores = [
        [cc(clean, y).mean() for y in (method(clean + added, rec.fs).cleaned, clean + added)]
        for clean, added in mixtures(rec.data, rec.fs, size=(1.5, 1.5))
    ]
    cleaned, uncleaned = np.mean(scores, axis=0)
    show(cleaned=cleaned, uncleaned=uncleaned)
    assert 0.55 < cleaned < 0.7 and cleaned == pytest.approx(uncleaned, abs=0.03)


def test_swt_kurtosis_costs_the_sleep_recipe_by_dropping_the_approximation(real_data):
    """The same levels and the same details go in both readings; only the approximation differs."""

    def by_subject(**reading):
        table = learn.feature_table(
            "dreams", sleep_onset.features, stages=sleep_onset.STATES, **reading
        )
        scores = {
            name: learn.evaluate(table, "svm", columns, None, "loso", "N1")["loso"].scores["auc"]
            for name, columns in sleep_onset.FEATURES.items()
        }
        show(**scores)
        return list(scores.values())

    dropped, without = by_subject(), by_subject(swt=False)
    assert dropped == pytest.approx([0.75, 0.59, 0.80], abs=0.01)
    assert without == pytest.approx([0.85, 0.84, 0.90], abs=0.01)
    assert by_subject(keep_approximation=True) == pytest.approx(without, abs=0.04)


def test_swt_kurtosis_takes_theta_from_most_anaesthesia_epochs(real_data):
    levels = []
    for rec in datasets.load_all("anaesthesia"):
        x = filters.bandpass(rec.epochs(5).data[::20, 0], rec.fs, 0.5, 50)
        levels += list(artifacts.swt_kurtosis(x, rec.fs).levels.ravel())
    share = np.mean(np.array(levels) <= 3)  # at 125 Hz, level 3 drops all below about 8 Hz
    show(share=share)
    assert 0.7 < share < 0.8


def test_runs_of_blinks_hide_from_vme_by_raising_its_threshold(real_data):
    """The mode stays as it is, and only the threshold is taken from between the blinks."""
    from scipy.signal import find_peaks

    own = quiet = Detection()
    for rec in datasets.load_all("blinks"):
        rec = rec.crop(0, 180)
        x = filters.bandpass(rec.channel(), rec.fs, 1, 40)
        result = artifacts.vme_dwt(x, rec.fs, alpha=3000 * (rec.fs / 200) ** 2)
        lowest = find_peaks(result.mode, height=np.quantile(result.theta, 0.25))[0]
        own += score_detection(result.peaks, rec.fs, rec.labels)
        quiet += score_detection(lowest, rec.fs, rec.labels)
    show(found_with_own_threshold=own.tpr, with_that_of_quiet_stretches=quiet.tpr)
    assert own.tpr < 0.7 and quiet.tpr > 0.95


def test_vme_dwt_scores_well_on_mixtures_by_what_it_leaves_alone(real_data):
    scores = []
    for seed, x in enumerate(datasets.load("klados").data[:, :600]):
        result = artifacts.vme_dwt(simulate.add_blinks(x, 200, seed=seed).signal, 200)
        for start, stop in result.intervals:
            scores.append([cc(x, result.cleaned), cc(x[start:stop], result.cleaned[start:stop])])
    whole, inside = np.mean(scores, axis=0)
    show(whole=whole, inside=inside)
    assert inside < whole - 0.2


@pytest.mark.parametrize("trouble", ["glance", "muscle"])
def test_the_moving_sd_takes_any_large_swing_for_a_blink(trouble):
    x, fs = simulate.eeg(20, 100), 100
    during = np.abs(np.arange(len(x)) / fs - 10) < 0.6
    added = during * (120 if trouble == "glance" else np.random.default_rng(0).normal(0, 60, 2000))
    there = [Span(9.2, 10.8, "blink")]
    found = [score_detection(artifacts.msd_dwt(y, fs).peaks, fs, there).tp for y in (x, x + added)]
    assert found == [0, 1]


def test_the_threshold_of_vme_pca_dwt_is_crossed_by_eeg_without_blinks(real_data):
    rates = []
    for rec in [datasets.load("klados"), *datasets.load_all("eegmat")]:
        x = filters.resample(filters.bandpass(rec.channel(), rec.fs, 1, 30), rec.fs, 256)
        peaks = [artifacts.vme_pca_dwt(x, 256, scale=scale).peaks for scale in (0.5, 1)]
        rates.append([60 * len(found) / rec.duration for found in peaks])
    published, doubled = np.median(rates, axis=0)
    show(peaks_a_minute=published, with_twice_the_threshold=doubled)
    assert published > 10 and doubled < published / 5


def test_fuzzy_entropy_in_microvolts_needs_gammas_size_to_follow_bis(real_data):
    """Size is needed, but is not the whole of it: alone it follows BIS less well too."""
    entropy, scores = anaesthesia.ENTROPIES["fuzzy_gaussian"], []
    for name in datasets.available("anaesthesia")[:6]:
        epochs = datasets.load("anaesthesia", name).epochs(5)
        x, bis = epochs.data[:, 0], epochs.labels.astype(float)
        some = np.flatnonzero(np.isfinite(bis) & (np.ptp(x, axis=1) > 0))[::10]
        gamma = anaesthesia.sub_bands(x[some], 125, swt=False)["gamma"]
        size = gamma.std(axis=1)
        versions = entropy(gamma), size, entropy(gamma / size[:, None] * np.median(size))
        scores.append([spearmanr(version, bis[some])[0] for version in versions])
    as_it_is, size_alone, at_one_size = np.mean(scores, axis=0)
    show(as_it_is=as_it_is, size_alone=size_alone, at_one_size=at_one_size)
    assert max(size_alone, at_one_size) < as_it_is - 0.2
