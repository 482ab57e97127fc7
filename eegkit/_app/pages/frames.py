"""An explorer drawn ahead at several settings of its main control, for a page without Python."""

import io
import json
from typing import Any

import numpy as np
from PIL import Image

from eegkit.ui._explorer.controls import Choice, Slider, Steps, Switch
from eegkit.ui._explorer.explorer import Explorer
from eegkit.ui._page import widgets


def of(explorer: Explorer, most: int) -> dict[str, Any]:
    """The number of the control, the frame that it opens on, and a frame for each setting."""
    panel, widget = explorer.widget, _main(explorer) if most > 1 else None
    values, first = _settings(widget, most) if widget else ([None], 0)
    frames: list[dict[str, Any]] = [{"pictures": {}} for _ in values]
    refitted = False
    for size in ("wide", "narrow"):
        # Outwards from the default, as a hand would go: the axes hold still while the data fit.
        for way in filter(None, (range(first, len(values)), range(first - 1, -1, -1))):
            if refitted or size != explorer._size:
                explorer._size, refitted = size, False
                explorer.reset()
            for place in way:
                if widget:
                    widgets.assign(widget, values[place])
                elif explorer.button:
                    explorer.draw()
                if not explorer.error and json.loads(panel.picture["about"])["overflows"]:
                    explorer.toolbar._refit()
                    refitted = True
                frames[place].setdefault("nodes", json.loads(panel.nodes))
                if picture := panel.picture:
                    kept = {"about": picture["about"], "png": _small(picture["png"])}
                    frames[place]["pictures"][size] = kept
    if widget:
        widgets.assign(widget, values[first])  # another explorer may share it
    nodes = frames[first]["nodes"]
    for frame in frames:
        frame["nodes"] = {n: node for n, node in frame["nodes"].items() if node != nodes.get(n)}
    control = panel._numbers.get(widget)
    return {"nodes": json.dumps(nodes), "control": control, "first": first, "frames": frames}


def _main(explorer: Explorer) -> Any:
    """The steps of a method, else a slider that is dragged on the figure, else the first one."""
    if explorer.button or not explorer.widget.picture:
        return None
    panels = json.loads(explorer.widget.picture["about"])["panels"]
    dragged = {tie.get("drag") for panel in panels for tie in panel["ties"]}
    kinds = [Steps, Slider, Choice, Switch]  # not their subclasses, which choose data
    ranked = [
        (kinds.index(type(each)), f"{explorer._key}.{name}" not in dragged, each.refit, each.widget)
        for name, each in explorer.controls.items()
        if type(each) in kinds and not each.widget.disabled and each.widget.description
    ]
    return min(ranked, key=lambda rank: rank[:-1])[-1] if ranked else None


def _settings(widget: Any, most: int) -> tuple[list[Any], int]:
    """Up to `most` evenly spread settings, and which of them is the present one."""
    node = widgets.describe(widget)
    if "step" in node:
        steps = int((node["max"] - node["min"]) / node["step"] + 1e-9)
        every = [round(node["min"] + i * node["step"], 10) for i in range(steps + 1)]
        every = sorted({*every, node["value"]})
    else:
        every = list(node.get("options", (False, True)))
    now = every.index(node["value"])
    places = np.linspace(0, len(every) - 1, min(most, len(every))).round().astype(int)
    inner = slice(1, -1) if len(places) > 2 and now not in places else slice(None)
    places[inner][np.abs(places[inner] - now).argmin()] = now
    return [every[place] for place in places], places.tolist().index(now)


def _small(png: bytes) -> bytes:
    """With a palette, a plot takes far less room."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(file := io.BytesIO(), "png")
    return file.getvalue()
