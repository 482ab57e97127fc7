"""What is known of each device's tables beyond what their column names say."""

import json
import re

import numpy as np

from eegkit._checks import Floats
from eegkit.readers import _channel_names, _units
from eegkit.readers._messages import ReadError, count, damaged, no_eeg
from eegkit.readers._tables._columns import Table, rises

_RATE = re.compile(
    r"(?i)(?:sampl(?:ing|e)[ _-]?(?:rate|freq\w{0,5})|\bsampling|\bsrate|\bsfreq|\bfs|^\W*rate"
    r"|abtastrate|^time(?=:\d+hz))(?: ?[(\[]hz[)\]]|_hz)?[\"']?[\s:=,;\"]{1,9}(?:eeg_)?"
    r"(\d{1,9}(?:\.\d+|,\d{1,3}(?= ?k?hz|[;\t]*$))?(?:e[+-]?\d+)?) ?(khz|hz|ms|s\b|bit)?"
)
# BrainFlow writes no header, but the place of the time column tells the board's layout.
_BRAINFLOW = {
    2: (range(1, 2), (250,)),  # Callibri
    5: (range(1, 5), (250, 256)),  # Muse 2016, Enophone
    6: (range(1, 5), (250, 256)),  # Muse 2 and S, Explore
    10: (range(1, 9), (250, 256, 512, 2000)),  # Crown, Notion, Explore, BrainBit (four are EEG)
    13: (range(1, 5), (200,)),  # Ganglion
    17: (range(8), (250,)),  # Unicorn
    22: (range(1, 9), (250, 1000)),  # Cyton
    23: (range(1, 5), (1600,)),  # Ganglion over Wi-Fi
    30: (range(1, 17), (125, 250, 1000)),  # Cyton with Daisy, synthetic board
    33: (range(1, 33), (512,)),  # FreeEEG32
}
_MIND_MONITOR = (
    "In Mind Monitor's settings, set Recording Interval to Constant and record again: "
    "at any other interval it saves band powers and only a few of the raw samples."
)


def stated_rate(line: str) -> float | None:
    """The rate in a line above the table.

    >>> stated_rate("%Sample Rate = 250.0 Hz"), stated_rate("samples:2855, notch 50 Hz")
    (250.0, None)
    """
    found = _RATE.search(line)
    if not found or (found[2] or "hz").lower() not in ("hz", "khz"):
        return None
    number = re.sub(r"^([1-9]),(?=\d{3}$)", r"\1", found[1])  # 1,000 Hz
    if line[found.start(1) - 1] == ",":  # then the next comma is a separator too
        number = found[1].partition(",")[0]
    return float(number.replace(",", ".")) * (1000 if (found[2] or "").lower() == "khz" else 1)


def recognise(table: Table, preamble: list[str]) -> None:
    """Apply what the lines above the table and the device's habits say."""
    text = "\n".join(preamble)
    rates = {rate for line in preamble if (rate := stated_rate(line)) is not None}
    if len(rates) == 1:
        table.timing.fs = rates.pop()
    elif rates:
        table.notes.append("The lines above the table state different rates; none is used.")
    if said := re.search(r"(?i)\bunits?[\s:=,;\"]{1,5}([^\s,;\"]+)", text):
        _set_unit(table, _units.named(said[1]))
    if "opensignals" in text.casefold():
        _opensignals(table, text)
    elif (listed := re.search(r"labels:([^,;\n]+)", text)) and "title:" in text:
        _rename(table, listed[1].split())  # Emotiv's TestBench
    labels = {name.label.casefold().replace("delta ", "delta_") for name in table.names}
    if re.search(r"(?i)openbci raw e.g data", text) or "exg channel 0" in labels:
        _openbci(table, text)
    elif {"tp9", "af7", "af8", "tp10"} <= labels or "delta_tp9" in labels:
        table.timing.device_rates = (220.0, 256.0)
        if labels & {"delta_tp9", "elements", "headbandon"}:
            table.timing.too_slow = _MIND_MONITOR
            _known(table, "Mind Monitor")
    elif {"af3", "af4"} <= labels and labels & {"counter", "eeg.counter"}:
        table.timing.device_rates, table.timing.counts_seconds = (128.0, 256.0), True
        for i in table.having("unknown"):
            table.assign(i, "other")
    elif "eegrawvalue" in labels:  # NeuroSky loggers save the signal as counts and as volts
        table.timing.device_rates = (512.0,)
        volts = [i for i in table.having("eeg") if table.names[i].unit == "V"]
        for i in table.having("eeg", "unknown") if volts else ():
            table.assign(i, "eeg" if i in volts else "other")
    elif labels == {""}:
        _brainflow(table)


def mend(data: Floats, device: str, notes: list[str]) -> None:
    """Deal with the rows of zeros that OpenBCI boards send when a stream starts."""
    if device not in ("OpenBCI", "BrainFlow") or len(data) < 4:
        return
    zero = np.asarray(~data.any(axis=0))
    if not zero.any() or zero.all():
        return
    alone = np.flatnonzero(zero & ~np.r_[False, zero[:-1]] & ~np.r_[zero[1:], False])
    last = len(zero) - 1
    before, after = np.abs(alone - 1), last - np.abs(last - alone - 1)
    data[:, zero] = np.nan
    data[:, alone] = (data[:, before] + data[:, after]) / 2
    notes.append(
        f"{count(zero.sum(), 'row')} of zeros in every channel (first at sample "
        f"{zero.argmax() + 1:,}): single ones are mended with the mean of their neighbours, "
        "and runs are left as NaN."
    )


def _set_unit(table: Table, unit: str | None) -> None:
    table.names = [name._replace(unit=name.unit or unit) for name in table.names]


def _known(table: Table, device: str) -> None:
    table.device = device
    _set_unit(table, "µV")
    for i in table.having("unknown"):
        table.assign(i, "other")


def _rename(table: Table, headings: list[str]) -> None:
    if len(headings) != len(table.names):
        raise damaged(f"its header lists {len(headings)} columns, its rows {len(table.names)}")
    table.names = [_channel_names.parse(heading) for heading in headings]


def _openbci(table: Table, text: str) -> None:
    if not any(name.label for name in table.names):  # before version 5 of the GUI
        said = re.search(r"(?i)number of channels\s*=\s*(\d{1,3})", text)
        # Index, EEG, three of acceleration, then up to two of time.
        fitting = [n for n in (16, 8, 4) if n + 1 <= len(table.names)]
        channels = int(said[1]) if said else next(iter(fitting), 0)
        if not 0 < channels < len(table.names):
            raise damaged("its rows have fewer channels than its header")
        table.assign(0, "counter")
        for i in range(1, channels + 1):
            table.assign(i, "eeg", label=f"EXG Channel {i - 1}")
        if len(table.names) > channels + 1 and rises(table.top[-1]):
            table.assign(-1, "time")
    _known(table, "OpenBCI")


def _brainflow(table: Table) -> None:
    width = len(table.names)
    # The last column is a marker, except in early versions.
    clocks = [i for i in (width - 2, width - 1) if i > 1 and 1e9 < table.top[i, 0] < 4e9]
    if not clocks or not rises(table.top[time := clocks[0]]):
        return
    counter = 15 if time == 17 else 0
    packets = table.top[counter][np.abs(table.top[counter]) < 1e15]
    if (packets % 1).any() or np.count_nonzero(np.diff(packets) < 0) > len(packets) / 10:
        return
    table.assign(time, "time", tick=1.0)
    table.assign(counter, "counter")
    if time == width - 2:
        table.assign(-1, "marker")
    rate = (table.top.shape[1] - 1) / np.ptp(table.top[time])
    if time in (4, 7) and rate < 70:
        raise no_eeg(["BrainFlow's motion or pulse sensors"])
    if time not in _BRAINFLOW:
        table.notes.append("This BrainFlow board is not known: some channels may not be EEG.")
        return
    channels, table.timing.device_rates = _BRAINFLOW[time]
    for i in channels:
        table.assign(i, "unknown" if time == 10 and i > 4 else "eeg")
    for i in set(table.having("unknown")) - set(channels):
        table.assign(i, "other")
    table.device = "BrainFlow"
    _set_unit(table, "µV")
    table.notes.append(f"Read as a BrainFlow file, in µV, with Unix time in column {time + 1}.")


def _opensignals(table: Table, text: str) -> None:
    if "{" not in text:
        return
    try:
        header = json.JSONDecoder().raw_decode(text[text.index("{") :])[0]
        devices = sorted(header.values(), key=lambda device: device.get("position", 0))
        columns = [str(name) for device in devices for name in device["column"]]
        sensors = [
            dict(
                zip(device["column"][-len(device["sensor"]) :], device["sensor"], strict=True)
            ).get(name)
            for device in devices
            for name in device["column"]
        ]
        converted = any(device.get("convertedValues") for device in devices)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise ReadError(
            "Its OpenSignals header is not valid JSON, as after saving it from a spreadsheet. "
            "Use the file as OpenSignals wrote it."
        ) from None
    _rename(table, columns)
    kinds = [str(sensor).upper() for sensor in sensors]
    named = any(kind.startswith(("EEG", "EOG")) for kind in kinds)
    wanted = ("EEG", "EOG") if named else ("RAW", "CUSTOM")
    for i, kind in enumerate(kinds):
        if kind.startswith(wanted):
            table.assign(i, "eeg", unit=None if converted else "counts")
        elif sensors[i]:
            table.assign(i, "other", label=f"{columns[i]} ({kind})")
        elif table.names[i].role != "counter":
            table.assign(i, "other")
