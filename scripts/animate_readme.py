"""Make docs/drag.gif: lesson 03's threshold being dragged, on a served page with simulated data.

Needs the `test` extra and Chromium. Each frame waits for the kernel's answer and is given a fixed
duration, so the animation is the same on any machine and says nothing about speed.
"""

import io
import sys
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from playwright.sync_api import Locator

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests" / "support"))
import browser  # noqa: E402

TARGET = ROOT / "docs" / "drag.gif"
HANDLE = "Threshold scale A, on the figure"
STOPS = [0, 16, -44, 0]  # pixels below where the handle starts
STEP, PAUSE = 90, 1300  # ms
NO_READOUT = ".eegkit-tip, .eegkit-dots { display: none }"  # it would cover the curve
BOX = "element => element.getBoundingClientRect().toJSON()"
ARROW = np.array([(0, 0), (0, 22), (5, 17), (9, 26), (13, 24), (9, 16), (16, 16)])


def photograph(panel: Locator, x: float, y: float, pressed: bool) -> Image.Image:
    """The panel with the mouse at (x, y). A screenshot has no pointer, so one is drawn."""
    panel.page.mouse.move(x, y)
    browser.settled(panel.page)
    panel.locator(browser.PICTURE).evaluate("image => image.decode()")
    frame = Image.open(io.BytesIO(panel.screenshot(style=NO_READOUT))).convert("RGB")
    box = panel.evaluate(BOX)
    tip = np.array([x - box["x"], y - box["y"]]).round()
    pen = ImageDraw.Draw(frame, "RGBA")
    if pressed:
        pen.circle(tuple(tip), 18, fill=(0, 114, 178, 70))
    pen.polygon((tip + ARROW).ravel().tolist(), fill="black", outline="white")
    return frame


def drag(panel: Locator) -> Iterator[tuple[Image.Image, int]]:
    """Frames and their durations, while the handle is taken to each stop in turn."""
    panel.scroll_into_view_if_needed()
    knob = panel.get_by_role("slider", name=HANDLE).locator("span").evaluate(BOX)
    x, y = knob["x"] + knob["width"] / 2, knob["y"] + knob["height"] / 2
    yield photograph(panel, x, y, pressed=False), PAUSE
    panel.page.mouse.down()
    for start, stop in pairwise(STOPS):
        for down in np.linspace(start, stop, 3 + abs(stop - start) // 4)[1:]:
            yield photograph(panel, x, y + down, pressed=True), PAUSE if down == stop != 0 else STEP


def save(frames: list[Image.Image], durations: list[int]) -> None:
    """One palette and no dithering, so that a frame stores only what has changed."""
    pixels = np.vstack([np.asarray(frame) for frame in frames])
    palette = Image.fromarray(pixels).quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(TARGET, save_all=True, append_images=rest, duration=durations, loop=0)


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as empty,
        browser.serve(env={"EEGKIT_DATA": empty}) as server,
        browser.chromium() as chromium,
    ):
        page = browser.new_page(chromium, width=1160)
        page.goto(f"{server.url}/voila/render/03_eye_blinks.ipynb")
        browser.finished(page)
        panel = page.locator(".eegkit", has=page.get_by_role("slider", name=HANDLE))
        frames, durations = zip(*drag(panel), strict=True)
    save(list(frames), list(durations))
    print(f"{TARGET}: {len(frames)} frames, {TARGET.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
