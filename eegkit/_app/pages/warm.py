"""Processes that are ready before a visitor asks for one.

On Linux one process loads the libraries. A copy of it runs each lesson that is in use, once, and
every visitor gets a copy of that, figures drawn. Elsewhere forking is unsafe or missing: there a
few processes wait with the libraries loaded, and each runs the lesson for one visitor.
"""

import asyncio
import logging
import multiprocessing
import os
import signal
import sys
import time
from contextlib import suppress
from multiprocessing import reduction
from pathlib import Path
from typing import Any

from eegkit._app import course
from eegkit._app.pages import store
from eegkit._app.pages.worker import work

_POOL = 2  # processes kept ready where there is no forking
_LESSONS = 4  # lessons kept ready to fork
_UNUSED = 600  # seconds after which one of those is let go


class NotOurs(Exception):
    """The lesson fails, or shows something other than the kit's panels. Voila has to show it."""


class Worker:
    """The server's end of a process in worker.py. Any call raises `OSError` if that has died."""

    def __init__(self, line: Any, pid: int) -> None:
        self.line, self.pid, self._turn = line, pid, asyncio.Lock()
        self.local = False  # whether its visitor sits at this machine

    @classmethod
    def spawn(cls, uploads: tuple[Path, int] | None) -> "Worker":
        """A new Python, which starts on its imports."""
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.get_context("spawn").Process(target=work, args=(theirs, uploads))
        process.start()
        theirs.close()
        return cls(ours, process.pid or 0)

    async def call(self, *order: Any) -> bool:
        """Have it done. Says whether the process is still without threads, and so can fork."""
        async with self._turn:
            self.line.send(order)
            answer = await self._answer()
        if isinstance(answer, str):
            raise NotOurs(answer)
        return bool(answer)

    async def fork(self) -> "Worker":
        """A copy of the process as it is."""
        ours, theirs = multiprocessing.Pipe()
        async with self._turn:
            with theirs:
                self.line.send(("fork",))
                reduction.send_handle(self.line, theirs.fileno(), self.pid)
            return Worker(ours, await self._answer())

    @property
    def alive(self) -> bool:
        """Between orders a process sends nothing, so anything to read is its end."""
        try:
            return self._turn.locked() or not self.line.poll()
        except OSError:
            return False

    def stop(self) -> None:
        """End it at once."""
        if self.alive and not self.line.closed:
            for kill in (getattr(os, "killpg", os.kill), os.kill):
                with suppress(OSError):
                    kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        self.line.close()
        multiprocessing.active_children()  # collects those that have ended

    async def _answer(self) -> Any:
        began = time.monotonic()
        while not self.line.poll():
            await asyncio.sleep(0.003 if time.monotonic() - began < 0.2 else 0.03)
        try:
            return self.line.recv()
        except EOFError:
            raise OSError("A lesson's process has ended.") from None


class Warm:
    """Gives out processes that have run a lesson, and sees that its rendering is stored."""

    def __init__(self, uploads: tuple[Path, int] | None, log: logging.Logger) -> None:
        self._uploads, self._log = uploads, log
        self.forks = sys.platform == "linux" and not os.environ.get("EEGKIT_NO_FORK")
        self._ready: list[Worker] = []
        self._version = ""
        self._lessons: dict[Path, tuple[asyncio.Task[Worker | None], float]] = {}
        self._helpers: dict[asyncio.Task[None], Worker] = {}
        self._opening: set[Worker] = set()

    def fill(self) -> None:
        """Start on the libraries, again if a process has died or the code has changed."""
        version, old = store.code_version(), self._version
        for worker in self._ready:
            if version != old or not worker.alive:
                worker.stop()
        self._version, self._ready = version, [w for w in self._ready if not w.line.closed]
        while len(self._ready) < (1 if self.forks else _POOL):
            self._ready.append(Worker.spawn(self._uploads))

    async def render(self, lesson: Path, folder: Path) -> Worker | None:
        """See that the rendering is stored. Returns a process to fork, if there can be one."""
        task, _ = self._lessons.pop(folder, (None, 0))
        if task is None or (task.done() and not _sound(task, folder)):
            task = asyncio.create_task(self._prepare(lesson, folder))
        self._lessons[folder] = task, time.monotonic()
        self.tidy()
        return await asyncio.shield(task)

    async def for_visitor(self, lesson: Path, folder: Path) -> Worker:
        """A process of the visitor's own."""
        with suppress(OSError):  # killed a moment ago: it is replaced for the next visitor
            if parent := await self.render(lesson, folder):
                return await parent.fork()
        return (await self.open(lesson, folder, lazily=True))[0]

    async def open(self, lesson: Path, folder: Path, lazily: bool = False) -> tuple[Worker, bool]:
        """A new process that has run the lesson, and whether it may fork."""
        self.fill()
        worker = await self._ready[0].fork() if self.forks else self._ready.pop(0)
        self._opening.add(worker)
        try:
            return worker, await worker.call("open", lesson, folder, lazily) and self.forks
        except BaseException:
            worker.stop()
            raise
        finally:
            self._opening.discard(worker)
            if self._ready:  # after, so as not to slow this one
                self.fill()

    async def do(self, lesson: Path, folder: Path, *orders: tuple[Any, ...]) -> None:
        """Run the lesson in a process of its own, and call these methods of `Lesson` there."""
        if not course.is_lesson(lesson):
            raise NotOurs("It does not use the eegkit template, or has raw cells or attachments.")
        worker, _ = await self.open(lesson, folder)
        try:
            for order in orders:
                await worker.call(*order)
        finally:
            worker.stop()

    def tidy(self) -> None:
        """Let go of the lessons that no one has opened of late."""
        for age, (folder, (task, used)) in enumerate(reversed(list(self._lessons.items()))):
            if task.done() and (age >= _LESSONS or time.monotonic() - used > _UNUSED):
                del self._lessons[folder]
                if (parent := _result(task)) is not None:
                    parent.stop()

    def stop(self) -> None:
        """End every process but the visitors'."""
        parents = [_result(task) for task, _ in self._lessons.values()]
        for worker in [*self._ready, *self._opening, *self._helpers.values(), *parents]:
            if worker:
                worker.stop()
        self._ready = []

    async def _prepare(self, lesson: Path, folder: Path) -> Worker | None:
        complete = all(store.read(folder, size) is not None for size in ("wide", "sharp", "narrow"))
        if complete and not self.forks:
            return None
        try:
            worker, forks = await self.open(lesson, folder)
            await worker.call("store")
        except NotOurs as reason:
            self._log.warning("%s is left to Voila, and opens more slowly. %s", lesson.name, reason)
            raise
        if not complete:
            helper = await worker.fork() if forks else worker
            task = asyncio.create_task(_finish(helper))
            self._helpers[task] = helper
            task.add_done_callback(self._helpers.pop)
        elif not forks:
            worker.stop()
        return worker if forks else None


async def _finish(helper: Worker) -> None:
    with suppress(OSError, NotOurs):  # without the other sizes, visitors' kernels draw them
        await helper.call("store_sizes")
    helper.stop()


def _result(task: "asyncio.Task[Worker | None]") -> Worker | None:
    return task.result() if task.done() and not task.cancelled() and not task.exception() else None


def _sound(task: "asyncio.Task[Worker | None]", folder: Path) -> bool:
    """Whether what a finished preparation found still holds."""
    if task.cancelled() or task.exception():
        return not task.cancelled() and isinstance(task.exception(), NotOurs)
    parent = task.result()
    if (folder / "wide.json").exists() and (parent is None or parent.alive):
        return True
    if parent:
        parent.stop()
    return False
