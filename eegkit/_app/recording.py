"""`eegkit record`: a board to a file, with a line that says how it is going."""

import shutil
import signal
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from eegkit import _checks, live
from eegkit._checks import Floats, InputError
from eegkit.live._record import Recorded, unused

_RECENT = 2  # seconds from which the contact is judged


def run(name: str, path: Path, seconds: float | None, timeout: float, **options: Any) -> None:
    """Whatever can be refused is, before the board is touched."""
    unused(path)
    if seconds is not None:
        _checks.positive(seconds, "--seconds")
    board = live.connect(name, timeout, **options)
    status = _Status(board)
    # A signal ends the recording between two writes, never within one.
    kinds = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
    kinds = [
        k for k in kinds if k == signal.SIGINT or signal.getsignal(k) != signal.SIG_IGN
    ]  # nohup
    before = {kind: signal.signal(kind, status.stop) for kind in kinds}
    mark = f" ({board.mark})" if board.mark else ""
    _say(f"Recording {board.name}{mark}: {', '.join(board.channels)} at {board.fs:g} Hz.")
    _say("Press Ctrl-C to stop.")
    try:
        done = live.record(board, path, seconds, status)
    finally:
        status.clear()
        for kind, handler in before.items():
            signal.signal(kind, handler)
    if done.drifted:
        _say(f"Slow drift was taken out of {', '.join(done.drifted)}; a .bdf file would keep it.")
    if seconds and done.seconds < seconds - 1 / board.fs and not status.stopped:
        raise InputError(f"The played-back file ended. Its {done.seconds:,.1f} s are in {path}.")
    lost = f" Of those, {done.lost:,.3f} s were lost, and are marked as gaps." if done.lost else ""
    with suppress(OSError):
        print(f"Wrote {done.seconds:,.1f} s to {path}{mark}.{lost}", flush=True)


class _Status:
    """One line, rewritten each second on a terminal; in a log, a new one now and then."""

    def __init__(self, board: live.Board) -> None:
        self._board, self._recent = board, np.empty((len(board.channels), 0))
        self._terminal, self.stopped = sys.stderr.isatty(), False
        self._began = self._heard = time.monotonic()
        self._due = self._began + 1

    def __call__(self, so_far: Recorded, samples: Floats) -> bool:
        now, fs = time.monotonic(), self._board.fs
        self._recent = np.hstack([self._recent, samples])[:, -round(_RECENT * fs) :]
        self._heard = now if samples.size else self._heard
        if now >= self._due:
            self._due = now + (1 if self._terminal else min(now - self._began, 60))
            minutes, seconds = divmod(int(so_far.seconds), 60)
            line = f"{minutes // 60}:{minutes % 60:02}:{seconds:02} elapsed, "
            line += f"{so_far.lost:.1f} s lost. Signal quality: {self._quality(now)}"
            if self._terminal:
                width = shutil.get_terminal_size().columns - 1
                _say("\r" + line[:width].ljust(width), end="")
            else:
                _say(line)
        return self.stopped

    def _quality(self, now: float) -> str:
        if now - self._heard > 1.5:
            return f"no signal for {now - self._heard:.0f} s"
        words = [live.contact(x, self._board.fs) for x in self._recent]
        usual, count = Counter(words).most_common(1)[0]
        pairs = zip(self._board.channels, words, strict=True)
        odd = "".join(f", {name} {word}" for name, word in pairs if word != usual)
        return f"{count} of {len(words)} {usual}{odd}"

    def stop(self, *_: object) -> None:
        self.stopped = True

    def clear(self) -> None:
        if self._terminal:
            _say("")


def _say(text: str, end: str = "\n") -> None:
    with suppress(OSError):  # a closed terminal or a full log must not end the recording
        print(text, end=end, file=sys.stderr, flush=True)
