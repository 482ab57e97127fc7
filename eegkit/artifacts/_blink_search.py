"""The first step of `remove_blinks`: measure every wave that could be a blink."""

from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegkit import filters
from eegkit._checks import Floats, Ints
from eegkit.artifacts import _segments

RATE = 64  # Hz. A blink holds nothing faster, and mains hum and most muscle are left behind.
_WIDTHS = np.geomspace(0.08, 0.45, 7)  # seconds at half height, from a flick to a slow blink
_QUICK = 2  # which of them is a usual blink, 0.14 s, and the widest in a run
_GLANCES = np.array([0.03, 0.08, 0.16])  # how gently a glance or a closing lid steps, in seconds
_SMOOTH = 0.02  # seconds, which leaves about 7 Hz and below
_COMPARED = (-0.75, 0.5)  # seconds around a peak; later, an amplifier's undershoot would count
_CLOSEST = 0.2  # seconds between two blinks
_CONTEXT = 30  # seconds of background that a blink is compared with
_BRIEF = 10  # in fewer seconds a faint blink would spoil that, so the tallest wave is left out
_ORDER = 12  # samples from which the background's next one is predicted
_LAGS = np.arange(-2 * RATE, 2 * RATE + 1)  # the samples of a template

Mask = NDArray[np.bool_]


class Waves(NamedTuple):
    """Waves that point one way, in a signal sampled at `RATE`: a value a wave."""

    at: Ints  # samples
    width: Floats  # seconds
    height: Floats  # above the cutoff
    score: Floats  # the matched filter, in SDs of the background
    likeness: Floats  # correlation with a blink
    step: Floats  # how well a step fits, over how well a blink does
    back: Floats  # how far it comes back, as a share of its rise
    opening: Floats  # its fastest fall over its fastest rise

    def only(self, chosen: Mask) -> "Waves":
        return Waves._make(column[chosen] for column in self)


def shape(lags: Floats) -> Floats:
    """A blink of unit height and width, peaking at 0: the lid shuts faster than it opens."""
    return 0.5 ** np.where(lags < 0, (lags / 0.4) ** 2, np.abs(lags / 0.6) ** 1.5)


def slowed(x: Floats, fs: float) -> tuple[Floats, float, Mask]:
    """`x` at about `RATE` and with a range of 1, its exact rate, and where it is not flat."""
    from scipy.ndimage import maximum_filter1d

    ratio = Fraction(RATE / fs).limit_denominator(1000)  # exact, or hours would drift apart
    slow = filters.resample((x - np.median(x)) / (np.ptp(x) or 1), *ratio.as_integer_ratio()[::-1])
    rate = float(ratio * fs)
    moves = np.cumsum(np.diff(x) != 0)
    moves = np.interp(np.arange(len(slow)) * fs / rate, np.arange(1, len(x)), moves)
    return slow, rate, maximum_filter1d(np.gradient(moves) > 0, RATE // 8)


def search(
    x: Floats, live: Mask, threshold: float, cutoff: float
) -> tuple[dict[int, Waves], Floats]:
    """The waves that reach `threshold`, by polarity, and the matched filters, a row a width.

    What lies below `cutoff` Hz is dropped from the signal and the templates alike, so it hardly
    matters whether an amplifier or a filter has dropped it already.
    """
    from scipy.ndimage import convolve1d, correlate1d, gaussian_filter1d, maximum_filter1d
    from scipy.signal import find_peaks

    restored, x = _restored(x), _high_pass(x, cutoff)
    smooth = gaussian_filter1d(x, _SMOOTH * RATE)
    swing = maximum_filter1d(np.abs(smooth), RATE // 4)
    quiet = live & (swing <= 3 * np.quantile(swing[live] if live.any() else swing, 0.25))
    if len(x) < _BRIEF * RATE:
        quiet[_around(np.abs(smooth).argmax(keepdims=True), -0.25, 0.4, len(x))] = False
    taps, (blinks, glances) = whitener(x, quiet), _templates(cutoff)

    def matched(template: Floats) -> Floats:
        white = np.convolve(template, taps)
        return correlate1d(x, np.convolve(white, taps[::-1]) / np.linalg.norm(white))

    fits = np.array([matched(blink) for blink in blinks])
    scores = np.array([fit / np.maximum(_spread(fit, quiet), 1) for fit in fits])
    steps = np.abs([matched(glance) for glance in glances]).max(axis=0)
    shapes = blinks[:, _around(_LAGS[-1:], *_COMPARED, len(_LAGS))[0]]
    shapes = shapes / np.linalg.norm(shapes, axis=1, keepdims=True)

    def waves(sign: int) -> Waves:
        score = maximum_filter1d((sign * scores).max(axis=0), 7)  # its best within 50 ms
        peaks = find_peaks(sign * smooth, height=1e-9, distance=_CLOSEST * RATE)[0]
        peaks = peaks[score[peaks] > threshold]
        around = partial(_around, peaks, n=len(x))
        near, each = around(-0.05, 0.05), np.arange(len(peaks))
        fit = sign * fits[:, near]  # widths × waves × moments
        best = fit.max(axis=2).argmax(axis=0)
        pieces, speed = sign * x[around(*_COMPARED)], sign * np.gradient(smooth)
        closing, opening = speed[around(-0.3, 0)].max(axis=1), -speed[around(0, 0.35)].min(axis=1)
        rise, fall = (
            (sign * (restored[peaks, None] - restored[side])).max(axis=1)
            for side in (around(-0.5, 0), around(0, 0.5))
        )
        # In a run of quick blinks each has others beside it, and the run is the better likeness.
        train = np.bincount(peaks[best <= _QUICK], minlength=len(x)).astype(float)
        run = convolve1d(train, blinks[_QUICK], mode="constant")[around(*_COMPARED)]
        in_run = np.vecdot(pieces, run) / np.linalg.norm(run, axis=1).clip(1e-12)
        return Waves(
            at=near[each, fit[best, each].argmax(axis=1)],
            width=_WIDTHS[best],
            height=np.minimum(sign * smooth[peaks], rise),  # the high-pass's ripples have no rise
            score=score[peaks],
            likeness=np.maximum((pieces @ shapes.T).max(axis=1), in_run)
            / np.linalg.norm(pieces, axis=1),
            step=steps[around(-0.3, 0.3)].max(axis=1) / fit.max(axis=(0, 2)),
            back=fall / rise.clip(1e-12),
            opening=opening / closing.clip(1e-12),
        )

    return {sign: waves(sign) for sign in (1, -1)}, scores


def whitener(x: Floats, quiet: Mask) -> Floats:
    """The filter that turns the `quiet` parts of `x` into white noise of unit size."""
    lags = sliding_window_view(x, _ORDER + 1)
    free = sliding_window_view(quiet, _ORDER + 1).all(axis=1)
    lags = lags[free] if free.sum() > 3 * _ORDER else lags
    lags = lags - lags.mean()
    # Bursts of muscle and knocks are scaled down, so that they do not pass for the background.
    size = lags.std(axis=1, keepdims=True)
    lags = lags / np.maximum(size / (2 * np.median(size) + 1e-14), 1)
    moments = lags.T @ lags / len(lags)
    # A little noise is assumed, or a band that a filter has emptied would be trusted without end.
    noise = 0.005 * np.var(lags[:, 0] - lags[:, -1]) + 1e-14
    moments = (moments + moments[::-1, ::-1]) / 2 + noise * np.eye(_ORDER + 1)
    column = np.linalg.inv(moments)[0]
    return column / np.sqrt(column[0])


@lru_cache
def _templates(cutoff: float) -> tuple[Floats, Floats]:
    """Blinks and glances as the high-pass leaves them, a row each."""
    from scipy.special import erf

    blinks, glances = (_LAGS / RATE / seconds[:, None] for seconds in (_WIDTHS, _GLANCES))
    return _high_pass(shape(blinks), cutoff), _high_pass(erf(glances), cutoff)


def _high_pass(x: Floats, cutoff: float) -> Floats:
    """Gentle, so that it does not ring, and mirrored at the ends, where a blink may be."""
    mirrored = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(RATE, RATE)], "reflect")
    return filters.bandpass(mirrored, RATE, cutoff, order=2)[..., RATE:-RATE]


def _restored(x: Floats) -> Floats:
    """`x` smoothed and without slow slopes: a step stays up, though a high-pass made it sag."""
    from scipy.ndimage import gaussian_filter1d, median_filter

    speed = np.diff(gaussian_filter1d(x, _SMOOTH * RATE), prepend=x[0])
    return np.cumsum(speed - gaussian_filter1d(median_filter(speed, round(0.7 * RATE)), RATE / 16))


def _spread(x: Floats, quiet: Mask) -> Floats:
    """The robust standard deviation of the quiet samples around each sample."""
    index = _segments.segments(len(x), _CONTEXT * RATE, _CONTEXT * RATE // 2)
    size = np.sort(np.where(quiet, np.abs(x), np.inf)[index])
    middle = size[np.arange(len(index)), quiet[index].sum(axis=1) // 2, None]
    return _segments.blend(np.minimum(middle, np.abs(x).max()), index) / 0.6745


def _around(at: Ints, first: float, last: float, n: int) -> Ints:
    """The samples from `first` to `last` seconds after each of `at`, a row each."""
    return (at[:, None] + np.arange(round(first * RATE), round(last * RATE) + 1)).clip(0, n - 1)
