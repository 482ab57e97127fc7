"""The rows of a text table, a block at a time. pandas parses; every line is accounted for."""

import csv
import io
import re
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from eegkit._checks import Floats
from eegkit.readers._messages import ReadError, count
from eegkit.readers._tables import _byte_cells, _cells, _lines, _preamble
from eegkit.readers._tables._header import Dialect

_SUMS = re.compile(r"(?i)(totals?|sum|mean|average|avg|median|min|max|sd|std|stdev):?|`+")
ROW, BLANK, BROKEN, SKIPPED = range(4)


class Rows:
    """Parses the chosen columns, and keeps count of what was wrong with the lines."""

    def __init__(
        self, dialect: Dialect, numbers: list[int], clocks: list[int], marks: list[int]
    ) -> None:
        self.dialect, self.numbers, self.marks = dialect, numbers, marks
        self.clocks = {i: _cells.Clock() for i in clocks}
        self.needed = max(numbers + clocks) + 1
        self.line = dialect.start  # lines before the next block
        self.holes = False
        # Once it has seen a buffer this large freed, glibc keeps each block's memory for the next.
        np.empty(30_000_000, np.uint8)
        self.faults: Counter[str] = Counter()
        self.examples: dict[str, str] = {}

    def parse(self, block: bytes) -> tuple[dict[int, NDArray[Any]], NDArray[np.int8]]:
        """The columns, with a value for every line, and what kind of line each is."""
        block, separator = _byte_cells.one_separator(block, self.dialect.separator)
        chars = np.frombuffer(block, np.uint8)
        ends = np.flatnonzero(chars == 10)
        lengths = np.diff(ends, prepend=-1)
        starts = ends - lengths + 1
        cells: NDArray[Any] = np.ones(len(ends), np.uint8 if lengths.max() < 255 else np.int32)
        if separator in block:
            cells += np.add.reduceat(
                (chars == separator[0]).view(np.uint8), starts, dtype=cells.dtype
            )

        def line(i: int) -> list[str]:
            text = block[starts[i] : ends[i]]
            return [_lines.decode(cell).strip() for cell in text.split(separator)]

        kinds = np.zeros(len(ends), dtype=np.int8)
        kinds[lengths == 1] = BLANK if self.dialect.width == 1 else SKIPPED
        self.faults["empty"] += int(np.count_nonzero(kinds == SKIPPED))
        misfits = (cells < self.needed) | (cells > self.dialect.width)
        if b"=" in block:  # LabChart repeats its header before each block
            for i in np.unique(np.searchsorted(ends, np.flatnonzero(chars == ord("=")))).tolist():
                if line(i)[0].endswith("="):
                    _preamble.check_unchanged(line(i), self.dialect.preamble)
                    kinds[i], misfits[i] = self._fault("text", i, line(i), SKIPPED), False
        for i in np.flatnonzero(misfits & (lengths > 1)).tolist():
            kinds[i] = self._misfit(line(i), i)
        for i in range(max(len(ends) - 6, 0), len(ends)):  # a spreadsheet's sums under the rows
            if kinds[i] == ROW and 0 not in self.marks and _SUMS.fullmatch(line(i)[0]):
                kinds[i] = self._fault("text", i, line(i), SKIPPED)
        good = kinds == ROW
        body = block if good.all() else chars[np.repeat(good, lengths)].tobytes()
        columns, text = self._read(body, separator, np.flatnonzero(good), len(ends))
        for i, clock in self.clocks.items():
            stamps = _byte_cells.column(chars, separator, starts, ends, i)
            stamps[~good] = 0
            columns[i] = clock.seconds(stamps)
        for i in self._valueless(columns, good).tolist():
            if not any(found := line(i)):
                kinds[i] = BLANK
            elif text[i] and not any(map(_cells.is_value, found)):
                # A lone word in a single column stands for a sample; a sentence does not.
                word = self.dialect.width == 1 and " " not in found[0]
                if not word or found[0].startswith("%"):
                    kinds[i] = self._fault("text", i, found, SKIPPED)
        for i in np.flatnonzero(text & (kinds == ROW)).tolist():
            self._fault("cells", i, line(i) if "cells" not in self.examples else [], ROW)
        self.line += len(ends)
        self._give_up(max(self.line - self.dialect.start, 20))
        return columns, kinds

    def notes(self) -> list[str]:
        phrases = {
            "text": "Skipped {} of text among the rows ({}).",
            "broken": "Left as NaN: {} with too few or too many cells ({}).",
            "cells": "Text in place of a number is left as NaN in {} ({}).",
        }
        return [
            phrase.format(count(self.faults[fault], "line"), "first " + self.examples[fault])
            for fault, phrase in phrases.items()
            if self.faults[fault]
        ]

    def _misfit(self, cells: list[str], i: int) -> int:
        if not any(cells):
            self.faults["empty"] += 1
            return SKIPPED
        if len(cells) >= self.needed and not any(map(_cells.is_value, cells[self.dialect.width :])):
            return ROW
        if _cells.is_value(cells[0]) or sum(map(_cells.is_value, cells)) > len(cells) / 2:
            return self._fault("broken", i, cells, BROKEN)
        return self._fault("text", i, cells, SKIPPED)

    def _fault(self, fault: str, i: int, cells: list[str], kind: int) -> int:
        self.faults[fault] += 1
        if fault not in self.examples:
            self.examples[fault] = f"line {self.line + i + 1:,}: {' | '.join(cells)[:60]!r}"
        if self.faults[fault] % 10_000 == 0:
            self._give_up(self.line + i - self.dialect.start)
        return kind

    def _give_up(self, lines: int) -> None:
        if self.faults.total() - self.faults["empty"] > lines / 5:
            worst = max(self.examples, key=lambda fault: self.faults[fault])
            raise ReadError(
                f"Too many of its lines are not rows of {count(self.dialect.width, 'cell')} with "
                f"numbers (first {self.examples[worst]}). Save one table, with plain numbers and "
                "the same columns in every row."
            )

    def _valueless(self, columns: dict[int, NDArray[Any]], good: NDArray[Any]) -> NDArray[Any]:
        first, *others = [*self.clocks, *self.numbers]
        rows = np.flatnonzero(np.isnan(columns[first]) & good)
        for i in others:
            rows = rows[np.isnan(columns[i][rows])]
        return rows

    def _read(
        self, body: bytes, separator: bytes, rows: NDArray[Any], size: int
    ) -> tuple[dict[int, NDArray[Any]], NDArray[np.bool_]]:
        """The columns spread over `size` lines, and where text stood in place of a number."""
        header = separator.join(b"%d" % i for i in range(self.dialect.width)) + b"\n"
        parse = partial(
            pd.read_csv,
            sep=separator.decode(),
            usecols=[*self.numbers, *self.marks],
            decimal=self.dialect.decimal,
            encoding="latin-1",
            quoting=csv.QUOTE_NONE,
            index_col=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
        # Looking for NaN takes pandas a quarter of its time, so it is spared until one turns up.
        frame = parse(io.BytesIO(header + body), na_filter=self.holes)
        if not self.holes and any(dtype.kind not in "fiu" for dtype in frame.dtypes):
            self.holes = True
            frame = parse(io.BytesIO(header + body))
        columns, text = {}, np.zeros(size, dtype=bool)
        for name, cells in frame.items():
            i = int(str(name))
            values: NDArray[Any]
            if cells.dtype.kind in "fiu":
                values = cells.to_numpy(np.float64)
            elif i in self.marks:
                codes, words = pd.factorize(cells)
                labels = [_lines.decode(str(word).encode("latin-1")) for word in words]
                values = np.array([*labels, ""], dtype=object)[codes]
            else:
                values, unread = self._by_hand(cells)
                text[rows[unread]] = True
            if len(rows) < size:
                spread = np.full(size, "" if values.dtype == object else np.nan, values.dtype)
                spread[rows] = values
                values = spread
            columns[i] = values
        return columns, text

    def _by_hand(self, cells: pd.Series) -> tuple[Floats, NDArray[np.bool_]]:
        codes, words = pd.factorize(cells)
        words = [str(word).strip() for word in words]
        found = [_cells.number(word, self.dialect.grouping) for word in words]
        text = [
            value is None and word.casefold() not in _cells.MISSING
            for word, value in zip(words, found, strict=True)
        ]
        return np.array([*found, None], dtype=np.float64)[codes], np.array([*text, False])[codes]
