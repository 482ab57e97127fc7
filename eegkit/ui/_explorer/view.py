"""How a plot is looked at: axes that hold still, a zoom in time, and pinned curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from eegkit._checks import InputError
from eegkit.ui._explorer.series import Series, drawn_on

Limits = tuple[float, float]
_COLUMNS = 1800  # of an envelope: the widest picture's pixels


@dataclass
class Frame:
    """One panel. `fitted` are the limits that the plot gave it, `held` those that it keeps."""

    ax: Any
    title: str
    series: list[Series]
    about: list[Any]  # what each axis measures
    fitted: list[Limits]
    held: list[Limits]
    zoom: Limits | None = None

    @property
    def zoomable(self) -> bool:
        """Whether it shows something that runs along its x axis."""
        long = (s for s in self.series if len(s.x) >= 20)
        free = self.ax.axison and self.ax.get_aspect() == "auto"
        return bool(free) and any(s.ordered or s.kind == "grid" for s in long)

    def follows(self, other: "Frame") -> bool:
        """Whether the two share their x axis: the same range, and no two names for it."""
        names = {self.about[0][0], other.about[0][0]} - {""}
        room = 0.02 * abs(self.held[0][1] - self.held[0][0])
        return len(names) < 2 and np.allclose(self.held[0], other.held[0], rtol=0, atol=room)

    @property
    def overflows(self) -> bool:
        """Whether a held axis cuts off some of the data."""
        spans = (self.ax.dataLim.intervalx, self.ax.dataLim.intervaly)
        return any(
            held != fitted and (min(span) < min(held) or max(span) > max(held))
            for held, fitted, span in zip(self.held, self.fitted, spans, strict=True)
        )


class View:
    """Outlives the plots: `take` each new one, then `apply` before every picture of it."""

    def __init__(self) -> None:
        self.frames: list[Frame] = []
        self.pinned: list[Frame] = []
        self._ghosts: list[Any] = []

    def take(self, axes: list[Any], hold: str) -> None:
        """`hold` is "always", "never", or "if it fits", for a plot by another method."""
        before, self._ghosts = self.frames, []
        self.frames = [_frame(ax) for ax in axes if not hasattr(ax, "_colorbar")]
        self._haunt()
        for frame in self.frames:
            frame.fitted = [frame.ax.get_xlim(), frame.ax.get_ylim()]
            frame.held = list(frame.fitted)
        if len(before) != len(self.frames):
            return
        pairs = list(zip(before, self.frames, strict=True))
        if any(not new.ax.get_autoscalex_on() and new.held[0] != old.held[0] for old, new in pairs):
            hold = "if it fits" if hold == "always" else hold  # another stretch of the signal
        for old, new in pairs:
            free = new.ax.get_autoscalex_on(), new.ax.get_autoscaley_on()
            for i in (0, 1):
                alike = free[i] and new.about[i] == old.about[i] and not new.ax.images
                alike = alike and new.ax.axison
                if alike and _holds(old.held[i], new.fitted[i], hold):
                    new.held[i] = old.held[i]
            if new.held[0] == old.held[0] and new.about[0] == old.about[0]:
                new.zoom = old.zoom

    def apply(self) -> None:
        """Set the limits, and draw long curves by their envelope."""
        for frame in self.frames:
            ax, (low, high) = frame.ax, frame.zoom or frame.held[0]
            if (ax.get_xlim(), ax.get_ylim()) != ((low, high), frame.held[1]):
                ax.set_xlim(low, high)
                ax.set_ylim(frame.held[1])
                for text in ax.texts:
                    text.set_clip_on(text.get_transform() is ax.transData)
        for curve in [s for frame in self.frames for s in frame.series] + self._ghosts:
            long = isinstance(curve.artist, Line2D) and len(curve.x) > 3 * _COLUMNS
            if long and curve.ordered and curve.artist.axes.get_xscale() == "linear":
                low, high = curve.artist.axes.get_xlim()
                curve.artist.set_data(*curve.envelope(low, high, _COLUMNS))

    def zoom(self, place: int, low: float, high: float) -> None:
        """Show a range of a panel's x axis, in it and in the panels that share that axis."""
        if not (0 <= place < len(self.frames) and np.isfinite([low, high]).all() and low < high):
            raise InputError("This figure has no such stretch to zoom in on.")
        leader = self.frames[place]
        first, last = sorted(leader.held[0])
        width = max(high - low, (last - first) * 1e-7)
        low = max(min(low, last - width), first)  # a pan stops at the ends
        limits = (low, low + width) if leader.held[0][0] == first else (low + width, low)
        for frame in self.frames:
            if frame.follows(leader):
                frame.zoom = limits if width < last - first else None

    def unzoom(self) -> None:
        """Show the whole of every panel."""
        for frame in self.frames:
            frame.zoom = None

    def refit(self) -> None:
        """Fit the axes to the data; in a zoomed panel, to the curves in view."""
        for frame in self.frames:
            if not frame.zoom:
                frame.held = list(frame.fitted)
            elif frame.ax.get_yscale() == "linear":
                parts = [s.y[s.within(*frame.zoom)] for s in frame.series if s.ordered]
                seen = np.concatenate([[], *(y[np.isfinite(y)] for y in parts)])
                if len(seen) and (room := 0.05 * np.ptp(seen)):
                    ends = float(seen.min() - room), float(seen.max() + room)
                    frame.held[1] = ends[::-1] if frame.ax.yaxis_inverted() else ends

    def pin(self, pinned: bool) -> None:
        """Keep the curves now on show as ghosts in later plots, or let them go."""
        for ghost in self._ghosts:
            ghost.artist.remove()
        self._ghosts, self.pinned = [], list(self.frames) if pinned else []

    def ghosts(self, place: int) -> list[Series]:
        """The pinned series that a panel shows."""
        if len(self.pinned) != len(self.frames):
            return []
        old, new = self.pinned[place], self.frames[place]
        if [about[:2] for about in old.about] != [about[:2] for about in new.about]:
            return []
        return [s for s in old.series if s.kind != "grid" and not _among(s, new.series)]

    def _haunt(self) -> None:
        for place, frame in enumerate(self.frames):
            for old in self.ghosts(place):
                for artist in _ghost(frame.ax, old):
                    self._ghosts.append(Series(old.kind, "", "", old.x, old.y, artist))


def _frame(ax: Any) -> Frame:
    about = [
        (axis.get_label_text(), axis.get_scale(), axis.get_inverted(), names(axis))
        for axis in (ax.xaxis, ax.yaxis)
    ]
    title = ax.get_title("left") or ax.get_title()
    return Frame(ax, title, list(drawn_on(ax)), about, [], [])


def names(axis: Any) -> list[tuple[float, str]]:
    """The places and labels of ticks that were set by hand."""
    locator = axis.get_major_locator()
    if not (hasattr(locator, "locs") or axis.have_units()):
        return []
    places = [float(place) for place in locator()]
    labels = map(str, axis.get_major_formatter().format_ticks(places))
    return list(zip(places, labels, strict=True))


def _holds(held: Limits, fitted: Limits, hold: str) -> bool:
    (low, high), (first, last) = sorted(held), sorted(fitted)
    if hold == "if it fits":
        room = 0.04 * (high - low)  # the margins
        return low - room <= first and last <= high + room and last - first > (high - low) / 2
    return hold == "always" and first < high and last > low


def _among(one: Series, others: list[Series]) -> bool:
    return any(
        np.array_equal(one.y, other.y, equal_nan=True)
        and np.array_equal(one.x, other.x, equal_nan=True)
        for other in others
    )


def _ghost(ax: Any, old: Series) -> list[Any]:
    pale: dict[str, Any] = {"color": old.colour, "alpha": 0.28, "zorder": 1.5}
    if old.kind == "level":
        across = ax.axhline if np.isnan(old.x[0]) else ax.axvline
        return [across(np.nanmax([old.x[0], old.y[0]]), linewidth=3, **pale)]
    if old.kind in ("bars", "rows"):
        edge: dict[str, Any] = {
            "fill": False,
            "linestyle": ":",
            "edgecolor": "#222222",
            "zorder": 1.5,
        }
        boxes = [Rectangle(b.get_xy(), b.get_width(), b.get_height(), **edge) for b in old.artist]
        return [ax.add_patch(box) for box in boxes]
    if old.kind == "points":
        return ax.plot(old.x, old.y, "o", markersize=8 if len(old.x) < 60 else 4, **pale)
    return ax.plot(old.x, old.y, linewidth=3 if len(old.x) < 3000 else 1.5, **pale)
