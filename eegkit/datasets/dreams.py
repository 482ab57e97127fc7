"""Eight scored half-hours of the DREAMS spindles database (Devuyst, doi:10.5281/zenodo.2650142).

They stand in for the whole nights on Fp1 that Shahbakhti (2024) used: the channel is central.
"""

import numpy as np

import data_fetch
from eegkit._checks import InputError
from eegkit._gaps import equal_runs
from eegkit.datasets import _plausible
from eegkit.datasets._files import reading
from eegkit.recording import Recording, Span

TITLE = "DREAMS sleep excerpts (central channel)"

_RATES = {f"excerpt{i}": {1: 100.0, 3: 50.0}.get(i, 200.0) for i in range(1, 9)}  # not in the files
_STAGES = {5: "wake", 4: "REM", 3: "N1", 2: "N2", 1: "N3", 0: "N3"}
_PERIOD = 5.0  # seconds from one stage to the next


def available() -> list[str]:
    """The excerpts whose signal and hypnogram are both on disk."""
    files = set(data_fetch.present("dreams"))
    return [name for name in _RATES if {f"{name}.txt", f"Hypnogram_{name}.txt"} <= files]


def load(name: str) -> Recording:
    """One excerpt, with a span for each run of a stage."""
    file, hypnogram = f"{name}.txt", f"Hypnogram_{name}.txt"
    with reading("dreams", file) as path, path.open(encoding="utf-8") as text:
        channel = text.readline().strip().strip("[]")
        x = np.loadtxt(text, ndmin=1)
    with reading("dreams", hypnogram) as path:
        codes = np.loadtxt(path, skiprows=1, ndmin=1, encoding="utf-8")
    stages = [_STAGES.get(code, "") for code in codes]
    runs = equal_runs(np.array(stages)).tolist()
    labels = [Span(a * _PERIOD, b * _PERIOD, stages[a]) for a, b in runs if stages[a]]
    if not labels:
        raise InputError(f"{hypnogram} holds no sleep stage.")

    fs = _RATES[name]
    notes = [f"{channel} is a central channel. It stands in for one on the forehead."]
    if fs < 100:
        notes.append(f"Sampled at {fs:g} Hz, so it holds nothing above {fs / 2:g} Hz.")
    recording = Recording(x, fs, [channel], subject=name, labels=labels, notes=notes)
    end = len(stages) * _PERIOD
    return _plausible.check(recording, file, fs, (end - 1, end + _PERIOD))
