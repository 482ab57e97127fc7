"""A lesson's questions as its stored rendering has them, and what counts as an answer."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eegkit._app.pages import page

Value = str | float

_LARGEST = 1e15


class Refused(Exception):
    """What is wrong with a request, in words for whoever sent it."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Figure:
    """The picture to be marked. `box` is its axes' left, bottom, right and top, as shares of it."""

    png: bytes
    alt: str
    box: list[float]
    limits: list[float]
    log: bool


@dataclass(frozen=True)
class Question:
    """A choice among `options`, or else a number, which may be a mark on a `figure`."""

    lesson: str
    id: str
    prompt: str
    options: tuple[str, ...]
    answer: str | tuple[float, float]
    why: str = ""
    unit: str = ""
    figure: Figure | None = field(default=None, compare=False)

    def checked(self, value: Any) -> Value:
        """The value as it is counted, if it answers this question."""
        if self.options:
            if value not in self.options:
                raise Refused(400, "That is not one of the options.")
            return str(value)
        if type(value) not in (int, float) or not abs(value) <= _LARGEST:
            raise Refused(400, "The answer must be a number of at most 15 digits.")
        if self.figure:
            low, high = sorted(self.figure.limits)
            if abs(value - (low + high) / 2) > 0.501 * (high - low):  # a click is rounded
                raise Refused(400, f"The mark must be on the figure, from {low:.4g} to {high:.4g}.")
        return float(value) + 0.0  # no minus zero

    def is_right(self, value: Value) -> bool:
        """As a learner's page judges it."""
        if isinstance(self.answer, str):
            return value == self.answer
        return self.answer[0] <= float(value) <= self.answer[1]


def stored(lesson: str, folder: Path) -> list[Question] | None:
    """In the order of the page. None if the lesson has no rendering yet."""
    if (rendering := page.rendering(folder, "")) is None:
        return None
    found = []
    for panel in rendering["panels"]:
        nodes = {node["kind"]: node for node in json.loads(panel["nodes"]).values()}
        if "question" in nodes:
            about = nodes["question"]["about"]
            choice = isinstance(about["answer"], str)
            options = tuple(option for option, _ in about["replies"] if choice)
            answer = about["answer"] if choice else tuple(about["answer"])
            figure = _figure(panel["pictures"], nodes, folder) if about.get("mark") else None
            words = {key: about[key] for key in ("id", "prompt", "unit")}
            words["why"] = f"{dict(about['replies']).get(answer, '')} {about['why']}".strip()
            found.append(Question(lesson, options=options, answer=answer, figure=figure, **words))
    return found


def _figure(pictures: dict[str, Any], nodes: dict[str, Any], folder: Path) -> Figure | None:
    if not (picture := pictures.get("sharp") or pictures.get("wide")):
        return None
    frame = json.loads(picture["about"])["panels"][0]
    png, axis = (folder / picture["png"]).read_bytes(), frame["x"]
    return Figure(png, nodes["figure"]["alt"], frame["box"], axis["limits"], axis["scale"] == "log")
