"""Settings, quality, cleaning, features, the split and the replay."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegkit import InputError, Recording, Span, datasets, filters, measures, pipeline, simulate
from eegkit.drowsiness import alarm
from eegkit.pipeline import Settings, Stretch, _in_blocks, _replay

FS = 128
UNTOUCHED = Settings(low=None, high=None, mains=None, blinks=False)


def eeg(seconds=30, seed=0, fs=FS, **rhythms):
    return simulate.eeg(seconds, fs, seed=seed, person=1, rhythms=rhythms)


def test_settings_load_again():
    mine = Settings(
        fs=255.5,
        unit=0.49,
        channel="<b>é",
        low=None,
        mains=60,
        window=np.int64(5),
        measures=["katz_fd", "sd"],
        stretches=[("a.csv", 0, None, "rest"), Stretch("b.csv", 1.5, 9, "sums", "me")],
    )
    text = mine.to_json()
    assert json.loads(text)["version"] == 1
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        assert Settings.from_json(text.encode(encoding)) == mine
    assert Settings.from_json('{"version": 1}') == Settings()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not valid JSON"),
        (b"\xff\x00\x80", "not valid JSON"),
        pytest.param("[" * 100_000, "not valid JSON", id="deep"),
        ("[1]", "no eegkit settings"),
        ('{"format": "other", "version": 1}', "no eegkit settings"),
        ('{"low": 1}', "no version"),
        ('{"version": 2, "new": 1}', "update eegkit"),
        ('{"version": 1, "windw": 2}', "'windw'"),
        ('{"version": 1, "low": 50}', "must be below high"),
        ('{"version": 1, "window": NaN}', "finite"),
        ('{"version": 1, "blinks": "no"}', "true or false"),
        ('{"version": 1, "unit": "miles"}', "unit must be"),
        ('{"version": 1, "measures": ["__class__"]}', "A measure must be"),
        ('{"version": 1, "stretches": [{"start": 1}]}', "A stretch has"),
        pytest.param('{"version": 1, "low": 1' + "0" * 400 + "}", "too large", id="huge"),
    ],
)
def test_bad_settings_are_refused_in_words(text, words):
    with pytest.raises(InputError, match=words):
        Settings.from_json(text)


anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=6,
)


@given(anything)
def test_any_value_is_refused_or_survives(value):
    for key in vars(Settings()):
        try:
            loaded = Settings.from_json(json.dumps({"version": 1, key: value}))
        except InputError:
            continue
        assert Settings.from_json(loaded.to_json()) == loaded


@pytest.mark.parametrize("hum", [50, 60])
def test_quality_finds_what_was_planted(hum):
    blinking = simulate.add_blinks(eeg(60, fs=256), 256, snr=-8, rate=10)
    x = blinking.signal + 10 * np.sqrt(2) * np.sin(2 * np.pi * hum * np.arange(60 * 256) / 256)
    found = pipeline.quality(x, 256)
    assert found.mains == hum
    assert found.hum == pytest.approx(10, rel=0.1)
    assert np.abs(found.blinks[:, None] - blinking.peaks).min(axis=0).max() < 25
    assert len(found.blinks) <= len(blinking.peaks) + 2

    x[2560:3072], x[5120:5888], x[7680:7936] = np.nan, 3, 1000
    found = pipeline.quality(x, 256)
    spans = [found.spans(fault).tolist() for fault in ("lost", "flat", "clipped")]
    assert spans == [[[10, 12]], [[20, 23]], [[30, 31]]]


@pytest.mark.parametrize(("fs", "seconds"), [(128, 2), (256, 10), (256, 120), (2048, 10)])
def test_a_sound_signal_has_no_fault_even_in_coarse_steps(fs, seconds):
    for seed in range(10):
        found = pipeline.quality(eeg(seconds, seed, fs).round(), fs)
        assert (found.lost.sum(), found.flat.sum(), found.clipped.sum()) == (0, 0, 0)
        assert found.mains is None


def test_quality_of_no_signal():
    assert pipeline.quality(np.full(1000, np.nan), 256).lost.all()
    assert pipeline.quality(np.zeros(1000), 256).flat.all()
    assert np.isnan(pipeline.quality(eeg(fs=100), 100).hum)  # 50 Hz cannot be seen


def test_quality_of_real_recordings(real_data):
    operation = datasets.load("anaesthesia", "case1").crop(0, 900)
    found = pipeline.quality(operation.channel(), operation.fs)
    assert found.flat.any()
    assert np.abs(operation.channel()[found.clipped]).min() > 60
    tutorial = datasets.load("eeglab")
    assert pipeline.quality(tutorial.channel(), tutorial.fs).mains == 60


def test_cleaning_recovers_the_eeg_and_keeps_the_gaps():
    truth = eeg(60, fs=256)
    x = simulate.add_mains(simulate.add_blinks(truth, 256, snr=-5).signal, 256).signal + 800
    x[1000:1012] = x[6000:7000] = np.nan
    before = x.copy()
    cleaned = pipeline.clean(Recording(x, 256, ["Fp1"], notes=["as read"]))
    y, known = cleaned.channel(), np.isfinite(x)
    np.testing.assert_array_equal(x, before)
    np.testing.assert_array_equal(np.isfinite(y), known)
    assert np.corrcoef(y[known], filters.bandpass(truth, 256, 0.5, 40)[known])[0, 1] > 0.95
    assert cleaned.notes[0] == "as read"
    assert "notch at 50 Hz" in cleaned.notes[1]


def test_a_blink_on_a_seam_is_found_once_and_removed(monkeypatch):
    monkeypatch.setattr(_in_blocks, "_LONGEST", 30)
    truth, t = eeg(60), np.arange(60 * FS) / FS
    blinks = sum(150 * np.exp(-(((t - at) / 0.09) ** 2)) for at in range(5, 60, 5))
    cleaned, peaks = _in_blocks.without_blinks(truth + blinks, FS)
    np.testing.assert_allclose(peaks / FS, range(5, 60, 5), atol=0.05)
    assert np.abs(cleaned - truth)[29 * FS : 31 * FS].max() < 40


def test_filtering_in_blocks_changes_nothing(monkeypatch):
    rec, settings = Recording(eeg(300) + 800, FS), Settings(blinks=False, mains=50)
    whole = pipeline.clean(rec, settings).data
    monkeypatch.setattr(_in_blocks, "_LONGEST", 70)
    np.testing.assert_allclose(pipeline.clean(rec, settings).data, whole, atol=1e-8)


def test_a_jump_across_a_gap_does_not_ring_and_scraps_are_reported():
    x = eeg()
    x[1000:1300] = x[1350:1700] = np.nan
    x[1700:] += 5000
    cleaned = pipeline.clean(Recording(x, FS), Settings(shifts=True))
    assert np.nanmax(np.abs(cleaned.data)) < 200
    assert "50 samples dropped" in cleaned.notes[-1]


def test_features_are_the_measures_of_each_window():
    x = eeg(20)
    rec = Recording([0 * x, x], FS, ["Cz", "Fp1"], name="mine", labels=[Span(0, 8, "rest")])
    table = pipeline.features(rec, replace(UNTOUCHED, step=4, measures=pipeline.MEASURES))
    assert table["channel"].tolist() == ["Fp1"] * 5
    assert table["label"].notna().tolist() == [True, True, False, False, False]
    always = [name for name in pipeline.MEASURES if name != "peak_alpha_frequency"]
    assert table[always].notna().all(axis=None)
    windows = x.reshape(5, -1)
    np.testing.assert_allclose(table["katz_fd"], measures.katz_fd(windows))
    np.testing.assert_allclose(table["alpha_share"], measures.welch_power(windows, FS, 8, 13, True))


def test_an_unfit_window_keeps_its_row_and_gets_no_number():
    x = eeg(20)
    x[100:105], x[600:700], x[1100:1300], x[1600:1700] = np.nan, np.nan, 0, 900
    table = pipeline.features(Recording(x, FS), Settings(step=4))
    assert table["sd"].notna().tolist() == [True, False, False, False, True]
    assert (table["lost"] * 512).tolist() == [5, 100, 0, 0, 0]
    assert (table["flat"][2] * 512, table["clipped"][3] * 512) == (200, 100)
    with pytest.raises(InputError, match="shorter window"):
        pipeline.features(Recording(x[:200], FS))


def sessions(alpha=3, seconds=40):
    """Four files: in "b" and "d" alpha is `alpha` times as strong."""
    gains = {"a": 1, "b": alpha, "c": 1, "d": alpha}
    return [
        Recording(eeg(seconds, seed, alpha=gain), FS, name=name)
        for seed, (name, gain) in enumerate(gains.items())
    ]


def labelled(*rows, **settings):
    return Settings(stretches=rows, blinks=False, **settings)


FILES = [(name, 0, None, state) for name, state in zip("abcd", ["open", "shut"] * 2, strict=True)]


@pytest.mark.parametrize(
    ("unit", "rows"),
    [
        ("person", [(*row, person) for row, person in zip(FILES, "xxyy", strict=True)]),
        ("recording", [(*row, person) for row, person in zip(FILES, "xyxy", strict=True)]),
        ("recording", FILES),
        ("stretch", [(n, t, t + 20, state) for n, _, _, state in FILES[:2] for t in (0, 20)]),
        ("block", FILES[:3]),
    ],
)
def test_the_strictest_split_is_taken_and_shares_no_sample(unit, rows):
    found = pipeline.classify(sessions(), labelled(*rows, step=1))
    assert found.held_out == unit
    assert found.honest.scores["accuracy"] > 0.8
    tested = found.honest.predictions
    assert (tested.groupby("fold")["label"].nunique() == 2).all()
    for _, own in tested.groupby("recording"):
        onsets, folds = own["onset"].to_numpy(), own["fold"].to_numpy()
        overlap = np.abs(onsets[:, None] - onsets) < 4
        assert not (overlap & (folds[:, None] != folds)).any()
        assert len(set(folds)) == 1 or unit in ("stretch", "block")


def test_shuffling_finds_states_that_are_only_sessions():
    quirks = {"a": (1, 1), "b": (3, 1), "c": (3, 3), "d": (1, 3)}  # no quirk goes with a state
    files = [
        Recording(eeg(60, seed, alpha=alpha, beta=beta), FS, name=name)
        for seed, (name, (alpha, beta)) in enumerate(quirks.items())
    ]
    found = pipeline.classify(files, labelled(*FILES))
    assert found.shuffled.scores["accuracy"] > 0.85
    assert found.honest.scores["accuracy"] < 0.6


def test_every_recipe_runs_and_stores_nothing(tmp_path, monkeypatch):
    from eegkit.studies.recipes import RECIPES

    monkeypatch.setenv("EEGKIT_CACHE", str(tmp_path))
    files = sessions(seconds=100)
    for recipe in RECIPES.values():
        found = pipeline.classify(files, labelled(*FILES, recipe=recipe.study))
        assert set(found.honest.predictions["recording"]) == set("abcd")
    assert not list(tmp_path.rglob("*.table"))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "there are none"),
        ([*FILES[:2], ("c", 0, None, "third")], "there are 3"),
        ([("a", 0, 25, "x"), ("a", 20, None, "y")], "must not overlap"),
        ([("a", 0, 3, "x"), ("a", 3, None, "y")], "'x' has 0 usable windows"),
        ([("a", 0, 2, "x"), ("a", 2, 4, "y")], "0 usable windows"),
        ([("a", 50, 60, "x"), ("b", 0, None, "y")], "Nothing is left"),
        ([("z", 0, None, "x"), ("b", 0, None, "y")], "'z'"),
    ],
)
def test_labels_that_cannot_work_say_why(rows, words):
    with pytest.raises(InputError, match=words):
        pipeline.classify(sessions(), labelled(*rows))


def test_a_difference_of_rate_is_pointed_out():
    files = [sessions()[0], Recording(eeg(40, fs=200), 200, name="b")]
    assert "rates differ" in pipeline.classify(files, labelled(*FILES[:2])).notes[-1]


def nodding_off():
    theta = np.repeat([1, 4], 40 * FS)
    x = simulate.add_mains(simulate.add_blinks(eeg(80, theta=theta), FS).signal, FS).signal
    x[26 * FS : 28 * FS] = np.nan
    return Recording(x, FS), Settings(watch="theta_share", direction="up", baseline=20, level=5)


@pytest.mark.parametrize("now", [2, 15, 27, 55.3])
def test_cutting_off_the_future_changes_nothing(now):
    rec, settings = nodding_off()
    other = rec.channel().copy()
    other[int(now * FS) :] *= -50
    seen = []
    for version in (rec, rec.crop(0, now), Recording(other, FS)):
        _replay._values.clear()
        seen.append(vars(pipeline.replay(version, now, settings)))
    np.testing.assert_equal(seen[1], seen[0])
    np.testing.assert_equal(seen[2], seen[0])


def test_the_alarm_follows_the_wearer_and_never_rewrites_the_past():
    rec, settings = nodding_off()
    states = [pipeline.replay(rec, now, settings).state for now in (20, 28, 38, 70)]
    assert states == ["baseline", "no signal", "watching", "alarm"]
    whole = pipeline.replay(rec, 80, settings, history=80)
    expected = alarm(whole.values, whole.times, 20, direction="up").score
    np.testing.assert_allclose(whole.scores, expected)
    for time, score in zip(whole.times[::3], whole.scores[::3], strict=True):
        np.testing.assert_allclose(pipeline.replay(rec, time, settings, history=0).scores, [score])
