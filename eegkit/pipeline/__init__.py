"""Your own recording from start to end: check, clean, measure, classify, replay and save it.

One `Settings` says how. Lesson 15 and `eegkit features` are both made of these functions.

>>> from eegkit import Recording, simulate
>>> table = features(Recording(simulate.eeg(20, 128), 128), Settings(window=5, step=5))
>>> table["onset"].tolist()
[0.0, 5.0, 10.0, 15.0]
"""

from eegkit.pipeline._classify import classify
from eegkit.pipeline._clean import clean
from eegkit.pipeline._columns import MEASURES
from eegkit.pipeline._export import write_csv, write_edf
from eegkit.pipeline._features import features
from eegkit.pipeline._marks import Stretch
from eegkit.pipeline._quality import quality
from eegkit.pipeline._replay import replay
from eegkit.pipeline._settings import Settings
from eegkit.pipeline._spectra import spectra

__all__ = [
    "MEASURES",
    "Settings",
    "Stretch",
    "classify",
    "clean",
    "features",
    "quality",
    "replay",
    "spectra",
    "write_csv",
    "write_edf",
]
