"""Work on a block of lines as an array of bytes, which is far quicker than on strings."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from eegkit._checks import Ints
from eegkit.readers._tables._cells import WIDEST_CLOCK

_BREAK = 0x1F  # stands for the separator where that needs rewriting; never left in a block


def column(
    chars: NDArray[np.uint8], separator: bytes, starts: Ints, ends: Ints, index: int
) -> NDArray[np.uint8]:
    """One cell of each line as a row of bytes, padded with zeros; all zeros if it is too long."""
    if index:
        breaks = np.append(np.flatnonzero(chars == separator[0]), len(chars))
        before = breaks.take(np.searchsorted(breaks, starts) + index - 1, mode="clip")
        starts = np.minimum(before + 1, ends)
    width = chars[starts[0] : ends[0]][:WIDEST_CLOCK].tobytes().find(separator)
    if (
        width > 0
        and (starts + width < ends).all()
        and (chars[starts + width] == separator[0]).all()
    ):
        cells = sliding_window_view(chars, width)[starts]  # all of one length, as is usual
        if not (cells == separator[0]).any():
            return cells
    padded = np.append(chars, np.full(WIDEST_CLOCK, 10, np.uint8))
    cells = sliding_window_view(padded, WIDEST_CLOCK)[starts]
    lengths = ((cells == separator[0]) | (cells == 10)).argmax(axis=1).astype(np.uint8)
    width = max(lengths.max(), 1)
    return cells[:, :width] * (np.arange(width, dtype=np.uint8) < lengths[:, None])


def one_separator(block: bytes, separator: str) -> tuple[bytes, bytes]:
    """Rewrite a block so that one byte separates cells, and nothing else, and no quotes remain."""
    mark = separator.encode()
    if mark == b", ":
        block, mark = block.replace(mark, bytes([_BREAK])), bytes([_BREAK])
    if mark != b" " and b'"' not in block:
        return block, mark
    block = (b"\n" + block).replace(b'\n""\n', b"\nnan\n").replace(b'\n""\n', b"\nnan\n")[1:]
    chars = np.frombuffer(block, np.uint8).copy()
    quotes, ends = chars == ord('"'), np.flatnonzero(chars == 10)
    breaks = (chars == mark[0]) | ((chars == 9) & (mark == b" "))
    if quotes.any():
        inside = np.logical_xor.accumulate(quotes)
        before = np.r_[False, inside[ends[:-1]]]  # a quote left open ends with its line
        lengths = np.diff(ends, prepend=-1)
        paired = np.repeat(inside[ends] == before, lengths)
        breaks &= ~((inside ^ np.repeat(before, lengths)) & paired)
    chars[breaks] = _BREAK
    if mark == b" ":  # a run of spaces is one separator, and none at the start of a line
        quotes |= breaks & np.r_[True, breaks[:-1] | (chars[:-1] == 10)]
    return chars[~quotes].tobytes(), bytes([_BREAK])
