"""From what `learn.evaluate` returns to the rows of a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from eegkit import _jackknife
from eegkit.artifacts import Detection
from eegkit.studies import Row

if TYPE_CHECKING:
    import pandas as pd

    from eegkit.learn import Evaluation


def rows(
    study: str,
    data: str,
    method: str,
    evaluations: Mapping[str, "Evaluation"],
    published: Mapping[str, Mapping[str, float]] | None = None,
) -> list[Row]:
    """A row for each split and metric, beside `published[split][metric]` where there is one.

    Shuffled folds ("kfold") are reported as "published". A score on held-out people comes with
    its interval and chance level.
    """
    found = []
    for split, evaluation in evaluations.items():
        name = "published" if split == "kfold" else split
        cited = (published or {}).get(name, {})
        subjects = evaluation.predictions["subject"].nunique()
        for metric, value in evaluation.scores.items():
            row = Row(study, data, method, name, metric, value, cited.get(metric), subjects)
            if split in ("loso", "grouped"):
                (low, high), chance = evaluation.interval(metric), evaluation.chance(metric)
                row = replace(row, low=low, high=high, chance=chance.level, p=chance.p)
            found.append(row)
    return found


def gain(study: str, data: str, method: str, one: "Evaluation", other: "Evaluation") -> Row:
    """How much more accurate `one` is on held-out people, by a t-test that pairs them."""
    change = one.per_subject["accuracy"] - other.per_subject["accuracy"]
    return paired(Row(study, data, method, "loso", "accuracy_gain", 0, None, 0), change)


def by_state(study: str, data: str, table: "pd.DataFrame", states: Sequence[str]) -> list[Row]:
    """Each blink feature in the two `states`, as a mean over people, and its change."""
    found = []
    for name in table.filter(regex="^blink_"):
        means = table.groupby(["subject", "label"])[name].mean().unstack()
        means = means.reindex(columns=states).dropna()
        row = Row(study, data, name, None, "change", 0, None, len(means))
        found += [replace(row, metric=state, value=means[state].mean()) for state in states]
        found.append(paired(row, means[states[1]] - means[states[0]]))
    return found


def paired(row: Row, changes: "pd.Series") -> Row:
    """`row` with the mean of one change a person, its interval, and its two-sided p value."""
    from scipy.stats import ttest_1samp

    changes = changes.dropna()
    row = replace(row, value=float(changes.mean()), subjects=len(changes))
    if not changes.std() > 1e-9:
        return row
    test = ttest_1samp(changes, 0)
    low, high = map(float, test.confidence_interval())
    return replace(row, low=low, high=high, p=float(test.pvalue))


def with_cc_interval(row: Row, people: Any, values: Any) -> Row:
    """`row`, the mean of these correlations, with its interval over the people they are from."""
    people, values = np.asarray(people), np.asarray(values)
    return _with_interval(row, people, lambda kept: np.nanmean(values[kept]), lowest=-1)


def with_csi_interval(row: Row, people: Any, counts: Sequence[Detection]) -> Row:
    """`row`, the CSI of these pooled counts, with its interval over the people they are from."""

    def csi(kept: Any) -> float:
        return sum(compress(counts, kept), Detection()).csi

    return _with_interval(row, np.asarray(people), csi, lowest=0)


def _with_interval(row: Row, people: Any, score: Callable[[Any], float], lowest: float) -> Row:
    """The 95 % interval of `Evaluation.interval`, for a score of at most 1. One person has none."""
    rests = [people != person for person in np.unique(people)]
    if len(rests) == 1:
        return row
    reach = _jackknife.reach([score(rest) for rest in rests])
    return replace(row, low=max(row.value - reach, lowest), high=min(row.value + reach, 1))
