"""What every page shows of the whole course: its lessons, and the terms that each introduces."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from eegkit._app import course

_ENTRY = re.compile(r"^- \*\*(.+?)\*\*(?: \((.+?)\))?: (.+(?:\n +.+)*)", re.M)


@dataclass(frozen=True)
class Term:
    """An entry of a lesson's glossary: ``- **name** (other name, another): meaning``."""

    names: tuple[str, ...]
    meaning: str
    lesson: str


@dataclass(frozen=True)
class Entry:
    """A lesson in the contents."""

    file: str
    title: str
    terms: tuple[Term, ...]


def beside(lesson: Path) -> list[Entry]:
    """The lessons in the same folder, in order."""
    files = sorted(lesson.parent.glob("[0-9][0-9]_*.ipynb"))
    return [entry for path in files if (entry := _entry(path, path.stat().st_mtime_ns))]


def prose(lesson: Path) -> str:
    """The Markdown that a lesson's page shows."""
    cells = (cell for _, cell in course.shown_cells(lesson) if cell["cell_type"] == "markdown")
    return "\n\n".join("".join(cell["source"]) for cell in cells)


@lru_cache(maxsize=256)
def _entry(path: Path, changed: int) -> Entry | None:
    if not course.is_lesson(path):
        return None
    text = prose(path)
    title = re.search(r"^# (.+)", text, re.M)
    glossary = text.partition("<summary>Glossary</summary>")[2].partition("</details>")[0]
    terms = [
        Term((name, *filter(None, others.split(", "))), " ".join(meaning.split()), path.name)
        for name, others, meaning in _ENTRY.findall(glossary)
    ]
    return Entry(path.name, title[1] if title else path.stem, tuple(terms))
