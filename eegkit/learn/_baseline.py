"""A personal baseline: what a device can learn from its wearer's first quiet minute."""

from typing import Any

import pandas as pd

from eegkit import _checks
from eegkit._checks import InputError
from eegkit.learn._table import KEYS, feature_columns


def calibrate(table: pd.DataFrame, quiet: Any, epoch: float, seconds: float = 60) -> pd.DataFrame:
    """Each feature less the person's own mean over a first quiet stretch, which is then dropped.

    The stretch lasts `seconds` from a person's first row with the label `quiet`. `epoch` is how
    many seconds of EEG lie behind a row. Every row of that recording which begins before the
    stretch ends is left out, so no sample is both baseline and test. So are people who have no
    `quiet` row. Nothing passes between people, so this may come before `evaluate`.

    >>> table = pd.DataFrame({"onset": [0, 30, 60, 90], "alpha": [4, 6, 5, 2]})
    >>> table = table.assign(subject="a", recording="a1", label=["rest"] * 3 + ["task"])
    >>> calibrate(table, "rest", epoch=30)["alpha"].tolist()
    [0.0, -3.0]
    """
    _has_keys(table, KEYS)
    _checks.number(seconds, "seconds of baseline", _checks.positive(epoch, "epoch"))
    _checks.one_of(quiet, "quiet", table["label"].dropna().unique().tolist())
    person, calm = table["subject"], table["label"].isin([quiet])
    recording = table["recording"].where(calm).groupby(person).transform("first")
    same = table["recording"] == recording
    since = table["onset"] - table["onset"].where(calm & same).groupby(person).transform("min")

    features = table[feature_columns(table)].astype(float)
    used = calm & same & (since + epoch <= seconds + 1e-6)
    finite = features.where(features.abs() < float("inf"))
    means = finite.where(used, axis=0).groupby(person).transform("mean")
    later = recording.notna() & ~(same & (since < seconds - 1e-6))
    if not (later & calm).any():
        raise InputError(
            f"A baseline of {seconds:g} s leaves nothing of {quiet!r} to test on: shorten it."
        )
    found = table.copy()
    found[features.columns] = features - means
    return found[later]


def balance(table: pd.DataFrame) -> pd.DataFrame:
    """Each person's last rows of each class, as many as they have of their rarest.

    Guessing then has an accuracy of one half, however long the two states lasted.

    >>> balance(pd.DataFrame({"subject": "a", "label": ["rest"] * 3 + ["task"]})).index.tolist()
    [2, 3]
    """
    _has_keys(table, ["subject", "label"])
    table = table[table["label"].notna()]
    classes = table.groupby(["subject", "label"])["label"]
    fewest = classes.transform("size").groupby(table["subject"]).transform("min")
    return table[classes.cumcount(ascending=False) < fewest]


def _has_keys(table: pd.DataFrame, keys: list[str]) -> None:
    if missing := [key for key in keys if key not in getattr(table, "columns", ())]:
        raise InputError(f"The table has no column {', '.join(missing)}: see learn.feature_table.")
