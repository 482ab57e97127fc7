"""Formats that eegkit knows by sight and does not read, so that a refusal can name them."""

import re
from pathlib import Path

from eegkit.readers._limits import beside
from eegkit.readers._messages import ReadError

_EDF = "Export it as EDF."
_WFDB = "a WFDB record, PhysioNet's format", "Convert it with mit2edf, or with rdsamp -c -p -v."
# What it is and the remedy, by the first bytes and by the suffix.
_BY_START = {
    rb"(EEG-\d{4}|QI-403|DAE-2100)[A-Z ]? +V\d\d\.": ("a Nihon Kohden recording", _EDF),
    rb"GDF [12]\.": ("a GDF file", _EDF),
    rb"SR_RESEARCH": ("an EyeLink eye-tracking file", "Choose the file with the EEG."),
    rb"\x80[\2-\5]": ("a pickle, which can run code", "Save it as NPY."),
    rb"\xd0\xcf\x11\xe0": ("an old or locked Office file", "Save it as xlsx or CSV."),
    rb"%PDF-|\x89PNG|\xff\xd8\xff": ("a document or a picture", "Export the signal as CSV."),
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7z or RAR archive", "Unpack it first."),
    rb"PAR1": ("a Parquet file", "Save it as CSV."),
}
_BY_SUFFIX = {
    ".hea": _WFDB,
    ".acq": ("a BIOPAC AcqKnowledge file", "Save it as text or MAT."),
    ".adicht": ("a LabChart file", "Export it as text or MAT."),
    ".muse": ("a Muse file", "Convert it to CSV with muse-player."),
    ".vital": ("a Vital Recorder file", "Export the EEG track as CSV or EDF."),
    ".trc": ("a Micromed recording", _EDF),
    **dict.fromkeys([".21e", ".pnt"], ("part of a Nihon Kohden recording", _EDF)),
    **dict.fromkeys([".pkl", ".pickle"], ("a pickle, which can run code", "Save it as NPY.")),
}


def refuse(path: Path, start: bytes) -> None:
    """Raise `ReadError` if the file, which begins with `start`, is in one of these formats."""
    suffix = path.suffix.lower()
    known = next((what for mark, what in _BY_START.items() if re.match(mark, start)), None)
    if suffix == ".dat" and beside(path, f"{path.stem}.hea"):
        known = _WFDB
    if known := known or _BY_SUFFIX.get(suffix):
        raise ReadError(f"It is {known[0]}, and eegkit does not read those. {known[1]}")
