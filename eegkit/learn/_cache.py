"""The disk cache of feature tables: a file for each recording, named by all that went into it."""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import joblib
import numpy as np
import pandas as pd
from platformdirs import user_cache_path

from eegkit.recording import Recording

LIMIT = 500_000_000  # bytes; beyond this the files unused for longest are deleted
_PACKAGE = Path(__file__).parents[1]


def folder() -> Path:
    """EEGKIT_CACHE, or else the user's cache folder. Never the data folder, which may be shared."""
    chosen = os.environ.get("EEGKIT_CACHE") or user_cache_path("eegkit", appauthor=False)
    return Path(chosen).expanduser() / "features"


def read(key: str) -> Any:
    """What was stored under `key`, or None if it is missing or damaged."""
    path = folder() / f"{key}.table"
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if content[:32] != _checksum(key, content[32:]):
        return None
    with suppress(OSError):
        path.touch()
    return pickle.loads(content[32:])


def write(key: str, value: Any) -> None:
    """Store `value` in one step, so that no reader sees half a file. A full disk is no error."""
    payload = pickle.dumps(value)
    with suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder()) as scratch:
            draft = Path(scratch, "draft")
            draft.write_bytes(_checksum(key, payload) + payload)
            draft.replace(folder() / f"{key}.table")


def prune() -> None:
    """Bring the cache within `LIMIT`."""
    with suppress(OSError):  # another process may be doing the same
        files = [(path.stat(), path) for path in folder().glob("*.table")]
        total = 0
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
            total += status.st_size
            if total > LIMIT:
                path.unlink()


def key(recording: Recording, recipe_key: str) -> str:
    """A name for one recipe's result on this very content, whatever file it came from."""
    digest = hashlib.sha256(recipe_key.encode())
    digest.update(np.ascontiguousarray(recording.data).data)
    rest = {name: value for name, value in vars(recording).items() if name != "data"}
    digest.update(repr((recording.data.shape, rest)).encode())
    return digest.hexdigest()


def recipe_key(recipe: Any, params: dict[str, Any]) -> str | None:
    """A digest of the recipe, its parameters and eegkit itself; None if they cannot be hashed."""
    try:
        parts = list(_describe((recipe, sorted(params.items())), set()))
    except (pickle.PicklingError, TypeError, AttributeError, ValueError):
        return None
    return hashlib.sha256(repr((_code_version(), parts)).encode()).hexdigest()


def _checksum(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()


@cache
def _code_version() -> str:
    """eegkit's source outside ui/, and the versions of what it computes with."""
    libraries = [
        version(name) for name in ("numpy", "scipy", "pywavelets", "pandas", "scikit-learn")
    ]
    digest = hashlib.sha256(repr((sys.version_info[:2], libraries)).encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        if path.relative_to(_PACKAGE).parts[0] != "ui":
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _describe(value: Any, seen: set[int]) -> Iterator[Any]:
    """What decides how `value` behaves. The user's own code is followed into all it refers to."""
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, list | tuple):
        yield type(value).__name__, len(value)
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, pd.DataFrame):  # by content: its pickle depends on how it was built
        yield list(value.dtypes.items()), joblib.hash(pd.util.hash_pandas_object(value).to_numpy())
    elif isinstance(value, partial):
        yield from _describe((value.func, value.args, value.keywords), seen)
    elif isinstance(value, MethodType):
        yield from _describe((value.__func__, value.__self__), seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__, _library(value.__name__) or Path(value.__file__ or "").read_bytes()
    elif isinstance(value, FunctionType | type):
        library = _library(value.__module__)
        yield value.__module__, value.__qualname__, library
        if id(value) not in seen:
            seen.add(id(value))
            yield from _describe(_ingredients(value, own=not library), seen)
    elif callable(value) and hasattr(value, "__wrapped__"):  # a cached or compiled function
        yield from _describe(value.__wrapped__, seen)
    else:
        yield joblib.hash(value)
        if not _library(type(value).__module__):
            yield from _describe(type(value), seen)


def _ingredients(value: FunctionType | type, own: bool) -> list[Any]:
    if isinstance(value, type):
        members = [getattr(item, "fget", item) for item in vars(value).values()] if own else []
        plain = FunctionType | staticmethod | int | float | str | tuple | list | dict
        return [item for item in members if isinstance(item, plain)]
    captured = [cell.cell_contents for cell in value.__closure__ or ()]
    if not own:  # a library's lambdas share a name, so their line tells them apart
        return [value.__code__.co_firstlineno, value.__defaults__, captured]
    names = sorted(set(_names(value.__code__)) & value.__globals__.keys())
    used = [value.__globals__[name] for name in names]
    return [value.__code__, value.__defaults__, value.__kwdefaults__, captured, used]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _library(module: str | None) -> str | None:
    """The name and version of the installed package that holds `module`; None for a user's own."""
    top = (module or "").partition(".")[0]
    package = sys.modules.get(top)
    homes = [getattr(package, "__file__", None) or "", *getattr(package, "__path__", [])]
    installed = any({"site-packages", "dist-packages"} & set(Path(home).parts) for home in homes)
    installed &= top != "__main__"  # the user's own, even under `python -m LIBRARY`
    if installed or top == "eegkit" or top in sys.stdlib_module_names:
        return f"{top} {getattr(package, '__version__', '')}"
    return None
