"""A class on one `eegkit serve`: each visitor opens a lesson in Chromium and moves a slider.

    python benchmarks/classroom.py [VISITORS]

They arrive evenly over a minute and stay until all have had their turn. One visitor alone, just
before, is the peer. The browsers run on the server's cores, so a real class waits less.
"""

import asyncio
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import psutil
from playwright.async_api import async_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
import browser

LESSON = "03_eye_blinks.ipynb"


def megabytes(server: browser.Server) -> float:
    """The server's and its kernels' memory, with shared pages counted once."""
    parent = psutil.Process(server.process.pid)
    family = [parent, *parent.children(recursive=True)]
    return sum(process.memory_full_info().pss for process in family) / 1e6


class Visitor:
    """Moves the first slider by their own number of steps, and notes what they then see."""

    async def visit(self, chromium: Any, url: str, delay: float, steps: int) -> None:
        await asyncio.sleep(delay)
        self.page = page = await (await chromium.new_context()).new_page()
        page.set_default_timeout(400_000)
        began = time.monotonic()
        await page.goto(url)
        await page.locator(browser.PICTURE).first.wait_for()
        self.wait = time.monotonic() - began
        self.panel = browser.first_with_slider(page)
        picture = await self.panel.locator(browser.PICTURE).element_handle()
        before = await picture.get_attribute("src")
        for _ in range(steps):
            await self.panel.locator(".noUi-handle").first.press("ArrowRight")
        await page.wait_for_function(
            "([i, src]) => i.src !== src", arg=[picture, before], polling=1000
        )
        await page.wait_for_function(browser.ALL_RUN, polling=1000)

    async def setting(self) -> str:
        """The Python call for the picture on show, which the visitor's kernel wrote."""
        return str(await self.panel.locator(".eegkit-tools pre").text_content())

    async def leave(self, politely: bool) -> None:
        if politely:
            await self.page.goto("about:blank")
        await self.page.context.close()


async def attend(server: browser.Server, count: int) -> None:
    url = f"{server.url}/voila/render/{LESSON}"
    async with async_playwright() as playwright:
        chromium = await playwright.chromium.launch(
            executable_path=browser.CHROMIUM, args=browser.FLAGS
        )
        for alone in (Visitor(), Visitor()):  # the first fills the caches
            await alone.visit(chromium, url, 0, 1)
            await alone.leave(politely=True)
        browser.wait_until(lambda: not server.kernels(), "the first kernels end")
        empty = megabytes(server)

        group = [Visitor() for _ in range(count)]
        visits = (v.visit(chromium, url, 60 * i / count, i % 3 + 1) for i, v in enumerate(group))
        await asyncio.gather(*visits)  # raises if anyone fails
        await asyncio.sleep(5)
        settings = [await visitor.setting() for visitor in group]
        own = [settings[i % 3] for i in range(count)]
        if settings != own or len(set(settings)) != min(count, 3) or len(server.kernels()) != count:
            raise SystemExit(f"Visitors do not each have their own state: {settings}")
        full = megabytes(server)

        began = time.monotonic()
        for i, visitor in enumerate(group):  # every third vanishes, as when a laptop is shut
            await visitor.leave(politely=i % 3 > 0)
        await chromium.close()
    browser.wait_until(lambda: not server.kernels(), "every kernel ends", 600)
    waits = [visitor.wait for visitor in group]
    middle = statistics.median(waits)
    print(f"| {count} visitors, {LESSON} | |\n| --- | --- |")
    print(f"| First picture, a visitor alone | {alone.wait:.1f} s |")
    print(f"| First picture in class, median | {middle:.0f} s ({middle / alone.wait:.0f} times) |")
    print(f"| First picture in class, slowest | {max(waits):.0f} s |")
    print(f"| Memory a visitor | {(full - empty) / count:.0f} MB |")
    print(f"| Server before and after | {empty:.0f} MB, {megabytes(server):.0f} MB |")
    print(f"| Last kernel gone after | {time.monotonic() - began:.0f} s |")


if __name__ == "__main__":
    with browser.serve() as started:
        asyncio.run(attend(started, int(sys.argv[1]) if sys.argv[1:] else 30))
