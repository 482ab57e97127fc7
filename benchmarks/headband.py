"""The figures in docs/headband.md: `python benchmarks/headband.py night|luck`.

night: memory and CPU time of recording eight hours from a mock Muse, on a clock that runs fast.
luck: how often the experiment calls a classifier better than luck on EEG that followed no cues.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import eegkit
from eegkit import datasets, live
from eegkit.live import _findings, _protocol

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))


def night() -> None:
    import mock_board

    memory = {}

    def watch(so_far: tuple[float, ...], _: object) -> None:
        memory.setdefault(int(so_far[0] + 3000) // 3600, psutil.Process().memory_info().rss / 1e6)

    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory() as folder:
        mock_board.install(patch, "muse_2", poll=4)
        path, began = Path(folder, "night.edf"), time.process_time()
        live.record(live.connect("muse_2"), path, 8 * 3600, watch)
        print(f"{time.process_time() - began:.0f} s of CPU, {path.stat().st_size / 1e6:.0f} MB")
        print("Resident MB, hour by hour:", [round(size, 1) for size in memory.values()][1:])
        print(eegkit.read(path))


def luck() -> None:
    pairs = (_protocol.OPEN, _protocol.CLOSED), (_protocol.REST, _protocol.SUMS)
    for dataset in ("fatwake", "dreams"):
        found, people = [], set()
        for rec in datasets.load_all(dataset):
            for start in range(0, int(rec.duration) - 340, 340)[:8]:
                part = replace(rec.crop(start, start + 340), labels=_protocol.plan(4))
                if len(table := _findings.windows(part, rec.channels[0])) > 130:
                    found += [_findings.tested(table, states) for states in pairs]
                    people.add(rec.subject)
        fooled = sum(test.luck < 0.05 for test in found)
        accuracy = sum(test.accuracy for test in found) / max(len(found), 1)
        print(f"{dataset}, {len(people)} people: {fooled} of {len(found)}; accuracy {accuracy:.3f}")


if __name__ == "__main__":
    {"night": night, "luck": luck}[sys.argv[1]]()
