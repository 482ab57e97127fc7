"""`eegkit warm`: do before a class whatever a learner would otherwise wait for."""

import asyncio
import logging
import subprocess
import sys
import time
from pathlib import Path

import data_fetch.__main__
from eegkit._app import course
from eegkit._app.pages import page, store
from eegkit._app.pages.warm import NotOurs, Warm
from eegkit._checks import InputError


def run(source: Path | None, data: list[str] | None, only: list[str]) -> int:
    """`data` are data sets to fetch; None stands for the small, openly licensed ones."""
    lessons = [path.resolve() for path in course.lessons(source)]
    lessons = [path for path in lessons if not only or path.name[:2] in only]
    if missing := sorted(set(only) - {path.name[:2] for path in lessons}):
        raise InputError(f"There is no lesson {missing[0]}.")
    if data != [] and data_fetch.__main__.main(data or ["--open"]):
        print("Some data could not be had. Their lessons open on simulated data.", flush=True)
    subprocess.run([sys.executable, "-m", "eegkit.measures"], check=True)
    asyncio.run(_render(lessons))
    return 0


async def _render(lessons: list[Path]) -> None:
    warm = Warm(None, logging.getLogger(__name__))
    try:
        for lesson in lessons:
            began, folder = time.monotonic(), store.folder(lesson)
            try:
                if not (folder / "warm.json").exists():
                    await warm.do(lesson, folder, ("store",), ("store_sizes",), ("press",))
                    page.texts(lesson, folder)
                    store.write(folder, "warm", True)
                state = f"ready ({time.monotonic() - began:.0f} s)"
            except NotOurs as reason:
                state = f"left to Voila, so it opens more slowly. {reason}"
            print(f"{lesson.name}: {state}", flush=True)
    finally:
        warm.stop()
