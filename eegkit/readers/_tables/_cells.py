"""Cells, and the numbers and clock times that people write in them."""

import csv
import re
from collections.abc import Sequence

import numpy as np

from eegkit._checks import Floats

MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "."}
_PLAIN = re.compile(r"[+-]?(\d+(\.\d*|,\d+)?|[.,]\d+)([eE][+-]?\d+)?|[+-]?inf", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_CLOCK = re.compile(
    r"\[?(?:(?P<date>\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4}|\w{3,9} \d\d?,? \d{4}|\d days?)[,T_ ]+)?"
    r"(?:(?P<h>\d{1,3}):)?(?P<m>\d\d?):(?P<s>\d\d?)(?:[.,:](?P<f>\d{1,12}))?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|(?P<sign>[+-])(?P<zh>\d\d):?(?P<zm>\d\d)?)?"
    r"(?: ?\d\d/\d\d/\d{4})?\]?",  # PhysioNet puts the date last, and all in brackets
    re.ASCII | re.IGNORECASE,
)
WIDEST_CLOCK = 48  # characters of a clock time
_DIALS = (3600, 43200, 86400)  # clocks that show minutes, 12 hours and 24 hours
_MOST_SHAPES = 100


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes or spaces around them."""
    if separator == " ":
        line = " ".join(line.split())
    if '"' not in line or len(separator) > 1 or len(line) > 100_000:
        return [cell.strip() for cell in line.split(separator)]
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]


def number(cell: str, grouping: str = "") -> float | None:
    """The value of a cell, or None for text. `grouping` is the file's thousands mark, if any.

    >>> number("-1,5"), number("1.234,5"), number("1,234"), number("1,234", ","), number("x")
    (-1.5, 1234.5, 1.234, 1234.0, None)
    """
    if len(cell) > 64:
        return None
    if cell.isascii() and cell.removeprefix("-").replace(".", "", 1).isdigit() and grouping != ".":
        return float(cell)
    grouped = _GROUPED.fullmatch(cell)
    if grouped and (grouped[2] or grouped[3] or grouped[1] in " '" + grouping):
        cell = cell.replace(grouped[1], "")
    return float(cell.replace(",", ".")) if _PLAIN.fullmatch(cell) else None


def is_clock(cell: str) -> bool:
    return ":" in cell and len(cell) < WIDEST_CLOCK and _CLOCK.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    return number(cell) is not None or is_clock(cell)


def marks(cells: Sequence[str]) -> tuple[str, str]:
    """The decimal mark and the thousands mark (or "") of some numbers.

    >>> marks(["0,5", "1.234"]), marks(["0.5", "1,234"]), marks(["1,234"])
    ((',', '.'), ('.', ','), (',', ''))
    """
    decimal, alone = set(), set()
    for cell in cells:
        if grouped := _GROUPED.fullmatch(cell):
            decimal.add(grouped[3] or {",": ".", ".": ","}.get(grouped[1] * bool(grouped[2])))
            alone.add(grouped[1])
        elif _PLAIN.fullmatch(cell):
            decimal |= set(cell) & {".", ","}
    if "," in decimal:
        return ",", "." * ("." in alone and "." not in decimal)
    if "." in decimal:
        return ".", "," * ("," in alone)
    return "," if "," in alone else ".", ""


class Clock:
    """Turns clock times into seconds, block by block, across midnight.

    Dates are only compared, never interpreted, so 01/02 needs no guess: a new date is a new day.

    >>> Clock().seconds(as_bytes(["23:59:59.5", "00:00:00,25", "?"])) - 86399
    array([0.5 , 1.25,  nan])
    """

    def __init__(self) -> None:
        self._last: tuple[float, float] | None = None  # the time and date of the row before
        self._offset = 0.0

    def seconds(self, chars: np.ndarray) -> Floats:
        """The times in cells × characters, padded with zero bytes; NaN for anything else."""
        times, dates = _parse(chars)
        known = np.isfinite(times)
        if not known.all():
            if known.any():
                times[known] = self._unwound(times[known], dates[known])
            return times
        return self._unwound(times, dates)

    def _unwound(self, times: Floats, dates: Floats) -> Floats:
        time, date = self._last or (times[0], dates[0])
        self._last = times[-1], dates[-1]
        steps = np.diff(times, prepend=time)
        if steps.min() >= -1 and (dates == date).all():
            return times + self._offset
        new_date = np.diff(dates, prepend=date) != 0
        added = 86400.0 * (new_date & ((steps < -1) | (steps > 60)))
        for cycle in _DIALS:
            turned = (steps < min(cycle / 60, 600) - cycle) & (steps >= -cycle) & ~new_date
            added[turned & ((times < 60) | (cycle > 3600))] = cycle
        times += self._offset + np.cumsum(added)
        self._offset += added.sum()
        return times


def as_bytes(cells: Sequence[str]) -> np.ndarray:
    text = np.array([cell.encode() for cell in cells], f"S{WIDEST_CLOCK}")
    return text.view(np.uint8).reshape(-1, WIDEST_CLOCK)


def _parse(chars: np.ndarray) -> tuple[Floats, Floats]:
    """Seconds into the day, and a number for the date. Cells of one shape are done at once."""
    digits = chars - np.uint8(ord("0"))
    digits *= digits < 10
    shapes = (chars - digits).view(f"S{chars.shape[1]}").ravel()
    times, dates = np.full(len(chars), np.nan), np.zeros(len(chars))
    left = np.arange(len(chars))
    for _ in range(_MOST_SHAPES):
        if not len(left):
            break
        same, spelt = shapes == shapes[0], shapes[0].decode("latin-1")
        if found := _CLOCK.fullmatch(spelt, len(spelt) - len(spelt.lstrip()), len(spelt.rstrip())):
            if len(left) == len(chars) and same.all():
                return _of_shape(found, digits)
            times[left[same]], dates[left[same]] = _of_shape(found, digits[same])
        left, shapes, digits = left[~same], shapes[~same], digits[~same]
    return times, dates


def _of_shape(found: re.Match[str], digits: np.ndarray) -> tuple[Floats, Floats]:
    def part(name: str) -> Floats:
        places = [i for i in range(*found.span(name)) if found.string[i] == "0"]
        value: np.ndarray = np.zeros(len(digits), np.int32 if len(places) < 10 else np.int64)
        for place in places:
            value *= 10
            value += digits[:, place]
        return value.astype(np.float64)

    hours = part("h")
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].upper() == "PM")
    fraction = found["f"] or ""
    after_colon = fraction and found.string[found.start("f") - 1] == ":"  # unpadded milliseconds
    seconds = part("s") + part("f") / 10.0 ** max(len(fraction), 3 * bool(after_colon))
    seconds += hours * 3600 + part("m") * 60
    if found["date"] and not (found["h"] or fraction):  # beside a date, 16:18 is hours and minutes
        seconds *= 60
    if found["sign"]:
        seconds -= float(found["sign"] + "1") * (part("zh") * 3600 + part("zm") * 60)
    return seconds, part("date")
