"""From what `learn.evaluate` returns to the rows of a study."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from eegkit.studies import Row

if TYPE_CHECKING:
    from eegkit.learn import Evaluation

_REPORTED_AS = {"kfold": "published"}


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
        name = _REPORTED_AS.get(split, split)
        cited = (published or {}).get(split) or (published or {}).get(name, {})
        subjects = evaluation.predictions["subject"].nunique()
        for metric, value in evaluation.scores.items():
            row = Row(study, data, method, name, metric, value, cited.get(metric), subjects)
            if split in ("loso", "grouped"):
                (low, high), chance = evaluation.interval(metric), evaluation.chance(metric)
                row = replace(row, low=low, high=high, chance=chance.level, p=chance.p)
            found.append(row)
    return found
