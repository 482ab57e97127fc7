"""What lesson 15 says, held against its figures and against the pipeline."""

from dataclasses import replace

import numpy as np
import pytest

from eegkit import Recording, datasets, pipeline, simulate

AS_IT_IS = pipeline.Settings(low=None, high=None, mains=None, blinks=False)


def test_the_made_up_wearer_loses_blinks_and_gains_alpha(lesson):
    raw, cleaned = (lesson.at("show_path", step=step).curve("eyes open").y for step in (0, 1))
    assert cleaned.max() < raw.max() / 2 < 100
    opened, closed = lesson.at("show_path", step=4).numbers
    assert closed > 2 * opened


def test_a_reference_spreads_blinks():
    blinks = simulate.add_blinks(simulate.eeg(20, 128), 128, snr=-8)
    rec = Recording([blinks.signal, simulate.eeg(20, 128, seed=1)], 128, ["A", "B"])
    b = pipeline.Settings(channel="B", reference="average").pick(rec).channel()
    assert (b[blinks.peaks] < -0.3 * blinks.artifact[blinks.peaks]).all()
    drive = datasets.load("simulated_headband", "driver1")
    peaks = pipeline.quality(drive.channel("TP9"), drive.fs).blinks
    sizes = np.abs(np.nanmedian(drive.data[:, peaks], axis=1) - np.nanmedian(drive.data, axis=1))
    assert {drive.channels[row] for row in np.argsort(sizes)[2:]} == {"TP9", "TP10"}


def test_the_challenge_can_be_met_within_one_state(lesson):
    first = lesson.at("show_marks")
    assert not first.challenge.met
    rec, bench = first.values["rec"], lesson.names["bench"]
    start, stop, _ = rec.labels[0]
    settings = pipeline.Settings(window=10, step=10, measures=["alpha_power"])
    power = pipeline.features(rec, settings).set_index("onset")["alpha_power"][start : stop - 10]
    for onset, state in (power.idxmax(), "a"), (power.idxmin(), "b"):
        bench._mark(onset, onset + 10, state)
    assert lesson.at("show_marks").challenge.met
    for _ in "ab":
        bench._unmark()
    assert not lesson.at("show_marks").challenge.met


def test_the_real_recording_has_no_peak_and_the_simulated_one_has(lesson):
    assert (lesson.at("show_spectra").table.loc["Alpha peak", "alert"] == "none") == lesson.real


def test_the_measures_are_drawn_at_once_under_plain_names(lesson):
    assert not lesson.explorer("show_measures").button
    lanes = [label.get_text() for label in lesson.at("show_measures").axes[0].get_yticklabels()]
    assert lanes[-1].startswith("Higuchi's dimension")
    assert lesson.at("show_replay").axes[1].get_ylabel() == "Higuchi's dimension"


def test_blinks_lower_alphas_share_and_a_wrong_unit_raises_only_its_power():
    x, names = simulate.eeg(60, 128, person=3), ["alpha_share", "alpha_power"]
    settings = replace(AS_IT_IS, window=60, measures=[*names, "peak_alpha_frequency"])
    plain, blinking, tall = (
        pipeline.features(Recording(y, 128), settings)[list(settings.measures)].to_numpy()[0]
        for y in (x, simulate.add_blinks(x, 128, snr=-6).signal, 10 * x)
    )
    assert blinking[0] < plain[0] / 2
    assert blinking[1] > plain[1]
    assert tall / plain == pytest.approx([1, 100, 1])


def test_a_longer_window_calms_the_curves(lesson):
    values = lesson.at("show_spectra").values
    short, long = (
        pipeline.features(
            values["rec"], replace(values["settings"], window=window, measures=["sd"])
        )
        for window in (2, 20)
    )
    assert long["sd"].diff().std() < short["sd"].diff().std() / 2


def test_a_lower_level_alarms_more_often(lesson):
    rec = lesson.at("show_cleaning").values["rec"]
    scores = pipeline.replay(rec, 180, pipeline.Settings(step=4), history=120).scores
    assert np.sum(scores > 0.5) > np.sum(scores > 2)
