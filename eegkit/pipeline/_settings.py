"""Every choice made about a recording, and its JSON form."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from eegkit import _checks
from eegkit._checks import InputError
from eegkit.pipeline._channels import picked
from eegkit.pipeline._columns import MEASURES
from eegkit.pipeline._marks import Bad, Stretch
from eegkit.recording import Recording

FORMAT, VERSION = "eegkit-settings", 1
LARGEST = 1_000_000  # bytes of JSON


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
    # Several channels in place of the one: their names, or "all"
    channels: Sequence[str] | str = ()
    # What is subtracted from each: a channel, the mean of several, or the "average" of all
    reference: Sequence[str] | str | None = None
    # Stretches to leave out of everything: (recording, start, stop)
    bad: Sequence[Bad] = ()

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
        for name in ("measures", "stretches", "bad"):
            _kind(getattr(self, name), name, list | tuple, "a list")
        for name in (self.watch, *self.measures):
            _checks.one_of(name, "A measure", MEASURES)
        for name, value in {
            "measures": tuple(dict.fromkeys(self.measures)),
            "stretches": tuple(_mark(given, Stretch) for given in self.stretches),
            "bad": tuple(_mark(given, Bad) for given in self.bad),
            "channels": _names(self.channels, "channels", "all"),
            "reference": _names(self.reference, "reference", "average") or None,
        }.items():
            object.__setattr__(self, name, value)

    def to_json(self) -> str:
        """The text of a settings file."""
        marks = {name: [m._asdict() for m in getattr(self, name)] for name in ("stretches", "bad")}
        content = {"format": FORMAT, "version": VERSION, **asdict(self), **marks}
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
        """The channels asked for, against their reference and with the stretches as labels."""
        return picked(recording, self)


def _kind(value: Any, name: str, kind: Any, words: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {words}, got {value!r}.")


def _names(given: Any, name: str, word: str) -> Any:
    """`word`, or a tuple of channel names."""
    _kind(given, name, str | list | tuple | None, f'"{word}" or a list of channels')
    names = (given,) if isinstance(given, str) else tuple(given or ())
    for each in names:
        _kind(each, f"A channel in {name}", str, "text")
    return word if given == word else tuple(dict.fromkeys(names))


def _mark(given: Any, kind: Any) -> Any:
    try:
        mark = kind(**given) if isinstance(given, dict) else kind(*given)
    except TypeError:
        raise InputError(f"A stretch has {', '.join(kind._fields)}; got {given!r}.") from None
    for name in ("recording", "state", "person"):
        _kind(getattr(mark, name, ""), f"A stretch's {name}", str, "text")
    _checks.number(mark.start, "A stretch's start", 0)
    if mark.stop is not None:
        _checks.number(mark.stop, "A stretch's stop", mark.start if kind is Bad else 0)
    return mark
