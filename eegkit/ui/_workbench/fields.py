"""A control for each field of `pipeline.Settings`, which a loaded file can set."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from eegkit.pipeline import MEASURES, Settings
from eegkit.ui._explorer.controls import Choice, Control, Several, Switch
from eegkit.ui._page import widgets as w


class Dial(Control):
    """A slider over a few values, which makes room for any other. `off` stands for None."""

    def __init__(
        self, label: str, default: Any, values: Sequence[float], off: float | None = None
    ) -> None:
        self._off = off
        slider = w.SelectionSlider(description=label, options=self._options(values), value=default)
        super().__init__(slider, default)

    @property
    def value(self) -> float | None:
        return None if self.widget.value == self._off else self.widget.value

    def put(self, value: float | None) -> None:
        """Move to `value`."""
        value = self._off if value is None else value
        if value not in (values := [value for _, value in self.widget.options]):
            self.widget.options = self._options([*values, value])
        self.widget.value = value

    def _options(self, values: Sequence[Any]) -> list[tuple[str, float]]:
        return [("off" if v == self._off else f"{v:.12g}", v) for v in sorted(values)]


class View(Control):
    """Shows some of the page's controls. Its unseen `bell` rings when others that matter move."""

    def __init__(self, shown: Sequence[Control], follows: set[str], get: Callable[[], Any]) -> None:
        super().__init__(w.box([part.widget for part in shown], "group"), None)
        self._shown, self.follows, self._get = shown, follows, get
        self.bell = w.Checkbox()
        self.inputs = [widget for part in shown for widget in part.inputs]
        self.inputs += [self.bell] if follows else []
        self.describe: Callable[[], str] = str
        self.call: Callable[[], str] = str

    @property
    def value(self) -> Any:
        return self._get()

    def reset(self) -> None:
        for part in self._shown:
            part.reset()

    def code(self) -> str:
        return self.call()

    def source(self) -> str:
        return self.describe()


_TITLES = {
    "sd": "Standard deviation",
    "zero_crossing_rate": "Zero-crossing rate",
    "hjorth_mobility": "Hjorth's mobility",
    "hjorth_complexity": "Hjorth's complexity",
}


def title(measure: str) -> str:
    """A measure's name as the lessons write it."""
    words = measure.replace("_fd", "'s dimension").replace("_", " ").capitalize()
    return _TITLES.get(measure, words)


def controls() -> dict[str, Control]:
    """By the name of the field, at its default."""
    usual, measures = Settings(), {title(name): name for name in MEASURES}
    mains = {"if a hum is found": "auto", "50 Hz": 50, "60 Hz": 60, "never": None}
    highs = [10, 15, 20, 25, 30, 35, 40, 45, 50, 70, 100, math.inf]
    return {
        "low": Dial("Keep from (Hz)", usual.low, [0, 0.1, 0.3, 0.5, 1, 2, 4, 8], off=0),
        "high": Dial("Keep up to (Hz)", usual.high, highs, off=math.inf),
        "mains": Choice("Mains notch", mains),
        "shifts": Switch("Remove shifts", usual.shifts),
        "blinks": Switch("Remove blinks", usual.blinks),
        "window": Dial("Window (s)", usual.window, [1, 2, 3, 4, 5, 10, 20, 30]),
        "step": Dial("A new window every (s)", usual.step, [1, 2, 3, 4, 5, 10, 20, 30]),
        "measures": Several("Measures", measures, usual.measures),
        "recipe": Choice("Recipe", {"Your measures and an SVM": "measures"}),
        "calibration": Dial("Personal baseline (s)", 0, [0, 20, 30, 60, 120], off=0),
        "watch": Choice("Watch", measures, usual.watch),
        "direction": Choice("Alarm when it goes", ["down", "up"]),
        "baseline": Dial("Baseline (s)", usual.baseline, [10, 20, 30, 45, 60, 90, 120, 180]),
        "level": Dial("Alarm level (SDs)", usual.level, [0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6]),
    }


def put(control: Control, value: Any) -> None:
    """Make a control show `value`."""
    if isinstance(control, Dial):
        control.put(value)
    elif isinstance(control, Several):
        for box in control.inputs:
            box.value = control._named[box.description] in value
    elif isinstance(control, Choice):
        if value not in control._named.values():
            control.offer({**control._named, str(value): value})
        control.widget.value = next(key for key, own in control._named.items() if own == value)
    else:
        control.widget.value = value


def code(settings: Settings) -> str:
    """The settings as Python, without those that are at their defaults."""
    usual = vars(Settings())
    own = dict(vars(settings))
    own |= {name: tuple(map(tuple, own[name])) for name in ("stretches", "bad")}
    changed = (f"{name}={value!r}" for name, value in own.items() if value != usual[name])
    return f"pipeline.Settings({', '.join(changed)})"
