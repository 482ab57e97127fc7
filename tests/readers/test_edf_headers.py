"""EDF and BDF as devices write them, which is not always as the standard has it."""

from datetime import datetime

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recordings import eeg, noted, refused

import eegkit

X = np.round(eeg(2) * 10)  # steps of 0.1 µV
FIELDS = {"version": 8, "patient": 80, "recording": 80, "date": 8, "time": 8, "size": 8}
FIELDS |= {"reserved": 44, "records": 8, "seconds": 8, "number": 4}
COLUMNS = {"label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8, "least": 8, "most": 8}
COLUMNS |= {"filter": 80, "samples": 8, "spare": 32}


def write(path, signals=X, pad=" ", depth=2, **changes):
    """Six records. A header field takes text; a signal's field takes text or one for each."""
    n = len(signals)
    said = {"version": "0" if depth == 2 else "\xffBIOSEMI", "date": "24.03.21", "time": "22.15.30"}
    said |= {"size": 256 * (n + 1), "records": 6, "seconds": 1, "number": n, "unit": "uV"}
    said |= {"label": ["Fp1", "Fp2"], "low": -200, "high": 200, "least": -2000, "most": 2000}
    said |= {"samples": [len(x) // 6 for x in signals], **changes}
    head = [str(said.get(key, "")).ljust(width, pad) for key, width in FIELDS.items()]
    for key, width in COLUMNS.items():
        head += [str(text).ljust(width, pad) for text in np.broadcast_to(said.get(key, ""), n)]
    body = np.hstack([np.reshape(x, (6, -1)) for x in signals]).astype("<i4")
    body = body.view("u1").reshape(-1, 4)[:, :depth]
    path.write_bytes("".join(head).encode("latin-1") + body.tobytes())
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.edf"


@pytest.mark.parametrize("depth", [2, 3])
@pytest.mark.parametrize(
    "habit",
    [
        {"pad": "\0"},
        {"seconds": "1,0", "low": "-200,0", "high": "200,0"},
        {"patient": "P1 F 1950 Name a=b=c"},
        {"version": "20160817"},
        {"records": 86400},
        {"records": -1},
        {"records": ""},
        {"unit": "µV"},
    ],
    ids=str,
)
def test_habits_of_devices(tmp_path, habit, depth):
    path = tmp_path / ("a.edf" if depth == 2 else "a.bdf")
    recording = eegkit.read(write(path, depth=depth, **habit))
    assert (recording.fs, recording.channels) == (250, ["Fp1", "Fp2"])
    assert_allclose(recording.data, X / 10, atol=1e-9)
    assert noted(recording, "cut short") == (habit.get("records") == 86400)


@pytest.mark.parametrize("order", [1, -1])
def test_one_label_at_two_rates(path, order):
    recording = eegkit.read(write(path, [X[0], X[1, :750]][::order], label="EEG"))
    assert (recording.fs, recording.channels) == (250, ["EEG"])
    assert_allclose(recording.channel(), X[0] / 10, atol=1e-9)
    assert noted(recording, "another rate")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"size": 256}, "header-size field says 256 .* is 768"),
        ({"size": 1024}, "header-size field"),
        ({"seconds": "one"}, "'one' for the duration of a record"),
        ({"high": -200}, "no scale"),
        ({"samples": 9000}, "cut short before the end of its first record"),
    ],
)
def test_a_refusal_names_the_field(path, fault, cause):
    refused(write(path, **fault), cause)


@pytest.mark.parametrize(
    ("stored", "offset", "mended"), [(1, 0, True), (44.74, 0, False), (4.474, 900_000, False)]
)
def test_openbci_bdf_in_microvolts_or_in_counts(tmp_path, stored, offset, mended):
    digital = np.round(X / 10 * stored) + offset
    ranges = {"low": -187500, "high": 187500, "least": -(2**23), "most": 2**23 - 1}
    names = {"label": ["EEG 1", "EEG 2"], "transducer": "AgAgCl electrode"}
    path = write(tmp_path / "a.bdf", digital, depth=3, **ranges, **names)
    recording, as_stated = eegkit.read(path), digital * 375000 / (2**24 - 1)
    assert_allclose(recording.data, digital if mended else as_stated, atol=0.51)
    assert noted(recording, "taken to be one of them") == mended
    assert_allclose(eegkit.read(path, unit="uV").data, as_stated, atol=0.02)


@pytest.mark.parametrize("unit", ["", "uV", "mV"])
@pytest.mark.parametrize(("low", "high"), [(0, 1023), (-32768, 32767)])
def test_a_converters_raw_output_is_counts(path, unit, low, high):
    counts = np.round(X[0] / 10) + 512
    ranges = {"low": low, "high": high, "least": low, "most": high}
    write(
        path,
        [np.arange(1500) % 16, 0 * counts, counts],
        label=["nSeq", "O1", "A1"],
        unit=unit,
        **ranges,
    )
    recording = eegkit.read(path)
    assert_allclose(recording.data, [counts])
    assert noted(recording, "raw counts")


def test_emotivs_flags_and_markers(path):
    flags, marks = np.zeros((2, 1500))
    flags[300:340], marks[500] = 10, 70
    labels = ["COUNTER", "INTERPOLATED", "AF3", "SYNC", "MarkerIndex", "MarkerValueInt"]
    write(path, [np.arange(1500) % 128, flags, X[0], X[1], marks / 7, marks], label=labels)
    recording = eegkit.read(path)
    assert_allclose(recording.data, [np.where(flags, np.nan, X[0] / 10)], atol=1e-9)
    assert recording.labels == [(2, 2.004, "7")]


@pytest.mark.parametrize(
    ("date", "start"),
    [
        ("24.03.21", datetime(2021, 3, 24, 22, 15, 30)),
        ("24.04.89", datetime(1989, 4, 24, 22, 15, 30)),
        *((date, None) for date in ("01.01.85", "01.01.00", "01.01.70", "00.00.00", "")),
    ],
)
def test_the_start_unless_it_is_a_placeholder(path, date, start):
    assert eegkit.read(write(path, date=date)).start == start
    assert eegkit.read(write(path, date="01.01.11", time="00.00.00")).start is None


def test_annotations_count_from_a_start_within_the_second(path):
    start = datetime(2021, 3, 24, 22, 15, 30, 250_000)
    edfio.Edf(
        [edfio.EdfSignal(X[0] / 10, 250, label="Fp1")],
        recording=edfio.Recording(startdate=start.date()),
        starttime=start.time(),
        annotations=[edfio.EdfAnnotation(1, 2, "a"), edfio.EdfAnnotation(5, 60, "b")],
    ).write(path)
    recording = eegkit.read(path)
    assert (recording.start, recording.labels) == (start, [(1, 3, "a"), (5, 6, "b")])
