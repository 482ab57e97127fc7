"""Picking up a study that was interrupted: slow steps stay in the cache until it has finished."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

from eegkit.learn import _cache

P = ParamSpec("P")
T = TypeVar("T")

WORTH_KEEPING = 0.5  # seconds that a step took
# How the running study's files begin, and whether an earlier run left any.
_study: ContextVar[tuple[str, bool] | None] = ContextVar("study", default=None)


@contextmanager
def resuming(study: str) -> Iterator[None]:
    """Keep the steps inside the block, and forget them once it has run to its end."""
    prefix = f"unfinished-{study}-"
    token = _study.set((prefix, any(_cache.folder().glob(f"{prefix}*"))))
    try:
        yield
    finally:
        _study.reset(token)
    for path in _cache.folder().glob(f"{prefix}*"):
        with suppress(OSError):
            path.unlink()


def step(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a function whose result depends on its arguments alone, and which leaves them as is."""

    @wraps(function)
    def kept(*args: P.args, **kwargs: P.kwargs) -> T:
        if (study := _study.get()) is None:
            return function(*args, **kwargs)
        prefix, interrupted = study
        key = _cache.recipe_key((function, args), kwargs) if interrupted else None
        if key and (stored := _cache.read(prefix + key)) is not None:
            return stored
        start = time.perf_counter()
        result = function(*args, **kwargs)
        slow = time.perf_counter() - start >= WORTH_KEEPING
        if slow and (key := key or _cache.recipe_key((function, args), kwargs)):
            _cache.write(prefix + key, result)
        return result

    return kept
