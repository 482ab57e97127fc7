"""A class on one `eegkit serve`: each visitor opens a lesson and moves a slider three times.

    python benchmarks/classroom.py [VISITORS]

They arrive evenly over a minute and stay until all have had their turn. Every 25th is Chromium.
The rest speak HTTP and the kernel's websocket, so that browsers do not eat the server's cores.
A visitor of each kind, alone just before, is the peer.
"""

import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from opening import browser, megabytes, rest, visit
from visitor import Visitor

LESSON, SLIDER = "03_eye_blinks.ipynb", "show_vme.alpha"
BROWSERS = 25  # one visitor in so many
ALPHAS = ["100", "200", "500", "1000", "2000", "5000", "10000", "20000", "50000", "100000"]


def attend(url: str, number: int, when: float) -> tuple[Visitor, float, list[float]]:
    """The visitor, seconds to the first picture, and seconds to each answer."""
    time.sleep(max(when - time.monotonic(), 0))
    began = time.monotonic()
    visitor = Visitor(url, LESSON)
    first, answers = time.monotonic() - began, []
    visitor.connect()
    panel = next(i for i, nodes in enumerate(visitor.nodes) if SLIDER in str(nodes))
    for move in range(3):
        time.sleep(1)
        began, before = time.monotonic(), visitor.picture
        reply = visitor.set(panel, alpha=ALPHAS[(number + move) % 10], start=number // 10)
        answers.append(time.monotonic() - began)
        if reply.get("value") != "" or visitor.picture == before:
            raise SystemExit(f"Visitor {number} got no new picture: {reply}")
    return visitor, first, answers


def has_own_state(visitor: Visitor, number: int) -> bool:
    """Whether the kernel, asked afresh, still draws what this visitor chose."""
    panel = next(i for i, nodes in enumerate(visitor.nodes) if SLIDER in str(nodes))
    script = visitor.ask(*visitor.find("toolbar", panel)[:2], "script")["value"]
    return f"alpha={ALPHAS[(number + 2) % 10]}," in script and f"start={number // 10}," in script


def main(server: browser.Server, chromium: Any, count: int) -> None:
    address = f"{server.url}/voila/render/{LESSON}"
    for _ in range(2):  # the first fills the caches
        rest(server)
        page, (browser_alone, *_) = visit(chromium, address)
        browser.leave(page)
    lone = [attend(server.url, number, 0) for number in range(3)]
    for visitor, *_ in lone:
        visitor.leave()
    browser.wait_until(lambda: not server.kernels(), "the first kernels end")
    empty, start = megabytes(server), time.monotonic()

    with ThreadPoolExecutor(count) as threads:
        arrivals = {number: start + 60 * number / count for number in range(count)}
        scripted = [number for number in arrivals if number % BROWSERS != BROWSERS // 2]
        coming = [threads.submit(attend, server.url, n, arrivals[n]) for n in scripted]
        browsing = []
        for number in sorted(arrivals.keys() - scripted):
            time.sleep(max(arrivals[number] - time.monotonic(), 0))
            browsing.append(visit(chromium, address))
        came = [future.result() for future in coming]
    own = [has_own_state(visitor, n) for n, (visitor, *_) in zip(scripted, came, strict=True)]
    if not all(own) or len(server.kernels()) != count:
        raise SystemExit("Visitors do not each have a kernel with their own state.")
    full, began = megabytes(server), time.monotonic()

    for number, (visitor, *_) in enumerate(came):  # every third vanishes, as a shut laptop does
        visitor.leave(politely=number % 3 > 0)
    for page, _ in browsing:
        browser.leave(page)
    browser.wait_until(lambda: not server.kernels(), "every kernel ends", 600)
    gone = time.monotonic() - began

    print(f"| {count} visitors, lesson {LESSON[:2]} | alone | median | ratio | slowest |")
    print("| --- " * 5 + "|")
    for name, alone, class_ in (
        ("first picture, over HTTP", [v[1] for v in lone], [v[1] for v in came]),
        ("first picture, in Chromium", [browser_alone], [times[0] for _, times in browsing]),
        ("a slider's answer", *([t for v in group for t in v[2]] for group in (lone, came))),
    ):
        one, middle = statistics.median(alone), statistics.median(class_)
        print(
            f"| {name} | {one:.3f} s | {middle:.3f} s | {middle / one:.1f} | {max(class_):.2f} s |"
        )
    print(f"\nMemory: {empty:.0f} MB before, {full:.0f} MB with all in,", end=" ")
    print(f"and {megabytes(server):.0f} MB when the last kernel had gone, after {gone:.0f} s.")


if __name__ == "__main__":
    with browser.serve() as started, browser.chromium() as driven:
        main(started, driven, int(sys.argv[1]) if sys.argv[1:] else 100)
