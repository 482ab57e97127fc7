"""The first half of `remove_blinks`: where the blinks are, how wide and how tall."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegkit._checks import Floats, Ints
from eegkit.artifacts import _segments

RATE = 64  # Hz. A blink holds nothing faster, and mains hum and most muscle are left behind.
_WIDTHS = np.geomspace(0.08, 0.45, 7)  # seconds at half height, from a flick to a slow blink
_LONGEST = 0.5  # seconds to rise, to fall, and at half height; closed eyes take longer
_CLOSEST = 0.2  # seconds between two blinks
_RETURN = 0.4  # a blink comes back at least this share of the way; a glance stays
_CLOSING = 0.5  # the lid shuts faster than it opens: with noise, at least this share as fast
_ENERGY = 1.0  # a blink holds at least as much energy as this many seconds of EEG
_SMALLEST = 0.5  # share of the person's typical blink
_CONTEXT = 30  # seconds of background that a blink is compared with
_NEARBY = 60  # seconds either side within which a person's blinks are alike
_ORDER = 12  # samples from which the background's next one is predicted

Mask = NDArray[np.bool_]


class Found(NamedTuple):
    """Blinks in a signal sampled at `RATE`."""

    at: Ints  # samples
    widths: Floats  # seconds
    heights: Floats
    polarity: int
    score: Floats  # a value a sample


def shape(lags: Floats) -> Floats:
    """A blink of unit height and width, peaking at 0: the lid shuts faster than it opens."""
    return 0.5 ** np.where(lags < 0, (lags / 0.4) ** 2, np.abs(lags / 0.6) ** 1.5)


def search(x: Floats, live: Mask, threshold: float, polarity: int | None) -> Found:
    """Search twice: the first round shows which samples are free to describe the background.

    Samples that are not `live`, where the trace was flat, say nothing about it.
    """
    from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter

    smooth = gaussian_filter1d(x, 0.02 * RATE)  # about 7 Hz and below
    baseline = median_filter(smooth, 2 * RATE + 1)
    swing = maximum_filter1d(np.abs(smooth - baseline), RATE // 4)
    quiet = live & (swing <= 3 * np.quantile(swing[live] if live.any() else swing, 0.25))
    signs = [polarity] if polarity else [1, -1]
    for _ in range(2):
        scores, fits = _matched(x, quiet)
        sd = _spread(x - baseline, quiet)
        found = max(
            (_pick(smooth, scores, fits, sd, threshold, sign) for sign in signs),
            key=lambda f: np.sum(f.polarity * (smooth - baseline)[f.at] * f.score[f.at]),
        )
        quiet = live & outside(found, len(x))
    return found


def outside(found: Found, n: int) -> Mask:
    """Which of `n` samples are clear of the blinks."""
    free = np.ones(n, bool)
    for at, width in zip(found.at, found.widths * RATE, strict=True):
        free[max(round(at - 1.2 * width), 0) : round(at + 2.5 * width)] = False
    return free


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


def _matched(x: Floats, quiet: Mask) -> tuple[Floats, Floats]:
    """Matched filters, a row a width, in SDs of the background: as seen nearby, and overall."""
    from scipy.ndimage import correlate1d

    taps = whitener(x, quiet)
    scores, fits = [], []
    for width in _WIDTHS:
        white = np.convolve(shape(np.arange(-2 * RATE, 2 * RATE + 1) / RATE / width), taps)
        kernel = np.convolve(white, taps[::-1]) / np.linalg.norm(white)
        fits.append(correlate1d(x, kernel - kernel.mean()))
        scores.append(fits[-1] / np.maximum(_spread(fits[-1], quiet), 1))
    return np.array(scores), np.array(fits)


def _spread(x: Floats, quiet: Mask) -> Floats:
    """The robust standard deviation of the quiet samples around each sample."""
    index = _segments.segments(len(x), _CONTEXT * RATE, _CONTEXT * RATE // 2)
    size = np.sort(np.where(quiet, np.abs(x), np.inf)[index])
    middle = size[np.arange(len(index)), quiet[index].sum(axis=1) // 2, None]
    return _segments.blend(np.minimum(middle, np.abs(x).max()), index) / 0.6745


def _pick(
    smooth: Floats, scores: Floats, fits: Floats, sd: Floats, threshold: float, sign: int
) -> Found:
    """The peaks of `sign * smooth` that pass for blinks."""
    from scipy.signal import find_peaks

    wave, score = sign * smooth, (sign * scores).max(axis=0)
    reach = round(_LONGEST * RATE)
    peaks, about = find_peaks(
        wave,
        distance=_CLOSEST * RATE,
        prominence=1e-9,
        width=(0, reach),
        wlen=2 * reach + 1,
        plateau_size=(1, reach),
    )
    # In a run of blinks the trace need not return between them, so look past the neighbours.
    sides = [_around(peaks, way * np.arange(reach + 1), len(wave)) for way in (-1, 1)]
    heights, greater = np.sort([wave[peaks] - wave[side].min(axis=1) for side in sides], axis=0)
    closing, opening = (-np.diff(wave[side]).min(axis=1) for side in sides)
    near = _around(peaks, np.arange(-3, 4), len(wave))
    best = (sign * fits[:, near]).max(axis=2).argmax(axis=0)
    at = near[np.arange(len(near)), (sign * fits[best[:, None], near]).argmax(axis=1)]
    keep = (
        (score[at] > threshold)
        & (heights > _RETURN * greater)
        & (closing > _CLOSING * opening)
        & (about["prominences"] > _RETURN * heights)  # not a ripple on a larger blink
        & (heights**2 * about["widths"] / RATE > _ENERGY * sd[peaks] ** 2)
    )
    # The more seconds are searched, the higher chance reaches: the best blink nearby must beat it.
    clear = np.sqrt(threshold**2 + 2 * np.log(np.clip(len(wave) / RATE / 3, 1, 2 * _NEARBY / 3)))
    typical, surest = _neighbours(at[keep], heights[keep], score[at[keep]])
    keep[keep] = (heights[keep] > _SMALLEST * typical) & (surest > clear)
    return Found(at[keep], _WIDTHS[best[keep]], heights[keep], sign, score)


def _around(at: Ints, offsets: Ints, n: int) -> Ints:
    return (at[:, None] + offsets).clip(0, n - 1)


def _neighbours(at: Ints, heights: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """The typical height and the best score of the candidates near each one.

    Typical is a median in which tall ones count for more, so that twitches do not pull it down,
    but none for more than the third tallest, so that a knock on the electrode does not pull it up.
    """
    typical, surest = np.empty((2, len(at)))
    reach = _NEARBY * RATE
    for i, (first, last) in enumerate(np.searchsorted(at, at[:, None] + [-reach, reach])):
        near = np.sort(heights[first:last])
        weight = np.cumsum(np.minimum(near, near[-3:][0]))
        typical[i] = near[np.searchsorted(weight, weight[-1] / 2)]
        surest[i] = scores[first:last].max()
    return typical, surest
