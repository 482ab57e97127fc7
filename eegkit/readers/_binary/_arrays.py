"""Named arrays, as NumPy and MATLAB save them: find the signal, its rate and its names."""

import math
import re
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from eegkit.readers import _archives, _channel_names
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size
from eegkit.readers._messages import ReadError, damaged, listing
from eegkit.readers._tables import _columns, _devices
from eegkit.readers._time import _dates

Variables = dict[str, NDArray[Any]]  # a field of a structure is "outer.inner"

_RATE = r"fs|sr|srate|sfreq|fsample|freq|rate|hz|sampl(e|ing)_?(rate|freq|frequency)(_?hz)?"
_CHANNELS = r"((ch|chan|channel|electrode)_?)?(names?|labels?)|channels|electrodes|clab|titles"
_SIGNAL = r"data|eeg|eeg_?data|signals?|raw|x|samples|val|values|trial|cnt"
_SHORTEST = 16  # values; anything less is a setting


def read_npy(path: Path) -> Draft:
    with path.open("rb") as file:
        return from_variables(_load(file, "data", path.stat().st_size))


def read_npz(path: Path) -> Draft:
    variables: Variables = {}
    with zipfile.ZipFile(path) as archive:
        for entry in _archives.entries(archive, path):
            with archive.open(entry) as file:
                variables |= _load(file, entry.filename.removesuffix(".npy"), entry.file_size)
            check_size(1, sum(array.size for array in variables.values()))
    return from_variables(variables)


def _load(file: IO[bytes], name: str, size: int) -> Variables:
    form = np.lib.format
    old = form.read_magic(file) == (1, 0)
    shape, _, dtype = (form.read_array_header_1_0 if old else form.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise ReadError(
            f"Its array {name[:40]!r} holds Python objects (a pickle), which can run code and "
            "are never loaded. Save plain arrays of numbers or text."
        )
    check_size(1, math.prod(shape) * len(dtype.names or "1"))
    if math.prod(shape) * dtype.itemsize > size - file.tell():
        raise damaged(f"its header claims an array of shape {shape}, more than the file holds")
    file.seek(0)
    array = form.read_array(file, allow_pickle=False)
    return {key: array[key] for key in dtype.names} if dtype.names else {name: array}


def from_variables(variables: Variables) -> Draft:
    """Choose the signal among the variables of a file."""
    # LabChart's simple export numbers its variables by block.
    arrays = {name.removesuffix("_block1"): np.squeeze(x) for name, x in variables.items()}
    if "data_block2" in arrays:
        raise ReadError("It holds several of LabChart's blocks. Export one.")
    numeric = {name: x for name, x in arrays.items() if x.dtype.kind in "fiu"}
    large = {name: x for name, x in numeric.items() if x.size >= _SHORTEST}
    roles = {name: _channel_names.parse(_short(name)).role for name in large}
    signals = [n for n in large if roles[n] in ("eeg", "unknown") or _is(_SIGNAL, n)]
    if not signals:
        raise ReadError(
            f"It holds no array of real numbers that could be EEG (found: "
            f"{listing(list(variables)) or 'nothing'}). Save the signal as a plain matrix "
            "called data, with its rate as fs."
        )
    usual = [name for name in signals if _is(_SIGNAL, name)]
    named = [name for name in signals if roles[name] == "eeg"]
    signals = usual if len(usual) == 1 else named or signals
    longest = max(max(large[name].shape) for name in signals)
    signals = [name for name in signals if max(large[name].shape) > longest / 10]
    shapes = {large[name].shape for name in signals}
    if len(signals) > 1 and shapes != {(longest,)}:
        raise ReadError(
            f"Several of its arrays could be the signal: {listing(signals)}. "
            "Save one recording a file, or call the signal data."
        )
    if len(shape := shapes.pop()) > 2:
        raise ReadError(
            f"Its array {signals[0][:40]!r} has shape {shape}: epochs or subjects, not one "
            "continuous recording. Save one matrix of channels × samples."
        )
    notes = [f"The signal is taken from {listing(signals)}."] * (len(variables) > 1)
    if len(shape) == 2:
        matrix = large[signals[0]]
        matrix = matrix.T if shape[0] > shape[1] else matrix
        if shape[0] == shape[1]:
            raise ReadError(f"Its matrix is square, {shape}: which way is time? Save it as CSV.")
        notes.append(f"The longer side of the {shape[0]} × {shape[1]} matrix is taken as time.")
    else:
        matrix = np.array([large[name] for name in signals])
    check_size(*matrix.shape)
    texts = {
        name: _words(x) for name, x in arrays.items() if x.dtype.kind in "US" and x.size < 5000
    }
    lists = [x for name, x in texts.items() if _is(_CHANNELS, name) and len(x) == len(matrix)]
    headings = [_short(n) for n in signals if len(shape) == 1 and not _is(_SIGNAL + r"|arr_\d+", n)]
    headings = lists[0] if lists else headings if len(headings) == len(matrix) else []
    units = next(
        (x for n, x in texts.items() if _is("units?", n) and len(x) in (1, len(matrix))), []
    )
    draft = from_columns(matrix, headings or [""] * len(matrix), notes, units)
    _settings(draft, numeric, texts)
    if others := [name for name in large if name not in signals and roles[name] != "time"]:
        notes.append(f"Left out: {listing(others)}.")
    return draft


def from_columns(
    matrix: NDArray[Any], headings: Sequence[str], notes: list[str], units: Sequence[str] = ()
) -> Draft:
    """Treat the rows of a matrix as the columns of a table."""
    matrix = np.ascontiguousarray(matrix, dtype=np.float64)
    table = _columns.Table(
        [_channel_names.parse(h) for h in headings], matrix[:, :3000], notes=notes
    )
    table.set_units(list(units) * (len(matrix) if len(units) == 1 else 1))
    _devices.recognise(table, [])
    _columns.choose(table)
    signals = table.having("eeg", "unknown")
    data = matrix if len(signals) == len(matrix) and matrix.flags.writeable else matrix[signals]
    _devices.mend(data, table.device, notes)
    return _columns.draft(
        table, data, {i: matrix[i].copy() for i in table.having("time", "counter", *_columns.CODES)}
    )


def _settings(draft: Draft, numeric: Variables, texts: Mapping[str, list[str]]) -> None:
    """Take rate and time from the variables beside the signal."""
    rates = {float(x) for name, x in numeric.items() if x.size == 1 and _is(_RATE, name)}
    if texts.get("isi_units") == ["ms"] and numeric.get("isi", np.zeros(1)).sum() > 0:  # BIOPAC
        rates.add(1000 / float(numeric["isi"].sum()))
    if len(rates) == 1:
        draft.timing.fs = rates.pop()
    elif rates:
        draft.notes.append("The file states different rates; none is used.")
    for name, x in numeric.items():
        heading = _channel_names.parse(_short(name))
        if heading.role == "time" and x.shape == draft.data.shape[1:]:
            draft.timing.stamps, draft.timing.tick = x.astype(np.float64), heading.tick
            draft.timing.start = _dates.from_unix(float(x[0]))


def _short(name: str) -> str:
    return name.rpartition(".")[2]


def _is(pattern: str, name: str) -> bool:
    return re.fullmatch(pattern, _short(name), re.IGNORECASE) is not None


def _words(array: NDArray[Any]) -> list[str]:
    words = array.ravel().tolist()
    return [(w.decode(errors="replace") if isinstance(w, bytes) else w).strip() for w in words]
