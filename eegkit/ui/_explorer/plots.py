"""The look of the figures, and the few strokes that every lesson draws."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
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
WIDTH, NARROW = 9.0, 4.0  # inches, on a laptop and on a phone
_SYMBOL = (
    *("color", "facecolor", "edgecolor", "alpha", "hatch", "linestyle", "linewidth", "sizes"),
    *("marker", "markersize", "markerfacecolor", "markeredgecolor", "fillstyle"),
)
_FOOTER = 0.2  # inches kept free for the line that says which data this is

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


def arrange(figure: Figure, layout: int | str, height: float | None, narrow: bool = False) -> Any:
    """Add the panels to `figure`: one Axes, or a list in alphabetical order.

    In a narrow figure they are stacked, each about as high as it would have been.
    """
    rows = layout.split(";") if isinstance(layout, str) else list("ABCDEFGH"[:layout])
    height, shares = height or 1.6 + 1.25 * len(rows), None
    if narrow:
        letters = sorted(set("".join(rows)) - {"."})
        shares = [sum(letter in row for row in rows) / len(rows) * height for letter in letters]
        shares = [min(max(share + 0.3, 2.1), 3.4) for share in shares]
        rows, height = letters, sum(shares) + _FOOTER
    figure.set_size_inches(NARROW if narrow else WIDTH, height)
    margin = _FOOTER * (1.7 if narrow else 1) / height
    figure.set_layout_engine("constrained", rect=(0.005, margin, 0.985, 1 - margin))
    named = figure.subplot_mosaic([list(row) for row in rows], height_ratios=shares)
    axes = [named[letter] for letter in sorted(named)]
    for ax in axes:  # a panel keeps its number at any width, and so its limits, zoom and ghosts
        figure.delaxes(ax)
        figure.add_axes(ax)
    return axes[0] if len(axes) == 1 else axes


def sign(figure: Figure, source: str = "") -> Any:
    """Add the line in the bottom corner that says which data this is."""
    look: dict[str, Any] = {"ha": "right", "va": "bottom", "size": 8.5, "color": "#555555"}
    return figure.text(0.995, 0.008, source, parse_math=False, in_layout=False, **look)


def panels(layout: int | str = 1, height: float | None = None, source: str = "") -> Any:
    """Axes to call a lesson's plotting function on, outside its explorer.

    `layout` is a number of stacked panels or a mosaic such as "AA;BC"; `height` is in inches.
    `source` is written in the corner, to say which data are shown.
    """
    from matplotlib import pyplot

    sign(figure := pyplot.figure(), source)
    return arrange(figure, layout, height)


def trace(ax: Axes, x: ArrayLike, fs: float, start: float = 0, **style: Any) -> None:
    """Draw a signal in µV against time in seconds, beginning at `start`."""
    y = np.asarray(x)
    ax.plot(start + np.arange(len(y)) / fs, y, **{"linewidth": style.pop("lw", 0.9), **style})
    ax.set_xlim(start, start + len(y) / fs)
    ax.set_xlabel("Time (s)")
    ax.set_ylabel("µV")


def shade(
    ax: Axes,
    spans: Iterable[Sequence[Any]],
    label: str | None = None,
    color: str = COLOURS["orange"],
) -> None:
    """Shade each (start, stop) from the bottom of the panel to its top, under one legend entry."""
    boxes = [[(s[0], 0), (s[0], 1), (s[1], 1), (s[1], 0)] for s in spans]
    shading = PolyCollection(boxes, label=label, facecolor=color, alpha=0.22, zorder=0.8)
    shading.set_transform(ax.get_xaxis_transform())
    ax.add_collection(shading, autolim=False)


def is_narrow(ax: Any) -> bool:
    """Whether the figure is drawn for a phone, where a drawing may need another arrangement."""
    return bool(ax.get_figure(root=True).get_figwidth() <= NARROW)


def chain(ax: Axes, stages: Sequence[str], at: int | None = None) -> None:
    """Draw a method as boxes joined by arrows, with the stage `at` picked out."""
    rows = 1 + (len(stages) - 1) // 3 if is_narrow(ax) else 1
    columns = -(-len(stages) // rows)
    letters = int((40 if is_narrow(ax) else 96) / columns * 0.84)
    places = []
    for number, stage in enumerate(stages):
        row, column = divmod(number, columns)
        x, y = columns - 1 - column if row % 2 else column, -row  # each row turns back
        face, ink = (COLOURS["blue"], "white") if number == at else ("#EAF2F8", COLOURS["black"])
        ax.add_patch(Rectangle((x - 0.42, y - 0.36), 0.84, 0.72, facecolor=face, edgecolor="#555"))
        words = textwrap.fill(stage, letters, break_long_words=False)
        ax.text(x, y, words, ha="center", va="center", size=9, color=ink)
        places.append(np.array([x, y]))
    for here, there in pairwise(places):
        edge = (there - here) * (0.42, 0.36)
        arrow = {"arrowstyle": "-|>", "color": "#555", "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", there - edge, here + edge, arrowprops=arrow)
    ax.set(xlim=(-0.5, columns - 0.5), ylim=(0.6 - rows, 0.4))
    ax.set_axis_off()


def legend(ax: Axes, columns: int = 6) -> None:
    """A legend above the panel's right-hand corner, where it hides no data."""
    handles, labels = ax.get_legend_handles_labels()
    look = columns, labels, [_look(handle) for handle in handles]
    before, made = vars(ax).get("_kept_legend", (None, None))
    if narrow := is_narrow(ax):
        lengths = sorted(map(len, labels), reverse=True)
        columns = max(1, int(np.sum(np.cumsum(np.add(lengths[:columns], 6)) <= 48)))
    elif look == before:  # making and drawing a legend is half of a picture's time
        ax.legend_ = made
        return
    made = ax.legend(
        loc="lower left" if narrow else "lower right",
        bbox_to_anchor=(0, 1) if narrow else (1, 1),
        alignment="left",
        ncols=columns,
        frameon=False,
        borderaxespad=0,
        borderpad=0.2,
        columnspacing=1.2,
        handlelength=1.4,
        handletextpad=0.5,
    )
    vars(ax)["_kept_legend"] = look, made


def _look(handle: Any) -> list[Any]:
    """All that decides a legend entry's symbol."""
    found: list[Any] = [type(handle)]
    for part in handle.get_children()[:2] if isinstance(handle, Container) else [handle]:
        for name in _SYMBOL:
            value: Any = getattr(part, f"get_{name}", list)()
            found.append(value[:1].tolist() if isinstance(value, np.ndarray) else str(value))
        if isinstance(part, PathCollection):
            found += [np.asarray(path.vertices).tolist() for path in part.get_paths()[:1]]
    return found
