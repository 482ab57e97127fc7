"""Several channels, the reference, and stretches that are labelled or bad."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from eegkit import InputError, Recording, Span, pipeline, simulate
from eegkit.pipeline import Settings

FS = 128
NAMES = ["TP9", "AF7", "AF8", "TP10"]
DATA = np.array([simulate.eeg(60, FS, seed=seed, person=1) for seed in range(4)])
AS_IT_IS = Settings(low=None, high=None, mains=None, blinks=False, measures=["sd"])
HALVES = [("a.edf", 0, 30, "x"), ("a.edf", 30, None, "y")]


def recording(**more):
    return Recording(DATA.copy(), FS, NAMES, name="a.edf", **more)


def test_the_new_settings_load_again_or_are_refused():
    mine = Settings(channels=["a", "b"], reference="Cz", bad=[("a.edf", 1, None)])
    assert Settings.from_json(mine.to_json()) == mine
    assert mine.reference == ("Cz",)
    for wrong in {"channels": [1]}, {"reference": 3}, {"bad": [("a", 5, 2)]}, {"bad": [("a", 5)]}:
        with pytest.raises(InputError):
            Settings(**wrong)


def test_each_channel_gets_the_rows_that_it_would_alone():
    table = pipeline.features(recording(), Settings(channels="all"))
    alone = [pipeline.features(recording(), Settings(channel=name)) for name in NAMES]
    pd.testing.assert_frame_equal(table, pd.concat(alone, ignore_index=True))
    assert ",".join(table).startswith("recording,channel,onset,label,lost,flat,clipped,sd,")
    some = pipeline.features(recording(), replace(AS_IT_IS, channels=["tp10", "AF7"]))
    assert some["channel"].unique().tolist() == ["TP10", "AF7"]


@pytest.mark.parametrize(
    ("reference", "rows"), [("average", [0, 1, 2, 3]), ("tp9", [0]), (["TP9", "TP10"], [0, 3])]
)
def test_the_reference_is_subtracted_once_and_everywhere(reference, rows):
    rec, settings = recording(), replace(AS_IT_IS, reference=reference)
    expected, picked = DATA[1] - DATA[rows].mean(axis=0), settings.pick(rec)
    for given in rec, picked:
        assert_allclose(pipeline.clean(given, settings).channel("AF7"), expected, atol=1e-9)
        assert_allclose(pipeline.features(given, settings)["sd"][0], expected[:512].std())
        assert_allclose(pipeline.replay(given, 4, settings).recorded, expected[:512], atol=1e-9)
    assert picked.notes[0].startswith("Referenced to")
    assert (rec.data == DATA).all()


def test_a_reference_that_cannot_work_says_why():
    against = replace(AS_IT_IS, reference="AF7")
    assert against.pick(recording()).channels == ["AF8"]
    assert "AF7" not in pipeline.clean(recording(), against).channels
    with pytest.raises(InputError, match="AF7 against itself"):
        pipeline.features(recording(), replace(against, channel="AF7"))
    with pytest.raises(InputError, match="two sound EEG channels"):
        pipeline.features(recording().pick("AF7"), replace(AS_IT_IS, reference="average"))


def test_a_reference_hides_no_fault_and_passes_on_its_own():
    rec = recording()
    rec.data[1, : 4 * FS], rec.data[0, 8 * FS : 12 * FS], rec.data[0, 16 * FS : 20 * FS] = (
        1,
        2,
        np.nan,
    )
    table = pipeline.features(rec, replace(AS_IT_IS, reference="TP9", step=4))[:6]
    assert table["flat"].tolist() == [1, 0, 1, 0, 0, 0]
    assert table["lost"].tolist() == [0, 0, 0, 0, 1, 0]
    assert table["sd"].isna().tolist() == [True, False] * 3


def test_the_average_leaves_out_dead_and_eye_channels():
    rec = replace(recording(), channels=["EOG left", "AF7", "AF8", "TP10"])
    rec.data[3] = 0
    picked = Settings(reference="average").pick(rec)
    assert picked.notes == ["Referenced to the average of AF7, AF8."]
    assert_allclose(picked.channel(), (DATA[1] - DATA[2]) / 2, atol=1e-9)


@pytest.mark.parametrize("recipe", ["measures", pytest.param("prognosis", marks=pytest.mark.slow)])
def test_nothing_in_a_bad_stretch_reaches_a_feature_or_a_score(recipe):
    bad = [("a.edf", 41, 45), ("a.edf", 10, 10.02), ("other.edf", 0, None)]
    settings = Settings(bad=bad, stretches=HALVES, reference="average", recipe=recipe)
    spoilt = recording()
    spoilt.data[1:3, 41 * FS : 45 * FS] = 5000
    table = pipeline.features(spoilt, settings)
    pd.testing.assert_frame_equal(table, pipeline.features(recording(), settings))
    assert table["onset"][table["sd"].isna()].tolist() == [8, 10, 38, 40, 42, 44]
    assert table.set_index("onset")["bad"][[36, 38, 40]].tolist() == [0, 0.25, 0.75]
    assert not table["lost"].any()
    rows, same = (
        pipeline.classify([r], settings).honest.predictions for r in (spoilt, recording())
    )
    pd.testing.assert_frame_equal(rows, same)
    assert not (rows["onset"].between(38.1, 44.9) | rows["onset"].between(7.1, 10)).any()
    cleaned = pipeline.clean(spoilt, settings)
    assert np.isnan(cleaned.data[:, 41 * FS : 45 * FS]).all()
    assert Span(41, 45, "BAD_marked") in cleaned.labels


def test_stretches_lie_over_the_files_own_labels():
    rec = replace(recording(labels=[Span(0, 60, "own")]), name="folder/a.edf")
    settings = replace(AS_IT_IS, window=10, step=10, stretches=[("a.edf", 15, 40, "mine")])
    labels = pipeline.features(rec, settings)["label"].fillna("").tolist()
    assert labels == ["own", "", "mine", "mine", "own", "own"]


def test_the_classifier_sees_every_chosen_channel_and_knows_its_doubt():
    rec, settings = recording(), replace(AS_IT_IS, stretches=HALVES, channel="AF7")
    rec.data[3, 30 * FS :] += 100 * np.sin(np.arange(30 * FS))
    one, every = (pipeline.classify([rec], replace(settings, channels=c)) for c in ((), "all"))
    assert one.interval[0] < 0.5 < one.interval[1]
    assert every.score > one.score + 0.2
    sure = pipeline.classify([rec], replace(settings, channel="TP10"))
    assert sure.score == 1
    assert 0.7 < sure.interval[0] < 0.9  # no mistake in 15 windows' worth is no certainty
    apart = [rec.pick("AF7"), replace(rec.pick("AF8"), name="b")]
    both = replace(settings, channels="all", stretches=[HALVES[0], ("b", 0, None, "y")])
    with pytest.raises(InputError, match="no channel in common"):
        pipeline.classify(apart, both)
