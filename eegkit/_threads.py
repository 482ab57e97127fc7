"""Small linear algebra on one thread.

BLAS and OpenMP share even a small matrix among all cores, and then wait for the slowest. Where
another program holds a core, as in any classroom, each of thousands of calls waits for its turn.
"""

import sys
import threading
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_changing = threading.Lock()


def one_thread(function: Callable[P, T]) -> Callable[P, T]:
    """Run `function` with BLAS and OpenMP on one thread, and then put the user's setting back.

    A call restores only what it lowered itself. So calls may nest, or overlap in several threads,
    and none mistakes another's limit for the user's setting. Only what is loaded can be limited:
    import scikit-learn, which brings OpenMP, before the call.
    """

    @wraps(function)
    def limited(*args: P.args, **kwargs: P.kwargs) -> T:
        pools = _pools(len(sys.modules))
        with _changing:
            wide = [pool.filepath for pool in pools.lib_controllers if pool.num_threads != 1]
            limit = pools.select(filepath=wide).limit(limits=1) if wide else None
        try:
            return function(*args, **kwargs)
        finally:
            if limit:
                with _changing:
                    limit.restore_original_limits()

    return limited


@lru_cache(maxsize=1)
def _pools(modules: int) -> Any:
    """The loaded libraries. Finding them is slow, so it is done again only after an import."""
    import scipy.linalg  # noqa: F401  (its own BLAS must be loaded before it can be limited)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
