"""The searches by which Shahbakhti et al. 2023 set their nonlinear measures, run again."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from eegkit import filters, measures
from eegkit._checks import Floats
from eegkit.studies import Row

_STUDY = "fatigue_fusion"
# Each measure, the values tried, and the paper's choice. It gives no range for dispersion entropy.
_SEARCHES: dict[str, tuple[Any, dict[str, range], dict[str, int]]] = {
    "Higuchi": (measures.higuchi_fd, {"kmax": range(2, 11)}, {"kmax": 4}),
    "bubble": (measures.bubble_entropy, {"m": range(4, 17)}, {"m": 8}),
    "dispersion": (
        measures.dispersion_entropy,
        {"m": range(2, 6), "c": range(2, 7)},
        {"m": 4, "c": 2},
    ),
}
_SETTINGS = {
    f"{name} {values}": (name, dict(zip(tried, values, strict=True)))
    for name, (_, tried, _) in _SEARCHES.items()
    for values in product(*tried.values())
}
COLUMNS = [f"{setting} {band}" for setting in _SETTINGS for band in filters.BANDS]


def measure(cleaned: ArrayLike) -> dict[str, Floats]:
    """The `COLUMNS` of cleaned epochs at 100 Hz: each setting on each wavelet band."""
    return {
        f"{key} {band}": _SEARCHES[name][0](x, **setting)
        for band, x in filters.dwt_bands(cleaned).items()
        for key, (name, setting) in _SETTINGS.items()
    }


def settings(data: str, table: pd.DataFrame) -> list[Row]:
    """For each measure, the setting with the lowest rank-sum p between the states in any band."""
    from scipy.stats import ranksums

    states = (part[COLUMNS] for _, part in table.groupby("label"))
    p = np.nanmin(ranksums(*states).pvalue.reshape(len(_SETTINGS), -1), axis=1, initial=1)
    found, people = [], table["subject"].nunique()
    for name, (_, _, chosen) in _SEARCHES.items():
        own = [(q, s) for q, (kind, s) in zip(p, _SETTINGS.values(), strict=True) if kind == name]
        lowest, best = min(own, key=lambda pair: pair[0])
        published = next(q for q, setting in own if setting == chosen)
        row = Row(_STUDY, data, f"tuning, {name}", None, "lowest_p", lowest, None, people)
        for key, value in best.items():
            found.append(replace(row, metric=f"best_{key}", value=value, published=chosen[key]))
        found += [row, replace(row, metric="p_as_published", value=published)]
    return found
