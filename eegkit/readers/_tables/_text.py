"""Text tables: from devices, spreadsheets and scripts."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import IO

import numpy as np
from numpy.typing import NDArray

from eegkit._checks import Floats
from eegkit._gaps import runs
from eegkit.readers import _channel_names
from eegkit.readers._binary import _arrays
from eegkit.readers._draft import Draft
from eegkit.readers._limits import LIMITS, check_size
from eegkit.readers._messages import ReadError, count
from eegkit.readers._tables import _cells, _columns, _devices, _dialect, _lines, _osc
from eegkit.readers._tables._column_store import Store
from eegkit.readers._tables._columns import Table
from eegkit.readers._tables._header import Dialect
from eegkit.readers._tables._preamble import SETTING
from eegkit.readers._tables._rows import BLANK, SKIPPED, Rows
from eegkit.readers._time import _dates

_TOP_LINES, _TOP_CELLS = 3000, 10_000  # looked at to choose the columns
_LONGEST_ROW = 100_000  # characters
_WIDEST = 4 * LIMITS.channels  # columns, with all that are not EEG


def read(file: IO[bytes]) -> Draft:
    size = file.seek(0, 2)
    file.seek(0)
    notes: list[str] = []
    blocks = _osc.eeg_only(_lines.blocks(file), notes)
    first = next(blocks, b"")
    top = first[: first.find(b"\n", 500_000) + 1 or None].split(b"\n", _TOP_LINES)[:_TOP_LINES]
    lines = [_lines.decode(line) for line in top]
    if re.match(
        r"(?i)\s*(<(!|\?xml|html|head|body)|\{\s*\"|\[\s*[\[{\d-])", first[:200].decode("latin-1")
    ):
        raise ReadError("It is a web page, XML or JSON, not a table. Export the signal as CSV.")
    if separator := _sideways(lines, size):
        return _read_sideways(chain([first], blocks), separator)
    if max(map(len, lines)) > _LONGEST_ROW:
        raise ReadError("Its lines are too long to be rows of a table. Save one sample a line.")
    dialect = _dialect.sniff(lines)
    table, clocks = _table(dialect, lines, notes)
    if any(_lines.decode(line).encode() != line for line in top[: dialect.start]):
        table.notes.append("The header is not UTF-8 and is read as Windows-1252.")
    signals, marks = table.having("eeg", "unknown"), table.having(*_columns.CODES)
    timed = table.having("time", "counter")
    clocks = [i for i in clocks if i in timed]
    rows = Rows(dialect, [i for i in signals + timed if i not in clocks], clocks, marks)
    body = chain([first[sum(len(line) + 1 for line in top[: dialect.start]) :]], blocks)
    store = Store(
        signals,
        timed,
        marks,
        expected=size * (first.count(b"\n") + 1) / min(size, _lines.BLOCK),
    )
    blanks = []
    for block in _whole_lines(body, dialect, rows.needed, table.notes):
        columns, kind = rows.parse(block)
        if not (kept := kind != SKIPPED).all():
            columns, kind = {i: x[kept] for i, x in columns.items()}, kind[kept]
        store.append(columns, len(kind))
        blanks.append(kind == BLANK)
    if not store.rows:
        raise ReadError("It holds no rows of numbers. Record or export it again.")
    table.notes += rows.notes()
    keep = _kept_rows(table, store.signals(), np.concatenate(blanks), rows.faults["empty"])
    data, others = store.finish(keep)
    _devices.mend(data, table.device, table.notes)
    return _columns.draft(table, data, others)


def _table(dialect: Dialect, lines: list[str], notes: list[str]) -> tuple[Table, list[int]]:
    """The columns in their roles, and which of them hold clock times."""
    width = len(dialect.headings)
    wanted = max(_TOP_CELLS // width, 300)
    body = [line for line in lines[dialect.start :][:wanted] if not SETTING.match(line)]
    rows = [_cells.split(line, dialect.separator) for line in body]
    rows = [(row + [""] * width)[:width] for row in rows if any(map(_cells.is_value, row))]
    rows = rows[:-1] or rows or [[""] * width]  # the last may be cut off
    names = [_channel_names.parse(heading) for heading in dialect.headings]
    top, clocks = np.empty((width, len(rows))), []
    for i, cells in enumerate(zip(*rows, strict=True)):
        if sum(map(_cells.is_clock, cells)) > sum(map(bool, cells)) / 2:
            top[i] = _cells.Clock().seconds(_cells.as_bytes(cells))
            names[i] = names[i]._replace(role="time", tick=1.0)
            clocks.append(i)
        else:
            top[i] = [_cells.number(cell, dialect.grouping) for cell in cells]
    table = Table(names, top, notes=notes)
    table.set_units(dialect.units)
    first = rows[table.first_row()]
    dates = [cell for cell in first if re.fullmatch(_dates.DATE, cell)]  # in a column of its own
    for i in clocks:
        table.timing.start = table.timing.start or _dates.from_text(
            first[i] if re.search(_dates.DATE, first[i]) else " ".join([*dates[:1], first[i]])
        )
    if dialect.titles:
        table.notes.append(f"{count(dialect.titles, 'line')} above the table taken as a preamble.")
    _devices.recognise(table, dialect.preamble)
    _columns.choose(table)
    if dialect.decimal == ",":
        table.notes.append("Commas in numbers are read as decimal commas.")
    if dialect.grouping:
        table.notes.append(f"In numbers, {dialect.grouping!r} is read as the thousands mark.")
    return table, clocks


def _whole_lines(
    blocks: Iterator[bytes], dialect: Dialect, needed: int, notes: list[str]
) -> Iterator[bytes]:
    """The blocks, less a last line that was cut off."""
    before: list[bytes] = []
    for block in blocks:
        end = block.rfind(b"\n") + 1
        if end:
            before = block[max(end - 20_000, 0) : end].split(b"\n")[1:-1][-200:]
        if block[end:].strip():
            *others, last = (
                _cells.split(_lines.decode(line), dialect.separator)
                for line in [*before, block[end:]]
            )
            if _is_cut(last, [row for row in others if len(row) >= needed], needed):
                notes.append("The last line is cut off and was dropped.")
            else:
                if len(last) == needed:
                    notes.append("The last line has no line end: its last value may be cut short.")
                block, end = block + b"\n", len(block) + 1
        if end:
            yield block[:end]


def _is_cut(last: list[str], others: list[list[str]], needed: int) -> bool:
    if len(last) != needed or not any(map(_cells.is_value, last)):
        return len(last) < needed or (needed == 1 and not _cells.is_value(last[0]))
    decimals = {len(re.sub(r"^[^.,]*", "", row[needed - 1])) for row in others}
    shorter = len(decimals) == 1 and len(re.sub(r"^[^.,]*", "", last[-1])) < min(decimals)
    followed = bool(others) and min(map(len, others)) > needed
    if len(decimals) == 1 and min(decimals) and not any(any(row[needed:]) for row in others):
        followed = False  # only by a separator, which an editor may have trimmed
    return shorter or followed or not _cells.is_value(last[-1])


def _kept_rows(
    table: Table, data: Floats, blank: NDArray[np.bool_], skipped: int
) -> NDArray[np.bool_] | None:
    """Which rows stand for a sample, or None if all do."""
    drop = blank.copy()
    if blank.any() and not table.having("time", "counter"):
        # With no clock to ask, three or more empty rows amid the data are lost samples.
        edges = runs(blank)
        for start, stop in edges[np.diff(edges).ravel() >= 3]:
            drop[start:stop] = start == 0 or stop == len(blank)
    if empty := skipped + np.count_nonzero(drop):
        unseen = "" if table.having("time") else "; if they stood for samples, that gap is closed"
        table.notes.append(f"Skipped {count(empty, 'empty row')}{unseen}.")
    if table.device == "Mind Monitor":
        events = ~drop
        for x in data:
            events &= np.isnan(x)
        if events.any():
            table.notes.append(f"Dropped {count(events.sum(), 'row')} with an event and no EEG.")
            drop |= events
    return ~drop if drop.any() else None


def _sideways(lines: list[str], size: int) -> str | None:
    """The separator, if the lines are so long that each must be a channel."""
    longest = max(lines, key=len)
    separator = next((mark for mark in "\t;, " if longest.count(mark) >= 100), None)
    if separator is None:
        return None
    filled = [line for line in lines if line.strip() and not line.startswith(("#", "%"))]
    width = len(longest.split()) if separator == " " else longest.count(separator) + 1
    start = _cells.split(filled[0][:2000], separator)[1:-1] if filled else []
    numbers = all(_cells.is_value(cell) or cell.lower() in _cells.MISSING for cell in start)
    few = width >= 100 and size / len(longest) < width / 4
    if start and numbers and (width > LIMITS.channels or few):
        return separator
    if width > _WIDEST:
        check_size(width)
    return None


def _read_sideways(blocks: Iterator[bytes], separator: str) -> Draft:
    names, rows = [], []
    for line in (line for block in blocks for line in block.split(b"\n")):
        if not line.strip() or line.startswith((b"#", b"%")):
            continue
        text = _lines.decode(line).strip().rstrip(separator).replace('"', "")
        text = text if separator == "," else text.replace(",", ".")
        cells = text.split(None if separator == " " else separator)
        label = cells[0].strip()
        names.append(
            "" if _cells.is_value(label) or label.lower() in _cells.MISSING else cells.pop(0)
        )
        try:
            rows.append(np.array([float(cell.strip() or "nan") for cell in cells]))
        except ValueError:
            rows.append(np.empty(0))
        if not len(rows[0]) or len(rows[-1]) != len(rows[0]):
            raise ReadError(
                "Its lines are long, as if each were a channel, but not all are numbers of one "
                "length. Save one sample a row and one channel a column."
            )
        if len(rows) > LIMITS.channels:
            check_size(min(len(rows), len(rows[0])) if len(rows[0]) <= len(rows) else len(rows[0]))
        check_size(len(rows), len(rows[0]))
    return _arrays.from_columns(np.array(rows), names, ["Each line is taken as a channel."])
