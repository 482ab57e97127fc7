"""The variables of a MAT file, versions 4 to 7.3. Sizes and links are checked before loading."""

import io
import math
import struct
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from eegkit.readers._binary._arrays import Variables
from eegkit.readers._limits import check_size, check_unpacked
from eegkit.readers._messages import ReadError, damaged

_MATRIX, _COMPRESSED = 14, 15
_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_SPARSE, _OPAQUE = 5, 17
_COMPLEX = 0x800
_DEEPEST = 30
_NO_MAT = "It does not begin as a MAT file does. If it is one, save it again with -v7."
_MOST_PARTS = 2_000_000


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(520)
    return b"\x89HDF" in (start[:4], start[512:516])


def load(path: Path) -> Variables:
    """Arrays of numbers and of text, by name."""
    variables: Variables = {}
    if is_hdf5(path):
        from eegkit.readers._binary import _matlab_hdf5

        return _matlab_hdf5.load(path)
    from scipy.io import loadmat

    with path.open("rb") as file:
        old = 0 in file.read(4)  # later versions begin with text
    (_check_version_4 if old else _check_version_5)(path)
    for name, value in loadmat(path, appendmat=False, simplify_cells=True).items():
        if not name.startswith("__"):
            _flatten(name, value, variables)
    return variables


def _flatten(name: str, value: Any, into: Variables) -> None:
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.ravel().tolist()
    if isinstance(value, dict):
        for key, item in value.items():
            _flatten(f"{name}.{key}", item, into)
    elif not isinstance(value, list):
        into[name] = np.asarray(value)
    elif all(isinstance(item, str) for item in value):
        into[name] = np.array([item[:200] for item in value], dtype=str)
    elif all(isinstance(item, dict) for item in value):  # as EEGLAB's channels
        for key in value[0]:
            if all(isinstance(item.get(key), str) for item in value):
                _flatten(f"{name}.{key}", [item[key] for item in value], into)
    else:
        for i, item in enumerate(value[:1000]):
            _flatten(f"{name}{{{i + 1}}}", item, into)


class _Inflating(io.RawIOBase):
    """A compressed variable, unpacked as it is read."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._zlib = file, zlib.decompressobj()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._zlib.eof:
            packed = self._zlib.unconsumed_tail or self._file.read(1 << 16)
            if (data := self._zlib.decompress(packed, len(buffer))) or not packed:
                buffer[: len(data)] = data
                return len(data)
        return 0


def _check_version_4(path: Path) -> None:
    """Each variable is five numbers, a name and its values, and must lie within the file."""
    size, values = path.stat().st_size, 0
    with path.open("rb") as file:
        while len(head := file.read(20)) == 20:
            order = "<" if int.from_bytes(head[:4], "little") < 5000 else ">"
            kind, rows, columns, imaginary, name = struct.unpack(order + "5I", head)
            if kind % 1000 > 52 or kind >= 2000 or imaginary > 1 or not 0 < name < 1000:
                raise ReadError(_NO_MAT)
            check_size(1, values := values + rows * columns)
            each = (8, 4, 4, 2, 2, 1)[kind // 10 % 10] * (1 + imaginary)
            if file.seek(name + rows * columns * each, 1) > size:
                raise damaged("a variable is longer than the file")


def _check_version_5(path: Path) -> None:
    """Walk through the file, since SciPy allocates whatever a size field claims."""
    size = path.stat().st_size
    totals = {"values": 0, "parts": 0, "bytes": 0}
    with path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}.get(file.read(128)[126:])
        if order is None:
            raise ReadError(_NO_MAT)
        while len(tag := file.read(8)) == 8:
            kind, length = struct.unpack(order + "II", tag)
            end = file.tell() + length
            if end > size:
                raise damaged("a variable is longer than the file")
            source: IO[bytes] = file
            if kind == _COMPRESSED:
                source = io.BufferedReader(_Inflating(file))
                kind, length = struct.unpack(order + "II", source.read(8))
            totals["bytes"] += length
            check_unpacked(totals["bytes"], size)
            if kind != _MATRIX:
                raise damaged("a variable is of no known kind")
            _check_matrix(source, length, order, totals, 0)
            file.seek(end)


def _check_matrix(
    file: IO[bytes], left: int, order: str, totals: dict[str, int], depth: int
) -> None:
    whole, part, matrix_class, flags = left, 0, 0, 0
    while left >= 8:
        totals["parts"] += 1
        if depth > _DEEPEST or totals["parts"] > _MOST_PARTS:
            raise ReadError("Its structures are beyond the limit. Save the signal as a matrix.")
        tag = file.read(8)
        kind, length = struct.unpack(order + "II", tag)
        if small := kind >> 16:  # a small element lies within its tag
            kind, length = kind & 0xFFFF, 0
        padded = length + -length % 8
        left -= 8 + padded
        if left < -7 or kind not in _TYPES | {_MATRIX} or (part < 2 and length > 256):
            raise damaged("a variable does not fit its own header")
        if kind == _MATRIX:
            if part < 2 or 3 < matrix_class < 16 or small:
                raise damaged("a variable does not fit its own header")
            _check_matrix(file, length, order, totals, depth + 1)
        elif part == 0:
            flags = struct.unpack(order + "II", file.read(padded))[0]
            matrix_class = flags & 0xFF
        elif part == 1 and matrix_class not in (_SPARSE, _OPAQUE):
            shape = struct.unpack_from(f"{order}{length // 4}I", file.read(padded))
            totals["values"] += math.prod(shape)
            check_size(1, totals["values"])
            if math.prod(shape) > whole or not shape:
                raise damaged(f"it claims an array of shape {shape}, more than the file holds")
        else:
            while padded and (skipped := len(file.read(min(padded, 1 << 20)))):
                padded -= skipped
        part += 1
    # SciPy crashes if it takes the next variable for a missing part of this one.
    parts = 4 + 2 * (matrix_class == _SPARSE) + (matrix_class > 4 and bool(flags & _COMPLEX))
    if left > 0 or (3 < matrix_class < 16 and part != parts) or (whole and part < 3):
        raise damaged("a variable does not fit its own header")
