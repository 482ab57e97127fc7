"""FIF, MNE's own format. A long recording has parts that name each other; each is checked."""

import struct
from pathlib import Path

from eegkit.readers._binary import _from_mne
from eegkit.readers._draft import Draft
from eegkit.readers._limits import beside
from eegkit.readers._messages import damaged


def read(path: Path) -> Draft:
    import mne
    from mne._fiff.open import _get_next_fname, fiff_open  # so both see the same next file

    parts, notes = [path], []
    while True:
        _check_tags(parts[-1])
        file, tree, _ = fiff_open(parts[-1], verbose="error")
        with file:
            following = _get_next_fname(file, parts[-1], tree)
        if following is None:
            break
        name = following.name if following.parent == path.parent else f"…/{following.name}"
        if (part := beside(path, name)) != following:
            notes.append(f"The recording goes on in {name}, which is missing.")
            if following.exists():
                raise damaged(f"its next part, {name}, is no ordinary file")
            break
        if part in parts or part is None or part.suffix == ".gz":
            raise damaged("its parts name each other in a circle, or are compressed")
        parts.append(part)
    raw = mne.io.read_raw_fif(
        path, allow_maxshield="yes", on_split_missing="ignore", verbose="error"
    )
    return _from_mne.draft(raw, "V", notes)


def _check_tags(path: Path) -> None:
    """Each tag of a FIF file must lie within it and lead forwards."""
    size, place = path.stat().st_size, 0
    with path.open("rb") as file:
        while place + 16 <= size:
            file.seek(place)
            length, following = struct.unpack(">8xii", file.read(16))
            if not 0 <= length <= size - place - 16 or 0 < following <= place:
                raise damaged("a part of it claims more than the file holds")
            if following < 0:
                return
            place = following or place + 16 + length
