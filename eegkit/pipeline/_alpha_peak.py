"""The frequency of the alpha peak, if a spectrum has one."""

import numpy as np

from eegkit._checks import Floats
from eegkit.measures._power import WELCH_WINDOW

RANGE = 7.0, 13.0  # Hz, in which a peak counts
FLANKS = (3.0, 6.0), (15.0, 20.0)  # Hz, between which the background is drawn
LEAST = 1.5  # times the background
_LUCK = 0.0002  # of noise reaching the height asked for, at any one frequency


def can_show(fs: float, low: float | None, high: float | None) -> bool:
    """Whether the rate and the filter leave the flanks alone: a narrow filter makes a peak."""
    return (low or 0) <= 2 and min(high or fs, fs / 2) >= 25


def alpha_peak(frequencies: Floats, density: Floats, seconds: float) -> Floats:
    """The peak in Hz of each row of Welch spectra, NaN if it has none. Each is of `seconds`.

    The spectrum is smoothed over 2 Hz, and the background is a straight line on logarithmic axes.
    A peak must stand further above it than noise would in so many seconds, and fall on both sides.
    """
    from scipy.ndimage import convolve1d, minimum_filter1d
    from scipy.special import fdtri

    step = frequencies[2] - frequencies[1]
    kernel = np.hanning(2 * round(1 / step) + 1)
    smooth = convolve1d(density, kernel / kernel.sum(), axis=1)
    floor = 1e-6 * smooth.max(axis=1, keepdims=True) + 1e-300  # below it lies only rounding
    near = (frequencies >= FLANKS[0][0]) & (frequencies <= FLANKS[1][1])
    f, smooth = frequencies[near], np.maximum(smooth[:, near], floor)
    left, right = (np.median(smooth[:, (f >= a) & (f <= b)], axis=1)[:, None] for a, b in FLANKS)
    a, b = np.mean(FLANKS, axis=1)
    background = left * (right / left) ** (np.log(f / a) / np.log(b / a))

    # Degrees of freedom: 2 × seconds × Hz, less what the Hann windows fade away.
    freedom = 1.9 * (seconds - 0.45 * min(seconds, WELCH_WINDOW))
    height = max(LEAST, fdtri(1.5 * freedom, 5 * freedom, 1 - _LUCK))
    fall = np.clip(fdtri(1.5 * freedom, 1.5 * freedom, 1 - _LUCK), 1.2, height)
    half = round(1.5 / step)
    dips = [minimum_filter1d(smooth, 2 * half + 1, origin=side) for side in (half, -half)]
    excess = smooth - background
    before, after = np.roll(excess, 1, axis=1), np.roll(excess, -1, axis=1)
    peaks = (excess > before) & (excess >= after) & (smooth > height * background)
    peaks &= (smooth > fall * np.maximum(*dips)) & (f >= RANGE[0]) & (f <= RANGE[1])

    best = np.arange(len(smooth)), np.argmax(np.where(peaks, excess, 0), axis=1)
    bend = np.where(peaks[best], (before + after - 2 * excess)[best], np.nan)
    return f[best[1]] + step / 2 * (before - after)[best] / bend  # the top of a parabola
