"""Files in the layouts that laboratory programs and BrainFlow's boards write."""

from datetime import UTC, datetime

import numpy as np
import pytest
from brainflow.board_shim import BoardIds, BoardShim
from numpy.testing import assert_allclose
from recordings import clock, eeg, noted, refused, save, table
from scipy.io import savemat

import eegkit

X = eeg(4)
ROWS = np.arange(1500)
T = ROWS / 250


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.txt"


def holds(path, names, x, fs=250):
    recording = eegkit.read(path)
    assert (recording.fs, recording.channels) == (fs, names)
    assert_allclose(recording.data, x, atol=1e-6)
    return recording


@pytest.mark.parametrize("address", ["/muse/eeg", "Person0/eeg"])
@pytest.mark.parametrize(
    ("every", "other"),
    [
        (16, "/muse/eeg/quantization, 1, 2, 1, 1"),
        (4, "/muse/acc, 13.7, 980.2, 42.0"),
        (1, "/muse/elements/blink, 0"),
        (20, "/muse/elements/raw_fft0" + ", 0.5" * 129),
        (250, '/muse/config, {"eeg_units": "microvolts", "preset": 14}'),
    ],
    ids=["as wide", "shorter", "as many", "far wider", "text"],
)
def test_only_one_osc_address_is_eeg(path, address, every, other):
    lines = table("", 1.5e9 + T, [address] * 1500, *(X + 800), separator=", ")
    for row in ROWS[::every][::-1]:
        lines.insert(row, f"{1.5e9 + T[row]}, {other}")
    recording = holds(save(path, lines), ["ch1", "ch2", "ch3", "ch4"], X + 800)
    assert noted(recording, f"left out: {other.partition(',')[0]}")


@pytest.mark.parametrize("form", ['"{}"', "{}"])
def test_an_osc_log_saved_by_a_spreadsheet(path, form):
    lines = table("", 1.5e9 + T, ["/muse/eeg"] * 1500, X[0])
    lines.insert(9, "1500000000.036,/muse/drlref,99.5")
    rows = (";".join(map(form.format, line.split(","))).replace(".", ",") for line in lines)
    holds(save(path, rows), ["ch1"], X[:1])


def test_an_osc_log_without_eeg(path):
    refused(save(path, table("", T, ["/muse/acc"] * 1500, *X[:3])), "no raw EEG, only /muse/acc")


LABCHART = [
    "Interval=\t0.004 s",
    "ExcelDateTime=\t4.38625e+004\t01/02/2020 12:00:00.000000",
    "TimeFormat=\tStartOfBlock",
    "DateFormat=\t",
    "ChannelTitle=\tCO2\tChannel 2\tECG",
    "Range=\t10.000 V\t2.000 mV\t2.000 mV",
    "UnitName=\tmmHg\t*\t*",
    "TopValue=\t56.44\t*\t*",
]


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("times", [[], [T], [T, ["01/02/2020"] * 1500]], ids=["no", "time", "date"])
def test_labchart_text(path, times, mark):
    rows = table("", *times, X[1], X[0] / 1000, X[2], separator="\t")
    rows[500] += "\t#* eyes closed"
    save(path, [line.replace(".", mark) for line in LABCHART + rows])
    recording = holds(path, ["Channel 2"], X[:1])
    assert recording.labels == [(2, 2.004, "eyes closed")]
    assert recording.start == datetime(2020, 2, 1, 12)


def test_labchart_text_of_one_channel_in_two_blocks(path):
    head = [*LABCHART[:4], "ChannelTitle=\tEEG", "Range=\t200.0 µV"]
    block = head + table("", T, X[0], separator="\t")
    assert noted(holds(save(path, 2 * block), ["EEG"], np.tile(X[:1], 2)), "joined")
    refused(save(path, block + [x.replace("200.0 µV", "2.0 mV") for x in block]), "differ in Range")


@pytest.mark.parametrize("separator", "\t,")
@pytest.mark.parametrize("counts", [["1500", "375"], ["1500 samples"] * 2, None])
@pytest.mark.parametrize("timed", [True, False])
def test_biopac_text(path, separator, counts, timed):
    head = ["a.acq", "Recording on: 2025-02-21 11:05:38.634", "4 msec/sample", "2 channels"]
    head += ["Belt", "Volts", "EEG (.5 - 35 Hz)", "mV"]
    above = [["milliSec", "CH1", "CH2", ""], *([["", *counts, ""]] if counts else [])]
    head += [separator.join(cells[1 - timed :]) for cells in above]
    columns = [4 * ROWS, X[1], X[0] / 1000, [""] * 1500][1 - timed :]
    recording = holds(save(path, head + table("", *columns, separator=separator)), ["CH2"], X[:1])
    assert recording.start == datetime(2025, 2, 21, 11, 5, 38, 634000)


@pytest.mark.parametrize("names", [["EEG"], ["Fp1", "Fp2"], ["left", "right"]])
def test_biosppy_text(path, names):
    head = ["Simple Text Format", "Sampling Rate (Hz):= 250.00", "Resolution:= 12", "Units:= mV"]
    head += ["Labels:= " + "\t".join(names), "Data Type:= float64"]
    x = X[: len(names)]
    save(path, [f"# {line}" for line in head] + table("", *(x / 1000), separator="\t"))
    holds(path, names, x)


@pytest.mark.parametrize(
    ("name", "unit", "times"),
    [
        ("Elapsed time", "seconds", T),
        ("Elapsed time", "hh:mm:ss.mmm", [f"'{c[4:]}'" for c in clock(T)]),
        ("Time and date", "hh:mm:ss.mmm dd/mm/yyyy", [f"'[{c} 24/04/1989]'" for c in clock(T)]),
        ("Sample interval", "0.004 sec", ROWS),
    ],
    ids=["seconds", "clock", "date", "interval"],
)
def test_physionet_csv(path, name, unit, times):
    head = [f"'{name}','EEG Fpz-Cz','ECG'", f"'{unit}','mV','mV'"]
    recording = holds(save(path, head + table("", times, *(X[:2] / 1000))), ["EEG Fpz-Cz"], X[:1])
    assert recording.start == (datetime(1989, 4, 24) if "date" in name else None)


@pytest.mark.parametrize("times", [[], [clock(T)], [clock(T), 1.5e12 + 4 * ROWS]], ids=len)
def test_the_old_ganglion_text(path, times):
    head = ["%OpenBCI Raw EEG Data", "%", "%Sample Rate = 250.0 Hz"]
    rows = table("", ROWS % 201, *X, *(X[:3] / 1000), *times, separator=", ")
    holds(save(path, head + rows), [f"EXG Channel {i}" for i in range(4)], X)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("end", ["\t", ""])
def test_a_last_line_without_a_line_end_but_whole(path, channels, end):
    columns = [[f"{v:.3f}" for v in x] for x in X[:channels]]
    names = ["Fp1", "Fp2"][:channels]
    lines = table("\t".join(names), *columns, separator="\t")
    path.write_text("fs = 250\n" + "\t\n".join(lines) + end)
    holds(path, names, X[:channels])


def test_emotivs_interpolated_samples_and_markers(path):
    flags = (ROWS >= 300) & (ROWS < 420)
    marks = [np.where(ROWS == 500, str(code), "") for code in (1, 1, 22)]
    header = "Timestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.AF4,"
    header += "MarkerIndex,MarkerType,MarkerValueInt"
    save(path, table(header, 1.7e9 + ROWS / 128, ROWS % 128, flags * 1, *X[:2], *marks))
    recording = holds(path, ["AF3", "AF4"], np.where(flags, np.nan, X[:2]), fs=128)
    assert recording.labels == [(500 / 128, 501 / 128, "22")]
    assert noted(recording, "120 samples flagged as interpolated")


@pytest.mark.parametrize("version", "45")
@pytest.mark.parametrize("blocks", [1, 2])
@pytest.mark.parametrize("bits", [16, 64])
def test_labchart_mat(tmp_path, version, blocks, bits):
    """A slow belt, an empty channel and two of EEG, stored block by block."""
    parts = [x for part in np.split(X, blocks, axis=1) for x in (part[2, ::10], [], *part[:2])]
    sizes = np.array([len(x) for x in parts]).reshape(blocks, 4).T
    ends = np.cumsum(sizes.T).reshape(blocks, 4).T
    data, each = np.concatenate(parts), np.ones((4, blocks))
    variables = {
        "data": data / 1e6,
        "datastart": np.where(sizes, ends - sizes + 1.0, -1),
        "dataend": np.where(sizes, ends, -1.0),
        "samplerate": each * [[25], [0], [250], [250]],
        "titles": ["Belt", "Channel 2", "Fp1", "Fp2"],
        "unittext": ["V"],
        "unittextmap": np.where(sizes, 1.0, -1),
        "tickrate": [250.0] * blocks,
        "blocktimes": 737822.5 + np.arange(blocks),
        "com": [[-1.0, blocks, 250, 1, 1]],
        "comtext": ["eyes closed"],
    }
    if bits == 16:
        variables["data"] = np.round(data * 100 - 7).astype("i2")
        variables |= {"scaleoffset": 7 * each, "scaleunits": 1e-8 * each}
    savemat(tmp_path / "a.mat", variables, format=version)
    recording = eegkit.read(tmp_path / "a.mat")
    assert (recording.fs, recording.channels) == (250, ["Fp1", "Fp2"])
    assert_allclose(recording.data, X[:2], atol=0.006)
    joined = [(3, 3, "New block"), (4, 4, "eyes closed")]
    assert recording.labels == (joined if blocks == 2 else [(1, 1, "eyes closed")])
    assert recording.start == datetime(2020, 2, 1, 12)


def test_other_programs_mat_files(tmp_path):
    path = tmp_path / "a.mat"
    savemat(path, {"val": X[:2], "fs": 250.0}, format="4")
    holds(path, ["ch1", "ch2"], X[:2])
    path.write_bytes(path.read_bytes()[:5000])
    refused(path, "longer than the file")
    biopac = {"labels": ["ECG", "EEG"], "units": ["V", "mV"], "isi": 4.0, "isi_units": "ms"}
    savemat(path, {"data": X[1::-1].T / 1000, **biopac})
    assert noted(holds(path, ["EEG"], X[:1]), "Converted from mV")
    savemat(path, {"data_block1": X[:1] / 1e6, "titles_block1": ["Fz"], "ticktimes_block1": T})
    holds(path, ["Fz"], X[:1])


def described_boards():
    """One of BrainFlow's descriptions for each layout and rate."""
    boards = [BoardShim.get_board_descr(board) for board in BoardIds if board.value >= -1]
    keys = ("timestamp_channel", "sampling_rate", "eeg_channels")
    return list({str([board.get(key) for key in keys]): board for board in boards}.values())


BOARDS = described_boards()


@pytest.mark.parametrize("board", BOARDS, ids=lambda board: board["name"])
def test_brainflow_boards_as_brainflow_describes_them(path, board):
    fs, time, wanted = (
        board.get(k) for k in ("sampling_rate", "timestamp_channel", "eeg_channels")
    )
    columns = eeg(board["num_rows"], 100)
    columns[board["package_num_channel"]], columns[board["marker_channel"]] = np.arange(100), 0
    columns[time] = 1.7e9 + np.arange(100) / fs
    np.savetxt(path, columns.T, "%.6f", "\t")
    alike = [
        other.get("eeg_channels", [])
        for other in BOARDS
        if other["timestamp_channel"] == time and 0.9 < other["sampling_rate"] / fs < 1.1
    ]
    if not any(alike):
        return refused(path, "no raw EEG")
    recording = eegkit.read(path)
    assert recording.fs == fs
    assert_allclose(recording.data, columns[max(alike, key=len)])
    assert not wanted or wanted == max(alike, key=len) or noted(recording, "Several boards")


@pytest.mark.parametrize(
    ("name", "start", "cause"),
    [
        ("a.hea", b"a 1 250 2000\na.dat 16 10/uV 16 0 0 0 0 EEG\n", "WFDB"),
        ("a.dat", bytes(range(256)), "WFDB"),
        ("a.EEG", b"EEG-1100A V01.00" + bytes(99), "Nihon Kohden"),
        ("a.eeg", b"EEG-2100  V02.00" + bytes(99), "Nihon Kohden"),
        ("a.eeg", b"QI-403A   V01.00" + bytes(99), "Nihon Kohden"),
        ("a.acq", bytes(99), "BIOPAC"),
        ("a.edf", b"SR_RESEARCH_1000FILE\n" + bytes(300), "EyeLink"),
        ("a.zip", b"PK\3\4" + bytes(99), "compressed data are cut short"),
        ("a.csv.gz", b"\x1f\x8b\x08" + bytes(7), "compressed data are cut short"),
        ("a.vhdr", b"Brain Vision\n[Common Infos]\nDataFile=a.eeg", "lacks DataFormat"),
        ("a.npy", b"\x93NUMPY\1\0\2\0{(", r"^a.npy: It is damaged, or a kind of file that"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_cause_in_our_own_words(tmp_path, name, start, cause):
    (tmp_path / name).write_bytes(start)
    refused(tmp_path / name, cause)


@pytest.mark.parametrize(
    ("times", "start"),
    [
        ([1.7e9 + T], datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)),
        ([1.7e12 + 4 * ROWS], datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)),
        ([45000.5 + T / 86400], datetime(2023, 3, 15, 12)),
        ([[f"2024-03-01T{c}+01:00" for c in clock(3600 + T)]], datetime(2024, 3, 1, tzinfo=UTC)),
        ([[f"01.02.2024 {c}" for c in clock(T)]], datetime(2024, 2, 1)),
        ([["02/13/2024"] * 1500, clock(T)], datetime(2024, 2, 13)),
        ([[f"01/02/2024 {c}" for c in clock(T)]], None),
        ([[f"1970-01-01 {c}" for c in clock(T)]], None),
        ([clock(T)], None),
        ([T], None),
    ],
)
def test_the_start_from_time_stamps(path, times, start):
    header = "date," * (len(times) - 1) + "time,Fp1"
    assert holds(save(path, table(header, *times, X[0])), ["Fp1"], X[:1]).start == start
