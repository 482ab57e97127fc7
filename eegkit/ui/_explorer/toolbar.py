"""What the page can ask of an explorer: another view of its figure, or a copy to take away."""

from functools import partial
from typing import IO, TYPE_CHECKING, Any

import traitlets

from eegkit.ui._explorer import numbers
from eegkit.ui._page import widgets as w
from eegkit.ui._page.download import Downloads

if TYPE_CHECKING:
    from eegkit.ui._explorer.explorer import Explorer


class Stage(w.Wire):
    """The picture and its gestures. It is `pending` while it waits to come into view."""

    kind = "figure"
    alt, key = (traitlets.Unicode().tag(shown=True) for _ in range(2))
    button, stale, pending = (traitlets.Bool().tag(shown=True) for _ in range(3))

    def __init__(self, explorer: "Explorer", **traits: Any) -> None:
        super().__init__(self._draw, self._zoom, **traits)
        self._explorer = explorer

    def _draw(self) -> None:
        if not self._explorer.error:
            self._explorer._look()

    def _zoom(self, ranges: list[tuple[int, float, float]]) -> None:
        """Each range is a panel's number and two ends. With none, show the whole."""

        def change() -> None:
            self._explorer._view.unzoom()
            for place, low, high in ranges:
                self._explorer._view.zoom(int(place), float(low), float(high))

        self._explorer._look(change)


class Toolbar(Downloads):
    """The buttons under the picture. `code` is a script that draws it."""

    kind = "toolbar"
    filename = traitlets.Unicode().tag(shown=True)
    pinned = traitlets.Bool().tag(shown=True)

    def __init__(self, explorer: "Explorer", alt: str) -> None:
        makers = {kind: partial(self._save, kind.lower()) for kind in ("SVG", "PDF", "CSV")}
        super().__init__(makers, explorer.reset, self._pin, self._refit, self._script)
        self._explorer, self.alt, self.filename = explorer, alt, f"{explorer._key}.png"

    @property
    def code(self) -> str:
        from eegkit.ui._explorer.script import script

        explorer, after = self._explorer, ""
        for frame in explorer._view.frames:
            limits = (frame.zoom or frame.held[0], frame.held[1])
            for axis, shown, fitted in zip("xy", limits, frame.fitted, strict=True):
                if shown != fitted:
                    ax = f"pyplot.gcf().axes[{frame.ax.figure.axes.index(frame.ax)}]"
                    after += f"{ax}.set_{axis}lim({float(shown[0])}, {float(shown[1])})\n"
        panels, height = explorer._shape
        axes = f"ui.panels({panels!r}, {height}, {explorer.source!r})"
        return script(explorer._plot, explorer.controls, axes, after)

    def _script(self) -> str:
        return self.code

    def _pin(self, pinned: bool) -> None:
        self._explorer._look(lambda: self._explorer._pin(bool(pinned)))

    def _refit(self) -> None:
        self._explorer._look(lambda: self._explorer._view.refit())

    def _save(self, kind: str, file: IO[bytes]) -> str:
        from eegkit import pipeline

        explorer = self._explorer
        if kind == "csv":
            table = explorer._look(lambda: numbers.table(explorer._view, explorer.source))
            pipeline.write_csv(table, file)
        else:
            explorer._look(lambda: explorer._canvas.save(file, kind))
        return f"{explorer._key}.{kind}"
