"""Six resting recordings (OpenNeuro ds002778) whose blinks were labelled sample by sample.

The labels are by the authors of Lenskiy/DL_EEG_blink_segmentation. The signals are unfiltered.
"""

import numpy as np

import data_fetch
from eegkit._gaps import equal_runs
from eegkit.datasets._files import reading
from eegkit.recording import Recording, Span

TITLE = "Resting EEG with labelled blinks"

_FS = 128
_CHANNELS = ["Fp1", "Fp2", "Fz", "AF3", "AF4"]
# Three recordings share a pair of files, X for the signals and Y for the labels.
_PLACES = {
    f"rest{3 * pair + index + 1}": (f"{stem}TestNoSplitting.mat", index)
    for pair, stem in enumerate(("Search", "ValidationPD"))
    for index in range(3)
}


def available() -> list[str]:
    """The recordings whose signals and labels are both on disk."""
    here = set(data_fetch.present("blinks"))
    return [name for name, (file, _) in _PLACES.items() if {f"X{file}", f"Y{file}"} <= here]


def load(name: str) -> Recording:
    """About three minutes at 128 Hz, with "blink" and "muscle-artifact" spans."""
    from matio import load_from_mat
    from scipy.io import loadmat

    file, index = _PLACES[name]
    with reading("blinks", f"X{file}") as path:
        (signals,) = (cells for key, cells in loadmat(path).items() if key.startswith("X"))
    with reading("blinks", f"Y{file}") as path:
        (labels,) = (cells for key, cells in load_from_mat(path).items() if key.startswith("Y"))
    categorical = labels[0, index]
    codes = categorical.codes.ravel()
    spans = [
        Span(start / _FS, stop / _FS, str(categorical.categories[codes[start]]))
        for start, stop in equal_runs(codes).tolist()
        if codes[start] >= 0
    ]
    return Recording(
        np.ascontiguousarray(signals[0, index]),
        _FS,
        _CHANNELS,
        labels=[span for span in spans if span.label != "n/a"],
        notes=["Unfiltered, on a large offset.", "Some blink-like waves have no label."],
    )
