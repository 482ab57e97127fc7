"""What is saved reads back, names stay text, and `eegkit features` does the same from a shell."""

import csv
import io
from dataclasses import replace
from datetime import date, datetime, time, timedelta, timezone

import edfio
import mne
import numpy as np
import pandas as pd
import pytest

import eegkit
from eegkit import InputError, Recording, Span, cli, pipeline, simulate


def recording(fs=256, names=("AF7", "TP9")):
    data = np.array([simulate.eeg(10.3, fs, seed) for seed in range(len(names))])
    data[:, 500:700] = data[-1, 900:910] = np.nan
    return Recording(data, fs, list(names), labels=[Span(1, 3, "Augen geöffnet")])


@pytest.mark.parametrize("fs", [100, 256, 255.87, 2048])
@pytest.mark.parametrize("kind", ["csv", "edf"])
def test_a_saved_signal_reads_back(tmp_path, fs, kind):
    saved, path = recording(fs), tmp_path / f"saved.{kind}"
    getattr(pipeline, f"write_{kind}")(saved, path)
    back, length = eegkit.read(path), saved.data.shape[1]
    assert back.channels == saved.channels
    assert back.fs == pytest.approx(fs, rel=1e-5 if kind == "edf" else 1e-3)  # time stamps: rounded
    np.testing.assert_allclose(back.data[:, :length], saved.data, atol=0.005)
    assert np.isnan(back.data[:, length:]).all()


def test_mne_opens_the_edf_with_its_gaps_and_labels(tmp_path):
    saved = recording(names=["Stirn-Elektrode links µ", "Stirn-Elektrode rechts", "電極"])
    pipeline.write_edf(saved, tmp_path / "saved.edf")
    raw = mne.io.read_raw_edf(tmp_path / "saved.edf", verbose="error")
    assert raw.ch_names == ["Stirn-Elektrode", "Stirn-Elekt#2", "#3"]
    assert "Augen geöffnet" in raw.annotations.description
    x = raw.get_data(0, reject_by_annotation="NaN", units="uV", verbose="error")[0]
    assert np.isnan(x[500:700]).all()
    np.testing.assert_allclose(x[:500], saved.data[0, :500], atol=0.005)


@pytest.mark.parametrize("zone", [None, timezone(timedelta(hours=-5))])
def test_the_edf_starts_when_the_cropped_and_cleaned_signal_did(tmp_path, zone):
    whole = replace(recording(), start=datetime(2024, 2, 28, 23, 59, 58, tzinfo=zone))
    pipeline.write_edf(pipeline.clean(whole.pick("AF7").crop(2.5)), path := tmp_path / "saved.edf")
    edf = edfio.read_edf(path)
    assert (edf.startdate, edf.starttime) == (date(2024, 2, 29), time(0, 0, 0, 500_000))
    assert (0, 0.5, "Augen geöffnet") in edf.annotations
    raw = mne.io.read_raw_edf(path, verbose="error")
    assert f"{raw.info['meas_date']:%F %T}" == "2024-02-29 00:00:00"
    assert raw.annotations.onset[raw.annotations.description == "Augen geöffnet"] == 0
    assert np.array_equal(
        np.isnan(eegkit.read(path).channel()[:1000]), np.isnan(whole.channel()[640:1640])
    )


@pytest.mark.parametrize("start", [None, datetime(1970, 1, 1, 0, 5)])
def test_an_edf_claims_no_date_that_it_lacks_or_cannot_hold(start):
    pipeline.write_edf(replace(recording(), start=start), file := io.BytesIO())
    assert file.getvalue()[88:100] == b"Startdate X "
    assert (b"Recording began 1970-01-01T00:05:00" in file.getvalue()) == bool(start)


def test_edf_of_extreme_signals():
    for x in (np.zeros(300), np.full(300, np.nan), np.full(300, 9e6), np.full(300, 1e-7)):
        pipeline.write_edf(Recording(x, 100), file := io.BytesIO())
        assert file.getvalue().startswith(b"0 ")
    with pytest.raises(InputError, match="check the unit"):
        pipeline.write_edf(Recording(np.full(300, 1e9), 100), io.BytesIO())


@pytest.mark.parametrize(
    "name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "a;=1", 'a\r"=1']
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_no_cell_is_a_formula(name, delimiter):
    rec = Recording(np.ones(3), 100, [name])
    for data in (rec, pd.DataFrame({"a": [1], name: [name], "b": pd.Categorical([name])})):
        pipeline.write_csv(data, file := io.BytesIO())
        rows = csv.reader(io.StringIO(file.getvalue().decode()), delimiter=delimiter)
        cells = [cell.strip(' "') for row in rows for cell in row]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_negative_numbers_and_plain_names_are_untouched():
    pipeline.write_csv(pd.DataFrame({"Fp1-A2": [-1.5], "n": ["a, b"]}), file := io.BytesIO())
    assert file.getvalue() == b'Fp1-A2,n\n-1.5,"a, b"\n'


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pipeline.write_csv(recording(names=["TP9", "AF7"]), "=one.csv")
    pipeline.write_edf(recording(128), "two.edf")
    np.savetxt("bare.txt", simulate.eeg(10, 200) / 2)
    (tmp_path / "broken.edf").write_bytes(b"0       nonsense")
    return tmp_path


def command(*arguments):
    try:
        return cli.main(["features", *arguments])
    except SystemExit as stop:
        return stop.code


def test_bad_files_do_not_lose_the_others(files, capsys):
    status = command(
        "broken.edf", "=one.csv", "missing.csv", "bare.txt", "two.edf", "-o", "out.csv"
    )
    table, said = pd.read_csv("out.csv"), capsys.readouterr()
    assert (status, said.out) == (1, "")
    assert table["recording"].unique().tolist() == ["'=one.csv", "two.edf"]
    assert set(table["channel"]) == {"AF7"}
    for words in ("broken.edf: FAILED", "missing.csv: FAILED", "(--fs)", "3 of 5", "left empty"):
        assert words in said.err


def test_the_command_gives_what_the_library_gives(files, capsys):
    saved = pipeline.Settings(fs=100, window=2, measures=["sd", "katz_fd"])
    (files / "mine.json").write_text(saved.to_json())
    assert command("bare.txt", "--settings", "mine.json", "--fs", "200", "--unit", "2") == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    expected = pipeline.features(Recording(simulate.eeg(10, 200), 200), saved)
    assert list(table) == list(expected)
    np.testing.assert_allclose(
        table[["onset", "sd", "katz_fd"]], expected[["onset", "sd", "katz_fd"]]
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ["two.edf", "-o", "two.edf"],
        ["two.edf", "=one.csv", "-o", "./=one.csv"],
        ["two.edf", "-o", "=one.csv"],  # as after `-o *.csv`
        ["two.edf", "-o", "nowhere/out.csv"],
        ["two.edf", "-o", "."],
        ["two.edf", "--settings", "missing.json"],
        ["two.edf", "--settings", "bare.txt"],
        ["two.edf", "--fs", "-1"],
        ["two.edf", "--unit", "miles"],
    ],
)
def test_a_mistaken_command_changes_nothing(files, capsys, arguments):
    before = {path: path.read_bytes() for path in files.iterdir()}
    assert command(*arguments) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert {path: path.read_bytes() for path in files.iterdir()} == before


def test_an_earlier_result_is_replaced_only_by_a_new_one(files):
    assert command("two.edf", "-o", "out.csv") == 0
    first = (files / "out.csv").read_text()
    assert command("two.edf", "--channel", "Cz", "-o", "out.csv") == 1
    assert (files / "out.csv").read_text() == first
    assert command("two.edf", "--channel", "tp9", "-o", "out.csv") == 0
    assert set(pd.read_csv("out.csv")["channel"]) == {"TP9"}
