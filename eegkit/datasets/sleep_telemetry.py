"""Sleep-EDF's telemetry study (Kemp et al. 2000, doi:10.13026/C2X676): 22 people, two nights each.

A night is a PSG file and a hypnogram whose names share six characters; a person's share five.
"""

import data_fetch
from eegkit._checks import InputError
from eegkit.datasets import _plausible
from eegkit.datasets._files import reading
from eegkit.recording import Recording, Span

TITLE = "Sleep Telemetry (whole nights, Fpz-Cz)"

_CHANNEL = "EEG Fpz-Cz"
_STAGES = {  # movement time and unscored epochs get no label
    "Sleep stage W": "wake",
    "Sleep stage 1": "N1",
    "Sleep stage 2": "N2",
    "Sleep stage 3": "N3",
    "Sleep stage 4": "N3",
    "Sleep stage R": "REM",
}


def _files(ending: str) -> dict[str, str]:
    names = data_fetch.present("sleep_telemetry")
    return {name[:6]: name for name in names if name.endswith(ending)}


def available() -> list[str]:
    """The nights, such as "ST7011", whose signal and hypnogram are both on disk."""
    return sorted(_files("-PSG.edf").keys() & _files("-Hypnogram.edf").keys())


def load(name: str) -> Recording:
    """One night of Fpz-Cz. The other channels stay on disk."""
    import mne

    file, hypnogram = _files("-PSG.edf")[name], _files("-Hypnogram.edf")[name]
    with reading("sleep_telemetry", file) as path:
        raw = mne.io.read_raw_edf(path, include=[_CHANNEL], verbose="error")
        if raw.ch_names != [_CHANNEL]:
            raise ValueError(f"it has no channel {_CHANNEL!r}")
        x = raw.get_data(units="uV", verbose="error")
        with path.open("rb") as edf:
            header = edf.read(256)
        promised = int(header[236:244]) * float(header[244:252])  # records × seconds in each
    recording = Recording(x, raw.info["sfreq"], ["Fpz-Cz"], subject=name[:5])
    if recording.duration < promised - 1:  # MNE reads what there is and carries on
        raise InputError(
            f"{file} is cut short: it holds {recording.duration:g} of its {promised:g} s. "
            "Download it again."
        )
    _plausible.check(recording, file, 100, (60, 24 * 3600))

    stages = _stages(hypnogram)
    end = recording.duration
    recording.labels = [s._replace(stop=min(s.stop, end)) for s in stages if s.start < end]
    if not recording.labels:
        raise InputError(f"{hypnogram} scores no part of the {end:g} s in {file}.")
    if stages[0].start > 0:
        recording.notes.append(f"The scoring starts at {stages[0].start:g} s.")
    if stages[-1].stop > end:
        recording.notes.append(
            f"The scoring runs {stages[-1].stop - end:g} s past the signal and was cut there."
        )
    return recording


def _stages(file: str) -> list[Span]:
    """Stages placed by their onsets: the scoring need not start at 0 s and may have gaps."""
    import mne

    with reading("sleep_telemetry", file) as path:
        marks = mne.read_annotations(path)
    return [
        Span(float(onset), float(onset + duration), _STAGES[text])
        for onset, duration, text in zip(
            marks.onset, marks.duration, marks.description, strict=True
        )
        if text in _STAGES
    ]
