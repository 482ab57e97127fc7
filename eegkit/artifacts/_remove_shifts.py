"""Our own remover of shifts: `_jumps` finds steps, `_pops` lets them fade, `_drifts` the rest."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats
from eegkit._progress import track
from eegkit._threads import one_thread
from eegkit.artifacts import _cosines, _drifts, _pops, _results, _segments, _thresholds
from eegkit.artifacts._jumps import find_jumps

_WINDOW, _HOP = 10.0, 7.0  # seconds
# The SD of what is too slow for EEG, over that of the rest. It stays below the first figure and
# goes above the second. Deep sleep's waves are large, but seldom so slow.
_LEAST = (0.5, 0.8)
_LEAST_WAVE = 1.3  # the same for a repeating wave, which may be as fast as they are
_SLOW, _HUM = 2.0, 30.0  # Hz: waves lie below the first, mains and muscle above the second


@dataclass(frozen=True, eq=False)
class RemovedShifts(_results.Cleaned):
    """The steps of `remove_shifts`."""

    trend: Floats  # what was subtracted: offset, jumps, pops and drift


@one_thread
def remove_shifts(x: ArrayLike, fs: float, penalty: float = 7.0) -> RemovedShifts:
    """Subtract jumps, pops and drifts, and leave EEG that has none as it is.

    A jump is a step from one sample to the next that the EEG around it does not predict; it may
    stay or fade. A drift is explained as lines with corners, as a repeating wave and as a smooth
    wander, and the mean is taken by how likely each is. A drift, or a jump's fading, must raise
    twice the log-likelihood by `penalty`, and a drift much smaller than the EEG is kept. The offset
    always goes. Unit and sampling rate do not matter. Large blinks pass for drift: remove them
    first.

    >>> from eegkit import simulate
    >>> mixture = simulate.add_shifts(simulate.eeg(10, 200), 200, "triangular", size=8)
    >>> cleaned = remove_shifts(mixture.signal, 200).cleaned
    >>> bool(np.corrcoef(mixture.clean, cleaned)[0, 1] > 0.95)
    True
    """
    _checks.number(fs, "fs", 32)
    data = _checks.trace(x, min_length=round(fs))
    _checks.number(penalty, "penalty", 0)
    index = _segments.segments(len(data), round(_WINDOW * fs), round(_HOP * fs))
    trends = np.array([_trend(data[i], fs, penalty) for i in track(index, "Removing shifts")])
    # Windows must agree on the level where they overlap, or their differing means become a wave.
    for before, trend, shift in zip(trends, trends[1:], np.diff(index[:, 0]), strict=False):
        trend += np.mean(before[shift:] - trend[:-shift])
    trend = _segments.blend(trends, index)
    trend += _level(data - trend, fs)
    return RemovedShifts(data - trend, trend)


def _level(x: Floats, fs: float) -> Floats:
    """The offset of `x`, which may wander, but too slowly to show within one window."""
    index = _segments.segments(len(x), round(_WINDOW * fs), round(_WINDOW * fs / 2))
    return _segments.blend(
        np.average(x[index], axis=1, weights=np.hanning(index.shape[1]))[:, None], index
    )


def _trend(x: Floats, fs: float, penalty: float) -> Floats:
    """The jumps and the drift in one window, give or take a constant."""
    if np.ptp(x) <= _thresholds.rounding(x):
        return np.zeros_like(x)
    n, seconds, z = len(x), len(x) / fs, (x - x.mean()) / x.std()
    count, t = int(2 * _cosines.TOP * seconds), np.linspace(-1, 1, n)
    jumps = find_jumps(z, fs)
    level = z - np.cumsum(np.bincount(jumps.at, jumps.sizes, n))
    # A steep drift reaches into every coefficient. A parabola stands for it among the fast ones.
    parabola = _cosines.of(np.vander(t, 3) @ np.polyfit(t, level, 2))
    fast = (_cosines.of(level) - parabola)[count // 4 : count]
    unit = np.sqrt(np.median(fast**2) / 0.455 + 1e-12)  # 0.455 is the median of χ²

    trend, doubts = _pops.fade(z, jumps, unit, fs, penalty)
    rest, unsure = _cosines.of(z - trend), _cosines.of(doubts)[:count] / unit
    above = np.linalg.norm((rest - parabola)[count : int(2 * _HUM * seconds)]) / unit
    share, slow, mends = _drift(rest[:count] / unit, unsure, float(above), seconds, penalty)
    trend += doubts @ mends + _cosines.trace(np.append(unit * slow, share * parabola[count:]))
    # Where the jumps were misjudged, taking them out would only add to the signal.
    return x.std() * trend if (z - trend).std() < 1 else np.zeros(n)


def _drift(
    y: Floats, doubts: Floats, above: float, seconds: float, penalty: float
) -> tuple[float, Floats, Floats]:
    """How far there is a drift, from 0 to 1, and the likely mean of the explanations of `y`.

    `above` is the size of the EEG that is too fast for `y`.
    """
    drifts = [_drifts.none(y, doubts, seconds)]
    mended, hertz = y - doubts @ drifts[0].mends, np.arange(1, len(y) + 1) / (2 * seconds)

    def over_the_rest(part: Floats) -> float:
        return float(np.linalg.norm(part) / (np.hypot(np.linalg.norm(mended - part), above) + 1e-9))

    slowest = mended / (1 + (hertz / _cosines.CUT) ** 8)
    share = float(np.interp(over_the_rest(slowest), _LEAST, (0, 1)))
    if over_the_rest(mended * (hertz < _SLOW)) > _LEAST_WAVE:
        wave = _drifts.wave(y, doubts, seconds)
        if over_the_rest(wave.coefficients) > _LEAST_WAVE:
            share, drifts = 1.0, [*drifts, wave]
    if share:
        drifts += [_drifts.wander(y, doubts, seconds), _drifts.lines(y, doubts, seconds)]
    costs, coefficients, mends = map(np.array, zip(*drifts, strict=True))
    costs[1:] += penalty
    chances = share * _cosines.weigh(costs / 4)[1]  # softened: none of them is exactly right
    chances[0] += 1 - share
    return 1 - chances[0], chances @ coefficients, chances @ mends
