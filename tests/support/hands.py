"""A mouse, a finger and a keyboard on one page, the same in Chromium and in Firefox.

Playwright drives only its own build of Firefox, so the ordinary one is driven by WebDriver BiDi.
"""

import json
import re
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import browser
import numpy as np
import websocket

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
_KEYS = {"ArrowLeft": "\ue012", "ArrowUp": "\ue013", "ArrowRight": "\ue014", "Enter": "\ue007"}
_OFFLINE = {  # no name resolves, and whatever Firefox itself wants goes to a closed local port
    "network.dns.disabled": True,
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": 9,
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": 9,
    "network.proxy.failover_direct": False,
    "network.proxy.allow_bypass": False,
    "dom.w3c_touch_events.enabled": 1,
}


class Hands:
    def wait(self, condition):
        browser.wait_until(lambda: self.js(f"Boolean({condition})"), condition)

    def drag(self, pointer, start, end=None):
        """Press at `start`, move to `end` if there is one, and let go."""
        steps = np.linspace(start, end, 6)[1:].tolist() if end else []
        self.gesture(pointer, [round(n) for n in start], [[round(n) for n in s] for s in steps])


class InChromium(Hands):
    def __init__(self, page):
        self.page, self.js = page, page.evaluate
        self.hover, self.key, self.open = page.mouse.move, page.keyboard.press, page.goto

    def gesture(self, pointer, start, steps):
        if pointer == "mouse":
            self.page.mouse.move(*start)
            self.page.mouse.down()
            for step in steps:
                self.page.mouse.move(*step)
            return self.page.mouse.up()
        session = self.page.context.new_cdp_session(self.page)
        kinds = ["touchStart", *["touchMove"] * len(steps), "touchEnd"]
        for kind, at in zip(kinds, [start, *steps, None], strict=True):
            points = [{"x": at[0], "y": at[1]}] if at else []
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


class InFirefox(Hands):
    def __init__(self, address):
        self.socket = websocket.create_connection(address, suppress_origin=True, timeout=180)
        self.call("session.new", capabilities={})
        self.tab = {"context": self.call("browsingContext.getTree")["contexts"][0]["context"]}
        self.call(
            "browsingContext.setViewport", **self.tab, viewport={"width": 1280, "height": 900}
        )

    def call(self, method, **params):
        self.socket.send(json.dumps({"id": 1, "method": method, "params": params}))
        while (reply := json.loads(self.socket.recv())).get("id") != 1:
            continue
        assert reply["type"] == "success", reply
        return reply["result"]

    def open(self, url):
        self.call("browsingContext.navigate", **self.tab, url=url, wait="complete")

    def js(self, code):
        code = f"JSON.stringify(({code}) ?? null)"
        done = self.call("script.evaluate", expression=code, target=self.tab, awaitPromise=False)
        assert done["type"] == "success", done
        return json.loads(done["result"]["value"])

    def key(self, name):
        presses = [{"type": kind, "value": _KEYS.get(name, name)} for kind in ("keyDown", "keyUp")]
        self._act({"type": "key", "id": "keys", "actions": presses})

    def hover(self, x, y):
        self._point("mouse", [{"type": "pointerMove", "x": round(x), "y": round(y)}])

    def gesture(self, pointer, start, steps):
        first, *rest = ({"type": "pointerMove", "x": x, "y": y} for x, y in [start, *steps])
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self._point(pointer, [first, down, *rest, up])

    def _point(self, pointer, actions):
        kind = {"pointerType": pointer}
        self._act({"type": "pointer", "id": pointer, "parameters": kind, "actions": actions})

    def _act(self, source):
        self.call("input.performActions", **self.tab, actions=[source])


@contextmanager
def firefox():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        prefs = (f"user_pref({json.dumps(k)}, {json.dumps(v)});" for k, v in _OFFLINE.items())
        Path(profile, "user.js").write_text("\n".join(prefs))
        log, options = Path(profile, "log"), ["--headless", "--no-remote", "--profile", profile]
        with log.open("w") as output:
            command = [FIREFOX, *options, "--remote-debugging-port=0", "about:blank"]
            process = subprocess.Popen(command, stdout=output, stderr=output)
        try:
            browser.wait_until(lambda: "ws://" in log.read_text(), "Firefox listens")
            yield InFirefox(re.search(r"ws://\S+", log.read_text())[0] + "/session")
        finally:
            process.terminate()
            process.wait(60)
