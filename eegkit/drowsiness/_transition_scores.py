"""How well indices, classifiers and alarms mark the passage into drowsiness.

The tables have a row a window, with `subject`, `recording`, `label`, the indices, and `time`:
the seconds from the transition to the end of the window, NaN where there is no transition.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from eegkit import _checks
from eegkit._checks import Floats, InputError
from eegkit.drowsiness._alarm import alarm, below_mean
from eegkit.drowsiness._chaos_indices import INDICES

_REACH = 30  # seconds each side of the transition in which the slope is fitted


def rank_indices(table: pd.DataFrame) -> pd.DataFrame:
    """Abdi's yardsticks for each index in `table`: a row an index.

    alert, drowsy: the index in each state, as a mean over people.
    p: the paired t-test of those people's two means.
    separation: the fall from alert to drowsy in SDs within the states (Cohen's d), over people.
    falls: the share of people in whom it falls.
    slope: of a line within 30 s of the transition, in SDs of the index a minute, over passages.
    warning: the median of `below_mean`, in seconds.
    """
    from scipy.special import stdtr

    found = {}
    for name in (name for name in INDICES if name in table):
        by_state = table.groupby(["subject", "label"])[name]
        mean, variance = (
            values.unstack().reindex(columns=["alert", "drowsy"]).dropna()
            for values in (by_state.mean(), by_state.var())
        )
        fall = mean["alert"] - mean["drowsy"]
        t = fall.mean() / fall.sem() if fall.sem() > 0 else np.nan
        courses = [(rows[name].to_numpy(), times) for _, rows, times in _passages(table)]
        found[name] = {
            **mean.mean(),
            "p": 2 * stdtr(len(fall) - 1, -abs(t)),
            "separation": (fall / np.sqrt(variance.mean(axis=1))).mean(),
            "falls": (fall > 0).mean(),
            "slope": _series(_slope(*course) for course in courses).mean(),
            "warning": _series(below_mean(*course, event=0) for course in courses).median(),
        }
    return pd.DataFrame.from_dict(found, orient="index")


def turning_points(table: pd.DataFrame, predicted: pd.Series, epoch: float = 10) -> pd.DataFrame:
    """Where a classifier turns to "drowsy" in each passage: `seconds` late, and the `verdict`.

    `predicted` has the index of `table`. An epoch takes the majority of the windows that end in
    it. The turning point is the single step that contradicts the fewest epochs; it is "correct"
    in the very epoch of the transition, and otherwise "early" or "delayed".

    >>> table = pd.DataFrame({"recording": "a", "time": [-15, -5, 5, 15]})
    >>> turning_points(table, pd.Series(["alert", "drowsy", "drowsy", "drowsy"]))
       seconds verdict
    a    -10.0   early
    """
    epoch = _checks.positive(epoch, "epoch")
    found = {}
    for name, rows, times in _passages(table.loc[predicted.index].assign(predicted=predicted)):
        numbers, member = np.unique(np.ceil(times / epoch) - 1, return_inverse=True)
        votes = np.bincount(member, rows["predicted"] == "drowsy") / np.bincount(member)
        mistakes = np.r_[0, np.cumsum(np.where(votes > 0.5, 1, -1))]  # less a constant
        late = float(np.r_[numbers, numbers[-1] + 1][np.argmin(mistakes)] * epoch)
        found[name] = late, "early" if late < 0 else "delayed" if late > 0 else "correct"
    return pd.DataFrame.from_dict(found, orient="index", columns=["seconds", "verdict"])


def trade_off(
    table: pd.DataFrame, name: str, levels: Iterable[float], horizon: float = 60, **settings: Any
) -> pd.DataFrame:
    """How the `alarm` on one index does over all passages: a row a level.

    A ring within `horizon` seconds of the transition catches it; an earlier one is false.
    caught: the share of passages caught. warning: the median over those, in seconds; negative
    if late. false_alarms: an hour, counted over `minutes` of watching. `settings` go to `alarm`.
    """
    _checks.one_of(name, "index", [index for index in INDICES if index in table])
    courses = [(rows[name].to_numpy(), times) for _, rows, times in _passages(table)]
    if not courses:
        raise InputError("An alarm needs recordings that pass from alert to drowsy.")
    found = {}
    for level in levels:
        verdicts = [alarm(*course, level=level, **settings).judge(0, horizon) for course in courses]
        warnings = _series(verdict.warning for verdict in verdicts)
        hours = sum(verdict.hours for verdict in verdicts)
        found[level] = {
            "caught": len(warnings) / len(courses),
            "warning": warnings.median(),
            "false_alarms": sum(v.false_alarms for v in verdicts) / hours if hours else np.nan,
            "minutes": 60 * hours,
        }
    return pd.DataFrame.from_dict(found, orient="index").rename_axis("level")


def _passages(table: pd.DataFrame) -> Iterator[tuple[Any, pd.DataFrame, Floats]]:
    for name, rows in table[table["time"].notna()].sort_values("time").groupby("recording"):
        yield name, rows, rows["time"].to_numpy(float)


def _series(values: Iterable[float]) -> pd.Series:
    return pd.Series(list(values), dtype=float).dropna()


def _slope(x: Floats, times: Floats) -> float:
    near = np.isfinite(x) & (np.abs(times) <= _REACH)
    if near.sum() < 3 or np.ptp(x[near]) == 0:
        return np.nan
    return float(60 * np.polyfit(times[near], x[near], 1)[0] / np.nanstd(x, ddof=1))
