"""The panels' JavaScript and CSS, joined: for a widget, and for a server that loads no widgets."""

from pathlib import Path

_UI = Path(__file__).parent / "ui"


def script() -> str:
    """One script, as anywidget wants it. The panel's own comes first: the others add to it."""
    return _joined(sorted(_UI.glob("*/*.js"), key=lambda path: (path.name != "panel.js", path)))


def style() -> str:
    """One style sheet, the general part first."""
    return _joined(sorted(_UI.glob("*/*.css"), key=lambda path: (path.name != "style.css", path)))


def _joined(paths: list[Path]) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)
