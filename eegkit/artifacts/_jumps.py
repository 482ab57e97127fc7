"""The first step of `remove_shifts`: jumps too sudden for EEG, found at the full sampling rate."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegkit._checks import Floats, Ints
from eegkit._gaps import runs

_ORDER = 16  # samples from which the next one is predicted
_SURPRISE = 6.0  # standard errors; chance reaches it once in 500 million samples
_SUDDEN = 0.05  # seconds that a jump may take, smeared by an amplifier; a blink rises slower
_FLOOR = 0.02  # white noise assumed at least, in SD: filtered EEG is not trusted to be perfect
_LEAST = 4.0  # SDs of the EEG that a smeared jump must last at; sharp waves reach less
_ROUNDS = 4


class Jumps(NamedTuple):
    at: Ints  # the first sample after each jump
    sizes: Floats
    covariance: Floats  # of the errors in `sizes`


def find_jumps(x: Floats, fs: float) -> Jumps:
    """Steps from sample to sample that the steps before and after them do not predict.

    A jump is an outlier among the differences of `x`. An autoregressive model of the differences
    says what EEG alone would have done there, and the rest is the jump. Jumps spoil that model,
    so fitting and finding take turns.
    """
    from scipy.signal import find_peaks

    steps = np.diff(x)
    steps -= np.median(steps)
    flagged = _steep(x, steps, fs)
    mended = np.where(flagged, 0, steps)
    order = min(_ORDER, len(steps) // 6)
    for _ in range(_ROUNDS):
        sd = _eeg_sd(np.cumsum(mended), fs)
        whitener, noise = _autoregression(mended, order, _FLOOR * sd + 1e-9)
        weight = _spread(np.ones((2, len(steps) - order)), whitener**2)
        excess = _precision(mended, whitener) / weight  # over what the neighbours predict
        surprise = np.abs(excess) * np.sqrt(weight) / noise
        new = find_peaks(np.pad(surprise, 1), height=_SURPRISE, distance=order)[0] - 1
        for i in new[np.abs(excess[new]) > 2 * sd]:
            flagged[i] |= _lasting(x, i, i + 1, fs) / excess[i] > 1 / 3
        at = np.flatnonzero(flagged)
        if not len(at):
            return Jumps(at, np.empty(0), np.empty((0, 0)))
        inverse = np.linalg.inv(_precision_among(at, len(steps), whitener))
        sizes = inverse @ _precision(steps, whitener)[at]
        mended[at] = steps[at] - sizes
    return Jumps(at + 1, sizes, noise**2 * inverse)


def _steep(x: Floats, steps: Floats, fs: float) -> NDArray[np.bool_]:
    """Brief runs of steps far larger than the usual, after which the trace stays at a new level."""
    usual, least = np.median(np.abs(steps)) / 0.6745, _LEAST * _eeg_sd(x, fs)
    flagged = np.zeros(len(steps), bool)
    for sign in (1, -1):
        for start, stop in runs(sign * steps > 3 * usual).tolist():
            rise, length = sign * steps[start:stop], stop - start
            brief = rise.max() * max(_SUDDEN * fs / 2, 1) >= rise.sum()
            if not brief or rise.max() <= _SURPRISE * usual:
                continue
            if sign * _lasting(x, start, stop, fs) > max(least, rise.sum() / 2):
                skirt = length // 2  # a smeared jump starts and ends among the usual steps
                flagged[max(start - skirt, 0) : stop + skirt] = True
    return flagged


def _lasting(x: Floats, start: int, stop: int, fs: float) -> float:
    """The change of level from just before `start` to just after `stop`. A spike has none."""
    reach = round(0.15 * fs)
    return float(
        np.median(x[stop : stop + reach]) - np.median(x[max(start - reach, 0) : start + 1])
    )


def _eeg_sd(x: Floats, fs: float) -> float:
    """The size of the EEG in `x`, leaving out whatever is slower than about 2 Hz."""
    from scipy.ndimage import uniform_filter1d

    return float(np.median(np.abs(x - uniform_filter1d(x, round(fs / 3)))) / 0.6745)


def _autoregression(steps: Floats, order: int, floor: float) -> tuple[Floats, float]:
    """The filter that leaves only what is new in each step, and the SD of what it leaves."""
    lags = np.ascontiguousarray(sliding_window_view(steps, order + 1))
    moments = lags.T @ lags / len(lags)
    differenced_noise = 2 * np.eye(order + 1) - np.eye(order + 1, k=1) - np.eye(order + 1, k=-1)
    moments = (moments + moments[::-1, ::-1]) / 2 + floor**2 * differenced_noise
    whitener = np.append(1, -np.linalg.lstsq(moments[1:, 1:], moments[1:, 0])[0])
    return whitener, max(float(np.sqrt(abs(whitener @ moments @ whitener))), floor)


def _precision(steps: Floats, whitener: Floats) -> Floats:
    """`steps` times the model's inverse covariance, predicting both ways to cover both ends."""
    errors = [np.convolve(steps, whitener, "valid"), np.correlate(steps, whitener, "valid")]
    return _spread(np.array(errors), whitener)


def _spread(errors: Floats, whitener: Floats) -> Floats:
    """Hand forward and backward prediction errors back to the samples that took part in them."""
    return (np.convolve(errors[0], whitener[::-1]) + np.convolve(errors[1], whitener)) / 2


def _precision_among(at: Ints, n: int, whitener: Floats) -> Floats:
    """The rows and columns `at` of the matrix that `_precision` multiplies by."""
    return np.array([_precision(np.eye(1, n, i)[0], whitener)[at] for i in at])
