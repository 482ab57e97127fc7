"""The site's lessons: the served page, with frames drawn ahead in place of a kernel."""

import asyncio
import logging
import os
import re
import shutil
from html import unescape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from eegkit._app.pages import page, store
from eegkit._app.pages.warm import NotOurs, Warm

_AT_ONCE = min(os.cpu_count() or 1, 4)


def write(site: Path, lessons: list[Path], live: str, frames: int) -> None:
    """Write a page for each lesson, and its pictures."""
    (site / "pictures").mkdir()
    warm = Warm(None, logging.getLogger(__name__))

    async def one(lesson: Path, turn: asyncio.Semaphore) -> None:
        async with turn:
            folder, state = store.folder(lesson), "written"
            try:
                rendering = await _rendering(warm, lesson, folder, frames)
            except NotOurs as reason:
                rendering, state = {"cells": {}, "panels": []}, f"its text only. {reason}"
            _page(site, lesson, folder, rendering, live.replace("{lesson}", quote(lesson.name)))
            print(f"{lesson.name}: {state}", flush=True)

    async def every() -> None:
        turn = asyncio.Semaphore(_AT_ONCE)
        await asyncio.gather(*(one(lesson, turn) for lesson in lessons))

    try:
        asyncio.run(every())
    finally:
        warm.stop()


async def _rendering(warm: Warm, lesson: Path, folder: Path, most: int) -> dict[str, Any]:
    """The stored rendering, with frames for its explorers."""
    if not all(store.read(folder, name) is not None for name in ("wide", f"frames-{most}")):
        await warm.do(lesson, folder, ("store",), ("store_frames", most))
    stored, frames = store.read(folder, "wide"), store.read(folder, f"frames-{most}")
    panels = [
        frames.get(str(number), {"nodes": panel["nodes"], "frames": []})
        for number, panel in enumerate(stored["panels"])
    ]
    return {"cells": stored["cells"], "panels": panels}


def _page(site: Path, lesson: Path, folder: Path, rendering: dict[str, Any], live: str) -> None:
    for frame in (frame for panel in rendering["panels"] for frame in panel["frames"]):
        for picture in frame["pictures"].values():
            shutil.copyfile(folder / picture["png"], site / "pictures" / picture["png"])
            picture["png"] = f"pictures/{picture['png']}"
    for image in re.findall(r'<img[^>]* src="(.*?)"', "".join(page.texts(lesson, folder).values())):
        own = (lesson.parent / unquote(unescape(image))).resolve()
        if own.is_relative_to(lesson.parent) and own.is_file():
            (copy := site / own.relative_to(lesson.parent)).parent.mkdir(
                parents=True, exist_ok=True
            )
            shutil.copyfile(own, copy)
    html = page.html(lesson, folder, "light", {"rendering": rendering, "live": live}, static=True)
    html = re.sub(r'(href="\d\d_[^"/#]*)\.ipynb', r"\1.html", html)
    (site / f"{lesson.stem}.html").write_text(html, encoding="utf-8")
