"""The explorer: a plotting function, its controls, and a picture that follows them."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from eegkit import _progress
from eegkit._checks import InputError
from eegkit.ui._explorer import cache, numbers, ties
from eegkit.ui._explorer.canvas import SIZES, Canvas
from eegkit.ui._explorer.controls import Control
from eegkit.ui._explorer.toolbar import Stage, Toolbar
from eegkit.ui._explorer.view import View
from eegkit.ui._page import messages, panel
from eegkit.ui._page import widgets as w

Result = tuple[dict[str, Any], str]  # a picture and its caption

postponed: ContextVar[bool] = ContextVar("postponed", default=False)  # draw when first touched
# JupyterLab handles widgets on one thread and cells on another; matplotlib can serve only one.
_matplotlib = threading.RLock()
_PINNED = "Pinned. Change a setting to compare."
_alts: dict[str, list[str]] = {}  # by function, to tell apart two explorers of the same one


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
        self.controls, self.source = controls, source
        self.error: Exception | None = None
        self._plot, self._source, self._shape = plot, source, (panels, height)
        self._canvas, self._view, self._size = Canvas(panels, height), View(), "wide"
        self._busy, self._wanted, self._quiet = threading.Lock(), False, False
        self._asleep, self._plotted, self._said = postponed.get(), False, ""
        self._settings: dict[Any, Any] = {}  # of the plot on the canvas, by input
        self._pinned: tuple[dict[Any, Any], str, str] | None = None  # settings, caption, source
        # A server sets this, to compute what the button gives by default once for everyone.
        self._share: Callable[[str, list[str], Callable[[], Result]], Result] | None = None

        self._key = _key(plot, alt)
        self._stage = Stage(self, alt=alt, key=self._key, button=bool(button))
        self.image = w.Image(format="png")
        self.message, self.caption, self._note = (
            w.HTML().add_class("eegkit-message") for _ in range(3)
        )
        self.toolbar = Toolbar(self, alt)
        self._progress = self.toolbar.progress
        self.button = w.Button(description=button, button_style="primary") if button else None
        side = [control.widget for control in controls.values()] + [self.button] * bool(button)
        words = [self.message, self.caption, self._note, self._progress.widget]
        parts = [w.box(side, "controls"), w.box([self._stage, *words], "main"), self.toolbar]
        named = {
            f"{self._key}.{name}" + f".{widget.description}" * (len(control.inputs) > 1): widget
            for name, control in controls.items()
            for widget in control.inputs
        }
        self.widget = panel.Panel(parts, named, self._around)

        for widget in self._inputs():
            widget.observe(self._changed, "value")
        if self.button:
            self.button.on_click(lambda _: self.draw())
        if not self._asleep:
            self._changed()
        if self.error and not isinstance(self.error, InputError):
            raise self.error  # a slip in the cell that was just run: its author wants the traceback

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        return self.widget.bundle(self.toolbar.alt)

    def reset(self) -> None:
        """Go back to the defaults, with no zoom and nothing pinned, and draw once."""
        with panel.together():
            with self._silenced():
                for control in self.controls.values():
                    control.reset()
            self._view, self._plotted = View(), False
            self._pin(False)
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

    def _inputs(self) -> dict[Any, Control]:
        return {widget: control for control in self.controls.values() for widget in control.inputs}

    def _changed(self, change: Any = None) -> None:
        if self._quiet:
            return
        self._asleep = False
        if change and change.old == change.new:  # the same name, but other data behind it
            self._settings = {}
        if not (self.button or panel.answering.get()):
            return self.draw()
        # From the page, several controls may be set at once, and this may be out of sight.
        with panel.together():
            self._attempt(self._values)
            self._stage.stale, self._stage.pending = True, not (self.button or self.error)
            if self.button:
                press = f"Press “{self.button.description}” to compute this."
                self.caption.value = messages.text(press)

    @contextmanager
    def _around(self, size: Any) -> Iterator[None]:
        """What the page asks happens inside this block, to a figure that exists."""
        self._size = size if size in SIZES else self._size
        if self._asleep:
            self._changed()
        try:
            yield
        finally:
            if self._stage.pending:
                self.draw()

    def _look(self, change: Callable[[], Any] = lambda: None) -> Any:
        """Change how the plot is looked at, without plotting it again."""
        resized = self._canvas.size != self._size and not self.button
        if not self._plotted or resized or self._stage.pending:
            self._attempt(lambda: self._render(share=False))
        if self.error:
            raise InputError("There is no figure for these settings.")
        with _matplotlib:
            answer = change()
            self._show(self._picture())
        return answer

    def _pin(self, pinned: bool) -> None:
        self._view.pin(pinned)
        self._pinned = (self._settings, self._said, self.source) if pinned else None
        self.toolbar.pinned = pinned
        self._annotate()

    def _annotate(self) -> None:
        words = ""
        if self._pinned:
            then, caption, _ = self._pinned
            other = [
                f"{widget.description}: {_spoken(value)}"
                for widget, value in then.items()
                if self._settings.get(widget) != value and widget.description
            ]
            title = f"Pinned, and drawn pale ({'; '.join(other)})"
            words = messages.text(title) + caption if other else messages.text(_PINNED)
        self._note.value = words and f'<div class="eegkit-pinned">{words}</div>'

    def _attempt(self, work: Callable[[], Any]) -> None:
        """Do `work`; whatever goes wrong becomes a sentence, and the page lives on."""
        with panel.together():
            try:
                with _progress.listening(self._progress):
                    work()
            except Exception as error:
                self.error, words = error, str(error)
                if not isinstance(error, ValueError):
                    words = f"This could not be drawn. {type(error).__name__}: {error}"
                words = next(filter(None, (c.advice() for c in self.controls.values())), words)
                self.message.value, self.caption.value = messages.text(words, "problem"), ""
                self._stage.stale, self._stage.pending = True, False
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

    def _render(self, share: bool = True) -> None:
        self._progress.start("Working…" if self.button else "")
        self._asleep, values, before = False, self._values(), self.source
        sources = [control.source() for control in self.controls.values()] + [self._source]
        self.source = " · ".join(filter(None, dict.fromkeys(sources)))
        self._plotted = False
        private = cache.own_data.is_set() or self._view.frames
        if share and self._share and not private:
            picture, caption = self._share(self._size, self._codes(), lambda: self._make(values))
        else:
            picture, caption = self._make(values, other_data=self.source != before)
        self._show(picture)
        self.caption.value = self._said = caption
        self._stage.stale = self._stage.pending = False
        self._annotate()

    def _make(self, values: dict[str, Any], other_data: bool = False) -> Result:
        inputs = self._inputs()
        now = {widget: w.shown(widget) for widget in inputs}
        moved = [widget for widget in inputs if self._settings.get(widget, ...) != now[widget]]
        hold = "if it fits" if any(isinstance(widget, w.Dropdown) for widget in moved) else "always"
        if other_data or any(inputs[widget].refit for widget in moved):
            hold = "never"
        with _matplotlib:
            result = self._plot(self._canvas.blank(self._size), **values)
            self._view.take(self._canvas.figure.axes, hold)
            picture = self._picture()
        self._settings, self._plotted = now, True
        return picture, messages.caption(result)

    def _picture(self) -> dict[str, Any]:
        self._view.apply()
        ghost = self._pinned[2] if self._pinned else self.source
        png = self._canvas.picture(self.source + f" · pale: {ghost}" * (ghost != self.source))
        panels, values = numbers.for_browser(self._view)
        for described, frame in zip(panels, self._view.frames, strict=True):
            described["ties"] = ties.described(frame.ax, self.controls, self._key)
        about = {
            "size": self._canvas.size,
            "shape": self._canvas.figure.get_size_inches().tolist(),
            "panels": panels,
            "overflows": any(frame.overflows for frame in self._view.frames),
        }
        return {"about": json.dumps(about, default=float), "png": png, "numbers": values}

    def _show(self, picture: dict[str, Any]) -> None:
        self.image.value = picture["png"]
        self.widget.show(picture)

    def _codes(self) -> list[str]:
        return [control.code() for control in self.controls.values()]

    @contextmanager
    def _silenced(self) -> Iterator[None]:
        """Change controls from here without each change asking for a picture."""
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before


def _key(plot: Callable[..., Any], alt: str) -> str:
    """The explorer's name in links and file names."""
    name = getattr(plot, "__name__", "plot").strip("<>")
    known = _alts.setdefault(name, [])
    known += [alt] * (alt not in known)
    return name + (f"-{known.index(alt) + 1}" if known.index(alt) else "")


def _spoken(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
