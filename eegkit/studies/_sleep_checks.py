"""What the sleep chapter reports beside its test scores: searches, folds and significance tests.

Their p values treat epochs, or folds, as independent. Those of one person are not.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from eegkit import measures
from eegkit._checks import Floats

Figure = tuple[str, str, float, float | None]  # method, metric, value, published value

# Each measure, the settings tried and the one published. The thesis gives no range for dispersion.
_SEARCHES: dict[str, tuple[Any, dict[str, range], tuple[int, ...]]] = {
    "Higuchi": (measures.higuchi_fd, {"kmax": range(4, 17)}, (12,)),
    "bubble": (measures.bubble_entropy, {"m": range(10, 31, 2)}, (22,)),
    "dispersion": (measures.dispersion_entropy, {"m": range(2, 4), "c": range(3, 9)}, (2, 6)),
}
_SCORES = ("accuracy", "sensitivity", "specificity")
_PARTS = ("training", "validation", "test")
# The thesis's Table 2.2: the three scores in training, then in validation.
_TABLE = {
    ("sleep_telemetry", "nonlinear"): (0.987, 0.992, 0.962, 0.876, 0.852, 0.908),
    ("sleep_telemetry", "band power"): (0.915, 0.891, 0.929, 0.756, 0.738, 0.789),
    ("dreams", "nonlinear"): (0.989, 0.979, 0.991, 0.957, 0.906, 0.978),
    ("dreams", "band power"): (0.944, 0.899, 0.978, 0.898, 0.827, 0.958),
}


def searches(bands: Mapping[str, Floats], asleep: Any) -> Iterator[Figure]:
    """The setting of each measure that gives the lowest rank-sum p in any band."""
    from scipy.stats import ranksums

    x = np.array(list(bands.values()))
    for name, (measure, ranges, published) in _SEARCHES.items():
        tests = {}
        for setting in product(*ranges.values()):
            values = measure(x, **dict(zip(ranges, setting, strict=True)))
            test = ranksums(values[:, asleep], values[:, ~asleep], axis=1, nan_policy="omit")
            tests[setting] = np.abs(test.statistic).max()  # p itself can round to zero
        best = max(tests, key=tests.__getitem__)
        for parameter, ours, theirs in zip(ranges, best, published, strict=True):
            yield f"search, {name}", f"best_{parameter}", ours, theirs
        yield f"search, {name}", "z_at_best", tests[best], None
        yield f"search, {name}", "z_at_published", tests[published], None


def separations(features: pd.DataFrame, asleep: Any) -> Iterator[Figure]:
    """The thesis's box plots as numbers: each feature's rank-sum z, above 0 if higher in sleep."""
    from scipy.stats import ranksums

    for name, values in features.items():
        test = ranksums(values[asleep], values[~asleep], nan_policy="omit")
        yield str(name), "z", test.statistic, None


def folds(
    data: str, table: pd.DataFrame, asleep: Any, sets: Mapping[str, Sequence[str]], model: Any
) -> Iterator[Figure]:
    """Ten folds of a random 70 %, each scored on the other 30 % too, and a t-test between two sets.

    As in the thesis, the search has seen the validation folds. It has not seen the test part.
    """
    from scipy.stats import ttest_ind
    from sklearn.base import clone
    from sklearn.impute import SimpleImputer
    from sklearn.model_selection import StratifiedKFold, train_test_split
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    known, test = train_test_split(
        np.arange(len(table)), test_size=0.3, stratify=asleep, random_state=0
    )
    count = min(10, np.bincount(asleep[known]).min())
    splits = list(StratifiedKFold(count, shuffle=True, random_state=0).split(known, asleep[known]))
    sensitivities = []
    for name, columns in sets.items():
        x, scores = table[list(columns)].to_numpy(), []
        steps = SimpleImputer(strategy="median"), StandardScaler()
        tuned = make_pipeline(*steps, clone(model)).fit(x[known], asleep[known])[-1]
        svm = make_pipeline(*steps, getattr(tuned, "best_estimator_", tuned))
        for train, validate in splits:
            right = svm.fit(x[known[train]], asleep[known[train]]).predict(x) == asleep
            for part in known[train], known[validate], test:
                kinds = part, part[asleep[part]], part[~asleep[part]]
                scores.append([right[rows].mean() for rows in kinds])
        by_fold = np.reshape(scores, (count, -1))
        cited = dict(enumerate(_TABLE.get((data, name), ())))
        for i, (part, score) in enumerate(product(_PARTS, _SCORES)):
            yield f"{name}, ten folds", f"{part}_{score}", by_fold[:, i].mean(), cited.get(i)
            if part == "test":
                yield f"{name}, ten folds", f"test_{score}_sd", by_fold[:, i].std(ddof=1), None
        sensitivities.append(by_fold[:, -2])
    yield " against ".join(sets), "t_test_p_sensitivity", ttest_ind(*sensitivities).pvalue, None
