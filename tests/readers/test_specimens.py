"""Files as the devices really saved them."""

import csv
import re

import numpy as np
import pytest
from recordings import noted, refused

import eegkit


@pytest.mark.parametrize(
    ("name", "fs", "shape", "channel", "sd"),
    [
        ("muselsl.csv", 256, (4, 5120), "AF7", 6.57),
        ("mind_monitor_256hz.zip", 256, (4, 3804), "AF7", 5.97),
        ("openbci_old.txt", 250, (8, 2500), None, 1007.6),
        ("openbci_v6.txt", 250, (8, 2500), None, 1007.6),
        ("neurosky.csv", 512, (1, 7652), None, 366.1),
        ("emotiv_insight.csv", 128, (5, 1280), "AF3", 81.06),
        ("opensignals.txt", 1000, (1, 10000), "A4", 64.42),
        ("muse.xdf", 256, (4, 2052), "AF7", 658.1),
        ("biosemi.bdf", 2048, (72, 2048), "Fp1", 79.69),
        ("test.vhdr", 1000, (26, 7900), "FP1", 24.16),
        ("test.eeg", 1000, (26, 7900), "FP1", 24.16),
        ("neuroscan_int32.cnt", 1000, (2, 90000), "F8", 64.04),
        ("bci2000.edf", 128, (64, 15872), "Fp1", 192.4),
    ],
)
def test_specimen(shared, name, fs, shape, channel, sd):
    recording = eegkit.read(shared / "formats" / name)
    assert (recording.fs, recording.data.shape, recording.name) == (fs, shape, name)
    assert recording.channel(channel).std() == pytest.approx(sd, rel=1e-3)
    assert noted(recording, "counts") == name.startswith(("neurosky", "opensignals"))


def test_brainflow_is_as_stored_but_for_its_row_of_zeros(shared):
    recording = eegkit.read(shared / "formats" / "brainflow.csv")
    assert (recording.fs, recording.data.shape) == (250, (8, 2500))
    assert noted(recording, "1 row of zeros")
    x = recording.channel()
    assert x[2] < x[3] < x[4]
    x[3] = 0
    assert x.std() == pytest.approx(1838.2, rel=1e-4)


@pytest.mark.parametrize("fs", [None, 256])
def test_one_row_a_second_is_no_eeg(shared, fs):
    refused(shared / "formats" / "mind_monitor_1hz.csv", "Recording Interval", fs=fs)


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("test.vhdr", "2013-11-13 16:14:03.794232"),
        ("muse.xdf", "2021-11-06 14:12:50-07:00"),
        ("more/opensignals.txt", "2024-04-26 11:32:54.452000"),
        ("openbci_old.txt", "2019-05-15 16:00:53.329000+00:00"),
        ("more/odd_units.edf", "2003-11-17 03:27:00"),
        ("neurosky.csv", "None"),
    ],
)
def test_the_start(shared, name, start):
    assert str(eegkit.read(shared / "formats" / name).start) == start


@pytest.mark.parametrize("number", range(26))
def test_layouts_that_are_easily_misread(shared, number):
    with (shared / "faults" / "index.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 26
    row = rows[number]
    path = shared / "faults" / row["file"]
    if not row["fs"]:
        cause = re.search(r"should name (?:the )?([^.,]+)", row["at_241e0b6"])[1]
        return refused(path, f": .*{cause}")
    recording = eegkit.read(path)
    assert (recording.fs, recording.data.shape[1]) == (float(row["fs"]), int(row["samples"]))
    assert recording.channels[0] == row["channel"]
    assert np.nanstd(recording.channel()) == pytest.approx(float(row["sd_uv"]), rel=1e-3)
