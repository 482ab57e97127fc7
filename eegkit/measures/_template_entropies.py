"""Entropies that ask: do stretches that look alike for m samples still do so a sample later?"""

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats
from eegkit.measures._batch import each_epoch, standardised

MAX_M = 32  # a template must fit in half of a 64-bit word


def sample_entropy(x: ArrayLike, m: int = 2, r: float = 0.2, delay: int = 1) -> Floats:
    """How seldom a repeated stretch goes on repeating: 0 for a cycle, about 2.2 for white noise.

    −ln(A / B), where B pairs of templates of m samples, `delay` apart, differ everywhere by less
    than r SD, and A of them still do with one more sample (Richman & Moorman 2000).
    NaN if no pair matches, and infinity if none goes on matching.

    >>> float(sample_entropy([1, 2, 3] * 20))
    0.0
    """
    m, r, delay = _checked(m, r, delay)

    def measure(x: Floats) -> Floats:
        from eegkit.measures._match_kernels import LONGEST_FOR_PAIRS, matches, matching_pairs

        if m == 2 and x.shape[1] <= LONGEST_FOR_PAIRS:
            return np.log(np.divide(*matching_pairs(x, *_mean_and_sd(x), r, delay)))
        count = x.shape[1] - m * delay
        short, long = matches(x, *_mean_and_sd(x), r, m, delay, False)
        return np.log((short - count) / (long - count))[:, 0]  # less the self-matches

    return each_epoch(
        measure, x, m * delay + 2, settings=f"m={m}, delay={delay}", pairs_a_step=2048
    )


def approximate_entropy(x: ArrayLike, m: int = 2, r: float = 0.2, delay: int = 1) -> Floats:
    """Sample entropy's forerunner: each template also matches itself, so short epochs look regular.

    Φ(m) − Φ(m + 1), where Φ is the mean log of the share of templates within r SD of each
    template (Pincus 1991).

    >>> round(float(approximate_entropy([1, 2, 3] * 200)), 4) == 0
    True
    """
    m, r, delay = _checked(m, r, delay)

    def measure(x: Floats) -> Floats:
        from eegkit.measures._match_kernels import matches

        count = x.shape[1] - (m - 1) * delay
        short, long = matches(x, *_mean_and_sd(x), r, m, delay, True)
        return np.log(short / count).mean(axis=1) - np.log(long / (count - delay)).mean(axis=1)

    return each_epoch(measure, x, m * delay + 2, settings=f"m={m}, delay={delay}", pairs_a_step=512)


def fuzzy_entropy(
    x: ArrayLike,
    m: int = 2,
    r: float = 0.2,
    n: float = 2,
    membership: str = "exponential",
    delay: int = 1,
) -> Floats:
    """Sample entropy with degrees of likeness, so that it moves smoothly with r.

    The signal is standardised and each template loses its own mean. Two templates whose greatest
    difference is d are alike by exp(−dⁿ / r), or by exp(−d² / 2r²) if `membership` is "gaussian",
    which ignores n. The result is ln(likeness at m / likeness at m + 1) (Chen et al. 2007).
    NaN if r is so small that no two templates are alike at all.

    >>> noise = np.random.default_rng(0).normal(size=1000)
    >>> bool(fuzzy_entropy(np.sin(np.arange(1000) / 10)) < 0.2 < 1 < fuzzy_entropy(noise))
    True
    """
    m, r, delay = _checked(m, r, delay)
    n = _checks.number(_checks.positive(n, "n"), "n", high=20)
    _checks.one_of(membership, "membership", ("exponential", "gaussian"))
    power, width = (n, r) if membership == "exponential" else (2.0, 2 * r * r)

    def measure(x: Floats) -> Floats:
        x, count = standardised(x), x.shape[1] - m * delay
        short, long = (_likeness(x, size, delay, count, power, width) for size in (m, m + 1))
        return np.where(np.minimum(short, long) > 1e-250, np.log(short / long), np.nan)

    return each_epoch(measure, x, m * delay + 2, settings=f"m={m}, delay={delay}", pairs_a_step=64)


def _checked(m: int, r: float, delay: int) -> tuple[int, float, int]:
    r = _checks.number(r, "r", 1e-12, 1e12)
    return _checks.whole(m, "m", 1, MAX_M), r, _checks.whole(delay, "delay", 1)


def _mean_and_sd(x: Floats) -> tuple[Floats, Floats]:
    mean = x.mean(axis=1, keepdims=True)
    return mean.ravel(), x.std(axis=1, mean=mean)


def _likeness(x: Floats, size: int, delay: int, count: int, power: float, width: float) -> Floats:
    """Sum exp(−d^power / width) over the pairs of the first `count` templates of each epoch."""
    from eegkit.measures._fuzzy_kernels import exact_likeness, likeness

    sums = np.zeros(len(x))
    if power in range(1, 8):
        sums = likeness(x / (width * np.log(2)) ** (1 / power), size, delay, count, int(power))
    for e in np.flatnonzero(sums < 1):  # beyond the kernel's reach, or too few terms for float32
        sums[e] = exact_likeness(x[e], size, delay, count, power, width)
    return sums
