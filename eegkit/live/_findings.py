"""What the guided experiment shows: alpha, blinks, and a classifier on held-out blocks."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binom

from eegkit import filters, learn, pipeline
from eegkit._checks import Floats, InputError
from eegkit._gaps import bridged
from eegkit.live._contact import contact
from eegkit.live._protocol import CLOSED, NOW, OPEN, STATES
from eegkit.recording import Recording

WINDOW = 2.0  # seconds, side by side
ANSWER = 1.2  # seconds after a cue within which a blink answers it
_BANDS = ("theta", "alpha", "beta")
_HERTZ = np.arange(1, 30.5, 0.5)


class Alpha(NamedTuple):
    """Eyes open against eyes closed."""

    frequencies: Floats
    spectra: dict[str, Floats]  # µV²/Hz, by state
    power: dict[str, float]  # µV², by state
    ratios: Floats  # closed over open, in each round


class Blinks(NamedTuple):
    """The blinks that were found, against the cues."""

    found: int
    cues: int
    answered: int
    lags: Floats
    traces: Floats  # µV around each cue, a row each


class Tested(NamedTuple):
    """A classifier's answers on rounds that it was not trained on."""

    accuracy: float  # of windows
    right: int  # blocks, by most of their windows
    blocks: int
    luck: float  # how often a coin tossed for each block does as well


def windows(recording: Recording, channel: str) -> pd.DataFrame:
    """A row for each usable window of each block, with its spectrum and band powers."""
    raw, fs = recording.channel(channel), recording.fs
    rows, size, seen = [], round(WINDOW * fs), dict.fromkeys(STATES, 0)
    if not np.isfinite(raw).any() or recording.duration < WINDOW:
        return pd.DataFrame(columns=["label", "round"])
    x = pipeline.clean(recording.pick(channel), pipeline.Settings()).channel()
    for start, stop, label in recording.labels:
        if label not in STATES:
            continue
        seen[label] += 1
        for at in range(round(start * fs), min(round(stop * fs), len(x)) - size + 1, size):
            part, word = x[at : at + size], contact(raw[at : at + size], fs)
            if np.isfinite(part).mean() < 0.9 or word in ("flat", "clipped"):
                continue
            f, density = filters.spectrum(bridged(part), fs, WINDOW)
            edges = {band: filters.BANDS[band] for band in _BANDS}
            power = {b: density[(f >= lo) & (f < hi)].sum() * f[1] for b, (lo, hi) in edges.items()}
            row = {"label": label, "round": seen[label], "onset": at / fs}
            rows.append(row | power | {"spectrum": np.interp(_HERTZ, f, density)})
    return pd.DataFrame(rows, columns=["label", "round", "onset", *_BANDS, "spectrum"])


def alpha(table: pd.DataFrame) -> Alpha:
    """Mean power with the eyes open and closed, in the rounds that have both."""
    table = _paired(table, (OPEN, CLOSED), 1)
    states = {state: table[table["label"] == state] for state in (OPEN, CLOSED)}
    spectra = {state: np.mean(rows["spectrum"].tolist(), axis=0) for state, rows in states.items()}
    rounds = {state: rows.groupby("round")["alpha"].mean() for state, rows in states.items()}
    power = {state: float(rows["alpha"].mean()) for state, rows in states.items()}
    return Alpha(_HERTZ, spectra, power, (rounds[CLOSED] / rounds[OPEN]).to_numpy())


def alpha_peak(recording: Recording, channel: str) -> float | None:
    """In Hz, with closed eyes. It is read from `pipeline.spectra`, so that the two agree."""
    table = pipeline.spectra(recording.pick(channel))[channel].table
    rows = table[(table["state"] == CLOSED) & (table["measure"] == "peak_alpha_frequency")]
    return next(iter(rows["value"].dropna()), None)


def blinks(recording: Recording, channel: str) -> Blinks:
    """The detector is told nothing of the cues."""
    x, fs = recording.channel(channel), recording.fs
    cues = [s.start for s in recording.labels if s.label == NOW]
    cues = [cue for cue in cues if 0.5 <= cue <= recording.duration - 1.5]
    lags = np.arange(-0.5, 1.5, 0.02)
    traces = np.array([np.interp(cue + lags, recording.times, x) for cue in cues])
    seen = np.isfinite(traces.reshape(-1, len(lags))).mean(axis=1) > 0.5
    if not seen.any():
        raise InputError("No cue to blink was recorded.")
    peaks = pipeline.quality(x, fs).blinks / fs
    after = peaks - np.array(cues)[seen, None]
    answered = int(((after >= 0) & (after <= ANSWER)).any(axis=1).sum())
    traces = traces[seen] - np.nanmedian(traces[seen], axis=1, keepdims=True)
    return Blinks(len(peaks), int(seen.sum()), answered, lags, traces)


def tested(table: pd.DataFrame, states: tuple[str, str]) -> Tested:
    """Linear discriminant analysis of log theta, alpha and beta power, a round held out in turn."""
    table = _paired(table, states, 2)
    features = np.log(table[list(_BANDS)]).assign(label=table["label"], subject=table["round"])
    guesses = learn.evaluate(features, "lda", list(_BANDS), splits=["loso"])["loso"].predictions
    hits = guesses["label"] == guesses["predicted"]
    blocks = hits.groupby([guesses["subject"], guesses["label"]]).mean()
    right = int((blocks > 0.5).sum())
    return Tested(float(hits.mean()), right, len(blocks), binom.sf(right - 1, len(blocks), 0.5))


def _paired(table: pd.DataFrame, states: tuple[str, str], least: int) -> pd.DataFrame:
    """The rounds that have two windows or more of both states."""
    table = table[table["label"].isin(states)]
    table = table[table.groupby(["round", "label"])["label"].transform("size") >= 2]
    table = table[table.groupby("round")["label"].transform("nunique") == 2]
    if (rounds := table["round"].nunique()) < least:
        raise InputError(
            f"This needs usable signal of both {' and '.join(states)} in {least} "
            f"round{'s' * (least > 1)}, and has it in {rounds}."
        )
    return table
