"""What lesson 08 says, held against its figures at the settings that it names."""

import numpy as np
import pytest

from eegkit import artifacts, datasets, simulate
from eegkit.studies import fatigue_blinks


def test_the_opening_driver_blinks_more_and_lower_when_fatigued(lesson):
    alert, fatigued = (drive.crop(0, 60) for drive in lesson.names["DRIVES"])
    count = [len(lesson.names["labelled"](drive)) for drive in (alert, fatigued)]
    assert count[1] > 1.3 * count[0]
    assert np.percentile(fatigued.channel(), 99.5) < 0.8 * np.percentile(alert.channel(), 99.5)


def test_the_opening_driver_blinks_more_over_the_whole_drive(lesson):
    alert, fatigued = (len(lesson.names["labelled"](drive)) for drive in lesson.names["DRIVES"])
    assert fatigued > 1.2 * alert


def test_a_blink_lies_along_a_line_in_the_two_channels(lesson):
    fp1, fp2 = lesson.at("show_chain", step=2).axes[2].lines[0].get_data()
    assert artifacts.cc(fp1, fp2) > 0.9


def test_the_classifier_gets_two_features_of_the_blinks_and_six_of_the_eeg(lesson):
    columns = fatigue_blinks.features(lesson.names["DRIVES"][0].crop(0, 20)).columns[2:]
    assert (len(columns), columns.str.startswith("blink").sum()) == (8, 2)


def shares(lesson, **settings):
    """Relative alpha and beta over the truth: with blinks, and cleaned."""
    shown = lesson.at("show_damage", **settings)
    true, *others = (shown.curve(name, 1).y[1:] for name in ("True EEG", "With blinks", "Cleaned"))
    return others / true


def test_blinks_lower_relative_beta_and_leave_beta_alone(lesson):
    assert all(shares(lesson, rate=15)[0] < 0.7)
    shown = lesson.at("show_damage", rate=15)
    true, spoilt = shown.curve("True EEG", 0), shown.curve("With blinks", 0)
    assert spoilt.y[true.x > 13].sum() == pytest.approx(true.y[true.x > 13].sum(), rel=0.15)


def test_cleaning_helps_but_less_as_blinks_crowd(lesson):
    (spoilt, few), (_, many) = shares(lesson, rate=15), shares(lesson, rate=60)
    assert all(abs(few - 1) < abs(spoilt - 1))
    assert all(abs(few - 1) < abs(many - 1))


@pytest.mark.parametrize("rate", [15, 60])
def test_maica_takes_brain_waves_too(lesson, rate):
    shown = lesson.at("show_damage", rate=rate, cleaner="MAICA")
    true, cleaned = shown.curve("True EEG", 0), shown.curve("Cleaned", 0)
    assert np.median(cleaned.y / true.y) < 0.8


def test_a_low_threshold_looks_like_fatigue_and_the_published_one_counts_too_many(lesson):
    low, published, high = (lesson.at("show_count", scale=k).numbers for k in (0.2, 0.5, 1))
    assert low[0] > published[0] > high[0]
    assert low[1] < published[1] < high[1]
    assert published[0] > 1.5 * len(
        lesson.names["labelled"](lesson.at("show_count").values["rec"].crop(0, 40))
    )


def test_the_challenge_is_open_at_first_and_can_be_solved(lesson):
    assert not lesson.at("show_count").challenge.met
    assert lesson.at("show_count", scale=0.9).challenge.met


def accuracies(lesson, dataset):
    [ax] = lesson.at("show_scenarios", dataset=dataset).axes
    names = [label.get_text() for label in ax.get_yticklabels()]
    scores = [bars.datavalues[0] for bars in ax.containers]
    lowest = [line.get_segments()[0][0, 0] for line in ax.collections]
    return dict(zip(names, scores, strict=True)), lowest


def test_both_beat_either_on_simulated_drivers(lesson):
    scores, lowest = accuracies(lesson, "simulated_driving")
    assert scores["cleaned + blinks"] > max(scores["raw EEG"], scores["blinks alone"]) + 0.1
    highest = 2 * np.array(list(scores.values())) - lowest
    assert lowest[-1] < min(highest[:2])  # the intervals overlap


def test_the_published_figures_are_the_studys():
    quoted = [
        fatigue_blinks.PUBLISHED[name]["accuracy"] for name in ("raw EEG", "cleaned + blinks")
    ]
    assert np.round(quoted, 2).tolist() == [0.64, 0.78]


def test_it_opens_on_the_smallest_peaks_and_in_fatwake_they_are_no_blinks(lesson):
    values = lesson.at("show_people").values
    means = lesson.names["people"](values["dataset"])
    assert values["person"] == means["blink_amplitude"].mean(axis=1).idxmin()
    if lesson.real:
        assert values["dataset"] == "fatwake"
        assert means["blink_amplitude"].stack().median() < 20
        assert means["blink_rate"].stack().min() > 20
        assert max(accuracies(lesson, "fatwake")[1]) < 0.5


def test_many_peaks_of_simulated_driver_05_are_invented(lesson):
    shown = lesson.at("show_people", dataset="simulated_driving", person="05")
    peaks = np.round(shown.curve("Counted").x * fatigue_blinks.FS).astype(int)
    labels = datasets.load("simulated_driving", "05_alert").crop(0, 20).labels
    assert artifacts.score_detection(peaks, fatigue_blinks.FS, labels).fp > len(peaks) / 3


def test_without_blinks_the_counter_finds_small_peaks_at_an_ordinary_rate():
    x = simulate.eeg(60, 256, person=1)
    found = artifacts.blink_features(x, 256, artifacts.vme_pca_dwt(x, 256).peaks)
    assert 10 < found["blink_rate"] < 50
    assert found["blink_amplitude"] < 40
