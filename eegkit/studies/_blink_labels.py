"""Real recordings with their blinks: labelled by the data's authors, or model-labelled by a rule.

The rule looks at two electrodes, filtered to 0.5 to 10 Hz. A clear blink is a peak of 80 µV or
more, 0.05 to 0.4 s wide, that the second electrode shows too. Smaller blinks get no label.
"""

from dataclasses import replace

import numpy as np

from eegkit import datasets, filters
from eegkit.recording import Recording, Span

# The electrode, which way its blinks point, the witness, and the least share that it must show:
# behind the other ear, or inverted below the eye.
BY_RULE = {"muse_states": ("TP9", -1, "TP10", 0.5), "eeglab": ("FPz", 1, "EOG1", -1 / 6)}


def labelled(data: str) -> list[Recording]:
    """One unfiltered channel of each recording that has no gap and lasts 10 s or more."""
    whole = [r for r in datasets.load_all(data) if r.duration >= 10 and np.isfinite(r.data).all()]
    if data in BY_RULE:
        return [_by_rule(rec, *BY_RULE[data]) for rec in whole]
    return [rec.pick("Fp1").crop(0, 180) for rec in whole]


def _by_rule(rec: Recording, channel: str, sign: int, witness: str, share: float) -> Recording:
    from scipy.signal import find_peaks

    fs = rec.fs
    x, other = (sign * filters.bandpass(rec.channel(c), fs, 0.5, 10) for c in (channel, witness))
    peaks = find_peaks(x, 80, distance=0.3 * fs, width=(0.05 * fs, 0.4 * fs), wlen=round(fs))[0]
    moments = peaks[other[peaks] / share > x[peaks]] / fs
    spans = [Span(t, t, "blink") for t in moments.tolist() if 0.5 < t < rec.duration - 0.5]
    return replace(rec.pick(channel), labels=spans)
