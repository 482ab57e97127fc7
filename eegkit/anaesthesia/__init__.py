"""Depth of anaesthesia from one channel: the published features, and a causal monitor of our own.

This is for teaching. It is not a medical device and must never guide the care of a patient.
"""

from eegkit.anaesthesia._agreement import agreement
from eegkit.anaesthesia._history import monitor_features
from eegkit.anaesthesia._monitor import Monitor, monitor_model
from eegkit.anaesthesia._published import ENTROPIES, entropies, features, sub_bands

__all__ = [
    "ENTROPIES",
    "Monitor",
    "agreement",
    "entropies",
    "features",
    "monitor_features",
    "monitor_model",
    "sub_bands",
]
