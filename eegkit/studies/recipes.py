"""The six drowsiness classifiers of the course in one table, and a contest between them.

Each works on one channel of any name and rate, so a model trained on public data can be applied
to anyone's recording. None is tuned, and none writes to the disk cache.
"""

import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from eegkit import _checks, drowsiness, learn
from eegkit._checks import InputError
from eegkit._progress import track
from eegkit._threads import one_thread
from eegkit.recording import Recording, Span
from eegkit.studies import (
    fatigue_blinks,
    fatigue_fusion,
    headband_network,
    prognosis,
    sleep_onset,
    zero_crossings,
)

__all__ = ["RECIPES", "Recipe", "compare"]

_PIECE = 20  # seconds of EEG behind each verdict in `compare`


@dataclass(frozen=True)
class Recipe:
    """One study's way from a channel to a verdict."""

    study: str
    lesson: int
    seconds: float  # of EEG behind each row of features
    _features: Callable[[Recording], pd.DataFrame]
    _model: Callable[[], Any]
    _selector: Callable[[], Any] | None = None
    _scaled: bool = True

    def features(self, recording: Recording) -> pd.DataFrame:
        """Onset, label and features of the first channel; gaps and flat epochs are left out."""
        return self._features(drowsiness.electrode(recording))

    def model(self) -> Any:
        """An unfitted scikit-learn pipeline that takes those features as they are."""
        from sklearn.impute import SimpleImputer
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler

        steps = [SimpleImputer(strategy="median", keep_empty_features=True)]
        steps += [StandardScaler()] if self._scaled else []
        steps += [self._selector()] if self._selector else []
        return make_pipeline(*steps, self._model())


def _nonlinear(recording: Recording) -> pd.DataFrame:
    return sleep_onset.features(recording)[["onset", "label", *sleep_onset.FEATURES["nonlinear"]]]


RECIPES = {
    "Sleep onset": Recipe("sleep_onset", 7, 20, _nonlinear, sleep_onset.model),
    "Blinks and bands": Recipe(
        "fatigue_blinks", 8, 20, fatigue_blinks.features, fatigue_blinks.model
    ),
    "Fatigue fusion": Recipe(
        "fatigue_fusion",
        9,
        20,
        fatigue_fusion.features,
        fatigue_fusion.model,
        fatigue_fusion.selector,
    ),
    "Chaos prognosis": Recipe(
        "prognosis",
        10,
        3,
        partial(prognosis.features, rate=100),
        partial(prognosis.model, search=False),
    ),
    "Zero crossings": Recipe(
        "zero_crossings",
        11,
        20,
        partial(zero_crossings.features, seconds=20),
        zero_crossings.model,
        zero_crossings.selector,
        _scaled=False,
    ),
    "Headband network": Recipe(
        "headband_network", 12, 1, headband_network.features, headband_network.model
    ),
}


def compare(recordings: Iterable[Recording], names: Sequence[str] | None = None) -> pd.DataFrame:
    """Score `RECIPES` on the same verdicts, leaving one subject out, and time them.

    The stretches labelled "alert" and "drowsy" are cut into pieces of 20 s, and a recipe sees one
    piece at a time. One with shorter windows gives the majority of its votes. Blinks should point
    up. The result has a row a recipe: `accuracy`, with a 95 % interval from `low` to `high`;
    `milliseconds` of processor time for one verdict; and the numbers of `features` and `verdicts`.
    """
    pieces = [piece for recording in recordings for piece in _pieces(recording)]
    if not pieces:
        raise InputError(f'No stretch labelled "alert" or "drowsy" lasts {_PIECE} s without a gap.')
    names = list(RECIPES if names is None else names)
    for name in names:
        _checks.one_of(name, "A recipe", RECIPES)
    found = {name: _contest(RECIPES[name], pieces) for name in track(names, "Comparing recipes")}
    return pd.DataFrame.from_dict(found, orient="index")


def _pieces(recording: Recording) -> Iterable[Recording]:
    """The first channel in labelled pieces, with the odd lost sample bridged."""
    channel = drowsiness.electrode(recording)
    for span in channel.labels:
        if span.label in ("alert", "drowsy") and span.stop - span.start >= _PIECE:
            stretch = channel.crop(span.start, span.stop)
            for x in drowsiness.windows(stretch, _PIECE, _PIECE).data:
                yield replace(channel, data=x, labels=[Span(0, _PIECE, span.label)])


@one_thread
def _contest(recipe: Recipe, pieces: list[Recording]) -> dict[str, float]:
    from sklearn.exceptions import ConvergenceWarning

    recipe.features(pieces[0])  # imports and compilation are no part of the cost
    start = time.process_time()
    tables = [recipe.features(piece) for piece in pieces]
    cost = (time.process_time() - start) / len(pieces)
    table = pd.concat(
        [
            rows.assign(subject=piece.subject or piece.name, recording=number)
            for number, (rows, piece) in enumerate(zip(tables, pieces, strict=True))
        ],
        ignore_index=True,
    )
    columns = learn.feature_columns(table)
    scored = learn.evaluate(table, recipe.model(), splits=["loso"], scale=False, max_train=2000)
    votes = scored["loso"].predictions.assign(score=lambda rows: rows["predicted"] == "drowsy")
    verdicts = votes.groupby("recording").agg(
        {"subject": "first", "label": "first", "score": "mean"}
    )
    verdicts["predicted"] = np.where(verdicts["score"] > 0.5, "drowsy", "alert")
    result = learn.Evaluation(verdicts, regression=False, positive="drowsy")

    known = table.iloc[:: len(table) // 2000 + 1]
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fitted = recipe.model().fit(known[columns].to_numpy(float), known["label"].tolist())
    inputs = [rows[columns].to_numpy(float) for rows in tables[:20] if len(rows)]
    start = time.process_time()
    for rows in inputs:
        fitted.predict(rows)
    cost += (time.process_time() - start) / len(inputs)

    low, high = result.interval("accuracy")
    return {
        "accuracy": result.scores["accuracy"],
        "low": low,
        "high": high,
        "milliseconds": 1000 * cost,
        "features": len(columns),
        "verdicts": len(verdicts),
    }
