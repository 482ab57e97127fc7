"""The parts of the three headband systems."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.neighbors import KNeighborsClassifier

from eegkit import Recording, Span, drowsiness
from eegkit._checks import InputError
from eegkit.drowsiness.neighbours import DISTANCES, WEIGHTS, MannWhitney, Neighbours, knn_map
from eegkit.simulate.headband import drive
from eegkit.studies import headband_network, prognosis, zero_crossings


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def sine(hz, seconds, fs=256):
    return 10 * np.sin(2 * np.pi * hz * np.arange(seconds * fs) / fs + 0.1)


def stepping(falls_at, name="a", seed=0):
    """A passage whose index drops by ten SDs."""
    time = np.arange(-299.0, 100, 2)
    return pd.DataFrame(
        {
            "subject": name,
            "recording": name,
            "time": time,
            "label": np.where(time > 0, "drowsy", "alert"),
            "Higuchi": noise(len(time), seed=seed) - 10 * (time > falls_at),
        }
    )


@given(st.integers(1, 200), st.integers(0, 9), st.sampled_from(["down", "up"]))
def test_cutting_off_the_future_leaves_the_alarm_as_it_was(cut, seed, direction):
    x, t = noise(200, seed=seed).cumsum(), np.arange(200) * 2.0
    x[noise(200, seed=seed + 10) > 1.3] = np.nan
    whole = drowsiness.alarm(x, t, direction=direction)
    part = drowsiness.alarm(x[:cut], t[:cut], direction=direction)
    np.testing.assert_array_equal(part.score, whole.score[:cut])
    np.testing.assert_array_equal(part.rings, whole.rings[whole.rings <= t[cut - 1]])


def test_the_alarm_is_causal_all_the_way_from_the_samples():
    def watch(recording):
        table = prognosis.features(recording, ["Higuchi"], rate=100)
        return drowsiness.alarm(table["Higuchi"], table["onset"] + 3, level=1)

    recording = drive(1, 240, loss=0.01).recording()
    whole = watch(recording)
    assert len(whole.rings)
    for stop in (50, 101, whole.rings[0]):
        part = watch(recording.crop(0, stop))
        np.testing.assert_allclose(part.score, whole.score[whole.times <= stop])
        np.testing.assert_array_equal(part.rings, whole.rings[whole.rings <= stop])


def test_the_mean_rule_changes_its_mind_about_the_past():
    t = np.arange(200.0)
    assert drowsiness.below_mean(-t[:101], t[:101], event=100, memory=1) == 49
    assert drowsiness.below_mean(-t, t, event=100, memory=1) == 0


@pytest.mark.parametrize("x", [np.ones(100), np.full(100, np.nan), np.r_[np.ones(70), noise(30)]])
def test_an_alarm_without_a_usable_baseline_never_arms(x):
    alarm = drowsiness.alarm(x, np.arange(100.0))
    assert alarm.armed == np.inf and not len(alarm.rings)


def test_a_lower_level_buys_warning_with_false_alarms():
    table = pd.concat([stepping(-30, name, seed) for seed, name in enumerate("abc")])
    curve = drowsiness.trade_off(table, "Higuchi", [0, 5, 50])
    assert curve.loc[0, "false_alarms"] > 30 and curve.loc[0, "warning"] > curve.loc[5, "warning"]
    # The third low window, which ends at -25 s, turns the median of five.
    assert curve.loc[5, ["caught", "warning", "false_alarms"]].tolist() == [1, 25, 0]
    assert curve.loc[5, "minutes"] == pytest.approx(9, abs=0.2)
    assert curve.loc[50, "caught"] == 0


def test_ranking_recovers_a_known_fall():
    table = pd.concat([stepping(0, name, seed) for seed, name in enumerate("abcd")])
    ranks = drowsiness.rank_indices(table.assign(Katz=-table["Higuchi"]))
    assert ranks["separation"].tolist() == pytest.approx([10, -10], rel=0.1)
    assert ranks["falls"].tolist() == [1, 0]
    assert ranks.loc["Higuchi", "slope"] < -2 and ranks.loc["Higuchi", "warning"] == -5
    means = table.groupby(["label", "subject"])["Higuchi"].mean()
    paired = stats.ttest_rel(means["alert"], means["drowsy"])
    assert ranks.loc["Higuchi", "p"] == pytest.approx(paired.pvalue)


@pytest.mark.parametrize(
    ("turn", "seconds", "verdict"),
    [(-20, -20, "early"), (2, 0, "correct"), (30, 30, "delayed"), (999, 100, "delayed")],
)
def test_turning_point_ignores_a_stray_epoch(turn, seconds, verdict):
    table = stepping(0)
    drowsy = (table["time"] > turn) | table["time"].between(-200, -190)
    turns = drowsiness.turning_points(table, drowsy.map({True: "drowsy", False: "alert"}))
    assert turns.loc["a"].tolist() == [seconds, verdict]


def test_a_passage_needs_a_minute_of_wake_and_leaves_a_relapse_unlabelled():
    edges = [0, 30, 60, 120, 160, 190, 220, 250, 280, 400]
    stages = ["wake", "N1", "wake", "wake", "N1", "N2", "wake", "N1", "N2"]
    labels = list(map(Span, edges, edges[1:], stages))
    night = Recording(noise(4000), 10, labels=labels)
    assert drowsiness.transition(night) == 160
    expected = [(0, 100, "alert"), (100, 160, "drowsy"), (190, 280, "drowsy")]
    assert drowsiness.passage(night).labels == expected
    with pytest.raises(InputError, match="no passage"):
        drowsiness.passage(night.crop(0, 150))


@pytest.mark.parametrize("band", [None, (0.1, 40)])
def test_windows_skip_gaps_and_flats_and_leave_the_recording_alone(band):
    x = noise(1000)
    x[50], x[210:260], x[400:600] = np.nan, np.nan, 7
    recording = Recording(x.copy(), 100)
    epochs = drowsiness.windows(recording, 2, 2, rate=256, band=band)
    assert epochs.onsets.tolist() == [0, 6, 8] and epochs.data.shape == (3, 1, 512)
    assert np.isfinite(epochs.data).all()
    np.testing.assert_array_equal(recording.channel(), x)


@pytest.mark.parametrize("fs", [100, 173.61, 256, 1000])
def test_zero_crossings_give_the_frequency_at_any_rate(fs):
    table = zero_crossings.features(Recording(sine(10, 61, fs) + 500, fs))
    assert table["onset"].tolist() == pytest.approx([0, 15, 30], abs=0.01)
    np.testing.assert_allclose(128 * table[list(zero_crossings.ORDERS)], 10, rtol=0.03)


@pytest.mark.parametrize("distance", DISTANCES)
def test_neighbours_agree_with_scikit_learn(distance):
    x, new, y = noise(60, 4) * [1, 2, 3, 4], noise(30, 4, seed=1), noise(60, seed=2) > 0
    options = dict(DISTANCES[distance])
    if distance == "standardised":
        options["metric_params"] = {"V": x.var(axis=0)}
    for weights, power in WEIGHTS.items():
        peer = KNeighborsClassifier(7, weights=lambda d, power=power: d**-power, **options)
        ours = Neighbours(7, distance, weights).fit(x, y).predict_proba(new)
        np.testing.assert_allclose(ours, peer.fit(x, y).predict_proba(new))


def test_the_map_holds_ninety_models_and_shows_a_leak_only_when_shuffled():
    person = np.repeat(np.arange(20), 10)
    x, y = noise(20, 5)[person] + 0.05 * noise(200, 5, seed=1), person % 2
    shuffled, honest = knn_map(x, y), knn_map(x, y, person)
    assert shuffled.size == 90
    assert shuffled.loc[("Canberra", "1/d²"), 7] > 0.95 and honest.to_numpy().max() < 0.7
    one_by_one = [
        Neighbours().fit(x[person != i], y[person != i]).score(x[person == i], y[person == i])
        for i in range(20)
    ]
    assert honest.loc[("Canberra", "1/d²"), 7] == pytest.approx(np.mean(one_by_one))


def test_the_screen_keeps_what_differs_and_never_nothing():
    y = np.arange(100) % 2
    x = np.column_stack([noise(100), noise(100, seed=1) + 2 * y, np.ones(100)])
    assert MannWhitney().fit(x, y).get_support().tolist() == [False, True, False]
    assert MannWhitney().fit(x[:, ::2], y).get_support().sum() == 1


def test_each_step_of_the_pre_processing_does_its_job():
    x = sine(10, 0.5) + sine(50, 0.5) + 800
    x[60] += 1000
    steps = drowsiness.preprocess(x, 256)
    assert steps["clipped"].max() == 100 and steps["median"].max() < 25
    hz, power = drowsiness.periodogram(steps["notch"], 256)
    assert len(hz) == 21 and hz[power.argmax()] == 10
    hum = drowsiness.preprocess(sine(22, 0.5), 256)
    assert hum["notch"].std() < 0.7 * hum["band-pass"].std()


def test_five_minutes_make_599_overlapping_rows_of_42():
    inputs = headband_network.features(Recording(noise(300 * 256), 256)).iloc[:, 2:].to_numpy()
    assert inputs.shape == (599, 42)
    np.testing.assert_allclose(inputs[1:, :21], inputs[:-1, 21:])


def test_electrode_means():
    muse = Recording(np.array([[1.0], [3], [10], [30]]), 256, ["AF7", "AF8", "TP9", "TP10"])
    values = [drowsiness.electrode(muse, name).data.item() for name in drowsiness.electrodes(muse)]
    assert values == [1, 3, 10, 30, 2, 20, 11]


def test_blocks_share_no_sample_and_recordings_need_a_second_sitting():
    def table(name, subject, state):
        recording = Recording(noise(256 * 20), 256, labels=[Span(0, 20, state)])
        return headband_network.features(recording).assign(recording=name, subject=subject)

    sittings = [("a", "alert"), ("a", "drowsy")] * 2 + [("b", "alert"), ("b", "drowsy")]
    rows = pd.concat([table(str(i), *s) for i, s in enumerate(sittings)], ignore_index=True)
    spans = (
        headband_network.folds(rows).groupby(["recording", "block"])["onset"].agg(["min", "max"])
    )
    for _, blocks in spans.groupby("recording"):
        assert (blocks["min"].to_numpy()[1:] - blocks["max"].to_numpy()[:-1]).tolist() == [1, 1]
    held = headband_network.folds(rows, "recording").groupby("recording")["block"].first()
    assert held.to_dict() == {"0": 0, "1": 0, "2": 1, "3": 1}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda rec: drowsiness.alarm([1, 2], [1, 1]), "increase"),
        (lambda rec: drowsiness.alarm([1, 2], [1]), "one entry a time"),
        (lambda rec: drowsiness.recordings("blinks"), "data must be one of"),
        (lambda rec: drowsiness.recordings("dreams"), "data_fetch dreams"),
        (lambda rec: drowsiness.trade_off(stepping(0).assign(time=np.nan), "Higuchi", [1]), "pass"),
        (lambda rec: drowsiness.preprocess(rec.data, 256, median=4), "odd"),
        (lambda rec: prognosis.features(rec, ["Hurst"]), "index must be one of"),
        (lambda rec: zero_crossings.features(rec), "longer than the recording"),
        (lambda rec: zero_crossings.features(rec, 2, overlap=1), "overlap"),
        (lambda rec: headband_network.features(rec, "temporal"), "TP9"),
        (lambda rec: headband_network.features(replace(rec, fs=1.4)), "too short"),
    ],
)
def test_bad_input_gets_a_sentence(call, words):
    with pytest.raises(InputError, match=words):
        call(Recording(noise(2560), 256))


def test_the_headband_study_keeps_simpsons_rule():
    """Its weights on a peak three bins wide are 8/9 or 10/9 of the area."""
    t = np.arange(1024) / 256
    power = drowsiness.welch_bands(10 * np.sin(2 * np.pi * np.outer([6, 21], t)), 256)
    assert (power["theta"][0], power["beta"][1]) == pytest.approx((50 * 8 / 9, 50 * 8 / 9))
    assert drowsiness.welch_bands(np.sin(2 * np.pi * 20 * t), 256)["beta"] == pytest.approx(5 / 9)
