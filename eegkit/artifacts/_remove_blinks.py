"""Our own blink remover. Its last step is here: the blinks are fitted and subtracted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats, Ints
from eegkit._threads import one_thread
from eegkit.artifacts import _blink_rules, _blink_search, _results, _segments
from eegkit.artifacts._blink_search import RATE, Mask, Waves

_RULES = _blink_rules.Rules()
_BEFORE, _AFTER = 2.5, 4.0  # how far a blink reaches from its peak, in widths
_BUMPS = np.arange(-2, 3.6, 0.5)  # where its shape may differ from the usual, in widths
_FREEDOM = 0.15  # by how much, as a share of its height
_LEFT = 0.65  # about the share of its height that the search's filters leave


@dataclass(frozen=True, eq=False)
class RemovedBlinks(_results.Blinks):
    """The steps of `remove_blinks`."""

    score: Floats  # how blink-like each sample is, in standard deviations of the background
    polarity: int  # 1 if the blinks point up, -1 if down


@one_thread
def remove_blinks(
    x: ArrayLike, fs: float, threshold: float = 4.0, polarity: int | None = None
) -> RemovedBlinks:
    """Find blinks by their shape and subtract a fitted copy of each. Needs no calibration.

    A blink stands `threshold` standard deviations out of the background in a matched filter, and
    is like the person's clearest blinks within a minute. Where none is clear, as in sleep,
    `peaks` is empty and the signal comes back as it was.
    Blinks all point one way, which is found from the signal unless `polarity` is 1 or -1.
    The fit weighs each frequency by how little EEG it holds, so the EEG under a blink is kept.
    Unit, offset, rate and an earlier high-pass of up to 1 Hz hardly change what is found.

    >>> from eegkit import simulate
    >>> mixture = simulate.add_blinks(simulate.eeg(20, 250), 250, snr=-8, polarity=-1)
    >>> result = remove_blinks(mixture.signal, 250)
    >>> len(result.peaks), len(mixture.peaks), result.polarity
    (5, 5, -1)
    """
    _checks.number(fs, "fs", 32, 50_000)
    data = _checks.trace(x, min_length=round(fs))
    _checks.positive(threshold, "threshold")
    _checks.one_of(polarity, "polarity", (None, 1, -1))
    slow, rate, live = _blink_search.slowed(data, fs)
    waves, scores = _blink_search.search(slow, live, threshold, _RULES.cutoff)
    found, sign = _blink_rules.choose(waves, len(data) / fs, polarity, _RULES)
    moments = np.arange(len(data)) * rate / fs
    score = np.interp(moments, np.arange(len(slow)), (sign * scores).max(axis=0))

    cleaned, peaks = data.copy(), []
    spans = _spans(found, RATE * fs / rate, len(data))
    sizes = np.ptp(data) * _fit(sign * slow, live, found) if len(spans) else np.empty(0)
    for at, width, (start, stop), size in zip(found.at, found.width, spans, sizes, strict=True):
        lags = (moments[start:stop] - at) / (width * RATE)
        blink = _basis(lags) @ size
        cleaned[start:stop] -= sign * blink
        peaks.append(start + np.where(np.abs(lags) < 0.5, blink, -np.inf).argmax())
    intervals = _segments.merge(spans[:, 0], spans[:, 1], len(data))
    return RemovedBlinks(cleaned, np.unique(np.array(peaks, np.int64)), intervals, score, sign)


def _spans(found: Waves, fs: float, n: int) -> Ints:
    """The first sample of each blink and the one after its last, a row each."""
    edges = found.at[:, None] / RATE + np.outer(found.width, [-_BEFORE, _AFTER])
    return np.ceil(edges * fs).clip(0, n).astype(np.int64)


def _basis(lags: Floats) -> Floats:
    """What a blink of unit height is made of: the usual shape, and small bumps that bend it."""
    bumps = np.exp(-0.5 * ((lags[:, None] - _BUMPS) / 0.35) ** 2)
    bumps *= _FREEDOM / (1 + (_BUMPS - 0.4) ** 2)  # most freedom just after the peak
    fade = np.clip(np.minimum(lags + _BEFORE, _AFTER - lags), 0, 1)
    return np.column_stack([_blink_search.shape(lags), bumps]) * fade[:, None]


def _fit(x: Floats, live: Mask, found: Waves) -> Floats:
    """The size of each part of each blink, a row a blink, by ridge regression on whitened `x`.

    All are fitted at once, so blinks that overlap share the signal between them.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    columns, quiet, heights = [], live.copy(), found.height / _LEFT
    for at, width, height, span in zip(
        found.at, found.width, heights, _spans(found, RATE, len(x)), strict=True
    ):
        samples = np.arange(*span)
        columns += [(height * part, samples) for part in _basis((samples - at) / RATE / width).T]
        quiet[max(round(at - 1.2 * width * RATE), 0) : round(at + 2.5 * width * RATE)] = False
    values, rows = zip(*columns, strict=True)
    ends = np.cumsum([0, *map(len, rows)])
    design = sparse.csc_array((np.hstack(values), np.hstack(rows), ends), (len(x), len(rows)))
    whitener = _blink_search.whitener(x, quiet)
    order = len(whitener) - 1
    gram, fit = sparse.eye_array(len(rows)), 0.0
    for taps in (whitener, whitener[::-1]):  # both ways, to cover both ends
        whiten = sparse.diags_array(taps, offsets=range(order + 1), shape=(len(x) - order, len(x)))
        white = whiten @ design
        gram, fit = gram + white.T @ white / 2, fit + white.T @ (whiten @ x) / 2
    return spsolve(gram.tocsc(), fit).reshape(len(found.at), -1) * heights[:, None]
