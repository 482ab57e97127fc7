"""BrainVision. MNE opens whatever files a header names, so each name is checked first."""

import configparser
import tempfile
from pathlib import Path

from eegkit.readers._binary import _from_mne
from eegkit.readers._draft import Draft
from eegkit.readers._limits import beside, check_size, companion
from eegkit.readers._messages import ReadError, damaged, listing
from eegkit.readers._tables import _lines

_SECTIONS = ("Common Infos", "Binary Infos", "ASCII Infos", "Channel Infos")
_NEEDED = ("DataFile", "DataFormat", "NumberOfChannels", "SamplingInterval")
_LONGEST_HEADER = 10_000_000
_NO_MARKERS = b"Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"


def read(path: Path) -> Draft:
    import mne

    with path.open("rb") as file:
        first, *lines = _lines.decode(file.read(_LONGEST_HEADER)).lstrip("\ufeff").splitlines()
    found = configparser.ConfigParser(interpolation=None, strict=False, allow_no_value=True)
    found.read_string("\n".join(lines).split("[Comment]")[0])
    # MNE gets a copy with the checked names and without the sections that it does not need.
    header = configparser.ConfigParser(interpolation=None)
    wanted = {name.lower(): name for name in _SECTIONS}
    for name in found.sections():
        if name.lower() in wanted:
            header[wanted[name.lower()]] = {k: v for k, v in found[name].items() if v is not None}
    if missing := [key for key in _NEEDED if not header.has_option("Common Infos", key)]:
        raise damaged(f"its BrainVision header lacks {listing(missing)}")
    common = header["Common Infos"]
    channels = int(common["NumberOfChannels"])
    check_size(channels, int(common.get("DataPoints", "0")))
    if "FREQUENCY" in common.get("DataType", "").upper():
        raise ReadError("It holds spectra, not a signal. Export the raw data.")
    data = companion(path, common["DataFile"], ".eeg")
    markers = beside(path, common.pop("MarkerFile", "")) or beside(path, f"{path.stem}.vmrk")
    notes = []
    common["Codepage"], common["DataFile"] = "UTF-8", str(data.absolute())
    if not markers or markers.suffix.lower() != ".vmrk":
        markers = None
        notes.append(
            "The marker file (.vmrk) is missing: there are no labels, and pauses go unseen."
        )
    if common.get("SegmentationType", "NOTSEGMENTED").upper() != "NOTSEGMENTED":
        notes.append("The file holds segments, joined end to end with their gaps closed.")
    with tempfile.TemporaryDirectory() as folder:
        copy, marks = Path(folder) / "header.vhdr", Path(folder) / "header.vmrk"
        marks.write_bytes(markers.read_bytes() if markers else _NO_MARKERS)  # MNE 1.12 needs one
        common["MarkerFile"] = marks.name
        with copy.open("w", encoding="utf-8") as text:
            text.write(first + "\n")
            header.write(text, space_around_delimiters=False)
        raw = mne.io.read_raw_brainvision(copy, verbose="error")
    if (points := int(common.get("DataPoints", raw.n_times))) != raw.n_times:
        if common.get("DataOrientation", "").upper() == "VECTORIZED":
            raise damaged(f"its header claims {points:,} samples, its data have {raw.n_times:,}")
        notes.append(f"The header claims {points:,} samples; the {raw.n_times:,} found are read.")
    draft = _from_mne.draft(raw, "µV", notes)
    if draft.timing.start:  # MNE calls the recorder's own clock UTC
        draft.timing.start = draft.timing.start.replace(tzinfo=None)
    return draft
