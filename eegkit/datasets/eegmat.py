"""Rest and mental arithmetic (Zyma et al. 2019), cleaned of artifacts by its authors."""

import numpy as np

import data_fetch
from eegkit.datasets._files import reading
from eegkit.recording import Recording, Span

TITLE = "Clean EEG at rest, always first, then in arithmetic (not drowsiness)"


def available() -> list[str]:
    """Names such as "Subject00_1": 1 is rest, 2 is arithmetic."""
    return [file.removesuffix(".edf") for file in data_fetch.present("eegmat")]


def load(name: str) -> Recording:
    """19 channels at 500 Hz, Fp1 first, labelled "rest" or "arithmetic" from end to end."""
    from edfio import read_edf

    with reading("eegmat", f"{name}.edf") as path:
        signals = read_edf(path, lazy_load_data=False).signals
        scalp = [s for s in signals if s.label.startswith("EEG") and s.label != "EEG A2-A1"]
        fs = round(scalp[0].sampling_frequency)
        data = np.array([signal.data for signal in scalp])
        end = whole = data.shape[1]
        # Padding is constant in every channel, but for a blip, and its length varies.
        while end and np.diff(data[:, max(end - fs, 0) : end]).any(axis=0).mean() < 0.9:
            end = max(end - fs, 0)
        if not end:
            raise ValueError("it holds only padding")
    subject, task = name.split("_")
    return Recording(
        data[:, :end],
        fs,
        [signal.label.removeprefix("EEG ") for signal in scalp],
        subject=subject,
        labels=[Span(0, end / fs, "rest" if task == "1" else "arithmetic")],
        notes=[f"Dropped the last {(whole - end) / fs:g} s, which are padding."] * (end < whole),
    )
