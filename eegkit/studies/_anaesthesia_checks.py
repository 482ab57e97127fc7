"""What the anaesthesia chapter reports beside its scores: spreads, errors and tests."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from eegkit.learn import Evaluation
from eegkit.studies import Row
from eegkit.studies._rows import paired

# The ending of a method's name, and its pre-processing. Which of the first two readings of
# SWT-kurtosis the author ran is unknown, so the published figures stand beside both.
READINGS: dict[str, dict[str, Any]] = {
    "": {"swt": True},
    ", approximation kept": {"swt": True, "keep_approximation": True},
    ", no SWT": {"swt": False},
}


def histogram(study: str, data: str, method: str, scores: Mapping[str, Evaluation]) -> list[Row]:
    """The share of absolute errors in each five BIS points, on each split."""
    found = []
    for split, result in scores.items():
        error = (result.predictions["predicted"] - result.predictions["label"]).abs()
        for low, high in pairwise([0, 5, 10, 15, 20, np.inf]):
            metric = f"errors_{low}_to_{high}" if high < np.inf else f"errors_from_{low}"
            share = float(error.between(low, high, inclusive="left").mean())
            found.append(
                Row(study, data, method, split, metric, share, None, len(result.per_subject))
            )
    return found


def compared(study: str, data: str, method: str, one: Evaluation, other: Evaluation) -> list[Row]:
    """Whether two methods differ in their error on held-out patients.

    The thesis uses Mann and Whitney's test. Ours pairs each patient with themselves.
    """
    from scipy.stats import mannwhitneyu

    a, b = one.per_subject["mae"], other.per_subject["mae"]
    p = float(mannwhitneyu(a, b).pvalue)
    return [
        paired(Row(study, data, method, "loso", "mae_difference", 0, None, 0), a - b),
        Row(study, data, method, "loso", "mann_whitney_p", p, None, len(a)),
    ]
