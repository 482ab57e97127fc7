"""A figure that is kept between pictures, so that only what changed is drawn again.

Most of matplotlib's time goes on making axes and ticks and on laying out text. Here the axes
stay, their frame is kept as pixels, and each picture paints the data over that background.
"""

from io import BytesIO
from typing import Any

from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from eegkit.ui._explorer.plots import arrange

_FOOTER = 0.2  # inches kept free for the line that says which data this is


class Canvas:
    """Call `blank()`, plot on what it returns, then take the `picture()`."""

    def __init__(self, layout: int | str, height: float | None) -> None:
        self._layout, self._height = layout, height
        self._reusable = False
        self._background: Any = None

    def blank(self) -> Any:
        """Empty axes: the old ones wiped if that is safe, else new ones."""
        if self._reusable:
            for ax in self.figure.axes:
                _wipe(ax)
        else:
            self._build()
        self._reusable = False  # until a picture is finished: plotting may fail half-way
        return self._axes

    def picture(self, footer: str) -> bytes:
        """What has been plotted, as a PNG, with `footer` in the bottom corner."""
        axes = self.figure.axes
        ticks = self._ticks()
        if self._footer.get_text() != footer:
            self._footer.set_text(footer)
            self._background = None
        if self._fit(ticks):
            ticks = self._ticks()  # panels of another size have other ticks
        self._reusable = len(axes) == self._count and all(map(_plain, axes))
        if self._reusable:
            self._paint(ticks)
        else:
            self._agg.draw()
        pixels = Image.frombuffer("RGBA", self._agg.get_width_height(), self._agg.buffer_rgba())
        png = BytesIO()
        pixels.convert("RGB").save(png, "png", compress_level=1)
        return png.getvalue()

    def _build(self) -> None:
        self.figure = Figure(facecolor="white")
        self._agg: Any = FigureCanvasAgg(self.figure)
        self._axes = arrange(self.figure, self._layout, self._height)
        self._count = len(self.figure.axes)
        margin = _FOOTER / self.figure.get_figheight()
        self._engine = ConstrainedLayoutEngine(rect=(0.005, margin, 0.985, 1 - margin))
        self.figure.set_layout_engine(self._engine)  # colour bars ask which engine there is
        self._footer = self.figure.text(
            0.995, 0.008, "", ha="right", va="bottom", size=8.5, color="#555555", parse_math=False
        )
        self._footer.set_in_layout(False)
        self._background = None
        self._frames: list[Any] = []
        self._room: dict[Axis, int] = {}
        self._shown: dict[Axis, Any] = {}
        self._moving: set[Axis] = set()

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
        # An axis whose scale has changed once will change again: take it out of the background.
        moved = {axis for axis, shown in self._shown.items() if ticks[axis] != shown}
        if not moved <= self._moving:
            self._moving |= moved
            self._background = None
        self._shown = ticks
        layers: list[Artist] = []
        for ax in self.figure.axes:
            moving = [axis for axis in (ax.xaxis, ax.yaxis) if axis in self._moving and ax.axison]
            layers += sorted([*moving, *_data(ax), *_titles(ax)], key=Artist.get_zorder)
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


def _data(ax: Axes) -> list[Artist]:
    legend = ax.get_legend()
    drawn = (ax.images, ax.collections, ax.patches, ax.lines, ax.texts, ax.artists, ax.tables)
    return [artist for kind in drawn for artist in kind] + ([legend] if legend else [])


def _titles(ax: Any) -> list[Any]:
    return [ax._left_title, ax.title, ax._right_title]


def _wipe(ax: Axes) -> None:
    for artist in _data(ax):
        artist.remove()
    for title in _titles(ax):
        title.set_text("")
    ax.containers.clear()
    ax.set_prop_cycle(None)
    ax.set_axis_on()
    ax.set(xscale="linear", yscale="linear", xlabel="", ylabel="", aspect="auto")
    ax.margins(rcParams["axes.xmargin"], rcParams["axes.ymargin"])
    ax.set_facecolor("white")
    for axis in (ax.xaxis, ax.yaxis):
        style = axis.get_tick_params()
        if style.get("gridOn") or style.get("rotation"):
            axis.set_tick_params(gridOn=False, rotation=0)
    ax.relim()
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)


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
    entries = len(legend.get_texts()) if legend else 0
    axes = [(a.get_label_text(), a.get_scale(), a.get_tick_params()) for a in (ax.xaxis, ax.yaxis)]
    return axes, ax.axison, ax.get_facecolor(), lines, shape, entries
