"""The rate and the gaps: from the caller, else the header, else the time stamps."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from eegkit._checks import Floats
from eegkit.readers._messages import ReadError, count
from eegkit.readers._time import _counter, _stamps
from eegkit.readers._time._seconds import FASTEST, SLOWEST, UselessError, in_seconds

_ASK = "Give the sampling rate in Hz (fs)."
_SLACK = 0.01  # how far the rate of arrival may be from the device's own
_DELAY = 0.1  # s; how late a wireless link may be for good without having lost anything


@dataclass(eq=False)
class Evidence:
    """All that a file says about time."""

    fs: float | None = None  # from its header
    stamps: Floats | None = None  # changed in place
    tick: float | None = None  # seconds in one unit of the stamps, where that is known
    counter: Floats | None = None
    lost: Floats | None = None  # samples missing before each row, where the format says so
    start: datetime | None = None  # of the first sample
    device_rates: tuple[float, ...] = ()  # the rates that this device can have
    counts_seconds: bool = False  # whether its counter wraps once a second
    too_slow: str = ""  # the remedy, for a device whose slow files are never EEG


def settle(file: Evidence, given: float | None, notes: list[str]) -> tuple[float, Floats | None]:
    """The rate, and how many samples are missing before each row."""
    if given is None and file.fs is not None and not SLOWEST <= file.fs <= FASTEST:
        raise ReadError(
            f"Its header gives a rate of {file.fs:g} Hz, and EEG has {SLOWEST:g} to "
            f"{FASTEST:,g} Hz. Export the raw signal, or if the header is wrong give the "
            "sampling rate (fs).",
            "fs",
        )
    known = given or file.fs
    if given:
        other = f"; the file says {file.fs:g} Hz" if file.fs and file.fs != given else ""
        notes.append(f"The rate is {given:g} Hz, as you said{other}.")
    counted = None if file.counter is None else _counter.follow(file.counter)
    try:
        clock = (
            None
            if file.stamps is None
            else in_seconds(file.stamps, file.tick, file.too_slow, known, notes)
        )
    except UselessError as why:
        if not known:
            raise ReadError(f"Its time stamps {why}. {_ASK}", "fs") from None
        notes.append(f"The time stamps {why}. They are ignored, so gaps may go unseen.")
        clock = None
    if clock is None:
        fs = known or _from_cycle(counted, file, notes)
        return fs, _believed(counted, None, fs, notes) if counted else file.lost

    stamps, measured = clock[0], _stamps.steady(clock[1])
    del clock
    rate = 1 / _stamps.typical_step(stamps, 1.0)
    if measured and _are_bursts(measured, rate, known):
        measured = None
    uneven = measured is None
    if measured is None:
        rate = max(rate, _of_device(rate, file) or 0)
        rate = known if known and 0.88 * known < rate < known else rate
        if counted and counted.cycle:
            lost = _believed(counted, stamps, rate, notes)
            measured = _stamps.uneven(stamps - np.cumsum(lost) / rate, rate, _DELAY)
            measured = measured._replace(
                lost=lost + (0 if measured.lost is None else measured.lost)
            )
        else:
            measured = _stamps.uneven(stamps, rate)
    elif counted and counted.cycle and measured.lost is None:  # stamps made from the row number
        measured = measured._replace(lost=_believed(counted, None, measured.rate, notes))
    fs = known or _stamps.rounded(measured.rate, measured.doubt, _SLACK if uneven else _SLACK / 4)
    if not known:
        fs = _of_device(fs, file, 0.88 if uneven else 0.985) or fs
        notes.append(
            f"The rate is taken as {fs:g} Hz: rows over duration give {measured.rate:.2f} Hz."
        )
        if file.device_rates and fs not in file.device_rates:
            notes.append("The device has no such rate: samples may be missing or doubled.")
    if abs(measured.rate / fs - 1) > 0.01 + min(measured.doubt, 0.02):
        notes.append(
            f"The time stamps give {measured.rate:.2f} rows a second, not {fs:g}: "
            "the rate may be wrong, or samples missing."
        )
    return fs, measured.lost


def _are_bursts(steady: _stamps.Measured, overall: float, known: float | None) -> bool:
    """Whether even steps with gaps between them are only the pace at which bursts were stamped."""
    if steady.lost is None or steady.rate < 1.1 * (known or overall):
        return False
    return steady.rate > 600 or int(np.count_nonzero(steady.lost)) > len(steady.lost) / 100


def _of_device(rate: float, file: Evidence, least: float = 0.88) -> float | None:
    """The device's rate behind an odd measured one, which unseen losses make low."""
    if np.abs(rate / _stamps.USUAL_RATES - 1).min() < 0.004:
        return None
    return next((r for r in file.device_rates if least < rate / r < 1.015), None)


def _from_cycle(counted: _counter.Counted | None, file: Evidence, notes: list[str]) -> float:
    for rate in file.device_rates:
        if (
            file.counts_seconds and counted and counted.cycle - rate in (0, 1)
        ):  # some models add a count for the battery
            notes.append(f"The rate is taken as {rate:g} Hz: the counter wraps once a second.")
            return rate
    raise ReadError(f"It states no rate and has no time column. {_ASK}", "fs")


def _believed(
    counted: _counter.Counted, stamps: Floats | None, rate: float, notes: list[str]
) -> Floats:
    """The counter's skips that are opened as gaps; the others get a note."""
    lost = counted.skipped
    doubtful = lost < 0
    if stamps is not None:
        steps = np.diff(stamps, prepend=stamps[0])
        coarse = 1.0 if not (stamps[:5000] % 1).any() else 0.0
        doubtful |= lost / rate > steps + _DELAY + coarse
    if doubtful.any():
        notes.append(
            f"The sample counter restarts or repeats at {count(doubtful.sum(), 'place')} (first "
            f"at sample {doubtful.argmax() + 1:,}); a short gap may be closed there."
        )
        lost[doubtful] = 0
    single = lost == 1
    if 0 < single.sum() <= len(lost) / 1000:  # not worth a NaN, which spoils a whole epoch
        notes.append(
            f"The counter shows {count(single.sum(), 'gap')} of one sample (first at sample "
            f"{single.argmax() + 1:,}), closed by joining the neighbours."
        )
        lost[single] = 0
    return lost
