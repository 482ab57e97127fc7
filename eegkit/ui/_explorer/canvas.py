"""A figure that is kept between pictures, so that only what changed is drawn again.

Most of matplotlib's time goes on making axes and ticks and on laying out text. Here the axes
stay, their frame is kept as pixels, and each picture paints the data over that background.
"""

import struct
import textwrap
import zlib
from typing import IO, Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from eegkit.ui._explorer.plots import arrange, sign
from eegkit.ui._explorer.view import names

SIZES = {"wide": 120, "sharp": 200, "narrow": 240}  # dots an inch: laptop, dense screen, phone
_SETTLED = 3  # pictures without a change, after which a scale or a title is background again


class Canvas:
    """Call `blank()`, plot on what it returns, then take the `picture()`."""

    def __init__(self, layout: int | str, height: float | None) -> None:
        self._layout, self._height = layout, height
        self.size = ""
        self._reusable = False
        self._background: Any = None

    def blank(self, size: str = "wide") -> Any:
        """Empty axes: the old ones wiped if that is safe, else new ones."""
        if self._reusable and size == self.size:
            for ax in self.figure.axes:
                _wipe(ax)
        else:
            self._build(size)
        self._reusable = False  # until a picture is finished: plotting may fail half-way
        return self._axes

    def finish(self) -> bool:
        """Note that the plot is whole, and say whether its axes can be used again."""
        axes = self.figure.axes
        self._reusable = len(axes) == self._count and all(map(_plain, axes))
        return self._reusable

    def picture(self, footer: str) -> bytes:
        """What has been plotted, as a PNG, with `footer` in the bottom corner."""
        axes = self.figure.axes
        if self.size == "narrow":
            footer = textwrap.fill(footer, 62)
            for ax in axes:
                _wrap(ax)
        ticks = self._ticks()
        if self._footer.get_text() != footer:
            self._footer.set_text(footer)
            self._background = None
        if self._fit(ticks):
            ticks = self._ticks()  # panels of another size have other ticks
        if self.finish():
            self._paint(ticks)
        else:
            self._agg.draw()
        return _png(np.asarray(self._agg.buffer_rgba()))

    def save(self, file: IO[bytes], kind: str) -> None:
        """Write the latest picture in another format."""
        self.figure.savefig(file, format=kind)
        self._background = None

    def _build(self, size: str) -> None:
        self.size, self.figure = size, Figure(facecolor="white", dpi=SIZES[size])
        self._agg: Any = FigureCanvasAgg(self.figure)
        self._axes = arrange(self.figure, self._layout, self._height, size == "narrow")
        self._count = len(self.figure.axes)
        self._engine: Any = self.figure.get_layout_engine()
        self._footer = sign(self.figure)
        self._background = None
        self._frames: list[Any] = []
        self._room: dict[Axis, int] = {}
        self._shown: dict[Any, Any] = {}
        self._moving: dict[Any, int] = {}

    def _ticks(self) -> dict[Axis, Any]:
        return {axis: _ticks(axis) for ax in self.figure.axes for axis in (ax.xaxis, ax.yaxis)}

    def _fit(self, ticks: dict[Axis, Any]) -> bool:
        """Lay the panels out if the text around them needs other room, and say if it did."""
        frames = [_frame(ax) for ax in self.figure.axes]
        widths: dict[Axis, int] = {
            ax.yaxis: max(map(len, ticks[ax.yaxis][-1]), default=0) for ax in self.figure.axes
        }
        if frames == self._frames and all(widths[axis] <= self._room[axis] for axis in widths):
            return False
        self._engine.execute(self.figure)
        self.figure.set_layout_engine("none")
        self._frames, self._room, self._background = frames, widths, None
        return True

    def _paint(self, ticks: dict[Axis, Any]) -> None:
        # Scales, titles and legends are background. One that changes is likely to change again,
        # so it is left out of the background until it has settled.
        fixtures = {ax: _fixtures(ax, ticks) for ax in self.figure.axes}
        shown = {key: look for each in fixtures.values() for key, (_, look) in each.items()}
        moving = {key: left - 1 for key, left in self._moving.items() if left > 1}
        moving |= {key: _SETTLED for key, look in self._shown.items() if shown[key] != look}
        if moving.keys() != self._moving.keys():
            self._background = None
        self._shown, self._moving = shown, moving
        layers: list[Artist] = []
        for ax, each in fixtures.items():
            still = [artist for key, (artist, _) in each.items() if key not in moving]
            own = [*(ax.xaxis, ax.yaxis) * ax.axison, *_data(ax), *_titles(ax)]
            layers += sorted((a for a in own if a not in still), key=Artist.get_zorder)
        layers = [artist for artist in layers if artist.get_visible()]
        if self._background is None:
            for artist in layers:
                artist.set_visible(False)
            self._agg.draw()
            self._background = self._agg.copy_from_bbox(self.figure.bbox)
            for artist in layers:
                artist.set_visible(True)
        else:
            self._agg.restore_region(self._background)
        renderer = self._agg.get_renderer()
        for artist in layers:
            artist.draw(renderer)


def _fixtures(ax: Any, ticks: dict[Axis, Any]) -> dict[Any, tuple[Any, Any]]:
    """What lies around a panel's data, and how each part looks now."""
    found: dict[Any, tuple[Any, Any]] = {a: (a, ticks[a]) for a in (ax.xaxis, ax.yaxis)}
    for title in _titles(ax):
        found[title] = title, (title.get_text(), str(title.get_color()), title.get_size())
    legend, above = ax.get_legend(), vars(ax).get("_kept_legend", (None, None))
    found[ax] = None, None
    if legend and legend is above[1]:
        words = [text.get_text() for text in (legend.get_title(), *legend.get_texts())]
        found[ax] = legend, (above[0], words)
    return found


def _data(ax: Axes) -> list[Artist]:
    legend = ax.get_legend()
    drawn = (ax.images, ax.collections, ax.patches, ax.lines, ax.texts, ax.artists, ax.tables)
    return [artist for kind in drawn for artist in kind] + ([legend] if legend else [])


def _titles(ax: Any) -> list[Any]:
    return [ax._left_title, ax.title, ax._right_title]


def _wipe(ax: Axes) -> None:
    ax.legend_ = None  # not removed, which would spoil it for `legend` to use again
    for artist in _data(ax):
        artist.remove()
    for title in _titles(ax):
        title.set_text("")
    ax.containers.clear()
    vars(ax).pop("_ties", None)
    ax.set_prop_cycle(None)
    ax.set_axis_on()
    ax.set_xscale("linear")
    ax.set_yscale("linear")
    ax.set_aspect("auto")
    ax.margins(rcParams["axes.xmargin"], rcParams["axes.ymargin"])
    ax.set_facecolor("white")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_label_text("")
        style = axis.get_tick_params()
        if style.get("gridOn") or style.get("rotation"):
            axis.set_tick_params(gridOn=False, rotation=0)
    ax.relim()
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)


def _wrap(ax: Any) -> None:
    """Make a panel's words fit a phone."""
    for title in _titles(ax):
        words, legend = textwrap.fill(title.get_text(), 38), ax.get_legend()
        if words and legend and legend.get_bbox_to_anchor().y0 >= ax.bbox.y1 - 1:
            legend.set_title(words, title.get_fontproperties())  # above it, not beside it
            words = ""
        title.set_text(words)
    ax.set(xlabel=textwrap.fill(ax.get_xlabel(), 42), ylabel=textwrap.fill(ax.get_ylabel(), 22))
    rows = names(ax.yaxis)
    if any(len(name) > 20 and "\n" not in name for _, name in rows):
        ax.set_yticks([at for at, _ in rows], [textwrap.fill(n, 20) for _, n in rows], size=8)
    columns = [len(line) for _, name in names(ax.xaxis) for line in name.splitlines()]
    if (max(columns, default=0) + 1) * len(names(ax.xaxis)) > 42:
        ax.tick_params(axis="x", labelrotation=90)


def _png(pixels: Any) -> bytes:
    """Pillow weighs five filters for each row. On a plot, one of them does as well, in a third."""
    height, width, _ = pixels.shape
    flat = pixels.reshape(height, -1)
    rows = np.empty((height, 1 + flat.shape[1]), np.uint8)
    rows[:, 0], rows[:, 1:5] = 1, flat[:, :4]  # filter 1: each pixel less the one on its left
    np.subtract(flat[:, 4:], flat[:, :-4], out=rows[:, 5:])
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + packer.compress(rows.data) + packer.flush(),
        b"IEND",
    ]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def _plain(ax: Axes) -> bool:
    """Whether wiping leaves nothing behind. Insets, colour bars and category axes do."""
    has_units = ax.xaxis.have_units() or ax.yaxis.have_units()
    return not (ax.child_axes or has_units or hasattr(ax, "_colorbar"))


def _ticks(axis: Axis) -> tuple[Any, ...]:
    low, high = sorted(axis.get_view_interval())
    places = axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(list(places))
    shown = [str(text) for at, text in zip(places, labels, strict=True) if low <= at <= high]
    return tuple(axis.get_view_interval()), axis.get_scale(), list(places), shown


def _frame(ax: Axes) -> tuple[Any, ...]:
    """All that decides a panel's background and the room it needs, but for its tick labels."""
    legend = ax.get_legend()
    lines = [len(title.get_text().splitlines()) for title in _titles(ax)]
    shape = "auto" if ax.get_aspect() == "auto" else ax.get_data_ratio()
    entries = legend and (len(legend.get_texts()), legend.get_title().get_text().count("\n"))
    axes = [(a.get_label_text(), a.get_scale(), a.get_tick_params()) for a in (ax.xaxis, ax.yaxis)]
    return axes, ax.axison, ax.get_facecolor(), lines, shape, entries
