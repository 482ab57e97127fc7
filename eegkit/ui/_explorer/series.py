"""The numbers behind a panel's artists: for hovering, for pinning and for the CSV file."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.colors import to_hex
from matplotlib.container import BarContainer
from matplotlib.patches import StepPatch
from numpy.typing import NDArray


@dataclass
class Series:
    """`kind` is line, points, bars, rows (bars on their side), grid, level or outline.

    A grid has a row of `z` for each `y`. A level is a line across the panel: `x` or `y` is NaN.
    """

    kind: str
    name: str
    colour: str
    x: NDArray[Any]
    y: NDArray[Any]
    artist: Any = None
    z: Any = None

    @cached_property
    def ordered(self) -> bool:
        """Whether it is a curve that runs from left to right."""
        return self.kind == "line" and len(self.x) > 1 and bool(np.all(self.x[1:] >= self.x[:-1]))

    def within(self, low: float, high: float) -> slice:
        """The samples from `low` to `high`, and the one beyond each end."""
        if not self.ordered:
            return slice(0, len(self.x))
        first, last = np.searchsorted(self.x, sorted((low, high)))
        return slice(max(first - 1, 0), min(last + 1, len(self.x)))

    def envelope(self, low: float, high: float, columns: int) -> tuple[Any, Any]:
        """Of the samples in view, each column's lowest and highest, so that no spike is lost."""
        part = self.within(low, high)
        x, y = self.x[part], self.y[part]
        each = len(y) // columns
        if each < 3 or not self.ordered:
            return x, y
        whole = len(y) // each * each
        kept = [[0, len(y) - 1]]
        for start, block in (0, y[:whole].reshape(-1, each)), (whole, y[whole:][None]):
            if block.size:
                firsts = start + each * np.arange(len(block))
                kept += [firsts + block.argmin(1), firsts + block.argmax(1)]  # or the first gap
                if (gaps := np.isnan(block)).any():
                    kept.append(firsts + np.where(gaps, np.inf, block).argmin(1))
                    kept.append(firsts + np.where(gaps, -np.inf, block).argmax(1))
        places = np.unique(np.concatenate(kept))
        return x[places], y[places]


def drawn_on(ax: Any) -> Iterator[Series]:
    """Everything with numbers behind it on `ax`, but for outlines."""
    for line in ax.lines:
        x, y = line.get_xydata().T
        about = _name(line), to_hex(line.get_color())
        if line.get_transform() is ax.transData:
            dots = line.get_linestyle() == "None"
            yield Series("points" if dots else "line", *about, x, y, line)
        elif len(x) and line.get_transform() is ax.get_xaxis_transform("grid"):
            yield Series("level", *about, x[:1], np.array([np.nan]))
        elif len(x) and line.get_transform() is ax.get_yaxis_transform("grid"):
            yield Series("level", *about, np.array([np.nan]), y[:1])
    for bars in ax.containers:
        if isinstance(bars, BarContainer) and len(bars):
            x, y = np.array([bar.get_center() for bar in bars], float).T
            sizes, upright = np.asarray(bars.datavalues, float), bars.orientation == "vertical"
            about = _name(bars) or _name(bars[0]), to_hex(bars[0].get_facecolor())
            kind, x, y = ("bars", x, sizes) if upright else ("rows", sizes, y)
            yield Series(kind, *about, x, y, bars)
    for patch in ax.patches:
        if isinstance(patch, StepPatch):
            values, edges, _ = patch.get_data()
            yield Series("line", _name(patch), to_hex(patch.get_edgecolor()), _mid(edges), values)
    for many in ax.collections:
        if isinstance(many, PathCollection) and np.size(many.get_offsets()):
            x, y = np.ma.asarray(many.get_offsets(), float).filled(np.nan).T
            colours = [*many.get_facecolor()[:1], *many.get_edgecolor()[:1], "grey"]
            yield Series("points", _name(many), to_hex(colours[0]), x, y)
        elif isinstance(many, QuadMesh):
            corners, z = np.asarray(many.get_coordinates()), np.asanyarray(many.get_array())
            x, y = corners[0, :, 0], corners[:, 0, 1]
            centred = z.shape == corners.shape[:2]
            yield from _grid(x, y, z) if centred else _grid(_mid(x), _mid(y), z)
    for image in ax.images:
        z, (left, right, bottom, top) = image.get_array(), image.get_extent()
        rows = (top, bottom) if image.origin == "upper" else (bottom, top)
        x, y = np.linspace(left, right, z.shape[1] + 1), np.linspace(*rows, z.shape[0] + 1)
        yield from _grid(_mid(x), _mid(y), z)


def outlines(ax: Any) -> Iterator[Series]:
    """The corners of bands, error bars and shaded spans. A span has no `y`."""
    for many in ax.collections:
        if not isinstance(many, PathCollection | QuadMesh):
            spans = many.get_transform() is ax.get_xaxis_transform()
            for path in many.get_paths():
                x, y = path.vertices.T
                if spans:
                    x, y = np.unique(x), np.full(len(np.unique(x)), np.nan)
                if spans or many.get_transform() is ax.transData:
                    yield Series("outline", _name(many) or "outline", "", x, y)


def _grid(x: Any, y: Any, z: Any) -> Iterator[Series]:
    if z.size == len(x) * len(y):  # not a picture in red, green and blue
        values = np.ma.filled(z.astype(float), np.nan).reshape(len(y), len(x))
        yield Series("grid", "", "#555555", x, y, z=values)


def _mid(edges: Any) -> Any:
    return (edges[1:] + edges[:-1]) / 2


def _name(artist: Any) -> str:
    label = str(artist.get_label() or "")
    return "" if label.startswith("_") else label
