"""The parts of three headband drowsiness systems. The recipes are in `eegkit.studies`.

The nearest-neighbour models need scikit-learn, and are in `eegkit.drowsiness.neighbours`.
"""

from eegkit.drowsiness._alarm import Alarm, alarm, below_mean
from eegkit.drowsiness._chaos_indices import INDICES, index, run_time
from eegkit.drowsiness._headband import electrode, electrodes, periodogram, preprocess, welch_bands
from eegkit.drowsiness._states import passage, recordings, states, transition
from eegkit.drowsiness._transition_scores import rank_indices, trade_off, turning_points
from eegkit.drowsiness._windows import windows

__all__ = [
    "INDICES",
    "Alarm",
    "alarm",
    "below_mean",
    "electrode",
    "electrodes",
    "index",
    "passage",
    "periodogram",
    "preprocess",
    "rank_indices",
    "recordings",
    "run_time",
    "states",
    "trade_off",
    "transition",
    "turning_points",
    "welch_bands",
    "windows",
]
