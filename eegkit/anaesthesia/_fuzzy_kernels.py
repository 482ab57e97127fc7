"""The compiled sums behind several fuzzy entropies of one signal. See `measures._fuzzy_kernels`."""

import numpy as np
from numpy import float32, int32, uint32, uint64

from eegkit._checks import Floats, Ints
from eegkit.measures._fuzzy_kernels import LANES, _gap, _membership
from eegkit.measures._jit import kernel

LONGEST = 5000  # samples; more would overflow a bin
_ONE = 127 << 23  # the bits of the float 1
_REST = 15  # bits that a bin ignores, which leaves 256 bins an octave
_TICK = 2**39  # what a pair adds to its bin, beside its bits


@kernel
def likeness(x: Floats, size: int, widths: Floats, powers: Ints) -> Floats:
    """Sum 2^−(d / width)^power over the pairs of one epoch's templates, for each width and power.

    Templates of `size` 4 or 5 start at all samples but the last four, and lose their own mean.
    Distances within 0.4 % of each other are pooled at their mean.
    """
    count = len(x) - 4
    padded = (count + LANES - 1) // LANES * LANES
    exact, reach = np.zeros((5, count)), 1e-300
    for i in range(count):
        mean = 0.0
        for k in range(size):
            mean += x[i + k] / size
        for k in range(size):
            exact[k, i] = x[i + k] - mean
            reach = max(reach, abs(exact[k, i]))
    unit, points = reach / 2**29, np.zeros((5, 2 * padded), int32)
    for k in range(size):
        for i in range(count):
            points[k, i] = points[k, count + i] = np.rint(exact[k, i] / unit)

    # Each template meets the one `lag` further on, round the end, so that all rows are as long.
    # A float's leading bits name its bin. One addition both counts it and sums its bits.
    gaps, tally = np.zeros(padded, float32), np.zeros(32 << (23 - _REST), uint64)
    bits = gaps.view(uint32)
    a, b, c, d, e = points[0], points[1], points[2], points[3], points[4]
    for lag in range(1, count // 2 + 1):
        f, g, h, p, q = a[lag:], b[lag:], c[lag:], d[lag:], e[lag:]
        for i in range(padded):
            gap = max(_gap(a[i], f[i]), _gap(b[i], g[i]), _gap(c[i], h[i]), int32(1))
            gaps[i] = max(gap, _gap(d[i], p[i]), _gap(e[i], q[i]))
        for i in range(lag if 2 * lag == count else count):  # the last lag meets each pair twice
            own = uint64(bits[i])
            tally[(own >> uint64(_REST)) - uint64(_ONE >> _REST)] += own + uint64(_TICK)

    used = np.flatnonzero(tally)
    pairs, means = np.zeros(len(used), float32), np.zeros(len(used), uint32)
    for i, place in enumerate(used):
        pairs[i] = np.rint(tally[place] / (_TICK + _ONE + (place << _REST) + 2 ** (_REST - 1)))
        means[i] = np.rint(tally[place] / pairs[i] - _TICK)
    sums, gaps = np.zeros(len(widths)), means.view(float32)
    for k in range(len(widths)):
        scale, power, total = float32(unit / widths[k]), powers[k], 0.0
        for i in range(len(used)):
            total += pairs[i] * _membership(gaps[i] * scale, power)
        sums[k] = total
    return sums
