"""On Binder an open page keeps its kernel however long the student reads, and a closed one not.

To the server a page, in JupyterLab or Voila, is a websocket to its kernel.
"""

import json
import os
import time
from pathlib import Path

import browser
import pytest
import requests
import websocket

BINDER = Path(__file__).resolve().parents[2] / "binder"
FASTER = 10  # than real time; much more, and a busy machine's kernel is culled as it starts
# A host that also culls kernels with an open page. Jupyter takes from it whatever we leave out.
HOST = {"cull_idle_timeout": 600, "cull_interval": 60, "cull_connected": True}


def write_faster(folder, limits):
    scaled = {key: v // FASTER if type(v) is int else v for key, v in limits.items()}
    folder.mkdir()
    (folder / "jupyter_server_config.json").write_text(json.dumps({"MappingKernelManager": scaled}))
    return str(folder)


@pytest.mark.slow
def test_an_open_page_outlives_the_idle_limit_and_a_closed_one_is_freed(tmp_path):
    ours = json.loads((BINDER / "jupyter_server_config.json").read_bytes())["MappingKernelManager"]
    folders = write_faster(tmp_path / "ours", ours), write_faster(tmp_path / "host", HOST)
    limit = (ours["cull_idle_timeout"] + 2 * ours["cull_interval"]) / FASTER
    options = "--allow-root", "--ip=127.0.0.1", "--IdentityProvider.token=t"
    env = {"JUPYTER_CONFIG_PATH": os.pathsep.join(folders)}

    with browser.running("jupyter_server", *options, env=env) as server:
        kernels = f"{server.url}/api/kernels"
        kernel = requests.post(f"{kernels}?token=t").json()["id"]
        page = websocket.create_connection(f"ws{kernels[4:]}/{kernel}/channels?token=t")
        time.sleep(1.25 * limit)
        assert len(server.kernels()) == 1
        page.close()
        browser.wait_until(lambda: not server.kernels(), "the kernel is freed", limit)
