"""Pieces of page that the explorer and the data picker share: messages and progress."""

import time
from html import escape
from typing import Any

from eegkit.ui._page import panel
from eegkit.ui._page import widgets as w


def text(words: str, kind: str = "note") -> str:
    """A paragraph of HTML that shows `words` as they are, whoever wrote them."""
    return f'<p class="eegkit-{kind} tex2jax_ignore mathjax_ignore">{escape(words)}</p>'


def caption(result: Any) -> str:
    """What a plotting function returned, as HTML: a sentence, a pandas table, or several."""
    if result is None:
        return ""
    if isinstance(result, tuple | list):
        return "".join(map(caption, result))
    if hasattr(result, "_caption_html_"):
        return str(result._caption_html_())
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
        panel.flush()
