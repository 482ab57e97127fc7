"""A Jupyter kernel for one visitor. It passes messages to a lesson's panels, and runs no code."""

from collections.abc import Callable
from typing import Any

from ipykernel import kernel_protocol_version
from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel

from eegkit import __version__
from eegkit.ui._page.panel import Panel


class _Line:
    """A panel's comm. The page knows the panels by number already, so none has to be opened."""

    def __init__(self, kernel: Kernel, number: int) -> None:
        self.kernel, self.comm_id = kernel, str(number)

    def on_msg(self, callback: Callable[[Any], None]) -> None:
        self.heard = callback

    def send(self, data: Any, buffers: Any = None) -> None:
        content = {"comm_id": self.comm_id, "data": data}
        session: Any = self.kernel.session
        session.send(self.kernel.iopub_socket, "comm_msg", content, buffers=buffers)

    def close(self) -> None:
        """It ends with the process."""


class _LessonKernel(Kernel):
    @property
    def kernel_info(self) -> dict[str, Any]:
        """The usual answer would load a debugger, to say whether there is one."""
        return {
            "protocol_version": kernel_protocol_version,
            "implementation": "eegkit",
            "implementation_version": __version__,
            "language_info": {"name": "python"},
            "banner": "",
        }


class _App(IPKernelApp):
    """Without IPython's profile and settings, which are for a shell, and without its greeting."""

    def _nothing(self, *args: Any, **kwargs: Any) -> None:
        pass

    init_profile_dir = init_config_files = load_config_file = _nothing
    parse_command_line = log_connection_info = _nothing


def run(connection_file: str, panels: list[Panel]) -> None:
    """Answer until the server ends this process."""
    app = _App.instance(kernel_class=_LessonKernel, outstream_class=None, log_level="ERROR")
    app.connection_file, app.profile_dir, app.parent_handle = connection_file, None, 0
    app.initialize([])
    lines = {}
    for number, panel in enumerate(panels):
        panel.comm = lines[str(number)] = _Line(app.kernel, number)

    def heard(stream: Any, identities: Any, message: dict[str, Any]) -> None:
        content = message["content"]
        known = content.get("data", {}).get("method") in ("custom", "request_state")
        if known and content.get("comm_id") in lines:
            lines[content["comm_id"]].heard(message)

    info = app.kernel.shell_handlers["kernel_info_request"]
    app.kernel.shell_handlers = {"comm_msg": heard, "kernel_info_request": info}
    app.start()
