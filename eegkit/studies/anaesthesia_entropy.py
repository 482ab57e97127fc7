"""BIS from one entropy of five bands, by a feed-forward network (Shahbakhti 2024, 4.1).

The thesis can be read in two ways: its fuzzy entropies compare differences in µV, as its table of
parameters has it, or in SD, as is usual. Both are scored; the second is called "standardised".
"""

from collections.abc import Sequence
from itertools import combinations

import pandas as pd

from eegkit import anaesthesia, filters, learn
from eegkit._progress import track
from eegkit.studies import Row
from eegkit.studies._anaesthesia_checks import READINGS, compared, histogram
from eegkit.studies._rows import rows

DATA = ("anaesthesia", "simulated_operations")
METHODS = {  # the entropies of each, and its published scores on the random split
    "fuzzy Gaussian": (("fuzzy_gaussian",), {"cc": 0.77, "mae": 6.4}),
    "fuzzy exponential": (("fuzzy_exponential",), {"cc": 0.75, "mae": 6.7}),
    "slope": (("slope",), {"cc": 0.74, "mae": 6.8}),
    "sample": (("sample",), {"cc": 0.63, "mae": 8.7}),
    "approximate": (("approximate",), {"cc": 0.61, "mae": 8.9}),
    "spectral": (("spectral",), {"cc": 0.37, "mae": 10.7}),
    "both fuzzy": (("fuzzy_gaussian", "fuzzy_exponential"), {"cc": 0.85, "mae": 5.4}),
    "standardised Gaussian": (("standardised_gaussian",), {}),
    "standardised exponential": (("standardised_exponential",), {}),
    "both standardised": (("standardised_gaussian", "standardised_exponential"), {}),
}
_STUDY = "anaesthesia_entropy"
# Rounds of training, and the most epochs to train on. LOSO fits a network for every patient.
_EFFORT = {"published": (300, None), "loso": (80, 4000)}


def score(
    table: pd.DataFrame, features: Sequence[str] | None = None
) -> dict[str, learn.Evaluation]:
    """A network of 24 and 12 tanh units, on the random split and leaving each patient out."""
    from eegkit.studies._anaesthesia_network import Network

    found: dict[str, learn.Evaluation] = {}
    for split, (rounds, most) in _EFFORT.items():
        found |= learn.evaluate(table, Network(rounds), features, splits=[split], max_train=most)
    return found


def run(data: str) -> list[Row]:
    """Each entropy and the fusion of the fuzzy ones, after each SWT-kurtosis and without it."""
    return [row for reading in track(READINGS, "Pre-processing") for row in _reading(data, reading)]


def _reading(data: str, reading: str) -> list[Row]:
    options, found, loso = READINGS[reading], [], {}
    table = learn.feature_table(data, anaesthesia.entropies, **options)
    # To save time, the second reading has only the methods of the thesis.
    names = [name for name in METHODS if METHODS[name][1] or "keep_approximation" not in options]
    for name in track(names, "Entropy"):
        kinds, published = METHODS[name]
        scores = score(table, [f"{band}_{kind}" for kind in kinds for band in filters.BANDS])
        cited = {"published": published} if options["swt"] else None
        found += rows(_STUDY, data, name + reading, scores, cited)
        if name == "both fuzzy":
            found += histogram(_STUDY, data, name + reading, scores)
        loso[name] = scores["loso"]
    # The thesis finds no difference among its first three, and each of them better than the rest.
    for one, other in combinations(names[:6], 2):
        if one in names[:3]:
            method = f"{one} against {other}{reading}"
            found += compared(_STUDY, data, method, loso[one], loso[other])
    return found
