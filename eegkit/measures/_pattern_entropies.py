"""Entropies that turn the signal into symbols and ask how evenly their patterns are used."""

import math
from bisect import bisect_right
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats, Ints
from eegkit.measures._batch import each_epoch, pair, standardised


def permutation_entropy(x: ArrayLike, m: int = 3, delay: int = 1) -> Floats:
    """How evenly the m! orders of m samples occur: 0 for a ramp, 1 for white noise.

    Shannon entropy of the ordinal patterns over ln m! (Bandt & Pompe 2002). Of two equal samples
    the earlier counts as the lower.

    >>> round(float(permutation_entropy([4, 7, 9, 10, 6, 11, 3], m=2)), 3)
    0.918
    """
    m, delay = _checks.whole(m, "m", 2, 20), _checks.whole(delay, "delay", 1)
    kinds = math.factorial(m)

    def measure(x: Floats) -> Floats:
        from eegkit.measures._count_kernels import entropy_of_threes, ordinal_codes

        if m == 3:
            nats = entropy_of_threes(x, delay)
        else:
            nats = _entropy(ordinal_codes(x, m, delay), kinds)
        return np.minimum(nats / math.log(kinds), 1)

    return each_epoch(measure, x, (m - 1) * delay + 2, settings=f"m={m}, delay={delay}")


def bubble_entropy(x: ArrayLike, m: int = 8, delay: int = 1) -> Floats:
    """How much more varied the work of sorting gets when a window grows by one sample.

    (H(m + 1) − H(m)) / ln((m + 1) / (m − 1)), where H is the order-2 Rényi entropy of the number
    of swaps that bubble sort needs for each window (Manis et al. 2017). It can be negative.

    >>> float(bubble_entropy(np.arange(100)))
    0.0
    """
    m, delay = _checks.whole(m, "m", 2, 1000), _checks.whole(delay, "delay", 1)

    def measure(x: Floats) -> Floats:
        from eegkit.measures._count_kernels import swap_entropy_gain

        return swap_entropy_gain(x, m, delay) / math.log((m + 1) / (m - 1))

    return each_epoch(measure, x, m * delay + 2, settings=f"m={m}, delay={delay}")


def dispersion_entropy(x: ArrayLike, m: int = 2, c: int = 6, delay: int = 1) -> Floats:
    """How evenly the words of m amplitude classes occur, in nats: at most m ln c.

    The c classes are equally likely under a normal distribution with the epoch's mean and SD
    (Rostaghi & Azami 2016).

    >>> round(float(dispersion_entropy([0, 1] * 50, m=1, c=2)), 3)  # ln 2
    0.693
    """
    c, delay = _checks.whole(c, "c", 2, 100), _checks.whole(delay, "delay", 1)
    m = _checks.whole(m, "m", 1, int(62 / math.log2(c)))  # a word must fit in an integer
    edges = [NormalDist().inv_cdf(k / c) for k in range(1, c)]

    def measure(x: Floats) -> Floats:
        x = standardised(x)
        return _word_entropy(sum((x >= edge).view(np.int8) for edge in edges), c, m, delay)

    return each_epoch(measure, x, (m - 1) * delay + 2, settings=f"m={m}, delay={delay}")


def slope_entropy(x: ArrayLike, m: int = 6, angles: tuple[float, float] = (0, 45)) -> Floats:
    """How evenly the words of slopes over m samples occur, in bits. It depends on the unit: µV.

    Each step is level, gentle or steep, up or down, by where the angle arctan(step) lies among
    the two `angles`, in degrees; a word has m − 1 steps (Cuesta-Frau 2019).

    >>> round(float(slope_entropy([0, 5] * 50 + [0], m=2)), 3)  # steep up, steep down
    1.0
    """
    m = _checks.whole(m, "m", 2, 27)
    limits = [_steepest_step(angle) for angle in pair(angles, "angles", 0, 90)]

    def measure(x: Floats) -> Floats:
        steps = np.diff(x)
        symbols = sum((steps > s).view(np.int8) + (steps >= -s).view(np.int8) for s in limits)
        return _word_entropy(symbols, 5, m - 1, 1) / math.log(2)

    return each_epoch(measure, x, m + 1, settings=f"m={m}")


@lru_cache(maxsize=256)
def _steepest_step(angle: float) -> float:
    """The largest step within `angle`. tan() will not do: it puts a step of 1 just above 45°."""

    def step(bits: int) -> float:  # positive floats are in the order of their bit patterns
        return float(np.int64(bits).view(np.float64))

    every = range(int(np.float64(np.inf).view(np.int64)))
    return step(bisect_right(every, angle, key=lambda b: np.degrees(np.arctan(step(b)))) - 1)


def _word_entropy(symbols: Any, base: int, length: int, delay: int) -> Floats:
    """Entropy of the words of `length` symbols, each read as a number in `base`."""
    count = symbols.shape[1] - (length - 1) * delay
    codes = symbols[:, :count].astype(np.int16 if base**length < 2**15 else np.int64)
    for k in range(1, length):
        codes *= base
        codes += symbols[:, k * delay : k * delay + count]
    return _entropy(codes.astype(np.int64, copy=False), base**length)


def _entropy(codes: Ints, kinds: int) -> Floats:
    """Shannon entropy in nats of each row of codes, which run from 0 to `kinds` − 1."""
    from eegkit.measures._count_kernels import code_entropy

    if kinds > 2**16:  # too many for a table: number only those that occur
        codes.sort(axis=1)
        codes = np.cumsum(np.diff(codes, prepend=codes[:, :1]) != 0, axis=1, dtype=np.int64)
        kinds = codes.shape[1]
    shares = np.arange(1, codes.shape[1] + 1) / codes.shape[1]
    return code_entropy(codes, kinds, np.append(0, -shares * np.log(shares)))
