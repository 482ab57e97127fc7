"""Key press to new picture in Chromium: each lesson's first slider, beside `interact` with pyplot.

    python benchmarks/explorer.py [NN ...]

The peer calls the lesson's own plotting function with the same values, size and resolution, on a
Voila page. The data are those in EEGKIT_DATA.
"""

import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat

SUPPORT = Path(__file__).resolve().parents[1] / "tests" / "support"
sys.path.insert(0, str(SUPPORT))
import browser  # noqa: E402
import lessons  # noqa: E402
from opening import rest  # noqa: E402

KEYS = ["ArrowRight", "ArrowRight", "ArrowLeft", "ArrowLeft"] * 2
CHOOSE = """
def first_slider(path):
    for explorer in lessons.run(path, lazily=True).explorers:
        for name, control in explorer.controls.items():
            if isinstance(control, ui.Slider) and not explorer.button:
                values = explorer._values()
                if not control.widget.disabled:
                    return explorer, name, values
"""
PEER = """
def show(path):
    explorer, name, values = first_slider(path)
    slider = explorer.controls[name].widget
    kind = getattr(ipywidgets, type(slider).__name__)
    own = {key: getattr(slider, key) for key in ("options", "min", "max", "step", "value")
           if slider.has_trait(key)}

    def draw(value):
        explorer._plot(ui.panels(*explorer._shape), **values | {name: value})
        pyplot.show()

    # As `interact` does, but with no first picture: drawing one while cells run can hang Voila.
    box = ipywidgets.interactive(draw, {"manual": True}, value=kind(**own))
    box.children[0].observe(box.update, "value")
    return box
"""
# Timed inside the page, from the key going down until a new image has been decoded.
TIMER = """panel => {
  const [old, source] = [panel.querySelector("img"), panel.querySelector("img")?.src];
  window.timed = new Promise(done => addEventListener("keydown", () => {
    const began = performance.now();
    const look = async () => {
      const image = panel.querySelector("img");
      if (performance.now() - began > 3000) return done(null);
      if (!image || (image === old && image.src === source)) return setTimeout(look, 2);
      await image.decode();
      done(performance.now() - began);
    };
    look();
  }, { once: true, capture: true }));
}"""


def timed(page: Any, panel: Any, slider: Any, upwards: bool) -> float:
    """The median of the presses but the first, in ms."""
    times = []
    slider.scroll_into_view_if_needed()
    for key in KEYS if upwards else KEYS[::-1]:
        panel.evaluate(TIMER)
        slider.press(key)
        times.append(page.evaluate("window.timed"))
        page.wait_for_timeout(100)
    return float(statistics.median(filter(None, times[1:])))


def main(wanted: list[str]) -> None:
    paths = [path for path in lessons.LESSONS if not wanted or path.name[:2] in wanted]
    imports = "import ipywidgets, lessons\nfrom matplotlib import pyplot\nfrom eegkit import ui\n"
    exec(imports + CHOOSE, names := {})
    chosen = {path: found for path in paths if (found := names["first_slider"](path))}
    paths = list(chosen)
    code = [f"import sys; sys.path.insert(0, {str(SUPPORT)!r})\n{imports}{CHOOSE}{PEER}"]
    code += [f"show(lessons.LESSONS[{lessons.LESSONS.index(path)}])" for path in paths]
    rows = []
    with tempfile.TemporaryDirectory() as folder, browser.chromium() as chromium:
        cells = [nbformat.v4.new_code_cell(source) for source in code]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), Path(folder, "00_peer.ipynb"))
        plain = ["voila", Path(folder, "00_peer.ipynb"), "--no-browser", "--Voila.ip=127.0.0.1"]
        with browser.serve() as ours, browser.running(*plain, "--show_tracebacks=True") as theirs:
            page, peer = browser.new_page(chromium), browser.new_page(chromium)
            peer.goto(theirs.url, timeout=60_000)
            peer.locator(".widget-interact .noUi-handle").first.wait_for(timeout=60_000)
            if "Traceback" in (text := peer.inner_text("body")):
                raise SystemExit(text)
            for number, path in enumerate(paths):
                explorer, name, values = chosen[path]
                widget = explorer.controls[name].widget
                upwards = values[name] < lessons.positions(widget)[-2]
                page.goto(f"{ours.url}/voila/render/{path.name}")
                browser.finished(page)
                rest(ours)
                named = page.get_by_alt_text(explorer.toolbar.alt, exact=True)
                panel = page.locator(".eegkit", has=named)
                slider = panel.get_by_role("slider", name=widget.description, exact=True)
                other = peer.locator(".widget-interact").nth(number)
                a = timed(page, panel, slider, upwards)
                b = timed(peer, other, other.locator(".noUi-handle"), upwards)
                rows.append((b / a, path.name[:2], a, b))
                print(f"{path.name[:2]}: {a:.0f} ms against {b:.0f} ms, {b / a:.1f}", flush=True)
    ratios, _, ours_ms, theirs_ms = zip(*rows, strict=True)
    print("\n| explorer | `interact` | median lesson's ratio | lowest | highest |")
    print("| --- " * 5 + "|")
    medians = (statistics.median(column) for column in (ours_ms, theirs_ms, ratios))
    print("| {:.0f} ms | {:.0f} ms | {:.1f} |".format(*medians), end=" ")
    print(" | ".join("{:.1f} ({})".format(*row) for row in (min(rows), max(rows))), "|")


if __name__ == "__main__":
    main(sys.argv[1:])
