"""What follows a jump: the new level stays, or it fades back as after an electrode pop."""

import numpy as np

from eegkit._checks import Floats
from eegkit.artifacts import _cosines
from eegkit.artifacts._drifts import wander_spectra
from eegkit.artifacts._jumps import Jumps

_RATES = np.append(0, np.geomspace(0.15, 15, 21))  # of fading, per second
_STEP = 0.1  # how far the true rate may be from the nearest of them, as a share
_DOUBTS = 16  # at most, which keeps a window full of jumps quick


def fade(x: Floats, jumps: Jumps, unit: float, fs: float, penalty: float) -> tuple[Floats, Floats]:
    """The trace of the jumps in `x`, and a column for each way in which it may be wrong."""
    n, seconds = len(x), len(x) / fs
    if not len(jumps.at):
        return np.zeros(n), np.empty((n, 0))
    # A smeared jump is a run of steps, which fade together.
    runs = np.split(np.arange(len(jumps.at)), np.flatnonzero(np.diff(jumps.at) > 1) + 1)
    total = wander_spectra(seconds)[1]  # there may be a drift as well
    count, rates, at = total.shape[1], seconds * _RATES, jumps.at / n
    steps = np.array([_cosines.pops(each, rates, count) for each in at])
    options = np.array([np.tensordot(jumps.sizes[run] / unit, steps[run], 1) for run in runs])
    y, weights, spread = _cosines.of(x)[:count] / unit, 1 / total, np.log(total).sum(axis=1)

    def best(left: Floats) -> int:
        costs = weights @ left**2 + spread[:, None]
        return int(np.argmin(costs.min(axis=0) + penalty * (rates > 0)))

    # One rate for all at first, as an amplifier's filter would give. Then each its own, in turn.
    every = np.arange(len(runs))
    chosen = np.full(len(runs), best(y[:, None] - options.sum(axis=0)))
    for i in np.tile(every, 2):
        others = options[every, :, chosen].sum(axis=0) - options[i, :, chosen[i]]
        chosen[i] = best((y - others)[:, None] - options[i])

    trace, doubts = np.zeros(n), []
    for run, rate in zip(runs, rates[chosen], strict=True):
        since = np.maximum((np.arange(n)[:, None] + 0.5) / n - at[run], 0)
        shapes = (since > 0) * np.exp(-rate * since)
        trace += shapes @ jumps.sizes[run]
        doubts.append(shapes.mean(axis=1) * np.sqrt(abs(jumps.covariance[np.ix_(run, run)].sum())))
        doubts.append(_STEP * rate * (since * shapes) @ jumps.sizes[run])
    largest = np.linalg.eigh(np.inner(doubts, doubts))[1][:, -_DOUBTS:]
    return trace, np.transpose(doubts) @ largest
