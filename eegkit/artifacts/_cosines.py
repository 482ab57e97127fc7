"""A window's slow cosine coefficients: what EEG alone makes of them, and what ramps and steps do.

There least squares can weigh each frequency by how little EEG it holds. Time runs from 0 to 1
across the window, and coefficient k is the integral of x(t) cos(πkt). The unit is the size of the
coefficients at 2 to 8 Hz.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eegkit._checks import Floats

USUAL = -3  # the spectrum that searches start from
TOP = 8.0  # Hz: drifts are far slower, but their corners show up to here
CUT = 0.45  # Hz: what lies below is taken to be drift, not EEG
_GAINS = (1.5, 3, 6, 12, 24, 48)  # about how much stronger EEG may be at 1 Hz than when fast
_LEVELS = (0.4, 0.8)  # its power when it is fast


class Background(NamedTuple):
    """The spectra that the EEG may have, along the first axis."""

    variances: Floats  # of each coefficient
    whiteners: Floats  # matrices that make the coefficients independent, with variance 1
    costs: Floats  # log-determinants of their covariance


@lru_cache(maxsize=4)
def background(seconds: float) -> Background:
    """The EEG's coefficients in a window so long. Its edges tie the slowest ones together."""
    k = np.arange(1, int(2 * TOP * seconds) + 1)[:, None]
    halves = np.arange(0.25, 3 * TOP * seconds, 0.5)  # half cycles in the window, of each wave
    hertz = halves / (2 * seconds)
    beats = np.array([halves + k, halves - k])
    leaks = np.mean(np.exp(0.5j * np.pi * beats) * np.sinc(beats / 2), axis=0)
    passed = 1 - 0.97 / (1 + (hertz / CUT) ** 8)
    spectra = [
        level * passed * (1 + gain / (0.25 + hertz**2)) for level in _LEVELS for gain in _GAINS
    ]
    covariances = np.array([((leaks * power) @ leaks.conj().T).real for power in spectra])
    roots = np.linalg.cholesky(covariances)
    return Background(
        np.einsum("hkk->hk", covariances),
        np.linalg.inv(roots),
        2 * np.log(np.einsum("hkk->hk", roots)).sum(axis=1),
    )


def of(x: Floats) -> Floats:
    """All the coefficients of `x` but its mean, along the first axis."""
    from scipy.fft import dct

    return np.asarray(dct(x, axis=0)[1:] / (2 * len(x)))


def trace(coefficients: Floats) -> Floats:
    """The signal about zero that has these coefficients."""
    from scipy.fft import idct

    return np.asarray(idct(np.append(0, coefficients)) * 2 * (len(coefficients) + 1))


def ramps(corners: Floats, count: int) -> Floats:
    """Coefficients 1 to `count` of a ramp that starts at each corner, a column each."""
    omega = np.pi * np.arange(1, count + 1)[:, None]
    return (np.cos(omega) - np.cos(omega * corners)) / omega**2


def pops(at: float, rates: Floats, count: int) -> Floats:
    """The same for a unit step at `at` that fades at each rate. At rate 0 it stays."""
    omega = np.pi * np.arange(1, count + 1)[:, None]
    start = rates * np.cos(omega * at) - omega * np.sin(omega * at)
    return (start - rates * np.cos(omega) * np.exp(rates * (at - 1))) / (rates**2 + omega**2)


def fit(products: Floats) -> tuple[Floats, Floats]:
    """The cost (−2 log-likelihood) and the sizes of shapes that should each have a size near 1.

    `products` are those of the whitened shapes with each other, the signal coming last, for each
    spectrum. A shape adds to the cost for its freedom, so a useless one does not pay.
    """
    shapes, signal = products[:, :-1, :-1] + np.eye(products.shape[1] - 1), products[:, :-1, -1]
    sizes = np.linalg.solve(shapes, signal[..., None])[..., 0].astype(np.float64)
    return products[:, -1, -1] - np.vecdot(sizes, signal) + np.linalg.slogdet(shapes)[1], sizes


def weigh(costs: Floats) -> tuple[float, Floats]:
    """The cost of several explanations taken together, and how likely each of them is."""
    odds = np.exp((costs.min() - costs) / 2)
    return float(costs.min() - 2 * np.log(odds.mean())), odds / odds.sum()
