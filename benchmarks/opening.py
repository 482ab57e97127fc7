"""What each lesson costs on one core with an empty feature cache, as on a fresh Binder (Linux).

    python benchmarks/opening.py [NN ...]

The peer is a process that only imports the libraries. The data are those in EEGKIT_DATA.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

from eegkit._app import course

LIBRARIES = "libraries alone"


def measure(name: str) -> None:
    """Print seconds to the first picture, to the last and through every button, and peak MB."""
    began = time.monotonic()
    import lessons

    from eegkit.ui._explorer.canvas import Canvas

    pictures, draw = [], Canvas.picture

    def timed(canvas: Canvas, footer: str) -> bytes:
        png = draw(canvas, footer)
        pictures.append(time.monotonic() - began)
        return png

    Canvas.picture = timed
    if name == LIBRARIES:
        import pandas  # noqa: F401
        import scipy.signal  # noqa: F401

        canvas = Canvas(1, None)
        canvas.blank()
        canvas.picture("")
        explorers = []
    else:
        explorers = lessons.run(course.folder() / name).explorers
    opened = time.monotonic() - began
    for explorer in explorers:
        if explorer.button:
            explorer.button.click()
        if explorer.error:
            raise explorer.error
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    print(pictures[0], opened, time.monotonic() - began - opened, peak)


def main(wanted: list[str]) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    names = [path.name for path in course.lessons() if not wanted or path.name[:2] in wanted]
    print("| lesson | first picture | whole page | all buttons | peak memory | times the peer's |")
    print("| --- " * 6 + "|")
    peer = 0.0
    for name in [LIBRARIES, *names]:
        with tempfile.TemporaryDirectory() as cache:
            command = [sys.executable, __file__, "--one", name]
            printed = subprocess.check_output(command, env=os.environ | {"EEGKIT_CACHE": cache})
        first, opened, buttons, peak = map(float, printed.split()[-4:])
        peer = peer or peak
        times = f"{first:.1f} s | {opened:.1f} s | {buttons:.0f} s"
        print(f"| {Path(name).stem} | {times} | {peak:.0f} MB | {peak / peer:.1f} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        measure(sys.argv[2])
    else:
        main(sys.argv[1:])
