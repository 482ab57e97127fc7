"""What a visitor waits and costs under `eegkit serve`, beside plain Voila on the same lesson.

    python benchmarks/opening.py [NN ...]

Each server has shown the lesson once before. Then a few visitors open it in Chromium, one after
another, move a slider and stay. Voila runs with progressive rendering, its quickest setting.
The data are those in EEGKIT_DATA.
"""

import statistics
import sys
import time
from pathlib import Path
from typing import Any

import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
import browser

from eegkit._app import course

VISITORS = 3
DRAWN = "[...document.querySelectorAll('.eegkit-figure:not([hidden]) img')]"
FIRST = f"{DRAWN}[0]?.naturalWidth && performance.now()"
WHOLE = f"""!document.querySelector('.voila-skeleton-container')
  && {DRAWN}.every(image => image.naturalWidth) && performance.now()"""


def family(server: browser.Server) -> list[psutil.Process]:
    parent = psutil.Process(server.process.pid)
    return [parent, *parent.children(recursive=True)]


def megabytes(server: browser.Server) -> float:
    """Of the server and all its processes, with shared pages counted once."""
    alive = (process for process in family(server) if process.status() != psutil.STATUS_ZOMBIE)
    return sum(process.memory_full_info().pss for process in alive) / 1e6


def cpu_seconds(server: browser.Server) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in family(server))


def rest(server: browser.Server) -> None:
    """Wait until the server has nothing more to do."""
    before = -1.0
    while abs((now := cpu_seconds(server)) - before) > 0.05:
        before = now
        time.sleep(1)


def visit(chromium: Any, url: str) -> tuple[Any, list[float]]:
    """The page, and seconds to its first picture, to all of it, and to a slider's first answer."""
    page = browser.new_page(chromium)
    page.goto(url, wait_until="commit")
    times = [page.wait_for_function(done, polling=10).json_value() for done in (FIRST, WHOLE)]
    browser.nudge(browser.first_with_slider(page))
    return page, [ms / 1000 for ms in (*times, page.evaluate("performance.now()"))]


def measure(server: browser.Server, chromium: Any, lesson: str) -> list[float]:
    url = f"{server.url}/voila/render/{lesson}"
    browser.leave(visit(chromium, url)[0])
    browser.wait_until(lambda: not server.kernels(), "the first kernel ends")
    rest(server)
    cpu, memory = cpu_seconds(server), megabytes(server)
    pages, times = zip(*(visit(chromium, url) for _ in range(VISITORS)), strict=True)
    rest(server)
    costs = (cpu_seconds(server) - cpu) / VISITORS, (megabytes(server) - memory) / VISITORS
    for page in pages:
        browser.leave(page)
    return [*map(statistics.median, zip(*times, strict=True)), *costs]


def main(wanted: list[str]) -> None:
    plain = ["voila", course.folder(), "--no-browser", "--Voila.ip=127.0.0.1"]
    plain.append("--VoilaConfiguration.progressive_rendering=True")
    names = ["first picture, s", "whole page, s", "slider answered, s", "CPU, s", "memory, MB"]
    print("| lesson | a visitor's | `eegkit serve` | plain Voila | ratio |\n" + "| --- " * 5 + "|")
    with browser.chromium() as chromium:
        for lesson in (path.name for path in course.lessons() if path.name[:2] in wanted):
            with browser.serve() as server:
                ours = measure(server, chromium, lesson)
            with browser.running(*plain, env={"OMP_NUM_THREADS": "1"}) as server:
                theirs = measure(server, chromium, lesson)
            for name, a, b in zip(names, ours, theirs, strict=True):
                print(f"| {lesson[:2]} | {name} | {a:.3g} | {b:.3g} | {b / a:.1f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["03", "14"])
