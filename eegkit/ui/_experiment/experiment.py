"""The kernel's side of the guided experiment. It works only when the page asks: no thread."""

import math
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from typing import IO, Any, ClassVar

import numpy as np

from eegkit import _checks, filters, live
from eegkit._checks import Floats, InputError
from eegkit._gaps import bridged
from eegkit.live._board import RELAYS
from eegkit.live._contact import ADVICE
from eegkit.live._edf import Writer
from eegkit.live._protocol import NOW, Replay, Run, plan
from eegkit.pipeline._channels import forehead
from eegkit.recording import Recording
from eegkit.ui._experiment import access
from eegkit.ui._page.download import Downloads

_ADDRESSES = ("serial_port", "mac_address", "ip_address", "ip_port")
_DRAWN = 256  # samples a second that are enough for the trace
_UNHEARD = "Nobody in this recording followed these cues, so any difference is luck or drift."
_BUILT_IN = "A program made this signal, with the alpha and the blinks built in."


class Experiment(Downloads):
    """`chosen()` is the recording to play back. `keep(name, bytes)` takes the finished file."""

    kind = "experiment"
    _wired: ClassVar["Experiment | None"] = None  # a cell that was run again left its panel behind

    def __init__(self, chosen: Callable[[], Recording], keep: Callable[[str, bytes], None]) -> None:
        answers = self._offer, self._connect, self._begin, self._samples, self._stop, self._results
        super().__init__({"Download the recording": self._save}, *answers)
        self._chosen, self._keep = chosen, keep
        self._run: Run | None = None
        self._about: dict[str, Any] = {}
        self._recording: Recording | None = None
        self._content, self._checked = b"", 0.0

    def _offer(self) -> dict[str, Any]:
        """What this visitor may connect to, and where a page that was reloaded had got to."""
        stage = "results" if self._recording else "choose"
        if self._run:
            stage = "cues" if self._run.begun else "contact"
        state = {"stage": stage, "about": self._about}
        try:
            access.require()
            return state | {"boards": sorted(set(live.boards()) - set(RELAYS))}
        except InputError as error:
            return state | {"boards": [], "why": str(error)}

    def _connect(self, source: str, rounds: int, board: str = "", options: Any = None) -> Any:
        _checks.one_of(source, "The source", ("headband", "simulated", "played back"))
        rounds = _checks.whole(rounds, "rounds", 2, 8)
        if self._run and self._run.begun:
            raise InputError("An experiment is under way: stop it first.")
        self._stop()
        if source == "headband":
            access.require()
            _checks.one_of(board, "The board", sorted(set(live.boards()) - set(RELAYS)))
            given = {name: str((options or {}).get(name, "")).strip() for name in _ADDRESSES}
            if Experiment._wired:
                Experiment._wired._stop()
            Experiment._wired = self
            device = live.connect(board, 5, **given)
            run = Run(device, plan(rounds), heard=not device.mark)
            note = "" if run.heard else "BrainFlow's test signal follows no cues."
        elif source == "simulated":
            run, note = Run.simulate(rounds, secrets.randbelow(2**31)), _BUILT_IN
        else:
            run = Run.play(self._chosen(), rounds)
            note = "The cues are those that were recorded." if run.heard else _UNHEARD
        self._run, self._recording, self._checked, made = run, None, 0.0, run.source
        self._about = {
            "name": made.name,
            "mark": made.mark,
            "note": note,
            "channels": made.channels,
            "channel": forehead(made.channels),
            "fs": made.fs,
            "drawn": made.fs / _thinning(made.fs),
            "length": run.length,
            "replay": isinstance(made, Replay),
        }
        return self._about

    def _begin(self) -> None:
        if not (run := self._running()).begun:
            run.begin()

    def _samples(self, channel: str, speed: float = 1) -> dict[str, Any]:
        """The new samples of one channel, the cue, and once a second the contact and spectrum."""
        run = self._running()
        _checks.one_of(channel, "The channel", run.source.channels)
        row, fs = run.source.channels.index(channel), run.source.fs
        if isinstance(run.source, Replay):
            run.source.speed = _checks.number(speed, "speed", 1, 1000) if run.begun else 1
        try:
            x = run.step()[row]
        except InputError as error:  # the connection is lost; what came before is kept
            return {"end": self._stop(str(error))}
        if run.done:
            return {"end": self._stop()}
        reply: dict[str, Any] = {"samples": numbers(x[-round(6 * fs) :: _thinning(fs)])}
        if run.labels:
            blocks = [span for span in run.labels if span.label != NOW] or run.labels
            reply["cue"] = {
                "state": blocks[-1].label,
                "block": len(blocks),
                "count": len(run.labels),
                "blink": run.labels[-1].label == NOW,
                "left": blocks[-1].stop - run.now,
                "progress": run.progress,
            }
        if time.monotonic() - self._checked > 1 and run.recent.shape[1] >= fs:
            self._checked = time.monotonic()
            reply |= _check(run.recent, fs, row)
        return reply

    def _stop(self, problem: str = "") -> dict[str, Any]:
        """Let go of the source, and hand over whatever was recorded."""
        run, self._run = self._run, None
        if run is None:
            return {"kept": bool(self._recording), "problem": problem}
        run.source.close()
        if not run.done:
            with suppress(InputError):
                run.step()
        self._recording = rec = run.recording()
        if rec and rec.start:
            source, file = run.source, BytesIO()
            about = source.mark if isinstance(source, Replay) else f"{source.name} {source.mark}"
            writer = Writer(file, rec.fs, rec.channels, rec.start, about, labels=rec.labels)
            writer.add(rec.data)
            writer.finish()
            self._content = file.getvalue()
            try:
                self._keep(rec.name, self._content)
            except (InputError, OSError) as error:
                reason = error.strerror if isinstance(error, OSError) else error
                problem += f" It could not join your uploads, so download it now. {reason}"
        return {"kept": bool(rec), "problem": problem.strip()}

    def _results(self, channel: str) -> dict[str, Any]:
        from eegkit.ui._experiment.results import cards

        rec = self._finished()
        _checks.one_of(channel, "The channel", rec.channels)
        return {"name": rec.name, "cards": cards(rec, channel)}

    def _save(self, file: IO[bytes]) -> str:
        name = self._finished().name
        file.write(self._content)
        return name

    def _running(self) -> Run:
        if self._run is None:
            raise InputError("Nothing is connected any more: connect again.")
        return self._run

    def _finished(self) -> Recording:
        if self._recording is None:
            raise InputError("There is no recording: run the experiment first.")
        return self._recording


def numbers(x: Floats, digits: int = 1) -> list[float | None]:
    """For JSON, which has no NaN."""
    return [value if math.isfinite(value) else None for value in np.round(x, digits).tolist()]


def _thinning(fs: float) -> int:
    return max(int(fs // _DRAWN), 1)


def _check(recent: Floats, fs: float, row: int) -> dict[str, Any]:
    words = [live.contact(x, fs) for x in recent]
    reply: dict[str, Any] = {"contact": words, "advice": ADVICE[words[row]], "spectrum": None}
    if words[row] not in ("no signal", "flat"):
        f, density = filters.spectrum(bridged(recent[row]), fs, 1)
        shown = (f > 0.9) & (f <= 65)
        reply["spectrum"] = {"x": f[shown][[0, -1]].tolist(), "y": numbers(density[shown], 4)}
    return reply
