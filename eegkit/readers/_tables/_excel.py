"""Excel workbooks: the sheet with the recording is read as a text table."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from eegkit.readers import _archives
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_unpacked
from eegkit.readers._messages import ReadError, damaged, listing
from eegkit.readers._tables import _cells, _text

_UNPACKED = 1_000_000_000  # bytes; a full sheet of 20 columns
_ROWS = 1_048_576  # all that a sheet can have
_CELLS = 40_000_000
_FEW = 32  # rows of numbers; a sheet with fewer is a cover or a summary


def read(path: Path) -> Draft:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        for entry in _archives.entries(archive, path, _UNPACKED):
            with archive.open(entry) as part:  # entities can name files, or multiply without end
                if re.search(rb"<!(DOCTYPE|ENTITY)", part.read(1 << 16).replace(b"\0", b"")):
                    raise ReadError(
                        "It declares XML entities, as Excel never does. Save it as CSV."
                    )
    with path.open("rb") as file:
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        filled = {sheet: _numeric_rows(sheet) for sheet in book.worksheets}
        if len(long := [sheet.title for sheet, rows in filled.items() if rows >= _FEW]) > 1:
            raise ReadError(
                f"Several sheets hold a table: {listing(long)}. Save the one you want by itself."
            )
        sheet = max(filled, key=lambda sheet: filled[sheet])
        text, size = io.BytesIO(), path.stat().st_size
        for cells in _rows(sheet):
            text.write(("\t".join(cells) + "\n").encode())
            check_unpacked(text.tell(), size, _UNPACKED)
    text.seek(0)
    draft = _text.read(text)
    if len(filled) > 1:
        draft.notes.insert(0, f"Read the sheet {sheet.title!r}.")
    return draft


def _numeric_rows(sheet: Any) -> int:
    return sum(any(map(_cells.is_value, cells)) for cells in islice(_rows(sheet), 200))


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # the stated size may be anything
    width, seen = 1, 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number == _ROWS:
            raise damaged("a sheet has more rows than Excel allows")
        if (seen := seen + max(len(row), width)) > _CELLS:
            raise ReadError(
                f"A sheet spans more than the limit of {_CELLS:,} cells. Save it as CSV."
            )
        cells = [_spelt(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if number < 200 and len(cells) > width:
            width = len(cells)
        yield cells + [""] * (width - len(cells))


def _spelt(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        value = (datetime.datetime.min + abs(value)).time()
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, str):
        return " ".join(value.split())
    return "" if value is None else str(value)
