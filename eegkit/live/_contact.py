"""A word on an electrode's contact, from its last few seconds."""

import numpy as np
from numpy.typing import ArrayLike

from eegkit import _checks
from eegkit._gaps import bridged

ADVICE = {
    "good": "",
    "no signal": "Samples are not arriving: bring the headband nearer to the computer.",
    "flat": "Nothing moves: the electrode is off the skin, or its amplifier is at its limit.",
    "clipped": "The signal hits the amplifier's limit: press the electrode on and keep still.",
    "hum": "Much mains hum: wipe and damp the skin, and move away from chargers.",
    "noisy": "Far larger than EEG: move hair from under the electrode and loosen your jaw.",
}
_HUM, _NOISY = 20.0, 100.0  # µV RMS: at the mains frequency, and from 2 to 40 Hz


def contact(x: ArrayLike, fs: float) -> str:
    """One of "good", "no signal", "flat", "clipped", "hum" and "noisy". These are rules of thumb.

    >>> t = np.arange(500) / 250
    >>> contact(20 * np.sin(61 * t), 250), contact(50 * np.sin(314 * t), 250), contact(0 * t, 250)
    ('good', 'hum', 'flat')
    """
    data, fs = _checks.floats(x, min_length=0), _checks.positive(fs, "fs")
    known = data[np.isfinite(data)]
    if len(known) < max(data.size / 2, 8):
        return "no signal"
    if np.ptp(known) < 0.5 or np.mean(np.diff(known) == 0) > 0.8:
        return "flat"
    if np.mean((known == known.max()) | (known == known.min())) > 0.1:
        return "clipped"
    data, window, t = bridged(data), np.hanning(len(data)), np.arange(len(data))
    level = data - np.polyval(np.polyfit(t, data, 1), t)
    power = 2 * np.abs(np.fft.rfft(level * window)) ** 2 / (len(data) * window @ window)
    f = np.fft.rfftfreq(len(data), 1 / fs)
    if power[(f >= 2) & (f <= 40)].sum() > _NOISY**2:
        return "noisy"
    hum = max(power[np.abs(f - mains) <= 1.5].sum() for mains in (50, 60))
    return "hum" if hum > _HUM**2 else "good"
