"""Every choice made about a recording, and its JSON form."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, NamedTuple

from eegkit import _checks
from eegkit._checks import InputError
from eegkit.pipeline._columns import MEASURES
from eegkit.recording import Recording

FORMAT, VERSION = "eegkit-settings", 1
LARGEST = 1_000_000  # bytes of JSON
_FOREHEAD = ("fp1", "fpz", "fp2", "af7", "af8", "af3", "af4", "afz", "f7", "f8", "f3", "f4", "fz")


class Stretch(NamedTuple):
    """Part of a recording in which you know the wearer's state. Times are in seconds."""

    recording: str  # its name
    start: float
    stop: float | None  # None: to its end
    state: str
    person: str = ""


@dataclass(frozen=True)
class Settings:
    """How to read, clean, measure, classify and watch a recording.

    >>> mine = Settings(high=30, measures=["katz_fd"])
    >>> Settings.from_json(mine.to_json()) == mine
    True
    """

    # Reading. None: as the file says, and the channel nearest the forehead.
    fs: float | None = None
    unit: str | float | None = None
    channel: str | None = None
    # Cleaning
    low: float | None = 0.5  # Hz
    high: float | None = 40
    mains: float | str | None = "auto"  # the notch: Hz, or "auto" for a hum found at 50 or 60
    shifts: bool = False
    blinks: bool = True
    # Measuring
    window: float = 4  # s
    step: float = 2
    measures: Sequence[str] = (
        "sd",
        "delta_share",
        "theta_share",
        "alpha_share",
        "beta_share",
        "spectral_entropy",
        "permutation_entropy",
        "higuchi_fd",
    )
    # Classifying
    recipe: str = "measures"
    stretches: Sequence[Stretch] = ()
    # The alarm
    watch: str = "higuchi_fd"
    direction: str = "down"
    baseline: float = 60  # s
    level: float = 2  # SDs of the baseline
    # Classifying, too: seconds of the first stretch's state that are each person's own zero
    calibration: float | None = None

    def __post_init__(self) -> None:
        for name in ("fs", "low", "high", "calibration"):
            if getattr(self, name) is not None:
                _checks.positive(getattr(self, name), name)
        if self.low and self.high and self.low >= self.high:
            raise InputError(f"low ({self.low:g} Hz) must be below high ({self.high:g} Hz).")
        if self.mains not in ("auto", None):
            _checks.positive(self.mains, 'mains, unless "auto" or empty,')
        if self.unit is not None:
            from eegkit.readers._units import checked

            object.__setattr__(self, "unit", checked(self.unit))
        _kind(self.channel, "channel", str | None, "text")
        for name in ("shifts", "blinks"):
            _kind(getattr(self, name), name, bool, "true or false")
        _checks.number(self.window, "window", 1, 600)
        _checks.number(self.step, "step", 0.1, 600)
        _checks.number(self.baseline, "baseline", 5, 3600)
        _checks.number(self.level, "level", 0, 100)
        _checks.one_of(self.direction, "direction", ("down", "up"))
        _kind(self.recipe, "recipe", str, "text")
        for name in ("measures", "stretches"):
            _kind(getattr(self, name), name, list | tuple, "a list")
        for name in (self.watch, *self.measures):
            _checks.one_of(name, "A measure", MEASURES)
        object.__setattr__(self, "measures", tuple(dict.fromkeys(self.measures)))
        object.__setattr__(self, "stretches", tuple(map(_stretch, self.stretches)))

    def to_json(self) -> str:
        """The text of a settings file."""
        stretches = [stretch._asdict() for stretch in self.stretches]
        content = {"format": FORMAT, "version": VERSION, **asdict(self), "stretches": stretches}
        return json.dumps(content, indent=2, default=lambda number: number.item()) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> "Settings":
        """Read a settings file. What it leaves out takes its default; a misspelt key is refused."""
        try:
            content = json.loads(text) if len(text) <= LARGEST else None
        except (ValueError, RecursionError) as error:
            raise InputError(f"The settings are not valid JSON: {error}.") from None
        if not isinstance(content, dict) or content.pop("format", FORMAT) != FORMAT:
            raise InputError("This is no eegkit settings file: save one from lesson 15.")
        version = content.pop("version", None)
        if version is None:
            raise InputError(f'The settings have no version: add "version": {VERSION}.')
        if type(version) is not int or version < 1:
            raise InputError(f"The version must be a whole number from 1, got {version!r}.")
        if version > VERSION:
            raise InputError(
                f"The settings are of version {version}, and this eegkit reads version "
                f"{VERSION}: update eegkit."
            )
        for key in content:
            _checks.one_of(key, "A setting", [field.name for field in fields(cls)])
        try:
            return cls(**content)
        except OverflowError:
            raise InputError("The settings hold a number that is too large.") from None

    def pick(self, recording: Recording) -> Recording:
        """The recording's one channel that these settings ask for."""
        return recording.pick(self.channel or forehead(recording.channels))


def forehead(channels: Sequence[str]) -> str:
    """The channel nearest the forehead by its name, or else the first.

    >>> forehead(["TP9", "AF7", "AF8"]), forehead(["EEG Cz", "EEG FP1-A2"]), forehead(["a", "b"])
    ('AF7', 'EEG FP1-A2', 'a')
    """

    def distance(name: str) -> int:
        site = next((part for part in re.findall(r"[a-z0-9]+", name.lower()) if part != "eeg"), "")
        return _FOREHEAD.index(site) if site in _FOREHEAD else len(_FOREHEAD)

    return min(channels, key=distance)


def _kind(value: Any, name: str, kind: Any, words: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {words}, got {value!r}.")


def _stretch(given: Any) -> Stretch:
    try:
        stretch = Stretch(**given) if isinstance(given, dict) else Stretch(*given)
    except TypeError:
        raise InputError(f"A stretch has {', '.join(Stretch._fields)}; got {given!r}.") from None
    for name in ("recording", "state", "person"):
        _kind(getattr(stretch, name), f"A stretch's {name}", str, "text")
    _checks.number(stretch.start, "A stretch's start", 0)
    if stretch.stop is not None:
        _checks.number(stretch.stop, "A stretch's stop", 0)
    return stretch
