"""What is wrong with a signal: lost, flat or clipped samples, mains hum and blinks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._checks import Floats, InputError, Ints
from eegkit._gaps import Mask, bridged, pieces, runs
from eegkit.pipeline._in_blocks import without_blinks

_STILL = 0.25  # seconds without any change: a living scalp never rests so long
_VISITS, _STAY = 3, 0.05  # a rail is reached this often, or held for this many seconds
_NEXT = 4  # values: in coarse steps, a sine can hold its top one as long as the next three
_PROMINENT = 5.0  # a hum's power over that of the frequencies around it


@dataclass(frozen=True, eq=False)
class Quality:
    """What `quality` found. The three masks have a value a sample and do not overlap."""

    fs: float
    lost: Mask
    flat: Mask
    clipped: Mask
    mains: float | None  # Hz, if a hum stands out at 50 or 60
    hum: float  # its RMS in µV; 0 if there is none, NaN if the rate is too low to tell
    blinks: Ints  # their peaks, in samples

    def spans(self, fault: str) -> Floats:
        """Start and stop in seconds of each "lost", "flat" or "clipped" stretch, a row each."""
        _checks.one_of(fault, "fault", ("lost", "flat", "clipped"))
        return runs(getattr(self, fault)) / self.fs

    @property
    def blink_rate(self) -> float:
        """Blinks a minute of the time in which one could be seen: neither lost nor flat."""
        seen = int(np.count_nonzero(~self.lost & ~self.flat))
        return 60 * self.fs * len(self.blinks) / seen if seen else np.nan


def quality(x: ArrayLike, fs: float) -> Quality:
    """Check one channel as it was recorded, before any filter.

    Flat is no change for a quarter of a second. Clipped is a pile of samples at the highest or
    lowest value, more than lie just inside it. Blinks are those of `artifacts.remove_blinks`.

    >>> x = np.clip(np.random.default_rng(0).normal(0, 20, 2560), -40, 40)
    >>> x[256:512] = 0
    >>> found = quality(x, 256)
    >>> found.spans("flat").tolist(), round(float(found.clipped.mean()), 2), found.mains
    ([[1.0, 2.0]], 0.04, None)
    """
    data, fs = _checks.floats(x), _checks.number(fs, "fs", 32)
    if data.ndim != 1:
        raise InputError(f"x must be one channel (a 1-D array), got shape {data.shape}.")
    found = faults(data, fs)
    usable = np.where(found["flat"], np.nan, data)
    peaks = [
        part.start + without_blinks(bridged(usable[part]), fs)[1] for part in pieces(usable, fs)
    ]
    blinks = np.concatenate([np.zeros(0, np.int64), *peaks])
    frequency, hum = mains(data, fs)
    return Quality(fs, **found, mains=frequency, hum=hum, blinks=blinks[~found["lost"][blinks]])


def faults(x: Floats, fs: float) -> dict[str, Mask]:
    """Which samples are lost, flat and clipped."""
    lost = ~np.isfinite(x)
    flat = _still(x, fs)
    clipped = np.zeros(len(x), dtype=bool)
    if (~lost & ~flat).any():
        known = x[~lost]
        for sign in (1, -1):
            known *= sign
            if (rail := _rail(known, fs)) is not None:
                clipped |= x == sign * rail
    return {"lost": lost, "flat": flat & ~clipped, "clipped": clipped}


def _still(x: Floats, fs: float) -> Mask:
    """The samples of each long enough run of one value."""
    still = np.zeros(len(x), dtype=bool)
    same = runs((x[1:] == x[:-1]) & np.isfinite(x[1:]))
    for start, stop in same[same[:, 1] - same[:, 0] >= _STILL * fs]:
        still[start : stop + 1] = True
    return still


def _rail(x: Floats, fs: float) -> float | None:
    """The highest value, if samples pile up there. A signal's own peaks thin out instead."""
    top = x.max()
    pile = np.count_nonzero(x == top)
    if not 5 <= pile < len(x) or (len(runs(x == top)) < _VISITS and pile < _STAY * fs):
        return None
    reach = top - x.min()
    just_inside = np.count_nonzero(x >= top - 0.01 * reach) - pile
    below = x[x < top]
    below /= reach
    below.round(9, out=below).sort()
    counts = np.diff(np.flatnonzero(np.r_[True, below[1:] != below[:-1], True])[-_NEXT - 1 :])
    return float(top) if pile > max(just_inside, counts.sum()) else None


def mains(x: Floats, fs: float) -> tuple[float | None, float]:
    """The mains frequency whose hum stands out most, if either does, and the hum's RMS."""
    from scipy.signal import periodogram

    length = min(round(2 * fs), len(x))
    blocks = x[: len(x) // length * length].reshape(-1, length)
    blocks = blocks[:: max(len(blocks) // 500, 1)]
    blocks = np.array([np.where(_still(block, fs), np.nan, block) for block in blocks])
    blocks = blocks[np.isfinite(blocks).mean(axis=1) > 0.5]
    candidates = [frequency for frequency in (50.0, 60.0) if frequency + 1 < fs / 2]
    if not (candidates and len(blocks) and length >= round(fs)):
        return None, np.nan
    f, power = periodogram(bridged(blocks), fs, "hann")
    # A bridged gap holds no hum, so a block shows only the share of it that was recorded.
    power /= np.average(np.isfinite(blocks), axis=1, weights=np.hanning(length))[:, None] ** 2
    power = np.median(power, axis=0)  # a few seconds of movement do not count
    best: tuple[float | None, float] = None, 0.0
    prominent = _PROMINENT * (1 + 3 / len(blocks))  # a spectrum of few blocks is rough by chance
    for frequency in candidates:
        away = np.abs(f - frequency)
        line, floor = power[away <= 1], np.median(power[(away > 1.5) & (away <= 5)])
        hum = float(np.sqrt(max(np.sum(line - floor), 0) * f[1]))
        if line.max() > prominent * floor and hum > max(best[1], 1e-6 * np.nanstd(blocks)):
            best = frequency, hum
    return best
