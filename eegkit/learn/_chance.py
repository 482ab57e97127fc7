"""Ways to part predictions from their labels that keep the design of the study.

Neighbouring epochs are alike, so shuffling them one by one gives a chance level that is far too
easy to beat. Whole blocks change places instead.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from eegkit._checks import Ints


class Chance(NamedTuple):
    """What a score would be if the features told nothing of the labels."""

    level: float  # on average
    limit: float  # luck does better than this once in twenty times
    p: float  # how often luck does as well as the score that was found


def permutations(predictions: pd.DataFrame, regression: bool, count: int) -> Iterator[Ints]:
    """`count` times, the row whose prediction each row is to take. Rows are in order of time.

    A block is one class in one recording. It takes the predictions of a block of the same person,
    stretched to its length, so the classes keep their sizes. Values have no blocks: a person's
    predictions are shifted in time, round the end. People with one label exchange with each other.
    """
    keys = ["subject"] if regression else ["subject", "recording", "label"]
    table = predictions.reset_index(drop=True)
    varies = table.groupby("subject")["label"].transform("nunique").to_numpy() > 1
    table = table.assign(recording=table["recording"].where(varies) if "recording" in table else 0)
    blocks = table.groupby(keys, sort=False, dropna=False, observed=True)
    block, place = blocks.ngroup().to_numpy(), blocks.cumcount().to_numpy()
    order, size = np.argsort(block, kind="stable"), np.bincount(block)
    start = np.cumsum(size) - size
    pool = np.where(varies, pd.factorize(table["subject"])[0], -1)[order[start]]

    random = np.random.default_rng(0)
    partner, lots = np.empty(len(size), int), np.empty(len(size))
    for draw in range(count):
        # Every other order is the one before in reverse, which steadies the mean.
        lots = -lots if draw % 2 else random.random(len(size))
        partner[np.argsort(pool, kind="stable")] = np.lexsort((lots, pool))
        shifted = (place + random.integers(size)[block]) % size[block] if regression else place
        yield order[start[partner][block] + shifted * size[partner][block] // size[block]]
