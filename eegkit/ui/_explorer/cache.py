"""Remember the steps of a plot whose inputs did not change."""

import functools
import hashlib
import threading
from collections.abc import Callable, Hashable
from typing import Any, ParamSpec, TypeVar
from weakref import WeakSet

import numpy as np

from eegkit.recording import Recording

P = ParamSpec("P")
T = TypeVar("T")

_KEPT = 16  # results a function
_functions: WeakSet[Any] = WeakSet()
own_data = threading.Event()  # set by an upload or a download: from then on nothing is shared


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """Keep a step's latest results, so that moving an unrelated slider does not repeat it.

    Arrays and recordings are compared by content. The result is shared: do not change it.
    """
    results: dict[Hashable, tuple[T, Any]] = {}

    @functools.wraps(function)
    def remembering(*args: P.args, **kwargs: P.kwargs) -> T:
        held: list[Any] = []
        key = _key((args, kwargs), held)
        entry = results.pop(key) if key in results else (function(*args, **kwargs), held)
        results[key] = entry
        if len(results) > _KEPT:
            del results[next(iter(results))]
        return entry[0]

    remembering.cache_clear = results.clear  # type: ignore[attr-defined]
    _functions.add(remembering)
    return remembering


def forget() -> None:
    """Empty every cache: after a download, a data set's name stands for more recordings."""
    for function in _functions:
        function.cache_clear()


def _key(value: Any, held: list[Any]) -> Any:
    if isinstance(value, np.ndarray) and value.dtype != object:
        digest = hashlib.sha256(np.ascontiguousarray(value).data).digest()
        return value.shape, value.dtype.str, digest
    if isinstance(value, Recording):
        about = (value.dataset, value.name, value.subject, value.fs, *value.channels)
        return about, tuple(value.labels), _key(value.data, held)
    if isinstance(value, dict):
        return _key(list(value.items()), held)
    if isinstance(value, list | tuple):
        return tuple(_key(item, held) for item in value)
    try:
        hash(value)
    except TypeError:  # a table, say: known by its identity, which is safe while it is held
        held.append(value)
        return "id", id(value)
    return type(value), value
