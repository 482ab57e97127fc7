"""From stored numbers to microvolts. A stated unit is checked against the amplitude."""

import re
from collections.abc import Sequence

import numpy as np

from eegkit import _checks
from eegkit._checks import Floats, InputError
from eegkit.readers._messages import ReadError, listing

UNITS = ("µV", "mV", "V", "nV", "counts")
LARGEST = 1e30  # beyond this a value is a fill mark or damage
_FACTORS = {"µV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3, "counts": 1.0}
_SPELLINGS = {
    # The micro sign comes through a wrong code page as almost anything.
    "µV": r"(u|\?|[^\x00-\x7f]{1,3}|micro ?-?)v(olts?)?",
    "mV": r"(m|milli ?-?)v(olts?)?",
    "nV": r"(n|nano ?-?)v(olts?)?",
    "V": r"v(olts?)?",
    "counts": r"counts?|adc|adu|lsb",
}
# The SD within a typical second. Scalp EEG has 3 to 100 µV, and a poor contact far more.
_BELIEVABLE = (0.15, 2000.0)  # µV, where a unit is stated
_USUAL = (1.5, 500.0)  # µV; outside it a note says so
_SCALP = (3.0, 100.0)  # µV; one such channel bears out a unit
_BY_AMPLITUDE = {"V": (3e-7, 7e-4), "mV": (1.5e-3, 0.3), "µV": (0.3, 5000.0)}
_ASK = "Give the unit: V, mV, µV, nV, counts, or the µV that one stored unit stands for."


def named(text: str) -> str | None:
    """The unit that a word stands for, if it is one of voltage.

    >>> named("uV"), named("[Millivolts]"), named("bpm")
    ('µV', 'mV', None)
    """
    word = text.strip(" \t\0()[]").casefold()
    return next((unit for unit, form in _SPELLINGS.items() if re.fullmatch(form, word)), None)


def checked(unit: str | float | None) -> str | float | None:
    """The caller's `unit` as one of UNITS or a factor."""
    if not isinstance(unit, str):
        return None if unit is None else _checks.positive(unit, "unit")
    if known := named(unit):
        return known
    raise InputError(f"unit must be one of {', '.join(UNITS)} or a number; got {unit!r}.")


def convert(
    data: Floats,
    channels: Sequence[str],
    stated: Sequence[str | float | None],
    ranks: Sequence[int],
    fs: float,
    given: str | float | None,
    device: str,
    notes: list[str],
) -> None:
    """Scale `data` to µV in place.

    Channels with the same stated unit are judged together, by those among them that are most
    surely EEG: the ones with the lowest of `ranks`.
    """
    seconds = _some_seconds(data, fs)
    sizes = np.array([_size(x) for x in seconds])
    if given is None and not sizes.any() and not (np.nanmax(data, 1) > np.nanmin(data, 1)).any():
        raise ReadError("Every channel is flat, so it holds no EEG. Check the electrodes' contact.")
    doubt = np.where(sizes > 0, ranks, np.inf)
    groups = [None] * len(data) if given is not None else list(stated)
    counted = np.zeros(len(data), dtype=bool)
    for group in dict.fromkeys(groups):
        rows = [i for i, unit in enumerate(groups) if unit == group]
        judges = [i for i in rows if doubt[i] == doubt[rows].min()]
        if given is not None:
            unit, note = given, _as_given(given)
        elif isinstance(group, float):
            unit, note = group, ""
        else:
            beside = doubt[rows].min() > doubt.min()  # the EEG is in another group
            unit, note = _judge(group, seconds[judges], sizes[judges], device, beside)
        factor = _FACTORS[unit] if isinstance(unit, str) else unit
        if note:
            which = f"{listing([channels[i] for i in rows])}: " * (len(rows) < len(data))
            notes.append(which + note)
        counted[rows] = unit == "counts"
        sizes[rows] *= factor
        for i in rows if factor != 1 else ():
            data[i] *= factor
    for odd, remark in [
        (sizes == 0, "Flat"),
        ((sizes > 0) & (sizes < _USUAL[0]) & ~counted, "Very small for EEG in µV (check the unit)"),
        ((sizes > _USUAL[1]) & ~counted, "Very large for EEG in µV (check contact and unit)"),
    ]:
        if odd.any():
            notes.append(f"{remark}: {listing([channels[i] for i in range(len(odd)) if odd[i]])}.")


def _as_given(unit: str | float) -> str:
    if unit == "counts":
        return "The values are left as counts, as you said: amplitudes are not in µV."
    if isinstance(unit, str):
        return f"The values are taken as {unit}, as you said."
    return f"One stored unit is taken as {unit:g} µV, as you said."


def _judge(
    stated: str | None, seconds: Floats, sizes: Floats, device: str, beside: bool
) -> tuple[str, str]:
    """The unit of some channels and the note on it. Those `beside` the EEG raise no error."""
    counts = (
        "raw counts, not µV, and are left as stored: thresholds in µV do not apply until you "
        "give the µV of one count as the unit."
    )
    size = float(np.median(sizes[sizes > 0])) if sizes.any() else 0.0
    if stated == "counts":
        return stated, f"The values are {counts}"
    microvolts = sizes * _FACTORS[stated or "µV"]
    scalp = (_SCALP[0] <= microvolts) & (microvolts <= _SCALP[1])
    believed = stated or "µV", f"Converted from {stated} to µV." * (stated not in (None, "µV"))
    if stated:
        low, high = _BELIEVABLE
        if stated == "µV":  # no other unit explains a larger signal; a loose electrode does
            high = np.inf if device else 5 * high
        if not size or scalp.any() or low <= size * _FACTORS[stated] <= high:
            return believed
    whole = np.nan_to_num(np.abs(seconds - np.round(seconds))).max(axis=(1, 2)) < 1e-6
    said = f"The file says {stated}" if stated else "No unit is stated"
    link = "but" if stated else "and"
    if size and whole.all():
        return "counts", f"{said} {link} all values are whole: they are probably {counts}"
    # Motion in g and belts in volts are of the size of EEG in mV, but nothing passes for µV.
    if not stated and _BY_AMPLITUDE["V"][1] < size < _USUAL[0] and (scalp & ~whole).any():
        size = float(np.median(sizes[scalp & ~whole]))
    seen = f"a typical second varies by {size:.3g}"
    for unit, (low, high) in _BY_AMPLITUDE.items():
        if low <= size < high or (not size and unit == "µV"):
            done = "" if unit == "µV" else " and converted to µV"
            return unit, f"{said}, {link} {seen}: the unit is taken as {unit}{done}."
    if beside:
        return believed
    raise ReadError(
        f"{said} and {seen}, an amplitude that does not settle the unit (raw counts?). {_ASK}",
        "unit",
    )


def typical_size(data: Floats, fs: float) -> float:
    """The SD of a typical second in a typical channel that is not flat; 0 if all are."""
    sizes = [size for x in _some_seconds(data, fs) if (size := _size(x))]
    return float(np.median(sizes)) if sizes else 0.0


def _some_seconds(data: Floats, fs: float) -> Floats:
    """Up to 100 seconds from all over the recording: channels × seconds × samples."""
    length = min(max(round(fs), 16), 2048, data.shape[1])
    starts = np.linspace(0, data.shape[1] - length, min(100, data.shape[1] // length))
    return data[:, starts.astype(int)[:, None] + np.arange(length)]


def _size(seconds: Floats) -> float:
    """The SD of a typical second among those that are not flat; 0 if all are."""
    seconds = seconds[np.isfinite(seconds).any(axis=1)]
    seconds = seconds[np.nanmax(seconds, axis=1) > np.nanmin(seconds, axis=1)]
    return float(np.median(np.nanstd(seconds, axis=1))) if len(seconds) else 0.0
