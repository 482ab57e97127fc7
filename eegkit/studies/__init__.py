"""The published recipes, one module each, and `reproduce`, which runs one and tabulates it.

A study has `DATA` (the data sets it runs on, best first and a simulated one last) and
`run(data)`, which returns its rows. It may have `STAND_IN`, a sentence for each data set that is
not its source's own, and `EVERY`, to run by default on all its real data sets that are on disk.
Those in `ON_REQUEST` answer another question, and are never the default.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from types import ModuleType

from eegkit import _checks, datasets

__all__ = ["NAMES", "Row", "reproduce"]

NAMES = (
    "shifts",
    "blinks",
    "sleep_onset",
    "fatigue_blinks",
    "fatigue_fusion",
    "prognosis",
    "zero_crossings",
    "headband_network",
    "anaesthesia_entropy",
    "anaesthesia_features",
)


@dataclass(frozen=True)
class Row:
    """One measured figure, beside the published one if there is one."""

    study: str
    data: str
    method: str
    split: str | None  # "published", "loso", or None where nothing is learnt
    metric: str
    value: float
    published: float | None
    subjects: int
    # For a score on held-out people: its 95 % interval over people, and its permutation test.
    # For the CC or CSI of an artifact method: its interval alone.
    # For a gain or change: its interval, and a t-test over people.
    low: float | None = None
    high: float | None = None
    chance: float | None = None
    p: float | None = None


def reproduce(study: str, data: str | None = None) -> list[Row]:
    """Run a study on `data`; by default on the best data set that is on disk.

    A score on simulated data is never set against a published one. A run that is interrupted
    resumes from its last slow step when it is started again.
    """
    from eegkit.learn import _resume

    _checks.one_of(study, "study", NAMES)
    module = import_module(f"{__name__}.{study}")
    chosen = _default_data(module) if data is None else [data]
    _checks.one_of(chosen[0], f"The data for {study}", module.DATA)
    run = _resume.step(_run)
    with _resume.resuming(f"{study}-{'+'.join(chosen)}"):
        rows = [row for name in chosen for row in run(module, name, datasets.available(name))]
    return [
        replace(row, published=None) if datasets.is_simulated(row.data) else row for row in rows
    ]


def _run(study: ModuleType, data: str, on_disk: Sequence[str]) -> list[Row]:
    """`on_disk` only tells this run from one before more recordings were fetched."""
    return study.run(data)


def _default_data(study: ModuleType) -> list[str]:
    usual = [name for name in study.DATA if name not in getattr(study, "ON_REQUEST", ())]
    here = [name for name in usual if datasets.available(name)]
    real = [name for name in here if not datasets.is_simulated(name)]
    return (real or here) if getattr(study, "EVERY", False) else here[:1]
