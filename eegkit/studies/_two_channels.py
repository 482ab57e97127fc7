"""VME-PCA-DWT and MAICA on real blinks, where the clean EEG is not known."""

from typing import Any

import numpy as np

from eegkit import artifacts, datasets
from eegkit._progress import track
from eegkit.studies import Row, _epochs
from eegkit.studies._rows import with_csi_interval

CHANNELS = {"blinks": ("Fp1", "Fp2"), "eeglab": ("FPz", "Fz")}
_FS = 256
_PUBLISHED = {"tpr": 0.92, "fdr": 0.05, "csi": 0.944}  # the first two for alert drivers
_EYE = 100  # µV between FPz and the electrode under the eye that mark a blink in eeglab


def run(data: str) -> list[Row]:
    """How much of the blinks is left, how well the EEG between them is kept, and the detection.

    "blink_rms_left" is the RMS within blinks, after over before. "cc_between" compares the output
    with the input more than half a second from any blink.
    """
    from scipy.ndimage import maximum_filter1d

    people, counts = [], []
    scores: dict[str, list[tuple[Any, Any]]] = {"VME-PCA-DWT": [], "MAICA": []}
    for name in track(names := datasets.available(data), "Removing blinks"):
        recording = datasets.load(data, name).crop(0, 180)
        extra = ["EOG1"] if data == "eeglab" else []
        labels, recording.labels = recording.labels, []
        epochs = _epochs.cut(recording.pick(*CHANNELS[data], *extra), _FS, (1, 30))
        whole = np.hstack(list(epochs.data))
        blink = whole[0] - whole[2] > _EYE if extra else np.zeros(whole.shape[1], bool)
        for start, stop, label in labels:
            blink[round(start * _FS) : round(stop * _FS)] |= label == "blink"
        between = ~maximum_filter1d(blink, _FS)

        result = artifacts.vme_pca_dwt(whole[:2], _FS)
        people.append(recording.subject)
        counts.append(artifacts.score_detection(result.peaks, _FS, labels))
        by_maica = np.hstack([artifacts.maica(x[:2], _FS).cleaned for x in epochs.data])
        for found, cleaned in zip(scores.values(), (result.cleaned, by_maica), strict=True):
            left = np.linalg.norm(cleaned[:, blink]) / np.linalg.norm(whole[:2, blink])
            found.append((left, artifacts.cc(whole[:2, between], cleaned[:, between]).mean()))

    figures = [
        (method, metric, float(value))
        for method, found in scores.items()
        for metric, value in zip(("blink_rms_left", "cc_between"), np.mean(found, 0), strict=True)
    ]
    if data == "blinks":
        detection = sum(counts, artifacts.Detection())
        figures += [("VME-PCA-DWT", metric, getattr(detection, metric)) for metric in _PUBLISHED]
    rows = [
        Row("fatigue_blinks", data, method, None, metric, value, _PUBLISHED.get(metric), len(names))
        for method, metric, value in figures
    ]
    return [with_csi_interval(row, people, counts) if row.metric == "csi" else row for row in rows]
