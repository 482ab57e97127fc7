"""The compiled count of matching templates, for sample and approximate entropy.

Indices are unsigned, which spares Numba its check for negative ones.
tests/support/measures_plain.py has the plain versions.
"""

from typing import Any

import numpy as np
from numpy import int16, int32, uint16, uint32, uint64

from eegkit._checks import Floats, Ints
from eegkit.measures._jit import kernel

ONE = uint64(1)
LONGEST_FOR_PAIRS = 2**14 - 1  # samples: four matches for each must fit in 16 bits


@kernel
def _ones(word: uint64) -> int:
    """The number of bits set. The compiler knows this idiom and emits one instruction."""
    word -= (word >> ONE) & uint64(0x5555555555555555)
    word = (word & uint64(0x3333333333333333)) + ((word >> uint64(2)) & uint64(0x3333333333333333))
    word = (word + (word >> uint64(4))) & uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * uint64(0x0101010101010101)) >> uint64(56))  # type: ignore[return-value]


@kernel
def _runs(x: Floats, mean: float, sd: float, r: float, strict: bool) -> tuple[Any, Any, Any]:
    """For each rank: its sample, and the run of ranks, from low up to high, within r SD of it.

    Dealing the samples into narrow cells all but sorts them, several times faster than argsort,
    and shows roughly where each run ends. Exact comparisons then finish both jobs.
    """
    n, cells, tolerance = len(x), 4 * len(x), r * sd
    if strict:  # the float just below turns "at most" into "less than"
        tolerance = np.int64(np.float64(tolerance).view(np.int64) - 1).view(np.float64)
    bottom, scale, top = mean - 3 * sd, cells / (6 * sd), cells - 1.0
    starts, cell, order = np.zeros(cells, uint32), np.zeros(n, uint32), np.zeros(n, uint32)
    rising, low, high = np.zeros(n + 2), np.zeros(n + 1, uint32), np.zeros(n, uint32)
    for i in range(n):
        cell[i] = int32(min(max((x[i] - bottom) * scale, 0.0), top))
    for i in range(n):
        starts[cell[i]] += 1
    total = 0
    for c in range(cells):
        total += starts[c]
        starts[c] = total
    for i in range(n):
        at = uint64(starts[cell[i]]) - ONE
        starts[cell[i]], order[at], rising[at] = at, i, x[i]
    for s in range(1, n):  # insertion sort
        at, value, index = uint64(s), rising[s], order[s]
        while at and rising[at - ONE] > value:
            rising[at], order[at] = rising[at - ONE], order[at - ONE]
            at -= ONE
        rising[at], order[at] = value, index

    rising[n] = rising[n + 1] = 1e300  # ends every run
    hop, last = r * cells / 6 - 1e-3, uint64(0)
    for s in range(n):
        cell[s] = int32(min(max((rising[s] - bottom) * scale + hop, 0.0), top))
    for s in range(n):
        at, value = uint64(starts[cell[s]]), rising[s]
        at += uint64(rising[at] - value <= tolerance) + uint64(
            rising[at + ONE] - value <= tolerance
        )
        last = max(last, at)
        while rising[last] - value <= tolerance:
            last += ONE
        high[s] = last
    for s in range(n):  # a run starts after all the ranks whose own runs do not get this far
        low[high[s]] += 1
    total = 0
    for s in range(n):
        total += low[s]
        low[s] = total
    return order, low, high


@kernel
def matching_pairs(x: Floats, mean: Floats, sd: Floats, r: float, delay: int) -> Ints:
    """Sample entropy's B and A for the usual m of 2, and epochs up to `LONGEST_FOR_PAIRS`.

    With the templates in the order of their first sample, only near neighbours can match. Their
    second and third samples are compared by rank, which takes 16 bits: a vector holds many.
    """
    epochs, n = x.shape
    out, packed = np.zeros((2, epochs), np.int64), np.zeros(n + 2 * delay, uint64)
    table, later = np.zeros((3, 3, n // 16 * 16 + 48), int16), np.zeros(n, uint64)
    rank, start, width = table[0], table[1], table[2]  # a row for each sample of a template
    for e in range(epochs):
        order, low, high = _runs(x[e], mean[e], sd[e], r, np.bool_(True))
        for s in range(n):
            width[0, s] = high[s] - s
        for s in range(n):
            packed[order[s]] = s | np.int64(low[s]) << 16 | np.int64(high[s] - low[s]) << 32
        for k in range(1, 3):
            onward = packed[k * delay :]
            for s in range(n):
                later[s] = onward[order[s]]
            for s in range(n):  # less 2¹⁵, so that one comparison tests both ends of a run
                word = np.int64(later[s]) ^ 0x8000_8000_0000
                rank[k, s], start[k, s], width[k, s] = word, word >> 16, word >> 32
        for i in range(n - 2 * delay, n):  # too near the end to begin a template
            width[0, uint16(packed[i])], rank[1, uint16(packed[i])] = 0, -1

        first, last = 0, n
        for nearest in range(1, n, 4):
            while first < last and width[0, uint64(first)] <= nearest:
                first += 1
            while first < last and width[0, uint64(last - 1)] <= nearest:
                last -= 1
            if first == last:
                break
            b = a = uint16(0)
            for i in range((last + 15) // 16 * 16 - first // 16 * 16):  # whole vectors
                at = uint64(first // 16 * 16 + i)
                for more in range(4):
                    other = at + uint64(nearest + more)
                    near = width[0, at] > int16(nearest + more)
                    near &= int16(rank[1, other] - start[1, at]) < width[1, at]
                    still = int16(rank[2, other] - start[2, at]) < width[2, at]
                    b, a = uint16(b + near), uint16(a + (near & still))
            out[0, e] += b
            out[1, e] += a
    return out


@kernel
def matches(
    x: Floats, mean: Floats, sd: Floats, r: float, m: int, delay: int, pincus: bool
) -> tuple[Ints, Ints]:
    """How many templates match, self-matches included, at m and at m + 1 samples.

    For approximate entropy (`pincus`) that is a count for each template, of those at most r SD
    away. For sample entropy it is one sum over all templates, of those less than r SD away.

    Take 64 samples at a time, one bit each: `close[i]` marks those close to sample i. Templates
    i and j match if bit j of close[i], bit j + 1 of close[i + 1] and so on are all set, so one
    AND compares some 60 pairs.
    """
    epochs, n = x.shape
    longs, span = n - m * delay, (64 - m) * delay
    count = longs + delay if pincus else longs
    short = np.zeros((epochs, count if pincus else 1), np.int64)
    long = np.zeros((epochs, longs if pincus else 1), np.int64)
    close, alike, marks = np.zeros(n, uint64), np.zeros(n, uint64), np.zeros(n, uint64)
    below = np.zeros(n + 1, uint64)
    rank, low, high = np.zeros(n, uint32), np.zeros(n, uint32), np.zeros(n, uint32)
    for e in range(epochs):
        order, starts, stops = _runs(x[e], mean[e], sd[e], r, not pincus)
        for s in range(n):
            rank[order[s]], low[order[s]], high[order[s]] = s, starts[s], stops[s]
        for block in range(0, count, span):
            skip = 0 if pincus else block  # a sum needs each pair only one way round
            lows, highs = low[skip:], high[skip:]
            for start in range(block, min(block + delay, count)):
                ranks = rank[start : start + 64 * delay : delay]
                for bit in range(len(ranks)):
                    marks[ranks[bit]] = ONE << uint64(bit)
                seen = uint64(0)
                for s in range(n):  # below[s]: which of the 64 are among the s lowest samples
                    seen |= marks[s]
                    below[s + 1] = seen
                for bit in range(len(ranks)):
                    marks[ranks[bit]] = 0
                for i in range(n - skip):
                    close[i] = below[highs[i]] ^ below[lows[i]]

                so_far = close
                for k in range(1, m - 1):
                    later = close[k * delay :]
                    for i in range(count - skip):
                        alike[i] = so_far[i] & (later[i] >> uint64(k))
                    so_far = alike
                wanted = (ONE << uint64(min(64 - m, (count - start - 1) // delay + 1))) - ONE
                last, extra = close[(m - 1) * delay :], close[m * delay :]
                if pincus:
                    for i in range(count):
                        alike[i] = so_far[i] & (last[i] >> uint64(m - 1)) & wanted
                        short[e, i] += _ones(alike[i])
                    for i in range(longs):
                        long[e, i] += _ones(alike[i] & (extra[i] >> uint64(m)))
                else:
                    b = a = 0
                    for i in range(count - skip):
                        word = so_far[i] & (last[i] >> uint64(m - 1)) & wanted
                        b += _ones(word) << (i >= span)  # pairs beyond the block count twice
                        a += _ones(word & (extra[i] >> uint64(m))) << (i >= span)
                    short[e, 0] += b
                    long[e, 0] += a
    return short, long
