"""Our own monitor: a regressor on features of the past."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from eegkit import learn
from eegkit._checks import InputError
from eegkit.anaesthesia._history import monitor_features
from eegkit.recording import Recording

TRAINING_EPOCHS = 8000  # taken evenly: neighbours share most of their past, so more add little


def monitor_model() -> Any:
    """The scikit-learn regressor that turns `monitor_features` into a number from 0 to 100.

    It blends kernel ridge regression with boosted trees. Its `fit` takes each row's patient as
    `groups`, and its `predict_interval` adds a 90 % interval to each estimate.
    """
    from eegkit.anaesthesia._regressor import MonitorRegressor

    return MonitorRegressor()


class Monitor:
    """Estimate BIS every 5 s from past EEG alone. For teaching: it is not a medical device.

    >>> others = ["patient2", "patient3"]
    >>> monitor = Monitor().fit("simulated_operations", others)
    >>> from eegkit import datasets
    >>> list(monitor.estimate(datasets.load("simulated_operations", "patient1")))
    ['onset', 'estimate', 'flat', 'clipped']
    """

    def __init__(self, memory: float = 30) -> None:
        self.memory = memory
        self._model: Any = None

    def fit(self, data: str | Iterable[Recording], names: Sequence[str] | None = None) -> Self:
        """Learn from recordings labelled with BIS, given as to `learn.feature_table`."""
        return self._learn(learn.feature_table(data, monitor_features, names, memory=self.memory))

    def estimate(self, recording: Recording) -> pd.DataFrame:
        """A row for each 5 s, known at its end: onset, estimate, and whether flat or clipped.

        Through a flagged stretch the estimate rests on the last usable EEG. Before there is any,
        it is only the model's guess at a typical epoch.
        """
        table = self._judge(pd.DataFrame(monitor_features(recording, self.memory)))
        return table[["onset", "estimate", "flat", "clipped"]]

    def display(self, recording: Recording) -> pd.DataFrame:
        """What a screen would show each 5 s: onset, estimate, low, high and status.

        BIS should lie from `low` to `high` nine times in ten. Where the EEG is flat or clipped the
        status is "no signal" in place of "ok", and there are no numbers.
        """
        table = self._judge(pd.DataFrame(monitor_features(recording, self.memory)))
        lost = table["flat"] | table["clipped"]
        table.loc[lost, ["estimate", "low", "high"]] = np.nan
        table["status"] = np.where(lost, "no signal", "ok")
        return table[["onset", "estimate", "low", "high", "status"]]

    def _learn(self, table: pd.DataFrame) -> Self:
        table = table[pd.to_numeric(table["label"], errors="coerce").between(0, 100)]
        if len(table) < 2:
            raise InputError("The monitor needs epochs labelled with a BIS from 0 to 100.")
        table = table.iloc[
            np.linspace(0, len(table) - 1, min(len(table), TRAINING_EPOCHS), dtype=int)
        ]
        self._columns = learn.feature_columns(table)
        rows, patients = table[self._columns].to_numpy(float), pd.factorize(table["subject"])[0]
        self._model = monitor_model().fit(rows, table["label"].to_numpy(float), patients)
        return self

    def _judge(self, table: pd.DataFrame) -> pd.DataFrame:
        if self._model is None:
            raise InputError("The monitor has not learnt yet: call fit first.")
        estimate, low, high = self._model.predict_interval(table[self._columns].to_numpy(float))
        return table.assign(estimate=estimate, low=low, high=high)
