"""The guided experiment: its cues, a simulated wearer who follows them, and one run of it."""

import time
from collections import deque
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eegkit import simulate
from eegkit._checks import Floats, InputError
from eegkit.live._board import PLAYED_BACK, SIMULATED, Board
from eegkit.recording import Recording, Span

OPEN, CLOSED, BLINK, REST, SUMS = "eyes open", "eyes closed", "blink on cue", "rest", "arithmetic"
STATES = (OPEN, CLOSED, BLINK, REST, SUMS)
NOW = "blink now"  # the label of a single cue to blink
BLOCK = 15.0  # seconds that are labelled
SETTLE = 2.0  # seconds before them, in which to follow the cue
_PACE = 3.0  # seconds between cues to blink
_RECENT = 4.0  # seconds kept for checking the contact
_LARGEST = 70_000  # samples a second, of all channels: the experiment is kept in memory


class Cue(NamedTuple):
    """An instruction, and the label that it leaves."""

    at: float  # seconds from the start
    label: Span


def plan(rounds: int, block: float = BLOCK) -> list[Span]:
    """The labels of an experiment. Pairs swap in every other round, so drift favours neither.

    >>> [span.label for span in plan(2) if span.label in (OPEN, CLOSED)]
    ['eyes open', 'eyes closed', 'eyes closed', 'eyes open']
    """
    orders = STATES, (CLOSED, OPEN, BLINK, SUMS, REST)
    states = [state for turn in range(rounds) for state in orders[turn % 2]]
    labels = []
    for number, state in enumerate(states):
        start = number * (SETTLE + block) + SETTLE
        labels.append(Span(start, start + block, state))
        moments = np.arange(start + 1, start + block - 1, _PACE).tolist() if state == BLINK else []
        labels += [Span(moment, moment, NOW) for moment in moments]
    return labels


def simulated(labels: list[Span], fs: float = 256, seed: int = 0) -> Recording:
    """A wearer whose alpha doubles in height with closed eyes and falls by a fifth in arithmetic.

    They blink a third of a second after each cue, and now and then while their eyes are open.
    """
    rng, seconds = np.random.default_rng(seed), max(span.stop for span in labels)
    t = np.arange(round(seconds * fs)) / fs
    gain, moments = np.ones(len(t)), []
    for start, stop, label in labels:
        gain[(t >= start - SETTLE / 2) & (t < stop + SETTLE / 2)] *= {CLOSED: 2, SUMS: 0.8}.get(
            str(label), 1
        )
        if label == NOW:
            moments.append(start + rng.normal(0.35, 0.05))
        elif label in (OPEN, REST, SUMS):
            moments += list(rng.uniform(start, stop - 1, rng.poisson((stop - start) / 6)))
    x = simulate.eeg(seconds, fs, seed, rhythms={"alpha": gain})
    one = simulate.add_blinks(x[: round(4 * fs)], fs, seed=seed)
    for moment in moments:
        lags = (np.arange(len(one.artifact)) - one.peaks[0]) / fs
        blink = np.interp(t - moment, lags, one.artifact / one.artifact.max(), 0, 0)
        x += rng.lognormal(np.log(120), 0.2) * blink
    return Recording(x, fs, ["Fp1"], "A made-up wearer", labels=labels, simulated=True)


class Replay:
    """Stands in for a `Board`, at any speed. It goes round and round until it is rewound."""

    def __init__(self, recording: Recording, mark: str) -> None:
        self.fs, self.channels, self.name = recording.fs, recording.channels, recording.name
        self.mark = SIMULATED if recording.simulated else mark
        self.speed, self.ended, self._data = 1.0, False, recording.data
        self.rewind()

    def rewind(self) -> None:
        """Go to the start."""
        self.start, self.seconds, self._read = datetime.now(UTC), 0.0, time.monotonic()
        self.until = np.inf  # it waits here for the next cue to be given

    def read(self) -> Floats:
        """The samples that are due."""
        first, now = round(self.seconds * self.fs), time.monotonic()
        self.seconds = min(self.seconds + min((now - self._read) * self.speed, 20), self.until)
        self._read = now
        return self._data.take(np.arange(first, round(self.seconds * self.fs)), 1, mode="wrap")

    def close(self) -> None:
        """There is nothing to let go of."""


class Run:
    """Call `step` often: first to check the contact, and after `begin` to follow the cues.

    A label starts from the moment at which its cue was really given, however late that was.
    """

    def __init__(self, source: Board | Replay, labels: list[Span], heard: bool = True) -> None:
        if source.fs * len(source.channels) > _LARGEST or source.fs < 64:
            source.close()
            raise InputError(
                f"The experiment cannot take {len(source.channels)} channels at {source.fs:g} Hz. "
                "Use eegkit record."
            )
        self.source, self.heard = source, heard  # whether the wearer had these cues
        self.recent = np.empty((len(source.channels), 0))
        self.length = max(span.stop for span in labels)
        self.labels: list[Span] = []
        self.begun = self.done = False
        cues = [Cue(max(s.start - SETTLE * (s.label != NOW), 0), s) for s in labels]
        self.cues = deque(sorted(cues, key=lambda cue: cue.at))
        self._pieces: list[Floats] = []
        self._count = self._first = 0  # samples read, and those before the start
        self._delay = 0.0  # seconds by which the cues have fallen behind the plan

    @classmethod
    def simulate(cls, rounds: int, seed: int) -> "Run":
        """On a simulated wearer."""
        labels = plan(rounds)
        return cls(Replay(simulated(labels, seed=seed), SIMULATED), labels)

    @classmethod
    def play(cls, recording: Recording, rounds: int) -> "Run":
        """On a recording: with its own cues if it is of this experiment, or else as many as fit."""
        own = [s for s in recording.labels if s.label in (*STATES, NOW)]
        own = sorted(s for s in own if 0 <= s.start <= s.stop <= recording.duration + 1e-3)
        own = [span for span in own if span.label == NOW or span.stop - span.start >= 4]
        blocks = [span for span in own if span.label != NOW]
        apart = all(a.stop <= b.start for a, b in pairwise(blocks))
        if apart and {OPEN, CLOSED} <= {span.label for span in blocks}:
            return cls(Replay(recording, PLAYED_BACK), own, "uncued" not in recording.name)
        if recording.duration < 60:
            raise InputError(
                f"The experiment needs a minute, and {recording.name} lasts "
                f"{recording.duration:.1f} s. Choose another recording."
            )
        rounds = int(np.clip(recording.duration // (len(STATES) * (SETTLE + BLOCK)), 2, rounds))
        block = min(BLOCK, recording.duration // (rounds * len(STATES)) - SETTLE)
        return cls(Replay(recording, PLAYED_BACK), plan(rounds, block), heard=False)

    @property
    def now(self) -> float:
        """Seconds since `begin`."""
        return self.source.seconds - self._first / self.source.fs

    @property
    def progress(self) -> float:
        """Seconds of the plan that have passed."""
        return min(self.now - self._delay, self.length)

    def begin(self) -> None:
        """Start the recording and its cues."""
        if isinstance(self.source, Replay):
            self.source.rewind()
            self.source.until, self._count = 0, 0
        else:
            self.step()
        self.begun, self._first = True, round(self.source.seconds * self.source.fs)

    def step(self) -> Floats:
        """Read the new samples. A cue that is due moves from `cues` to `labels`: give it now."""
        samples, fs = self.source.read(), self.source.fs
        self.recent = np.hstack([self.recent, samples])[:, -round(_RECENT * fs) :]
        if self.begun:
            self._pieces.append(samples[:, max(self._first - self._count, 0) :])
        self._count += samples.shape[1]
        if self.begun and self.cues and self.progress >= self.cues[0].at - 1e-9:
            at, (start, stop, label) = self.cues.popleft()
            self._delay = self.now - at
            self.labels.append(Span(start + self._delay, stop + self._delay, label))
        if self.begun and isinstance(self.source, Replay):
            self.source.until = self.cues[0].at if self.cues else self.length
        wanted = self._first + round((self.length + self._delay) * fs)
        self.done = self.source.ended or (self.begun and not self.cues and self._count >= wanted)
        return samples

    def recording(self) -> Recording | None:
        """What there is so far, if that is a second or more."""
        source = self.source
        if sum(piece.shape[1] for piece in self._pieces) < source.fs:
            return None
        start = datetime.fromtimestamp(source.start.timestamp() + self._first / source.fs, UTC)
        words = [
            source.mark,
            "uncued" * (not self.heard),
            f"experiment {start.astimezone():%Y-%m-%d %H%M%S}",
        ]
        name = "_".join(" ".join(words).split()) + ".edf"
        made = Recording(np.hstack(self._pieces), source.fs, source.channels, name, start=start)
        return replace(made, labels=self.labels, simulated=source.mark == SIMULATED).crop()
