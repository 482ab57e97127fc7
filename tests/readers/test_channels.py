"""Which channels are EEG, which comes first, and which of them decide the unit."""

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recordings import eeg, noted, save, table

import eegkit

X = eeg(4)
T = np.arange(1500) / 250


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.csv"


@pytest.mark.parametrize(
    "header", ["Fp1,ax,ay,az", "signal,gx,gy,gz", "EEG,belt1,belt2,strain", "left,one,two,three"]
)
def test_motion_and_belts_do_not_decide_the_unit(path, header):
    recording = eegkit.read(save(path, table(f"time,{header}", T, X[0], *(X[1:] / 1000))))
    assert_allclose(recording.channel(), X[0])


def test_larger_signals_do_not_hide_eeg_in_volts(path):
    recording = eegkit.read(save(path, table("time,one,two,Cz", T, X[1], X[2], X[0] / 1e6)))
    assert_allclose(recording.channel(), X[0])


@pytest.mark.parametrize("names", [["C4-A1", "Belt", "Sum", "Therm"], ["one", "two", "3", "4"]])
def test_a_stated_unit_stands_if_the_eeg_bears_it_out(tmp_path, names):
    signals = [
        edfio.EdfSignal(x, 250, label=name, physical_dimension="mV")
        for name, x in zip(names, [X[0] / 1000, *X[1:]], strict=True)
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    assert_allclose(eegkit.read(tmp_path / "a.edf").channel(), X[0], atol=0.01)


def test_another_signal_of_no_known_size_is_no_reason_to_refuse(path):
    recording = eegkit.read(save(path, table("time,Fp1 (uV),force", T, X[0], X[1] * 1001.5)))
    assert_allclose(recording.channel(), X[0])


@pytest.mark.parametrize(
    "name",
    [
        "EEG_with_blinks",
        "blink_EEG",
        "EEG trial 3",
        "eeg_resting_state",
        "EEG (ECG removed)",
        "EEG after stimulus",
        "EEG_interpolated",
        "Fp1 without alpha",
        "signal_with_blinks",
        "blink_contaminated",
    ],
)
def test_a_remark_in_its_name_does_not_cost_a_channel(path, name):
    recording = eegkit.read(save(path, table(f"time,{name},EOG", T, *X[:2])))
    assert recording.channels == [name, "EOG"]
    assert_allclose(recording.data, X[:2])


@pytest.mark.parametrize("name", ["blinkStrength", "EEG EKG1-REF", "EEG.Battery", "EEG alpha"])
def test_other_signals_stay_out(path, name):
    assert eegkit.read(save(path, table(f"time,{name},Fp1", T, *X[:2]))).channels == ["Fp1"]


def test_a_flag_named_after_the_eeg_stays_out(path):
    lines = table("time,EEG_blink,EEG", T, (T % 1 < 0.2) * 1, X[0])
    assert eegkit.read(save(path, lines)).channels == ["EEG"]


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("BIS/BIS,BIS/EEG1_WAV", "BIS/EEG1_WAV"),
        ("SQI,wave", "wave"),
        ("Orchestra/PPF20_CE,ch1", "ch1"),
        ("EOG left,Fpz", "Fpz"),
        ("E1-M2,F4-M1", "F4-M1"),
        ("E1,Cz", "E1"),
        ("left,EOG", "left"),
    ],
)
def test_the_default_channel_is_eeg(path, header, first):
    recording = eegkit.read(save(path, table(f"time,{header}", T, *X[:2])))
    names = header.split(",")
    assert recording.channels[0] == first
    assert noted(recording, "default channel") == (first != names[0])
    assert_allclose(recording.pick(*names).data, X[:2])
