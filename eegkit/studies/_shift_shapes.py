"""Drifts that never repeat, for the `shifts` study. Each is about as large as a wave of ±1."""

import numpy as np

from eegkit._checks import Floats

KINDS = ("irregular", "corners", "pops", "smooth", "walk")


def drift(kind: str, n: int, fs: float, rng: np.random.Generator) -> Floats:
    """One of `KINDS`, `n` samples long.

    irregular: straight lines up and down in turn, 0.8 to 2.5 s each. corners: straight lines
    between random heights, at random times 1.8 s apart on average. pops: jumps of either sign that
    fade in 0.2 to 3 s. smooth: noise smoothed over 0.3 to 1 s. walk: a random walk.
    """
    from scipy.ndimage import gaussian_filter1d

    t, many = np.arange(n) / fs, round(4 * n / fs) + 40
    if kind == "irregular":
        corners = np.cumsum(rng.uniform(0.8, 2.5, many)) - 2.5
        return np.interp(t, corners, rng.uniform(0.5, 1, many) * (-1) ** np.arange(many))
    if kind == "corners":
        x = np.interp(t, np.cumsum(0.3 + rng.exponential(1.5, many)) - 10, rng.normal(size=many))
    elif kind == "pops":
        count = 1 + rng.poisson(t[-1] / 5)
        since = t[:, None] - rng.uniform(0, t[-1] - 0.2, count)
        fading = (since > 0) * np.exp(-np.abs(since) / (0.2 * 15 ** rng.uniform(size=count)))
        x = fading @ (rng.choice([-1, 1], count) * rng.uniform(0.5, 1, count))
    elif kind == "smooth":  # made at 25 Hz, with time to spare at both ends
        noise = gaussian_filter1d(rng.normal(size=10 * many), 25 * rng.uniform(0.3, 1))
        x = np.interp(t, np.arange(len(noise)) / 25 - 5, noise)
    else:
        x = np.cumsum(rng.normal(size=n))
    return np.asarray((x - x.mean()) / x.std() / 2)
