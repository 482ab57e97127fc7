"""`eegkit record`. Only BrainFlow's synthetic and playback boards are opened, and mocks."""

import errno
import io
import re
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from contextlib import contextmanager
from datetime import UTC, datetime

import edfio
import mne
import mock_board
import numpy as np
import pytest
from brainflow.exit_codes import BrainFlowError
from mock_board import EPOCH, bursts, wave

import eegkit
from eegkit import InputError, live
from eegkit._gaps import runs
from eegkit.cli import main
from eegkit.live._edf import Writer

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "night.edf"


@pytest.fixture
def recorded(monkeypatch, path):
    def record(name="cyton", seconds=12, file=path, **faults):
        mock_board.install(monkeypatch, name, **faults)
        live.record(live.connect(name), file, seconds)
        return eegkit.read(file)

    return record


def gaps(rec):
    return runs(np.isnan(rec.data[0])).tolist()


def error(rec, signal=wave):
    return np.nanmax(np.abs(rec.data - signal(np.arange(rec.data.shape[1]), len(rec.data))))


def in_mne(path):
    return mne.io.read_raw(path, preload=True, verbose="warning")


@pytest.mark.filterwarnings("error")
def test_it_opens_everywhere_with_its_names_rate_values_and_start(recorded, path, monkeypatch):
    rec, raw, edf = recorded("muse_2"), in_mne(path), edfio.read_edf(path)
    assert (rec.channels, rec.fs, rec.duration) == (["TP9", "AF7", "AF8", "TP10"], 256, 12)
    assert (raw.ch_names, raw.info["sfreq"], len(raw.annotations)) == (rec.channels, 256, 0)
    assert error(rec) <= 0.125 and not rec.simulated and not rec.notes
    np.testing.assert_allclose(raw.get_data() * 1e6, rec.data, atol=1e-6)
    np.testing.assert_allclose(edf.signals[1].data, rec.data[1], atol=1e-6)
    assert rec.start == datetime.fromtimestamp(EPOCH, UTC)
    assert raw.info["meas_date"] == rec.start.replace(microsecond=0)


@pytest.mark.parametrize("arrival", [None, bursts])
@pytest.mark.parametrize(
    ("name", "dropped"),
    [
        ("cyton", [[54, 58], [700, 701], [1000, 1256], [1600, 2300]]),  # a wrap; a whole turn
        ("cyton_daisy", [[200, 201], [500, 900]]),
        ("muse_2", [[420, 444], [1200, 1212], [1500, 2400]]),
        ("ganglion", [[198, 202], [600, 602], [1000, 1450]]),
    ],
)
def test_lost_packets_are_gaps_of_their_exact_size(recorded, path, name, dropped, arrival):
    rec = recorded(name, dropped=dropped, arrival=arrival)
    assert gaps(rec) == dropped
    assert error(rec) <= 0.125
    marked = in_mne(path).get_data(reject_by_annotation="nan", verbose="error")
    assert runs(np.isnan(marked[0])).tolist() == dropped


def test_without_a_counter_the_stamps_show_the_gaps(recorded):
    rec = recorded("crown", dropped=[[500, 530], [1000, 2000]])
    assert gaps(rec) == [[500, 530], [1000, 2000]]


@pytest.mark.parametrize("name", ["cyton", "crown"])
@pytest.mark.parametrize(
    "fault",
    [
        {"arrival": bursts},
        {"arrival": lambda t: np.where((t > 3) & (t < 6), 6, t)},  # a stall, and nothing lost
        {"stamp": lambda t: 1.005 * t},
        {"stamp": lambda t: t - 3600 * (t > 5)},
        {"stamp": lambda t: np.where(abs(t - 4) < 0.003, -EPOCH, t)},
        {"counter": lambda n: np.where(n == 900, 140, n % 256)},
    ],
)
def test_late_samples_odd_clocks_and_a_garbled_number_are_no_gaps(recorded, name, fault):
    rec = recorded(name, **fault)
    assert gaps(rec) == []
    assert error(rec) <= 0.125


def test_more_gaps_than_can_be_noted_are_joined_and_none_is_hidden(recorded):
    dropped = [[n, n + 1] for n in range(500, 750, 5)]
    rec = recorded(dropped=dropped)
    assert np.isnan(rec.data[0, 500:750:5]).all()
    assert error(rec) <= 0.125 and 500 == gaps(rec)[0][0] < gaps(rec)[-1][1] <= 750


def test_a_dead_channel_does_not_take_the_others_with_it(recorded):
    def signal(n, channels):
        return np.where((np.arange(channels)[:, None] == 2) & (n >= 600), np.nan, wave(n, channels))

    rec = recorded(signal=signal)
    assert np.isnan(rec.data).sum(axis=1).tolist() == [0, 0, 2400, 0, 0, 0, 0, 0]


def test_an_offset_costs_no_precision_and_bdf_keeps_any_drift(recorded, path):
    def offset(n, channels):
        return wave(n, channels) + 90_000

    def drifting(n, channels):
        return offset(n, channels) + 2 * n  # 20 mV in all

    assert error(recorded(signal=offset), offset) <= 0.125
    bdf = path.with_suffix(".bdf")
    assert error(recorded(seconds=40, file=bdf, signal=drifting), drifting) <= 1 / 64
    assert np.ptp(in_mne(bdf).get_data()[0]) > 0.0199

    rec = recorded(seconds=40, file=path.with_stem("drift"), signal=drifting)
    assert {span.label for span in rec.labels} == {
        f"Drift taken out of {name} from here" for name in rec.channels
    }
    assert np.abs(np.diff(rec.data - wave(np.arange(10_000), 8))).max() < 2.5  # no step, no clip


def test_what_edf_cannot_hold_is_marked(recorded):
    rec = recorded(signal=lambda n, channels: wave(n, channels) + 50_000 * (abs(n - 610) <= 10))
    assert rec.labels == [(2.4, pytest.approx(2.484), "BAD_clipped")]


@pytest.mark.parametrize("fault", [{"dropped": [[1390, np.inf]]}, {"fails": 5.55}])
def test_a_lost_connection_is_said_and_costs_nothing(monkeypatch, path, capsys, fault):
    board = mock_board.install(monkeypatch, **fault)
    assert main(["record", "cyton", "-o", str(path)]) == 1
    assert "connection to cyton was lost" in (said := capsys.readouterr().err)
    assert f" s are in {path}" in said and board.now < 17 and board.released == 1
    rec = eegkit.read(path)
    assert np.isfinite(rec.data[0]).sum() >= 5.5 * 250 and error(rec) <= 0.125


def test_a_computer_that_slept_ends_the_recording(recorded, path):
    with pytest.raises(InputError, match=r"jumped by 3,600 s.*first 5\.0 s"):
        recorded(stamp=lambda t: t + 3600 * (t >= 5))
    assert eegkit.read(path).duration == 5


@pytest.mark.parametrize("arrival", [None, bursts])
def test_the_file_is_never_two_seconds_behind(monkeypatch, path, arrival):
    board, behind = mock_board.install(monkeypatch, arrival=arrival), []

    def watch(*_):
        written = eegkit.read(path).duration if path.stat().st_size else 0
        behind.append(board.now - written)

    live.record(live.connect("cyton"), path, 5, watch)
    assert 1 < max(behind) <= 2


def test_a_disk_that_fills_within_a_write_leaves_a_whole_file(path):
    class Small(io.BytesIO):
        def write(self, data):
            if self.tell() >= 5000:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data[: 5000 - self.tell()])

    writer = Writer(disk := Small(), 250, ["Fp1"], datetime.now(UTC), "")
    with pytest.raises(OSError, match="No space"):
        writer.add(wave(np.arange(2500)))
    path.write_bytes(disk.getvalue())
    rec = eegkit.read(path)
    assert (rec.duration, rec.notes) == (3, [])


@pytest.mark.slow
def test_memory_stays_flat(monkeypatch, path):
    mock_board.install(monkeypatch, "muse_2", poll=2, dropped=[[1200, 1212]])
    used = {}

    def watch(so_far, _):
        used[so_far.seconds > 100] = tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        live.record(live.connect("muse_2"), path, 900, watch)
    finally:
        tracemalloc.stop()
    assert used[True] - used[False] < 100_000  # the samples in between are 6.5 MB


def test_nothing_is_overwritten(monkeypatch, path, capsys):
    path.write_text("mine")
    board = mock_board.install(monkeypatch)
    assert main(["record", "cyton", "-o", str(path)]) == 1
    assert "never overwritten" in capsys.readouterr().err and not board.opened

    late = path.with_stem("late")  # it appears while the board is being found
    board = mock_board.install(monkeypatch, prepare=lambda: late.write_text("mine"))
    assert main(["record", "cyton", "-o", str(late)]) == 1
    assert (path.read_text(), late.read_text(), board.released) == ("mine", "mine", 1)


def switched_off():
    raise BrainFlowError("unable to prepare streaming session", 7)


@pytest.mark.parametrize(
    ("words", "fault", "message"),
    [
        ("cytn", {}, "no board 'cytn'. Did you mean cyton"),
        ("zzz", {}, "There are .*muse_2"),
        ("emotibit", {}, "no EEG"),
        ("cyton", {"prepare": switched_off}, "Cannot connect to cyton. Is it switched on"),
        ("cyton", {"dropped": [[0, np.inf]]}, "sends nothing"),
        ("cyton --seconds 0", {}, "above 0"),
        ("cyton --seconds nan", {}, "finite"),
        ("cyton --ip-port many", {}, "whole number"),
        ("cyton -o a.csv", {}, "must end in .edf"),
        ("cyton -o missing/a.edf", {}, "no folder"),
        ("playback", {}, "needs a master board"),
        ("playback --master-board cyton --file missing.csv", {}, "Cannot play missing.csv"),
    ],
)
def test_plain_messages(monkeypatch, path, capsys, words, fault, message):
    board = mock_board.install(monkeypatch, **fault)
    monkeypatch.chdir(path.parent)
    assert main(["record", "-o", str(path), *words.split()]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert re.search(message, line) and board.now < 6 and not list(path.parent.iterdir())


def test_a_board_that_hangs_is_given_up_and_released_if_it_answers_after_all(monkeypatch):
    answer = threading.Event()
    board = mock_board.install(monkeypatch, prepare=lambda: answer.wait(30))
    before = set(threading.enumerate())
    with pytest.raises(InputError, match="does not answer"):
        live.connect("cyton", timeout=0.1)
    [waiting] = set(threading.enumerate()) - before
    answer.set()
    waiting.join()
    assert board.released == 1


def test_names_and_options_reach_brainflow(monkeypatch):
    board = mock_board.install(monkeypatch, "ganglion")
    with live.connect("GANGLION_BOARD", serial_port="mock", ip_port="7") as opened:
        assert (opened.fs, opened.channels[3], opened.mark) == (200, "EEG 4", "")
    assert (board.opened[0].serial_port, board.opened[0].ip_port) == ("mock", 7)
    assert {"muse_2", "muse_s", "cyton", "synthetic", "playback"} <= set(live.boards())


def test_without_the_extra_it_says_how_to_get_it(monkeypatch, path, capsys):
    monkeypatch.setitem(sys.modules, "brainflow", None)
    assert main(["record", "synthetic", "-o", str(path)]) == 1
    assert 'pip install "eegkit[live]"' in capsys.readouterr().err


def test_contact():
    x = eegkit.simulate.add_blinks(eegkit.simulate.eeg(2, 250), 250, snr=-8).signal
    t = np.arange(500) / 250
    cases = {
        "good": x + 90_000 + 500 * t,
        "no signal": np.where(t > 0.5, np.nan, x),
        "flat": 0 * x + 187_500,
        "clipped": np.clip(30 * x, -400, 400),
        "hum": x + 60 * np.sin(2 * np.pi * 60 * t),
        "noisy": 20 * x,
    }
    assert [live.contact(case, 250) for case in cases.values()] == list(cases)


@pytest.mark.slow
def test_playback_gives_the_file_back_with_its_gap(path, capsys):
    n = np.delete(np.arange(500), np.s_[300:310])
    table = np.zeros((24, len(n)))
    table[0], table[1:9], table[22] = n % 256, wave(n, 8), 1.7e9 + n / 250
    np.savetxt(source := path.with_suffix(".csv"), table.T, "%.6f", "\t")
    words = ["record", "playback", "--master-board=cyton", f"--file={source}", "-o", str(path)]
    assert main(words) == 0
    assert "(PLAYED BACK). Of those, 0.040 s were lost" in capsys.readouterr().out
    rec = eegkit.read(path)
    assert gaps(rec) == [[300, 310]] and error(rec) <= 0.125 and "PLAYED BACK" in rec.notes[0]


@contextmanager
def synthetic(path, **more):
    command = [sys.executable, "-m", "eegkit", "record", "synthetic", "-o", path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **more) as process:
        try:
            assert "Recording synthetic (SIMULATED)" in process.stderr.readline()
            yield process
        finally:
            process.kill()


@posix
@pytest.mark.slow
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_the_synthetic_board_killed_or_interrupted(path, how, monkeypatch):
    monkeypatch.setenv("TZ", "EAST-9")
    launched = time.time()
    with synthetic(path) as process:
        began = time.time()
        time.sleep(3.5)
        ended = time.time()
        process.send_signal(getattr(signal, how))
        assert process.wait() == (0 if how == "SIGINT" else -9)
        assert "elapsed, 0.0 s lost. Signal quality: " in process.stderr.read()
    rec = eegkit.read(path)
    assert rec.simulated and launched < rec.start.timestamp() < began
    kept = rec.start.timestamp() + np.isfinite(rec.data[0]).sum() / 250
    assert ended - kept < (2 if how == "SIGKILL" else 0.5)
    assert in_mne(path).n_times == rec.data.shape[1]


@posix
@pytest.mark.slow
def test_the_synthetic_board_on_a_disk_that_takes_no_more(path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (25_000, 25_000))

    with synthetic(path, preexec_fn=limit) as process:
        assert process.wait() == 1
        last = process.stderr.read().splitlines()[-1]
    assert last == f"eegkit: Writing failed: File too large. The first 2.0 s are in {path}."
    assert eegkit.read(path).duration == in_mne(path).duration == 2
