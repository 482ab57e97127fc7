"""Lessons as pages that open at once: a stored rendering first, and a warm kernel behind it.

As an extension of a Jupyter server (JupyterLab, Binder, JupyterHub), this takes over Voila's
address for each lesson. `eegkit serve` adds the same routes to Voila's own server.
"""

from typing import Any


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    from eegkit._app.pages.routes import Pages

    pages = Pages(server.root_dir, server.base_url, server.log, ip=server.ip)
    server.web_app.add_handlers(".*$", pages.routes())
