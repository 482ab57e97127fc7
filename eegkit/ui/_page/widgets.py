"""The widgets that a panel is made of: ipywidgets' own, which stay in Python.

A lesson has hundreds of them. Each would cost three messages and a view in the browser, so they
open no line to it unless they are shown on their own. Their panel describes them instead.
"""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import ipywidgets as w

from eegkit._checks import InputError

CHUNK = 2**21  # bytes of a file in one message: Jupyter silently drops any over 10 MiB


class Quiet(w.Widget):
    """Reaches the browser only once it is displayed, or put in an ordinary box."""

    def open(self) -> None:
        """Not yet."""

    @property
    def model_id(self) -> str:
        w.Widget.open(self)
        return str(self.comm.comm_id)

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        w.Widget.open(self)
        return super()._repr_mimebundle_(**kwargs)


def _quiet(kind: type) -> Any:
    return type(kind.__name__, (Quiet, kind), {})


Box, Button, Checkbox, Dropdown = map(_quiet, (w.Box, w.Button, w.Checkbox, w.Dropdown))
HTML, Image, Label, Text = map(_quiet, (w.HTML, w.Image, w.Label, w.Text))
IntSlider, FloatSlider, SelectionSlider = map(
    _quiet, (w.IntSlider, w.FloatSlider, w.SelectionSlider)
)


class Wire(Quiet, w.DOMWidget):
    """A part with a script of its own, where `ask("name", [a, b], buffers)` calls `name` here.

    What that returns is the answer. What it raises is thrown in the script, as a sentence.
    """

    kind: ClassVar[str]

    def __init__(self, *answers: Callable[..., Any], **traits: Any) -> None:
        super().__init__(**traits)
        self.answers = {answer.__name__.lstrip("_"): answer for answer in answers}


def box(children: list[Any], name: str) -> Any:
    """A box with the style `eegkit-name`."""
    return Box(children).add_class(f"eegkit-{name}")


def hide(widget: w.DOMWidget, hidden: bool) -> None:
    """Take a widget off the page, or put it back."""
    (widget.add_class if hidden else widget.remove_class)("eegkit-hidden")


def describe(widget: Any) -> dict[str, Any]:
    """What the browser needs to show a widget, but for its children."""
    if isinstance(widget, Wire):
        return {"kind": widget.kind, **widget.trait_values(shown=True)}
    if isinstance(widget, w.Box):
        return {"kind": "box"}
    if isinstance(widget, w.HTML | w.Label):
        return {"kind": "html" if isinstance(widget, w.HTML) else "label", "value": widget.value}
    node = {"label": widget.description, "disabled": widget.disabled}
    if isinstance(widget, w.Button):
        return node | {"kind": "button", "primary": widget.button_style == "primary"}
    node["value"] = shown(widget)
    if isinstance(widget, w.Checkbox):
        return node | {"kind": "checkbox"}
    if isinstance(widget, w.Text):
        return node | {"kind": "text", "placeholder": widget.placeholder}
    if isinstance(widget, w.Dropdown):
        return node | {"kind": "select", "options": widget._options_labels}
    node |= {"kind": "slider", "live": widget.continuous_update}
    if isinstance(widget, w.SelectionSlider):
        return node | {"options": widget._options_labels}
    return node | {"min": widget.min, "max": widget.max, "step": widget.step}


def shown(widget: Any) -> Any:
    """An input's value as the page and its links have it: an option goes by its label."""
    if isinstance(widget, w.Dropdown | w.SelectionSlider):
        return None if widget.index is None else widget._options_labels[widget.index]
    return round(widget.value, 10) if isinstance(widget, w.FloatSlider) else widget.value


def assign(widget: Any, value: Any) -> None:
    """Set an input from the page or a link. A slider goes to its nearest step."""
    if value == shown(widget):
        return
    if isinstance(widget, w.Dropdown | w.SelectionSlider) and value in widget._options_labels:
        widget.index = widget._options_labels.index(value)
    elif isinstance(widget, w.SelectionSlider) and "eegkit-steps" not in widget._dom_classes:
        number = _number(widget, value)
        widget.value = min(widget._options_values, key=lambda own: abs(own - number))
    elif isinstance(widget, w.IntSlider | w.FloatSlider):
        number = min(max(_number(widget, value), widget.min), widget.max)
        most = math.floor((widget.max - widget.min) / widget.step + 1e-9)
        steps = min(math.floor((number - widget.min) / widget.step + 0.5), most)
        widget.value = round(widget.min + steps * widget.step, 10)
    elif isinstance(widget, w.Checkbox) and str(value).lower() in ("true", "false"):
        widget.value = str(value).lower() == "true"
    elif isinstance(widget, w.Text) and isinstance(value, str):
        widget.value = value[:1000]
    else:
        raise InputError(f"{widget.description} has no choice “{str(value)[:80]}” on this page.")


def _number(widget: Any, value: Any) -> float:
    try:
        if math.isfinite(number := float(str(value).replace(",", "."))):
            return number
    except ValueError:
        pass
    raise InputError(f"{widget.description} must be a number, not “{str(value)[:80]}”.")
