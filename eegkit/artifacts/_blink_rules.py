"""The second step of `remove_blinks`: whether anyone is blinking, and which waves are blinks."""

from typing import NamedTuple

import numpy as np

from eegkit._checks import Floats, Ints
from eegkit.artifacts._blink_search import RATE, Mask, Waves

_NEARBY = 60  # seconds either side within which a person's blinks are alike
# The longer one looks, the clearer the best brain wave is. By seconds, the share of `needed`:
_SHARES = {3: 0.07, 10: 0.27, 20: 0.45, 60: 0.8, 120: 1.0}


class Rules(NamedTuple):
    """The settings that are chosen from data. benchmarks/blinks.py chooses them."""

    cutoff: float = 1.0  # Hz, below which the search does not look
    likeness: float = 0.3  # a blink's least correlation with the template
    back: float = 0.4  # a blink comes back this share of the way; a glance or a shut lid stays
    step: float = 1.1  # a wave that a step fits this much better has no vote
    surest: float = 160  # no wave is clearer, so a knock on the electrode cannot outvote blinks
    needed: float = 155  # the clarity that two minutes must hold
    smallest: float = 0.5  # share of the height of the person's typical blink
    opening: float = 3  # how much more abruptly than the typical one a blink may end


def choose(
    found: dict[int, Waves], seconds: float, polarity: int | None, rules: Rules
) -> tuple[Waves, int]:
    """The blinks among the waves of a signal that lasts `seconds`, and which way they point.

    Blinks all point one way, while brain waves and interference point both ways. So the votes of
    the waves nearby must exceed those of the waves that point the other way.
    """
    found = {sign: waves.only(_possible(waves, rules)) for sign, waves in found.items()}
    votes = {sign: _clarity(w, rules) ** 2 * (w.step < rules.step) for sign, w in found.items()}
    needed = rules.needed * np.interp(seconds, list(_SHARES), list(_SHARES.values()))
    kept = {}
    for sign in [polarity] if polarity else found:
        waves = found[sign]
        pro, contra = (_sum_nearby(waves.at, found[way].at, votes[way]) for way in (sign, -sign))
        keep = pro - contra > needed**2
        if keep.any():
            keep[keep] = _alike(waves.only(keep), waves, votes[sign], rules)
        kept[sign] = keep
    sign = max(kept, key=lambda way: votes[way][kept[way]].sum())
    return found[sign].only(kept[sign]), sign


def _possible(waves: Waves, rules: Rules) -> Mask:
    return (waves.likeness > rules.likeness) & ((waves.back > rules.back) | (waves.step < 1))


def _clarity(waves: Waves, rules: Rules) -> Floats:
    """High for a wave that stands far out of the background, and is a blink and little else."""
    return np.minimum(waves.score / (1 - waves.likeness).clip(1e-9), rules.surest)


def _alike(waves: Waves, voters: Waves, votes: Floats, rules: Rules) -> Mask:
    """Which of `waves` are like the typical blink nearby: the median of `voters`, by votes."""
    first, stop = _nearby(waves.at, voters.at)[..., None]
    index = first + np.arange((stop - first).max())
    weights, index = votes.take(index, mode="clip") * (index < stop), np.minimum(index, stop - 1)
    height, opening = (
        np.quantile(measure[index], 0.5, axis=1, weights=weights, method="inverted_cdf")
        for measure in (voters.height, voters.opening)
    )
    return (waves.height > rules.smallest * height) & (waves.opening < rules.opening * opening)


def _sum_nearby(moments: Ints, at: Ints, votes: Floats) -> Floats:
    before, through = np.append(0, votes.cumsum())[_nearby(moments, at)]
    return through - before


def _nearby(moments: Ints, at: Ints) -> Ints:
    """For each moment, the first of `at` that is nearby, and the one after the last."""
    return np.searchsorted(at, [moments - _NEARBY * RATE, moments + _NEARBY * RATE])
