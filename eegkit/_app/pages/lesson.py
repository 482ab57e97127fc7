"""A lesson run in this process, with no notebook around it: its panels and their rendering."""

import ast
import io
import linecache
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock

from eegkit._app import course
from eegkit._app.pages import frames, store
from eegkit.ui._explorer import explorer
from eegkit.ui._explorer.canvas import SIZES
from eegkit.ui._page.panel import Panel


class Lesson:
    """Runs every cell but the exercises. With `lazily`, an explorer draws when first touched.

    Raises if a cell fails, or shows anything but the kit's panels: Voila has to show that lesson.
    """

    def __init__(self, path: Path, folder: Path, lazily: bool = False) -> None:
        self.folder = folder
        self.cells: dict[int, list[int]] = {}  # the numbers of each cell's panels
        self.panels: list[Panel] = []
        self.explorers: dict[int, explorer.Explorer] = {}
        os.chdir(path.parent)
        sys.path.insert(0, str(path.parent))
        explorer.postponed.set(lazily)
        names: dict[str, Any] = {"__name__": "__main__"}
        with redirect_stdout(printed := io.StringIO()):
            for place, cell in course.shown_cells(path):
                if cell["cell_type"] == "code":
                    names["display"] = show = partial(self._show, place)
                    show(evaluate("".join(cell["source"]), names, f"<lesson>/{place}"))
        explorer.postponed.set(False)
        pyplot = sys.modules.get("matplotlib.pyplot")
        if printed.getvalue() or (pyplot and pyplot.get_fignums()):
            raise TypeError("It prints, or draws with pyplot.")

    def store(self) -> None:
        """Keep the page as it opens on a laptop."""
        states = [{"nodes": panel.nodes, "picture": panel.picture} for panel in self.panels]
        store.write(self.folder, "wide", {"cells": self.cells, "panels": states})
        store.prune(self.folder)

    def store_sizes(self) -> None:
        """Keep its pictures for dense screens and phones too. This redraws the explorers."""
        for size in SIZES:
            if store.read(self.folder, size) is None:
                pictures = {}
                for number, each in self.explorers.items():
                    if not each.button:
                        each._size = size
                        each.draw()
                        pictures[number] = each.widget.picture
                store.write(self.folder, size, pictures)

    def store_frames(self, most: int) -> None:
        """Keep each explorer at up to `most` settings of its main control."""
        drawn = {number: frames.of(each, most) for number, each in self.explorers.items()}
        store.write(self.folder, f"frames-{most}", drawn)

    def press(self) -> None:
        """Press every button, so that no visitor waits for what it gives by default."""
        for each in self.explorers.values():
            for size in SIZES if each.button else ():
                each._size = size
                each.reset()
                each.draw()

    def _show(self, place: int, *values: Any) -> None:
        for value in values:
            if value is None:
                continue
            panel = getattr(value, "widget", value)
            if not isinstance(panel, Panel) or panel in self.panels:
                raise TypeError(f"It shows a {type(value).__name__}.")
            number = len(self.panels)
            self.cells.setdefault(place, []).append(number)
            self.panels.append(panel)
            value = getattr(value, "figure", value)  # of a question
            if isinstance(value, explorer.Explorer):
                self.explorers[number] = value
                if value.button:
                    value._share = partial(self._once, number, value._codes())

    def _once(
        self,
        number: int,
        defaults: list[str],
        size: str,
        settings: list[str],
        compute: Callable[[], explorer.Result],
    ) -> explorer.Result:
        """The first to press a button at its defaults computes; the others wait, and read."""
        if settings != defaults:
            return compute()
        name = f"pressed-{number}-{size}"
        with suppress(OSError), FileLock(self.folder / f".{name}.lock"):
            if (kept := store.read(self.folder, name)) is None:
                store.write(self.folder, name, result := compute())
                return result
            picture, caption = kept
            files = {key: (self.folder / picture[key]).read_bytes() for key in ("png", "numbers")}
            return picture | files, caption
        return compute()


def evaluate(source: str, names: dict[str, Any], file: str) -> Any:
    """Run a cell and return what it would show. Its source can be looked up under `file`."""
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    body = ast.parse(source).body
    last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
    exec(compile(ast.Module(body, []), file, "exec"), names)
    if not isinstance(last, ast.Expr):
        return None
    value = eval(compile(ast.Expression(last.value), file, "eval"), names)
    return None if source.rstrip().endswith(";") else value
