"""Compiled loops that count: patterns, swaps, turns and path lengths.

Each takes (epochs, samples). Inner loops run from 0 over slices, which spares Numba its check
for negative indices and lets them vectorise. The tests have plain versions.
"""

import math

import numpy as np
from numpy import uint64

from eegkit._checks import Floats, Ints
from eegkit.measures._jit import kernel


@kernel
def ordinal_codes(x: Floats, m: int, delay: int) -> Ints:
    """Number each window's order from 0 to m! − 1: digit a counts the later samples below a."""
    count = x.shape[1] - (m - 1) * delay
    codes = np.zeros((len(x), count), np.int64)
    for e in range(len(x)):
        place = 1
        for a in range(m - 2, -1, -1):
            for b in range(a + 1, m):
                early, late = x[e, a * delay :], x[e, b * delay :]
                for i in range(count):
                    codes[e, i] += place if early[i] > late[i] else 0
            place *= m - a
    return codes


@kernel
def entropy_of_threes(x: Floats, delay: int) -> Floats:
    """Shannon entropy in nats of the six orders of three samples, the usual case.

    Each order has ten bits of one integer, so a plain sum counts them all, 1008 windows at a time.
    """
    count = x.shape[1] - 2 * delay
    out, tally = np.zeros(len(x)), np.zeros(6)
    for e in range(len(x)):
        for start in range(0, count, 1008):
            a, b, c, packed = x[e, start:], x[e, start + delay :], x[e, start + 2 * delay :], 0
            for i in range(min(1008, count - start)):
                place = (20 if a[i] > b[i] else 0) + (20 if a[i] > c[i] else 0)
                packed += (1024 if b[i] > c[i] else 1) << place
            for order in range(6):
                tally[order] += packed >> 10 * order & 1023
        for order in range(6):
            if tally[order]:
                out[e] += tally[order] / count * math.log(count / tally[order])
            tally[order] = 0
    return out


@kernel
def code_entropy(codes: Ints, kinds: int, terms: Floats) -> Floats:
    """Sum `terms[how often a code occurs]` over the codes of each epoch."""
    epochs, n = codes.shape
    out, tally = np.zeros(epochs), np.zeros(kinds, uint64)
    for e in range(epochs):
        for i in range(n):
            tally[uint64(codes[e, i])] += uint64(1)
        total = 0.0
        for i in range(min(kinds, n)):  # walk the table or the codes, whichever is shorter
            code = uint64(i if kinds <= n else codes[e, i])
            total += terms[tally[code]]
            tally[code] = 0
        out[e] = total
    return out


@kernel
def swap_entropy_gain(x: Floats, m: int, delay: int) -> Floats:
    """Rényi entropy of the swap counts at m + 1 samples, less that at m.

    Bubble sort swaps once for each pair out of order. When the window slides, it loses the pairs
    of the sample that leaves and gains those of the one that enters, so nothing is sorted.
    """
    epochs, n = x.shape
    count = n - m * delay
    out, kinds = np.zeros(epochs), m * (m + 1) // 2 + 1
    lost, gained = np.zeros(count, np.int64), np.zeros(count, np.int64)
    short, long = np.zeros(kinds, np.int64), np.zeros(kinds, np.int64)
    for e in range(epochs):
        leaving, entering = x[e], x[e, m * delay :]
        for i in range(count):
            lost[i] = gained[i] = 0
        for k in range(1, m):
            staying = x[e, k * delay :]
            for i in range(count):
                lost[i] += leaving[i] > staying[i]
                gained[i] += staying[i] > entering[i]
        for phase in range(delay):
            swaps = 0
            for a in range(m):
                for b in range(a + 1, m):
                    swaps += x[e, phase + a * delay] > x[e, phase + b * delay]
            short[swaps] += 1
            for j in range(phase, count, delay):
                at = uint64(j)
                long[uint64(swaps + gained[at] + (leaving[at] > entering[at]))] += 1
                swaps += gained[at] - lost[at]
                short[uint64(swaps)] += 1
        same_short = same_long = 0
        for k in range(kinds):
            same_short += short[k] * short[k]
            same_long += long[k] * long[k]
            short[k] = long[k] = 0
        out[e] = math.log(same_short * float(count) ** 2 / (same_long * float(count + delay) ** 2))
    return out


@kernel
def curve_lengths(x: Floats, kmax: int) -> Floats:
    """Higuchi's L(k) for k = 1 to kmax: weighted sums of the steps over k samples, four a pass."""
    epochs, n = x.shape
    out, weights = np.zeros((epochs, kmax + 3)), np.zeros((4, n))
    for first in range(1, kmax + 1, 4):
        for k in range(first, first + 4):
            for start in range(min(k, n - k)):
                weight = (n - 1) / ((n - 1 - start) // k) / k / k / k
                for i in range(start, n - k, k):
                    weights[k - first, uint64(i)] = weight
        shared = (n - first - 3) // 8 * 8  # whole vectors of the steps that all four have
        for e in range(epochs):
            later, a, b, c, d = x[e, first:], 0.0, 0.0, 0.0, 0.0
            for i in range(shared):
                a += weights[0, i] * abs(later[i] - x[e, i])
                b += weights[1, i] * abs(later[i + 1] - x[e, i])
                c += weights[2, i] * abs(later[i + 2] - x[e, i])
                d += weights[3, i] * abs(later[i + 3] - x[e, i])
            for j, total in enumerate((a, b, c, d)):
                for i in range(shared, n - first - j):
                    total += weights[j, i] * abs(later[i + j] - x[e, i])
                out[e, first + j - 1] = total
    return out[:, :kmax]


@kernel
def length_and_reach(x: Floats) -> Floats:
    """Each epoch's summed steps and its greatest distance from the first sample."""
    out = np.zeros((2, len(x)))
    for e in range(len(x)):
        later, length, reach = x[e, 1:], 0.0, np.int64(0)
        for i in range(len(later)):
            length += abs(later[i] - x[e, i])
            # Positive floats are in the order of their bits, and an integer maximum vectorises.
            reach = max(reach, np.float64(abs(later[i] - x[e, 0])).view(np.int64))
        out[0, e], out[1, e] = length, np.int64(reach).view(np.float64)
    return out


@kernel
def turns(x: Floats) -> Ints:
    """How often the sign bit of the step changes in each epoch."""
    out = np.zeros(len(x), np.int64)
    for e in range(len(x)):
        middle, later, total = x[e, 1:], x[e, 2:], np.int64(0)
        for i in range(len(later)):
            before, after = np.float64(middle[i] - x[e, i]), np.float64(later[i] - middle[i])
            total += (before.view(np.int64) ^ after.view(np.int64)) < 0
        out[e] = total
    return out
