"""What is known of each device's tables beyond what their column names say."""

import json
import re

import numpy as np

from eegkit._checks import Floats
from eegkit.readers import _channel_names, _units
from eegkit.readers._messages import ReadError, count, damaged
from eegkit.readers._tables import _brainflow, _preamble
from eegkit.readers._tables._columns import Table, rises

_MIND_MONITOR = (
    "In Mind Monitor's settings, set Recording Interval to Constant and record again: "
    "at any other interval it saves band powers and only a few of the raw samples."
)


def recognise(table: Table, preamble: list[str]) -> None:
    """Apply what the lines above the table and the device's habits say."""
    text = "\n".join(preamble)
    rates = {rate for line in preamble if (rate := _preamble.stated_rate(line)) is not None}
    if len(rates) == 1:
        table.timing.fs = rates.pop()
    elif rates:
        table.notes.append("The lines above the table state different rates; none is used.")
    if said := re.search(r"(?i)\bunits?[\s:=,;\"]{1,5}([^\s,;\"]+)", text):
        _set_unit(table, _units.named(said[1]))
    if text:
        from_zero = not np.nan_to_num(table.top[0, 0]) or table.names[0].role != "time"
        table.timing.start = table.timing.start or _preamble.stated_start(text, from_zero)
    if described := _preamble.biopac_channels(preamble):
        _biopac(table, described)
    elif "opensignals" in text.casefold():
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
        _brainflow.recognise(table)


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
        unix = int(table.top[-1, 0] > 5e8)
        fitting = [n for n in (16, 8, 4) if n < len(table.having("unknown")) - unix]
        channels = int(said[1]) if said else next(iter(fitting), 0)
        if not 0 < channels < len(table.names):
            raise damaged("its rows have fewer channels than its header")
        table.assign(0, "counter")
        for i in range(1, channels + 1):
            table.assign(i, "eeg", label=f"EXG Channel {i - 1}")
        if len(table.names) > channels + 1 and rises(table.top[-1]):
            table.assign(-1, "time")
    _known(table, "OpenBCI")


def _biopac(table: Table, described: list[tuple[str, str]]) -> None:
    """Its columns are CH1, CH2 …, and the lines above say what each is."""
    columns = [i for i, name in enumerate(table.names) if re.fullmatch(r"(?i)ch\d+", name.label)]
    columns = columns or list(range(len(table.names)))[-len(described) :]
    if len(columns) != len(described):
        raise damaged(f"its header lists {len(described)} channels, its rows {len(columns)}")
    if columns[0]:  # time, computed from the rate, with too few digits for a long recording
        table.assign(0, "other")
    named = any(_channel_names.rank(what) == _channel_names.EEG for what, _ in described)
    for i, (what, unit) in zip(columns, described, strict=True):
        rank, label = _channel_names.rank(what), table.names[i].label
        possible = _channel_names.is_signal(what.replace("Analog input", ""), unit)
        if not possible or (named and rank > _channel_names.EYE):
            table.assign(i, "other", label=f"{label} ({what})")
        else:
            label = f"{label} ({what})" if named and rank != _channel_names.EEG else label
            table.assign(i, "eeg", label=label or what, unit=_units.named(unit))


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
