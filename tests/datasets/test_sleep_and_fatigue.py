"""The sleep and fatigue loaders. Two of the data sets are played by files that we write."""

import tracemalloc

import loopback
import mne
import numpy as np
import pandas as pd
import pytest
import sleep_files as files

import data_fetch
from eegkit import datasets, learn
from eegkit._checks import InputError
from eegkit.studies import fatigue_blinks, fatigue_fusion, sleep_onset

W, N1, N2 = "Sleep stage W", "Sleep stage 1", "Sleep stage 2"
STAGES = {"Wake": "wake", "N1": "N1", "N2": "N2", "N3": "N3", "REM": "REM"}
NOISE = np.random.default_rng(0).normal(0, 20, 30_000)


@pytest.fixture
def put(tmp_path, monkeypatch):
    """Write a file into an otherwise empty data folder."""
    monkeypatch.setenv("EEGKIT_DATA", str(tmp_path))

    def write(dataset, name, content):
        path = data_fetch.path(dataset, name)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
        return path

    return write


@pytest.fixture
def server(put, monkeypatch):
    loopback.cut_off(monkeypatch)
    with loopback.serve() as running:
        yield running


@pytest.mark.slow
def test_sleep_telemetry_from_download_to_score(server, monkeypatch):
    # The scoring starts late, is broken by movement and runs past the end of the signal.
    stages = [(90, 240, W), (330, 30, "Movement time"), (360, 240, N1), (600, 90, N2)]
    contents, signals = {}, {}
    for seed, name in enumerate(["ST7011JP", "ST7012JP", "ST7021JM", "ST7041JO", "ST7051JA"]):
        signals[name[:6]] = files.night(stages, 650, seed)
        contents[f"{name[:7]}0-PSG.edf"] = files.psg(signals[name[:6]])
        contents[f"{name}-Hypnogram.edf"] = files.hypnogram(stages)
    loopback.publish(monkeypatch, server, "sleep_telemetry", contents)
    data_fetch.fetch("sleep_telemetry", [1, 2, 4])
    assert datasets.available("sleep_telemetry") == ["ST7011", "ST7012", "ST7021", "ST7041"]

    night = datasets.load("sleep_telemetry", "ST7012")
    assert (night.channels, night.fs, night.subject) == (["Fpz-Cz"], 100, "ST701")
    np.testing.assert_allclose(night.channel(), signals["ST7012"], atol=files.STEP / 2 + 1e-6)
    assert night.labels == [(90, 330, "wake"), (360, 600, "N1"), (600, 650, "N2")]
    assert "starts at 90 s" in night.notes[0] and "40 s past" in night.notes[1]

    epochs = sleep_onset.epochs(night, sleep_onset.STATES)
    assert epochs.onsets.tolist() == [*range(90, 330, 30), *range(360, 600, 30)]
    np.testing.assert_array_equal(epochs.data[1, 0], night.channel()[12_000:14_000])

    table = learn.feature_table("sleep_telemetry", sleep_onset.features, stages=sleep_onset.STATES)
    by_subject = learn.evaluate(table, sleep_onset.model(), positive="N1")["loso"]
    assert by_subject.per_subject["epochs"].to_dict() == {"ST701": 32, "ST702": 16, "ST704": 16}
    assert by_subject.scores["auc"] > 0.95


def test_a_whole_night_beside_the_real_hypnogram(put, shared):
    name = "ST7022JM-Hypnogram.edf"
    put("sleep_telemetry", name, (shared / "data/sleep_telemetry" / name).read_bytes())
    assert datasets.available("sleep_telemetry") == []  # a hypnogram alone is no night
    psg = put("sleep_telemetry", "ST7022J0-PSG.edf", files.psg(np.resize(NOISE, 3_076_000)))
    assert psg.stat().st_size == data_fetch.DATASETS["sleep_telemetry"].files[psg.name].size

    tracemalloc.start()
    night = datasets.load("sleep_telemetry")
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 1.5 * night.data.nbytes
    assert night.labels[:2] == [(0, 630, "wake"), (630, 900, "N1")]
    assert night.labels[-1].stop == 28_320
    labels = list(sleep_onset.epochs(night, sleep_onset.STATES).labels)
    assert (labels.count("wake"), labels.count("N1")) == (74, 74)


def test_stages_are_placed_by_onset_in_all_44_nights(put, shared):
    nights = pd.read_csv(shared / "sleep_labels/nights.csv")
    late = overrun = 0
    for night in nights.itertuples():
        scored = pd.read_csv(shared / f"sleep_labels/{night.psg[:6]}.tsv", sep="\t")
        stages = scored[["onset", "duration", "original_stage"]].to_numpy()
        put("sleep_telemetry", night.hypnogram, files.hypnogram(stages))
        signal = np.resize(NOISE, int(night.psg_seconds) * 100)
        psg = put("sleep_telemetry", night.psg, files.psg(signal, {"EEG Fpz-Cz": 1000}))
        recording = datasets.load("sleep_telemetry", night.psg[:6])
        psg.unlink()

        expected = {
            start: STAGES[row.trial_type]
            for row in scored[scored["original_stage"] != "Movement time"].itertuples()
            for start in range(int(row.onset), int(row.onset + row.duration), 30)
            if start + 20 <= night.psg_seconds
        }
        cut = recording.epochs(20, step=30)
        assert {t: s for t, s in zip(cut.onsets, cut.labels, strict=True) if s} == expected
        used = sleep_onset.epochs(recording, sleep_onset.STATES)
        assert dict(zip(used.onsets, used.labels, strict=True)) == {
            start: stage for start, stage in expected.items() if stage in sleep_onset.STATES
        }
        assert next(s.start for s in recording.labels if s.label != "wake") == night.first_sleep_s
        assert recording.labels[-1].stop <= recording.duration == night.psg_seconds
        late += any("starts at" in note for note in recording.notes)
        overrun += any("past the signal" in note for note in recording.notes)
    assert (len(nights), late, overrun) == (44, 26, 5)


@pytest.mark.parametrize(
    ("psg", "stages", "words"),
    [
        (files.psg(NOISE)[:-50_000], [(0, 300, W)], "cut short"),
        (files.psg(NOISE[:3000]), [(0, 30, W)], "lasts 30 s"),
        (files.psg(0 * NOISE), [(0, 300, W)], "implausible amplitude"),
        (files.psg(NOISE, unit="mV"), [(0, 300, W)], "implausible amplitude"),
        (files.psg(NOISE, {"EEG Fpz-Cz": 2000}), [(0, 150, W)], "200 Hz"),
        (files.psg(NOISE, {"EEG Pz-Oz": 1000}), [(0, 300, W)], "cannot be read"),
        (loopback.PAGE, [(0, 300, W)], "cannot be read"),
        (files.psg(NOISE), [(900, 300, W)], "scores no part"),
        (files.psg(NOISE), [(0, 300, "Sleep stage ?")], "scores no part"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_implausible_night_is_refused(put, psg, stages, words):
    put("sleep_telemetry", "ST7011J0-PSG.edf", psg)
    put("sleep_telemetry", "ST7011JP-Hypnogram.edf", files.hypnogram(stages))
    with pytest.raises(InputError, match=words):
        datasets.load("sleep_telemetry")


@pytest.mark.slow
def test_driver_fatigue_from_download_to_score(server, monkeypatch, tmp_path):
    contents = {f"{i}.zip": files.driver(i, b"", b"") for i in range(1, 13)}
    for number, person in ((2, "01"), (11, "02"), (12, "03")):  # two are past a first page of ten
        drives = [files.drive(f"{person}_{state}", 61) for state in fatigue_fusion.STATES]
        contents[f"{number}.zip"] = files.driver(number, *map(files.cnt, drives))
    loopback.figshare(monkeypatch, server, "driver_fatigue", 5202739, contents)
    data_fetch.fetch("driver_fatigue", [2, 11, 12])
    assert server.requests[0] == "/articles/5202739/versions/1"
    assert datasets.available("driver_fatigue") == [
        f"{number}_{state}" for number in ("02", "11", "12") for state in fatigue_fusion.STATES
    ]

    drive, truth = datasets.load("driver_fatigue", "12_fatigued"), drives[1]
    assert (drive.channels, drive.fs, drive.subject) == (["Fp1", "Fp2", "EOG"], 1000, "12")
    assert drive.labels == [(0, 61, "fatigued")]
    expected = [truth["FP1"], truth["FP2"], truth["VEOU"] - truth["VEOL"]]
    np.testing.assert_allclose(drive.data, expected, atol=0.01)
    assert not list(tmp_path.rglob("*.cnt"))

    for study, width in ((fatigue_blinks, 8), (fatigue_fusion, 43)):
        table = learn.feature_table("driver_fatigue", study.features)
        assert (len(table), len(learn.feature_columns(table))) == (18, width)
        assert table["blink_amplitude"].median() < 300  # the offset is no part of a blink
        by_subject = learn.evaluate(table, study.model())["loso"]
        assert by_subject.per_subject["epochs"].to_dict() == {"02": 6, "11": 6, "12": 6}


@pytest.mark.parametrize(("run", "claimed"), [(1, -1_234_567), (1, 0), (1, 12_500), (40, 2**30)])
def test_the_cnt_reader_ignores_the_count_and_agrees_with_mne(put, tmp_path, run, claimed):
    content = files.cnt({"FP1": NOISE, "FP2": NOISE[::-1] + 5000}, run=run, claimed=claimed)
    put("driver_fatigue", "1.zip", files.driver(1, content, None))
    (tmp_path / "a.cnt").write_bytes(content)
    raw = mne.io.read_raw_cnt(
        tmp_path / "a.cnt", data_format="int32", recompute_n_samples=True, verbose="error"
    )
    drive = datasets.load("driver_fatigue", "01_alert")
    assert drive.duration == 30
    np.testing.assert_allclose(drive.data[:2], raw.get_data(["FP1", "FP2"]) * 1e6, atol=1e-3)


def _cnt(x=NOISE, **settings):
    return files.cnt({"FP1": x, "FP2": x}, **settings)


def _flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 0xFF]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("archive", "words"),
    [
        (lambda: files.driver(1, _cnt()[:2_000_000], None), "ends before its last sample"),
        (lambda: files.driver(1, _cnt(NOISE[:5000]), None), "lasts 5 s"),
        (lambda: files.driver(1, _cnt(NOISE * 1e3), None), "implausible amplitude"),
        (lambda: files.driver(1, _cnt(NOISE * 1e-3), None), "implausible amplitude"),
        (lambda: files.driver(1, _cnt(fs=500), None), "500 Hz"),
        (lambda: files.driver(1, _cnt(channels=["FP1", "FP2"]), None), "no channel VEOU"),
        (lambda: files.driver(1, None, _cnt()), "should hold one"),
        (lambda: files.driver(1, b"short", None), "cannot be read"),
        (lambda: _flipped(files.driver(1, _cnt(), None)), "cannot be read"),
        (lambda: loopback.PAGE, "cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_implausible_drive_is_refused(put, archive, words):
    put("driver_fatigue", "1.zip", archive())
    with pytest.raises(InputError, match=words):
        datasets.load("driver_fatigue", "01_alert")


def test_dreams(real_data):
    excerpts = list(datasets.load_all("dreams"))
    assert [excerpt.fs for excerpt in excerpts] == [100, 200, 50, 200, 200, 200, 200, 200]
    cuts = [sleep_onset.epochs(excerpt, sleep_onset.STATES) for excerpt in excerpts]
    labels = [label for cut in cuts for label in cut.labels]
    assert (labels.count("wake"), labels.count("N1")) == (83, 70)
    assert cuts[7].onsets[10:13].tolist() == [210, 230, 250]  # its grid is 10 s off


def test_an_excerpt_shorter_than_its_hypnogram_is_refused(put):
    put("dreams", "Hypnogram_excerpt1.txt", b"[hypnogram]\n" + b"5\n" * 360)
    put("dreams", "excerpt1.txt", "\n".join(["[C3-A1]", *map(str, NOISE)]).encode())
    with pytest.raises(InputError, match="lasts 300 s"):
        datasets.load("dreams")


def test_fatwake(real_data):
    assert len(datasets.available("fatwake")) == 12
    session = datasets.load("fatwake", "12_fatigued")
    assert (session.subject, session.fs, session.channels) == ("12", 256, ["EEG"])
    assert np.abs(session.data).max() > 200  # beyond the header's range, and not clipped
    epochs = fatigue_fusion.epochs(session, fatigue_fusion.STATES)
    assert epochs.onsets.tolist() == [*range(120, 240, 20), *range(390, 510, 20)]
    assert set(epochs.labels) == {"fatigued"}
