"""How a text table is laid out, worked out from its first lines."""

import re
from collections import Counter

from eegkit.readers import _channel_names
from eegkit.readers._messages import ReadError
from eegkit.readers._tables import _cells, _preamble
from eegkit.readers._tables._cells import split
from eegkit.readers._tables._header import (
    Dialect,
    counts_samples,
    find_header,
    is_comment,
    numbers_columns,
)

_SEPARATORS = ("\t", ";", "|", ",", ", ", " ")  # ", " is a comma beside decimal commas
_NO_TABLE = "It holds no table of numbers. Save one sample a row and one channel a column."


def sniff(lines: list[str]) -> Dialect:
    """Find the separator, the number format, the header and the first row."""
    filled = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    late = filled[len(filled) // 2 :]
    sample = late[:: len(late) // 30 + 1]
    separator = _separator(sample, lines)
    rows = [row for line in sample if any(map(_cells.is_value, row := split(line, separator)))]
    if not rows:
        raise ReadError(_NO_TABLE)
    seen = Counter(i for row in rows for i, cell in enumerate(row) if _cells.is_value(cell))
    numeric = sorted(i for i, times in seen.items() if times > len(rows) / 2) or sorted(seen)
    widths = Counter(len(row) for row in rows)
    dialect = Dialect(separator, max(widths, key=lambda width: (widths[width], width)))
    used = 1 + max(
        i for row in rows for i, cell in enumerate(row[: dialect.width]) if cell or not i
    )

    biopac = bool(_preamble.biopac_channels(lines[:100]))

    def is_row(line: str) -> bool:
        cells = split(line, separator)
        if len(cells) <= numeric[-1] or is_comment(line) or numbers_columns(cells, rows):
            return False
        if _preamble.SETTING.match(line) or counts_samples(cells, rows, biopac):
            return False
        values = [cells[i] for i in numeric if cells[i].casefold() not in _cells.MISSING]
        words = [cell for cell in values if not _cells.is_value(cell)]
        if any(_channel_names.parse(word).role != "unknown" for word in words[:5]):
            return False
        words = [word for word in words if not word.startswith("#")]  # as #DIV/0!
        spoilt = len(values) // 3
        return len(words) <= spoilt and (bool(values) or "nan" in line.casefold())

    first = next((i for i, line in enumerate(lines) if is_row(line)), None)
    if first is None:
        raise ReadError(_NO_TABLE)
    numbered = [split(line, separator)[0] for line in lines[first : first + 3]] == ["1", "2", "3"]
    find_header(dialect, lines[:first], numeric, used, rows, numbered)
    body = lines[first :: len(lines) * dialect.width // 3000 + 1]
    cells = [cell for line in body for cell in split(line, separator)]
    dialect.decimal, dialect.grouping = _cells.marks(cells)
    return dialect


def _separator(sample: list[str], lines: list[str]) -> str:
    def score(separator: str) -> int:  # characters that end up in numbers
        cells = (cell for line in sample for cell in split(line, separator))
        return sum(len(cell) for cell in cells if _cells.is_value(cell))

    def splits(separator: str) -> bool:
        return sum(len(split(line, separator)) > 1 for line in sample) > len(sample) / 2

    best = max(filter(splits, _SEPARATORS), key=score, default=";")
    if best == "," and all(
        re.fullmatch(r"[+-]?\d+(,\d+([eE][+-]?\d+)?)?", s.strip()) for s in sample
    ):
        return _comma_or_decimal(lines)
    return best if score(best) > score(";") / 2 or splits(";") else ";"


def _comma_or_decimal(lines: list[str]) -> str:
    """Tell one column with decimal commas from two columns of whole numbers."""
    pairs = [
        m for line in lines if (m := re.fullmatch(r"([+-]?\d+),(\d+)(e.*)?", line.strip().lower()))
    ]
    if any(m[1] == "-0" or m[3] or re.match(r"0\d", m[2]) for m in pairs):
        return ";"
    above = [line for line in lines[:50] if re.search(r"[^\W\deE]", line) and not is_comment(line)]
    if above:
        return "," if "," in above[-1] else ";"
    for side in (1, 2):
        if [float(m[side]) for m in pairs] == sorted(float(m[side]) for m in pairs):
            return ","  # a counter, a clock or a constant
    raise ReadError(
        f"A line such as {pairs[0][0][:40]!r} may be one number with a decimal comma or two whole "
        "numbers. Add a first line that names the column or columns."
    )
