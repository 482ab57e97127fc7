"""Find and remove electrode shifts and eye blinks, and score the result.

Every method takes samples and their rate, and returns a result with `.cleaned` and its steps.
A function named after a published method does what was published; `remove_blinks` and
`remove_shifts` are our own.
"""

from eegkit.artifacts._avmd import avmd
from eegkit.artifacts._baselines import dwt_threshold, high_pass
from eegkit.artifacts._blink_features import blink_features
from eegkit.artifacts._maica import maica
from eegkit.artifacts._msd import msd_dwt
from eegkit.artifacts._remove_blinks import remove_blinks
from eegkit.artifacts._remove_shifts import remove_shifts
from eegkit.artifacts._results import Blinks, Cleaned
from eegkit.artifacts._scores import Detection, cc, nrmse, psnr, rrmse, score_detection, snr
from eegkit.artifacts._swt_kurtosis import swt_kurtosis
from eegkit.artifacts._thresholds import universal_threshold
from eegkit.artifacts._vme import vme, vme_dwt
from eegkit.artifacts._vme_pca import vme_pca_dwt
from eegkit.artifacts._wavelet_ica import awica, eawica

__all__ = [
    "Blinks",
    "Cleaned",
    "Detection",
    "avmd",
    "awica",
    "blink_features",
    "cc",
    "dwt_threshold",
    "eawica",
    "high_pass",
    "maica",
    "msd_dwt",
    "nrmse",
    "psnr",
    "remove_blinks",
    "remove_shifts",
    "rrmse",
    "score_detection",
    "snr",
    "swt_kurtosis",
    "universal_threshold",
    "vme",
    "vme_dwt",
    "vme_pca_dwt",
]
