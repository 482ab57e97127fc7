"""Check that `pip install .` needs no compiler on any supported platform. Needs uv.

pip takes the newest release that fits, wheel or not, so an older wheel does not help. Hence two
steps: resolve as pip would, then ask for a wheel of exactly each version chosen.
"""

import subprocess
import sys
from itertools import product
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
PLATFORMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
)


def check(platform: str, python: str) -> str:
    """A line of the report. Raises `CalledProcessError` where a wheel is missing."""
    resolve = [sys.executable, "-m", "uv", "pip", "compile", "--no-header", "--no-annotate"]
    resolve += [f"--python-platform={platform}", f"--python-version={python}"]
    pins = subprocess.run([*resolve, PROJECT], capture_output=True, check=True).stdout
    wheels_only = [*resolve, "--no-deps", "--only-binary=:all:", "-"]
    subprocess.run(wheels_only, input=pins, capture_output=True, check=True)
    chosen = pins.decode().split()
    numerical = [pin for pin in chosen if pin.startswith(("numba=", "numpy="))]
    return f"{len(chosen)} wheels, with {' and '.join(numerical)}"


def main() -> int:
    """Print a line for each platform and Python. Returns 1 if any needs a compiler."""
    status = 0
    for platform, python in product(PLATFORMS, PYTHONS):
        try:
            result = check(platform, python)
        except subprocess.CalledProcessError as error:
            result, status = f"FAILED\n{error.stderr.decode()}", 1
        print(f"{platform}, Python {python}: {result}", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
