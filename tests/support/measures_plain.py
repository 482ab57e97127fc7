"""The compiled measures written plainly, for one epoch: slow, and easy to hold against a paper."""

from collections import Counter
from statistics import NormalDist

import numpy as np


def templates(x, m, delay=1):
    return np.array([x[i : i + m * delay : delay] for i in range(len(x) - (m - 1) * delay)])


def greatest_differences(rows):
    return np.abs(rows[:, None] - rows[None]).max(axis=2)


def shares(words):
    counts = np.array(list(Counter(map(tuple, words)).values()))
    return counts / counts.sum()


def shannon(words):
    return -np.sum(shares(words) * np.log(shares(words)))


def sample_entropy(x, m, r, delay):
    long = templates(x, m + 1, delay)
    b, a = (np.triu(greatest_differences(t) < r * x.std(), 1).sum() for t in (long[:, :m], long))
    with np.errstate(all="ignore"):
        return np.log(b / a)


def approximate_entropy(x, m, r, delay):
    def phi(size):
        alike = greatest_differences(templates(x, size, delay)) <= r * x.std()
        return np.log(alike.mean(axis=1)).mean()

    return phi(m) - phi(m + 1)


def fuzzy_entropy(x, m, r, n, membership, delay):
    def likeness(rows):
        d = greatest_differences(rows - rows.mean(axis=1, keepdims=True))
        exponent = d**n / r if membership == "exponential" else d**2 / (2 * r**2)
        return np.triu(np.exp(-exponent), 1).sum()

    long = templates((x - x.mean()) / x.std(), m + 1, delay)
    return np.log(likeness(long[:, :m]) / likeness(long))


def permutation_entropy(x, m, delay):
    orders = np.argsort(templates(x, m, delay), axis=1, kind="stable")
    return shannon(orders) / np.log(np.arange(1, m + 1)).sum()


def bubble_entropy(x, m, delay):
    def swaps(row):
        row, count = list(row), 0
        for end in range(len(row) - 1, 0, -1):
            for i in range(end):
                if row[i] > row[i + 1]:
                    row[i], row[i + 1], count = row[i + 1], row[i], count + 1
        return count

    def renyi(size):
        return -np.log(np.sum(shares([swaps(row)] for row in templates(x, size, delay)) ** 2))

    return (renyi(m + 1) - renyi(m)) / np.log((m + 1) / (m - 1))


def dispersion_entropy(x, m, c, delay):
    classes = [min(int(c * NormalDist().cdf(z)), c - 1) for z in (x - x.mean()) / x.std()]
    return shannon(templates(classes, m, delay))


def slope_entropy(x, m, angles):
    slopes = np.degrees(np.arctan(np.diff(x)))
    symbols = np.sign(slopes) * sum(abs(slopes) > angle for angle in angles)
    return shannon(templates(symbols, m - 1)) / np.log(2)


def higuchi_curve(x, kmax):
    def length(k, start):
        return np.abs(np.diff(x[start::k])).mean() * (len(x) - 1) / k**2

    return [np.mean([length(k, start) for start in range(k)]) for k in range(1, kmax + 1)]


def katz_fd(x, distance):
    points = np.c_[np.arange(len(x)) * (distance == "euclidean"), x]
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    extent = np.linalg.norm(points - points[0], axis=1).max() / steps.mean()
    return np.log(len(steps)) / np.log(extent) if extent > 1 + 1e-12 else np.nan


def petrosian_fd(x, rule):
    marks = np.signbit(np.diff(x)) if rule == "sign" else abs(np.diff(x)) > x.std()
    n, changes = len(x), np.sum(marks[1:] != marks[:-1])
    return np.log10(n) / (np.log10(n) + np.log10(n / (n + 0.4 * changes)))


def distances(x, dimension, delay):
    points = templates((x - x.mean()) / x.std(), dimension, delay)
    return np.linalg.norm(points[:, None] - points[None], axis=2)


def correlation_sum(x, dimension, delay, theiler, radii):
    d = distances(x, dimension, delay)
    return np.mean(d[np.triu_indices(len(d), theiler + 1)][:, None] < radii, axis=0)


def divergence_curve(x, dimension, delay, theiler, steps):
    d = distances(x, dimension, delay)
    i = np.arange(len(d) - steps)
    allowed = (abs(i[:, None] - i) > theiler) & (d[:-steps, :-steps] > 1e-9)
    nearest = np.where(allowed, d[:-steps, :-steps].round(10), np.inf).argmin(axis=1)
    later = [d[i + step, nearest + step][allowed.any(axis=1)] for step in range(steps + 1)]
    return [np.log(gaps[gaps > 1e-9]).mean() for gaps in later]
