"""EEGLAB datasets, with the samples in the .set file or in a .fdt file beside it."""

from pathlib import Path

import numpy as np

from eegkit.readers._binary import _arrays, _from_mne, _matlab
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size, companion
from eegkit.readers._messages import ReadError, damaged


def read(path: Path) -> Draft:
    import mne

    fields = {name.removeprefix("EEG."): x for name, x in _matlab.load(path).items()}
    if not {"data", "srate", "nbchan", "pnts"} <= fields.keys():
        raise ReadError("It is no EEGLAB dataset, or holds several. Save one from EEGLAB.")
    channels, samples = int(fields["nbchan"].item()), int(fields["pnts"].item())
    check_size(channels, samples)
    if "trials" in fields and fields["trials"].item() > 1:
        raise ReadError("It holds epochs, not a continuous recording. Save the continuous data.")
    if any(name.startswith("EEG.") for name in fields):
        raise damaged("it holds one dataset inside another")
    data = None
    if fields["data"].dtype.kind == "U":
        data = companion(path, str(fields["data"].item()), ".fdt")
        if data.stat().st_size != 4 * channels * samples:
            raise damaged(f"{data.name} is not the {channels} × {samples:,} values of the header")
    if not _matlab.is_hdf5(path):
        raw = mne.io.read_raw_eeglab(path, verbose="error")  # opens no data file yet
        if data and Path(raw.filenames[0]).resolve() != data.resolve():
            raise damaged(f"its header does not name {data.name}")
        if not data and Path(raw.filenames[0]).resolve() != path.resolve():
            raise damaged("it holds data and also names a data file")
        return _from_mne.draft(raw, "µV")
    # MNE needs a further package for these.
    matrix = np.fromfile(data, "<f4").reshape(samples, channels).T if data else fields["data"]
    names = [str(name) for name in fields.get("chanlocs.labels", np.empty(0)).flat]
    draft = _arrays.from_columns(
        matrix.reshape(channels, samples),
        names if len(names) == channels else [""] * channels,
        ["The events of a dataset in MAT version 7.3 are left out, so cuts go unseen."],
    )
    draft.timing.fs, draft.units = float(fields["srate"].item()), ["µV"] * len(draft.units)
    return draft
