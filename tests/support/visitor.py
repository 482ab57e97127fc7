"""A visitor without a browser: HTTP and the kernel's websocket, as a served page uses them."""

import json
import re
import struct
import uuid
from itertools import accumulate, pairwise

import requests
import websocket


class Visitor:
    """Opens the page and its first picture. `connect()` then gets it a kernel."""

    def __init__(self, url, lesson):
        self.url, self.lesson, self.http = url, lesson, requests.Session()
        self.http.trust_env = False
        self.html = self.http.get(f"{url}/voila/render/{lesson}", timeout=300).text
        self.settings = json.loads(re.search(r'id="settings".*?>(.*?)</script>', self.html)[1])
        self.http.headers["X-XSRFToken"] = self.settings["xsrf"]
        self.stored = self.settings["rendering"] is not None
        self.start = f"{url}/eegkit/lessons/{lesson}"
        panels = (self.settings["rendering"] or self.http.get(self.start).json())["panels"]
        self.nodes = [json.loads(panel["nodes"]) for panel in panels]
        first = next(panel["pictures"]["wide"] for panel in panels if panel["pictures"])
        self.picture = self.http.get(url + first["png"], timeout=300).content
        assert self.picture.startswith(b"\x89PNG")

    def connect(self):
        reply = self.http.post(self.start, timeout=300)
        reply.raise_for_status()
        self.kernel = f"{self.url}/api/kernels/{reply.json()['kernel']}"
        self.socket = websocket.create_connection(
            f"ws{self.kernel[4:]}/channels?session_id={uuid.uuid4()}",
            subprotocols=["v1.kernel.websocket.jupyter.org"],
            timeout=300,
            skip_utf8_validation=True,
        )
        return self

    def leave(self, politely=True):
        if politely:
            self.http.delete(self.kernel, timeout=300)
        self.socket.shutdown()

    def find(self, kind, panel=None):
        """The first widget of a kind: its panel's number, its own, and its description."""
        for place, nodes in enumerate(self.nodes):
            for number, node in nodes.items():
                if node["kind"] == kind and panel in (None, place):
                    return place, int(number), node

    def text(self, panel=0):
        """What the panel says under its picture."""
        said = (node["value"] for node in self.nodes[panel].values() if node["kind"] == "html")
        return " ".join(re.sub("<.*?>", " ", "".join(said)).split())

    def set(self, panel=0, **values):
        key = self.find("figure", panel)[2]["key"]
        return self.ask(panel, 1, "set", [(f"{key}.{name}", v) for name, v in values.items()])

    def ask(self, panel, node, name, *args, buffers=()):
        """Returns the reply, which has a "value" or an "error"."""
        content = {"node": node, "name": name, "args": args, "size": "wide"}
        data = {"comm_id": str(panel), "data": {"method": "custom", "content": content}}
        header = {"msg_id": uuid.uuid4().hex, "msg_type": "comm_msg", "version": "5.3"}
        parts = [
            b"shell",
            *(json.dumps(part).encode() for part in (header, {}, {}, data)),
            *buffers,
        ]
        offsets = list(accumulate(map(len, parts), initial=8 * (len(parts) + 2)))
        head = struct.pack(f"<{len(offsets) + 1}Q", len(offsets), *offsets)
        self.socket.send_binary(head + b"".join(parts))
        while True:
            raw = self.socket.recv()
            offsets = struct.unpack_from(f"<{struct.unpack_from('<Q', raw)[0]}Q", raw, 8)
            content = raw[offsets[4] : offsets[5]]
            pieces = [raw[a:b] for a, b in pairwise(offsets[5:])]
            data = (content := json.loads(content)).get("data", {})
            if data.get("method") == "custom":
                return data["content"]
            if "nodes" in data.get("state", {}):
                self.nodes[int(content["comm_id"])] = json.loads(data["state"]["nodes"])
            self.picture = next((p for p in pieces if p.startswith(b"\x89PNG")), self.picture)
