"""`eegkit site`: the course, its manual and its reference as files that need no server."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

import data_fetch
from data_fetch._registry import OPEN_LICENCES
from eegkit import datasets
from eegkit._app import course
from eegkit._app.site import lessons, manual
from eegkit._checks import InputError

_LIST = ".eegkit-site"  # names the files that were written, so that no other is ever replaced


def write(folder: Path, source: Path | None, live: str | None, frames: int) -> None:
    """The site is made elsewhere first, so a failure leaves `folder` as it was."""
    if not (find_spec("sphinx") and find_spec("myst_parser")):
        raise InputError('The site needs Sphinx. In the checkout, run: pip install ".[site]"')
    notebooks, address = [path.resolve() for path in course.lessons(source)], _address(live)
    try:
        earlier = _earlier(folder)
        with tempfile.TemporaryDirectory(prefix="eegkit-site-") as scratch:
            built = Path(scratch, "site")
            with _open_data_only(Path(scratch, "data")) as data:
                manual.write(built, Path(scratch, "manual"), notebooks, data)
                lessons.write(built, notebooks, address, frames)
            size = _move(built, folder, earlier)
    except OSError as error:
        raise InputError(f"Cannot write the site to {folder}: {error.strerror or error}.") from None
    shown = ", ".join(["simulated data", *data])
    print(f"Wrote {size / 1e6:.0f} MB, on {shown}. Open {folder / 'index.html'}")


def _address(live: str | None) -> str:
    """Where a lesson runs, with `{lesson}` for its file name."""
    if live is None:
        return ""
    with suppress(ValueError):
        parts = urlsplit(live)
        if parts.scheme in ("http", "https") and parts.hostname:
            path = parts.path.rstrip("/") + "/voila/render/{lesson}"
            return live if "{lesson}" in live else parts._replace(path=path).geturl()
    raise InputError(
        f"--live must be an address that starts with https:// or http://, got {live!r}."
    )


def _earlier(folder: Path) -> set[str]:
    if (folder / _LIST).is_file():
        return set((folder / _LIST).read_text(encoding="utf-8").splitlines())
    if folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise InputError(f"{folder} has other files in it. Name a new folder, or an earlier site.")
    return set()


@contextmanager
def _open_data_only(folder: Path) -> Iterator[list[str]]:
    """Let the lessons find only those data on disk that anyone may pass on, and name them."""
    allowed = (
        name for name, about in data_fetch.DATASETS.items() if about.licence in OPEN_LICENCES
    )
    names = list(filter(datasets.available, allowed))
    for name in names:
        for file in data_fetch.present(name):
            (link := folder / name / file).parent.mkdir(parents=True, exist_ok=True)
            try:
                link.symlink_to(data_fetch.path(name, file).resolve())
            except OSError:  # Windows, without the right to
                shutil.copy2(data_fetch.path(name, file), link)
    before = os.environ.get("EEGKIT_DATA", "")
    os.environ["EEGKIT_DATA"] = str(folder)
    try:
        yield names
    finally:
        os.environ["EEGKIT_DATA"] = before


def _move(built: Path, folder: Path, earlier: set[str]) -> int:
    """Put the new site in place of the earlier one, and return its bytes."""
    new, there = _files(built), _files(folder)
    if taken := sorted(new & there - earlier):
        raise InputError(f"{folder / taken[0]} is in the way, and is not from an earlier site.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _LIST).write_text("\n".join(sorted(new | earlier)), encoding="utf-8")
    shutil.copytree(built, folder, dirs_exist_ok=True)
    for name in there & earlier - new:
        (folder / name).unlink()
    (folder / _LIST).write_text("\n".join(sorted(new)), encoding="utf-8")
    return sum((folder / name).stat().st_size for name in new)


def _files(top: Path) -> set[str]:
    return {path.relative_to(top).as_posix() for path in top.rglob("*") if path.is_file()}
