"""The public recordings that the course uses: what there is, and verified downloads.

Files go to ``<data folder>/<data set>/<file>``. Only `fetch` uses the network.
"""

from collections.abc import Callable
from pathlib import Path

from data_fetch import _folder
from data_fetch._folder import FetchError, data_folder, path, present, size
from data_fetch._registry import DATASETS, Dataset, File

__all__ = [
    "DATASETS",
    "Dataset",
    "FetchError",
    "File",
    "data_folder",
    "fetch",
    "path",
    "present",
    "size",
]


def fetch(
    name: str,
    subjects: _folder.Subjects = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> list[Path]:
    """Download a data set, or some subjects of it, and return the paths of the files.

    Files on disk are checked, and fetched again only if damaged. `EEGKIT_MIRROR` is tried before
    the public sources. `progress` is called with a label, the bytes done and the bytes in all.
    Raises `FetchError` if any file cannot be had; those that could are kept.
    """
    from data_fetch._download import download  # requests is slow to import

    files = _folder.select(name, subjects)
    download(name, files, progress or (lambda *_: None))
    return [path(name, file) for file in files]
