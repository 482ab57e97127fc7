"""When a recording began, where its file says so beyond doubt."""

import re
from datetime import UTC, datetime, timedelta

DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ]\w{1,9}[-/. ]\d{4}|[A-Za-z]{3,9} \d\d?,? \d{4}"
_YEARS = range(1972, 2050)  # earlier is a clock that was never set; later, a shifted date
_PLACEHOLDERS = {(1985, 1, 1), (2000, 1, 1)}  # what anonymisers and EDF writers put
_DAY_ZERO = datetime(1899, 12, 30)  # of spreadsheets
_MATLAB_DAYS = 693_960  # its number for that day


def believed(start: datetime | None) -> datetime | None:
    """The same, or None if it only stands in for an unknown date."""
    if start is None or start.year not in _YEARS or start.timetuple()[:3] in _PLACEHOLDERS:
        return None
    return None if start == datetime(start.year, 1, 1) else start  # only the year is known


def from_unix(stamp: float) -> datetime | None:
    """Unix time in seconds, milliseconds, microseconds or nanoseconds; None for other numbers.

    >>> str(from_unix(1.7e12)), from_unix(12.5)
    ('2023-11-14 22:13:20+00:00', None)
    """
    seconds = (stamp / 1000**k for k in range(4))
    return next((datetime.fromtimestamp(s, UTC) for s in seconds if 5e8 < s < 4e9), None)


def from_days(days: float) -> datetime | None:
    """A spreadsheet's or MATLAB's date."""
    days -= _MATLAB_DAYS * (days > _MATLAB_DAYS)
    return _DAY_ZERO + timedelta(milliseconds=round(days * 86_400_000)) if 0 < days < 1e5 else None


def from_edf(text: str) -> datetime | None:
    """A date and a time as in an EDF header: dd.mm.yy and hh.mm.ss."""
    try:
        return datetime.strptime(" ".join(re.findall(r"\d\d?", text)), "%d %m %y %H %M %S")
    except ValueError:
        return None


def from_text(text: str) -> datetime | None:
    """A date with its time of day; None if day and month could be either way round.

    >>> str(from_text("01.02.2024 10:00:00,5")), from_text("01/02/2024 10:00:00")
    ('2024-02-01 10:00:00.500000', None)
    """
    import pandas as pd

    date = re.search(DATE, text)
    if not date or ":" not in text:
        return None
    time = re.sub(r"(?<=:\d\d:\d\d)[,:](?=\d)", ".", text.replace(date[0], "").strip(" ,T_[]"))
    # A year comes before its month, and with dots the day comes first.
    orders = [False] if date[0][:4].isdigit() else [True] if "." in date[0] else [False, True]
    read = {pd.to_datetime(f"{date[0]} {time}", dayfirst=x, errors="coerce") for x in orders}
    moment = read.pop()
    return None if read or pd.isna(moment) else moment.to_pydatetime(warn=False)
