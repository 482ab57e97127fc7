"""Rates and gaps, in plain tables and in the layouts of the devices."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from recordings import bursts, clock, eeg, noted, refused, save, table

import eegkit

N = 5120
X = eeg(16, N)
ROWS = np.arange(N)
ZERO = 0 * ROWS


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.csv"


def without(rows, *columns):
    return [np.delete(column, rows) for column in columns]


def holed(x, rows):
    x = x.copy()
    x[..., rows] = np.nan
    return x


@pytest.mark.parametrize(
    ("fs", "digits"), [(256, 3), (256, 2), (512, 3), (800, 3), (1024, 3), (173.61, 8), (255, 4)]
)
def test_rounded_stamps_give_the_rate_and_no_gaps(path, fs, digits):
    recording = eegkit.read(save(path, table("time,Fp1", np.round(ROWS / fs, digits), X[0])))
    assert recording.fs == pytest.approx(fs, rel=1e-6)
    assert_allclose(recording.data, X[:1])


@pytest.mark.parametrize("fs", [100, 256, 1000])
@pytest.mark.parametrize("lost", [[700], np.r_[100:105, 900:3900], np.arange(7, N - 9, 200)])
def test_every_sample_that_a_steady_clock_skips_is_nan(path, fs, lost):
    marks = np.where(ROWS == 4500, 3, 0)
    columns = without(lost, np.round(ROWS / fs, 3), X[0], marks)
    recording = eegkit.read(save(path, table("time,Fp1,marker", *columns)))
    assert recording.fs == fs
    assert_allclose(recording.channel(), holed(X[0], lost))
    assert recording.labels == [(4500 / fs, 4501 / fs, "3")]
    assert noted(recording, "left as NaN")


@pytest.mark.parametrize("seed", range(5))
def test_bursts_are_not_gaps_but_losses_are(path, seed):
    stamps = 1.7e9 + bursts(N, 256, seed)
    stamps[2400:3000] = stamps[2999]  # the link stalls for 2 s, then catches up
    recording = eegkit.read(save(path, table("time,Fp1", stamps, X[0])))
    assert recording.fs == 256
    assert_allclose(recording.data, X[:1])
    lost = np.r_[1200:1212, 3600:4200]
    recording = eegkit.read(save(path, table("time,Fp1", *without(lost, stamps, X[0]))))
    assert recording.fs == 256
    gaps = np.flatnonzero(np.isnan(recording.channel()))
    assert len(set(gaps) ^ set(lost)) <= 10
    assert_allclose(np.delete(recording.channel(), gaps), np.delete(X[0], lost))


def test_a_recording_with_more_pauses_than_signal(path):
    stamps = bursts(N, 256) + 20 * (ROWS // 480)
    recording = eegkit.read(save(path, table("time,Fp1", stamps, X[0])))
    assert recording.fs == 256
    assert recording.duration == pytest.approx(220, abs=0.5)


@pytest.mark.parametrize("pace", [0.001, 0.002, 0.003])
def test_the_median_step_is_not_the_rate(path, pace):
    stamps = np.round(ROWS // 12 * 12 / 256 + ROWS % 12 * pace, 3)
    recording = eegkit.read(save(path, table("time,Fp1", stamps, X[0])))
    assert (recording.fs, recording.data.shape) == (256, (1, N))


@pytest.mark.parametrize(("start", "tick"), [(0, 1), (1.7e9, 1), (0, 1e-3), (1e3, 1e-6)])
def test_samples_fetched_and_stamped_once_a_second(path, start, tick):
    stamps = (start + ROWS // 256 + ROWS % 256 * 4e-6) / tick
    recording = eegkit.read(save(path, table("time,Fp1", stamps, X[0])))
    assert (recording.fs, recording.data.shape) == (256, (1, N))


@pytest.mark.parametrize("start", [0.0, 0.45, 0.97])
def test_a_whole_second_clock(path, start):
    stamps = clock(86395 + start + bursts(N, 512), 0)
    recording = eegkit.read(save(path, table("Time, Value", stamps, X[0])))
    assert (recording.fs, recording.data.shape) == (512, (1, N))
    lines = table("Time, Value", *without(np.r_[1500:2524], stamps, X[0]))
    recording = eegkit.read(save(path, lines))
    assert recording.fs == 512
    assert np.isnan(recording.data).sum() == pytest.approx(1024, abs=30)


@pytest.mark.parametrize(
    "stamps",
    [
        [c[3:] for c in clock(3590 + ROWS / 256)],
        [c.replace("13:", "01:", c.startswith("13")) + " PM" for c in clock(46790 + ROWS / 256)],
        [
            f"{31 if c > '1' else 1}.{12 if c > '1' else 1}.24 {c}"
            for c in clock(86390 + ROWS / 256)
        ],
        45000.5 + ROWS / 256 / 86400,
    ],
    ids=["minutes", "twelve hours", "new year", "spreadsheet days"],
)
def test_clocks_that_turn_over(path, stamps):
    recording = eegkit.read(save(path, table("time,Fp1", stamps, X[0])))
    assert (recording.fs, recording.data.shape) == (256, (1, N))


@pytest.mark.parametrize(
    "line", ["# fs = 200", "Sampling rate (Hz),200", "Sample Rate: 0.2 kHz", "srate=200.0"]
)
def test_the_header_comes_before_the_stamps_and_the_caller_before_both(path, line):
    save(path, [line, *table("time,Fp1", ROWS / 250, X[0])])
    recording = eegkit.read(path)
    assert (recording.fs, recording.data.shape) == (200, (1, N))
    assert noted(recording, "250.00 rows a second")
    assert eegkit.read(path, fs=100).fs == 100


@pytest.mark.parametrize(
    ("stamps", "cause"),
    [
        (ROWS, "seconds, milliseconds or samples"),
        (ZERO, "advance"),
        ([f"01/02/2024 16:{10 + row // 2000}" for row in ROWS], "too seldom"),
        (ROWS % 2560 / 256, "jump back"),
    ],
)
def test_stamps_that_cannot_give_the_rate(path, stamps, cause):
    refused(save(path, table("time,Fp1", stamps, X[0])), cause, "fs")
    assert_allclose(eegkit.read(path, fs=256).data, X[:1])


def test_slow_rows_and_wild_jumps_are_refused(path):
    refused(save(path, table("time (s),Fp1", ROWS / 2, X[0])), "too slow")
    refused(save(path, table("time,Fp1", ROWS / 256 + 1.7e9 * (ROWS > 99), X[0])), "jumps by")
    refused(save(path, table("time,Fp1", ROWS / 256 + 8e4 * (ROWS > 99), X[0])), "jumps by")


def test_mind_monitor_starting_with_an_event(path):
    header = "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,AUX_RIGHT,Battery,Elements"
    stamps = [f"2024-01-01 {c}" for c in clock(100 + bursts(N, 220))]
    lines = table(header, stamps, X[5], *(X[:5] + 800), ZERO)
    for place in (900, 1):
        lines.insert(place, stamps[place - 1] + ",,,,,,,,/muse/event/connected Muse-0000")
    recording = eegkit.read(save(path, lines))
    assert (recording.fs, recording.channels) == (220, ["TP9", "AF7", "AF8", "TP10"])
    assert_allclose(recording.data, X[:4] + 800)


@pytest.mark.parametrize(
    ("channels", "fs", "counter"),
    [(8, 250, ROWS % 256), (16, 125, 2 * ROWS % 256), (4, 200, ROWS % 201)],
    ids=["Cyton", "Daisy", "Ganglion"],
)
def test_openbci_losses_are_counted(path, channels, fs, counter):
    lost = np.r_[1200:1212, 2400:3000]
    stamps = np.round(1.6e12 + 1000 * bursts(N, fs)).astype(int)
    head = ["%OpenBCI Raw EEG Data", f"%Number of channels = {channels}", f"%Sample Rate = {fs} Hz"]
    columns = without(lost, counter, *X[:channels], *X[:3], stamps)
    recording = eegkit.read(save(path, head + table("", *columns, separator=", ")))
    assert (recording.fs, len(recording.data)) == (fs, channels)
    assert_allclose(recording.data[:, :2412], holed(X[:channels, :2412], lost[:24]))
    assert np.isnan(recording.channel()).sum() == pytest.approx(len(lost), abs=3)


def test_openbci_with_decimal_commas_and_no_clock(path):
    head = ["%OpenBCI Raw EEG Data", "%", "%Sample Rate = 250.0 Hz"]
    rows = [row.replace(".", ",") for row in table("", ROWS % 256, *X[:11], separator=", ")]
    assert_allclose(eegkit.read(save(path, head + rows)).data, X[:8])


@pytest.mark.parametrize(
    ("fs", "channels", "others", "counter"),
    [(200, 4, 8, ROWS // 2 % 100), (125, 16, 13, 2 * ROWS % 256), (256, 4, 1, ROWS // 12)],
    ids=["Ganglion", "Daisy", "Muse"],
)
def test_brainflow_boards(path, fs, channels, others, counter):
    columns = [counter, *X[:channels], *X[:others] / 50, 1.7e9 + bursts(N, fs), ZERO]
    recording = eegkit.read(save(path, table("", *columns, separator="\t")))
    assert recording.fs == fs
    assert_allclose(recording.data, X[:channels])


def test_emotiv_layouts(path):
    x = X[:2] + 4200
    pro = "Timestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.AF4,EEG.RawCq,CQ.AF3,POW.AF3.Theta"
    title = "title:a, start timestamp:1623658701.49, sampling rate:eeg_256;mot_64, samples:5120"
    rows = table(pro, 1.6e9 + ROWS / 256, ROWS % 256, ZERO, *x, *X[3:5], [""] * N)
    bench = (
        "title:a, recorded:01.02.15 10.00.00, sampling:128, labels:COUNTER AF3 AF4 GYROX, chan:4"
    )
    for lines, fs in [
        ([title, *rows], 256),
        ([bench, *table("", ROWS % 129, *x, X[3], separator=", ")], 128),
        (table("COUNTER,AF3,AF4", ROWS % 256, *x), 256),
    ]:
        recording = eegkit.read(save(path, lines))
        assert (recording.fs, recording.channels) == (fs, ["AF3", "AF4"])
        assert_allclose(recording.data, x)
    lost = np.r_[120:140]
    lines = table("COUNTER,AF3,AF4", *without(lost, ROWS % 128, *x))
    assert_allclose(eegkit.read(save(path, lines)).data, holed(x, lost))


def test_neurosky_logger_with_counts_and_volts(path):
    header = "timestampMs,poorSignal,eegRawValue,eegRawValueVolts,attention,alphaLow"
    stamps = np.round(1.6e12 + 1000 * bursts(N, 512))
    lines = table(header, stamps, ZERO, np.round(X[0] * 4.55), X[0] / 1e6, ZERO + 40, X[1])
    recording = eegkit.read(save(path, lines))
    assert recording.fs == 512
    assert_allclose(recording.data, X[:1])


def test_opensignals_keeps_the_eeg_sensor(path):
    counts = np.round(512 + X[:2]).astype(int)

    def write(*sensors):
        device = {"sampling rate": 100, "sensor": sensors, "column": ["nSeq", "O1", "A1", "A2"]}
        head = ["# OpenSignals Text File Format", "# " + json.dumps({"a": device}), "# EndOfHeader"]
        return save(path, head + table("", ROWS % 16, ZERO, *counts, [""] * N, separator="\t"))

    recording = eegkit.read(write("ECG", "EEG"))
    assert (recording.fs, recording.channels) == (100, ["A2"])
    assert_array_equal(recording.data, counts[1:])
    refused(write("ECG", "EDA"), "no raw EEG")
