"""Cleaning that leaves gaps where they are."""

import hashlib
from dataclasses import replace

import numpy as np

from eegkit import _checks, artifacts, filters
from eegkit._checks import Floats
from eegkit._gaps import bridged, pieces
from eegkit._progress import track
from eegkit.pipeline import _quality
from eegkit.pipeline._blinks_in_blocks import without_blinks
from eegkit.pipeline._settings import Settings
from eegkit.recording import Recording


def clean(recording: Recording, settings: Settings | None = None) -> Recording:
    """Every channel without its hum, blinks, shifts and unwanted frequencies, in that order.

    Lost samples stay NaN. The filters cross a gap of up to a second on a straight line, and start
    afresh after a longer one. What was done is added to the notes.

    >>> x = np.random.default_rng(0).normal(800, 10, 2560)
    >>> x[1000:1400] = np.nan
    >>> y = clean(Recording(x, 256)).channel()
    >>> int(np.isnan(y).sum()), bool(abs(np.nanmean(y)) < 1)
    (400, True)
    """
    settings, fs = settings or Settings(), recording.fs
    data, notes = np.empty(recording.data.shape), list(recording.notes)
    for row, name in enumerate(track(recording.channels, "Cleaning")):
        data[row], done = clean_trace(recording.data[row], fs, settings)
        notes.append(f"Cleaned {name}: {'; '.join(done) or 'nothing to do'}.")
    return replace(recording, data=data, notes=notes)


def clean_trace(x: Floats, fs: float, settings: Settings) -> tuple[Floats, list[str]]:
    """One channel cleaned, and the steps in words."""
    _checks.number(fs, "The sampling rate", 32)
    hum = _quality.mains(x, fs)[0] if settings.mains == "auto" else settings.mains
    notch = float(hum) if hum and float(hum) < fs / 2 else None
    high = settings.high if settings.high and settings.high < fs / 2 else None
    cleaned, blinks = np.full(len(x), np.nan), 0
    for part in pieces(x, fs):
        y = bridged(x[part])
        if notch:
            y = filters.notch(y, fs, notch)
        if settings.blinks:
            y, peaks = without_blinks(y, fs)
            blinks += len(peaks)
        if settings.shifts:  # after the blinks, which it would take for trends
            y = artifacts.remove_shifts(y, fs).cleaned
        if settings.low or high:  # last: a high-pass gives each blink tails that stay behind
            y = filters.bandpass(y, fs, settings.low, high)
        cleaned[part] = y
    lost = ~np.isfinite(x)
    cleaned[lost] = np.nan
    dropped = np.count_nonzero(np.isnan(cleaned) & ~lost)
    steps = {
        f"notch at {notch or 0:g} Hz": notch,
        "no notch, as the rate is too low for it": hum and not notch,
        f"{blinks} blink{'s' * (blinks != 1)} removed": settings.blinks,
        "shifts removed": settings.shifts,
        f"kept {settings.low or 0:g} to {high or fs / 2:g} Hz": settings.low or high,
        f"{dropped} samples dropped, in pieces too short to filter": dropped,
    }
    return cleaned, [words for words, done in steps.items() if done]


def digest(x: Floats, fs: float, s: Settings) -> bytes:
    """A name for what `clean_trace` would give."""
    found = hashlib.sha256(repr((fs, s.low, s.high, s.mains, s.shifts, s.blinks)).encode())
    found.update(np.ascontiguousarray(x).data)
    return found.digest()
