"""The registry's facts, and the loaders of the data sets for lessons 00 to 03."""

import csv
import shutil
import subprocess
import sys

import numpy as np
import pytest

import data_fetch
from data_fetch import DATASETS, FetchError
from eegkit import datasets, filters
from eegkit._checks import InputError

REAL = ["blinks", "eeglab", "eegmat", "klados"]


def test_the_registry_agrees_with_the_manifest(shared):
    with open(shared / "data" / "manifest.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    ours = {(n, f) for n, d in DATASETS.items() for f in d.files if n != "driver_fatigue"}
    assert ours == {(row["dataset"], row["file"]) for row in rows}
    for row in rows:
        file = DATASETS[row["dataset"]].files[row["file"]]
        assert (file.checksum, file.sources) == (row["checksum"], tuple(row["sources"].split()))
        assert row["bytes"] in ("", str(file.size))


def test_every_public_data_set_has_a_loader():
    assert set(DATASETS) == {name for name in datasets.NAMES if not datasets.is_simulated(name)}


def test_data_with_no_licence_comes_only_from_its_authors():
    owners = {
        name: {source.split("/")[3] for file in d.files.values() for source in file.sources}
        for name, d in DATASETS.items()
        if "none stated" in d.licence
    }
    assert owners == {
        "blinks": {"Lenskiy"},
        "eeglab": {"sccn"},
        "fatwake": {"YayueHou"},
        "muse_states": {"jordan-bird"},
    }


def test_a_subject_is_both_nights_and_brings_the_shared_files():
    assert len(DATASETS["sleep_telemetry"].subjects) == 22
    nights = [f.size for n, f in DATASETS["sleep_telemetry"].files.items() if n.startswith("ST702")]
    assert len(nights) == 4 and data_fetch.size("sleep_telemetry", 2) == sum(nights)
    licence = DATASETS["dreams"].files["DREAMS_databases_License.txt"].size
    assert data_fetch.size("dreams", ["3"]) == 990008 + 732 + licence


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: data_fetch.present("sleep"), "no data set 'sleep'"),
        (lambda: data_fetch.path("klados", "../x"), "no file"),
        (lambda: data_fetch.size("anaesthesia", [25]), "no subject 25; it has 1, 2"),
        (lambda: data_fetch.size("klados", [1]), "only comes whole"),
    ],
)
def test_unknown_names_are_refused(call, cause):
    with pytest.raises(FetchError, match=cause):
        call()


def test_data_fetch_stands_alone_and_imports_lightly():
    code = "import sys, data_fetch; print({'eegkit', 'requests', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("name", REAL)
def test_without_files_the_message_gives_the_command(name):
    with pytest.raises(InputError, match=f"python -m data_fetch {name}"):
        datasets.load(name)


@pytest.mark.parametrize("name", REAL)
def test_a_damaged_file_is_named(name, shared, tmp_path, monkeypatch):
    (tmp_path / name).mkdir()
    for file in list(DATASETS[name].files)[:4]:
        (tmp_path / name / file).write_bytes((shared / "data" / name / file).read_bytes()[:1000])
    monkeypatch.setenv("EEGKIT_DATA", str(tmp_path))
    with pytest.raises(InputError, match=f"cannot be read.*data_fetch {name}"):
        datasets.load(name)


def test_a_partly_filled_folder_offers_only_whole_recordings(shared, tmp_path, monkeypatch):
    (tmp_path / "blinks").mkdir()
    for file in ("XSearch", "XValidationPD", "YValidationPD"):
        shutil.copy(shared / "data/blinks" / f"{file}TestNoSplitting.mat", tmp_path / "blinks")
    monkeypatch.setenv("EEGKIT_DATA", str(tmp_path))
    assert datasets.available("blinks") == ["rest4", "rest5", "rest6"]


def test_the_277_labels_sit_on_blinks(real_data):
    heights = []
    for recording in datasets.load_all("blinks"):
        x = filters.bandpass(recording.channel("Fp1"), recording.fs, 1, 20)
        spans = [span for span in recording.labels if span.label == "blink"]
        heights += [x[round(start * 128) : round(stop * 128)].max() for start, stop, _ in spans]
    assert len(heights) == 277 and np.percentile(heights, 5) > 50


def test_eeglab_and_eegmat_agree_with_mne(real_data):
    import mne

    ours = datasets.load("eeglab")
    raw = mne.io.read_raw_eeglab(real_data / "eeglab/eeglab_data.set", verbose="error")
    assert (ours.channels, ours.fs) == (raw.ch_names, 128) and ours.channels[0] == "FPz"
    assert np.allclose(ours.data, raw.get_data() * 1e6, atol=1e-3)
    ours = datasets.load("eegmat", "Subject01_2")
    raw = mne.io.read_raw_edf(real_data / "eegmat/Subject01_2.edf", verbose="error")
    assert (ours.channels[0], ours.subject, ours.duration) == ("Fp1", "Subject01", 60)
    assert np.allclose(ours.data, raw.get_data()[:19, :30_000] * 1e6, atol=1e-3)


def test_eegmat_keeps_none_of_its_padding(real_data):
    for recording in datasets.load_all("eegmat"):
        assert np.diff(recording.data[:, -1000:-5]).any(axis=0).all()
        odd = {"Subject04_1": 168, "Subject10_1": 186, "Subject31_1": 70}
        assert recording.duration >= odd.get(recording.name, 180 if "_1" in recording.name else 60)


@pytest.mark.parametrize("padding", [0, 0.5, 2, 7])
def test_eegmat_looks_for_its_padding(padding, tmp_path, monkeypatch):
    import edfio

    from eegkit.datasets import eegmat

    x = np.random.default_rng(0).normal(0, 10, 20 * 500)
    x[len(x) - round(500 * padding) :] = 0
    monkeypatch.setenv("EEGKIT_DATA", str(tmp_path))
    (tmp_path / "eegmat").mkdir()
    edfio.Edf([edfio.EdfSignal(x, 500, label="EEG Fp1")]).write(tmp_path / "eegmat/Subject31_1.edf")
    assert eegmat.load("Subject31_1").duration == 20 - np.ceil(padding)


def test_the_klados_artifact_is_largest_on_the_forehead(real_data):
    clean, contaminated = datasets.load_all("klados")
    added = (contaminated.data - clean.data).std(axis=1)
    assert {clean.channels[row] for row in added.argsort()[-2:]} == {"Fp1", "Fp2"}
    assert (clean.fs, clean.subject) == (200, contaminated.subject)


@pytest.mark.parametrize("name", ["simulated_clean", "simulated_blinks"])
def test_simulated_data_says_so(name):
    assert datasets.title(name).startswith("Simulated")
    assert all(r.simulated and r.duration == 60 for r in datasets.load_all(name))


def test_simulated_labels_hold_the_blinks():
    recording = datasets.load("simulated_blinks")
    inside = np.zeros(len(recording.times), bool)
    for start, stop, _ in recording.labels:
        inside |= (recording.times >= start) & (recording.times < stop)
    assert recording.channel()[inside].mean() > 5 * abs(recording.channel()[~inside].mean())
