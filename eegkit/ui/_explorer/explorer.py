"""The explorer: a plotting function, its controls, and a picture that follows them."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as w

from eegkit import _progress
from eegkit._checks import InputError
from eegkit.ui._explorer.canvas import Canvas
from eegkit.ui._explorer.controls import Control
from eegkit.ui._page import messages

# JupyterLab handles widgets on one thread and cells on another; matplotlib can serve only one.
_matplotlib = threading.RLock()
_SLOW = 0.5  # seconds of drawing beyond which the page says that it is working


def explore(
    plot: Callable[..., Any],
    *,
    alt: str,
    panels: int | str = 1,
    height: float | None = None,
    source: str = "",
    button: str = "",
    **controls: Control,
) -> "Explorer":
    """Show `plot(axes, **values)` and draw it again whenever a control moves.

    `plot` draws on ordinary matplotlib axes. What it returns (a sentence, a pandas table, or a
    tuple of those) appears under the picture. If it raises `ValueError`, the page says why.

    alt: what the picture shows, for those who cannot see it.
    panels: a number of stacked panels, or a mosaic such as "AA;BC".
    height: in inches; the figure is nine wide.
    source: which data are shown, where no data picker says so, or what was added to them.
    button: the label of a button for slow work. Nothing is computed until it is pressed.
    """
    for name, control in controls.items():
        if not isinstance(control, Control):
            raise InputError(f"{name} must be a control such as ui.Slider, got {control!r}.")
    return Explorer(plot, controls, alt, panels, height, source, button)


class Explorer:
    """What `explore` returns. `error` is whatever stopped the latest picture."""

    def __init__(
        self,
        plot: Callable[..., Any],
        controls: dict[str, Control],
        alt: str,
        panels: int | str,
        height: float | None,
        source: str,
        button: str,
    ) -> None:
        self.controls = controls
        self.error: Exception | None = None
        self._plot, self._source = plot, source
        self._axes_code = f"ui.panels({panels!r}" + (f", {height})" if height else ")")
        self._canvas = Canvas(panels, height)
        self._busy, self._wanted, self._quiet = threading.Lock(), False, False
        self._took = 0.0

        self.image = w.Image(format="png").add_class("eegkit-picture").add_class("eegkit-hidden")
        self.message = w.HTML().add_class("eegkit-message")
        self.caption = w.HTML().add_class("eegkit-message")
        self.toolbar = messages.Toolbar(alt=alt, filename=f"{plot.__name__}.png")
        self._progress = messages.Progress()
        self.button = w.Button(description=button, button_style="primary") if button else None
        reset = w.Button(description="Reset", tooltip="Back to the default settings")
        reset.on_click(lambda _: self.reset())
        grid = w.Box([control.widget for control in controls.values()])
        bar = [self.button, reset if controls else None, self.toolbar, self._progress.widget]
        self.widget = w.VBox(
            [
                grid.add_class("eegkit-controls"),
                self.message,
                self.image,
                self.caption,
                w.HBox([part for part in bar if part]).add_class("eegkit-bar"),
            ]
        ).add_class("eegkit")

        for control in controls.values():
            for widget in control.inputs:
                widget.observe(self._changed, "value")
        if self.button:
            self.button.on_click(lambda _: self.draw())
        self._changed()
        if self.error and not isinstance(self.error, InputError):
            raise self.error  # a slip in the cell that was just run: its author wants the traceback

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        return {**self.widget._repr_mimebundle_(**kwargs), "text/plain": self.toolbar.alt}

    def reset(self) -> None:
        """Put every setting back to its default, and draw once."""
        with self._silenced():
            for control in self.controls.values():
                control.reset()
        self._changed()

    def draw(self) -> None:
        """Draw the current settings. If they change meanwhile, only the last ones are drawn."""
        self._wanted = True
        while self._wanted and self._busy.acquire(blocking=False):
            try:
                self._wanted = False
                self._attempt(self._render)
            finally:
                self._busy.release()

    def _changed(self, change: Any = None) -> None:
        if self._quiet:
            return
        if self.button:
            self.image.add_class("eegkit-stale")
            self.caption.value = messages.text(
                f"Press “{self.button.description}” to compute this."
            )
            self._attempt(self._values)
        else:
            if change and not isinstance(change.owner, w.IntSlider | w.FloatSlider):
                self._progress.start("Working…")  # other data or another method: may be slow
            self.draw()

    def _attempt(self, work: Callable[[], Any]) -> None:
        """Do `work`; whatever goes wrong becomes a sentence, and the page lives on."""
        try:
            with _progress.listening(self._progress):
                work()
        except Exception as error:
            self.error = error
            words = str(error)
            if not isinstance(error, ValueError):
                words = f"This could not be drawn. {type(error).__name__}: {error}"
            self.message.value, self.caption.value = messages.text(words, "problem"), ""
            self.image.add_class("eegkit-stale")
        else:
            self.error, self.message.value = None, ""
        finally:
            self._progress.stop()

    def _values(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        with self._silenced():
            for name, control in self.controls.items():
                control.follow(values)
                values[name] = control.value
        return values

    def _render(self) -> None:
        began = time.monotonic()
        self._progress.start("Working…" if self.button or self._took > _SLOW else "")
        values = self._values()
        sources = [control.source() for control in self.controls.values()] + [self._source]
        self.source = " · ".join(filter(None, dict.fromkeys(sources)))
        with _matplotlib:
            result = self._plot(self._canvas.blank(), **values)
            self.image.value = self._canvas.picture(self.source)
        self.image.remove_class("eegkit-stale").remove_class("eegkit-hidden")
        self.caption.value = messages.caption(result)
        self.toolbar.code = self._code()
        self._took = time.monotonic() - began

    def _code(self) -> str:
        settings = [f"{name}={control.code()}" for name, control in self.controls.items()]
        call = f"{self._plot.__name__}({', '.join([self._axes_code, *settings])})"
        return f"import eegkit\n\n{call}" if "eegkit." in call else call

    @contextmanager
    def _silenced(self) -> Iterator[None]:
        """Change controls from here without each change asking for a picture."""
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before
