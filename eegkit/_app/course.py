"""The lessons as files: where they are, a learner's own copy, a hand-out without solutions."""

import json
from pathlib import Path
from typing import Any

from eegkit._checks import InputError

FIRST = "00_start_here.ipynb"


def folder() -> Path:
    """Inside the package once installed; beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "notebooks"
    return inside if inside.is_dir() else package.parent / "notebooks"


def lessons(source: Path | None = None) -> list[Path]:
    """The notebooks of the course, in order."""
    found = sorted((source or folder()).glob("[0-9][0-9]_*.ipynb"))
    if not found:
        raise InputError(f"There are no lessons (NN_name.ipynb) in {source or folder()}.")
    return found


def is_lesson(path: Path) -> bool:
    """Whether a file is a notebook made for the kit's pages, in Python and Markdown alone."""
    try:
        notebook = json.loads(path.read_bytes()) if path.suffix == ".ipynb" else {}
        kinds = {c["cell_type"] if "attachments" not in c else "" for c in notebook["cells"]}
        ours = notebook["metadata"]["voila"]["template"] == "eegkit"
    except (OSError, ValueError, KeyError, TypeError):
        return False
    return bool(ours) and kinds <= {"code", "markdown"}


def tagged(cell: dict[str, Any], tag: str) -> bool:
    """Whether a notebook's cell has this tag."""
    return tag in cell["metadata"].get("tags", [])


def shown_cells(lesson: Path) -> list[tuple[int, dict[str, Any]]]:
    """What an app shows of a lesson, by place: all but the exercises."""
    cells = enumerate(json.loads(lesson.read_bytes())["cells"])
    return [(i, cell) for i, cell in cells if not tagged(cell, "exercise")]


def copy_to(target: Path, *, solutions: bool = True, source: Path | None = None) -> list[str]:
    """Write the lessons that `target` lacks, and return their names. No file is overwritten."""
    written = []
    try:
        target.mkdir(parents=True, exist_ok=True)
        for lesson in lessons(source):
            content = lesson.read_bytes() if solutions else _without_solutions(lesson)
            if create(target / lesson.name, content):
                written.append(lesson.name)
    except OSError as error:
        raise InputError(f"Cannot write the lessons to {target}: {error.strerror}.") from None
    return written


def create(path: Path, content: bytes) -> bool:
    """Write a file unless something has its name, and say whether it was written."""
    if path.exists() or path.is_symlink():
        return False
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:  # half a lesson would be taken for a learner's edit, and kept
        path.unlink()
        raise
    return True


def _without_solutions(lesson: Path) -> bytes:
    try:
        notebook = json.loads(lesson.read_bytes())
        cells = [c for c in notebook["cells"] if not tagged(c, "solution")]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{lesson} is not a notebook.") from None
    for cell in cells:
        cell["metadata"].pop("wrong", None)
        cell["metadata"].pop("hidden_cases", None)
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    return json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False).encode() + b"\n"
