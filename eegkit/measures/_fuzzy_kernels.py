"""The compiled sums behind fuzzy entropy. They skip the pairs that are too far apart to count.

`likeness` works in 32 bits, so that a vector holds twice as many pairs. Differences are taken
between integers, which loses nothing to cancellation, and only the membership is a float32.
Numba widens small integers at every step, hence all the casts.
"""

import math

import numpy as np
from numpy import float32, int32, uint64

from eegkit._checks import Floats
from eegkit.measures._jit import kernel

MAX_REACH = 128  # beyond this the integers would be coarser than a float32
RUN = 512  # terms added in float32 before the sum moves to float64
LANES = 32  # rows are padded to whole vectors
BUFFER = 2048  # distances gathered before their memberships are summed
# 2^u for u from −1/2 to 1/2, good to 3e-9: the Chebyshev interpolant, lowest power first.
SERIES = tuple(
    float32(c) for c in (1, 0.69314721, 0.24022651, 0.05550327, 0.00961806, 0.00134004, 0.00015461)
)


@kernel
def _gap(a: int32, b: int32) -> int32:
    return int32(abs(int32(a - b)))


@kernel
def _membership(d: float32, power: int) -> float32:
    """2^−(d^power). The library's exp() does not vectorise; this does."""
    square, one = d * d, float32(1)
    t = (d if power & 1 else one) * (square if power & 2 else one)
    t = max(-t * (square * square if power & 4 else one), float32(-100))
    # The nearest whole t goes straight into a float's exponent, the rest into the series.
    whole = np.rint(t)
    u, c = t - whole, SERIES
    series = c[0] + u * (c[1] + u * (c[2] + u * (c[3] + u * (c[4] + u * (c[5] + u * c[6])))))
    return series * int32(float32(whole + float32(2**23 + 127)).view(int32) << 23).view(float32)


@kernel
def _templates(x: Floats, size: int, delay: int, count: int, cut: float) -> tuple[Floats, float]:
    """The templates less their means, a coordinate a row, and how far they are from sorted.

    They are dealt into cells by their first coordinate, unless all of those lie within `cut`.
    """
    means, points = np.zeros(count), np.zeros((size, count))
    starts, places = np.zeros(count + 2, uint64), np.zeros(count, uint64)
    for k in range(size):
        samples = x[k * delay :]
        for i in range(count):
            means[i] += samples[i] / size
    low = high = x[0] - means[0]
    for i in range(count):
        low, high = min(low, x[i] - means[i]), max(high, x[i] - means[i])
    cell = (high - low) / count if high - low > cut else cut + 1
    for i in range(count):
        places[i] = min(int((x[i] - means[i] - low) / cell), count)
        starts[places[i] + uint64(1)] += uint64(1)
    for c in range(count):
        starts[c + 1] += starts[c]
    for i in range(count):
        own = places[i]
        places[i] = starts[own]
        starts[own] += uint64(1)
    for k in range(size):
        samples = x[k * delay :]
        for i in range(count):
            points[k, places[i]] = samples[i] - means[i]
    return points, cell


@kernel
def exact_likeness(
    x: Floats, size: int, delay: int, count: int, power: float, width: float
) -> float:
    """Sum exp(−d^power / width) over one epoch's pairs of templates, in double precision."""
    points, slack = _templates(x, size, delay, count, 1e-100)
    total = 0.0
    for i in range(count - 1):
        # Beyond the cut a pair adds less than e⁻⁴⁰ of the sum so far.
        exponent = 40 - math.log(max(total, 1e-280))
        cut = math.exp(min(math.log(exponent * width) / power, 100))
        for j in range(uint64(i + 1), uint64(count)):
            if points[0, j] - points[0, i] > cut + slack:
                break
            d = 0.0
            for k in range(size):
                d = max(d, abs(points[k, j] - points[k, i]))
            if d <= cut:
                total += math.exp(-math.exp(power * math.log(d)) / width) if d else 1
    return total


@kernel
def likeness(x: Floats, size: int, delay: int, count: int, power: int) -> Floats:
    """Sum 2^−(d^power) over the pairs of templates, each less its own mean; `power` is 1 to 7.

    An epoch whose templates reach `MAX_REACH` gives 0.
    """
    out, far = np.zeros(len(x)), np.zeros(BUFFER + count + LANES, int32)
    points = np.zeros(((size + 4) // 5 * 5, count + LANES), int32)  # a coordinate a row
    cut = (27 + 2 * math.log2(count)) ** (1 / power)  # all pairs beyond it add under 2⁻²⁸
    for e in range(len(x)):
        exact, slack = _templates(x[e], size, delay, count, cut)
        reach = 1.0
        for k in range(size):
            for i in range(count):
                reach = max(reach, abs(exact[k, i]))
        if reach >= MAX_REACH:
            continue
        unit = 2.0 ** (int(math.log2(reach) + 1e-6) - 29)  # the finest step at which all gaps fit
        for k in range(size):
            for i in range(count):
                points[k, i] = np.rint(exact[k, i] / unit)
        filled = stop = 0
        for i in range(count - 1):
            while stop < count and exact[0, stop] - exact[0, i] <= cut + slack:
                stop += 1
            row = far[filled:]
            for k in range(0, size, 5):
                a, b, c = points[k, i:], points[k + 1, i:], points[k + 2, i:]
                d, f = points[k + 3, i:], points[k + 4, i:]
                a0, b0, c0, d0, f0 = a[0], b[0], c[0], d[0], f[0]
                for j in range((stop - i - 2) // LANES * LANES + LANES):
                    gap = max(_gap(a[j + 1], a0), _gap(b[j + 1], b0), _gap(c[j + 1], c0))
                    gap = max(gap, _gap(d[j + 1], d0), _gap(f[j + 1], f0))
                    row[j] = max(gap, row[j]) if k else gap
            filled += stop - i - 1  # the next row overwrites the padding
            if filled >= BUFFER or i == count - 2:
                for start in range(0, filled, RUN):
                    gaps, total = far[start:filled], float32(0)
                    for j in range(min(RUN, len(gaps))):
                        total += _membership(float32(gaps[j]) * float32(unit), power)
                    out[e] += total
                filled = 0
    return out
