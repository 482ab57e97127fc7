"""Stored renderings: what a lesson shows when it opens, kept under a key that never goes stale."""

import hashlib
import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib import metadata
from itertools import islice
from pathlib import Path
from typing import Any

import data_fetch
import eegkit
from eegkit._app import course

_LIBRARIES = ("matplotlib", "mne", "numba", "numpy", "pandas", "scikit-learn", "scipy")
_KEPT = 3  # renderings a lesson
_NEIGHBOURS = 2000  # files beside a lesson that are looked at

Stamp = tuple[str, int, int]


@cache
def root() -> Path:
    """Beside the feature cache, or a temporary folder where that cannot be written."""
    from platformdirs import user_cache_path

    chosen = os.environ.get("EEGKIT_CACHE")
    folder = Path(chosen).expanduser() if chosen else user_cache_path("eegkit", appauthor=False)
    with suppress(OSError):
        (folder / "pages").mkdir(parents=True, exist_ok=True)
        if os.access(folder / "pages", os.W_OK):
            return (folder / "pages").resolve()
    return Path(tempfile.mkdtemp(prefix="eegkit-pages-"))


def folder(lesson: Path) -> Path:
    """Where the rendering of this notebook goes, with this code and the data now on disk."""
    data = [
        (name, file, *_stamp(data_fetch.path(name, file), whole_seconds=True)[1:])
        for name in data_fetch.DATASETS
        for file in data_fetch.present(name)
    ]
    key = _digest(lesson.read_bytes(), code_version(), data, list(_beside(lesson)))
    return root() / f"{lesson.stem}-{key}"


def code_version() -> str:
    """Changes with any source file of the kit, and with the libraries that compute and draw."""
    packages = (Path(module.__file__ or "").parent for module in (eegkit, data_fetch))
    files = (path for package in packages for path in _files(package, package / "notebooks"))
    return _code_version(tuple(map(_stamp, files)))


def read(folder: Path, name: str) -> Any:
    """A stored JSON file, or None if it is missing or damaged."""
    try:
        return json.loads((folder / f"{name}.json").read_bytes())
    except (OSError, ValueError):
        return None


def write(folder: Path, name: str, value: Any) -> None:
    """Store JSON. Any bytes in it go to files of their own, and leave their names."""

    def apart(content: bytes) -> str:
        file = _digest(content) + (".png" if content.startswith(b"\x89PNG") else ".bin")
        _replace(folder / file, content)
        return file

    folder.mkdir(parents=True, exist_ok=True)
    _replace(folder / f"{name}.json", json.dumps(value, default=apart).encode())


def prune(latest: Path) -> None:
    """Delete a lesson's oldest renderings."""
    with suppress(OSError):
        others = latest.parent.glob(f"{latest.name.rpartition('-')[0]}-*")
        for old in sorted(others, key=os.path.getmtime)[:-_KEPT]:
            shutil.rmtree(old, ignore_errors=True)


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(path)


@lru_cache(maxsize=1)
def _code_version(stamps: tuple[Stamp, ...]) -> str:
    versions = [sys.version_info[:2], *map(metadata.version, _LIBRARIES)]
    return _digest(versions, *(Path(path).read_bytes() for path, *_ in stamps))


def _beside(lesson: Path) -> Iterator[Stamp]:
    """A teacher's own modules, and files of any name or ending that the lesson's code mentions."""
    cells = (cell for _, cell in course.shown_cells(lesson) if cell["cell_type"] == "code")
    code = "".join("".join(cell["source"]) for cell in cells)
    for path in islice(_files(lesson.parent, root()), _NEIGHBOURS):
        if path.suffix == ".py" or re.search(re.escape(path.suffix or path.name) + "[\"']", code):
            yield str(path.relative_to(lesson.parent)), *_stamp(path)[1:]


def _files(top: Path, *skipped: Path) -> Iterator[Path]:
    for inside, folders, names in os.walk(top):
        shown = (name for name in folders if name[0] != "." and name != "__pycache__")
        folders[:] = sorted(name for name in shown if Path(inside, name) not in skipped)
        yield from (Path(inside, name) for name in sorted(names) if name[0] != ".")


def _stamp(path: Path, whole_seconds: bool = False) -> Stamp:
    """An image such as Binder's keeps a file's time only to the second."""
    try:
        status = path.stat()
    except OSError:
        return str(path), 0, 0
    return str(path), status.st_size, status.st_mtime_ns // (10**9 if whole_seconds else 1)


def _digest(*parts: Any) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part if isinstance(part, bytes) else repr(part).encode())
    return digest.hexdigest()[:20]
