"""Our own monitor: a regressor on features of the past."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from eegkit import learn
from eegkit._checks import Floats, InputError
from eegkit._threads import one_thread
from eegkit.anaesthesia._history import monitor_features
from eegkit.recording import Recording

TRAINING_EPOCHS = 8000  # taken evenly: neighbours share most of their past, so more add little


def monitor_model() -> Any:
    """The scikit-learn regressor that turns `monitor_features` into a number from 0 to 100.

    It is the mean of boosted trees, which follow sharp turns, and kernel ridge regression, which
    is smooth.
    """
    from sklearn.compose import TransformedTargetRegressor
    from sklearn.ensemble import HistGradientBoostingRegressor, VotingRegressor
    from sklearn.impute import SimpleImputer
    from sklearn.kernel_approximation import Nystroem
    from sklearn.linear_model import Ridge
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    trees = HistGradientBoostingRegressor(
        learning_rate=0.08,
        max_iter=120,
        max_leaf_nodes=15,
        min_samples_leaf=30,
        max_features=0.25,
        max_bins=63,
        early_stopping=False,
        random_state=0,
    )
    kernel = make_pipeline(Nystroem(gamma=0.003, n_components=400, random_state=0), Ridge(0.3))
    both = make_pipeline(
        SimpleImputer(strategy="median", keep_empty_features=True),
        StandardScaler(),
        VotingRegressor([("trees", trees), ("kernel", kernel)]),
    )
    return TransformedTargetRegressor(both, func=_on_scale, inverse_func=_on_scale)


def _on_scale(index: Floats) -> Floats:
    return np.clip(index, 0, 100)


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
        table = learn.feature_table(data, monitor_features, names, memory=self.memory)
        table = table[pd.to_numeric(table["label"], errors="coerce").between(0, 100)]
        if len(table) < 2:
            raise InputError("The monitor needs epochs labelled with a BIS from 0 to 100.")
        table = table.iloc[
            np.linspace(0, len(table) - 1, min(len(table), TRAINING_EPOCHS), dtype=int)
        ]
        self._columns = learn.feature_columns(table)
        self._model = one_thread(monitor_model().fit)(
            self._rows(table), table["label"].to_numpy(float)
        )
        return self

    def estimate(self, recording: Recording) -> pd.DataFrame:
        """A row for each 5 s, known at its end: onset, estimate, and whether flat or clipped.

        Through a flagged stretch the estimate rests on the last usable EEG. Before there is any,
        it is only the model's guess at a typical epoch.
        """
        if self._model is None:
            raise InputError("The monitor has not learnt yet: call fit first.")
        table = pd.DataFrame(monitor_features(recording, self.memory))
        table["estimate"] = one_thread(self._model.predict)(self._rows(table))
        return table[["onset", "estimate", "flat", "clipped"]]

    def _rows(self, table: pd.DataFrame) -> Floats:
        return table[self._columns].to_numpy(float)
