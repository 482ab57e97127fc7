"""Features for a whole data set: one recipe, run over the recordings in parallel and cached."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import joblib
import pandas as pd
from joblib.parallel import LokyBackend, get_active_backend

from eegkit import _named
from eegkit._checks import InputError
from eegkit._progress import track
from eegkit.learn import _cache
from eegkit.recording import Recording

KEYS = ["subject", "recording", "onset", "label"]  # the columns that are never features
_WORTH_WORKERS = 20.0  # seconds of work left; each worker spends two, and 300 MB, on its imports
_MOST_WORKERS = 4  # each holds a recording and its sub-bands

Recipe = Callable[..., Any]


def feature_table(
    data: str | Recording | Iterable[Recording],
    recipe: Recipe,
    names: Sequence[str] | None = None,
    **params: Any,
) -> pd.DataFrame:
    """A row for each epoch of each recording: subject, recording, onset, label and the features.

    `data` is the name of a data set, or recordings; `names` picks some of them.
    `recipe(recording, **params)` gives a dict or DataFrame of `onset`, `label` and the features.
    Results are cached on disk by the data, the parameters and the code. Long jobs spread over
    the cores; inside `joblib.parallel_config(...)` they go wherever that says, such as to Dask.

    >>> import numpy as np
    >>> def spread(recording, seconds):
    ...     epochs = recording.epochs(seconds)
    ...     return {"onset": epochs.onsets, "label": epochs.labels, "sd": epochs.data[:, 0].std(1)}
    >>> table = feature_table([Recording(np.arange(400.0), 100, name="a")], spread, seconds=2)
    >>> table.shape, feature_columns(table)
    ((2, 5), ['sd'])
    """
    if not callable(recipe):
        raise InputError(f"recipe must be a function of a recording, got {recipe!r}.")
    recordings, count = _recordings(data, [names] if isinstance(names, str) else names)
    tables = list(track(_tables(recordings, count, recipe, params), "Computing features", count))
    return pd.concat([t for t in tables if len(t)] or tables, ignore_index=True).infer_objects()


def feature_columns(table: pd.DataFrame) -> list[str]:
    """The numeric columns other than subject, recording, onset and label."""
    return [name for name in table.select_dtypes(["number", "bool"]) if name not in KEYS]


def _recordings(
    data: str | Recording | Iterable[Recording], names: Sequence[str] | None
) -> tuple[Iterator[Recording], int]:
    """The recordings, loaded only as they are needed, and how many there are."""
    if names is not None and not len(names):
        raise InputError("names is empty: choose at least one recording.")
    if isinstance(data, str):
        return _named.look_up(data, names)
    given = [data] if isinstance(data, Recording) else list(data)
    if not given or not all(isinstance(item, Recording) for item in given):
        raise InputError("data must be the name of a data set, or one or more Recordings.")
    if names is not None:
        if missing := set(names) - {item.name for item in given}:
            raise InputError(f"There is no recording named {', '.join(sorted(missing))}.")
        given = [item for item in given if item.name in names]
    # Nameless recordings must not merge into one subject.
    given = [
        item if item.name else Recording(**{**vars(item), "name": f"recording {i}"})
        for i, item in enumerate(given, start=1)
    ]
    return iter(given), len(given)


def _tables(
    recordings: Iterator[Recording], count: int, recipe: Recipe, params: dict[str, Any]
) -> Iterator[pd.DataFrame]:
    """Each recording's table, in order: here, until what is left is worth starting workers for.

    Only this process reads data and cache, so workers on other machines need neither.
    """
    recipe_key = _cache.recipe_key(recipe, params)
    backend, n_jobs = get_active_backend()
    chosen = n_jobs is not None or not isinstance(backend, LokyBackend)  # by parallel_config
    workers = min(joblib.cpu_count(), _MOST_WORKERS)

    def look_up(recording: Recording) -> tuple[str | None, Any]:
        key = recipe_key and _cache.key(recording, recipe_key)
        stored = _cache.read(key) if key else None
        return key, recording if stored is None else stored

    jobs = map(look_up, recordings)
    results: Iterable[tuple[str | None, pd.DataFrame]] = ()
    costs: list[float] = []
    for done, (key, item) in enumerate(jobs):
        if isinstance(item, Recording):
            # The first run also pays for imports and compilation, so the cheapest is the guide.
            long = len(costs) > 1 and min(costs) * (count - done) > _WORTH_WORKERS
            if chosen or (long and workers > 1 and count - done > 1):
                pool = joblib.Parallel(
                    None if chosen else workers, return_as="generator", pre_dispatch="n_jobs + 1"
                )
                rest = chain([(key, item)], jobs)
                results = pool(joblib.delayed(_run)(*job, recipe, params) for job in rest)
                break
            start = time.process_time()
            key, item = _run(key, item, recipe, params)
            costs.append(time.process_time() - start)
            if key:
                _cache.write(key, item)
        yield item
    for key, table in results:
        if key:
            _cache.write(key, table)
        yield table
    if costs or results:
        _cache.prune()


def _run(
    key: str | None, item: Recording | pd.DataFrame, recipe: Recipe, params: dict[str, Any]
) -> tuple[str | None, pd.DataFrame]:
    """One recording's table, and the key to store it under if it is new."""
    if not isinstance(item, Recording):
        return None, item
    columns = recipe(item, **params)
    try:
        table = pd.DataFrame(columns)
    except ValueError as error:
        raise InputError(f"The recipe must give columns of one value an epoch: {error}.") from None
    if missing := [name for name in ("onset", "label") if name not in table]:
        raise InputError(f"The recipe gave no column {' or '.join(missing)}.")
    table = table.assign(subject=item.subject or item.name, recording=item.name)
    return key, table[KEYS + [name for name in table if name not in KEYS]]
