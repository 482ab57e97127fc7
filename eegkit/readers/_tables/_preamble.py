"""What the lines above a table state: the rate, the start, and the names and units of channels."""

import re
from datetime import datetime

from eegkit.readers import _channel_names, _units
from eegkit.readers._messages import ReadError
from eegkit.readers._tables import _cells
from eegkit.readers._time import _dates, _stamps

SETTING = re.compile(r'[#%/ "]*[^\W\d][\w ()]{0,40}:?=("?[\t ,;]|$)')  # Range= 2 mV, Labels:= EEG
_RATE = re.compile(
    r"(?i)(?:sampl(?:ing|e)[ _-]?(?:rate|freq\w{0,5})|\bsampling|\bsrate|\bsfreq|\bfs|^\W*rate"
    r"|abtastrate|^time(?=:\d+hz))(?: ?[(\[]hz[)\]]|_hz)?[\"']?[\s:=,;\"]{1,9}(?:eeg_)?"
    r"(\d{1,9}(?:\.\d+|,\d{1,3}(?= ?k?hz|[;\t]*$))?(?:e[+-]?\d+)?) ?(khz|hz|ms|s\b|bit)?"
)
# LabChart's "Interval= 0.001 s", BIOPAC's "5 msec/sample" and PhysioNet's "0.004 sec".
_INTERVAL = re.compile(
    r'(?i)(?P<key>\W*(?:sampl\w+ )?interval[\s:=,;"]+)?"?(?P<number>\d{1,9}(?:[.,]\d+)?'
    r'(?:e-\d{1,3})?) ?(?P<unit>[^\W\d]+)(?(key)|(?:/sample|(?<= sec)"?[,\t]))'
)


def stated_rate(line: str) -> float | None:
    """The rate in one line.

    >>> stated_rate("%Sample Rate = 250.0 Hz"), stated_rate("5 msec/sample"), stated_rate("50 Hz")
    (250.0, 200.0, None)
    """
    if (found := _INTERVAL.match(line)) and (tick := _channel_names.tick_of(found["unit"])):
        seconds = float(found["number"].replace(",", ".")) * tick
        return _stamps.rounded(1 / seconds, 1e-4) if 0 < seconds < 0.1 else None
    found = _RATE.search(line)
    if not found or (found[2] or "hz").lower() not in ("hz", "khz"):
        return None
    number = re.sub(r"^([1-9]),(?=\d{3}$)", r"\1", found[1])  # 1,000 Hz
    if line[found.start(1) - 1] == ",":  # then the next comma is a separator too
        number = found[1].partition(",")[0]
    return float(number.replace(",", ".")) * (1000 if (found[2] or "").lower() == "khz" else 1)


def stated_start(text: str, from_zero: bool) -> datetime | None:
    """When the recording began. `from_zero` says that its time column, if any, starts at 0."""
    if found := re.search(r"ExcelDateTime=\s*(\d[\d.,e+]+)", text):  # of LabChart's whole block
        return _dates.from_days(_cells.number(found[1]) or 0) if from_zero else None
    if found := re.search(r'"date": "([\d-]+)"', text):  # OpenSignals
        time = re.search(r'"time": "([\d:.]+)"', text)
        return _dates.from_text(f"{found[1]} {time[1]}") if time else None
    if found := re.search(r"recorded:([\d. ]{17})", text):  # Emotiv's TestBench
        return _dates.from_edf(found[1])
    found = re.search(
        rf'(?im)^\W*(?:recording on|recorded|start\w*(?: time)?|date)[\s:=,;"]+'
        rf"((?:{_dates.DATE})[ T]\d[\w:.+-]+(?: [AP]M)?)",
        text,
    )
    return _dates.from_text(found[1]) if found else None


def listed(lines: list[str], keys: str, separator: str) -> list[str]:
    """The values of a setting that has one for each channel.

    >>> listed(["# Labels:= EEG, left\\tECG"], "labels", "\\t")
    ['EEG, left', 'ECG']
    """
    for line in lines:
        if found := re.match(rf'(?i)[#%/ "]*(?:{keys}) ?(?::?=|:)"?[ \t,;]?', line):
            values = line[found.end() :].rstrip("\t,; ")
            return _cells.split(values, "\t" if "\t" in values else separator) if values else []
    return []


def units(lines: list[str], separator: str) -> list[str]:
    """The channels' units. LabChart gives them with the range, unless it converted them."""
    ranges = [word.rpartition(" ")[2] for word in listed(lines, "range", separator)]
    names = listed(lines, "units?|unitname", separator)
    if len(names) != len(ranges):
        return names or [word * bool(_units.named(word)) for word in ranges]
    return [word if name == "*" else name for name, word in zip(names, ranges, strict=True)]


def check_unchanged(cells: list[str], lines: list[str]) -> None:
    """Refuse a later block of LabChart's whose rate, channels or units are not the first's."""
    key, later = cells[0].rstrip("="), [cell for cell in cells[1:] if cell]
    if key in ("Interval", "ChannelTitle", "Range", "UnitName"):
        size = r"^[\d.,]+" if key == "Range" else "^$"  # only the unit of a range matters
        first = listed(lines, key, "\t")
        if first and [re.sub(size, "", x) for x in first] != [re.sub(size, "", x) for x in later]:
            raise ReadError(f"Its blocks differ in {key}. Export one block from LabChart.")


def biopac_channels(lines: list[str]) -> list[tuple[str, str]]:
    """What each channel is, and its unit: two lines each, after the rate and their number."""
    lines = [line.strip('\t,; "') for line in lines]
    for i, line in enumerate(lines[1:], start=1):
        if (found := re.fullmatch(r"(\d{1,3}) channels?", line)) and "/sample" in lines[i - 1]:
            pairs = lines[i + 1 :][: 2 * int(found[1])]
            return list(zip(pairs[::2], pairs[1::2], strict=False))
    return []
