"""Where the columns of a long table gather, so that memory holds each value once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from eegkit._checks import Floats
from eegkit.readers._limits import LIMITS, check_size


class Store:
    """Room for the `expected` number of rows, which grows if there are more."""

    def __init__(
        self, signals: list[int], timed: list[int], marks: list[int], expected: float
    ) -> None:
        check_size(len(signals), 0.8 * expected)  # an estimate, but it refuses at once
        room = int(min(1.05 * expected, LIMITS.values / len(signals)))
        self.rows = 0
        self._columns = signals
        self._signals = np.empty((len(signals), room))
        self._timed = {i: np.empty(room) for i in timed}
        self._marks: dict[int, list[NDArray[Any]]] = {i: [] for i in marks}

    def append(self, columns: dict[int, NDArray[Any]], rows: int) -> None:
        start, stop = self.rows, self.rows + rows
        check_size(len(self._columns), stop)
        if stop > self._signals.shape[1]:
            self._signals = self._grown(self._signals, stop)
            self._timed = {i: self._grown(x, stop) for i, x in self._timed.items()}
        for i, x in [*zip(self._columns, self._signals, strict=True), *self._timed.items()]:
            x[start:stop] = columns[i]
        for i, pieces in self._marks.items():
            pieces.append(columns[i].copy())
        self.rows = stop

    def signals(self) -> Floats:
        return self._signals[:, : self.rows]

    def finish(self, keep: NDArray[np.bool_] | None) -> tuple[Floats, dict[int, NDArray[Any]]]:
        """The signals and the other columns, with the rows to `keep` (None for all)."""
        chosen = slice(None) if keep is None else keep
        rows = self.rows if keep is None else np.count_nonzero(keep)
        channels = len(self._columns)
        data = self._signals.ravel()[: channels * rows].reshape(channels, rows)
        for packed, x in zip(data, self.signals(), strict=True):  # closes up the spare room
            packed[:] = x[chosen]
        others = {i: x[: self.rows][chosen] for i, x in self._timed.items()}
        return data, others | {i: _joined(pieces)[chosen] for i, pieces in self._marks.items()}

    def _grown(self, old: Floats, rows: int) -> Floats:
        new = np.empty((*old.shape[:-1], rows + rows // 2))
        new[..., : self.rows] = old[..., : self.rows]
        return new


def _joined(pieces: list[NDArray[Any]]) -> NDArray[Any]:
    """Markers may be words in one block and numbers in another."""
    if any(piece.dtype == object for piece in pieces):
        for k, piece in enumerate(pieces):
            if piece.dtype != object:
                codes, where = np.unique(piece, return_inverse=True)
                words = ["" if np.isnan(code) else f"{code:.15g}" for code in codes]
                pieces[k] = np.array(words, dtype=object)[where]
    return np.concatenate(pieces)
