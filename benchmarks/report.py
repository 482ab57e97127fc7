"""Time and memory from a four-channel EDF to its table of features and its report.

    python benchmarks/report.py [HOURS ...]

The file is a simulated headband drive at 256 Hz, repeated, with its blinks, gaps and two states.
Each length runs `eegkit features --channels all --report` in a fresh process, imports included.
The peer reads the same file with MNE, filters it and takes its spectra, and does nothing else.
Time is CPU time and memory is the peak resident size. Needs Linux or macOS.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

WRITE = """
import numpy as np
from eegkit import Recording, Span, datasets, pipeline
drive = datasets.load("simulated_headband", "driver1").crop(0, 540)
seconds = {hours} * 3600
data = np.tile(drive.data, int(seconds // 540) + 1)
labels = [Span(a + t, b + t, s) for t in range(0, int(seconds), 540) for a, b, s in drive.labels]
whole = Recording(data, drive.fs, drive.channels, labels=labels)
pipeline.write_edf(whole.crop(0, seconds), "night.edf")
"""
OURS = """
from eegkit import cli
assert not cli.main("features night.edf --channels all -o f.csv --report r.html".split())
assert "the balanced accuracy is" in open("r.html", encoding="utf-8").read()
"""
PEER = """
import mne
raw = mne.io.read_raw_edf("night.edf", preload=True).notch_filter(50).filter(0.5, 40)
raw.compute_psd(fmax=50, n_fft=1024, n_overlap=512, reject_by_annotation=False)
"""
MEASURE = """
import resource, sys, time
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.process_time(), peak * (1 if sys.platform == "darwin" else 1024) / 1e6)
"""


def measured(code: str, folder: str) -> tuple[float, float]:
    """CPU seconds and peak MB of a fresh process."""
    command = [sys.executable, "-c", code + MEASURE]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    seconds, megabytes = done.stdout.splitlines()[-1].split()
    return float(seconds), float(megabytes)


def main() -> None:
    """Print a Markdown table."""
    print("| Hours | CPU (s) | Peak (MB) | Report (MB) | Time ÷ peer | Memory ÷ peer |")
    print("| --- " * 6 + "|")
    for hours in map(float, sys.argv[1:] or (1, 2, 8)):
        with tempfile.TemporaryDirectory() as folder:
            measured(WRITE.format(hours=hours), folder)
            (cpu, peak), peer = measured(OURS, folder), measured(PEER, folder)
            size = Path(folder, "r.html").stat().st_size / 1e6
        ratios = f"{cpu / peer[0]:.1f} | {peak / peer[1]:.2f}"
        print(f"| {hours:g} | {cpu:.0f} | {peak:.0f} | {size:.1f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
