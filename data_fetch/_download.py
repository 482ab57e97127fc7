"""Verified downloads: each source in turn, a few tries each, and never half a file in place."""

import hashlib
import os
import re
import shutil
import time
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import requests
from filelock import FileLock, Timeout
from urllib3.exceptions import MaxRetryError

from data_fetch._folder import FetchError, data_folder
from data_fetch._registry import File

FIGSHARE = "https://api.figshare.com/v2"
TIMEOUT = (4.0, 20.0)  # seconds to connect, and of silence once connected
PAUSES = (1.0, 3.0)  # seconds before the second try and the third
LONGEST_PAUSE = 30.0  # whatever a busy server asks for
_UNREACHABLE = "cannot be reached"
_NO_FILE = (202, 204)  # successes in name only: figshare's guard against robots answers 202
_WEB_PAGE = (b"<!doctype html", b"<html")

Progress = Callable[[str, int, int], None]


class _SourceError(Exception):
    """This source cannot supply this file."""


def download(name: str, files: dict[str, File], progress: Progress) -> None:
    """Get those of a data set's files that are missing or damaged; as many as can be had."""
    folder = data_folder() / name
    failures = {}
    try:
        missing = {k: file for k, file in files.items() if not _sound(folder / k, file.checksum)}
        job = _Job(name, sum(file.size for file in missing.values()), progress)
        for key, file in missing.items():
            if reasons := job.get(folder / key, file):
                failures[key] = reasons
    except OSError as error:
        raise FetchError(
            f"{name} cannot be completed in {folder}: {error.strerror or error}. Whatever is "
            "readable there can still be used. Ask the folder's owner to fetch the rest, or set "
            "EEGKIT_DATA to a folder with room that you can write to."
        ) from error
    if failures:
        key, reasons = next(iter(failures.items()))
        offline = reasons[-1].endswith(_UNREACHABLE)
        advice = "You seem to be offline: connect and try again" if offline else "Try later"
        by_hand = "" if offline else _by_hand(name, list(failures), files[key])
        raise FetchError(
            f"Could not get {len(failures)} of {len(files)} files of {name}, such as {key} "
            f"({'; '.join(reasons)}). {advice}, or set EEGKIT_MIRROR to a server or EEGKIT_DATA to "
            f"a folder that has the files. {by_hand}The lessons also run on simulated data."
        )


def _by_hand(name: str, missing: list[str], first: File) -> str:
    """How to fetch with a browser, which a server may let in where it turns a program away."""
    if not first.sources:
        return ""
    address = re.sub(
        r"^figshare:(\d+)", r"https://doi.org/10.6084/m9.figshare.\1.v1", first.sources[0]
    )
    others = f" (and likewise {', '.join(missing[1:])})" if missing[1:] else ""
    return (
        f"To fetch by hand, open {address} in a browser and save {missing[0]}{others}, "
        f"unchanged, in {data_folder() / name}. Then try again, which checks it. "
    )


class _Job:
    """One data set's downloads. It remembers which sources are down, to wait for each only once."""

    def __init__(self, name: str, total: int, progress: Progress) -> None:
        self.name, self.total, self.progress = name, total, progress
        self.done = 0
        self.down: dict[str, str] = {}
        self.listings: dict[str, dict[str, tuple[str, str]]] = {}

    def get(self, target: Path, file: File) -> list[str]:
        """Put the file in place, or say for each source why not."""
        target.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(target.with_name(".lock"))
        while not lock.is_locked:
            try:
                lock.acquire(timeout=0.5)
            except Timeout:
                self.progress(f"Waiting for another download of {self.name}", self.done, self.total)
        scratch = target.with_name(".partial")
        try:  # whoever held the lock may have fetched it meanwhile
            reasons = [] if _sound(target, file.checksum) else self._from_any(target, file, scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)  # with whatever a killed process left
            lock.release()
        if not reasons:
            self.done += file.size
            self._report(0)
        return reasons

    def _from_any(self, target: Path, file: File, scratch: Path) -> list[str]:
        sources = list(file.sources)
        if mirror := os.environ.get("EEGKIT_MIRROR", "").strip():
            sources.insert(0, f"{mirror.rstrip('/')}/{self.name}/{target.name}")
        reasons = []
        for source in sources:
            try:
                self._with_retries(source, file, scratch / target.name)
            except _SourceError as error:
                reasons.append(f"{_host(source)} {error}")
            else:
                os.replace(scratch / target.name, target)
                return []
        return reasons or ["no source is known"]

    def _with_retries(self, source: str, file: File, spare: Path) -> None:
        home = source.rsplit("/", 1)[0]
        pauses = list(PAUSES)
        while home not in self.down:
            try:
                return self._once(source, file, spare)
            except requests.RequestException as error:
                asked = 0.0
                if error.response is not None and isinstance(error, requests.HTTPError):
                    status = error.response.status_code
                    reason = f"answered {status}"
                    if status in _NO_FILE:
                        reason += " and sent no file, as servers do that take a program for a robot"
                    elif status < 500 and status not in (408, 429):
                        raise _SourceError(reason) from error
                    header = error.response.headers.get("Retry-After", "")
                    asked = min(float(header), LONGEST_PAUSE) if header.isdecimal() else 0
                elif isinstance(error, ValueError):
                    raise _SourceError("is not an http:// or https:// address") from error
                elif isinstance(error, requests.exceptions.SSLError):
                    reason, pauses = "gave no trusted, secure connection", []
                elif error.args and isinstance(error.args[0], MaxRetryError):  # never connected
                    reason, pauses = _UNREACHABLE, []
                else:
                    reason = "stopped answering"
                if pauses:
                    time.sleep(max(pauses.pop(0), asked))
                else:
                    self.down[home] = reason
        raise _SourceError(self.down[home])

    def _once(self, source: str, file: File, spare: Path) -> None:
        url, listed = self._locate(source, spare.name)
        self._report(0)
        spare.parent.mkdir(exist_ok=True)
        with _get(url) as response, spare.open("wb") as sink:
            for chunk in response.iter_content(1 << 17):
                if not sink.tell() and chunk.lstrip().lower().startswith(_WEB_PAGE):
                    raise _SourceError("sent a web page in place of the file")
                sink.write(chunk)
                self._report(min(sink.tell(), file.size))
            if not sink.tell():
                raise _SourceError("sent an empty file")
        checksum = file.checksum or listed
        if not _sound(spare, checksum):
            fault = "a file with the wrong checksum" if checksum else "a damaged archive"
            raise _SourceError(f"sent {fault}")

    def _locate(self, source: str, key: str) -> tuple[str, str | None]:
        """A file's address, and its checksum if the source lists one."""
        if not source.startswith("figshare:"):
            return source, None
        if source not in self.listings:
            # Not the /files route, which stops at ten files a page.
            address = f"{FIGSHARE}/articles/{source.removeprefix('figshare:')}/versions/1"
            response = _get(address)
            try:
                self.listings[source] = {
                    entry["name"]: (entry["download_url"], f"md5:{entry['computed_md5']}")
                    for entry in response.json()["files"]
                }
            except (ValueError, KeyError, TypeError) as error:
                raise _SourceError("sent no list of files") from error
        if key not in self.listings[source]:
            raise _SourceError("does not list the file")
        return self.listings[source][key]

    def _report(self, received: int) -> None:
        self.progress(f"Downloading {self.name}", self.done + received, self.total)


def _get(url: str) -> requests.Response:
    """An answer whose body is what was asked for, or else an `HTTPError`."""
    response = requests.get(url, stream=True, timeout=TIMEOUT)
    if not response.ok or response.status_code in _NO_FILE:
        response.close()
        raise requests.HTTPError(response=response)
    return response


def _host(source: str) -> str:
    """The source as a message names it: without the password that a mirror's address may hold."""
    if source.startswith("figshare:"):
        return "figshare"
    return source.split("://")[-1].split("/")[0].rsplit("@", 1)[-1]


def _sound(path: Path, checksum: str | None) -> bool:
    """Whether the file is there and intact. With no checksum known, it is a zip with its own."""
    if not path.is_file():
        return False
    if checksum:
        algorithm, digest = checksum.split(":")
        with path.open("rb") as file:
            return hashlib.file_digest(file, algorithm).hexdigest() == digest
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError):
        return False
