"""Pieces of the report's HTML. Every word goes through `text`, so none can become markup."""

import base64
import io
import warnings
from collections.abc import Callable, Iterable
from html import escape
from typing import Any

from matplotlib.figure import Figure

from eegkit.ui._explorer.explorer import _matplotlib
from eegkit.ui._explorer.plots import arrange, sign

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { max-width: 60em; margin: 2em auto; padding: 0 1em; color: #222; background: white;
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h2 { margin-top: 2em; border-bottom: 2px solid #0072b2; }
h2, h3 { break-after: avoid; }
figure { margin: 1em 0; break-inside: avoid; }
img { width: 100%; }
figcaption, caption { color: #555; font-size: 14px; text-align: left; }
div { margin: 1em 0; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; }
th, td { padding: 3px 12px 3px 0; border-bottom: 1px solid #ddd; text-align: left;
  vertical-align: top; overflow-wrap: normal; }
pre { padding: 1em; background: #f4f4f4; font-size: 13px; white-space: pre-wrap; }
"""


def text(words: Any, tag: str = "p") -> str:
    """An element that shows `words` as they are."""
    shown = "".join(c if c.isprintable() or c == "\n" else " " for c in str(words))
    return f"<{tag}>{escape(shown)}</{tag}>"


def items(lines: Iterable[str]) -> str:
    """A list."""
    return f"<ul>{''.join(text(line, 'li') for line in lines)}</ul>"


def table(rows: Iterable[Iterable[Any]], header: Iterable[Any], caption: str = "") -> str:
    """A table under its `header`."""
    lines = ["".join(text(cell, "th") for cell in header)]
    lines += ["".join(text(cell, "td") for cell in row) for row in rows]
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f"<div><table>{text(caption, 'caption') * bool(caption)}{body}</table></div>"


def figure(draw: Callable[[Any], Any], caption: str, source: str, *shape: Any) -> str:
    """What `draw(axes)` draws on panels of this `shape`, held in the page itself."""
    with _matplotlib, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        sign(made := Figure(dpi=150), source)
        draw(arrange(made, *shape))
        made.savefig(file := io.BytesIO(), format="png")
        made.clear()
    data = base64.b64encode(file.getvalue()).decode()
    image = f'<img alt="{escape(caption.partition(".")[0])}" src="data:image/png;base64,{data}">'
    return f"<figure>{image}{text(caption, 'figcaption')}</figure>"


def page(title: str, parts: Iterable[str]) -> bytes:
    """The whole file. Its policy lets no script run and nothing be fetched."""
    head = (
        '<!doctype html>\n<html lang="en-GB">\n<meta name="generator" content="eegkit">\n'
        '<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{text(title, 'title')}\n<style>{_STYLE}</style>\n<main>{text(title, 'h1')}"
    )
    return "\n".join([head, *parts, "</main></html>\n"]).encode()
