"""Beside one busy core: the time with the default BLAS and OpenMP threads, over that with one.

python benchmarks/threads.py [part of a name]

Each row takes turns between the two settings and gives the ratio of the median times.
"""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from statistics import median

for variable in ("OMP", "OPENBLAS", "MKL"):
    os.environ.pop(f"{variable}_NUM_THREADS", None)

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402
from threadpoolctl import threadpool_limits  # noqa: E402

from eegkit import Recording, anaesthesia, artifacts, datasets, learn, pipeline, simulate  # noqa: E402

FS, TURNS = 256, 5


def jobs() -> dict[str, Callable[[], object]]:
    eeg = simulate.eeg(120, FS)
    shifted = simulate.add_shifts(eeg[: 30 * FS], FS, "rectangular", size=8).signal
    blinking = simulate.add_blinks(eeg, FS).signal
    many = np.array([blinking[: 10 * FS] + simulate.eeg(10, FS, seed) for seed in range(12)])
    two = np.array([blinking, blinking + simulate.eeg(120, FS, 1)])
    rows = np.random.default_rng(0).normal(size=(2000, 65))
    labels = rows[:, 0] + rows[:, 1] * rows[:, 2] > 0
    table = pd.DataFrame(rows).add_prefix("x").assign(label=labels, subject=list("abcd") * 500)
    network = learn.model("network", hidden_layer_sizes=(42,), max_iter=40)
    search = learn.Search(learn.model("lda"), method="grid")
    operations = [datasets.load("simulated_operations", f"patient{n}") for n in (1, 2)]
    monitor = anaesthesia.Monitor().fit(operations)
    everything = pipeline.Settings(measures=pipeline.MEASURES)
    return {
        "remove_shifts": lambda: artifacts.remove_shifts(shifted, FS),
        "remove_blinks": lambda: artifacts.remove_blinks(blinking, FS),
        "vme": lambda: artifacts.vme(blinking, FS),
        "vme_dwt": lambda: artifacts.vme_dwt(blinking, FS),
        "vme_pca_dwt": lambda: artifacts.vme_pca_dwt(two, FS),
        "avmd": lambda: artifacts.avmd(blinking[: 20 * FS], FS),
        "maica": lambda: artifacts.maica(two[:, : 20 * FS], FS),
        "awica": lambda: artifacts.awica(many, FS),
        "NCA": lambda: learn.NCA(steps=100).fit(rows, labels),
        "Search, LDA": lambda: search.fit(rows, labels),
        "evaluate, LDA": lambda: learn.evaluate(table, "lda"),
        "evaluate, kNN": lambda: learn.evaluate(table, "knn"),
        "evaluate, network": lambda: learn.evaluate(table, network, splits=["published"]),
        "Monitor.fit": lambda: anaesthesia.Monitor().fit(operations),
        "Monitor.estimate": lambda: monitor.estimate(operations[0]),
        "pipeline.clean": lambda: pipeline.clean(Recording(blinking, FS)),
        "pipeline.features": lambda: pipeline.features(Recording(blinking, FS), everything),
    }


def seconds(job: Callable[[], object], threads: int | None) -> float:
    with threadpool_limits(threads):
        start = time.perf_counter()
        job()
        return time.perf_counter() - start


def main(only: str = "") -> None:
    warnings.simplefilter("ignore")
    chosen = {name: job for name, job in jobs().items() if only in name}
    busy = subprocess.Popen([sys.executable, "-c", "while True: pass"])
    try:
        print("| call | one thread (ms) | default over one |\n| --- | ---: | ---: |")
        for name, job in chosen.items():
            seconds(job, 1)  # imports and compilation
            turns = [(seconds(job, 1), seconds(job, None)) for _ in range(TURNS)]
            one, default = map(median, zip(*turns, strict=True))
            print(f"| {name} | {1000 * one:.0f} | {default / one:.1f} |", flush=True)
    finally:
        busy.kill()
        busy.wait()


if __name__ == "__main__":
    main(*sys.argv[1:])
