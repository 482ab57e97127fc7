"""Six resting recordings (OpenNeuro ds002778) whose blinks were labelled sample by sample.

The labels are by the authors of Lenskiy/DL_EEG_blink_segmentation. The signals are unfiltered.
"""

import io
from pathlib import Path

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
    from scipy.io import loadmat

    file, index = _PLACES[name]
    with reading("blinks", f"X{file}") as path:
        (signals,) = (cells for key, cells in loadmat(path).items() if key.startswith("X"))
    with reading("blinks", f"Y{file}") as path:
        labels = _labels(path, index)
    spans = [Span(a / _FS, b / _FS, str(labels[a])) for a, b in equal_runs(labels).tolist()]
    return Recording(
        np.ascontiguousarray(signals[0, index]),
        _FS,
        _CHANNELS,
        labels=[span for span in spans if span.label != "n/a"],
        notes=["Unfiltered, on a large offset.", "Some blink-like waves have no label."],
    )


def _labels(path: Path, index: int) -> np.ndarray:
    """The label of each sample, from one of the file's three MATLAB categoricals.

    SciPy gives the contents of objects only as raw bytes, which are a MAT file but for its header.
    There, after two cells of bookkeeping, each categorical has its names and then its codes.
    """
    from scipy.io import loadmat

    key = "__function_workspace__"
    raw = loadmat(path)[key].tobytes()
    inner = io.BytesIO(b"MATLAB".ljust(124) + raw[:4] + raw[8:])
    cells = loadmat(inner, variable_names=[key])[key]["MCOS"][0, 0].item()[-1].ravel()
    names, codes = cells[2 + 2 * index : 4 + 2 * index]
    return np.hstack(["n/a", *names.ravel()])[codes.ravel()]  # code 0 is MATLAB's <undefined>
