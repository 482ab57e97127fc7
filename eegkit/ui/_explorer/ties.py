"""Tie a control to the picture, so that the thing drawn is the thing set."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from eegkit._checks import InputError, one_of
from eegkit.ui._explorer.controls import Choice, Control, Slider, Steps
from eegkit.ui._page import widgets as w


def drag(
    ax: Axes,
    control: str,
    along: str = "x",
    at: Callable[[Any], float] | None = None,
    width: float = 0,
) -> None:
    """Put a handle on `ax` that moves the slider `control` when it is dragged `along` x or y.

    at: where on that axis a value of the slider lies, if not at the value itself.
    width: makes the handle a window of this width, such as a stretch of an overview.
    """
    one_of(along, "along", ("x", "y"))
    vars(ax).setdefault("_ties", []).append((_drag, control, along, at or float, float(width)))


def pick(ax: Axes, x: ArrayLike | None, y: ArrayLike | None, **controls: Iterable[Any]) -> None:
    """Make points clickable. A click on the nth gives each named control the nth of its values.

    Leave `y` None for upright bars and `x` None for bars on their side.
    """
    places = [None if p is None else np.ravel(np.asarray(p, float)) for p in (x, y)]
    values = {name: list(each) for name, each in controls.items()}
    if len({len(each) for each in (*places, *values.values()) if each is not None}) != 1:
        raise InputError("pick needs as many values for each control as there are points.")
    vars(ax).setdefault("_ties", []).append((_pick, places, values))


def described(ax: Axes, controls: dict[str, Control], key: str) -> list[dict[str, Any]]:
    """The ties of `ax` for the browser, where the inputs are named `key.control`."""
    return [tie(controls, key, *about) for tie, *about in vars(ax).get("_ties", [])]


def _drag(
    controls: dict[str, Control], key: str, name: str, along: str, at: Any, width: float
) -> dict[str, Any]:
    slider = _control(controls, name, Slider).widget
    if isinstance(slider, w.SelectionSlider):
        places, numbers = [at(v) for v in slider._options_values], range(len(slider.options))
    else:
        numbers = np.linspace(slider.min, slider.max, 2 if at is float else 65).tolist()
        places = [at(number) for number in numbers]
    stops = [(float(p), n) for p, n in zip(places, numbers, strict=True) if np.isfinite(p)]
    return {"drag": f"{key}.{name}", "along": along, "stops": stops, "width": width}


def _pick(
    controls: dict[str, Control], key: str, places: list[Any], values: dict[str, list[Any]]
) -> dict[str, Any]:
    sets = {}
    for name, each in values.items():
        control = _control(controls, name, Slider | Choice | Steps)
        if isinstance(control, Choice | Steps):
            sets[f"{key}.{name}"] = [control.label(value) for value in each]
        else:
            sets[f"{key}.{name}"] = np.asarray(each).tolist()
    x, y = (None if p is None else [v if np.isfinite(v) else None for v in p] for p in places)
    return {"pick": sets, "x": x, "y": y}


def _control(controls: dict[str, Control], name: str, kind: Any) -> Any:
    if not isinstance(controls.get(name), kind):
        raise TypeError(f"The explorer has no control {name!r} that can be tied in this way.")
    return controls[name]
