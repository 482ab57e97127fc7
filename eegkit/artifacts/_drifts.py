"""Explanations of a window's drift: none, a smooth wander, lines with corners, a repeating wave.

Each takes the coefficients `y` of `_cosines`, and `doubts`: a column for each way in which the
jumps already taken out may be wrong, at its likely size. The drift puts those right too.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eegkit._checks import Floats
from eegkit.artifacts._cosines import USUAL, background, fit, ramps, weigh

_SPACING = 0.08  # seconds between the places where a corner may be
_APART = 4  # free places between corners at least, or brief brain waves are fitted too
_CORNERS = 1.2  # a second, at most
_BEND = 4.0  # the usual change of slope at a corner, in SDs of the slow signal a second
_ROUNDS, _SETTLING = 20, 4
_FASTEST = 1.0  # Hz, the fastest repeating wave that is looked for
_WAVE_COST = 21.0  # for the freedom of its frequency, phase and skew


class Drift(NamedTuple):
    cost: float  # −2 log-likelihood, with the price of its free parameters
    coefficients: Floats
    mends: Floats  # how much of each of the doubts to take out


def none(y: Floats, doubts: Floats, seconds: float) -> Drift:
    """EEG and jumps alone."""
    return _shaped(np.empty((len(y), 0)), y, doubts, seconds)


@lru_cache(maxsize=4)
def wander_spectra(seconds: float) -> tuple[Floats, Floats]:
    """The variances of a wander, and of it and the EEG together, for each pair of their spectra.

    A wander's power falls with the 2nd (a random walk), 4th or 8th power of the frequency. A large
    one makes up part of the unit, so the EEG may also be weaker than usual.
    """
    eeg = background(seconds).variances
    eeg, hertz = np.vstack([eeg, eeg / 4]), np.arange(1, eeg.shape[1] + 1) / (2 * seconds)
    reaches = np.geomspace(0.05, 3, 14)[:, None]  # Hz, up to which it outweighs the EEG
    own = np.vstack([10 * (reaches / hertz) ** power for power in (2, 4, 8)])
    own, eeg = np.repeat(own, len(eeg), axis=0), np.tile(eeg, (len(own), 1))
    return own, own + eeg


def wander(y: Floats, doubts: Floats, seconds: float) -> Drift:
    """A drift of no particular shape. This is a high-pass filter that finds its own cut-off."""
    own, total = wander_spectra(seconds)
    first = ramps(np.zeros(1), len(y))
    bowl = (np.pi * np.arange(1, len(y) + 1)) ** -2  # with `first`, any slope at either end
    columns = np.column_stack([_bend(y, seconds) * np.column_stack([first, bowl]), doubts, y])
    pairs = columns[:, :, None] * columns[:, None]
    costs, sizes = fit(np.tensordot(1 / total, pairs, 1))
    cost, chances = weigh(costs + np.log(total).sum(axis=1))
    filtered = chances @ ((y - sizes @ columns[:, :-1].T) * own / total)
    sizes = chances @ sizes
    return Drift(cost, filtered + columns[:, :2] @ sizes[:2], sizes[2:])


def lines(y: Floats, doubts: Floats, seconds: float) -> Drift:
    """Straight lines joined at corners: the mean of many likely ones, by Gibbs sampling.

    EEG hides where exactly a corner is, and the single best line fits much of that EEG. So each
    corner in turn is taken out, and put back at a place drawn by its likelihood, or left out.
    """
    from scipy.linalg.lapack import dposv

    rng, eeg = np.random.default_rng(0), background(seconds)
    places, most = round(seconds / _SPACING), round(_CORNERS * seconds) + 2
    shapes = _bend(y, seconds) * ramps(np.arange(places) / places, len(y))
    products = _products(np.column_stack([shapes, doubts, y]), seconds)
    always = [0, *range(places, places + doubts.shape[1])]
    corners = np.linspace(0, places, most + 2)[1:-1].astype(int)  # 0 is a corner left out
    spectrum, drawn = USUAL, []
    for _ in range(_ROUNDS):
        now = products[spectrum]
        for turn in rng.permutation(most):
            corners[turn] = 0
            used = np.append(corners[corners > 0], always)
            rows, others = now[used], len(used) - len(always)
            explained = dposv(rows[:, used] + np.eye(len(used)), rows)[1]
            new = 1 + now.diagonal() - np.vecdot(rows.T, explained.T)
            gains = ((now[-1] - rows[:, -1] @ explained) ** 2 / new - np.log(new))[:places] / 2
            for other in used[:others]:
                gains[max(other - _APART, 0) : other + _APART + 1] = -np.inf
            gains[0] = np.log(places * (most - others) / (others + 1))  # any count is as likely
            corners[turn] = np.argmax(gains + rng.gumbel(size=places))
        used = np.append(corners[corners > 0], always)
        costs, sizes = fit(products[:, *np.ix_([*used, -1], [*used, -1])])
        cost, chances = weigh(costs + eeg.costs)
        spectrum = rng.choice(len(chances), p=chances)
        cost += np.count_nonzero(corners) / 2  # for the freedom of their places
        drawn.append([cost, *np.bincount(used, chances @ sizes, len(now) - 1)])
    mean = np.mean(drawn[_SETTLING:], axis=0)
    return Drift(mean[0], shapes @ mean[1 : places + 1], mean[places + 1 :])


def wave(y: Floats, doubts: Floats, seconds: float) -> Drift:
    """The triangular wave that fits best, on a slope."""
    from scipy.optimize import least_squares

    whiten = background(seconds).whiteners[USUAL]
    slope = _bend(y, seconds) * ramps(np.zeros(1), len(y))
    known = whiten @ np.column_stack([slope, doubts])  # what these explain is no misfit
    gram = known.T @ known + np.eye(known.shape[1])
    whiten = whiten - known @ np.linalg.solve(gram, known.T @ whiten)
    signal = whiten @ y

    def misfits(waves: Floats) -> Floats:
        white = waves @ whiten.T
        return signal - white * (white @ signal / np.vecdot(white, white))[..., None]

    settings, waves = _wave_grid(seconds, len(y))
    start = settings[np.square(misfits(waves)).sum(axis=1).argmin()]
    best = least_squares(
        lambda s: misfits(_wave(s, len(y))), start, method="lm", max_nfev=30, ftol=1e-3
    ).x
    shape = _wave(best, len(y))
    shapes = np.column_stack([shape * np.linalg.norm(y) / np.linalg.norm(shape), slope])
    drift = _shaped(shapes, y, doubts, seconds)
    return drift._replace(cost=drift.cost + _WAVE_COST)


def _wave(setting: Floats, count: int) -> Floats:
    """A triangular wave with a trough `phase` cycles after mid-window. `rising` is a share."""
    cycles, phase, rising = setting
    cycles, rising = min(max(cycles, 0.25), count), min(max(rising, 0.02), 0.98)
    reach = int(cycles / 2) + 2
    troughs = np.arange(-reach, reach) + phase % 1
    corners = 0.5 + np.append(troughs, troughs + rising) / cycles
    bends = np.repeat([-rising, 1, -1], [1, len(troughs), len(troughs)])
    return ramps(np.append(0, corners.clip(0, 1)), count) @ bends


@lru_cache(maxsize=4)
def _wave_grid(seconds: float, count: int) -> tuple[Floats, Floats]:
    """Waves close enough together that one of them starts near the best, and their coefficients."""
    settings = [
        (cycles, phase, rising)
        for cycles in np.arange(0.5, max(_FASTEST * seconds, 1), 0.2)
        for rising in (0.2, 0.5, 0.8)
        for phase in np.arange(0, 0.5, 1 / 12)  # the other half are these, upside down
    ]
    return np.array(settings), np.array([_wave(np.array(setting), count) for setting in settings])


def _shaped(shapes: Floats, y: Floats, doubts: Floats, seconds: float) -> Drift:
    costs, sizes = fit(_products(np.column_stack([shapes, doubts, y]), seconds))
    cost, chances = weigh(costs + background(seconds).costs)
    sizes, mends = np.split(chances @ sizes, [shapes.shape[1]])
    return Drift(cost, shapes @ sizes, mends)


def _bend(y: Floats, seconds: float) -> float:
    """The size of a usual corner, in the unit of `ramps`."""
    return float(_BEND * seconds * np.sqrt(2 * y @ y))


def _products(columns: Floats, seconds: float) -> Floats:
    white = background(seconds).whiteners @ columns
    return white.mT @ white
