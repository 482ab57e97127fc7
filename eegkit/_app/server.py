"""The course as Voila apps: one kernel a visitor, and none left behind."""

import errno
import ipaddress
import json
import logging
import os
import secrets
import shutil
import signal
import socket
import threading
import webbrowser
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado import ioloop, web
from traitlets.config import Config
from voila.app import Voila

from eegkit._app import course
from eegkit._checks import InputError

_GONE = 45  # seconds after which a page that vanished without a goodbye loses its kernel
_LATE = 300  # seconds that a slow browser, or a server with a whole class arriving, may take


class _Kernels(AsyncMappingKernelManager):
    """Waits longer for a page that has yet to connect than for one that has gone."""

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)
        if kernel_id in self:
            kernel: Any = self.get_kernel(kernel_id)
            kernel.visited = True

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        kernel = self.get_kernel(kernel_id)
        now = datetime.now(UTC)
        quiet = (now - (getattr(kernel, "last_activity", None) or now)).total_seconds()
        if getattr(kernel, "visited", False) or quiet > _LATE:
            await super().cull_kernel_if_idle(kernel_id)


_SETTINGS = {
    "VoilaConfiguration": {
        "template": "eegkit",
        "allow_template_override": "NO",
        "multi_kernel_manager_class": _Kernels,
        "progressive_rendering": True,  # the first picture does not wait for the last
    },
    "MappingKernelManager": {
        "cull_idle_timeout": _GONE,
        "cull_interval": 5,
        "kernel_info_timeout": _LATE,
        "cull_busy": True,
        "transport_encryption": "auto",
    },
    "VoilaExecutor": {"startup_timeout": _LATE},
}


def serve(
    source: Path | None, ip: str, port: int, base_url: str, token: bool | None, browser: bool
) -> None:
    """Serve until interrupted. By default a token is needed only beyond loopback."""
    first = course.lessons(source)[0]
    local = _is_loopback(ip)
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
    app.first = first.name
    app.initialize([])
    app.start()


def _is_loopback(ip: str) -> bool:
    try:
        return ipaddress.ip_address(ip).is_loopback
    except ValueError:
        return ip == "localhost"


class _Home(JupyterHandler):
    """Opens the first lesson where Voila would list files."""

    def initialize(self, lesson: str) -> None:
        self.lesson = lesson

    @web.authenticated
    def get(self) -> None:
        self.redirect(f"{self.base_url}voila/render/{quote(self.lesson)}")


class _Course(Voila):
    first = ""
    stopping = False

    def init_handlers(self) -> list[Any]:
        return [(self.base_url, _Home, {"lesson": self.first}), *super().init_handlers()]

    def listen(self) -> None:
        self.ioloop: Any = ioloop.IOLoop.current()
        try:
            self._bind()
            self._prepare_kernels()
            for name in ("SIGINT", "SIGTERM", "SIGHUP"):
                if hasattr(signal, name):
                    signal.signal(getattr(signal, name), self._interrupted)
            self._announce()
            self.ioloop.start()
        finally:
            self.ioloop.run_sync(self.kernel_manager.shutdown_all)
            shutil.rmtree(self.connection_dir, ignore_errors=True)

    def _interrupted(self, *_: Any) -> None:
        if not self.stopping:  # a second Ctrl-C must not cut the tidying short
            self.stopping = True
            self.ioloop.asyncio_loop.call_soon_threadsafe(self.ioloop.stop)

    def _bind(self) -> None:
        try:
            self.app.listen(self.port, self.ip)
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
        host = socket.gethostname() if self.ip in ("0.0.0.0", "::", "") else self.ip
        host = f"[{host}]" if ":" in host else host
        query = f"?token={quote(self.token)}" if self.token else ""
        url = f"http://{host}:{self.port}{self.base_url}{query}"
        print(f"The course is at {url}\nPress Ctrl-C to stop.", flush=True)
        if self.open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
