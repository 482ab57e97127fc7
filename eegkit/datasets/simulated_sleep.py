"""Made-up people who fall asleep, to stand in for sleep_telemetry and dreams.

The changes are the textbook ones: alpha and the fast rhythms fade, theta and delta grow, and the
eyes begin to roll. The signal is filtered noise, so nothing in it favours a nonlinear measure.
"""

import numpy as np

from eegkit import filters, simulate
from eegkit._gaps import equal_runs
from eegkit.recording import Recording, Span

TITLE = "Simulated passage from wake to stage 1"

_FS, _SECONDS, _SCORED = 100, 720, 20
# Each rhythm's amplitude in stage 1 over that in wake, for a typical person.
_ASLEEP = {"delta": 1.2, "theta": 1.3, "alpha": 0.65, "beta": 0.8, "gamma": 0.75}
_EYES_SHUT = {"alpha": 1.5}


def available() -> list[str]:
    """Eight people, who differ from each other about as much as wake differs from stage 1."""
    return [f"sleeper{i}" for i in range(1, 9)]


def load(name: str) -> Recording:
    """Twelve minutes of Fp1 at 100 Hz from lights off, scored "wake" or "N1" every 20 s."""
    person = 700 + int(name.removeprefix("sleeper"))
    rng = np.random.default_rng(person)
    times = np.arange(_SECONDS * _FS) / _FS
    knots = np.arange(0, _SECONDS + 1, 30)

    def wander(sd: float) -> np.ndarray:
        return np.interp(times, knots, rng.normal(0, sd, len(knots)))

    # From 0 (awake) to 1 (stage 1). People drift off and surface again before they stay asleep.
    depth = 1 / (1 + np.exp(-(times - rng.uniform(200, 500)) / 40 - wander(1.2)))
    rhythms = {
        band: _EYES_SHUT.get(band, 1) * gain ** (rng.normal(1, 0.4) * depth) * np.exp(wander(0.08))
        for band, gain in _ASLEEP.items()
    }
    x = simulate.eeg(_SECONDS, _FS, person, rhythms=rhythms)
    rolling = filters.bandpass(rng.normal(size=len(times)), _FS, 0.1, 0.5)
    x += rng.uniform(2, 6) * (0.5 + depth) * rolling / rolling.std()

    asleep = depth.reshape(-1, _SCORED * _FS).mean(axis=1) > 0.5
    labels = [
        Span(float(a * _SCORED), float(b * _SCORED), "N1" if asleep[a] else "wake")
        for a, b in equal_runs(asleep)
    ]
    return Recording(x, _FS, ["Fp1"], labels=labels)
