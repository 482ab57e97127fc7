"""Scores of predictions: over all, subject by subject, and how far to trust them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from eegkit import _checks, _jackknife
from eegkit.learn._chance import Chance, permutations

_PERMUTATIONS = 200
_RANGES = {"cc": (-1, 1), "mae": (0, np.inf)}  # the other scores are fractions


@dataclass(eq=False, repr=False)
class Evaluation:
    """What `evaluate` found on one split.

    Classes get accuracy, sensitivity, specificity, auc and f1, as fractions pooled over all test
    epochs, since a subject may have only one class. Without a `positive` class they are means
    over the classes, and there is no auc. Values get cc and mae: means over subjects when whole
    subjects were held out, and pooled otherwise. A score that is undefined is NaN.
    """

    predictions: pd.DataFrame  # subject, recording, onset, label, predicted, score, fold
    regression: bool
    positive: Any = None  # the class that `score` rises with
    averaged: bool = False  # whether `scores` are means over subjects
    selected: list[list[str]] = field(default_factory=list)  # the features kept in each fold
    params: list[dict[str, Any]] = field(default_factory=list)  # a search's choice in each fold

    def __repr__(self) -> str:
        scores = ", ".join(f"{name} {value:.2f}" for name, value in self.scores.items())
        return f"<Evaluation on {len(self._members)} subjects: {scores}>"

    @cached_property
    def scores(self) -> dict[str, float]:
        """Each metric for the split as a whole."""
        if self.averaged:
            return {name: float(self.per_subject[name].mean()) for name in self._metrics}
        return {name: self._score(name, slice(None)) for name in self._metrics}

    @cached_property
    def per_subject(self) -> pd.DataFrame:
        """Each metric and the number of test epochs, indexed by subject."""
        rows = [
            {**{name: self._score(name, rows) for name in self._metrics}, "epochs": len(rows)}
            for rows in self._members.values()
        ]
        return pd.DataFrame(rows, index=pd.Index(list(self._members), name="subject"))

    def interval(self, metric: str, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for `scores[metric]` over people: Student's t on the jackknife.

        Epochs of one person are not independent, so it is people that count: the error is found
        from how the score moves as each is left out. It is NaN for one subject.
        """
        _checks.one_of(metric, "metric", self._metrics)
        _checks.number(level, "level", 0, 1)
        if self.averaged:
            own = self.per_subject[metric].dropna()
            rests = [own.drop(person).mean() for person in own.index]
        else:
            people, everyone = self._members.values(), np.arange(len(self.predictions))
            others = [np.delete(everyone, rows) for rows in people if len(people) > 1]
            rests = [self._score(metric, rows) for rows in others]
        reach = _jackknife.reach(rests, level)
        low, high = _possible(metric, self.scores[metric] + np.array([-reach, reach]))
        return float(low), float(high)

    def chance(self, metric: str) -> Chance:
        """The `level`, `limit` and `p` value of `scores[metric]` under 200 permutations.

        Whole recordings or states change places within each person. No model is fitted again.
        That misses the luck which two people share because each trains the other's model. It can
        at most double the variance, so the spread is widened by √2. For held-out people only: a
        shuffled split has learnt the blocks themselves.
        """
        _checks.one_of(metric, "metric", self._metrics)
        found, lucky = self.scores[metric], self._permuted[metric].dropna().to_numpy()
        if np.isnan(found) or not len(lucky):
            return Chance(np.nan, np.nan, np.nan)
        level, sign = lucky.mean(), -1 if metric == "mae" else 1
        lucky = sign * _possible(metric, level + np.sqrt(2) * (lucky - level))
        p = (1 + np.sum(lucky >= sign * found - 1e-9)) / (1 + len(lucky))
        return Chance(float(level), float(sign * np.quantile(lucky, 0.95)), float(p))

    @cached_property
    def _permuted(self) -> pd.DataFrame:
        """Each metric under each permutation."""
        parts = list(self._members.values()) if self.averaged else [slice(None)]
        scores = [
            [self._score(name, rows, taken[rows]) for name in self._metrics]
            for taken in permutations(self.predictions, self.regression, _PERMUTATIONS)
            for rows in parts
        ]
        table = pd.DataFrame(scores, columns=list(self._metrics))
        return table.groupby(table.index // len(parts)).mean()

    @property
    def _metrics(self) -> tuple[str, ...]:
        if self.regression:
            return "cc", "mae"
        auc = () if self.positive is None else ("auc",)
        return "accuracy", "sensitivity", "specificity", *auc, "f1"

    @cached_property
    def _members(self) -> dict[Any, NDArray[np.intp]]:
        codes, subjects = pd.factorize(self.predictions["subject"])
        return {subject: np.flatnonzero(codes == i) for i, subject in enumerate(subjects)}

    @cached_property
    def _arrays(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], list[int]]:
        """Labels, predictions and scores as numbers, and the classes that count as positive."""
        label, predicted, score = (self.predictions[c] for c in ("label", "predicted", "score"))
        if self.regression:
            return label.to_numpy(float), predicted.to_numpy(float), score.to_numpy(float), []
        codes, classes = pd.factorize(pd.concat([label, predicted]))
        wanted = [i for i, c in enumerate(classes) if self.positive is None or c == self.positive]
        return codes[: len(label)], codes[len(label) :], score.to_numpy(float), wanted or [-1]

    def _score(self, metric: str, rows: Any, taken: Any = None) -> float:
        """`metric` on the labels of `rows` and the predictions of `taken`, by default the same."""
        label, predicted, score, wanted = self._arrays
        taken = rows if taken is None else taken
        label, predicted, score = label[rows], predicted[taken], score[taken]
        if metric == "mae":
            return float(np.abs(label - predicted).mean())
        if metric == "cc":
            if not (np.ptp(label) > 0 and np.ptp(predicted) > 0):
                return np.nan
            x, y = label - label.mean(), predicted - predicted.mean()
            return float(np.clip(x @ y / np.sqrt((x @ x) * (y @ y)), -1, 1))
        if metric == "accuracy":
            return float(np.mean(label == predicted))
        if metric == "auc":
            return _auc(score[label == wanted[0]], score[label != wanted[0]])
        return float(np.mean([_rate(metric, label == c, predicted == c) for c in wanted]))


def _possible(metric: str, values: NDArray[Any]) -> NDArray[Any]:
    return np.clip(values, *_RANGES.get(metric, (0, 1)))


def _rate(metric: str, true: NDArray[np.bool_], called: NDArray[np.bool_]) -> float:
    part, whole = {
        "sensitivity": (np.sum(true & called), np.sum(true)),
        "specificity": (np.sum(~true & ~called), np.sum(~true)),
        "f1": (2 * np.sum(true & called), np.sum(true) + np.sum(called)),
    }[metric]
    return float(part) / float(whole) if whole else np.nan


def _auc(positives: NDArray[Any], negatives: NDArray[Any]) -> float:
    """The chance that a positive outscores a negative, a tie counting half."""
    if not (len(positives) and len(negatives)):
        return np.nan
    ordered = np.sort(negatives)
    beaten = ordered.searchsorted(positives, "left") + ordered.searchsorted(positives, "right")
    return float(beaten.mean() / (2 * len(negatives)))
