"""The kernels compile once, on first use, and run beside threads, forks and joblib's workers."""

import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import eegkit
from eegkit import measures
from eegkit.measures import _batch


def python(code, folder=None, **variables):
    env = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, cwd=folder, env=env | variables, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


@pytest.fixture
def all_cores(monkeypatch):
    for name in "NUMBA_NUM_THREADS", "OMP_NUM_THREADS":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(joblib, "cpu_count", lambda: 3)


def test_importing_loads_no_compiler():
    code = "import sys, eegkit.measures; print({'numba', 'scipy'} & set(sys.modules))"
    assert python(code) == "set()"


@pytest.mark.slow
def test_the_command_compiles_every_kernel_and_no_input_needs_another():
    code = """
import runpy, numpy as np
from importlib import import_module
from pathlib import Path
from eegkit import measures

runpy.run_module("eegkit.measures", run_name="__main__")
files = Path(measures.__file__).parent.glob("*_kernels.py")
found = [vars(import_module(f"eegkit.measures.{file.stem}")) for file in files]
kernels = [k for f in found for name, k in f.items() if hasattr(k, "py_func") and name[0] != "_"]
before = {len(kernel.signatures) for kernel in kernels}
x = np.random.default_rng(0).normal(size=(2, 300))
for odd in x[:, ::2], x.astype("f4"), np.broadcast_to(x[0], x.shape), x[:1]:
    measures.approximate_entropy(odd, np.int8(3), 1), measures.fuzzy_entropy(odd, r=1, n=4)
    measures.dispersion_entropy(odd, 9), measures.slope_entropy(odd), measures.katz_fd(odd)
    measures.lyapunov_exponent(odd, theiler=3), measures.correlation_dimension(odd, theiler=3)
print(before, {len(kernel.signatures) for kernel in kernels})
"""
    assert python(code) == "{1} {1}"


@pytest.mark.skipif(sys.platform != "linux", reason="sets the cache folder as Linux does")
@pytest.mark.slow
def test_caches_where_the_package_cannot_be_written(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(eegkit.__file__).parent, tmp_path / "eegkit", ignore=ignore)
    blocked = tmp_path / "eegkit/measures/__pycache__"
    blocked.touch()  # a file in the folder's place stops even root
    code = """
from eegkit.measures import _count_kernels, petrosian_fd
assert petrosian_fd([1, 2, 3]) == 1
print(len(_count_kernels.turns.stats.cache_hits))
"""
    hits = [python(code, tmp_path, XDG_CACHE_HOME=str(tmp_path / "cache")) for _ in range(2)]
    assert hits == ["0", "1"]
    assert python(code, tmp_path, XDG_CACHE_HOME=str(blocked)) == "0"  # nowhere to write at all


def test_a_batch_is_shared_among_the_cores(all_cores, monkeypatch):
    meeting = threading.Barrier(3, timeout=60)

    def waits_for_the_others(block):
        meeting.wait()
        return block[:, 0]

    x = np.arange(3.0 * _batch.BLOCK).reshape(3, -1)
    assert_array_equal(_batch.each_epoch(waits_for_the_others, x, 1), x[:, 0])
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    assert _batch.thread_count() == 2


@pytest.mark.slow
def test_threads_and_workers_give_the_same_as_one_epoch_at_a_time(all_cores):
    x = np.random.default_rng(0).normal(size=(200, 400))
    x[150, 3] = np.nan
    expected = [measures.fuzzy_entropy(epoch) for epoch in x]
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(measures.fuzzy_entropy, [x] * 3))
    # With max_nbytes, joblib hands the workers a read-only memory map.
    jobs = [joblib.delayed(measures.fuzzy_entropy)(x)] * 2
    results += joblib.Parallel(2, max_nbytes=1)(jobs)
    assert_array_equal(results, [expected] * 5)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.slow
def test_a_forked_child_can_run_a_batch_after_its_parent():
    code = """
import multiprocessing, numpy as np
from eegkit.measures import _batch, fuzzy_entropy
_batch.thread_count = lambda: 2
x = np.random.default_rng(0).normal(size=(200, 400))
before = fuzzy_entropy(x)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(np.array_equal(pool.apply(fuzzy_entropy, [x]), before))
"""
    assert python(code) == "True"
