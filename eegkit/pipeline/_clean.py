"""Cleaning that leaves gaps where they are."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eegkit import _checks, artifacts, filters
from eegkit._checks import Floats
from eegkit._gaps import Mask, bridged, pieces
from eegkit._progress import track
from eegkit.pipeline import _marks, _quality
from eegkit.pipeline._channels import chosen, reference_notes, traces
from eegkit.pipeline._in_blocks import filtered, without_blinks
from eegkit.pipeline._settings import Settings
from eegkit.recording import Recording

_KEPT = 2**22  # samples
_latest: dict[bytes, tuple[Floats, list[str]]] = {}


class Channel(NamedTuple):
    """A `Trace`, with what `clean_trace` made of it."""

    name: str
    x: Floats
    masks: dict[str, Mask]
    cleaned: Floats
    steps: list[str]


def clean(recording: Recording, settings: Settings | None = None) -> Recording:
    """Every channel without its hum, blinks, shifts and unwanted frequencies, in that order.

    It keeps only `settings.channels`, if there are any, and first subtracts the reference. Lost
    samples stay NaN, and bad stretches become so. The filters cross a gap of up to a second on a
    straight line, and start afresh after a longer one. What was done is added to the notes.

    >>> x = np.random.default_rng(0).normal(800, 10, 2560)
    >>> x[1000:1400] = np.nan
    >>> y = clean(Recording(x, 256)).channel()
    >>> int(np.isnan(y).sum()), bool(abs(np.nanmean(y)) < 1)
    (400, True)
    """
    settings = settings or Settings()
    settings = replace(settings, channels=settings.channels or "all")
    names = [recording.channels[row] for row in chosen(recording, settings)]
    data = np.empty((len(names), recording.data.shape[1]))
    notes = [*recording.notes, *reference_notes(recording, settings)]
    if bad := _marks.spans(settings.bad, recording):
        seconds = _marks.mask(settings.bad, recording).sum() / recording.fs
        notes.append(f"Left out {seconds:.1f} s that are marked bad.")
    for row, trace in enumerate(track(traces(recording, settings), "Cleaning", len(names))):
        data[row], done = clean_trace(trace.x, recording.fs, settings)
        notes.append(f"Cleaned {trace.name}: {'; '.join(done) or 'nothing to do'}.")
    labels = [*_marks.labelled(recording, settings.stretches).labels, *bad]
    return replace(recording, data=data, channels=names, labels=labels, notes=notes)


def cleaned_channels(recording: Recording, settings: Settings) -> Iterator[Channel]:
    """Each chosen channel, cleaned. The latest are kept, so another measure costs no cleaning."""
    for name, x, masks in traces(recording, settings):
        key = digest(x, recording.fs, settings)
        if key not in _latest:
            while _latest and len(x) + sum(len(y) for y, _ in _latest.values()) > _KEPT:
                del _latest[next(iter(_latest))]
            _latest[key] = clean_trace(x, recording.fs, settings)
        yield Channel(name, x, masks, *_latest[key])


def clean_trace(x: Floats, fs: float, settings: Settings) -> tuple[Floats, list[str]]:
    """One channel cleaned, and the steps in words."""
    _checks.number(fs, "The sampling rate", 32)
    hum = _quality.mains(x, fs)[0] if settings.mains == "auto" else settings.mains
    notch = float(hum) if hum and float(hum) < fs / 2 else None
    high = settings.high if settings.high and settings.high < fs / 2 else None
    cleaned, blinks = np.full(len(x), np.nan), 0
    for part in pieces(x, fs):
        y = cleaned[part]  # a view, so that a night is held twice at most
        y[:] = bridged(x[part])
        if notch:
            y[:] = filtered(filters.notch, y, fs, notch)
        if settings.blinks:
            y[:], peaks = without_blinks(y, fs)
            blinks += len(peaks)
        if settings.shifts:  # after the blinks, which it would take for trends
            y[:] = artifacts.remove_shifts(y, fs).cleaned
        if settings.low or high:  # last: a high-pass gives each blink tails that stay behind
            y[:] = filtered(filters.bandpass, y, fs, settings.low, high)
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
