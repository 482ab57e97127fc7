"""A whole recording at a glance: its channels stacked, and its spectrogram."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from eegkit._checks import Floats
from eegkit._gaps import runs
from eegkit.pipeline import Settings, _channels, _marks
from eegkit.pipeline._spectra import Spectra
from eegkit.recording import Recording, Span
from eegkit.ui._explorer.plots import COLOURS, is_narrow, legend, shade

_FAULTS = {"lost": COLOURS["grey"], "flat": COLOURS["pink"], "clipped": COLOURS["red"]}
_STATES = [COLOURS[name] for name in ("blue", "orange", "green", "pink", "sky", "red")]
_COLUMNS = 1200  # of a spectrogram
_MOST_LANES = 32


def plain(text: Any, longest: int = 18) -> str:
    """A user's words as matplotlib will draw them: short, on one line and never as a formula."""
    words = "".join(c if c.isprintable() else " " for c in str(text))
    words = words if len(words) <= longest else f"{words[: longest - 1]}…"
    return " " * words.startswith("_") + words.replace("$", r"\$")


def state_looks(labels: Iterable[Span]) -> dict[Any, dict[str, Any]]:
    """For each state, a `color` and a `label` that are the same in every figure."""
    names = dict.fromkeys(span.label for span in labels)
    return {n: {"color": _STATES[i % len(_STATES)], "label": plain(n)} for i, n in enumerate(names)}


def stack(
    ax: Axes,
    recording: Recording,
    settings: Settings | None = None,
    start: float = 0,
    stop: float | None = None,
    points: int = 50_000,
) -> None:
    """Draw the channels one above another, against their reference but not cleaned.

    The chosen channels are dark. Faults are shaded in their channel's lane, bad stretches across
    all, and the states run along the top. A channel longer than `points` is drawn by its envelope,
    and cut off where it would hide the next.
    """
    settings, fs = settings or Settings(), recording.fs
    stop = recording.duration if stop is None else min(stop, recording.duration)
    names = recording.channels
    chosen = [names[row] for row in _channels.chosen(recording, settings)]
    shown = "all" if len(names) <= _MOST_LANES else chosen[:_MOST_LANES]
    every = Settings(channels=shown, reference=settings.reference)
    part = slice(round(start * fs), round(stop * fs))
    each = -(-(part.stop - part.start) * 2 // points)
    lanes, sizes, named = [], [], set()
    for lane, (name, x, masks) in enumerate(_channels.traces(recording, every)):
        known = (few := x[part][:: max(each // 2, 1)])[np.isfinite(few)]
        ends = [1, 50, 99] if each > 2 else [0, 50, 100]
        low, middle, high = np.percentile(known, ends) if len(known) else (0, 0, 0)
        times, y = _envelope(x[part], each)
        lanes.append((name, start + times / fs, y - middle))
        sizes.append(high - low)
        for fault, colour in _FAULTS.items():
            if len(struck := _visible(masks[fault][part]) / fs + start):
                label = None if fault in named else fault
                look: Any = {"color": colour, "alpha": 0.45, "linewidth": 0.8, "label": label}
                ax.broken_barh([(a, b - a) for a, b in struck], (-lane - 0.5, 1), **look)
                named.add(fault)
    usual = np.median([size for size in sizes if size] or [50])
    spacing, reach = (2 * usual, 0.9) if each > 2 else (1.2 * usual, np.inf)
    spacing = float(f"{spacing:.1g}")
    for lane, (name, times, y) in enumerate(lanes):
        colour = COLOURS["black"] if name in chosen else "#A9B4BD"
        ax.plot(times, (y / spacing).clip(-reach, reach) - lane, color=colour, linewidth=0.5)
    size = 9 if len(lanes) <= 12 else 6
    ax.set_yticks(-np.arange(len(lanes)), [plain(name, 14) for name, *_ in lanes], size=size)
    ax.set(xlim=(start, stop), ylim=(0.1 - len(lanes), 0.9 + 0.08 * len(lanes)))
    ax.set(xlabel="Time (s)", ylabel=f"Lanes {spacing:g} µV apart")
    if len(lanes) == 1:
        ax.set_yticks([-0.5, 0, 0.5], [f"{side * spacing:g}" for side in (-0.5, 0, 0.5)])
        ax.set_ylabel(f"{plain(lanes[0][0], 14)} (µV)")
    if bad := _marks.spans(settings.bad, recording):
        shade(ax, bad, "marked bad", "#FFD500")
    _ribbon(ax, _marks.states(_marks.labelled(recording, settings.stretches)))


def spectrogram(ax: Axes, found: Spectra, top: float = 40) -> None:
    """Draw one channel of `pipeline.spectra` up to `top` Hz, with its states along the top.

    In a long recording, neighbouring windows are averaged. What was left out stays white.
    """
    shown = (found.frequencies >= 1) & (found.frequencies <= top)
    f, each = found.frequencies[shown], -(-len(found.times) // _COLUMNS)
    power: Any = found.power[:, shown]
    firsts = np.arange(0, len(found.times), each)
    counts = np.add.reduceat(np.isfinite(power[:, :1]), firsts, dtype=int)
    with np.errstate(invalid="ignore"):
        power = np.add.reduceat(np.nan_to_num(power), firsts) / counts
    low, high = np.percentile(power[power > 0], [5, 99.5]) if (power > 0).any() else (0.1, 1)
    half = found.times[0] / 2
    extent = (half, half + 2 * half * each * len(power), f[0] - 0.125, f[-1] + 0.125)
    look: dict[str, Any] = {"origin": "lower", "aspect": "auto", "cmap": "magma"}
    look |= {"interpolation": "nearest"} if len(power) < 300 else {}
    image = ax.imshow(power.T, extent=extent, norm=LogNorm(low, max(high, 2 * low)), **look)
    ax.set(xlim=(0, found.times[-1] + 2 * half), ylim=(0, 1.08 * f[-1]))
    ax.set(xlabel="Time (s)", ylabel="Frequency (Hz)")
    bar = ax.inset_axes((1.01, 0, 0.04 if is_narrow(ax) else 0.015, 1))
    ax.figure.colorbar(image, cax=bar, label="µV²/Hz", format="%g").minorticks_off()
    _ribbon(ax, found.labels)


def _ribbon(ax: Axes, states: list[Span]) -> None:
    """The states as a coloured strip, and the panel's legend."""
    for place, (state, look) in enumerate(state_looks(states).items()):
        own = [(start, stop - start) for start, stop, label in states if label == state]
        look = look if place < len(_STATES) else {"color": COLOURS["grey"]}
        ax.broken_barh(own, (0.95, 0.05), transform=ax.get_xaxis_transform(), linewidth=0, **look)
    if ax.get_legend_handles_labels()[0]:
        legend(ax, 5)


def _envelope(x: Floats, each: int) -> tuple[Any, Floats]:
    """Places and values: the lowest and highest of `each` samples, so that no spike is lost."""
    if each <= 2:
        return np.arange(len(x)), x
    firsts = np.arange(0, len(x), each)
    ends = np.fmin.reduceat(x, firsts), np.fmax.reduceat(x, firsts)
    return np.repeat(firsts, 2), np.column_stack(ends).ravel()


def _visible(mask: Any) -> Any:
    """The runs of a mask, joined where they are too many to tell apart."""
    if len(found := runs(mask)) <= 1000:
        return found
    each = len(mask) // 2000
    return runs(np.logical_or.reduceat(mask, np.arange(0, len(mask), each))) * each
