"""Our own remover of shifts and trends: `_jumps` finds the steps, `_corners` the straight lines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats
from eegkit._progress import track
from eegkit._threads import one_thread
from eegkit.artifacts import _corners, _results, _segments, _thresholds
from eegkit.artifacts._jumps import find_jumps

_WINDOW, _HOP = 10.0, 7.0  # seconds
_SLOW, _TOP = 2.0, 8.0  # Hz: trends live below the first; their corners show up to the second
# The spectra that the EEG may have: how many times stronger its slowest waves are than those at
# 2 to 8 Hz, and where the amplifier's high-pass filter is, in Hz.
_SPECTRA = [(gain, cut) for gain in (2, 8, 32, 128) for cut in (0, 0.4)]
_LEAST = 1.3  # a line's SD over that of the EEG under it; slow brain waves stay below


@dataclass(frozen=True, eq=False)
class RemovedShifts(_results.Cleaned):
    """The steps of `remove_shifts`."""

    trend: Floats  # what was subtracted: offset, jumps and straight lines


class _Fit(NamedTuple):
    cost: float
    shape: _corners.Shape
    sizes: Floats
    pull: Floats  # what is left over, weighted by the inverse of the EEG's covariance


@one_thread
def remove_shifts(x: ArrayLike, fs: float, penalty: float = 7.0) -> RemovedShifts:
    """Subtract jumps and straight-line drifts, and leave EEG that has none as it is.

    A jump is a step from one sample to the next that the EEG around it does not predict. A drift
    is a line with corners, free or repeating, fitted with each frequency weighed by how little
    EEG it holds. Each parameter of the line must raise twice the log-likelihood by `penalty`, and
    a line not clearly larger than the EEG is taken for brain activity and kept. The offset always
    goes. Unit and sampling rate do not matter. Large blinks pass for trends: remove them first.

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
    """The jumps and lines in one window, give or take a constant."""
    from scipy.fft import dct

    if np.ptp(x) <= _thresholds.rounding(x):
        return np.zeros_like(x)
    n, seconds, z = len(x), len(x) / fs, (x - x.mean()) / x.std()
    jumps = find_jumps(z, fs)
    stairs = np.cumsum(np.bincount(jumps.at, jumps.sizes, n), dtype=np.float64)
    cosines = dct(z - stairs)[1:] / (2 * n)
    hertz = np.arange(1, n) / (2 * seconds)
    has_room = np.sum(cosines[hertz < _SLOW] ** 2) > np.sum(cosines[hertz >= _SLOW] ** 2)
    y, hertz = cosines[hertz <= _TOP], hertz[hertz <= _TOP]

    # The jumps' sizes are uncertain, and the slow waves can put them right.
    steps = _corners.steps(jumps.at / n, len(y))
    doubt = steps @ jumps.covariance @ steps.T
    floor = np.median(y[hertz > _SLOW] ** 2) / 0.455 + 1e-14  # 0.455 is the median of χ²
    noises = [_whitener(floor * _spectrum(hertz, *kind), doubt) for kind in _SPECTRA]

    def judge(shape: _corners.Shape) -> _Fit:
        design, fits = _corners.ramps(shape.corners, len(y)) @ shape.ties, []
        for whiten, log_determinant in noises:
            sizes, left = _corners.fit(whiten @ design, whiten @ y)
            cost = float(left @ left) + log_determinant + penalty * shape.parameters
            fits.append(_Fit(cost, shape, sizes, left @ whiten))
        return min(fits, key=lambda fit: fit.cost)

    def draw(fit: _Fit) -> tuple[Floats, Floats]:
        ramps = np.maximum((np.arange(n)[:, None] + 0.5) / n - fit.shape.corners, 0)
        corrections = np.bincount(jumps.at, jumps.covariance @ (fit.pull @ steps), n)
        return ramps @ (fit.shape.ties @ fit.sizes), stairs + np.cumsum(
            corrections, dtype=np.float64
        )

    best = nothing = judge(_corners.NOTHING)
    if has_room:
        usual = _whitener(floor * _spectrum(hertz, 16, 0), doubt)[0]
        shapes = _corners.free_shapes(y, usual, seconds, penalty)
        shapes += _corners.wave_shapes(y, usual, seconds)
        best = min([nothing, *map(judge, shapes)], key=lambda fit: fit.cost)
    (lines, jumped), (_, jumps_alone) = draw(best), draw(nothing)
    trend = lines + jumped if lines.std() > _LEAST * (z - lines - jumped).std() else jumps_alone
    # Taking out a small jump that a filter has already let fade would only add to the signal.
    return x.std() * trend if (z - trend).std() < 1 else np.zeros(n)


def _spectrum(hertz: Floats, gain: float, cut: float) -> Floats:
    """EEG's power at low frequencies, relative to its power at 2 to 8 Hz."""
    return 1 + gain / (1 + (hertz / 0.8) ** 3) / (1 + (cut / hertz) ** 6)


def _whitener(spectrum: Floats, doubt: Floats) -> tuple[Floats, float]:
    """The matrix that makes such noise white, and the log-determinant of its covariance."""
    if not doubt.any():
        return np.diag(spectrum**-0.5), float(np.log(spectrum).sum())
    from scipy.linalg.lapack import dtrtri

    root = np.linalg.cholesky(np.diag(spectrum) + doubt)
    return dtrtri(root, lower=True)[0], 2 * float(np.log(np.diag(root)).sum())
