"""Time stamps in seconds, whatever they were saved in."""

import numpy as np

from eegkit._checks import Floats
from eegkit.readers._messages import ReadError, count
from eegkit.readers._time import _stamps

SLOWEST, FASTEST = 30.0, 100_000.0  # Hz; what a file may claim for EEG
_TICKS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}


class UselessError(Exception):
    """Time stamps that cannot be used, which matters only if nothing else gives the rate."""


def in_seconds(
    raw: Floats, stated: float | None, too_slow: str, known: float | None, notes: list[str]
) -> tuple[Floats, Floats]:
    """The stamps in seconds, and their steps. `stated` is the seconds in their unit, if known."""
    if not -1e20 < raw.min() <= raw.max() < 1e20:
        good = np.abs(raw) < 1e20
        if good.sum() < 2:
            raise UselessError("are empty")
        notes.append(f"{count((~good).sum(), 'row')} without a time stamp stayed in place.")
        raw = _filled(raw, np.flatnonzero(good))
    tick = stated or _tick(raw)
    step = _stamps.typical_step(raw, tick)
    if step < 0:
        raise ReadError("Its time runs backwards. Sort the rows from first to last.")
    if step < 1e-12:
        raise UselessError("do not advance")
    if tick is None and not known:
        raise UselessError(f"rise by {step:g} a row, which may be seconds, milliseconds or samples")
    if tick and not SLOWEST <= (rate := 1 / (step * tick)) <= FASTEST:
        if rate > FASTEST or (known and not too_slow):
            raise UselessError(f"give {rate:.3g} rows a second")
        remedy = too_slow or "Export the raw signal, not a summary such as band powers."
        raise ReadError(
            f"Its rows come at {rate:.3g} Hz, too slow for EEG (at least {SLOWEST:g} Hz). {remedy}"
        )
    if tick != 1 and not stated and tick:
        notes.append(f"The time column is taken to be in {_TICKS.get(tick, 'days')}.")
    stamps = raw
    stamps -= raw[0]
    stamps *= tick or 1 / (step * min(max(known or 0, SLOWEST), FASTEST))
    steps = np.diff(stamps)
    if steps.min() < -0.5:
        raise UselessError(
            f"jump back by {-steps.min():.3g} s at sample {steps.argmin() + 2:,}, as when "
            "recordings are joined or the clock is set"
        )
    if steps.max() > 86400:
        raise ReadError(
            f"Its clock jumps by {steps.max():,.0f} s at sample {steps.argmax() + 2:,}. "
            "Split the file there, or remove the time column."
        )
    top = steps[:200_000]
    ticks = top[top != 0]
    if len(ticks) < len(top) and (
        len(ticks) < 3 or np.median(ticks) > 1.5 or len(top) > 5000 * len(ticks)
    ):
        raise UselessError("change too seldom to show the rate")
    return stamps, steps


def _filled(stamps: Floats, good: np.ndarray) -> Floats:
    """Missing stamps on a line between their neighbours, and beyond them at the ends."""
    rows = np.arange(len(stamps))
    step = (stamps[good[-1]] - stamps[good[0]]) / (good[-1] - good[0])
    return np.interp(rows, good, stamps[good]) + step * (rows - np.clip(rows, good[0], good[-1]))


def _tick(raw: Floats) -> float | None:
    """The unit of bare numbers, from their size as a date or else from their step."""
    step = _stamps.typical_step(raw)
    for tick in _TICKS:
        if 5e8 < raw[0] * tick < 4e9 and step * tick < 100:  # Unix time
            return tick
    if step < 1e-6 and 0 <= raw[0] < 1e6:  # a spreadsheet's or MATLAB's days
        return 86400.0
    if step <= 1 / SLOWEST:
        return 1.0
    # A step of 1, 0.5 or 0.1 is as likely to be seconds between band powers, or a row number.
    if 1.05 < step < 20.5 or any(abs(1000 / step / rate - 1) < 0.005 for rate in (1024, 2048)):
        return 1e-3
    for tick in (1e-6, 1e-9):
        if 2e-4 < step * tick < 0.0205:
            return tick
    return 1.0 if 2e-4 < _stamps.typical_step(raw, 1.0) <= 1 / SLOWEST else None  # with pauses
