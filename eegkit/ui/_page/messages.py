"""Pieces of page that the explorer and the data picker share: messages, progress, the toolbar."""

import time
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

_HERE = Path(__file__).parent


def text(words: str, kind: str = "note") -> str:
    """A paragraph of HTML that shows `words` as they are, whoever wrote them."""
    return f'<p class="eegkit-{kind} tex2jax_ignore mathjax_ignore">{escape(words)}</p>'


def caption(result: Any) -> str:
    """What a plotting function returned, as HTML: a sentence, a pandas table, or several."""
    if result is None:
        return ""
    if isinstance(result, tuple | list):
        return "".join(map(caption, result))
    if hasattr(result, "to_html"):
        numbered = result.index.names == [None] and result.index.dtype.kind == "i"
        table = result.to_html(index=not numbered, border=0, na_rep="–", float_format=_number)
        table = table.replace("<th></th>", "<td></td>")  # a header with nothing to read out
        return f'<div class="eegkit-table tex2jax_ignore" tabindex="0">{table}</div>'
    return text(str(result), "caption")


def _number(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


class Progress:
    """A bar with a label. It shows itself only once the work has turned out to be slow."""

    def __init__(self) -> None:
        self.widget = w.HTML().add_class("eegkit-progress")
        self._last = 0.0

    def start(self, label: str = "") -> None:
        """Begin to time a job; with a `label`, show at once that it runs."""
        self._last = time.monotonic()
        if label:
            self._show(label, "")

    def __call__(self, label: str, done: int, total: int) -> None:
        if time.monotonic() - self._last > 0.25:
            self._last = time.monotonic()
            self._show(label, f'value="{done}" max="{total}"' if total else "")

    def stop(self) -> None:
        """Hide the bar."""
        self.widget.value = ""

    def _show(self, label: str, amount: str) -> None:
        self.widget.value = f"<label><progress {amount}></progress> {escape(label)}</label>"


class Style(anywidget.AnyWidget):
    """Brings the style sheet to the page, and gives sliders and pictures their spoken names."""

    _esm = (_HERE / "toolbar.js").read_text(encoding="utf-8")
    _css = (_HERE / "style.css").read_text(encoding="utf-8")


class Toolbar(Style):
    """Also offers to save the picture and to copy the Python call that draws it."""

    alt = traitlets.Unicode().tag(sync=True)
    code = traitlets.Unicode().tag(sync=True)
    filename = traitlets.Unicode().tag(sync=True)
