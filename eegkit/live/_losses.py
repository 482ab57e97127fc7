"""Find lost packets as the samples arrive, from the board's counter and the time stamps.

The counter is exact, but wraps, and not every board has one. The stamps are rough, as samples
come in bursts: a late burst is followed by an early one, but after a loss they stay late for good.
"""

import numpy as np

from eegkit._checks import Floats, InputError
from eegkit._gaps import equal_runs, opened

HOLD = 0.4  # seconds for which a sample is held, to see whether the stamps catch up
_JITTER = 0.06  # seconds by which the stamps may slip without a loss
_PAUSE = 0.5  # seconds of slip that count as a loss although the counter shows none
_LONGEST = 600  # seconds: a longer gap is a computer that slept, or a clock that was reset


class Losses:
    """`add` rows of stamps, counter and channels; `take` the channels, with NaN in the gaps.

    The counter wraps at `cycle`; by default at the power of two above its highest value.
    """

    def __init__(self, fs: float, channels: int, cycle: int | None = None) -> None:
        self._fs, self._cycle, self._highest = fs, cycle, 1.0
        self._held = np.empty((2 + channels, 0))
        self._last: Floats | None = None  # the stamp and counter of the last sample given out
        self._late = np.nan  # and how late the most punctual sample from there on was
        self._given = 0
        self._packet: tuple[float, float] | None = None  # its samples, and the counter's step

    @property
    def count(self) -> int:
        """Samples so far, given out or held."""
        return self._given + self._held.shape[1]

    def seconds(self, stamp: float) -> float:
        """The time since the first sample at which the stamps' clock shows `stamp`, or NaN."""
        return stamp - self._late

    def add(self, rows: Floats) -> None:
        """Hold these."""
        self._held = np.hstack([self._held, rows])
        self._highest = np.fmax.reduce(rows[1], initial=self._highest)

    def take(self, everything: bool = False) -> Floats:
        """The samples that have been held long enough."""
        held, fs = self._held, self._fs
        stamps = np.where(held[0] > 0, held[0], np.nan)
        old = np.flatnonzero(np.abs(stamps - stamps[-1:]) >= HOLD)
        ready = max(old[-1] + 1 if len(old) else 0, len(stamps) - round(5 * fs))
        if not (ready := len(stamps) if everything else ready):
            return held[2:, :0]
        cycle = self._cycle or 2 ** np.ceil(np.log2(self._highest + 1))
        lost = self._counted(stamps, held[1], cycle)
        places = self._given + np.arange(len(lost)) + np.cumsum(lost)
        late = np.fmin.accumulate((stamps - places / fs)[::-1])[::-1]
        slip = np.nan_to_num(np.diff(late, prepend=self._late))
        if self._packet:  # it misses only whole turns, and a pause of the board itself
            turn = cycle / self._packet[1] * self._packet[0] / fs
            whole = np.round(slip / turn) * turn
            slip = np.where(np.abs(slip - whole) < 2 * _JITTER, whole, slip * (slip > _PAUSE))
        timed = np.round(slip * (slip > _JITTER) * fs)[:ready]
        lost = lost[:ready] + timed
        if len(far := np.flatnonzero(np.cumsum(lost) > _LONGEST * fs)):
            if not (ready := far[0]):
                raise InputError(
                    f"The board's time jumped by {lost[0] / fs:,.0f} s. Did the computer sleep?"
                )
            lost, timed = lost[:ready], timed[:ready]
        samples = opened(held[2:, :ready], lost)[0]
        self._last, self._held = held[:2, ready - 1].copy(), held[:, ready:]
        self._late = late[ready - 1] - timed.sum() / fs
        self._given += samples.shape[1]
        return samples

    def _counted(self, stamps: Floats, counter: Floats, cycle: float) -> Floats:
        """The samples that the counter skips before each one."""
        if self._given < 5 * self._fs and not self._packet:
            self._packet = _packet(counter)
        if not self._packet:
            return np.zeros(len(counter))
        size, step = self._packet
        before = (stamps[0], counter[0]) if self._last is None else self._last
        steps = np.nan_to_num(np.diff(counter, prepend=before[1])) % cycle
        lost = np.maximum(np.round(steps / step) - 1, 0) * size
        # A garbled or repeated number claims more time than has passed. Some boards spread the
        # stamps of a packet over the gap before it, so look to the packet's end.
        ends = np.minimum(np.arange(len(lost)) + int(size), len(lost) - 1)
        passed = stamps[ends] - np.append(before[0], stamps[:-1])
        garbled = lost / self._fs > np.maximum(passed, 0) + _PAUSE / 2
        alone = np.append(steps[:-1] + steps[1:] == cycle + 2 * step, False)  # one odd number
        return np.where(garbled | alone | np.roll(alone, 1), 0, lost)


def _packet(counter: Floats) -> tuple[float, float] | None:
    """The samples that share a number and the step to the next, if this is a counter at all.

    >>> _packet(np.repeat([7.0, 8, 9, 10, 12, 13], 12)), _packet(np.zeros(50))
    ((12.0, 1.0), None)
    """
    starts = equal_runs(counter)[1:, 0]
    if len(starts) < 4:
        return None
    steps = np.diff(counter[starts])
    step = float(np.median(steps))
    if step not in (1, 2) or np.mean(steps == step) < 0.6:
        return None
    return float(np.round(np.median(np.diff(starts)))), step
