"""A panel: a tree of widgets that one script shows, and the messages between the two."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

import anywidget
import traitlets

from eegkit import _web
from eegkit._checks import InputError
from eegkit.ui._page import widgets

answering: ContextVar[bool] = ContextVar("answering", default=False)  # a message from the page
_changed: ContextVar["dict[Panel, None] | None"] = ContextVar("changed", default=None)


class Panel(widgets.Quiet, anywidget.AnyWidget):
    """`names` are the inputs that a link can set. `around(size)` wraps each answer to the page."""

    _esm = _web.script() + "\nexport default { render };"
    _css = _web.style()
    nodes = traitlets.Unicode().tag(sync=True)  # JSON: a description of each widget, by number
    picture = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        children: list[Any],
        names: dict[str, Any] | None = None,
        around: Callable[[Any], Any] | None = None,
    ) -> None:
        super().__init__()
        self.children, self._names, self._around = tuple(children), names or {}, around
        self._root = widgets.box(children, "parts")
        self._numbers: dict[Any, int] = {}
        self._count = 0
        self._next_picture: dict[str, Any] = {}
        self.on_msg(self._answer)
        self._push()

    def bundle(self, words: str) -> Any:
        """What Jupyter displays: the panel, or `words` where it cannot."""
        return {**self._repr_mimebundle_()[0], "text/plain": words}

    def replace(self, children: list[Any]) -> None:
        """Show other widgets."""
        self.children = self._root.children = tuple(children)

    def show(self, picture: dict[str, Any]) -> None:
        """Send a picture, along with whatever else has changed."""
        self._next_picture = picture
        self._touch()

    def _touch(self, _: Any = None) -> None:
        if (changed := _changed.get()) is None:
            self._push()
        else:
            changed[self] = None

    def _push(self) -> None:
        before, self._numbers = self._numbers, {}
        names = {widget: name for name, widget in self._names.items()}
        nodes = {}

        def add(widget: Any) -> int:
            if widget not in before:
                widget.observe(self._touch)
                self._count += 1
            number = self._numbers[widget] = before.get(widget, self._count)
            node = nodes[number] = widgets.describe(widget) | {"classes": widget._dom_classes}
            if node["kind"] == "box":
                node["children"] = [add(child) for child in widget.children]
            if widget in names:
                node["name"] = names[widget]
            return number

        add(self._root)
        for widget in before.keys() - self._numbers.keys():
            widget.unobserve(self._touch)
        with self.hold_sync():
            self.nodes, self.picture = json.dumps(nodes, default=float), self._next_picture

    def _answer(self, _: Any, message: dict[str, Any], buffers: Sequence[Any]) -> None:
        reply, pieces = {"id": message.get("id")}, []
        try:
            with together(), (self._around or nullcontext)(message.get("size")), _answering():
                value = self._call(message["node"], message["name"], *message["args"], *buffers)
            if isinstance(value, bytes):
                pieces.append(value)
            else:
                reply["value"] = value
        except Exception as error:  # unanswered, the page would wait for ever
            reply["error"] = _sentence(error)
        self.send(reply, pieces)

    def _call(self, node: int, name: str, *args: Any) -> Any:
        if name == "set":
            return self._set(*args)
        widget = self._find(node)
        return widget.click() if name == "click" else widget.answers[name](*args)

    def _set(self, values: list[tuple[int | str, Any]]) -> str:
        """Set inputs from the top down, as later ones follow earlier ones. Gives refusals."""
        refused, wanted = [], {}
        for key, value in values:
            try:
                wanted[self._find(key)] = value
            except InputError as error:
                refused.append(str(error))
        for widget in [widget for widget in self._numbers if widget in wanted]:
            try:
                widgets.assign(widget, wanted[widget])
            except InputError as error:
                refused.append(str(error))
        return " ".join(refused)

    def _find(self, key: int | str) -> Any:
        for widget, number in self._numbers.items():
            if key == number or self._names.get(str(key)) is widget:
                return widget
        raise InputError(f"This page has no setting “{str(key)[:80]}”.")


@contextmanager
def together() -> Iterator[None]:
    """Send each panel that changes in the block once, at its end."""
    if _changed.get() is not None:
        yield
        return
    token = _changed.set({})
    try:
        yield
    finally:
        flush()
        _changed.reset(token)


def flush() -> None:
    """Send now what `together` is holding back."""
    changed = _changed.get() or {}
    while changed:
        changed.popitem()[0]._push()


@contextmanager
def _answering() -> Iterator[None]:
    token = answering.set(True)
    try:
        yield
    finally:
        answering.reset(token)


def _sentence(error: Exception) -> str:
    """What went wrong, without the server's file names."""
    if isinstance(error, OSError):
        return f"The server could not keep the file: {error.strerror or 'no reason given'}."
    if isinstance(error, MemoryError):
        return "There is not enough memory for this: try a shorter recording."
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
