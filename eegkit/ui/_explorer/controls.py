"""An explorer's controls: a plain label, a unit and a default to go back to."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from eegkit._checks import InputError
from eegkit.ui._page import widgets as w

Options = Mapping[str, Any] | Iterable[Any]
When = Callable[..., bool] | None


class Control:
    """A labelled input. `inputs` are the widgets that hold its state, `widget` what is shown.

    `when`, a function of earlier controls, says whether this one applies. If not, it is disabled.
    """

    refit = False  # whether it chooses other data, so that the axes should not hold still

    def __init__(self, widget: Any, default: Any, when: When = None) -> None:
        self.widget, self.default, self._when = widget, default, when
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
        if self._when:
            for widget in self.inputs:
                widget.disabled = not _call(self._when, values)

    def code(self) -> str:
        """The value as Python."""
        return _literal(self.value)

    def source(self) -> str:
        """Which data this control has chosen, if it chooses data."""
        return ""

    def advice(self) -> str:
        """What to do if the plot fails, where this control's value is the likely cause."""
        return ""


class Slider(Control):
    """A number from `low` to `high`, or one of `values` (for uneven or logarithmic steps).

    `high` and `default` may be functions of earlier controls: ``high=lambda rec: rec.duration``.
    Give `refit=True` if the slider chooses other data, so that the axes should follow it.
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
        refit: bool = False,
        when: When = None,
    ) -> None:
        description = f"{label} ({unit})" if unit else label
        self._high, self._default, self.refit = high, default, refit
        first = low if callable(default) else default
        if values is not None:
            options = [(f"{value:.10g}", value) for value in dict.fromkeys(values)]
            slider = w.SelectionSlider(options=options, value=first, description=description)
        else:
            top = max(first, low + step) if callable(high) else high
            if not low <= first <= top:
                raise InputError(f"The default of {label!r} must be from {low} to {top}.")
            kind = w.IntSlider if isinstance(first + low + step, int) else w.FloatSlider
            slider = kind(first, min=low, max=top, step=step, description=description)
            decimals = max(0, *(-int(Decimal(str(n)).as_tuple()[2]) for n in (low, step)))
            slider.readout_format = f".{decimals}f"
        super().__init__(slider, first, when)

    @property
    def value(self) -> Any:
        value = self.widget.value
        # The browser adds up steps in floating point: 0.1 + 0.2 should arrive as 0.3.
        return round(value, 10) if isinstance(self.widget, w.FloatSlider) else value

    def follow(self, values: Mapping[str, Any]) -> None:
        super().follow(values)
        slider = self.widget
        if callable(self._high):
            steps = math.floor((_call(self._high, values) - slider.min) / slider.step + 1e-9)
            slider.max = slider.min + max(steps, 1) * slider.step
        if callable(self._default):
            default = _call(self._default, values)
            if default != self.default:
                self.default = slider.value = default


class Steps(Control):
    """The stages of a method, with Back and Next. The value counts from 0."""

    refit = True

    def __init__(self, label: str, names: Sequence[str], default: int = 0) -> None:
        options = [(name, place) for place, name in enumerate(names)]
        slider = w.SelectionSlider(options=options, value=default, description=label)
        super().__init__(slider.add_class("eegkit-steps"), default)

    def label(self, place: int) -> str:
        """The name of a stage."""
        return str(self.widget.options[place][0])


class Choice(Control):
    """One of several options: a list, or a dict from what is shown to what is passed on.

    `options` may be a function of earlier controls: ``lambda rec: rec.channels``.
    """

    def __init__(
        self,
        label: str,
        options: Options | Callable[..., Options],
        default: Any = None,
        *,
        when: When = None,
    ) -> None:
        self._options = options
        super().__init__(w.Dropdown(description=label), default, when)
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
            self.widget.options = list(self._named)
            self.widget.value = chosen if chosen in self._named else self._default_label()

    def reset(self) -> None:
        self.widget.value = self._default_label()

    def follow(self, values: Mapping[str, Any]) -> None:
        super().follow(values)
        if callable(self._options):
            self.offer(_call(self._options, values))

    def label(self, option: Any) -> str | None:
        """What the list shows for an option, which may be given as that or as its value."""
        for label, value in self._named.items():
            if value is option or option in (label, value):
                return label
        return None

    def _default_label(self) -> str | None:
        label = None if self.default is None else self.label(self.default)
        return next(iter(self._named), None) if label is None else label


class Switch(Control):
    """On or off."""

    def __init__(self, label: str, default: bool = False, *, when: When = None) -> None:
        super().__init__(w.Checkbox(default, description=label, indent=False), default, when)


class Several(Control):
    """Any number of the options, passed on as a tuple; by default all of them."""

    def __init__(self, label: str, options: Options, default: Iterable[Any] | None = None) -> None:
        self._named = _named(options)
        boxes = [w.Checkbox(description=name, indent=False) for name in self._named]
        box = w.box([w.Label(label), *boxes], "several")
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
