"""An explorer's controls: a plain label, a unit and a default to go back to."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import ipywidgets as w

from eegkit._checks import InputError

Options = Mapping[str, Any] | Iterable[Any]


class Control:
    """A labelled input. `inputs` are the widgets that hold its state, `widget` what is shown."""

    def __init__(self, widget: w.Widget, default: Any) -> None:
        self.widget, self.default = widget, default
        self.inputs: list[Any] = [widget]
        widget.add_class("eegkit-control")

    @property
    def value(self) -> Any:
        """What the plotting function is given."""
        return self.widget.value

    def reset(self) -> None:
        """Go back to the default."""
        self.widget.value = self.default

    def follow(self, values: Mapping[str, Any]) -> None:
        """Adapt to the values of the controls before this one."""

    def code(self) -> str:
        """The value as Python."""
        return _literal(self.value)

    def source(self) -> str:
        """Which data this control has chosen, if it chooses data."""
        return ""


class Slider(Control):
    """A number from `low` to `high`, or one of `values` (for uneven or logarithmic steps).

    `high` and `default` may be functions of earlier controls: ``high=lambda rec: rec.duration``.
    """

    def __init__(
        self,
        label: str,
        default: float | Callable[..., float],
        low: float = 0,
        high: float | Callable[..., float] = 1,
        step: float = 1,
        *,
        unit: str = "",
        values: Sequence[float] | None = None,
    ) -> None:
        description = f"{label} ({unit})" if unit else label
        self._high, self._default = high, default
        first = low if callable(default) else default
        if values is not None:
            options = [(f"{value:g}", value) for value in values]
            slider = w.SelectionSlider(options=options, value=first, description=description)
        else:
            top = max(first, low + step) if callable(high) else high
            if not low <= first <= top:
                raise InputError(f"The default of {label!r} must be from {low} to {top}.")
            kind = w.IntSlider if isinstance(first + low + step, int) else w.FloatSlider
            slider = kind(first, min=low, max=top, step=step, description=description)
            decimals = max(0, *(-int(Decimal(str(n)).as_tuple()[2]) for n in (low, step)))
            slider.readout_format = f".{decimals}f"
        super().__init__(slider, first)

    @property
    def value(self) -> Any:
        value = self.widget.value
        # The browser adds up steps in floating point: 0.1 + 0.2 should arrive as 0.3.
        return round(value, 10) if isinstance(self.widget, w.FloatSlider) else value

    def follow(self, values: Mapping[str, Any]) -> None:
        slider = self.widget
        if callable(self._high):
            steps = math.floor((_call(self._high, values) - slider.min) / slider.step + 1e-9)
            slider.max = slider.min + max(steps, 1) * slider.step
        if callable(self._default):
            default = _call(self._default, values)
            if default != self.default:
                self.default = slider.value = default


class Choice(Control):
    """One of several options: a list, or a dict from what is shown to what is passed on.

    `options` may be a function of earlier controls: ``lambda rec: rec.channels``.
    """

    def __init__(
        self, label: str, options: Options | Callable[..., Options], default: Any = None
    ) -> None:
        self._options = options
        super().__init__(w.Dropdown(description=label), default)
        self._named: dict[str, Any] = {}
        if not callable(options):
            self.offer(options)

    @property
    def value(self) -> Any:
        return self._named.get(self.widget.value)

    def offer(self, options: Options) -> None:
        """Change the options, keeping the chosen one if it is still among them."""
        chosen, self._named = self.widget.value, _named(options)
        if list(self._named) != list(self.widget.options):
            with self.widget.hold_sync():
                self.widget.options = list(self._named)
                self.widget.value = chosen if chosen in self._named else self._default_label()

    def reset(self) -> None:
        self.widget.value = self._default_label()

    def follow(self, values: Mapping[str, Any]) -> None:
        if callable(self._options):
            self.offer(_call(self._options, values))

    def _default_label(self) -> str | None:
        if self.default is not None:
            for label, value in self._named.items():
                if value is self.default or self.default in (label, value):
                    return label
        return next(iter(self._named), None)


class Switch(Control):
    """On or off."""

    def __init__(self, label: str, default: bool = False) -> None:
        super().__init__(w.Checkbox(default, description=label, indent=False), default)


class Several(Control):
    """Any number of the options, passed on as a tuple; by default all of them."""

    def __init__(self, label: str, options: Options, default: Iterable[Any] | None = None) -> None:
        self._named = _named(options)
        boxes = [w.Checkbox(description=name, indent=False) for name in self._named]
        box = w.Box([w.Label(label), *boxes]).add_class("eegkit-several")
        super().__init__(box, tuple(self._named.values() if default is None else default))
        self.inputs = boxes
        self.reset()

    @property
    def value(self) -> tuple[Any, ...]:
        return tuple(self._named[box.description] for box in self.inputs if box.value)

    def reset(self) -> None:
        for box in self.inputs:
            box.value = self._named[box.description] in self.default


def _named(options: Options) -> dict[str, Any]:
    return dict(options) if isinstance(options, Mapping) else {str(o): o for o in options}


def _call(function: Callable[..., Any], values: Mapping[str, Any]) -> Any:
    return function(**{name: values[name] for name in inspect.signature(function).parameters})


def _literal(value: Any) -> str:
    if isinstance(value, tuple):
        return "(" + ", ".join(map(_literal, value)) + ("," if len(value) == 1 else "") + ")"
    if inspect.isfunction(value):  # as the lessons name it: measures.katz_fd, or their own
        package, _, rest = value.__module__.partition(".")
        return (f"{rest.split('.')[0]}." if package == "eegkit" else "") + value.__name__
    return repr(value.item() if hasattr(value, "item") else value)
