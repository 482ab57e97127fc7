"""LabChart's MAT export: one vector with every channel of every block, end to end."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eegkit.readers import _channel_names, _units
from eegkit.readers._draft import Draft
from eegkit.readers._limits import check_size
from eegkit.readers._messages import ReadError, count, damaged
from eegkit.readers._time import _dates
from eegkit.readers._time._rate import Evidence
from eegkit.recording import Span

VARIABLES = {"data", "datastart", "dataend", "samplerate"}


def read(file: Mapping[str, NDArray[Any]]) -> Draft:
    def texts(name: str) -> list[str]:
        return [str(text).strip(" \0") for text in np.ravel(file.get(name, []))]

    titles = texts("titles") or [""] * len(np.atleast_1d(file["datastart"]))
    shape = np.reshape(file["datastart"], (len(titles), -1)).shape

    def table(name: str, default: float = 0) -> NDArray[np.float64]:
        """A value for each channel and block. An empty channel starts at -1."""
        values = np.asarray(file.get(name, default), np.float64)
        return values.reshape(shape) if values.size > 1 else np.full(shape, values)

    values, rates = file["data"].ravel(), table("samplerate")
    starts, stops = table("datastart").astype(int) - 1, table("dataend").astype(int)
    filled = (starts >= 0) & (stops > starts)
    if stops.max() > len(values):
        raise damaged("its channels reach beyond the end of its data")
    words = dict(enumerate(texts("unittext"), start=1))
    units = [words.get(int(row.max()), "") for row in table("unittextmap")]
    notes: list[str] = []
    described = list(zip(titles, units, (rates * filled).max(axis=1), strict=True))
    chosen = _channel_names.at_one_rate(described, notes)
    fs = described[chosen[0]][2]
    for setting in (rates, table("unittextmap")):
        if any(np.ptp(setting[i][filled[i]]) for i in chosen):
            raise ReadError("Its blocks differ in rate or unit. Export one block from LabChart.")
    edges = np.append(0, np.cumsum(((stops - starts) * filled)[chosen].max(axis=0)))
    check_size(len(chosen), edges[-1])
    data = np.full((len(chosen), edges[-1]), np.nan)
    offsets, gains = table("scaleoffset"), table("scaleunits", 1)  # of an export in 16 bits
    for x, i in zip(data, chosen, strict=True):
        for block in np.flatnonzero(filled[i]):
            part = values[starts[i, block] : stops[i, block]]
            x[edges[block] :][: len(part)] = (part + offsets[i, block]) * gains[i, block]
    labels = [Span(edge, edge, "New block") for edge in np.unique(edges)[1:-1]]
    if labels:
        notes.append(
            f"The recording was stopped and started again {count(len(labels), 'time')}. Its "
            "blocks are joined end to end; the labels mark where."
        )
    comments, ticks = texts("comtext"), np.resize(file.get("tickrate", fs), shape[1])
    for _, block, tick, _, text in np.reshape(file.get("com", []), (-1, 5)).astype(int):
        row = edges[block - 1] + tick / ticks[block - 1] * fs
        labels.append(Span(row, row, comments[text - 1]))
    days = np.resize(file.get("blocktimes", 0), shape[1])[np.diff(edges).astype(bool).argmax()]
    return Draft(
        data,
        [titles[i] for i in chosen],
        [_units.named(units[i]) for i in chosen],
        Evidence(float(fs), start=_dates.from_days(float(days))),
        sorted(labels),
        notes,
    )
