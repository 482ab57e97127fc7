"""EEG of people who do not blink: under anaesthesia or asleep. Used by tests and benchmarks."""

import numpy as np

from eegkit import datasets


def recordings(data, held_out):
    """The settings of `remove_blinks` were chosen on odd case and excerpt numbers only."""
    for name in datasets.available(data):
        if (int(name[-1]) % 2 == 0) == held_out:
            yield datasets.load(data, name)


def seconds(rec):
    """For each second, whether BIS is at most 60 or the scorer saw sleep."""
    under = np.zeros(int(rec.duration) + 1, bool)
    for start, stop, label in rec.labels:
        under[int(start) : int(stop)] = label != "wake" if isinstance(label, str) else label <= 60
    return under


def stretches(rec, length, count):
    """Up to `count` stretches of `length` seconds, evenly spread, unconscious for nine tenths."""
    under = seconds(rec)
    starts = range(0, len(under) - length, length)
    starts = [start for start in starts if under[start : start + length].mean() >= 0.9]
    for start in starts[:: -(-len(starts) // count) or 1]:
        yield rec.crop(start, start + length).channel()
