"""Questions that explain only once they are answered, and challenges that a figure scores.

Answers are judged and kept in the learner's browser. No kernel hears of them, and the server only
of those to a question that is open in the class poll.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import traitlets

from eegkit._checks import InputError
from eegkit.ui._explorer.explorer import Explorer
from eegkit.ui._page import widgets as w
from eegkit.ui._page.panel import Panel


class _Form(w.Wire):
    kind = "question"
    about = traitlets.Dict().tag(shown=True)


def question(
    prompt: str,
    replies: Mapping[str, str],
    answer: str | tuple[float, float],
    why: str,
    *,
    unit: str = "",
    plot: Callable[[Any], Any] | None = None,
    alt: str = "",
    source: str = "",
) -> Any:
    """Ask for a choice, a number, or a mark on a figure.

    A choice: `replies` has each option with what to say to whoever takes it, and `answer` is the
    right option. A number: `answer` is the range that counts as right, and `replies` has what to
    say when it is too "low" and too "high". With `plot(ax)`, the number is marked on the x axis.
    Everyone is then told `why`.
    """
    if isinstance(answer, str):
        if answer not in replies or len(replies) < 2:
            raise InputError(f"The answer {answer!r} must be one of at least two options.")
    elif set(replies) != {"low", "high"} or not answer[0] <= answer[1]:
        raise InputError('A number needs a range (low, high), and replies for "low" and "high".')
    about = {
        "id": _id(prompt),
        "prompt": _tidy(prompt),
        "replies": [(option, _tidy(reply)) for option, reply in replies.items()],
        "answer": answer if isinstance(answer, str) else [float(end) for end in answer],
        "why": _tidy(why),
        "unit": unit,
    }
    if plot is None:
        return Question(Panel([_Form(about=about)]), about)
    if not alt:
        raise InputError("A question with a plot needs `alt`, for those who cannot see it.")
    figure = Explorer(plot, {}, alt, 1, 2.6, source, "")
    figure.widget.replace([_Form(about=about | {"mark": True}), figure._stage])
    return Question(figure.widget, about, figure)


@dataclass
class Question:
    """What `question` returns."""

    widget: Panel
    about: dict[str, Any]
    figure: Explorer | None = None

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        return self.widget.bundle(self.about["prompt"])


@dataclass(frozen=True)
class Challenge:
    """What `challenge` returns."""

    task: str
    met: bool
    state: str

    def _caption_html_(self) -> str:
        verdict = "✓ Solved." if self.met else "Not yet."
        marks = f'data-id="{_id(self.task)}" data-met="{json.dumps(self.met)}"'
        return (
            f'<p class="eegkit-challenge" {marks}><b>Challenge.</b> {escape(self.task)} '
            f"<span><b>{verdict}</b> {escape(self.state)}</span></p>"
        )


def challenge(task: str, met: Any, state: str = "") -> Challenge:
    """A task for a plotting function to return, alone or with its caption.

    `met` is whether the present settings solve it, and `state` says how near they are.
    """
    return Challenge(_tidy(task), bool(met), state)


def _tidy(text: str) -> str:
    """Without the line breaks and indentation of a long string in a cell."""
    return "\n".join(" ".join(paragraph.split()) for paragraph in text.strip().split("\n\n"))


def _id(text: str) -> str:
    return hashlib.sha256(_tidy(text).encode()).hexdigest()[:12]
