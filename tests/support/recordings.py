"""Small recordings for the readers' tests."""

import numpy as np
import pytest

import eegkit


def eeg(channels=2, samples=1500, seed=0):
    """Something like EEG in µV, with three decimals."""
    noise = np.random.default_rng(seed).normal(0, 12, (channels, samples))
    return np.round(noise + 20 * np.sin(np.arange(samples) / 4), 3)


def table(header, *columns, separator=","):
    """The lines of a table. Columns hold numbers or ready text."""
    rows = [separator.join(map(str, row)) for row in zip(*columns, strict=True)]
    return [header, *rows] if header else rows


def save(path, lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def clock(seconds, digits=3):
    """Seconds since midnight as clock times."""
    ticks = np.floor(np.asarray(seconds) * 10**digits + 1e-4).astype(np.int64)
    whole, parts = divmod(ticks, 10**digits)
    return [
        f"{s // 3600 % 24:02}:{s // 60 % 60:02}:{s % 60:02}" + f".{part:0{digits}}" * (digits > 0)
        for s, part in zip(whole.tolist(), parts.tolist(), strict=True)
    ]


def bursts(samples, fs, seed=0):
    """Times of arrival: twelve samples at once, up to 40 ms late."""
    late = np.random.default_rng(seed).exponential(0.008, samples // 12 + 1).clip(max=0.04)
    return np.repeat((np.arange(len(late)) + 1) * 12 / fs + late, 12)[:samples]


def noted(recording, words):
    return any(words in note for note in recording.notes)


def refused(path, match, needs=None, **arguments):
    with pytest.raises(eegkit.ReadError, match=match) as caught:
        eegkit.read(path, **arguments)
    assert caught.value.needs == needs
    assert str(path.parent) not in str(caught.value)
