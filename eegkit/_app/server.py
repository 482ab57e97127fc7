"""The course as Voila apps: one kernel a visitor, and none left behind."""

import errno
import json
import logging
import os
import secrets
import shutil
import signal
import socket
import threading
import webbrowser
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jupyter_server.base.handlers import JupyterHandler
from tornado import ioloop, web
from traitlets.config import Config
from voila.app import Voila

from eegkit._app import course
from eegkit._app.pages.kernels import CULLING, LATE, Kernels
from eegkit._app.pages.routes import Pages
from eegkit._app.pages.visitors import is_loopback
from eegkit._app.poll.joining import EVERYWHERE, origin
from eegkit._app.poll.routes import Room
from eegkit._checks import InputError

_PLAIN = 4  # of our pages take the memory of one that Voila shows by itself
_BODY = 2**20  # bytes of any request; uploads go through the kernel's websocket
_SHORTEST = 12  # characters of a lecturer's token, which a class has all hour to guess
_SETTINGS = {
    "VoilaConfiguration": {
        "template": "eegkit",
        "allow_template_override": "NO",
        "multi_kernel_manager_class": Kernels,
        "progressive_rendering": True,  # the first picture does not wait for the last
    },
    "MappingKernelManager": CULLING | {"transport_encryption": "auto"},
    "VoilaExecutor": {"startup_timeout": LATE},
}


def serve(
    source: Path | None,
    ip: str,
    port: int,
    base_url: str,
    token: bool | None,
    browser: bool,
    most_pages: int | None = None,
    upload_bytes: int | None = None,
) -> None:
    """Serve until interrupted. By default a token is needed only beyond loopback."""
    first = course.lessons(source)[0]
    local = is_loopback(ip)
    secret = os.environ.get("EEGKIT_TOKEN", "")
    if token is None:
        token = bool(secret) or not local
    app = _Course(
        config=Config(_SETTINGS),
        config_file_paths=[],  # someone else's voila.json could open up files or code
        root_dir=str(first.parent),
        ip=ip,
        port=port,
        base_url=f"/{base_url.strip('/')}/".replace("//", "/"),
        token=(secret or secrets.token_hex(12)) if token else "",
        open_browser=browser,
        log_level=logging.WARNING,
        # On loopback, refuse other host names: a web page could point its own name here.
        tornado_settings={"allow_remote_access": token or not local},
    )
    # Tornado takes Jupyter's milliseconds for seconds and warns of it. Jupyter does the pinging.
    logging.getLogger("tornado.general").addFilter(lambda r: "websocket_ping" not in str(r.msg))
    app.first, app.limits = first.name, (most_pages, upload_bytes)
    app.lecturer = _lecturers_token(secret)
    app.initialize([])
    app.start()


def _lecturers_token(students: str) -> str:
    chosen = os.environ.get("EEGKIT_LECTURER_TOKEN", "")
    if chosen and (len(chosen) < _SHORTEST or chosen in students):
        raise InputError(
            f"EEGKIT_LECTURER_TOKEN must have at least {_SHORTEST} characters, and must differ "
            "from EEGKIT_TOKEN, which the students are given."
        )
    return chosen or secrets.token_hex(16)


class _Home(JupyterHandler):
    """Opens the class's question, or else the first lesson, where Voila would list files."""

    def initialize(self, lesson: str, room: Room) -> None:
        self.lesson, self.room = lesson, room

    @web.authenticated
    def get(self) -> None:
        self.redirect(f"{self.base_url}voila/render/{self.room.landing() or quote(self.lesson)}")


class _Course(Voila):
    first = lecturer = ""
    limits: tuple[int | None, int | None] = (None, None)
    stopping = False

    def init_handlers(self) -> list[Any]:
        plain = lambda: _PLAIN * len(self.kernel_manager)  # noqa: E731
        self.pages = Pages(self.root_dir, self.base_url, self.log, *self.limits, plain, self.ip)
        self.room = Room(self.pages, self.ip, self.port, self.token, self.lecturer)
        home = (self.base_url, _Home, {"lesson": self.first, "room": self.room})
        # Voila leaves its form for the token at /login, whatever the prefix.
        door = (f"{self.base_url}login", self.identity_provider.login_handler_class)
        return [home, door, *self.pages.routes(), *self.room.routes(), *super().init_handlers()]

    def listen(self) -> None:
        self.ioloop: Any = ioloop.IOLoop.current()
        try:
            self._bind()
            self._prepare_kernels()
            self.pages.warm.fill()
            for name in ("SIGINT", "SIGTERM", "SIGHUP"):
                if hasattr(signal, name):
                    signal.signal(getattr(signal, name), self._interrupted)
            self._announce()
            self.ioloop.start()
        finally:
            self.pages.stop()
            self.ioloop.run_sync(self.kernel_manager.shutdown_all)
            shutil.rmtree(self.connection_dir, ignore_errors=True)

    def _interrupted(self, *_: Any) -> None:
        if not self.stopping:  # a second Ctrl-C must not cut the tidying short
            self.stopping = True
            self.ioloop.asyncio_loop.call_soon_threadsafe(self.ioloop.stop)

    def _bind(self) -> None:
        try:
            self.app.listen(self.port, self.ip, max_body_size=_BODY)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise InputError(
                    f"Port {self.port} is in use. Stop what runs there, or choose another: "
                    f"eegkit serve --port {self.port + 1}"
                ) from None
            raise InputError(
                f"Cannot listen on {self.ip}, port {self.port}: {error.strerror}."
            ) from None

    def _prepare_kernels(self) -> None:
        """Visitors share the cores, and need neither a history nor the teacher's start-up files."""
        profile = Path(self.connection_dir, "profile_default")
        profile.mkdir()
        settings = {"HistoryManager": {"enabled": False}}
        (profile / "ipython_config.json").write_text(json.dumps(settings), encoding="utf-8")
        os.environ["IPYTHONDIR"] = self.connection_dir
        os.environ.setdefault("OMP_NUM_THREADS", "1")

    def _announce(self) -> None:
        here = origin(socket.gethostname() if self.ip in EVERYWHERE else self.ip, self.port)
        query = f"?token={quote(self.token)}" if self.token else ""
        url = f"{here}{self.base_url}{query}"
        room = f"There is room for {self.pages.most} open pages."
        poll = f"{here}{self.room.path}?token={quote(self.lecturer, safe='')}"
        print(f"The course is at {url}\n{room} Press Ctrl-C to stop.")
        print(f"The class poll, for the lecturer alone, is at {poll}", flush=True)
        if self.open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
