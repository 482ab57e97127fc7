"""Compiled loops over every pair of embedded points, one row of distances at a time.

Each takes standardised (epochs, samples). Rows are padded to whole vectors with points too far
away to count, and coordinates to groups of four with zeros, so no inner loop has a branch or a
remainder. tests/support/measures_plain.py has the plain versions.
"""

import math

import numpy as np

from eegkit._checks import Floats, Ints
from eegkit.measures._jit import kernel

LANES = 32
FAR = 1e15
SAME = 1e-18  # a squared distance this small is rounding error
INDEX = 2**26 - 1  # the bits of a squared distance that carry a neighbour's index
BIN_SHIFT = 49  # leaves a float's exponent and three more bits: eight bins for each doubling


@kernel
def _points(x: Floats, size: int, delay: int, count: int) -> Floats:
    """The first `count` points of one epoch, a coordinate a row, padded."""
    points = np.zeros(((size + 3) // 4 * 4, count + LANES))
    for k in range(size):
        for i in range(count):
            points[k, i] = x[i + k * delay]
    for i in range(LANES):
        points[0, count + i] = FAR
    return points


@kernel
def _squared_distances(points: Floats, i: int, start: int, length: int, row: Floats) -> None:
    """Fill `row` with the squared distances from point i to `length` points from `start` on."""
    for k in range(0, len(points), 4):
        a0, b0, c0, d0 = points[k, i], points[k + 1, i], points[k + 2, i], points[k + 3, i]
        a, b = points[k, start:], points[k + 1, start:]
        c, d = points[k + 2, start:], points[k + 3, start:]
        for j in range(length):
            part = (a[j] - a0) ** 2 + (b[j] - b0) ** 2 + (c[j] - c0) ** 2 + (d[j] - d0) ** 2
            row[j] = row[j] + part if k else part


@kernel
def distance_counts(
    x: Floats, dimension: int, delay: int, theiler: Ints, first: int, bins: int
) -> Ints:
    """Histogram of the squared distances of pairs more than `theiler` samples apart.

    A float's leading bits are nearly its logarithm, so they serve as the bin. Bin b holds what
    lies below the float with leading bits `first` + b; the last bin holds the rest.
    """
    count = x.shape[1] - (dimension - 1) * delay
    out = np.zeros((len(x), bins + 1), np.int64)
    row, index = np.zeros(count + LANES), np.zeros(count + LANES, np.uint64)
    for e in range(len(x)):
        points, tally = _points(x[e], dimension, delay, count), out[e]
        for start in range(theiler[e] + 1, count):
            length = (count - start - 1) // LANES * LANES + LANES
            _squared_distances(points, start - theiler[e] - 1, start, length, row)
            for j in range(length):
                leading = np.float64(row[j]).view(np.int64) >> BIN_SHIFT
                index[j] = min(max(leading - first + 1, 0), bins)
            for j in range(count - start):
                tally[index[j]] += 1
    return out


@kernel
def divergence(x: Floats, dimension: int, delay: int, theiler: Ints, steps: int) -> Floats:
    """Summed log distance from each point to its nearest neighbour, 0 to `steps` samples on.

    Gives (epochs, 2, steps + 1): the sums, and how many pairs of distinct points are in each.
    The neighbour's index rides in the last bits of the squared distance, so a plain minimum finds
    both, and of two equally near the earlier wins.
    """
    total = x.shape[1] - (dimension - 1) * delay
    count, none = total - steps, np.float64(FAR).view(np.int64)
    out, row = np.zeros((len(x), 2, steps + 1)), np.zeros(count + LANES)
    best = np.zeros(count + LANES, np.int64)
    for e in range(len(x)):
        points = _points(x[e], dimension, delay, count)
        for i in range(len(best)):
            best[i] = none
        for start in range(theiler[e] + 1, count):
            i, length = start - theiler[e] - 1, (count - start - 1) // LANES * LANES + LANES
            _squared_distances(points, i, start, length, row)
            others, own = best[start:], best[i]
            for j in range(length):
                # Rounded, so that distances equal but for float error are ties.
                bits = (np.float64(row[j]).view(np.int64) + INDEX // 2) & ~INDEX
                key = bits if row[j] > SAME else none
                own = min(own, key | (start + j))
                others[j] = min(others[j], key | i)
            best[i] = own
        for i in range(count):
            if best[i] >= none & ~INDEX:  # every candidate is identical to this point
                continue
            here, there = x[e, i:], x[e, best[i] & INDEX :]
            for step in range(steps + 1):
                square = 0.0
                for k in range(dimension):
                    at = np.uint64(step + k * delay)
                    square += (here[at] - there[at]) ** 2
                if square > SAME:
                    out[e, 0, step] += math.log(square) / 2
                    out[e, 1, step] += 1
    return out
