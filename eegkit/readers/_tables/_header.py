"""Which of the lines above a table's rows names its columns, and which gives their units."""

import re
from dataclasses import dataclass, field

from eegkit.readers import _channel_names, _units
from eegkit.readers._messages import ReadError
from eegkit.readers._tables import _cells, _preamble
from eegkit.readers._tables._cells import split

_COMMENT = re.compile(r'[ "]*(#(?![A-Z/0]+[!?]|N/A)|%|//)')  # not a spreadsheet's #DIV/0!


@dataclass
class Dialect:
    """The layout of a table."""

    separator: str
    width: int  # cells in a row
    start: int = 0  # the line where the rows begin
    decimal: str = "."
    grouping: str = ""
    titles: int = 0  # lines with text above the header
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    preamble: list[str] = field(default_factory=list)


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def find_header(
    dialect: Dialect,
    above: list[str],
    numeric: list[int],
    used: int,
    rows: list[list[str]],
    numbered: bool,
) -> None:
    """Choose among the lines above the rows the one that names the columns best."""
    best, misfit = (-1, 0), ""
    dialect.start, biopac = len(above), bool(_preamble.biopac_channels(above))
    for i in range(max(len(above) - 50, 0), len(above)):
        cells = _headings(above[i], dialect.separator, used)
        named = [cell for cell in cells if cell.strip("-=_ ")]
        if numbers_columns(cells, rows):
            best, dialect.start, dialect.headings = (0, i), i + 1, []
        if dialect.headings and i == dialect.start and counts_samples(cells, rows, biopac):
            dialect.start += 1
            continue
        if dialect.headings and i == dialect.start and re.search("[-=]", above[i]) and not named:
            dialect.start += 1  # a ruler, or dashes for units
        if not named or (
            sum(map(_cells.is_value, named)) > len(named) / 2 and "time" not in above[i].lower()
        ):
            continue
        if _is_remark(above[i], named) and not (i == dialect.start and _is_units(cells)):
            continue
        if _is_units(cells) and dialect.headings and not "".join(above[dialect.start : i]).strip():
            dialect.units, dialect.start = cells, i + 1
            continue
        if biopac and not re.search(r"(?i)\bch\d", above[i]):
            continue
        names = [_channel_names.parse(cell) for cell in cells]
        known = sum(name.role != "unknown" for name in names)
        if is_comment(above[i]) and not known and (used == 1 or dialect.separator == " "):
            continue
        if len(cells) == used - 1 and numbered and names[0].role != "counter":  # as R writes it
            cells, names = ["", *cells], [_channel_names.parse(""), *names]
        spare = all(name.role in ("other", "marker") for name in names[dialect.width :])
        if len(cells) > numeric[-1] and spare and len(named) >= len(numeric) / 2:
            if (known, i) > best:
                best, dialect.start, dialect.headings, dialect.units = (known, i), i + 1, cells, []
        elif known > max(len(named) / 2, 1) and not is_comment(above[i]):
            misfit = f"Line {i + 1} names {len(cells)} columns but the rows have {used}"
    if best[0] < 1 and _named_in_settings(dialect, above, used):
        best, misfit = (-1, 0), ""
    if misfit and best[0] < 1:
        raise ReadError(
            f"{misfit}. Give each column one name; with decimal commas, separate the columns "
            "by semicolons or tabs."
        )
    dialect.preamble = above
    dialect.titles = sum(
        any(split(line, dialect.separator)) for line in above[: best[1] if best[0] >= 0 else None]
    )
    dialect.width = max(dialect.width, len(dialect.headings))
    if not dialect.headings:
        dialect.headings = [""] * used
    elif dialect.units:
        dialect.units = (dialect.units + [""] * len(dialect.headings))[: len(dialect.headings)]


def _named_in_settings(dialect: Dialect, above: list[str], used: int) -> bool:
    """Take the names from a line such as "Labels:= EEG". It leaves out the columns of time."""
    labchart = _preamble.listed(above, "channeltitle", dialect.separator)
    names = labchart or _preamble.listed(above, "labels|columns|channels", dialect.separator)
    certain = labchart or any(re.match(r"(?i)\W*labels:=", line) for line in above)
    if not certain and all(_channel_names.parse(name).role == "unknown" for name in names):
        return False
    if not 0 <= used - len(names) <= (2 if labchart else 1) or not names:
        return False
    units = _preamble.units(above, dialect.separator)
    comments = ["marker"] * bool(labchart)  # they follow the row that they belong to
    leading = (["time (s)", "date"] if labchart else [""])[: used - len(names)]
    dialect.start, dialect.headings = len(above), leading + names + comments
    dialect.units = [""] * (used - len(units)) + units if len(units) == len(names) else []
    return True


def counts_samples(cells: list[str], rows: list[list[str]], biopac: bool) -> bool:
    """Whether a line gives each channel's number of samples, as BIOPAC's does under the names."""
    counts = {_cells.number(cell.removesuffix(" samples")) or 0 for cell in cells if cell}
    whole = all(count >= 10 and count % 1 == 0 for count in counts)
    if not cells[0]:  # it has no time, as every sample does
        timed = bool(counts) and all(row[0] for row in rows)
        return timed and (biopac or (whole and len(counts) == 1))
    decimals = sum((_cells.number(row[0]) or 0) % 1 > 0 for row in rows) > len(rows) / 2
    return biopac and whole and decimals


def numbers_columns(cells: list[str], rows: list[list[str]]) -> bool:
    """Whether a line is 0, 1, 2 … above decimals: the header that pandas gives to an array."""
    cells = cells[1:] if cells[0] == "" and len(cells) > 1 else cells
    if len(cells) < 2 or cells != [str(i) for i in range(len(cells))]:
        return False
    return len(cells) > 3 or not any(row[-1].lstrip("-").isdigit() for row in rows)


def _headings(line: str, separator: str, used: int) -> list[str]:
    """The cells of a possible header. A separator inside brackets belongs to the name."""
    line = re.sub(r"^\s*(#+|%+|//) *(?=[^\W\d])", "", line)
    if separator == ", " or (used > 1 and separator not in line):
        separator = next(
            (s for s in ",;\t " if len(split(line, s)) == used and _is_list(line, s)), separator
        )
    hidden = re.sub(r"\[[^\[\]]*\]|\([^()]*\)", lambda m: m[0].replace(separator, "\0"), line)
    if separator == " ":
        hidden = re.sub(r" (?=[(\[])", "\0", hidden) if len(split(hidden, " ")) > used else hidden
    cells = [cell.replace("\0", separator) for cell in split(hidden, separator)]
    while len(cells) > 1 and not cells[-1] and len(cells) > used:
        cells.pop()
    return cells


def _is_list(line: str, separator: str) -> bool:
    """Whether words split by another separator than the rows' are names and not a title."""
    return separator != " " or all(
        _channel_names.parse(word).role != "unknown" for word in line.split()
    )


def _is_remark(line: str, cells: list[str]) -> bool:
    if re.match(r"(?i)\W*(sep=|title:|endofheader|labels:)", line) or _preamble.SETTING.match(line):
        return True
    if len(cells) > 2 or (len(cells) == 2 and _channel_names.parse(cells[0]).role == "time"):
        return False
    setting = re.match(r"[#%/ ]*\w[\w ]*(: |:$| ?=)", cells[0])
    return setting is not None or _preamble.stated_rate(line) is not None


def _is_units(cells: list[str]) -> bool:
    units = sum(
        bool(_units.named(cell) or _channel_names.tick_of(cell) or cell == "a.u.") for cell in cells
    )
    return units > 0 and not any(
        _channel_names.parse(cell).role == "eeg" and not _units.named(cell) for cell in cells
    )
