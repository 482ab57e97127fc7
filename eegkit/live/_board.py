"""A BrainFlow board by name, as evenly spaced samples in µV."""

import difflib
import re
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np

from eegkit import _checks
from eegkit._checks import Floats, InputError
from eegkit.live._losses import HOLD, Losses

SIMULATED, PLAYED_BACK = "SIMULATED", "PLAYED BACK"
SILENCE = 10.0  # seconds without a sample, after which the connection counts as lost
OPTIONS = {  # BrainFlow's own, under its names
    "serial_port": "of a dongle or cable, such as COM3 or /dev/ttyUSB0",
    "mac_address": "of a Bluetooth board; default: the first one found",
    "serial_number": "or the Bluetooth name, to choose among several",
    "ip_address": "of a Wi-Fi board",
    "ip_port": "of a Wi-Fi board",
    "ip_protocol": "1 for UDP, 2 for TCP",
    "other_info": "whatever else BrainFlow's page on the board asks for",
    "file": "for playback: a file that BrainFlow wrote",
    "master_board": "for playback and streaming: the board that made the samples",
}
RELAYS = ("playback", "streaming")  # they pass on another board's samples
_BUFFER = 600  # seconds that BrainFlow keeps between two reads
_CAUSES = {
    "PORT_ALREADY_OPEN_ERROR": "Its port is in use: close the other program.",
    "ANOTHER_BOARD_IS_CREATED_ERROR": "It is connected already: close that connection.",
    "UNABLE_TO_OPEN_PORT_ERROR": "Its port or Bluetooth could not be opened. Check the port's "
    "name, that you may use it, and that no other program does.",
    "INVALID_ARGUMENTS_ERROR": "It needs a serial port or an address that is missing or wrong.",
    "UNSUPPORTED_BOARD_ERROR": "BrainFlow does not support it on this system.",
}
_OFF = "Is it switched on, charged, in range, and not connected to another program?"


def boards() -> list[str]:
    """The names of BrainFlow's boards that have EEG, such as "muse_2" and "cyton"."""
    return [name for name, number in _numbers().items() if name in RELAYS or _eeg(number)]


def connect(board: str, timeout: float = 5, **options: Any) -> "Board":
    """Start a board, and wait for its first samples. Close it after use, as `with` does.

    `options` are BrainFlow's: serial_port, mac_address, serial_number, ip_address, ip_port,
    ip_protocol, other_info, and for "playback" file and master_board. `timeout` is the seconds
    to search for the board, and then to wait for a sample.
    """
    name, timeout = _named(board), _checks.number(timeout, "timeout", 0.1, 600)
    given = {key: value for key, value in options.items() if value not in (None, "")}
    library, numbers, master = _library(), _numbers(), name
    params = library.BrainFlowInputParams()
    for key, value in given.items():
        _checks.one_of(key, "An option", OPTIONS)
        if key in ("ip_port", "ip_protocol") and not (
            str(value).isdecimal() and int(value) < 2**16
        ):
            raise InputError(f"{key} must be a whole number up to 65535, got {value!r}.")
        setattr(params, key, int(value) if key in ("ip_port", "ip_protocol") else str(value))
    if name in RELAYS:
        if "master_board" not in given:
            raise InputError(f"{name} needs a master board: the one that made the samples.")
        master = _named(given["master_board"])
        params.master_board = numbers[master]
    elif given.keys() & {"master_board", "file"}:
        raise InputError(f"A file and a master board are for playback, not for {name}.")
    if not (about := _eeg(numbers[master])):
        raise InputError(f"BrainFlow lists no EEG channel for {master}.")
    rows = _rows(params.file, about["num_rows"], master) if name == "playback" else None
    params.timeout = int(np.ceil(timeout))
    opened = Board(library.BoardShim(numbers[name], params), name, master, about, rows)
    try:
        opened._begin(timeout)
    except BaseException:
        opened.close()
        raise
    return opened


class Board:
    """What `connect` returns. Rate and channel names are BrainFlow's, and its EEG is in µV.

    `start` is the time of the first sample. `mark` is "SIMULATED", "PLAYED BACK" or empty.
    """

    def __init__(
        self, shim: Any, name: str, master: str, about: dict[str, Any], rows: int | None
    ) -> None:
        self.name, self.fs = name, float(about["sampling_rate"])
        names, count = about.get("eeg_names", "").split(","), len(about["eeg_channels"])
        named = len(names) == count and all(names)
        self.channels: list[str] = names if named else [f"EEG {i + 1}" for i in range(count)]
        self.mark = SIMULATED if master == "synthetic" else PLAYED_BACK if rows else ""
        self.start = datetime.now(UTC)
        self.ended = False  # only a played-back file ends
        self._shim, self._left, self._open = shim, rows, False
        self._rows = [about["timestamp_channel"], about["package_num_channel"]]
        self._rows += about["eeg_channels"]
        self._losses = Losses(self.fs, count, cycle=100 if "ganglion" in master else None)
        self._heard, self._our_clock = time.monotonic(), False

    def __enter__(self) -> "Board":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def seconds(self) -> float:
        """Where the present moment falls among the samples. `read` is half a second behind."""
        now = self._losses.seconds(time.time()) if self._our_clock else np.nan
        return float(np.fmax(now, self._losses.count / self.fs))

    def read(self) -> Floats:
        """The samples since the last call, channels × samples, with NaN for those that were lost.

        It does not wait. Raises `InputError` once the connection is lost.
        """
        self._fetch()
        silent = time.monotonic() - self._heard
        samples = self._losses.take(everything=self.ended or silent > 2 * HOLD)
        if not samples.size and not self.ended and (silent > SILENCE or not self._open):
            raise InputError(f"The connection to {self.name} was lost. {_OFF}")
        return samples

    def close(self) -> None:
        """Let go of the device. One more `read` gives the samples that were still held."""
        if self._open:
            self._fetch()
            self._release()
        self.ended = True

    def _release(self) -> None:
        self._open = False
        with suppress(_library().BrainFlowError):  # it has gone already
            self._shim.release_session()

    def _fetch(self) -> Floats:
        """Move BrainFlow's samples to `_losses`, and give their time stamps."""
        try:
            table = self._shim.get_board_data() if self._open else np.empty((0, 0))
        except _library().BrainFlowError:
            self._release()
            self._heard = -np.inf
            return np.empty(0)
        if not table.size:
            return np.empty(0)
        self._losses.add(table[self._rows])
        self._heard = time.monotonic()
        if self._left is not None:
            self._left -= table.shape[1]
            self.ended = self._left <= 0
        return table[self._rows[0]]

    def _begin(self, timeout: float) -> None:
        try:
            _within(2 * timeout, self._shim.prepare_session, self._release)
            self._open = True
            if self.name == "playback":  # the file's own stamps show its gaps exactly
                self._shim.config_board("old_timestamps")
            self._shim.start_stream(int(min(_BUFFER * self.fs, 450_000)))
        except TimeoutError:
            raise InputError(f"{self.name} does not answer. {_OFF}") from None
        except _library().BrainFlowError as error:
            code = str(error).partition(":")[0]
            cause = _CAUSES.get(code, _OFF)
            raise InputError(f"Cannot connect to {self.name}. {cause} ({code})") from None
        deadline = time.monotonic() + timeout
        while not len(stamps := self._fetch()):
            if time.monotonic() > deadline:
                raise InputError(f"{self.name} is connected but sends nothing. {_OFF}")
            time.sleep(0.02)
        now = time.time()
        self._our_clock = self.name != "playback" and abs(now - stamps[-1]) < 30
        first = (stamps[-1] if self._our_clock else now) - (len(stamps) - 1) / self.fs
        self.start = datetime.fromtimestamp(first, UTC)


def _within(seconds: float, call: Any, undo: Any) -> None:
    """BrainFlow can wait for ever, deaf to Ctrl-C. If it succeeds too late, that is undone."""
    outcome: list[Exception | None] = []
    first = threading.Lock()  # taken by whichever comes first: the answer, or giving up

    def attempt() -> None:
        try:
            outcome.append(call())
        except Exception as error:
            outcome.append(error)
        if not first.acquire(blocking=False) and outcome[0] is None:
            undo()

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    try:
        thread.join(seconds)
    finally:
        late = first.acquire(blocking=False)
    if late:
        raise TimeoutError
    if outcome[0]:
        raise outcome[0]


def _library() -> Any:
    try:
        from brainflow import board_shim

        board_shim.BoardShim.disable_board_logger()
    except ImportError:
        raise InputError('A headband needs BrainFlow: pip install "eegkit[live]"') from None
    except OSError as error:
        raise InputError(f"BrainFlow is installed, but does not load here: {error}") from None
    return board_shim


def _numbers() -> dict[str, int]:
    ids = [board for board in _library().BoardIds if board.name != "NO_BOARD"]
    return {re.sub("_file|_board", "", board.name.lower()): board.value for board in ids}


def _eeg(number: int) -> dict[str, Any] | None:
    """BrainFlow's description of a board, if it has EEG."""
    about = _library().BoardShim.get_board_descr(number)
    return about if about.get("eeg_channels") else None


def _named(board: str) -> str:
    """Our name for a board: "Muse 2", "muse2" and "MUSE_2_BOARD" are all "muse_2"."""
    plain = re.sub(r"file|board|[\W_]", "", str(board).lower())
    known = {name.replace("_", ""): name for name in _numbers()}
    if plain in known:
        return known[plain]
    names = boards()
    near = [name for name in names if plain and plain in name.replace("_", "")]
    near = near or difflib.get_close_matches(plain, names)
    hint = (
        f"Did you mean {' or '.join(sorted(near))}?" if near else f"There are {', '.join(names)}."
    )
    raise InputError(f"There is no board {str(board)[:80]!r}. {hint}")


def _rows(file: str, columns: int, master: str) -> int:
    """How many samples playback will give. BrainFlow itself is silent at the end of the file."""
    if not file:
        raise InputError("playback needs a file that BrainFlow wrote.")
    try:
        with open(file, "rb") as lines:
            rows = sum(len(re.split(b"[\t,]", line.strip(b"\t,\r\n"))) == columns for line in lines)
    except OSError as error:
        raise InputError(f"Cannot play {file}: {error.strerror}.") from None
    if not rows:
        raise InputError(f"{file} is not BrainFlow's file for {master}, of {columns} columns.")
    return rows
