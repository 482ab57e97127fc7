"""A file server on loopback that misbehaves on request, and ways to point data_fetch at it.

with loopback.serve() as server:
    loopback.cut_off(monkeypatch)
    loopback.publish(monkeypatch, server, "klados", {"sub10.mat": b"..."})
    server.faults["/klados/sub10.mat"] = [503, "drop"]  # the third try succeeds
    data_fetch.fetch("klados")
"""

import hashlib
import json
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from data_fetch import DATASETS, _download

PAGE = b"<!DOCTYPE html><title>Please sign in</title>"


class Server(ThreadingHTTPServer):
    """Serves `files` (path -> bytes), else what is in `folder`, and notes all `requests`.

    `faults` lists, for a path, what its next requests get in place of a proper answer: an HTTP
    status, "html", "empty", "corrupt", "hang up" (no answer), "drop" (half the body) or "stall"
    (half the body, and the rest when `resume` is set).
    """

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.folder = folder and Path(folder)
        self.files, self.faults, self.requests = {}, {}, []
        self.retry_after = "0"
        self.stalled, self.resume = threading.Event(), threading.Event()

    def content(self, path):
        if path not in self.files and self.folder and ".." not in path:
            file = self.folder / path.lstrip("/")
            return file.read_bytes() if file.is_file() else None
        return self.files.get(path)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        body = server.content(self.path)
        fault = (server.faults.get(self.path) or [404 if body is None else None]).pop(0)
        if fault == "hang up":
            return
        if fault in ("empty", 202, 204):
            body = b""
        elif fault == "html" or isinstance(fault, int):
            body = PAGE
        elif fault == "corrupt":
            body = bytearray(body)
            body[len(body) // 2] ^= 0xFF
        with suppress(ConnectionError):  # the client may have given up
            self.send_response(fault if isinstance(fault, int) else 200)
            self.send_header("Content-Length", str(len(body)))
            if fault in (202, 429):
                self.send_header("Retry-After", server.retry_after)
            self.end_headers()
            self.wfile.write(body[: len(body) // 2])
            if fault == "stall":
                server.stalled.set()
                server.resume.wait(60)
            if fault != "drop":
                self.wfile.write(body[len(body) // 2 :])

    def log_message(self, *_):
        pass


@contextmanager
def serve(folder=None):
    """A running `Server`. With a data folder, its `url` will do for EEGKIT_MIRROR."""
    with Server(folder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.resume.set()
            server.shutdown()


def cut_off(monkeypatch):
    """Take every public address out of the registry, and the waits out of the retries."""
    for name, dataset in DATASETS.items():
        files = {key: replace(file, sources=()) for key, file in dataset.files.items()}
        monkeypatch.setitem(DATASETS, name, replace(dataset, files=files))
    monkeypatch.setattr(_download, "FIGSHARE", "nowhere")
    monkeypatch.setattr(_download, "PAUSES", (0, 0))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("EEGKIT_MIRROR", raising=False)


def publish(monkeypatch, server, name, contents, spares=()):
    """Make `contents` (file name -> bytes) the whole data set, at `server` and then at `spares`."""
    servers = [server, *spares]
    files = {}
    for key, content in contents.items():
        for each in servers:
            each.files[f"/{name}/{key}"] = content
        files[key] = replace(
            DATASETS[name].files[key],
            size=len(content),
            checksum=f"sha256:{hashlib.sha256(content).hexdigest()}",
            sources=tuple(f"{each.url}/{name}/{key}" for each in servers),
        )
    monkeypatch.setitem(DATASETS, name, replace(DATASETS[name], files=files))


def figshare(monkeypatch, server, name, article, contents):
    """Make `server` play figshare, with `contents` in an article that is the data set's source."""
    listing = []
    for key, content in contents.items():
        server.files[f"/files/{key}"] = content
        url, md5 = f"{server.url}/files/{key}", hashlib.md5(content).hexdigest()
        listing.append(
            {"name": key, "size": len(content), "download_url": url, "computed_md5": md5}
        )
    server.files[f"/articles/{article}/versions/1"] = json.dumps({"files": listing}).encode()
    monkeypatch.setattr(_download, "FIGSHARE", server.url)
    source = (f"figshare:{article}",)
    files = {key: replace(file, sources=source) for key, file in DATASETS[name].files.items()}
    monkeypatch.setitem(DATASETS, name, replace(DATASETS[name], files=files))
