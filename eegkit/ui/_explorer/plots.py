"""The look of the figures, and the few strokes that every lesson draws."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

# Okabe and Ito's palette, which people with any common colour blindness can tell apart.
COLOURS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "orange": "#E69F00",
    "pink": "#CC79A7",
    "sky": "#56B4E9",
    "black": "#222222",
    "grey": "#999999",
}
WIDTH = 9.0  # inches

mpl.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=list(COLOURS.values())),
        "axes.axisbelow": True,
        "axes.edgecolor": "#555555",
        "axes.formatter.useoffset": False,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10.5,
        "axes.titleweight": "bold",
        "axes.titley": 1.0,
        "figure.dpi": 120,
        "font.size": 10,
        "grid.color": "#E5E5E5",
        "legend.edgecolor": "none",
        "legend.fontsize": 9,
        "legend.loc": "upper right",  # "best" searches every point of every line
        "lines.linewidth": 1.2,
        "lines.markersize": 5,
    }
)


def arrange(figure: Figure, layout: int | str, height: float | None) -> Any:
    """Add the panels to `figure`: one Axes, or a list in alphabetical order."""
    rows = layout.split(";") if isinstance(layout, str) else list("ABCDEFGH"[:layout])
    figure.set_size_inches(WIDTH, height or 1.6 + 1.25 * len(rows))
    named = figure.subplot_mosaic(";".join(rows))
    axes = [named[letter] for letter in sorted(named)]
    return axes[0] if len(axes) == 1 else axes


def panels(layout: int | str = 1, height: float | None = None) -> Any:
    """Axes to call a lesson's plotting function on, outside its explorer.

    `layout` is a number of stacked panels or a mosaic such as "AA;BC"; `height` is in inches.
    """
    from matplotlib import pyplot

    return arrange(pyplot.figure(layout="constrained"), layout, height)


def trace(ax: Axes, x: ArrayLike, fs: float, start: float = 0, **style: Any) -> None:
    """Draw a signal in µV against time in seconds, beginning at `start`."""
    y = np.asarray(x)
    ax.plot(start + np.arange(len(y)) / fs, y, **{"linewidth": 0.9, **style})
    ax.set(xlim=(start, start + len(y) / fs), xlabel="Time (s)", ylabel="µV")


def shade(
    ax: Axes,
    spans: Iterable[Sequence[Any]],
    label: str | None = None,
    color: str = COLOURS["orange"],
) -> None:
    """Shade each (start, stop) from the bottom of the panel to its top, under one legend entry."""
    from matplotlib.collections import PolyCollection

    boxes = [[(s[0], 0), (s[0], 1), (s[1], 1), (s[1], 0)] for s in spans]
    shading = PolyCollection(boxes, label=label, facecolor=color, alpha=0.22, zorder=0.8)
    shading.set_transform(ax.get_xaxis_transform())
    ax.add_collection(shading, autolim=False)


def legend(ax: Axes, columns: int = 6) -> None:
    """A legend above the panel's right-hand corner, where it hides no data."""
    ax.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        frameon=False,
        borderaxespad=0,
        borderpad=0.2,
        columnspacing=1.2,
        handlelength=1.4,
        handletextpad=0.5,
    )
