"""A widget whose script asks and whose kernel answers, one message at a time.

Jupyter silently drops a websocket message over 10 MiB, and throttles a flood of small ones.
So files travel in pieces, and the page asks for each only when the one before has arrived.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import anywidget

CHUNK = 2**21  # bytes

_HERE = Path(__file__).parent


def script(beside: str, *names: str) -> str:
    """The scripts next to a module, after the shared helpers: anywidget takes a single one."""
    parts = [_HERE / "wire.js", *(Path(beside).with_name(name) for name in names)]
    return "\n".join(part.read_text(encoding="utf-8") for part in parts)


class Wire(anywidget.AnyWidget):
    """`ask(model, "name", [a, b], buffers)` in the script calls `name(a, b, *buffers)` here.

    What that returns is the answer. What it raises is thrown in the script, as a sentence.
    """

    _css = (_HERE / "wire.css").read_text(encoding="utf-8")

    def __init__(self, *answers: Callable[..., Any], **traits: Any) -> None:
        super().__init__(**traits)
        self._answers = {answer.__name__.lstrip("_"): answer for answer in answers}
        self.on_msg(self._answer)

    def _answer(self, _: Any, message: dict[str, Any], buffers: Sequence[Any]) -> None:
        reply, pieces = {"id": message.get("id")}, []
        try:
            value = self._answers[message["name"]](*message["args"], *buffers)
            if isinstance(value, bytes):
                pieces.append(value)
            else:
                reply["value"] = value
        except Exception as error:  # unanswered, the page would wait for ever
            reply["error"] = sentence(error)
        self.send(reply, pieces)


def sentence(error: Exception) -> str:
    """What went wrong, without the server's file names."""
    if isinstance(error, OSError):
        return f"The server could not keep the file: {error.strerror or 'no reason given'}."
    if isinstance(error, MemoryError):
        return "There is not enough memory for this: try a shorter recording."
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
