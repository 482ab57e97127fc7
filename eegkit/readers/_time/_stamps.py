"""What a column of time stamps shows: the rate, as rows over duration, and the gaps."""

from typing import NamedTuple

import numpy as np

from eegkit._checks import Floats, Ints

_CATCH_UP = 5  # s of samples within which a delayed link delivers one on time again
_LEAST_GAP = 0.025  # s; in uneven stamps anything shorter may be a delay
_PAUSE = 1.5  # s; longer than the step of a whole-second clock
_TILT = 0.003
_USUAL = (50, 64, 100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600, 1000)
USUAL_RATES = np.array([*_USUAL, 1024, 1200, 1600, 2000, 2048, 4000, 4096, 5000, 8000, 16000])


class Measured(NamedTuple):
    """The reading of some stamps."""

    rate: float
    doubt: float  # how far off the rate may be, as a share of it
    lost: Floats | None  # samples missing before each row


def typical_step(stamps: Floats, tick: float | None = None) -> float:
    """Duration over rows for stretches of the file, and the median of those: gaps spoil few.

    `tick` is the seconds in a unit of the stamps, by which a pause is told from a burst.
    """
    steps = np.diff(stamps[:200_000], prepend=stamps[0])
    ticks = np.flatnonzero(steps)  # where a coarse clock or a burst moves on
    if len(ticks) < 2:
        return float(steps.sum()) / (len(steps) - 1)
    pauses = np.flatnonzero(steps > (_PAUSE / tick if tick else np.inf))
    if 0 < len(pauses) < min(len(steps) / 100, len(ticks) / 2):
        steps[pauses] = np.median(steps[ticks])
    stamps = np.cumsum(steps)

    def between(ticks: Ints) -> float:
        apart = max(round(min(1000, len(stamps) / 8) * len(ticks) / len(stamps)), 1)
        first, last = ticks[:-apart], ticks[apart:]
        return float(np.median((stamps[last] - stamps[first]) / (last - first)))

    rough = between(ticks)
    bursts = np.flatnonzero(steps > rough / 2)
    return between(bursts) if rough > 0 and len(bursts) > 2 else rough


def rounded(rate: float, doubt: float, slack: float = 0) -> float:
    """A whole rate if one is within `doubt` (a share), or a usual one within `slack` more.

    >>> rounded(255.8, 0.0001, slack=0.001), rounded(173.61, 0.0001, slack=0.001)
    (256.0, 173.61)
    """
    doubt = min(doubt, 0.02) + 1e-7
    usual = float(USUAL_RATES[np.abs(np.log(USUAL_RATES / rate)).argmin()])
    if abs(rate / usual - 1) <= slack + doubt:
        return usual
    return float(round(rate)) if abs(round(rate) / rate - 1) <= doubt else round(rate, 4)


def steady(steps: Floats) -> Measured | None:
    """Read the steps of a clock that never catches up, so that every long step is a gap."""
    some = steps[:: len(steps) // 20_000 | 1]
    usual = float(np.median(some))
    if usual <= 0 or steps.min() < 0.45 * usual:
        return None
    digits = (10.0**-k for k in range(7) if 10.0**-k < 1.01 * usual)
    grain = next((q for q in digits if np.abs(some - np.round(some / q) * q).max() < q / 100), 0)
    longest = 1.6 * usual
    if grain > 0.6 * usual and np.mean(some > longest) > 0.01:  # rounding, as 800 Hz in whole ms
        longest = usual + 1.5 * grain
    gaps = np.flatnonzero(steps > longest)
    duration = float(steps.sum() - steps[gaps].sum())
    rate = (len(steps) - len(gaps)) / duration
    spread = float(np.ptp(some[some <= longest]))
    doubt = spread * np.sqrt(len(gaps) + 1) / duration
    if not len(gaps):
        return Measured(rate, doubt, None)
    lost = np.zeros(len(steps) + 1)
    lost[gaps + 1] = np.maximum(np.round(steps[gaps] * rounded(rate, doubt)) - 1, 1)
    return Measured(rate, doubt, lost)


def uneven(stamps: Floats, rate: float, least_gap: float = _LEAST_GAP) -> Measured:
    """Read stamps that come in bursts or from a coarse clock. `rate` is a first estimate."""
    rows = len(stamps)
    # A late burst leaves the floor of the lag where it was; after a loss it stays higher.
    # The tilt keeps a device that runs a little fast from hiding that step.
    lag = np.arange(rows, dtype=np.float64)
    lag *= (_TILT - 1) / rate
    lag += stamps
    floor = _least_ahead(lag, round(_CATCH_UP * rate))
    some = slice(None, None, rows // 100_000 | 1)
    usual, jitter = np.percentile(lag[some] - floor[some], [70, 99]).tolist()
    tolerance = max(least_gap, 1.5 / rate, usual / 2)
    gaps = np.flatnonzero(np.subtract(floor[1:], floor[:-1], out=lag[1:]) > tolerance) + 1
    gaps = gaps[np.diff(gaps, append=np.inf) > 1.5 * usual * rate]  # within one burst, the last
    before = np.maximum(gaps - round(1.5 * usual * rate + rate / 4) - 1, np.r_[0, gaps[:-1]])
    seconds = floor[gaps] - floor[before] - (gaps - before) * _TILT / rate
    # In the last second no later burst can show that one was only late.
    real = (gaps < rows - rate) | (seconds > 1.5 * (jitter + tolerance))
    gaps, seconds = gaps[real], seconds[real]
    # Rows over duration, between the gaps, from the start of one burst or tick to another.
    ticks = np.flatnonzero(np.subtract(stamps[1:], stamps[:-1], out=lag[1:]) > 0.5 / rate) + 1
    edges = np.searchsorted(ticks, np.concatenate([[0], gaps, [rows]]))
    first, last = edges[:-1] + (edges[:-1] > 0), edges[1:] - 1  # a gap may end within a tick
    first, last = ticks[first[last > first]], ticks[last[last > first]]
    doubt = 1.0
    if (duration := float((stamps[last] - stamps[first]).sum())) > 0:
        rate = float((last - first).sum()) / duration
        doubt = min(jitter, 0.1) * np.sqrt(len(first)) / duration
    if not len(gaps):
        return Measured(rate, doubt, None)
    lost = np.zeros(rows)
    lost[gaps] = np.round(seconds * rounded(rate, doubt))
    return Measured(rate, doubt, lost)


def _least_ahead(x: Floats, reach: int) -> Floats:
    """The least value from each one on, looking at least `reach` ahead and at most twice that."""
    floor = np.append(x, np.full(-len(x) % reach, np.inf)).reshape(-1, reach)
    np.minimum.accumulate(floor[:, ::-1], axis=1, out=floor[:, ::-1])
    np.minimum(floor[:-1], floor[1:, :1].copy(), out=floor[:-1])
    return floor.ravel()[: len(x)]
