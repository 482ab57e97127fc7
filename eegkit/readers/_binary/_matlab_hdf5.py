"""MAT files of version 7.3, which are HDF5."""

import math
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from eegkit.readers._binary._arrays import Variables
from eegkit.readers._limits import check_size, check_unpacked
from eegkit.readers._messages import ReadError

_DEEPEST = 30


def load(path: Path) -> Variables:
    variables: Variables = {}
    with h5py.File(path, "r") as file:
        _Reader(file, path.stat().st_size).gather(file, "", variables)
    return variables


class _Reader:
    """Reads a version 7.3 file, which can name other files in three ways; all are refused."""

    def __init__(self, file: Any, size: int) -> None:
        self.file, self.size = file, size
        self.values = self.bytes = 0
        self.seen: set[Any] = set()

    def gather(self, group: Any, prefix: str, into: Variables) -> None:
        if group.id in self.seen or prefix.count(".") > _DEEPEST:
            return
        self.seen.add(group.id)
        for name in group:
            if not isinstance(group.get(name, getlink=True), h5py.HardLink):
                raise self._elsewhere(name)
            if name.startswith("#"):  # the store behind cells
                continue
            if isinstance(item := group[name], h5py.Group):
                self.gather(item, f"{prefix}{name}.", into)
            elif (array := self._array(item, name)) is not None:
                if array.dtype == object and 0 < array.size <= 1000:
                    array = self._cells(array, name)
                into[prefix + name] = array

    def _array(self, item: Any, name: str) -> np.ndarray | None:
        if not isinstance(item, h5py.Dataset):
            return None
        if item.external or item.is_virtual:
            raise self._elsewhere(name)
        if item.shape is None or item.attrs.get("MATLAB_empty"):
            return None
        self.values += math.prod(item.shape)
        self.bytes += math.prod(item.shape) * item.dtype.itemsize
        check_size(1, self.values)
        check_unpacked(self.bytes + math.prod(item.chunks or [0]) * item.dtype.itemsize, self.size)
        array = np.asarray(item[()]).T
        if item.attrs.get("MATLAB_class") in (b"char", "char"):
            rows = np.atleast_2d(array)[:1000, :1000]
            return np.array(["".join(map(chr, row)) for row in rows.tolist()])
        return array

    def _cells(self, cells: np.ndarray, name: str) -> np.ndarray:
        """A cell array as text, or as its one matrix."""
        if all(isinstance(cell, bytes) for cell in cells.flat):
            return np.array([cell[:200] for cell in cells.flat])
        items = [self._array(self.file[cell], name) for cell in cells.flat]
        if len(items) == 1 and items[0] is not None:
            return items[0]
        texts = [item for item in items if item is not None and item.dtype.kind == "U"]
        return np.concatenate(texts) if len(texts) == len(items) else cells

    @staticmethod
    def _elsewhere(name: str) -> ReadError:
        return ReadError(
            f"Its variable {name[:40]!r} is a link or is stored in another file, and is not "
            "followed. Save the numbers in the file itself."
        )
