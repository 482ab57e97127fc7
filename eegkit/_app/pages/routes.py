"""The addresses of lesson pages, their pictures and their kernels."""

import logging
import re
import shutil
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import util
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import zmq
from jupyter_server.auth.decorator import authorized
from jupyter_server.base.handlers import APIHandler, JupyterHandler
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from tornado import ioloop, web
from tornado.routing import PathMatches
from traitlets.config import Config

from eegkit._app import course
from eegkit._app.pages import limits, page, store, visitors
from eegkit._app.pages.kernels import CULLING, Kernels
from eegkit._app.pages.warm import NotOurs, Warm

_KERNEL = r"(?P<kernel_id>eegkit-[0-9a-f-]+)"
FULL = "The server is full. You can read and answer; the figures will work once a place is free."


class Pages:
    """Serves the lessons under `root`. `others()` counts pages that Voila itself is showing."""

    def __init__(
        self,
        root: str,
        base_url: str,
        log: logging.Logger,
        most_pages: int | None = None,
        upload_bytes: int | None = None,
        others: Callable[[], int] = lambda: 0,
        ip: str = "",
    ) -> None:
        limits.allow_sockets()
        self.root, self.base_url, self._others = Path(root).resolve(), base_url, others
        self.starting = 0
        self.poll: Callable[[str], Any] | None = None  # what a browser may know of the class poll
        self.private = visitors.is_loopback(ip) and base_url == "/"  # a prefix is for a proxy
        self._scratch = tempfile.mkdtemp(prefix="eegkit-")
        (uploads := Path(self._scratch, "uploads")).mkdir()
        room = limits.upload_bytes() if upload_bytes is None else upload_bytes
        self.warm = Warm((uploads, room), log)
        self.most = limits.pages(self.warm.forks) if most_pages is None else most_pages
        self.kernels = Kernels(
            config=Config(KernelRestarter={"restart_limit": 0}),  # the page starts a new one
            log=log,
            connection_dir=self._scratch,
            root_dir=str(self.root),
            allowed_message_types=["comm_msg", "kernel_info_request"],
            buffer_offline_messages=False,
            **CULLING,
        )
        self.kernels.context.set(zmq.MAX_SOCKETS, self.kernels.context.get(zmq.SOCKET_LIMIT))
        self._tidying = ioloop.PeriodicCallback(self.warm.tidy, 60_000)
        util.Finalize(self, self.stop, exitpriority=1)  # before Python waits for its processes

    @property
    def full(self) -> bool:
        """Whether one more page would be too many."""
        count = len(self.kernels) + self.starting + self._others()
        return count >= self.most or limits.short_of_memory()

    def routes(self) -> list[Any]:
        """To go before Voila's."""
        base, own = re.escape(self.base_url), {"pages": self}
        return [
            (_Lessons(f"{base}voila/render/(.*)", self), _Page, own),
            (f"{base}eegkit/lessons/(.*)", _Lesson, own),
            (rf"{base}eegkit/pictures/([^/]+/\w+\.(?:png|bin))", _Picture, {"path": store.root()}),
            (f"{base}api/kernels/{_KERNEL}", _Kernel, own),
            (f"{base}api/kernels/{_KERNEL}/channels", _Channels, own),
        ]

    def lesson(self, name: str) -> Path | None:
        """The file at this address, if it is a lesson of the kit."""
        with suppress(OSError, ValueError):
            path = (self.root / name).resolve()
            hidden = any(part.startswith(".") for part in Path(name).parts)
            if path.is_relative_to(self.root) and not hidden and course.is_lesson(path):
                return path
        return None

    def rendering(self, folder: Path) -> dict[str, Any] | None:
        """A stored rendering, with its pictures' addresses."""
        return page.rendering(folder, f"{self.base_url}eegkit/pictures/{quote(folder.name)}/")

    async def start(self, lesson: Path, folder: Path, local: bool = False) -> str:
        """A kernel for one visitor. One who is `local` may connect this machine's devices."""
        if not self._tidying.is_running():
            self._tidying.start()
        self.starting += 1
        try:
            worker = await self.warm.for_visitor(lesson, folder)
            worker.local = local
            kernel_id = f"eegkit-{uuid.uuid4()}"
            return str(await self.kernels.start_kernel(kernel_id=kernel_id, worker=worker))
        finally:
            self.starting -= 1

    def stop(self) -> None:
        """End every process, and delete the uploads."""
        for kernel_id in self.kernels.list_kernel_ids():
            provisioner: Any = self.kernels.get_kernel(kernel_id).provisioner
            provisioner.worker.stop()
        self.warm.stop()
        shutil.rmtree(self._scratch, ignore_errors=True)


class _Lessons(PathMatches):
    """Matches the kit's lessons; and any notebook when the server is full, to refuse it."""

    def __init__(self, pattern: str, pages: Pages) -> None:
        super().__init__(pattern)
        self._pages = pages

    def match(self, request: Any) -> dict[str, Any] | None:
        if not (found := self.regex.match(request.path)):
            return None
        ours = "plain" not in request.query_arguments and self._pages.lesson(unquote(found[1]))
        refused = found[1].endswith(".ipynb") and self._pages.full
        return super().match(request) if ours or refused else None


class _Own(JupyterHandler):
    auth_resource = "kernels"

    def initialize(self, pages: Pages) -> None:
        self.pages = pages

    @property
    def kernel_manager(self) -> Any:
        return self.pages.kernels


class _Page(_Own):
    @web.authenticated
    @authorized(action="execute")
    def get(self, name: str) -> None:
        if not (lesson := self.pages.lesson(name)) or "plain" in self.request.query_arguments:
            self.set_status(503)
            self.finish("<!doctype html><p>The server is full. Try again in a few minutes.</p>")
            return
        folder = store.folder(lesson)
        settings = {
            "base": self.base_url,
            "lesson": quote(name),
            "key": folder.name,
            "xsrf": self.xsrf_token.decode(),
            "rendering": self.pages.rendering(folder),
        }
        if self.pages.poll:
            settings["poll"] = self.pages.poll(self.current_user.username)
        theme = "dark" if "dark" in self.get_argument("theme", "").lower() else "light"
        self.set_header("Cache-Control", "no-cache")
        self.finish(page.html(lesson, folder, theme, settings))


class _Lesson(_Own, APIHandler):
    """GET waits for the rendering; POST starts a kernel. 409 says that Voila has to show it."""

    @web.authenticated
    @authorized(action="execute")
    async def get(self, name: str) -> None:
        lesson, folder = self._find(name)
        with suppress(NotOurs):
            await self.pages.warm.render(lesson, folder)
            return await self.finish({"key": folder.name, **(self.pages.rendering(folder) or {})})
        self.set_status(409)

    @web.authenticated
    @authorized(action="execute")
    async def post(self, name: str) -> None:
        if self.pages.full:  # first, since every page that waits for a place keeps asking
            self.set_status(503)
            return await self.finish({"message": FULL})
        lesson, folder = self._find(name)
        with suppress(NotOurs):
            local = self.pages.private and visitors.is_local(self.request)
            kernel = await self.pages.start(lesson, folder, local)
            return await self.finish({"key": folder.name, "kernel": kernel})
        self.set_status(409)

    def _find(self, name: str) -> tuple[Path, Path]:
        if not (lesson := self.pages.lesson(name)):
            raise web.HTTPError(404)
        return lesson, store.folder(lesson)

    def _log(self) -> None:
        if self.get_status() != 503:  # or a waiting class would fill the log with its addresses
            super()._log()


class _Kernel(_Own, APIHandler):
    @web.authenticated
    def get(self, kernel_id: str) -> None:
        if kernel_id in self.pages.kernels:
            self.finish({"connections": self.pages.kernels._kernel_connections.get(kernel_id, 0)})
        else:
            self.set_status(404)

    @web.authenticated
    @authorized
    async def delete(self, kernel_id: str) -> None:
        if kernel_id in self.pages.kernels:
            await self.pages.kernels.shutdown_kernel(kernel_id, now=True)
        self.set_status(204)


class _Channels(_Own, KernelWebsocketHandler):
    """Jupyter's own websocket, to one of our kernels."""


class _Picture(JupyterHandler, web.StaticFileHandler):
    """A picture's name is its checksum, so a browser can keep it for good."""

    async def get(self, path: str, include_body: bool = True) -> None:
        if not self.current_user:
            raise web.HTTPError(403)
        await web.StaticFileHandler.get(self, path, include_body)

    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "private, max-age=31536000, immutable")
