"""A recording played as a monitor would meet it: window by window, with no future."""

from dataclasses import dataclass, replace

import numpy as np

from eegkit import _checks
from eegkit._checks import Floats, Ints
from eegkit._progress import track
from eegkit.pipeline._channels import forehead
from eegkit.pipeline._clean import clean_trace, digest
from eegkit.pipeline._features import MOST_LOST, MOST_STUCK, measure
from eegkit.pipeline._quality import faults
from eegkit.pipeline._settings import Settings
from eegkit.recording import Recording

_CONTEXT = 10.0  # seconds before a window that its cleaning may look at
_MEMORY = 10.0  # seconds of which the alarm takes the median
_FEWEST = 5  # usable windows in a baseline, as in `drowsiness.alarm`
_KEPT = 100_000

_values: dict[tuple[bytes, float, str], float] = {}  # by samples and cleaning, window, measure


@dataclass(frozen=True, eq=False)
class Moment:
    """What the monitor shows at one time."""

    state: str  # "baseline", "watching", "alarm" or "no signal"
    start: float  # s, where the two traces begin
    recorded: Floats  # the latest window and the seconds before it
    cleaned: Floats
    times: Floats  # when each of the recent windows ended
    values: Floats  # their measure
    scores: Floats  # SDs from the baseline, in the direction watched; NaN until it is complete


def replay(
    recording: Recording, now: float, settings: Settings | None = None, history: float = 60
) -> Moment:
    """What a monitor of `settings.watch` shows at `now` seconds, with `history` seconds of scores.

    Each window is cleaned with the ten seconds before it and nothing after it, and judged by
    `drowsiness.alarm`. Windows are remembered, so a step forward costs only the new one.

    >>> x = np.random.default_rng(0).normal(size=128 * 60) * np.repeat([10, 3], 128 * 30)
    >>> quieter = Settings(watch="sd", baseline=15, level=5)
    >>> [replay(Recording(x, 128), now, quieter).state for now in (10, 28, 50)]
    ['baseline', 'watching', 'alarm']
    """
    from eegkit.drowsiness import alarm

    settings, fs = settings or Settings(), _checks.number(recording.fs, "The sampling rate", 32)
    if settings.reference:
        recording = replace(settings, channels=()).pick(recording)
    whole = recording.channel(settings.channel or forehead(recording.channels))
    past = whole[: int(min(_checks.number(now, "now", 0) * fs + 1e-6, len(whole)))]
    ends = np.arange(round(settings.window * fs), len(past) + 1, round(settings.step * fs))
    if not len(ends):
        none = np.zeros(0)
        return Moment("baseline", 0, past, past * np.nan, none, none, none)

    shown = ends[-1] - _checks.number(history, "history", 0) * fs
    needed = np.union1d(_baseline(past, ends, fs, settings), ends[ends >= shown - _MEMORY * fs])
    values = np.array([_value(past[:end], fs, settings) for end in track(needed, "Catching up")])
    times = needed / fs
    found = alarm(values, times, settings.baseline, settings.level, _MEMORY, settings.direction)
    if np.isnan(values[-1]):
        state = "no signal"
    elif times[-1] <= found.armed:
        state = "baseline"
    else:
        state = "alarm" if found.active[-1] else "watching"
    recorded, keep = _latest(past[: ends[-1]], fs, settings), needed >= shown
    cleaned, start = clean_trace(recorded, fs, settings)[0], (ends[-1] - len(recorded)) / fs
    return Moment(state, start, recorded, cleaned, times[keep], values[keep], found.score[keep])


def _baseline(past: Floats, ends: Ints, fs: float, settings: Settings) -> Ints:
    """The ends of the first windows, up to one beyond those that make the baseline."""
    usable: list[int] = []
    for count, end in enumerate(track(ends, "Taking the baseline"), start=1):
        if len(usable) >= _FEWEST and end - usable[0] > settings.baseline * fs:
            return ends[:count]
        if np.isfinite(_value(past[:end], fs, settings)):
            usable.append(end)
    return ends


def _latest(past: Floats, fs: float, settings: Settings) -> Floats:
    return past[-round((settings.window + _CONTEXT) * fs) :]


def _value(past: Floats, fs: float, settings: Settings) -> float:
    """The measure of the window with which `past` ends."""
    x, s = _latest(past, fs, settings), settings
    key = digest(x, fs, s), s.window, s.watch
    if key not in _values:
        if len(_values) >= _KEPT:
            _values.clear()
        window, found = np.s_[None, -round(s.window * fs) :], faults(x, fs)
        stuck, y = (found["flat"] | found["clipped"])[window], clean_trace(x, fs, s)[0][window]
        fit = np.isnan(y).mean() <= MOST_LOST and stuck.mean() <= MOST_STUCK
        _values[key] = measure(y, fs, [s.watch], s).item() if fit else np.nan
    return _values[key]
