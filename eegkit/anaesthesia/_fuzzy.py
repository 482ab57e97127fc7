"""The four fuzzy entropies of the study. They differ only in how a distance becomes a likeness,
so the distances are found once for all of them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eegkit import measures
from eegkit._checks import Floats
from eegkit.measures._batch import each_epoch

# Likeness is exp(−dⁿ / r) with d in µV. Here are n, and r given the epoch's SD.
KINDS: dict[str, tuple[int, Callable[[Floats], Any]]] = {
    # As the thesis's Table 4.1 has them. Both change with the signal's size.
    "fuzzy_gaussian": (2, lambda sd: 2 * 0.2553**2),
    "fuzzy_exponential": (4, lambda sd: 0.0018 * sd),
    # The usual definition, which is blind to it.
    "standardised_gaussian": (2, lambda sd: 2 * (0.253 * sd) ** 2),
    "standardised_exponential": (4, lambda sd: 0.0018 * sd**4),
}


def fuzzy_entropies(x: ArrayLike, kinds: Sequence[str]) -> Floats:
    """`measures.fuzzy_entropy` with m = 4 for each of `kinds`, along a new last axis.

    The two agree within 0.00002.
    """
    from eegkit.anaesthesia._fuzzy_kernels import LONGEST, likeness

    powers = np.array([KINDS[kind][0] for kind in kinds])

    def measure(x: Floats) -> Floats:
        sd = x.std(axis=1, keepdims=True)
        r = np.hstack([KINDS[kind][1](sd) / sd ** KINDS[kind][0] for kind in kinds])  # for d in SD
        r = np.clip(r, 1e-12, 1e12)
        widths, sums = sd * (r * np.log(2)) ** (1 / powers), np.zeros((2, *r.shape))
        for e in range(len(x) if x.shape[1] <= LONGEST else 0):
            sums[:, e] = [likeness(x[e], size, widths[e], powers) for size in (4, 5)]
        found = np.log(sums[0] / sums[1])
        # Left to the measure: few pairs alike, or a width far finer than the steps.
        steps = np.abs(np.diff(x)).max(axis=1, keepdims=True)
        for e, k in np.argwhere((sums.min(axis=0) < 1) | (steps > 1000 * widths)):
            found[e, k] = measures.fuzzy_entropy(x[e], 4, r[e, k], powers[k])
        return found

    return each_epoch(measure, x, 6, pairs_a_step=64, shape=(len(kinds),))
