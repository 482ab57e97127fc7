"""Real servers on loopback, and Chromium to visit them. Used by tests and benchmarks."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import psutil

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
_ROOT = Path(__file__).resolve().parents[2]
AXE = Path(os.environ.get("AXE_PREFIX", _ROOT), "node_modules", "axe-core", "axe.min.js")
PICTURE = ".eegkit-figure:not([hidden]) img.eegkit-picture"
SLIDER = "input[type=range]:enabled"
PATIENCE = 180_000  # ms: the other core is busy with other tests


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.1)


@dataclass
class Server:
    process: subprocess.Popen
    url: str
    log: Path
    _known: list = field(default_factory=list)

    def named(self, name):
        """Processes by the name that they give themselves, or that Jupyter's kernels have."""
        found, family = [], list(self._known)
        with suppress(psutil.NoSuchProcess):
            family += psutil.Process(self.process.pid).children(recursive=True)
        for child in family:
            with suppress(psutil.Error):  # it has just gone
                running = child.status() != psutil.STATUS_ZOMBIE and child not in found
                found += [child] * (running and name in (child.name(), *child.cmdline()))
        self._known = list({*self._known, *found})  # an orphan is no longer the server's child
        return found

    def kernels(self):
        return self.named("eegkit-kernel") + self.named("ipykernel_launcher")

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()


@contextmanager
def running(*command, env=None, cwd=None):
    """`python -m COMMAND --port=N`, with its own Jupyter settings, until the block ends."""
    port = free_port()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "log")
        own = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
        settings = os.environ | {name: os.path.join(scratch, name) for name in own} | (env or {})
        with log.open("w") as output:
            process = subprocess.Popen(
                [sys.executable, "-m", *map(str, command), f"--port={port}"],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=settings,
                cwd=cwd or scratch,
            )
        server = Server(process, f"http://127.0.0.1:{port}", log)

        def listening():
            assert process.poll() is None, log.read_text()
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        try:
            wait_until(listening, "the server listens")
            yield server
        finally:
            server.stop()


def serve(*options, env=None):
    """`eegkit serve`; a lesson is at `server.url + "/voila/render/NN_name.ipynb"`."""
    return running("eegkit", "serve", "--no-browser", *options, env=env)


def lab(folder, *options, env=None):
    """`eegkit lab`, without a token and without its package manager, which would go online."""
    quiet = ("--IdentityProvider.token=", "--LabApp.extension_manager=readonly")
    whole = "--LabApp.expose_app_in_browser=True"
    return running("eegkit", "lab", folder, "--no-browser", *quiet, whole, *options, env=env)


@contextmanager
def chromium():
    """A browser that can resolve no name, so that it reaches loopback and nothing else."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield browser
        browser.close()


def new_page(browser, width=1280, height=900, **device):
    """A private tab. `page.outside` lists what it asked of other hosts, `page.errors` JS errors."""
    page = browser.new_context(viewport={"width": width, "height": height}, **device).new_page()
    page.set_default_timeout(PATIENCE)
    page.outside, page.errors = [], []

    def note(request):
        if request.url.startswith("http") and urlsplit(request.url).hostname != "127.0.0.1":
            page.outside.append(request.url)

    page.on("request", note)
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    return page


def leave(page):
    """Go away as a visitor does, so that the page can say goodbye to its kernel."""
    page.goto("about:blank")
    page.context.close()


def finished(page):
    """Wait until a served page has its kernel."""
    page.locator("body[data-kernel^=eegkit]").wait_for()


def settled(page):
    """Wait until the kernel has answered everything."""
    page.wait_for_function("!document.querySelector('.eegkit[aria-busy=true]')", polling=50)


@contextmanager
def redrawn(panel):
    """Wait after the block until the panel has its new picture."""
    picture = panel.locator(PICTURE).element_handle()
    before = picture.get_attribute("src")
    yield
    changed = "([image, before]) => image.src !== before && image.complete"
    panel.page.wait_for_function(changed, arg=[picture, before], polling=50)
    settled(panel.page)


def run_in_lab(page, url):
    """Open a notebook in JupyterLab, run all its cells and wait for the last."""
    page.goto(url)
    panel = "window.jupyterapp?.shell.currentWidget"
    page.wait_for_function(f"{panel}?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")


def nudge(panel):
    """Move an explorer's first slider one step by keyboard, and wait for the new picture."""
    slider = panel.locator(SLIDER).first
    with redrawn(panel):
        at_top = slider.evaluate("slider => slider.value === slider.max")
        slider.press("ArrowLeft" if at_top else "ArrowRight")


def first_with_slider(page):
    panels = page.locator(".eegkit", has=page.locator(PICTURE))
    return panels.filter(has=page.locator(SLIDER)).first
