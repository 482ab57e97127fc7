"""Answers in a few labelled bins. The bins owe nothing to the right answer, so do not betray it."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from eegkit._app.poll.questions import Figure, Question, Value

_ROWS = 8  # that can be read from the back of a room
_COLUMNS = 20  # under a figure


@dataclass
class Bins:
    """A bin for each of `values`, or else one from each of the `edges` to just under the next."""

    labels: list[str]
    values: Sequence[Value] = ()
    edges: Sequence[float] = ()

    def count(self, counts: Mapping[Value, int]) -> list[int]:
        """How many answers each bin has. The first and last take whatever lies beyond them."""
        if not self.edges:
            return [counts.get(value, 0) for value in self.values]
        totals = [0] * len(self.labels)
        for value, count in counts.items():
            totals[bisect_right(self.edges[1:-1], float(value))] += count
        return totals


def bins(question: Question, rounds: list[Counter[Value]]) -> Bins:
    """The same for all the rounds, so that they can be compared."""
    if question.options:
        return Bins(list(question.options), question.options)
    if figure := question.figure:
        low, high = sorted(figure.limits)
        if figure.log:
            steps = range(_COLUMNS + 1)
            return _between([float(f"{low * (high / low) ** (i / _COLUMNS):.3g}") for i in steps])
        return _between(_round_edges(low, high, _COLUMNS))
    numbers = sorted(float(value) for counts in rounds for value in counts.elements())
    if len(distinct := sorted(set(numbers))) <= _ROWS:
        return Bins([written(number) for number in distinct], distinct)
    # Tukey's fences keep a wild guess from squeezing everyone else into one bin.
    first, third = numbers[len(numbers) // 4], numbers[3 * len(numbers) // 4]
    reach = 1.5 * ((third - first) or sorted(abs(n - first) for n in distinct)[len(distinct) // 2])
    usual = [number for number in distinct if first - reach <= number <= third + reach]
    edges = _round_edges(usual[0], usual[-1], _ROWS - 2)
    if edges[-1] == usual[-1]:
        edges.append(_tidy(2 * edges[-1] - edges[-2]))
    below, above = [-math.inf] * (numbers[0] < edges[0]), [math.inf] * (numbers[-1] >= edges[-1])
    return _between(below + edges + above)


def place(figure: Figure, value: Value) -> float:
    """Where a value lies, as a share of the picture's width."""
    inside = min(max(float(value), min(figure.limits)), max(figure.limits))
    x, start, end = (math.log(v) if figure.log else v for v in (inside, *figure.limits))
    left, _, right, _ = figure.box
    return left + (x - start) / (end - start) * (right - left)


def answer(question: Question) -> str:
    """The right answer in words."""
    if isinstance(question.answer, str):
        return question.answer
    ends = dict.fromkeys(written(float(f"{end:.6g}")) for end in question.answer)
    return f"{' to '.join(ends)} {question.unit}".strip()


def written(number: float) -> str:
    """A number as it was typed."""
    return f"{number:.15g}".replace("-", "−")


def _round_edges(low: float, high: float, most: int) -> list[float]:
    """From `low` to `high` or a little beyond, in steps of 1, 2 or 5 times a power of ten."""
    least = max(high - low, 1e-9 * abs(high), 1e-100) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * k for k in (1, 2, 5, 10, 20) if power * k >= least)
    first = math.floor(_tidy(low / step))
    last = max(math.ceil(_tidy(high / step)), first + 1)
    return [_tidy(i * step) for i in range(first, last + 1)]


def _between(edges: list[float]) -> Bins:
    labels = [f"{written(low)} to under {written(high)}" for low, high in pairwise(edges)]
    if edges[0] == -math.inf:
        labels[0] = f"under {written(edges[1])}"
    if edges[-1] == math.inf:
        labels[-1] = f"{written(edges[-2])} or more"
    return Bins(labels, edges=edges)


def _tidy(number: float) -> float:
    return float(f"{number:.13g}")
