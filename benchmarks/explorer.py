"""Key press to new picture in Chromium: the explorer beside `ipywidgets.interact` with pyplot.

    python benchmarks/explorer.py

Both draw the same three panels with the same function, size and resolution, on one Voila page.
"""

import statistics
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from playwright.sync_api import TimeoutError as PlaywrightTimeout

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
import browser

PRESSES = 20
PLOT = """
import ipywidgets
from matplotlib import pyplot
from eegkit import artifacts, datasets, filters, ui

rec = datasets.load("simulated_blinks").crop(0, 10)
x = rec.channel()

def plot(axes, alpha):
    cleaned = artifacts.vme_dwt(x, rec.fs, alpha=alpha).cleaned
    for ax, y, title in zip(axes, (x, x - cleaned, cleaned), ("Recorded", "Removed", "Cleaned")):
        ui.trace(ax, y, rec.fs)
        ax.set(title=f"{title}, α = {alpha}", ylim=(-100, 300))
"""
OURS = 'ui.explore(plot, alt="", panels=3, alpha=ui.Slider("α", 3000, 500, 9000, 100))'
THEIRS = """
@ipywidgets.interact(alpha=(500, 9000, 100))
def _(alpha=3000):
    plot(ui.panels(3), alpha)
    pyplot.show()
"""
# Timed inside the page, from the key going down until a new image has been decoded.
TIMER = """panel => {
  const old = panel.querySelector("img").src;
  window.timed = new Promise(done => addEventListener("keydown", () => {
    const began = performance.now();
    const look = async () => {
      const image = panel.querySelector("img");
      if (!image || image.src === old) return setTimeout(look, 2);
      await image.decode();
      done(performance.now() - began);
    };
    look();
  }, { once: true, capture: true }));
}"""


def press(page: Any, panel: Any) -> float:
    panel.evaluate(TIMER)
    panel.locator(".noUi-handle").press("ArrowRight")
    took: float = page.evaluate("window.timed")
    page.wait_for_timeout(300)
    return took


def open_both(page: Any, url: str) -> None:
    """The Output widget inside `interact` now and then hangs Voila, so try a few times."""
    for _ in range(4):
        page.goto(url)
        with suppress(PlaywrightTimeout):
            return page.locator(".widget-interact img").wait_for(timeout=30_000)
    raise SystemExit("The page did not open.")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cells = [nbformat.v4.new_code_cell(source) for source in (PLOT, OURS, THEIRS)]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), Path(folder, "00_both.ipynb"))
        with browser.serve("--lessons", folder) as server, browser.chromium() as chromium:
            page = browser.new_page(chromium, height=1600)
            open_both(page, server.url)
            panels = [page.locator(".eegkit"), page.locator(".widget-interact")]
            times = [[press(page, panel) for panel in panels] for _ in range(PRESSES + 2)][2:]
    ours, theirs = (statistics.median(column) for column in zip(*times, strict=True))
    print("| explorer | `interact` with pyplot | times faster |\n| --- | --- | --- |")
    print(f"| {ours:.0f} ms | {theirs:.0f} ms | {theirs / ours:.1f} |")


if __name__ == "__main__":
    main()
