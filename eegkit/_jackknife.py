"""How far a statistic can be trusted, from how it moves as each person or block is left out."""

import numpy as np
from numpy.typing import ArrayLike


def reach(rests: ArrayLike, level: float = 0.95) -> float:
    """Half an interval (Student's t on the jackknife), from a statistic without each part.

    It is NaN for fewer than two parts.

    >>> round(reach([2.5, 2, 1.5]), 2)  # as for the mean of 1, 2 and 3
    2.48
    """
    from scipy.special import stdtrit

    values = np.asarray(rests, float)
    if (freedom := len(values) - 1) < 1:
        return np.nan
    return float(stdtrit(freedom, (1 + level) / 2) * values.std() * np.sqrt(freedom))
