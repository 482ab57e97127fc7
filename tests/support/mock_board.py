"""A board that opens nothing, on a clock that runs only while the kit sleeps."""

from types import SimpleNamespace

import numpy as np
from brainflow import board_shim
from brainflow.exit_codes import BrainFlowError

from eegkit.live import _board, _protocol, _record

EPOCH = 1_790_000_000.25
COUNTERS = {
    "cyton": lambda n: (n + 200) % 256,
    "cyton_daisy": lambda n: 2 * n % 256,
    "muse_2": lambda n: (n // 12 + 65_500) % 65_536,
    "ganglion": lambda n: n // 2 % 100 + 101,
    "crown": lambda n: 0 * n,
}


def wave(n, channels=1):
    """What sample `n` holds, in µV: no two stretches are alike."""
    return 40 * np.sin(0.3 * n + 1e-6 * n**2 + np.arange(channels)[:, None])


def bursts(t):
    """As a dongle sends: all that it has, every half second."""
    return np.ceil(t * 2 + 1e-9) / 2


def install(monkeypatch, name="cyton", signal=wave, dropped=(), arrival=None, poll=None, **hooks):
    """Stand in for every board. `dropped` are ranges of samples; `arrival(t)` delays them."""
    state = SimpleNamespace(now=0.0, sent=0, opened=[], released=0)
    about = board_shim.BoardShim.get_board_descr(_board._numbers()[name])
    fs, eeg = about["sampling_rate"], about["eeg_channels"]

    class Mock(board_shim.BoardShim):
        def __init__(self, number, params):
            state.opened.append(params)

        def nothing(self, *args):
            pass

        __del__ = start_stream = config_board = stop_stream = nothing

        def prepare_session(self):
            hooks.get("prepare", self.nothing)()

        def release_session(self):
            state.released += 1

        def get_board_data(self):
            if state.now > hooks.get("fails", np.inf):
                raise BrainFlowError("unable to get data", 17)
            n = np.arange(state.sent, int(state.now * fs) + 1)
            stamps = arrival(n / fs) if arrival else n / fs
            n, stamps = n[stamps <= state.now], stamps[stamps <= state.now]
            state.sent += len(n)
            table = np.zeros((about["num_rows"], len(n)))
            table[about["package_num_channel"]] = hooks.get("counter", COUNTERS[name])(n)
            table[about["timestamp_channel"]] = EPOCH + hooks.get("stamp", lambda t: t)(stamps)
            table[eeg] = signal(n, len(eeg))
            kept = np.ones(len(n), bool)
            for first, last in dropped:
                kept &= (n < first) | (n >= last)
            return table[:, kept]

    def sleep(seconds):
        state.now += poll or seconds

    clock = SimpleNamespace(
        sleep=sleep, monotonic=lambda: state.now, time=lambda: EPOCH + state.now
    )
    monkeypatch.setattr(board_shim, "BoardShim", Mock)
    for module in (_board, _record, _protocol):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(_record.os, "fsync", lambda _: None)
    state.fs = fs
    return state
