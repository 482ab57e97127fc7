"""What is on show, as numbers: for the browser to read out, and as a table to save."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from eegkit.ui._explorer.series import Series, outlines
from eegkit.ui._explorer.view import View

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = 900  # of a long curve's envelope, and of a grid
_MOST = 20_000  # scattered points a series


def for_browser(view: View) -> tuple[list[dict[str, Any]], bytes]:
    """Where each panel is and what it shows, and the 32-bit numbers that its series point into."""
    panels, arrays, used = [], [np.empty(0)], 0
    for place, frame in enumerate(view.frames):
        ax, shown = frame.ax, []
        limits = [ax.get_xlim(), ax.get_ylim()]
        for series, name in _named(view, place) if ax.axison else ():
            x, y, *z = _thinned(series, limits[0])
            about = {"kind": series.kind, "name": name, "colour": series.colour}
            shown.append(about | {"at": used, "nx": len(x), "ny": len(y), "run": series.ordered})
            arrays += [x - limits[0][0], y, *z]  # from the left edge: hours need more digits
            used += sum(part.size for part in (x, y, *z))
        axes = [
            {"label": label, "scale": scale, "names": names, "limits": ends}
            for (label, scale, _, names), ends in zip(frame.about, limits, strict=True)
        ]
        leader = next(i for i, other in enumerate(view.frames) if other.follows(frame))
        panels.append(
            {
                "box": ax.get_position().extents.round(5).tolist(),
                "x": axes[0],
                "y": axes[1],
                "series": shown,
                "group": leader,
                "scaled": ax.axison,
                "zoomable": frame.zoomable,
                "zoom": frame.zoom,
            }
        )
    with np.errstate(over="ignore"):
        return panels, np.concatenate([a.ravel() for a in arrays]).astype("<f4").tobytes()


def table(view: View, source: str) -> "pd.DataFrame":
    """A row for every sample in view, not only for those of the envelope."""
    import pandas as pd

    parts = []
    for place, frame in enumerate(view.frames):
        listed = [*_named(view, place), *((s, s.name) for s in outlines(frame.ax))]
        for count, (series, name) in enumerate(listed, start=1):
            part = series.within(*frame.zoom) if frame.zoom else slice(None)
            x, y = series.x[part], series.y[part]
            if series.kind == "grid":
                x, y = (each.ravel() for each in np.meshgrid(x, y))
            rows: dict[str, Any] = {"panel": frame.title or place + 1}
            rows["series"] = name or f"{series.kind} {count}"
            for axis, values, (label, _, _, names) in zip("xy", (x, y), frame.about, strict=True):
                rows |= {f"{axis} axis": label, axis: values}
                if names:
                    rows[f"{axis} name"] = pd.Series(values).map(dict(names))
            grid = {"value": series.z.ravel()} if series.kind == "grid" else {}
            parts.append(pd.DataFrame(rows | grid))
    found = pd.concat(parts) if parts else pd.DataFrame(columns=["panel", "series", "x", "y"])
    return found.assign(data=source)


def _named(view: View, place: int) -> list[tuple[Series, str]]:
    ghosts = [(s, f"{s.name} (pinned)".strip()) for s in view.ghosts(place)]
    return [(s, s.name) for s in view.frames[place].series] + ghosts


def _thinned(series: Series, limits: tuple[float, float]) -> tuple[Any, ...]:
    if series.kind == "grid":
        across = math.ceil(len(series.x) / _COLUMNS * 2)
        down = math.ceil(len(series.y) / _COLUMNS * 6)
        return series.x[::across], series.y[::down], series.z[::down, ::across]
    x, y = series.envelope(*limits, _COLUMNS)
    step = len(x) // _MOST + 1
    return x[::step], y[::step]
