"""Jupyter's kernel manager, with warm processes for its kernels and none left behind."""

import os
import signal
from datetime import UTC, datetime
from typing import Any

from jupyter_client.provisioning import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

from eegkit._app.pages.warm import Worker

GONE = 45  # seconds after which a page that vanished without a goodbye loses its kernel
LATE = 300  # seconds that a slow browser, or a server with a whole class arriving, may take
CULLING = {
    "cull_idle_timeout": GONE,
    "cull_interval": 5,
    "kernel_info_timeout": LATE,
    "cull_busy": True,
}


class _Provisioner(LocalProvisioner):
    """Turns a process that is running already into the kernel."""

    worker: Worker

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        manager: Any = self.parent
        self.worker.line.send(("kernel", manager.connection_file, self.worker.local))
        self.process, self.pid = self.worker, self.worker.pid  # type: ignore[assignment]
        return self.connection_info

    async def poll(self) -> int | None:
        return None if self.worker.alive else 0

    async def wait(self) -> int | None:
        self.worker.stop()
        self.process = None
        return 0

    async def send_signal(self, signum: int) -> None:
        if signum != signal.SIGINT:
            self.worker.stop()

    async def kill(self, restart: bool = False) -> None:
        self.worker.stop()

    terminate = shutdown_requested = kill  # there is nothing to save


class Kernels(AsyncMappingKernelManager):
    """`start_kernel(worker=…)` takes a warm process. Its page has longer to connect at first."""

    def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> Any:
        worker = kwargs.pop("worker", None)
        manager, name, kernel_id = super().pre_start_kernel(kernel_name, kwargs)
        if worker:
            # Sockets in a private folder, where its path is short enough for one.
            if os.name == "posix" and len(self.connection_dir) < 70:
                manager.transport, manager.cache_ports = "ipc", False
                manager.ip = os.path.join(self.connection_dir, kernel_id[-12:])
            manager.provisioner = provisioner = _Provisioner(
                kernel_id=kernel_id, kernel_spec=manager.kernel_spec, parent=manager
            )
            provisioner.worker = worker
        return manager, name, kernel_id

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)
        if kernel_id in self:
            kernel: Any = self.get_kernel(kernel_id)
            kernel.visited = True

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        kernel = self.get_kernel(kernel_id)
        now = datetime.now(UTC)
        quiet = (now - (getattr(kernel, "last_activity", None) or now)).total_seconds()
        if getattr(kernel, "visited", False) or quiet > LATE:
            await super().cull_kernel_if_idle(kernel_id)

    def notify_disconnect(self, kernel_id: str) -> None:
        """The time allowed for coming back runs from now, not from the last move of a slider."""
        super().notify_disconnect(kernel_id)
        if kernel_id in self:
            kernel: Any = self.get_kernel(kernel_id)
            kernel.last_activity = datetime.now(UTC)
