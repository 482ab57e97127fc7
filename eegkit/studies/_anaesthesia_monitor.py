"""Our own monitor, scored on whole operations and on maintenance, one patient left out in turn."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eegkit import anaesthesia, learn
from eegkit._progress import track
from eegkit.anaesthesia._monitor import TRAINING_EPOCHS
from eegkit.learn import _resume
from eegkit.studies import Row
from eegkit.studies._rows import rows

PUBLISHED = {"cc": 0.90, "mae": 5.22}  # the best before it, by LOSO: Liu et al. 2018
ENDS = 900  # seconds at each end of an operation that are not maintenance
_STUDY = "anaesthesia_features"


def run(data: str, development: Sequence[str]) -> list[Row]:
    """Every epoch with a BIS is scored, with the estimate that is held through "no signal"."""
    table = learn.feature_table(data, anaesthesia.monitor_features)
    model = anaesthesia.monitor_model()
    shuffled = learn.evaluate(table, model, splits=["published"], max_train=TRAINING_EPOCHS)
    return rows(_STUDY, data, "monitor", shuffled) + report(data, held_out(table), development)


def held_out(table: pd.DataFrame) -> pd.DataFrame:
    """Each epoch's estimate and interval, from a monitor that learnt from the other patients."""
    patients = track(table["subject"].unique(), "Testing the monitor")
    return pd.concat(_without(table, [name]) for name in patients)


@_resume.step
def _without(table: pd.DataFrame, patients: Sequence[str]) -> pd.DataFrame:
    own = table["subject"].isin(patients)
    seen = anaesthesia.Monitor()._learn(table[~own])._judge(table[own])
    end = seen.groupby("subject")["onset"].transform("max")
    return seen[["subject", "onset", "label", "low", "high"]].assign(
        predicted=seen["estimate"],
        no_signal=seen["flat"] | seen["clipped"],
        maintenance=seen["onset"].between(ENDS, end - ENDS),
    )


def report(data: str, seen: pd.DataFrame, development: Sequence[str]) -> list[Row]:
    """The rows for `held_out`'s table: of all patients, and of each group if both are there."""
    seen = seen.dropna(subset="label").assign(score=np.nan)
    known, groups = seen["subject"].isin(development), {"": seen}
    if known.any() and not known.all():
        groups |= {", development patients": seen[known], ", other patients": seen[~known]}
    found = []
    for group, whole in groups.items():
        for phase, part in (("", whole), (", maintenance", whole[whole["maintenance"]])):
            if len(part) > 1:
                found += _scores(data, f"monitor{phase}{group}", part)
    return found


def _scores(data: str, method: str, part: pd.DataFrame) -> list[Row]:
    result = learn.Evaluation(part, regression=True, averaged=True)
    error = (part["predicted"] - part["label"]).abs()
    part = part.assign(
        mae_no_signal=error.where(part["no_signal"]),
        coverage=part["label"].between(part["low"], part["high"]),
        width=part["high"] - part["low"],
    )
    patients = part.groupby("subject")
    pks = [
        anaesthesia.agreement(p["label"], p["predicted"])["pk"] for _, p in patients if len(p) > 1
    ]
    more = {
        "worst_cc": result.per_subject["cc"].min(),
        **anaesthesia.agreement(part["label"], part["predicted"]),  # the limits are of all epochs
        "pk": pd.Series(pks, dtype=float).mean(),
        **patients[["coverage", "width", "no_signal", "mae_no_signal"]].mean().mean(),
        "worst_coverage": patients["coverage"].mean().min(),
    }
    cited = {"loso": PUBLISHED} if method == "monitor" else None
    return rows(_STUDY, data, method, {"loso": result}, cited) + [
        Row(_STUDY, data, method, "loso", metric, float(value), None, len(patients))
        for metric, value in more.items()
    ]
